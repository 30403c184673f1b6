"""Random spots in an area, a short walk through them, and the parts with no scan near."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .beams import Bools, Ints
from .binning import Floats
from .positions import Point

_BATCH, _MOST_BATCHES = 20_000, 100
_CELLS, _MOST_TRIED_CELLS = 4000, 500_000


class Shape(Protocol):
    """One part of an area. Parts may overlap."""

    @property
    def corners_m(self) -> tuple[Point, ...]: ...

    @cached_property
    def area_m2(self) -> float: ...

    def contains(self, points_m: ArrayLike) -> Bools: ...


def random_spots(shapes: Sequence[Shape], count: int, rng: np.random.Generator) -> Floats:
    """Independent draws, shape (count, 2). Each square metre is as likely as any other."""
    lows, sides = _boxes(shapes)
    weights, found = sides.prod(axis=1), np.empty((0, 2))
    for _ in range(_MOST_BATCHES):
        box = rng.choice(len(shapes), _BATCH, p=weights / weights.sum())
        tried = lows[box] + rng.random((_BATCH, 2)) * sides[box]
        # Where shapes overlap only the first may give a spot, or that part would get double.
        found = np.vstack([found, tried[_first_around(shapes, tried) == box]])
        if len(found) >= count:
            return found[:count]
    raise InputError("The outline is too thin to draw spots in. Draw it wider, or in parts.")


def short_walk(spots_m: Floats) -> Ints:
    """An order from the base station on: to the nearest spot each time, then without crossings."""
    points = np.append(0, spots_m @ (1, 1j))
    order, left = np.zeros(len(points), np.intp), np.arange(1, len(points))
    for step in range(1, len(points)):
        nearest = abs(points[left] - points[order[step - 1]]).argmin()
        order[step], left = left[nearest], np.delete(left, nearest)
    shortened = True
    while shortened:
        shortened = False
        for first in range(1, len(points) - 1):
            before, rest = points[order[first - 1]], points[order[first:]]
            # What is saved by walking backwards from each later spot to this one.
            saved_m = abs(rest[0] - before) - abs(rest - before)
            saved_m[:-1] += abs(np.diff(rest)) - abs(rest[1:] - rest[0])
            if saved_m[last := int(saved_m.argmax())] > 1e-6:
                order[first : first + last + 1] = order[first : first + last + 1][::-1]
                shortened = True
    return order[1:] - 1


@dataclass(frozen=True, eq=False)
class Coverage:
    """How much of an area has a scan near it, in square cells."""

    bare_m: Floats
    """The centres of the cells with no scan near, shape (cells, 2)."""
    cell_m: float
    within_m: float
    area_m2: float
    patches: tuple[tuple[Point, float], ...]
    """A point in each connected bare part, and its area. The largest comes first."""

    @property
    def share(self) -> float:
        return 1 - len(self.bare_m) * self.cell_m**2 / self.area_m2


def coverage_of(
    shapes: Sequence[Shape], scans_m: Sequence[Point], within_m: float | None = None
) -> Coverage:
    """By default, near is a tenth of the side of a square as large as the area."""
    from scipy.spatial import KDTree

    if within_m is not None and not 0 < within_m < math.inf:
        raise InputError(f"‹within_m› must be above 0 metres, not {within_m:g}.")
    cells, cell_m = _cells(shapes)
    centres_m, area_m2 = (cells.astype(float) + 0.5) * cell_m, len(cells) * cell_m**2
    within_m = within_m or max(2.0, float(f"{math.sqrt(area_m2) / 10:.1g}"))
    away_m = KDTree(scans_m).query(centres_m)[0] if scans_m else np.full(len(cells), np.inf)
    bare = np.asarray(away_m) > within_m
    return Coverage(centres_m[bare], cell_m, within_m, area_m2, _patches(centres_m[bare], cell_m))


def _boxes(shapes: Sequence[Shape]) -> tuple[Floats, Floats]:
    """The south-west corner and the sides of a box round each shape."""
    lows = np.array([np.min(shape.corners_m, axis=0) for shape in shapes])
    return lows, np.array([np.ptp(shape.corners_m, axis=0) for shape in shapes])


def _first_around(shapes: Sequence[Shape], points_m: Floats) -> Ints:
    """For each point, the first shape that holds it, or -1."""
    first = np.full(len(points_m), -1)
    for index, shape in reversed(list(enumerate(shapes))):
        first[shape.contains(points_m)] = index
    return first


def _cells(shapes: Sequence[Shape]) -> tuple[Ints, float]:
    """The column and row of each cell in the area, and the side of a cell."""
    lows, sides = _boxes(shapes)
    area_m2, boxes_m2 = sum(shape.area_m2 for shape in shapes), sides.prod(axis=1).sum()
    cell_m = math.sqrt(max(area_m2 / _CELLS, boxes_m2 / _MOST_TRIED_CELLS))
    cell_m = max(cell_m, 10 * sides.sum() / _MOST_TRIED_CELLS)
    inside = []
    for shape, low, side in zip(shapes, lows, sides, strict=True):
        tried = np.indices((side // cell_m + 2).astype(int)).reshape(2, -1).T + low // cell_m
        inside.append(tried[shape.contains((tried + 0.5) * cell_m)].astype(np.intp))
    if not len(cells := np.unique(np.vstack(inside), axis=0)):
        raise InputError("The outline is too thin. Draw it wider, or in parts.")
    return cells, float(cell_m)


def _patches(bare_m: Floats, cell_m: float) -> tuple[tuple[Point, float], ...]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    if not len(bare_m):
        return ()
    pairs = KDTree(bare_m).query_pairs(1.5 * cell_m, output_type="ndarray").astype(np.int32)
    touching = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(bare_m),) * 2)
    count, patch_of = connected_components(touching, directed=False)
    patches = []
    for cells_m in (bare_m[patch_of == patch] for patch in range(count)):
        x_m, y_m = cells_m[np.linalg.norm(cells_m - cells_m.mean(axis=0), axis=1).argmin()]
        patches.append(((float(x_m), float(y_m)), len(cells_m) * cell_m**2))
    return tuple(sorted(patches, key=lambda patch: -patch[1]))

"""Locations that are near each other are alike, so they must not test each other."""

from collections.abc import Sequence

import numpy as np

from .beams import Ints
from .binning import Floats
from .survey import Pattern, place_of

NEAR_M = 1.0
"""Locations this near each other are one spot."""

_CLOSE, _NEIGHBOUR = 0.25, 6
"""Spots are close within this share of the usual distance to the sixth nearest."""


def positions_of(patterns: Sequence[Pattern]) -> Floats:
    """Shape (scans, 2). NaN where a scan has no position."""
    return np.array([(p.x_m, p.y_m) for p in patterns], dtype=float).reshape(-1, 2)


def spots_of(positions_m: Floats, near_m: float = NEAR_M) -> Ints:
    """For each position, the first that is near it and has not joined an earlier one.

    A chain of neighbours is not one spot, or a densely measured road would be.
    """
    spots, known = np.arange(len(positions_m)), np.flatnonzero(~np.isnan(positions_m[:, 0]))
    if len(known) < 2:
        return spots
    from scipy.spatial import KDTree

    tree, free = KDTree(positions_m[known]), np.ones(len(known), dtype=bool)
    crowded = np.asarray(tree.query(tree.data, 2)[0])[:, 1] <= near_m
    for index in np.flatnonzero(crowded):
        if free[index]:
            near = np.array(tree.query_ball_point(tree.data[index], near_m))
            spots[known[near[free[near]]]] = known[index]
            free[near] = False
    return spots


def spot_order(positions_m: Floats, spots: Ints) -> Ints:
    """The spots in the order of measuring, but each brought forward to an earlier close one.

    A second pass may miss by more than a metre, so close is a share of the usual spacing. Larger
    blocks would leave a hold-out in a few clumps, and no longer spread over the site.
    """
    distinct = np.unique(spots)
    known_m = positions_m[distinct][~np.isnan(positions_m[distinct, 0])]
    if len(known_m) <= _NEIGHBOUR:
        return distinct
    from scipy.spatial import KDTree

    away_m = np.asarray(KDTree(known_m).query(known_m, _NEIGHBOUR + 1)[0])
    usual_m = float(np.median(away_m[:, -1]))
    return distinct[np.argsort(spots_of(positions_m[distinct], _CLOSE * usual_m), kind="stable")]


def independent_share(spots: Ints) -> float:
    """What some locations are worth to a bound, if those at one spot all give the same result."""
    sizes = np.unique(spots, return_counts=True)[1]
    return float(sizes.sum() / (sizes**2).sum()) if len(spots) else 1.0


def worth_of(patterns: Sequence[Pattern]) -> float:
    """`independent_share` for the locations of some scans."""
    if all(pattern.x_m is None for pattern in patterns):
        return 1.0
    return independent_share(spots_of(location_positions(patterns)))


def location_positions(patterns: Sequence[Pattern]) -> Floats:
    """One for each location, in the order of measuring."""
    first: dict[str, Pattern] = {}
    for pattern in patterns:
        if (place := place_of(pattern.location)) not in first or first[place].x_m is None:
            first[place] = pattern
    return positions_of(list(first.values()))


def near_any(patterns: Sequence[Pattern], others_m: Floats) -> list[Pattern]:
    """The scans that are within a metre of one of some positions."""
    placed = [pattern for pattern in patterns if pattern.x_m is not None]
    if not placed or not len(others_m := others_m[~np.isnan(others_m[:, 0])]):
        return []
    from scipy.spatial import KDTree

    away_m = np.asarray(KDTree(others_m).query(positions_of(placed))[0])
    return [pattern for pattern, away in zip(placed, away_m, strict=True) if away <= NEAR_M]

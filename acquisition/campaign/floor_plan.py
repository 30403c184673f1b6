"""The floor plan: how its picture lies in the site, and the areas outlined on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...learning import Floats, InputError, Point
from .place import FURTHEST_M, Pin, Place

ZONE_TAG = "zone"
METRES_IN = {"m": 1.0, "ft": 0.3048}
MOST_CORNERS = 1000

_SHORTEST_LINE_PX = 10
_PX_PER_M = (0.01, 100_000)


@dataclass(frozen=True)
class PlanFrame:
    """How a picture lies in the site. Pixels count right and down from its top left corner."""

    px_per_m: float
    base_px: Point
    """Where the base station is. It may be outside the picture."""
    north_deg: float = 0.0
    """Where north points on the picture, clockwise from up."""

    def __post_init__(self) -> None:
        if not _PX_PER_M[0] <= self.px_per_m <= _PX_PER_M[1]:
            raise InputError(
                f"A scale of {self.px_per_m:g} pixels a metre cannot be right. Check the known "
                "length and its unit."
            )
        right, down = map(float, self.base_px)
        if not math.hypot(right, down) / self.px_per_m <= FURTHEST_M:
            raise InputError(f"The base station cannot be at pixel {right:g}, {down:g}.")
        if not -360 <= self.north_deg <= 360:
            raise InputError(f"North must be between -360 and 360 degrees, not {self.north_deg}.")
        object.__setattr__(self, "base_px", (right, down))
        object.__setattr__(self, "north_deg", float(self.north_deg) % 360)

    def to_px(self, points_m: ArrayLike) -> Floats:
        """Positions as pixels. Both have shape (..., 2)."""
        return np.asarray(points_m, float) @ self._axes * self.px_per_m + self.base_px

    def to_m(self, points_px: ArrayLike) -> Floats:
        return (np.asarray(points_px, float) - self.base_px) @ self._axes.T / self.px_per_m

    @cached_property
    def _axes(self) -> Floats:
        """East and north as steps on the picture."""
        sin, cos = math.sin(turn := math.radians(self.north_deg)), math.cos(turn)
        return np.array([[cos, sin], [sin, -cos]])


def scale_from(start_px: Point, end_px: Point, length: float, unit: str = "m") -> float:
    """Pixels a metre, from a line on the picture whose true length is known."""
    if unit not in METRES_IN:
        raise InputError(f"A length is in m or ft, not {unit!r}.")
    if not 0 < length < math.inf:
        raise InputError(f"The known length must be above 0, not {length:g}.")
    return _line_px(start_px, end_px) / (length * METRES_IN[unit])


def north_from(start_px: Point, end_px: Point) -> float:
    """`north_deg`, from a line on the picture that points north."""
    _line_px(start_px, end_px)
    return math.degrees(math.atan2(end_px[0] - start_px[0], start_px[1] - end_px[1])) % 360


def _line_px(start_px: Point, end_px: Point) -> float:
    if not (length_px := math.dist(start_px, end_px)) >= _SHORTEST_LINE_PX:
        raise InputError("The two points are too close together. Choose a longer line.")
    return length_px


@dataclass(frozen=True)
class Outline:
    """An area where devices will be. With a name, it is the zone of the locations inside it."""

    corners_m: tuple[Point, ...]
    name: str = ""

    def __post_init__(self) -> None:
        corners = tuple((float(x_m), float(y_m)) for x_m, y_m in self.corners_m)
        object.__setattr__(self, "corners_m", corners)
        object.__setattr__(self, "name", " ".join(self.name.split()))
        sound = 3 <= len(corners) <= MOST_CORNERS and (np.abs(corners) <= FURTHEST_M).all()
        if not (sound and self.area_m2 > 1e-6):
            raise InputError(f"An outline needs 3 to {MOST_CORNERS} corners round an area.")

    @cached_property
    def area_m2(self) -> float:
        x_m, y_m = np.transpose(self.corners_m)
        return float(abs(x_m @ np.roll(y_m, 1) - y_m @ np.roll(x_m, 1)) / 2)

    def contains(self, points_m: ArrayLike) -> NDArray[np.bool_]:
        """For points of shape (..., 2): whether a ray to the east crosses an odd count of sides."""
        x_m, y_m = np.moveaxis(np.asarray(points_m, float), -1, 0)
        inside = np.zeros(np.shape(x_m), bool)
        ends = (*self.corners_m[1:], self.corners_m[0])
        for (x0, y0), (x1, y1) in zip(self.corners_m, ends, strict=True):
            if y0 != y1:
                crossing_m = x0 + (y_m - y0) * (x1 - x0) / (y1 - y0)
                inside ^= ((y0 > y_m) != (y1 > y_m)) & (x_m < crossing_m)
        return inside


@dataclass(frozen=True)
class FloorPlan:
    """A picture of the site, with its scale, north and base station."""

    picture: str
    """The name of its file in the campaign, which follows from its content."""
    size_px: tuple[int, int]
    frame: PlanFrame
    outlines: tuple[Outline, ...] = ()
    earlier: Mapping[str, PlanFrame] = field(default_factory=dict)
    """The last frame of each picture that this one replaced, for the points clicked on those."""

    def corrected(self, **changes: Any) -> Self:
        """With other fields of its frame. Outlines and clicked points stay put on the picture."""
        frame = replace(self.frame, **changes)
        outlines = (
            replace(outline, corners_m=frame.to_m(self.frame.to_px(outline.corners_m)))
            for outline in self.outlines
        )
        return replace(self, frame=frame, outlines=tuple(outlines))

    def clicked(self, right_px: float, down_px: float) -> dict[str, Any]:
        """The fields of a Place at this point of the picture."""
        pin = Pin(self.picture, float(right_px), float(down_px))
        return _position(self.frame, pin) | {"pin": pin}

    def locate(self, place: Place) -> Place:
        """The place as this plan has it: a clicked point in today's frame, and its zone.

        A position that was typed or imported was measured in the site, so it keeps its metres.
        """
        frames = {**self.earlier, self.picture: self.frame}
        if place.pin and (frame := frames.get(place.pin.picture)):
            place = replace(place, **_position(frame, place.pin))
        if place.x_m is None or place.y_m is None:
            return place
        around = [o for o in self.outlines if o.name and o.contains((place.x_m, place.y_m))]
        place = self.without_zone(place)
        if not around:
            return place
        smallest = min(around, key=lambda outline: outline.area_m2)
        return replace(place, tags={**place.tags, ZONE_TAG: smallest.name})

    def without_zone(self, place: Place) -> Place:
        """The place as it is stored. A stored zone would outlive a change of its outline."""
        zone = place.tags.get(ZONE_TAG)
        if place.x_m is None or not any(zone == outline.name for outline in self.outlines):
            return place
        return replace(place, tags={k: v for k, v in place.tags.items() if k != ZONE_TAG})


def _position(frame: PlanFrame, pin: Pin) -> dict[str, Any]:
    x_m, y_m = frame.to_m((pin.right_px, pin.down_px)).round(3).tolist()
    return {"x_m": x_m + 0.0, "y_m": y_m + 0.0}  # Adding 0 turns -0.0 into 0.0.

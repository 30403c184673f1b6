"""Where a scan was taken."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

from ...learning import InputError, Pattern, distance_and_bearing, position_at
from ...learning.model.survey import Sight

LONGEST_LOCATION = 200
FURTHEST_M = 1_000_000

# HDF5 and spreadsheets cannot hold these: NUL, and bytes that were not text.
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


def _location(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"A location needs a name, such as 'room 12', not {name!r}.")
    if len(name) > LONGEST_LOCATION:
        raise InputError(
            f"The location name {name[:20]!r}... has {len(name)} characters. "
            f"Shorten it to {LONGEST_LOCATION} or fewer."
        )
    if _NOT_TEXT.search(name):
        raise InputError(f"The location name {name!r} holds bytes that are not text. Retype it.")
    return name.strip()


def _distance(value: object) -> float:
    if not isinstance(value, Real) or not 0 < float(value) <= FURTHEST_M:
        raise InputError(
            f"The distance must be above 0 and at most {FURTHEST_M:,} metres, not {value}. "
            "Leave it out if it is not known."
        )
    return float(value)


def _angle(name: str, value: object) -> float:
    if not isinstance(value, Real) or not -360 <= float(value) <= 360:
        raise InputError(f"The {name} must be between -360 and 360 degrees, not {value}.")
    return float(value) % 360 % 360  # Twice, since a tiny negative angle rounds up to 360.


def _label(label: object) -> str | None:
    text = str(label).strip().lower()
    if text not in ("", "los", "nlos"):
        raise InputError(f"The label must be los (LoS) or nlos (NLoS), not {label!r}.")
    return text or None


def _tags(tags: Mapping[Any, Any]) -> dict[str, str]:
    return {str(name): str(value) for name, value in dict(tags).items()}


def _coordinate(value: object) -> float:
    if not isinstance(value, Real) or not abs(float(value)) <= FURTHEST_M / 2:
        raise InputError(
            f"A position is in metres east and north of the base station, at most "
            f"{FURTHEST_M // 2:,}, not {value}."
        )
    return float(value)


class Pin(NamedTuple):
    """Where a position was clicked on a floor plan."""

    picture: str
    right_px: float
    down_px: float


def _pin(value: Any) -> Pin:
    picture, right_px, down_px = value
    if not math.isfinite(right_px + down_px):
        raise InputError(f"{value!r} is not a point on a floor plan.")
    return Pin(str(picture), float(right_px), float(down_px))


@dataclass(frozen=True)
class Place:
    """A location and what is known of it. Bad values raise InputError.

    Scan files, corrections, `info`, imports and exports all take their list of fields from here,
    and `Pattern` gets each field that it has too.
    """

    location: str = field(metadata={"check": _location})
    distance_m: float | None = field(default=None, metadata={"check": _distance})
    """The distance to the base station."""
    heading_deg: float = field(default=0.0, metadata={"check": partial(_angle, "heading")})
    """The bearing of the platform's zero mark, clockwise from the reference direction."""
    label: Sight | None = field(default=None, metadata={"check": _label})
    bearing_deg: float | None = field(default=None, metadata={"check": partial(_angle, "bearing")})
    """The direction of the base station from here, clockwise from north."""
    notes: str = field(default="", metadata={"check": str})
    tags: Mapping[str, str] = field(default_factory=dict, metadata={"check": _tags})
    x_m: float | None = field(default=None, metadata={"check": _coordinate})
    """East of the base station. A position sets the distance and the bearing."""
    y_m: float | None = field(default=None, metadata={"check": _coordinate})
    """North of the base station."""
    pin: Pin | None = field(default=None, repr=False, metadata={"check": _pin})
    """With a pin, the position follows corrections of the floor plan."""

    def __post_init__(self) -> None:
        for item in fields(self):
            if (value := getattr(self, item.name)) is not None or item.default is not None:
                object.__setattr__(self, item.name, item.metadata["check"](value))
        if self.x_m is not None and self.y_m is not None:
            distance_m, bearing_deg = distance_and_bearing(self.x_m, self.y_m)
            object.__setattr__(self, "distance_m", distance_m)
            object.__setattr__(self, "bearing_deg", bearing_deg)
        elif (self.x_m, self.y_m, self.pin) != (None, None, None):
            raise InputError("A position needs both x_m (east) and y_m (north).")


class UnaimedPlace(Place):
    """A planned location whose heading is still to be asked for. Until then it reads 0."""


FACTS = tuple(f.name for f in fields(Place) if f.name not in ("location", "notes", "tags", "pin"))
POSITION = ("x_m", "y_m", "pin")
WHERE = (*POSITION, "distance_m", "bearing_deg")
"""The fields that change together."""


def with_consequences(place: Place, changes: Mapping[str, Any]) -> dict[str, Any]:
    """`changes` to a place, with what follows from them for the other fields of WHERE.

    Another distance or bearing moves a position, and taking either away removes it.
    """
    if changes.keys() & POSITION:
        return dict.fromkeys(WHERE) | {"x_m": place.x_m, "y_m": place.y_m} | dict(changes)
    before = {"distance_m": place.distance_m, "bearing_deg": place.bearing_deg}
    after = {name: changes.get(name, value) for name, value in before.items()}
    if place.x_m is None:
        return dict(changes)
    if after == before:
        return {name: value for name, value in changes.items() if name not in WHERE}
    x_m = y_m = None
    if None not in after.values():
        distance_m, bearing_deg = after.values()
        x_m, y_m = position_at(_distance(distance_m), _angle("bearing", bearing_deg))
    return {**changes, **after, "x_m": x_m, "y_m": y_m, "pin": None}


def facts_of(place: Place | Pattern) -> dict[str, Any]:
    return {name: getattr(place, name) for name in FACTS if hasattr(place, name)}


def parse_tags(texts: Iterable[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    if bare := [name + equals for name, equals, _ in pairs if not (name.strip() and equals)]:
        raise InputError(f"A tag is NAME=VALUE, such as floor=2, not {bare[0].strip()!r}.")
    return {name.strip(): value.strip() for name, _, value in pairs}

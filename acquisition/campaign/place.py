"""Where a scan was taken."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real

from ...learning import InputError
from ...learning.model.survey import Sight

LONGEST_LOCATION = 200
FURTHEST_M = 1_000_000

# HDF5 and spreadsheets cannot hold these: NUL, and bytes that were not text.
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


@dataclass(frozen=True)
class Place:
    """A location and what is known of it. Bad values raise InputError."""

    location: str
    distance_m: float | None = None
    """The distance to the base station."""
    heading_deg: float = 0.0
    """The bearing of the platform's zero mark, clockwise from the reference direction."""
    label: Sight | None = None
    bearing_deg: float | None = None
    """The direction of the base station from here, clockwise from north."""
    notes: str = ""
    tags: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        tidy = {
            "location": _location(self.location),
            "distance_m": None if self.distance_m is None else _distance(self.distance_m),
            "heading_deg": _angle("heading", self.heading_deg),
            "label": _label(self.label),
            "bearing_deg": None
            if self.bearing_deg is None
            else _angle("bearing", self.bearing_deg),
            "notes": str(self.notes),
            "tags": {str(name): str(value) for name, value in dict(self.tags).items()},
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)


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
    text = "" if label is None else str(label).strip().lower()
    if text not in ("", "los", "nlos"):
        raise InputError(f"The label must be los (line of sight) or nlos (blocked), not {label!r}.")
    return text or None

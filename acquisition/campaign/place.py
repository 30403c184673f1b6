"""Where a scan was taken."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from numbers import Real
from typing import Any

from ...learning import InputError, Pattern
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

    def __post_init__(self) -> None:
        for item in fields(self):
            if (value := getattr(self, item.name)) is not None or item.default is not None:
                object.__setattr__(self, item.name, item.metadata["check"](value))


class UnaimedPlace(Place):
    """A planned location whose heading is still to be asked for. Until then it reads 0."""


FACTS = tuple(item.name for item in fields(Place) if item.name not in ("location", "notes", "tags"))


def facts_of(place: Place | Pattern) -> dict[str, Any]:
    return {name: getattr(place, name) for name in FACTS if hasattr(place, name)}


def parse_tags(texts: Iterable[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    if bare := [name + equals for name, equals, _ in pairs if not (name.strip() and equals)]:
        raise InputError(f"A tag is NAME=VALUE, such as floor=2, not {bare[0].strip()!r}.")
    return {name.strip(): value.strip() for name, _, value in pairs}

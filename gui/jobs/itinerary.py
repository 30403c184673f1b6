"""The list of locations that a technician works down, and which comes next."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from ...acquisition.campaign import ZONE_TAG, Place, Scan
from ...learning import place_of
from ...workflows import WALK_TAG

FIRST_NAME = "L001"


class PlannedLocation(NamedTuple):
    place: Place
    """As last scanned, or else as planned."""
    state: Literal["to do", "good", "repeat"]
    scanned_utc: datetime | None = None
    """When the scan in use was taken."""
    spot: bool = False
    """A planned validation is waiting for its result."""


def stops_of(
    plan: Sequence[Place], scans: Sequence[Scan], used: Sequence[Scan], spots: Sequence[Place] = ()
) -> list[PlannedLocation]:
    """The plan, then whatever was scanned beside it."""
    stops: dict[str, PlannedLocation] = {}
    for place in [*plan, *(scan.details.place for scan in scans)]:
        stops.setdefault(place_of(place.location), PlannedLocation(place, "to do"))
    for scan in used:
        state = "good" if scan.quality.good else "repeat"
        stops[place_of(scan.location)] = PlannedLocation(
            scan.details.place, state, scan.started_utc
        )
    waiting = {place_of(spot.location) for spot in spots}
    return [stop._replace(spot=name in waiting) for name, stop in stops.items()]


def next_place(
    stops: Sequence[PlannedLocation], last: Place | None, validating: bool = False
) -> Place:
    """The first location still to do after the last one scanned, or else a newly numbered one.

    The spots of a planned validation are for validating alone, and come first there.
    """
    spots = validating and any(stop.spot and stop.state == "to do" for stop in stops)
    names = [place_of(stop.place.location) for stop in stops]
    here = last and place_of(last.location)
    start = names.index(here) + 1 if here in names else 0
    for stop in [*stops[start:], *stops[: max(start - 1, 0)]]:
        if stop.state == "to do" and stop.spot == spots:
            return stop.place
    return new_place(stops, last)


def new_place(stops: Sequence[PlannedLocation], last: Place | None) -> Place:
    """Numbered on from the last one scanned, with a name that is not in the list."""
    name = _numbered_on(last.location) if last else FIRST_NAME
    taken = {place_of(stop.place.location) for stop in stops}
    while place_of(name) in taken:
        name = _numbered_on(name)
    return place_after(last, name)


def place_after(last: Place | None, name: str) -> Place:
    """With the last one's heading and tags, but not those that came from its spot on the map."""
    if last is None:
        return Place(name)
    own = {WALK_TAG, ZONE_TAG} if last.x_m is not None else {WALK_TAG}
    tags = {tag: value for tag, value in last.tags.items() if tag not in own}
    return Place(name, heading_deg=last.heading_deg, tags=tags)


def _numbered_on(name: str) -> str:
    if found := re.fullmatch(r"(.{0,180}?)([0-9]{1,9})", name):
        return f"{found[1]}{int(found[2]) + 1:0{len(found[2])}}"
    return FIRST_NAME

"""The list of locations that a technician works down, and which comes next."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ...acquisition.campaign import Place, Scan

FIRST_NAME = "L001"


class PlannedLocation(NamedTuple):
    place: Place
    """As last scanned, or else as planned."""
    state: Literal["to do", "good", "repeat"]


def stops_of(
    plan: Sequence[Place], scans: Sequence[Scan], used: Sequence[Scan]
) -> list[PlannedLocation]:
    """The plan, then whatever was scanned beside it."""
    stops = {place.location: PlannedLocation(place, "to do") for place in plan}
    stops |= {scan.location: PlannedLocation(scan.details.place, "to do") for scan in scans}
    for scan in used:
        stops[scan.location] = PlannedLocation(
            scan.details.place, "good" if scan.quality.good else "repeat"
        )
    return list(stops.values())


def next_place(stops: Sequence[PlannedLocation], last: Place | None) -> Place:
    """The first location still to do after the last one scanned, or else a newly numbered one."""
    names = [stop.place.location for stop in stops]
    start = names.index(last.location) + 1 if last and last.location in names else 0
    for stop in [*stops[start:], *stops[: max(start - 1, 0)]]:
        if stop.state == "to do":
            return stop.place
    if last is None:
        return Place(FIRST_NAME)
    name, taken = _numbered_on(last.location), set(names)
    while name in taken:
        name = _numbered_on(name)
    return Place(name, heading_deg=last.heading_deg, tags=last.tags)


def _numbered_on(name: str) -> str:
    if found := re.fullmatch(r"(.{0,180}?)([0-9]{1,9})", name):
        return f"{found[1]}{int(found[2]) + 1:0{len(found[2])}}"
    return FIRST_NAME

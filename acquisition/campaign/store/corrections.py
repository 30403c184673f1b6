"""Later changes to a scan's details. They stand in a small file beside it, never in it."""

from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ....learning import InputError
from ..place import Place
from ..scan import Scan
from ..settings import check_frame
from .files import read_record, write_record
from .scan_file import read_turned_summary

CORRECTIONS_SUFFIX = ".corrections.json"

_OF_PLACE = tuple(item.name for item in fields(Place))
_OF_SCAN = ("excluded", "rotating_end", "reference")


def corrections_path(scan: Scan) -> Path:
    return scan.path.with_name(f"{scan.id}{CORRECTIONS_SUFFIX}")


def read_corrections(scan: Scan) -> dict[str, Any]:
    try:
        return read_record(corrections_path(scan))
    except FileNotFoundError:
        return {}


def save_corrections(recorded: Scan, changes: Mapping[str, Any]) -> Scan:
    """Add changes to those already made, and return the scan as it now stands."""
    scan = corrected(recorded, {**read_corrections(recorded), **changes})
    write_record(corrections_path(recorded), scan.corrections)
    return scan


def corrected(recorded: Scan, corrections: Mapping[str, Any]) -> Scan:
    """Apply corrections to a scan as recorded. A new heading turns its pattern and its sector."""
    unknown = corrections.keys() - {*_OF_PLACE, *_OF_SCAN}
    if unknown:
        raise InputError(
            f"A scan has no detail called {min(unknown)!r}. "
            f"These can be corrected: {', '.join(_OF_PLACE + _OF_SCAN)}."
        )
    before = recorded.details.place
    place = replace(before, **{n: v for n, v in corrections.items() if n in _OF_PLACE})
    scan = replace(recorded, **{n: v for n, v in corrections.items() if n in _OF_SCAN})
    check_frame(scan.rotating_end, scan.reference)
    if scan.excluded not in (True, False):
        raise InputError(f"'excluded' must be true or false, not {scan.excluded!r}.")

    turn_deg = (place.heading_deg - before.heading_deg) % 360
    sector = recorded.details.sector_deg
    if sector and turn_deg:
        sector = ((sector[0] + turn_deg) % 360, (sector[1] + turn_deg) % 360)
    return replace(
        scan,
        details=replace(recorded.details, place=place, sector_deg=sector),
        summary=read_turned_summary(scan.path, turn_deg) if turn_deg else scan.summary,
        corrections=_changed(before, place, _OF_PLACE) | _changed(recorded, scan, _OF_SCAN),
        turned_deg=turn_deg,
    )


def _changed(before: object, after: object, names: tuple[str, ...]) -> dict[str, Any]:
    return {n: getattr(after, n) for n in names if getattr(after, n) != getattr(before, n)}

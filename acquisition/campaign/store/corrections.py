"""Later changes to a scan's details. They stand in a small file beside it, never in it."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ....learning import InputError
from ..place import POSITION, WHERE, Place, with_consequences
from ..scan import Scan
from ..settings import check_frame
from .files import StorageError, has_suffix, read_record, rename, write_record, writing
from .ids import id_in
from .scan_file import read_turned_summary

CORRECTIONS_SUFFIX = ".corrections.json"

_OF_PLACE = tuple(item.name for item in fields(Place))
_OF_SCAN = ("excluded", "rotating_end", "reference")
_POSITION_TAG = "corrected position"


class CorrectionFiles:
    """Which files correct which scan: its own, and the copies that syncing and renaming make."""

    def __init__(self, folder: Path, names: Iterable[str]) -> None:
        self._paths: dict[str, list[Path]] = {}
        self.names = [name for name in names if has_suffix(name, (".json",))]
        for name in self.names:
            self._paths.setdefault(id_in(name) or _stem(name), []).append(folder / name)

    def of(self, scan: Scan) -> list[Path]:
        keys = dict.fromkeys((scan.id.lower(), _stem(scan.path.name)))
        return [path for key in keys for path in self._paths.get(key, ())]


def corrections_path(scan: Scan) -> Path:
    return scan.path.with_name(f"{scan.id}{CORRECTIONS_SUFFIX}")


def read_corrections(recorded: Scan, paths: Sequence[Path]) -> Scan:
    """Apply all the files. Without one the scan may point the wrong way, so StorageError."""
    merged: dict[str, Any] = {}
    for path in paths:
        try:
            found = _from_file(read_record(path), recorded.details.place)
        except InputError:
            raise
        except (AttributeError, TypeError, ValueError) as error:
            raise _garbled(recorded, [path], error) from error
        if clash := [name for name in found if merged.get(name, found[name]) != found[name]]:
            raise StorageError(
                f"{' and '.join(map(str, paths))} disagree about {clash[0]}, so the scan of "
                f"{recorded.location!r} is left out. Delete the wrong file."
            )
        merged |= found
    try:
        return corrected(recorded, merged)
    except (TypeError, ValueError) as error:
        raise _garbled(recorded, paths, error) from error


def save_corrections(recorded: Scan, paths: Sequence[Path], changes: Mapping[str, Any]) -> Scan:
    """Add changes to those already made, and return the scan as it now stands."""
    scan = corrected(recorded, {**read_corrections(recorded, paths).corrections, **changes})
    own = corrections_path(recorded)
    # A copy that stayed would bring back what is undone now. Hidden, it is no longer read.
    copies = [path for path in paths if not (own.exists() and path.samefile(own))]
    write_record(own, _for_file(scan))
    for path in copies:
        with writing(path):
            rename(path, path.with_name(f".{path.name}.merged"))
    return scan


def _for_file(scan: Scan) -> dict[str, Any]:
    """A position goes into a tag: the first release leaves out a scan with a key it lacks."""
    place = scan.details.place
    record = {name: value for name, value in scan.corrections.items() if name not in POSITION}
    if scan.corrections.keys() & POSITION:
        position = json.dumps([getattr(place, name) for name in POSITION])
        record["tags"] = {**place.tags, _POSITION_TAG: position}
    return record


def _from_file(record: dict[str, Any], recorded: Place) -> dict[str, Any]:
    tags = record.get("tags")
    if isinstance(tags, dict) and _POSITION_TAG in tags:
        record |= zip(POSITION, json.loads(tags.pop(_POSITION_TAG)), strict=True)
        if tags == recorded.tags:
            del record["tags"]
    return record


def _garbled(scan: Scan, paths: Sequence[Path], error: Exception) -> StorageError:
    return StorageError(
        f"{' or '.join(map(str, paths))} is garbled ({error}), so the scan of {scan.location!r} "
        "is left out. Fix that file, or delete it to use the scan as it was recorded."
    )


def _stem(name: str) -> str:
    return name.lower().rpartition(".")[0].partition(".corrections")[0]


def corrected(recorded: Scan, corrections: Mapping[str, Any]) -> Scan:
    """Apply corrections to a scan as recorded. A new heading turns its pattern and its sector."""
    unknown = corrections.keys() - {*_OF_PLACE, *_OF_SCAN}
    if unknown:
        raise InputError(
            f"A scan has no detail called {min(unknown)!r}. "
            f"These can be corrected: {', '.join(_OF_PLACE + _OF_SCAN)}."
        )
    before = recorded.details.place
    changes = with_consequences(before, {n: v for n, v in corrections.items() if n in _OF_PLACE})
    place = replace(before, **changes)
    scan = replace(recorded, **{n: v for n, v in corrections.items() if n in _OF_SCAN})
    check_frame(scan.rotating_end, scan.reference)
    if scan.excluded not in (True, False):
        raise InputError(f"'excluded' must be true or false, not {scan.excluded!r}.")

    turn_deg = (place.heading_deg - before.heading_deg) % 360
    sector = recorded.details.sector_deg
    if sector and turn_deg:
        sector = ((sector[0] + turn_deg) % 360, (sector[1] + turn_deg) % 360)
    beams = tuple(
        beam._replace(azimuth_deg=(beam.azimuth_deg + turn_deg) % 360)
        for beam in recorded.details.beam_readings
    )
    return replace(
        scan,
        details=replace(recorded.details, place=place, sector_deg=sector, beam_readings=beams),
        summary=read_turned_summary(scan.path, turn_deg) if turn_deg else scan.summary,
        corrections=_changed_place(before, place) | _changed(recorded, scan, _OF_SCAN),
        turned_deg=turn_deg,
    )


def _changed_place(before: Place, after: Place) -> dict[str, Any]:
    """A changed position is given whole. If it is gone, so is what it left behind."""
    changed = _changed(before, after, _OF_PLACE)
    if changed.keys() & POSITION:
        if before.bearing_deg and math.isclose(after.bearing_deg or 0, before.bearing_deg):
            changed.pop("bearing_deg", None)  # Rounding, which must not void a validation.
        changed |= {n: getattr(after, n) for n in (WHERE if after.x_m is None else POSITION)}
    return changed


def _changed(before: object, after: object, names: tuple[str, ...]) -> dict[str, Any]:
    return {n: getattr(after, n) for n in names if getattr(after, n) != getattr(before, n)}

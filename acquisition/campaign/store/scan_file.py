"""The layout of a scan's HDF5 file: write a sealed one, and read either kind."""

import errno
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO, get_args

import numpy as np

from ....learning import InputError
from ....learning.model.binning import BINS
from ..details import details_from_dict, details_to_dict, from_known_keys
from ..notes import Event
from ..place import facts_of
from ..samples import ROW, ROWS_AT_ONCE, Block, Rows, from_rows
from ..scan import Header, Scan, Status
from ..settings import check_frame
from ..summary import Summariser, Summary
from . import hdf5
from .files import FORMAT_VERSION, check_version, to_json
from .ids import is_id

SEALED_SUFFIX = ".h5"
STREAM_SUFFIX = ".stream.h5"
SCAN_SUFFIXES = (SEALED_SUFFIX, ".hdf5", ".hdf")

_BIN = np.dtype([("azimuth_deg", "<u2"), ("power_dbm", "<f8"), ("samples", "<u4")])
_GARBLED = (ArithmeticError, AttributeError, LookupError, RuntimeError, TypeError, ValueError)
_STATES = (
    "1: an ordinary level. 2: overloaded. 3: at or below 0 mW. 4: no reading. "
    "Unless it is 1, power_dbm is NaN and flagged_mw holds what was read."
)


class DamagedError(Exception):
    """The disk gave the file's bytes, but they are no longer a scan."""


class ForeignError(Exception):
    """A sound HDF5 file that some other program wrote."""


def readable_attributes(header: Header) -> dict[str, Any]:
    """The main details one by one, for people. beambook reads the `record` attribute."""
    details, place = header.details, header.details.place
    plain = {
        "format": "beambook scan",
        "format_version": FORMAT_VERSION,
        "software_version": header.software_version,
        "started_utc": header.started_utc.isoformat(),
        "location": place.location,
        **facts_of(place),
        "frequency_hz": details.frequency_hz,
        "simulated": np.uint8(details.simulated),
        "relative": np.uint8(details.relative),
    }
    return {name: value for name, value in plain.items() if value is not None}


def sample_labels(header: Header) -> dict[str, str]:
    units = f"time_s: s, azimuth_deg: degree, power_dbm: {_level_unit(header)}, flagged_mw: mW"
    return {"units": units, "state": _STATES}


def record_text(header: Header, **more: Any) -> str:
    values = {
        **vars(header),
        "started_utc": header.started_utc.isoformat(),
        "details": details_to_dict(header.details),
    }
    return to_json({**values, **more})


def event_line(event: Event) -> bytes:
    return f"{to_json(vars(event))}\n".encode("ascii")


def write_sealed(
    target: BinaryIO,
    header: Header,
    status: Status,
    events: Sequence[Event],
    total_rows: int,
    parts: Iterable[tuple[Block, Rows]],
) -> Summary:
    """Write a finished scan from its pieces, each as samples and as rows. Off the main thread."""
    summariser = Summariser(total_rows)
    with hdf5.creating(target) as file:
        samples = hdf5.create_table(file, "samples", ROW, total_rows, min(total_rows, ROWS_AT_ONCE))
        hdf5.write_attributes(samples, sample_labels(header))
        for block, rows in parts:
            hdf5.write_rows(samples, summariser.samples, rows)
            summariser.add(block)
        summary = summariser.summary()
        _write_pattern(file, header, summary)
        counts = {name: value for name, value in vars(summary).items() if not np.ndim(value)}
        record = record_text(header, status=status, events=list(map(vars, events)), summary=counts)
        # As bytes, the record lies under a checksum. Text goes to a heap that has none.
        last = {"status": status, "record": record.encode("ascii")}
        hdf5.write_attributes(file, readable_attributes(header) | last)
    return summary


def read_scan(path: Path) -> Scan:
    """A scan as recorded. Raises DamagedError, ForeignError, OSError, or InputError if newer."""
    with _opened(path) as file:
        record = json.loads(hdf5.read_attribute(file, "record"))
        record["started_utc"] = datetime.fromisoformat(record["started_utc"])
        try:
            record["details"] = details_from_dict(record["details"])
            check_frame(record["rotating_end"], record["reference"])
        except InputError as error:
            raise DamagedError(error) from error
        if "summary" in record:
            record["summary"] = _read_summary(file, record["summary"])
            record["events"] = tuple(from_known_keys(Event, event) for event in record["events"])
        else:
            record["summary"] = _summarise(file, turn_deg=0)
            record["status"] = hdf5.read_attribute(file, "status").decode("ascii")
            record["events"] = _read_events(hdf5.read_attribute(file, "events"))
        if record["status"] not in get_args(Status) or not is_id(record["id"]):
            raise DamagedError("its status or its id is garbled")
        return from_known_keys(Scan, {**record, "path": path})


def read_rows(path: Path) -> Iterator[Rows]:
    """A scan's rows, a piece at a time."""
    with _opened(path) as file:
        yield from _rows(hdf5.open_table(file, "samples"))


def read_turned_summary(path: Path, turn_deg: float) -> Summary:
    """Bin the samples afresh, since a turn need not be a whole number of bins."""
    with _opened(path) as file:
        return _summarise(file, turn_deg)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    h5py = hdf5.library()
    with path.open("rb", buffering=0) as raw:
        try:
            with h5py.File(raw, "r") as file:
                version = hdf5.read_attribute(file.id, "format_version")
                if version is None and "record" not in file.attrs:
                    raise ForeignError
                check_version(version, path)
                yield file.id
        except InputError:
            raise
        except OSError as error:
            # EINVAL is a seek to a garbled address. Any other number is the disk's or the share's.
            if error.errno not in (None, errno.EINVAL):
                raise
            raise DamagedError(error) from error
        except _GARBLED as error:
            raise DamagedError(error) from error


def _rows(table: Any) -> Iterator[Rows]:
    (total,) = table.shape
    for start in range(0, total, ROWS_AT_ONCE):
        rows = hdf5.read_rows(table, ROW, start, min(ROWS_AT_ONCE, total - start))
        unwritten = np.flatnonzero(rows["state"] == 0)
        if unwritten.size:  # A power cut: the count of rows reached the disk, but these did not.
            yield rows[: unwritten[0]]
            return
        yield rows


def _summarise(file: Any, turn_deg: float) -> Summary:
    table = hdf5.open_table(file, "samples")
    summariser = Summariser(table.shape[0])
    for rows in _rows(table):
        summariser.add(from_rows(rows, turn_deg))
    return summariser.summary()


def _read_summary(file: Any, counts: dict[str, Any]) -> Summary:
    bins = hdf5.read_rows(hdf5.open_table(file, "pattern"), _BIN, 0, BINS)
    arrays = {"pattern_dbm": bins["power_dbm"].copy(), "bin_counts": bins["samples"].astype(int)}
    return from_known_keys(Summary, {**counts, **arrays})


def _read_events(lines: bytes) -> tuple[Event, ...]:
    events = []
    for line in lines.splitlines():
        with suppress(ValueError):  # A crash may have cut the last line short.
            events.append(from_known_keys(Event, json.loads(line)))
    return tuple(events)


def _write_pattern(file: Any, header: Header, summary: Summary) -> None:
    bins = np.empty(BINS, _BIN)
    bins["azimuth_deg"] = np.arange(BINS)
    bins["power_dbm"] = summary.pattern_dbm
    bins["samples"] = summary.bin_counts
    # Compact, so that the checksum of the dataset's header covers it.
    table = hdf5.create_table(file, "pattern", _BIN, BINS, compact=True)
    hdf5.write_rows(table, 0, bins)
    units = f"azimuth_deg: degree, power_dbm: {_level_unit(header)}"
    hdf5.write_attributes(table, {"units": units})


def _level_unit(header: Header) -> str:
    return "dB (relative)" if header.details.relative else "dBm"

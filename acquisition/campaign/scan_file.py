"""The layout of a scan's HDF5 file: write a sealed one, and read either kind.

HDF5 is only ever handed a Python file. So it takes no locks, which some shares lack and which
would keep other programs out, and a fault of the disk stays apart from damage to the file.
"""

import errno
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...learning import InputError
from ...learning.binning import BINS
from .details import build, details_from_dict, details_to_dict
from .files import FORMAT_VERSION, check_version, to_json
from .samples import ROW, ROWS_AT_ONCE, Block, Rows, from_rows
from .scan import Event, Header, Scan, Status
from .summary import Summariser, Summary

SEALED_SUFFIX = ".h5"
STREAM_SUFFIX = ".stream.h5"

_BIN = np.dtype([("azimuth_deg", "<u2"), ("power_dbm", "<f8"), ("samples", "<u4")])
_STATES = (
    "1: an ordinary level. 2: overloaded. 3: at or below 0 mW. 4: no reading. "
    "Unless it is 1, power_dbm is NaN and flagged_mw holds what was read."
)


class DamagedError(Exception):
    """The disk gave the file's bytes, but they are no longer a scan."""


class ForeignError(Exception):
    """A sound HDF5 file that some other program wrote."""


def describe(file: Any, header: Header) -> None:
    """Repeat the main details as plain attributes, for people. beambook reads `record`."""
    details, place = header.details, header.details.place
    plain = {
        "format": "beambook scan",
        "format_version": FORMAT_VERSION,
        "software_version": header.software_version,
        "started_utc": header.started_utc.isoformat(),
        "location": place.location,
        "distance_m": place.distance_m,
        "heading_deg": place.heading_deg,
        "frequency_hz": details.frequency_hz,
        "simulated": np.uint8(details.simulated),
        "relative": np.uint8(details.relative),
    }
    file.attrs.update({name: value for name, value in plain.items() if value is not None})


def label_samples(dataset: Any, header: Header) -> None:
    level = _level_unit(header)
    dataset.attrs["units"] = f"time_s: s, azimuth_deg: degree, power_dbm: {level}, flagged_mw: mW"
    dataset.attrs["state"] = _STATES


def record_text(header: Header, **more: Any) -> np.bytes_:
    """The header as JSON. Of fixed length, it lies under the checksum of a sealed file's root."""
    values = {
        **vars(header),
        "started_utc": header.started_utc.isoformat(),
        "details": details_to_dict(header.details),
    }
    return np.bytes_(to_json({**values, **more}))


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
    """Write a finished scan from its pieces, each as samples and as rows.

    Call this off the main thread: Ctrl-C must not land inside one of HDF5's calls to `target`.
    """
    import h5py

    patient = _PatientFile(target)
    summariser = Summariser(total_rows)
    # Version 1.8 is the oldest format with checksums, and MATLAB has read it for many years.
    with h5py.File(patient, "w", libver=("v108", "v108"), rdcc_nbytes=0) as file:
        samples = file.create_dataset("samples", (total_rows,), ROW, **_packing(total_rows))
        label_samples(samples, header)
        written = 0
        for block, rows in parts:
            samples[written : written + len(rows)] = rows
            written += len(rows)
            summariser.add(block)
            if patient.error:
                break
        summary = summariser.summary()
        _write_pattern(file, header, summary)
        describe(file, header)
        counts = {name: value for name, value in vars(summary).items() if not np.ndim(value)}
        file.attrs["status"] = status
        file.attrs["record"] = record_text(
            header, status=status, events=[vars(event) for event in events], summary=counts
        )
    if patient.error:
        raise patient.error
    return summary


def read_scan(path: Path) -> Scan:
    """A scan as recorded. Raises DamagedError, ForeignError, OSError, or InputError if newer."""
    with _opened(path) as file:
        record = json.loads(_attribute(file, "record"))
        record["started_utc"] = datetime.fromisoformat(record["started_utc"])
        try:
            record["details"] = details_from_dict(record["details"])
        except InputError as error:
            raise DamagedError(error) from error
        if "summary" in record:
            record["summary"] = _read_summary(file, record["summary"])
            record["events"] = tuple(build(Event, event) for event in record["events"])
        else:
            record["summary"] = _summarise(file, turn_deg=0)
            record["status"] = _attribute(file, "status").decode("ascii")
            record["events"] = _read_events(_attribute(file, "events"))
        return build(Scan, {**record, "path": path})


def read_rows(path: Path) -> Iterator[Rows]:
    """A scan's rows, a piece at a time."""
    with _opened(path) as file:
        yield from _rows(file["samples"])


def read_turned_summary(path: Path, turn_deg: float) -> Summary:
    """Bin the samples afresh, since a turn need not be a whole number of bins."""
    with _opened(path) as file:
        return _summarise(file, turn_deg)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import h5py

    with path.open("rb", buffering=0) as raw:
        try:
            with h5py.File(raw, "r") as file:
                attributes = file.attrs
                if "format_version" not in attributes and "record" not in attributes:
                    raise ForeignError
                check_version(np.asarray(attributes["format_version"]).item(), path)
                yield file
        except InputError:
            raise
        except OSError as error:
            # EINVAL is a seek to a garbled address. Any other number is the disk's or the share's.
            if error.errno not in (None, errno.EINVAL):
                raise
            raise DamagedError(error) from error
        except (ArithmeticError, LookupError, RuntimeError, TypeError, ValueError) as error:
            raise DamagedError(error) from error


def _attribute(file: Any, name: str) -> bytes:
    value = file.attrs[name]
    return value.encode() if isinstance(value, str) else bytes(value)


def _rows(dataset: Any) -> Iterator[Rows]:
    for start in range(0, len(dataset), ROWS_AT_ONCE):
        rows = dataset[start : start + ROWS_AT_ONCE]
        unwritten = np.flatnonzero(rows["state"] == 0)
        if unwritten.size:  # A power cut: the count of rows reached the disk, but these did not.
            yield rows[: unwritten[0]]
            return
        yield rows


def _summarise(file: Any, turn_deg: float) -> Summary:
    dataset = file["samples"]
    summariser = Summariser(len(dataset))
    for rows in _rows(dataset):
        summariser.add(from_rows(rows, turn_deg))
    return summariser.summary()


def _read_summary(file: Any, counts: dict[str, Any]) -> Summary:
    bins = file["pattern"][()].reshape(BINS)
    arrays = {"pattern_dbm": bins["power_dbm"].copy(), "bin_counts": bins["samples"].astype(int)}
    return build(Summary, {**counts, **arrays})


def _read_events(lines: bytes) -> tuple[Event, ...]:
    events = []
    for line in lines.splitlines():
        with suppress(ValueError):  # A crash may have cut the last line short.
            events.append(build(Event, json.loads(line)))
    return tuple(events)


def _write_pattern(file: Any, header: Header, summary: Summary) -> None:
    from h5py import h5d, h5p  # pyright: ignore[reportAttributeAccessIssue]

    bins = np.empty(BINS, _BIN)
    bins["azimuth_deg"] = np.arange(BINS)
    bins["power_dbm"] = summary.pattern_dbm
    bins["samples"] = summary.bin_counts
    # A compact dataset lies inside its own header, and so under that header's checksum.
    compact = h5p.create(h5p.DATASET_CREATE)
    compact.set_layout(h5d.COMPACT)
    pattern = file.create_dataset("pattern", data=bins, dcpl=compact)
    pattern.attrs["units"] = f"azimuth_deg: degree, power_dbm: {_level_unit(header)}"


def _packing(total_rows: int) -> dict[str, Any]:
    """Filters that every HDF5 reader has. Deflate's own checksum guards the samples."""
    if not total_rows:
        return {}
    chunks = (min(total_rows, ROWS_AT_ONCE),)
    return {"chunks": chunks, "shuffle": True, "compression": "gzip", "compression_opts": 1}


def _level_unit(header: Header) -> str:
    return "dB (relative)" if header.details.relative else "dBm"


class _PatientFile(io.RawIOBase):
    """Keeps a write error for later: HDF5 cannot close a file whose writes fail, and may crash."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.error: OSError | None = None

    def write(self, content: Any) -> int:
        self._attempt(self._file.write, content)
        return len(content)

    def readinto(self, buffer: Any) -> int:
        return self._attempt(self._file.readinto, buffer)  # pyright: ignore[reportAttributeAccessIssue]

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._attempt(self._file.seek, offset, whence)

    def truncate(self, size: int | None = None) -> int:
        return self._attempt(self._file.truncate, size)

    def _attempt(self, action: Any, *arguments: Any) -> int:
        if self.error is None:
            try:
                return action(*arguments)
            except OSError as error:
                self.error = error
        return 0

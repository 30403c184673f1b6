"""An HDF5 file that grows by plain writes, and is whole between any two of them.

The HDF5 library changes a file in many steps, so a kill during a flush can spoil all of it. Here
the library only lays out an empty file, in its oldest format, which has no checksums. The samples
are one contiguous dataset at the file's end. A block is written after the last row, and then one
small write raises the dataset's length. The fields that change are in the HDF5 File Format
Specification: the superblock (version 0), and the dataspace (1) and data layout (3) messages.
"""

import os
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..notes import Event
from ..samples import ROW, ROWS_AT_ONCE, Rows
from ..scan import Header, Status
from . import hdf5
from .files import remove, rename, sync
from .scan_file import event_line, readable_attributes, record_text, sample_labels

_END_OF_FILE_AT = 40
# Room is claimed ahead, since a reader refuses rows past the end that it saw when it opened.
_ROOM_BYTES = 1 << 20
_EVENT_BYTES = 16_384
_LONGEST_BYTES_ATTRIBUTE = 65_000
_STATUS_BYTES = len("interrupted")

# Stand-ins that show where the library put each field. No text of a user's holds such bytes.
_MARK_ROWS = 0xFE_FDFC_FBFA
_MARK_STATUS = b"\xfe" * _STATUS_BYTES
_MARK_EVENTS = b"\xfd" * _EVENT_BYTES
_TWO_NUMBERS = struct.Struct("<QQ")
_NO_ADDRESS = 2**64 - 1


class GrowingFile:
    """The file of a scan in progress. It says "interrupted" until it is told otherwise."""

    def __init__(self, path: Path, temporary: Path, header: Header) -> None:
        self.path = path
        self.rows = 0
        self._head = head = _empty_file(header)
        self._shape_at = head.index(_TWO_NUMBERS.pack(_MARK_ROWS, _MARK_ROWS))
        self._layout_at = head.index(_TWO_NUMBERS.pack(_NO_ADDRESS, _MARK_ROWS * ROW.itemsize))
        self._status_at = head.index(_MARK_STATUS)
        self._event_at = head.index(_MARK_EVENTS)
        self._events_end = self._event_at + _EVENT_BYTES
        self._size = len(head) + _ROOM_BYTES

        self._set_length(0)
        struct.pack_into("<Q", head, _END_OF_FILE_AT, self._size)
        head[self._status_at : self._status_at + _STATUS_BYTES] = b"interrupted"
        head[self._event_at : self._events_end] = bytes(_EVENT_BYTES)
        try:
            with temporary.open("wb") as file:
                file.write(head)
                file.truncate(self._size)
            rename(temporary, path)
        except BaseException:
            remove(temporary)
            raise
        self._file = path.open("r+b", buffering=0)

    def append(self, rows: Rows) -> None:
        """Hand rows to the system. If this fails, the file is as it was."""
        start = len(self._head) + self.rows * ROW.itemsize
        if start + rows.nbytes > self._size - _ROOM_BYTES // 2:
            self._grow_to(start + rows.nbytes + _ROOM_BYTES)
        self._write(start, rows.tobytes())
        self._write(*self._set_length(self.rows + len(rows)))
        self.rows += len(rows)

    def add_event(self, event: Event) -> None:
        """Keep an event through a crash, while there is room. A sealed file has them all."""
        line = event_line(event)
        if self._event_at + len(line) <= self._events_end:
            self._write(self._event_at, line)
            self._event_at += len(line)

    def set_status(self, status: Status) -> None:
        self._write(self._status_at, status.encode("ascii").ljust(_STATUS_BYTES, b"\0"))

    def read_back(self) -> Iterator[Rows]:
        with self.path.open("rb") as file:
            file.seek(len(self._head))
            for start in range(0, self.rows, ROWS_AT_ONCE):
                count = min(ROWS_AT_ONCE, self.rows - start)
                yield np.frombuffer(file.read(count * ROW.itemsize), ROW)

    def sync(self) -> None:
        sync(self._file)

    def close(self) -> None:
        self._file.close()

    def _set_length(self, rows: int) -> tuple[int, bytearray]:
        """Change the header in memory. Returns the one stretch that holds both changed fields."""
        _TWO_NUMBERS.pack_into(self._head, self._shape_at, rows, rows)
        address = len(self._head) if rows else _NO_ADDRESS
        _TWO_NUMBERS.pack_into(self._head, self._layout_at, address, rows * ROW.itemsize)
        first, last = sorted((self._shape_at, self._layout_at))
        return first, self._head[first : last + _TWO_NUMBERS.size]

    def _grow_to(self, size: int) -> None:
        self._file.truncate(size)
        self.sync()  # HDF5 refuses a file shorter than it claims to be, as after a power cut.
        self._write(_END_OF_FILE_AT, struct.pack("<Q", size))
        self._size = size

    def _write(self, offset: int, content: bytes | bytearray) -> None:
        self._file.seek(offset)
        done = self._file.write(content)
        while done < len(content):  # A disk that is filling takes a part, then gives its error.
            done += self._file.write(content[done:])


def _empty_file(header: Header) -> bytearray:
    name = os.urandom(8).hex()  # Files in memory are told apart by name alone.
    options = {"driver": "core", "backing_store": False, "libver": "earliest"}
    with hdf5.library().File(name, "w", **options) as file:
        # First, so that its header is in the file's first page: no kill splits a write to one page.
        samples = hdf5.create_table(file.id, "samples", ROW, _MARK_ROWS)
        hdf5.write_attributes(samples, sample_labels(header))
        # Bytes if they fit, since damaged text of variable length can hang or crash HDF5.
        text = record_text(header)
        record = text.encode("ascii") if len(text) <= _LONGEST_BYTES_ATTRIBUTE else text
        last = {"status": _MARK_STATUS, "events": _MARK_EVENTS, "record": record}
        hdf5.write_attributes(file.id, readable_attributes(header) | last)
        file.flush()
        return bytearray(file.id.get_file_image())

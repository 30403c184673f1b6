"""Quick and safe calls on h5py's low-level interface.

Its high-level one costs three times as much on files this small, which shows among thousands.
HDF5 is only ever handed a Python file. So it takes no locks, which some shares lack and which
would keep other programs out, and a fault of the disk stays apart from damage to the file.
"""

import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray


@cache
def library() -> Any:
    """h5py, imported late so that commands which open no scan do not wait for it."""
    import h5py

    return h5py


@contextmanager
def creating(target: BinaryIO) -> Iterator[Any]:
    """Yield the id of a new HDF5 file on `target`.

    Use this off the main thread: Ctrl-C must not land inside one of HDF5's calls to `target`.
    """
    patient = _PatientFile(target)
    try:
        # Version 1.8 is the oldest format with checksums, and so the most widely read.
        with library().File(patient, "w", libver=("v108", "v108"), rdcc_nbytes=0) as file:
            yield file.id
    finally:
        if patient.error:
            raise patient.error


def write_attributes(owner: Any, values: Mapping[str, Any]) -> None:
    """Text is stored as UTF-8 of variable length, and bytes with their own length."""
    h5py = library()
    scalar = h5py.h5s.create(h5py.h5s.SCALAR)
    for name, value in values.items():
        array = np.asarray(value, h5py.string_dtype() if isinstance(value, str) else None)
        stored, held = _types(array.dtype)
        h5py.h5a.create(owner, name.encode(), stored, scalar).write(array, mtype=held)


def read_attribute(owner: Any, name: str) -> Any:
    """A number, or text as bytes. None if there is no such attribute."""
    h5a = library().h5a
    if not h5a.exists(owner, name.encode()):
        return None
    attribute = h5a.open(owner, name.encode())
    array = np.empty(attribute.shape, attribute.dtype)
    attribute.read(array)
    return array.item()


def create_table(
    owner: Any, name: str, dtype: np.dtype, rows: int, chunk_rows: int = 0, compact: bool = False
) -> Any:
    """A one-dimensional dataset: contiguous, compressed in chunks, or inside its own header."""
    h5py = library()
    options = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    options.set_obj_track_times(False)
    if compact:
        options.set_layout(h5py.h5d.COMPACT)
    elif chunk_rows:  # Every HDF5 reader has these filters, and deflate has a checksum.
        options.set_chunk((chunk_rows,))
        options.set_shuffle()
        options.set_deflate(1)
    space = h5py.h5s.create_simple((rows,))
    return h5py.h5d.create(owner, name.encode(), _types(dtype)[0], space, options)


def open_table(owner: Any, name: str) -> Any:
    return library().h5d.open(owner, name.encode())


def write_rows(table: Any, start: int, rows: NDArray[np.void]) -> None:
    table.write(*_spaces(table, start, len(rows)), rows, _types(rows.dtype)[1])


def read_rows(table: Any, dtype: np.dtype, start: int, count: int) -> NDArray[np.void]:
    rows = np.zeros(count, dtype)
    table.read(*_spaces(table, start, count), rows, _types(dtype)[1])
    return rows


def _spaces(table: Any, start: int, count: int) -> tuple[Any, Any]:
    in_file = table.get_space()
    in_file.select_hyperslab((start,), (count,))
    return library().h5s.create_simple((count,)), in_file


@cache
def _types(dtype: np.dtype) -> tuple[Any, Any]:
    """The HDF5 types of a value in the file and in memory."""
    h5t = library().h5t
    return h5t.py_create(dtype, logical=True), h5t.py_create(dtype)


class _PatientFile(io.RawIOBase):
    """Keeps a write error for later: HDF5 cannot close a file whose writes fail, and may crash."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self.error: OSError | None = None

    def write(self, content: Any) -> int:
        self._attempt(self._file.write, content)
        return len(content)

    def readinto(self, buffer: Any) -> int:
        return self._attempt(self._file.readinto, buffer)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._attempt(self._file.seek, offset, whence)

    def truncate(self, size: int | None = None) -> int:
        return self._attempt(self._file.truncate, size)

    def _attempt(self, action: Callable[..., int], *arguments: Any) -> int:
        if self.error is None:
            try:
                return action(*arguments)
            except OSError as error:
                self.error = error
        return 0

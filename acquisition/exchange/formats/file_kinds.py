"""Open a file of any kind as tables. Its first bytes tell the kind, since names often lie."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from ....learning import InputError, OnProgress
from ..options import ImportOptions, located
from .arrays import tables_in
from .asides import Asides, take_asides
from .delimited import SEPARATORS, read_table, tables_of
from .encodings import LARGEST_TYPED_FILE_BYTES, check_file, open_text
from .matlab import is_numpy, read_hdf5, read_matlab, read_numpy
from .planet import is_planet, read_planet, read_radio_mobile
from .table import MOST_ROWS, DataTable, check_size, listed
from .table_finder import NoTable, Row, find_head, table_of
from .touchstone import is_touchstone, read_touchstone
from .workbook import read_sheets

_HDF5 = b"\x89HDF\r\n\x1a\n"


@dataclass(frozen=True)
class OpenedFile:
    kind: str
    """Such as 'a workbook', for a sentence."""
    tables: list[DataTable]
    of_arrays: bool = False
    """Its tables were put together from variables, as the options chose them."""


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_source(path: Path, options: ImportOptions, progress: OnProgress) -> OpenedFile:
    """The tables of a file, or of the one sheet that the options name."""
    with path.open("rb") as file:
        start = file.read(520)
    if is_numpy(path):
        source = OpenedFile("a NumPy file", list(tables_in(read_numpy(path), options)), True)
    elif is_workbook(path):
        source = OpenedFile("a workbook", _sheets(path, options))
    elif _HDF5 in (start[:8], start[512:]):
        kind = "a MATLAB v7.3 file" if start.startswith(b"MATLAB") else "an HDF5 file"
        source = OpenedFile(kind, list(tables_in(read_hdf5(path), options)), True)
    elif start.startswith(b"MATLAB") or (path.suffix.lower() == ".mat" and b"\0" in start[:20]):
        source = OpenedFile("a MATLAB file", list(tables_in(read_matlab(path), options)), True)
    else:
        try:
            return _text(path, options, progress)
        except UnicodeError:
            raise InputError(f"it is not in the encoding {options.encoding}.") from None
    if not source.tables:
        raise InputError(
            "no table of numbers was found in it."
            + (" Save a MATLAB table with writetable." if "MATLAB" in source.kind else "")
        )
    if options.sheet is None:
        return source
    chosen = [table for table in source.tables if _is_named(table, options.sheet)]
    if not chosen:
        names = listed(table.name for table in source.tables if table.name) or "none"
        raise InputError(f"it has no sheet or variable '{options.sheet}'. It has {names}.")
    return replace(source, tables=chosen)


def _is_named(table: DataTable, sheet: str) -> bool:
    """A sheet of several tables gives each its name, and then the table's title."""
    return f"{table.name}, ".lower().startswith(f"{sheet}, ".lower())


def _sheets(path: Path, options: ImportOptions) -> list[DataTable]:
    tables = []
    for name, rows in read_sheets(path):
        try:
            head = find_head(rows)
            head = replace(head, decimal=options.decimal or head.decimal)
            body: list[Row] = list(rows[head.start :])
            asides: Asides = {}
            take_asides(body, head, 0, asides)
            tables += tables_of(table_of([*rows[: head.start], *body], head, name), head, asides)
        except NoTable:
            continue
        except InputError as error:
            raise located(error, f"sheet '{name}'") from None
    return tables


def _text(path: Path, options: ImportOptions, progress: OnProgress) -> OpenedFile:
    size = max(1, path.stat().st_size)
    if size > 2 * MOST_ROWS:  # Only so large a file can be past the limit, and counting is quick.
        with path.open("rb") as file:
            check_size(sum(part.count(b"\n") for part in iter(lambda: file.read(2**22), b"")), 1)
    with open_text(path, options.encoding) as stream:
        start = stream.read(16_384)
        stream.seek(0)
        if is_touchstone(start):
            check_file(path, LARGEST_TYPED_FILE_BYTES)
            return OpenedFile("a Touchstone file", [read_touchstone(stream.read())])
        if is_planet(start):
            table = read_planet(stream.read(LARGEST_TYPED_FILE_BYTES))
            return OpenedFile(
                "an MSI (Planet) pattern, of which the horizontal cut counts", [table]
            )
        tables, separator = read_table(
            stream,
            options.decimal,
            lambda: progress(os.lseek(stream.fileno(), 0, os.SEEK_CUR) / size),
        )
        kind = f"text with {SEPARATORS.get(separator, repr(separator))}"
        kind += " and decimal commas" if tables[0].decimal == "comma" else ""
        if not stream.encoding.startswith("utf"):
            kind += f", in the encoding {stream.encoding} (if names look wrong, set ‹encoding›)"
        if path.suffix.lower() == ".ant" and (pattern := read_radio_mobile(tables)):
            return OpenedFile("a Radio Mobile pattern, of which the azimuth cut counts", [pattern])
        return OpenedFile(kind, tables)

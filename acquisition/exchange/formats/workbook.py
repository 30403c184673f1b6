"""The sheets of a workbook, as rows of cells."""

import mmap
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

from ....learning import InputError
from .numbers import Cell

LARGEST_UNPACKED_BYTES = 2**30
MOST_CELLS = 40_000_000

_PASSWORD = "the workbook has a password. Save a copy without one."
_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>/]*>')
_COLUMN = re.compile(rb'<(?:\w+:)?c r="([A-Z]{2,3})\d+"[^>/]*>')


def read_sheets(path: Path) -> Iterator[tuple[str, list[list[Cell]]]]:
    """The name and rows of each sheet that is not hidden."""
    import python_calamine as calamine

    try:
        if zipfile.is_zipfile(path):
            _check_unpacked(path)
        with path.open("rb") as file, calamine.CalamineWorkbook.from_filelike(file) as book:
            for sheet in book.sheets_metadata:
                shown = sheet.visible == calamine.SheetVisibleEnum.Visible
                if shown and sheet.typ == calamine.SheetTypeEnum.WorkSheet:
                    rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                    yield sheet.name, [list(map(_cell, row)) for row in rows]
    except calamine.PasswordError:
        raise InputError(_PASSWORD) from None
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError) as error:
        if _is_encrypted(path):
            raise InputError(_PASSWORD) from None
        raise InputError(
            f"it is damaged, or is no workbook ({error}). Open it in Excel and save it as xlsx."
        ) from None


def _is_encrypted(path: Path) -> bool:
    """Office wraps a workbook that has a password in a container with a stream of this name."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return content.find("EncryptedPackage".encode("utf-16-le")) >= 0


def _check_unpacked(path: Path) -> None:
    """Refuse what would not fit in memory: a sheet is read as a full rectangle of cells."""
    with zipfile.ZipFile(path) as archive:
        size = sum(part.file_size for part in archive.infolist())
        if size > LARGEST_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to {size / 2**20:,.0f} MB, and the limit is"
                f" {LARGEST_UNPACKED_BYTES / 2**20:,.0f} MB. Save it as CSV, which may be larger."
            )
        for part in archive.infolist():
            if part.flag_bits & 1:
                raise InputError("the archive has a password. Unpack it first.")
            for name, extents in _EXTENTS.items():
                if re.fullmatch(name, part.filename):
                    with archive.open(part) as sheet:
                        _check_extents(extents(sheet))


def _check_extents(extents: list[tuple[int, int]]) -> None:
    for rows, columns in extents:
        if rows * columns > MOST_CELLS:
            raise InputError(
                f"a sheet reaches over {rows:,} rows and {columns:,} columns, and the limit is"
                f" {MOST_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV."
            )


def _xlsx_extents(sheet: IO[bytes]) -> list[tuple[int, int]]:
    rows, columns = 0, 26
    while chunk := sheet.read(2**22):
        columns = max([columns, *map(_column_number, set(_COLUMN.findall(chunk)))])
        last = _CELL.findall(chunk[-20_000:]) or _CELL.findall(chunk)
        rows = max([rows, *(int(row) for _, row in last[-1:])])
    return [(rows, columns)]


def _xlsb_extents(sheet: IO[bytes]) -> list[tuple[int, int]]:
    """Record 0 starts a row, and records 2 to 11 are filled cells. Each begins with its index."""

    def number() -> int:
        byte = (sheet.read(1) or b"\0")[0]
        return byte if byte < 128 else byte - 128 + 128 * number()

    row = rows = columns = 0
    while (kind := number()) + (length := number()):
        index = 1 + int.from_bytes(sheet.read(length)[:4], "little")
        row = index if kind == 0 else row
        if 2 <= kind <= 11:
            rows, columns = max(rows, row), max(columns, index)
    return [(rows, columns)]


def _ods_extents(content: IO[bytes]) -> list[tuple[int, int]]:
    """Rows and cells say how often they repeat, so a tiny file can reach very far."""
    extents = [(0, 0)]
    row = column = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        named = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        times = named.get("number-rows-repeated") or named.get("number-columns-repeated") or "1"
        times = int(times[:18]) if times.isdecimal() else 1
        if tag.endswith(":table"):
            row = 0
            extents.append((0, 0))
        elif tag.endswith(":table-row"):
            row, column = row + times, 0
        elif tag.endswith("table-cell"):
            column += times
            if any("value" in key or key == "formula" for key in named):
                extents[-1] = (row, max(column, extents[-1][1]))

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with suppress(expat.ExpatError):  # The reader will say whether it is damaged or encrypted.
        parser.ParseFile(content)
    return extents


_EXTENTS = {
    r".*worksheets/[^/]*\.xml": _xlsx_extents,
    r".*worksheets/sheet[^/]*\.bin": _xlsb_extents,
    r"content\.xml": _ods_extents,
}


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _cell(value: Any) -> Cell:
    if isinstance(value, str | float):
        return value
    # Dates become text, so that a number that Excel took for a date is refused, not misread.
    return float(value) if type(value) is int else str(value)

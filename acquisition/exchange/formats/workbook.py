"""The sheets of a workbook, as rows of cells."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ....learning import InputError
from .numbers import Cell

LARGEST_UNPACKED_BYTES = 2**30
MOST_CELLS = 40_000_000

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
        raise InputError("the workbook has a password. Save a copy without one.") from None
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError) as error:
        raise InputError(
            f"it is damaged, or is no workbook ({error}). Open it in Excel and save it as xlsx."
        ) from None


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
            if "worksheets/" in part.filename and part.filename.endswith(".xml"):
                _check_extent(archive, part)


def _check_extent(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> None:
    rows, columns = 0, 26
    with archive.open(part) as sheet:
        while chunk := sheet.read(2**22):
            columns = max([columns, *map(_column_number, set(_COLUMN.findall(chunk)))])
            last = _CELL.findall(chunk[-20_000:]) or _CELL.findall(chunk)
            rows = max([rows, *(int(row) for _, row in last[-1:])])
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"a sheet reaches over {rows:,} rows and {columns:,} columns, and the limit is"
            f" {MOST_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV."
        )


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

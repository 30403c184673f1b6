"""Exports as CSV and as a workbook."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np

from ....learning import InputError
from ....learning.model.binning import BINS
from ..layout.wide_tables import INTERPOLATED_BINS
from .contents import Columns, ExportData
from .csv_writer import byte_order_mark, csv_bytes, csv_cell, csv_line

MAKER = "beambook export"
_SHEET_ROWS = 1_048_575
_ROWS_AT_ONCE = 50_000


class _Interpolated(float):
    """A level that a sheet shows in grey italics."""


def write_csv(bundle: ExportData, file: BinaryIO) -> None:
    """Tidy: a row for each bin with a level, or for each sample."""
    if not len(bundle):
        file.write(path_loss_csv(bundle))
        return
    details = {name: cells for name, cells in bundle.locations.items() if name != "location"}
    file.write(byte_order_mark(str(bundle.locations)))
    for index, samples in enumerate(_long(bundle)):
        # Last, since scripts may rely on the places of the other columns.
        marks = samples.pop("interpolated", None)
        if not index:
            last = [] if marks is None else ["interpolated"]
            file.write(csv_line(["location", *samples, *details, *last]).encode())
        before = csv_cell(bundle.locations["location"][index]) + ","
        after = "," + csv_line(cells[index] for cells in details.values())
        for start in range(0, len(samples["azimuth_deg"]), _ROWS_AT_ONCE):
            cells = (_texts(values[start : start + _ROWS_AT_ONCE]) for values in samples.values())
            rows = map(",".join, zip(*cells, strict=True))
            if marks is None:
                text = before + (after + before).join(rows) + after
            else:
                ends = zip(rows, _texts(marks), strict=True)
                text = "".join(f"{before}{row}{after[:-1]},{mark}\n" for row, mark in ends)
            file.write(text.encode())


def path_loss_csv(bundle: ExportData) -> bytes:
    return csv_bytes(_rows(bundle.path_losses))


def write_workbook(bundle: ExportData, file: BinaryIO) -> None:
    """Patterns with a row for each location, as suits a chart, or samples with a row each."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    if sum(map(len, bundle.blocks or ())) > _SHEET_ROWS or len(bundle) > _SHEET_ROWS:
        raise InputError(
            f"A sheet holds {_SHEET_ROWS:,} rows, and this needs more. Export to .csv, .mat or .h5."
        )
    book = xlsxwriter.Workbook(file, {"constant_memory": True})
    book.set_properties({"comments": MAKER})
    if len(bundle) and bundle.blocks is None:
        _add_sheet(book, "patterns", _pattern_rows(bundle))
    elif len(bundle):
        _add_sheet(book, "samples", _sample_rows(bundle))
    if bundle.path_losses:
        _add_sheet(book, "path loss", _rows(bundle.path_losses))
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None  # The OSError behind it.


def _long(bundle: ExportData) -> Iterator[dict[str, np.ndarray]]:
    if bundle.blocks is not None:
        yield from bundle.samples()
        return
    for pattern_dbm, marks in zip(bundle.patterns_dbm, bundle.interpolated, strict=True):
        bins = np.flatnonzero(~np.isnan(pattern_dbm))
        yield {"azimuth_deg": bins, "power_dbm": pattern_dbm[bins], "interpolated": marks[bins]}


def _texts(values: np.ndarray) -> list[str]:
    if values.dtype == bool:
        return np.where(values, "true", "false").tolist()
    texts = list(map(repr, values.tolist()))
    for index in np.flatnonzero(np.isnan(values)):
        texts[index] = ""
    return texts


def _rows(columns: Columns) -> Iterator[Sequence[Any]]:
    yield list(columns)
    yield from zip(*columns.values(), strict=True)


def _pattern_rows(bundle: ExportData) -> Iterator[Sequence[Any]]:
    header, *places = _rows(bundle.locations)
    unit = "dB" if all(bundle.locations["relative"]) else "dBm"
    yield [*header, "unit", *(f"{azimuth}°" for azimuth in range(BINS)), INTERPOLATED_BINS]
    for place, levels, marks in zip(places, bundle.patterns_dbm, bundle.interpolated, strict=True):
        cells = [
            _Interpolated(v) if mark else v for v, mark in zip(levels.tolist(), marks, strict=True)
        ]
        edges = np.flatnonzero(np.diff(marks, prepend=False, append=False)).reshape(-1, 2)
        yield [*place, unit, *cells, " ".join(f"{low}..{end - 1}" for low, end in edges) or None]


def _sample_rows(bundle: ExportData) -> Iterator[Sequence[Any]]:
    header, *places = _rows(bundle.locations)
    for index, samples in enumerate(bundle.samples()):
        if not index:
            yield [header[0], *samples, *header[1:]]
        location, *details = places[index]
        for row in zip(*(values.tolist() for values in samples.values()), strict=True):
            yield [location, *row, *details]


def _add_sheet(book: Any, name: str, rows: Iterable[Sequence[Any]]) -> None:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True})
    # As Text, a name stays what it is even if someone edits its cell.
    text = book.add_format({"num_format": "@"})
    grey = book.add_format({"italic": True, "font_color": "#808080"})
    sheet.freeze_panes(1, 1)
    sheet.set_column(0, 0, 22)
    sheet.set_column(1, 16, 16)
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            if isinstance(value, str):
                _write_text(sheet, number, column, value, text if number else bold)
            elif isinstance(value, bool):
                sheet.write_boolean(number, column, value)
            elif value is not None and not math.isnan(value):
                sheet.write_number(
                    number, column, value, grey if isinstance(value, _Interpolated) else None
                )


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    # XlsxWriter passes a text in these marks into the sheet as markup, unescaped.
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "
    sheet.write_string(row, column, text, style)

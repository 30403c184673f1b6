"""Find the table in rows of cells: below any title or settings, above any totals."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, zip_longest

import numpy as np

from ....learning import InputError
from ..layout.headers import is_number, meaning, unit_named
from .numbers import Cell, decimal_mark, is_blank, read_cell
from .table import DataTable, check_size, column_of, text_of

Row = Sequence[Cell]

HEAD_ROWS = 400
"""The table must begin within this many rows."""

_AXES = ("azimuth", "angle", "time", "frequency", "distance", "loss")
_TOTALS = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|mittelwert|median|std ?dev"
    r"|min|max|minimum|maximum):?",
    re.IGNORECASE,
)
_ANGLE_NAME = re.compile(
    r"(?:(?:az|azi|azimuth|angle|ang|phi|theta|deg)[ _=:]*)?([-−+]?[\d.,]+(?:e[-+]?\d+)?)"
    r"[ _]*(?:°|º|deg|degrees)?",
    re.IGNORECASE,
)


class NoTable(InputError):
    """A text or a sheet without numbers."""


@dataclass(frozen=True)
class TableTop:
    """The top of a table."""

    headers: list[str]
    """Empty if the table has none."""
    start: int
    """The index of the first row of data."""
    preamble: dict[str, str]
    decimal: str | None


def table_of(rows: Sequence[Row], head: TableTop, name: str = "") -> DataTable:
    """The table of rows that are all in memory."""
    body = rows[head.start :]
    check_size(len(body), max(map(len, body), default=0))
    cells = list(zip_longest(*body, fillvalue=""))
    columns = tuple(
        column_of(header or "", column or [""] * len(body))
        for header, column in zip_longest(head.headers, cells)
    )
    return without_footer(DataTable(columns, name, head.preamble, head.start + 1, head.decimal))


def find_head(rows: Sequence[Row]) -> TableTop:
    """Where a table of numbers begins. A stray row taken for data is refused later, by number."""
    rows = rows[:HEAD_ROWS]
    for index, row in enumerate(rows):
        if _is_plain_header(row, rows[index + 1 : index + 3]):
            return head_at(rows, index)
    numbered = [_numbered(row) for row in rows]
    usual = _usual(numbered)
    start = numbered.index(usual)
    while start and _belongs_to_data(rows[start - 1], usual):
        start -= 1
    while not numbered[start]:
        start += 1
    header = _header_above(rows, start, usual)
    if header is None:
        return TableTop([], start, _settings(rows[:start]), _decimal(rows[start:]))
    return head_at(rows, header)


def head_at(rows: Sequence[Row], index: int) -> TableTop:
    """The head of a table whose header is known, with any row of units below it."""
    headers = [text_of(cell) for cell in rows[index]]
    headers[0] = headers[0].lstrip("#%! ") or headers[0]
    start = index + 1
    if start < len(rows) and _is_units(rows[start]):
        units = [text_of(cell).strip("()[]") for cell in rows[start]]
        headers = [
            f"{header} ({unit})".strip() if unit_named(unit) else header
            for header, unit in zip_longest(headers, units, fillvalue="")
        ]
        start += 1
    return TableTop(headers, start, _settings(rows[:index]), _decimal(rows[start:HEAD_ROWS]))


def angle_named(header: str) -> float | None:
    """The angle in a column's name such as '15', '15°' or 'az_15'."""
    found = _ANGLE_NAME.fullmatch(header)
    if not found or not is_number(found[1]):
        return None
    return read_cell(found[1], "comma" if "," in found[1] else "point")[0]


def without_footer(table: DataTable) -> DataTable:
    """Leave out what people and programs put below the data: totals and closing words."""
    end = len(table)
    while end and _is_footer(table, end - 1):
        end -= 1
    if end == len(table):
        return table
    return replace(table, columns=tuple(column.first(end) for column in table.columns))


def _is_footer(table: DataTable, row: int) -> bool:
    cells = [(column, text) for column in table.columns if (text := text_of(column.cell(row)))]
    if not cells:
        return True
    column, text = cells[0]
    if len(cells) == 1 and (text.startswith("```") or (column.is_numeric and text[0].isalpha())):
        return True
    if not _TOTALS.fullmatch(text) or {is_number(other) for _, other in cells[1:]} != {True}:
        return False
    # A location that happens to be called Max has more rows than one.
    return row > 0 and text_of(column.cell(row - 1)) != text


def _is_plain_header(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row names both an angle and a level, and has a number under the angle."""
    roles = [meaning(cell).role if isinstance(cell, str) else "" for cell in row[:40]]
    axes = [index for index, role in enumerate(roles) if role in ("azimuth", "angle")]
    if not axes or "level" not in roles or any(map(is_number, row)):
        return False
    return any(len(cells) > axes[0] and is_number(cells[axes[0]]) for cells in below)


def _numbered(row: Row) -> frozenset[int]:
    return frozenset(index for index, cell in enumerate(row[:400]) if is_number(cell))


def _usual(numbered: list[frozenset[int]]) -> frozenset[int]:
    """The columns that hold numbers in a typical row of data."""
    several = Counter(columns for columns in numbered if len(columns) > 1)
    single = Counter(columns for columns in numbered if len(columns) == 1)
    if not several and not single:
        raise NoTable("no table of numbers was found in it.")
    # Settings above a table have one number each, and may outnumber its rows.
    counts = several if several and (several.total() > 1 or single.total() < 3) else single
    return max(counts, key=lambda columns: (counts[columns], -numbered.index(columns)))


def _belongs_to_data(row: Row, usual: frozenset[int]) -> bool:
    if not any(map(text_of, row)):
        return True
    cells = [row[index] for index in usual if index < len(row)]
    if min(usual) == 0 and is_number(row[0]):
        return True  # No title or setting starts with a number, so this is data with a fault.
    return any(map(is_number, cells)) and all(is_number(c) or is_blank(c) for c in cells)


def _header_above(rows: Sequence[Row], start: int, usual: frozenset[int]) -> int | None:
    """The header's row, given the first that looks like data. The surest signs come first."""
    above = [index for index in reversed(range(start)) if any(map(text_of, rows[index]))]
    for passed, index in enumerate(above):
        axis = _axis_named(rows[index], usual, strictly=passed > 0)
        # Beyond the next few, the rows between must be data that only look unusual.
        if axis is not None and all(_has_number(rows[row], axis) for row in above[2:passed]):
            return index
    for index in [*reversed(above), start]:
        if len(rows[index]) > max(usual) and _is_row_of_angles(rows[index]):
            return index
    nearest = above[: 2 if above and _is_units(rows[above[0]]) else 1]
    return next((row for row in reversed(nearest) if _names_columns(rows[row], usual)), None)


def _has_number(row: Row, index: int) -> bool:
    return index < len(row) and (is_number(row[index]) or is_blank(row[index]))


def _is_row_of_angles(row: Row) -> bool:
    """Whether a row with numbers is a header: of angles, or of locations numbered in order."""
    texts = [text_of(cell) for cell in row]
    angles = np.array([angle for text in texts if (angle := angle_named(text)) is not None])
    steps = np.diff(angles)
    if len(steps) and meaning(texts[0]).role in ("azimuth", "angle"):
        return True
    if not len(steps) or not ((steps > 0).all() or (steps < 0).all()):
        return False
    if meaning(texts[0]).role == "location":
        return len(steps) > 1
    even = np.ptp(steps) <= 0.05 * abs(steps[0])
    return bool(even and len(steps) >= (3 if texts[0] else 2)) or (len(steps) > 6 and 0 in angles)


def _axis_named(row: Row, usual: frozenset[int], strictly: bool) -> int | None:
    """The column that makes a row a sure header. A row far above the data needs more signs."""
    texts = [text_of(cell) for cell in row]
    roles = [meaning(text).role for text in texts]
    axes = [index for index in usual if index < len(texts) and roles[index] in _AXES]
    if not axes or _is_units(row):
        return None
    if any(map(is_number, texts)) and (strictly or roles[axes[0]] not in ("azimuth", "angle")):
        return None  # A setting, such as "Frequency, 28e9".
    axis = min(axes, key=lambda index: _AXES.index(roles[index]))
    names_all = roles[axis] in ("azimuth", "angle") and _names_columns(row, usual)
    return axis if names_all or sum(map(bool, roles if strictly else texts)) > 1 else None


def _names_columns(row: Row, usual: frozenset[int]) -> bool:
    texts = [text_of(row[index]) for index in usual if index < len(row)]
    named = [text for text in texts if text and not is_number(text)]
    if len(usual) == 1 and sum(bool(text_of(cell)) for cell in row) > 1:
        return False  # A setting above a single column.
    return len(named) >= max(len(usual) - 1, min(len(usual), 2))


def _is_units(row: Row) -> bool:
    texts = [text for cell in row if not is_blank(text := text_of(cell).strip("()[]"))]
    units = sum(bool(unit_named(text)) for text in texts)
    return 2 * units > len(texts) and not any(map(is_number, texts))


def _settings(rows: Iterable[Row]) -> dict[str, str]:
    settings = {}
    for row in rows:
        texts = [text for cell in row if (text := text_of(cell))]
        if len(texts) == 1:
            texts = re.split("[:=]", texts[0], maxsplit=1)
        if texts:
            key = " ".join(re.findall(r"[^\W_]+", texts[0].lower()))
            settings[key] = " ".join(texts[1:]).strip()
    return settings


def _decimal(rows: Sequence[Row]) -> str | None:
    return decimal_mark(chain.from_iterable(row[:40] for row in rows))

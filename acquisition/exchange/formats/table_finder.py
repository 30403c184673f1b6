"""Find the table in rows of cells: below any title or settings, above any totals."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, chain, groupby, zip_longest

import numpy as np

from ....learning import InputError
from ..layout.headers import frequency_named, is_number, meaning, unit_named
from .numbers import Cell, decimal_mark, is_blank, read_cell
from .table import DataTable, check_size, column_of, listed, text_of

Row = Sequence[Cell]

HEAD_ROWS = 400
"""The table must begin within this many rows."""

_AXES = ("azimuth", "angle", "time", "frequency", "distance", "loss")
TOTALS = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|mittelwert|median|count"
    r"|std?\.? ?dev\.?|std|sd|standard deviation|variance|min|max|minimum|maximum):?",
    re.IGNORECASE,
)
_ANGLE_NAME = re.compile(
    r"(\D*?)[ _=:]*([-−+]?[\d.,]+(?:e[-+]?\d+)?)[ _]*(°|º|deg|degrees)?", re.IGNORECASE
)
_DESCRIBING = ("azimuth", "angle", "elevation", "frequency", "polarisation")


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
    above: Sequence[Row] = ()
    numbered: frozenset[int] = frozenset()
    """The columns that hold numbers. Empty for a typed list, in which any row is data."""
    header_rows: Sequence[Row] = ()
    """All of them, if several rows describe the columns."""

    @cached_property
    def has_numbers(self) -> bool:
        """Whether columns are named by numbers, as a wide table's are by their angles."""
        return any(map(is_number, self.headers))

    @cached_property
    def key(self) -> int | None:
        """The column whose number shows that a row is data: the angle's, or else the first."""
        named = (n for n, header in enumerate(self.headers) if meaning(header).role in _AXES[:2])
        named = (n for n in named if angle_named(self.headers[n]) is None)
        return next((n for n in named if n in self.numbered), min(self.numbered, default=None))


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
    rows = _to_end_of_first_table(rows[:HEAD_ROWS])
    head = _several_header_rows(rows) or _one_header_row(rows)
    found = [columns for row in rows[head.start :][:30] if (columns := _numbered(row))]
    return replace(head, numbered=_usual(found) if found else frozenset())


def _to_end_of_first_table(rows: Sequence[Row]) -> Sequence[Row]:
    """A longer table further down must not make the first pass for settings above it."""
    end = 0
    for is_data, run in groupby(rows, lambda row: len(row) > 1 and all(map(is_number, row[:2]))):
        end += (length := len(list(run)))
        if is_data and length > 3:
            return rows[:end]
    return rows


def _several_header_rows(rows: Sequence[Row]) -> TableTop | None:
    """Rows that each name a quantity and give its value for every column. One is azimuth."""

    def role(row: Row) -> str:
        cells = [cell for cell in row[1:] if text_of(cell)]
        if len(row) < 4 or len(cells) < 2 or is_number(row[0]):
            return ""
        if not any(map(is_number, cells)) and all(_is_level_or_phase(text_of(c)) for c in cells):
            return "levels"
        found = meaning(text_of(row[0])).role
        numeric = all(map(is_number, cells)) or found == "polarisation"
        return found if found in _DESCRIBING and numeric else ""

    start = 0
    for described, run in groupby(map(role, rows[:60]), bool):
        roles = list(run)
        end = start + len(roles)
        below = [row for row in rows[end : end + 2] if len(_numbered(row)) > 2]
        # Rows of data may start with such a word too, as at a location called 'Angle shop'.
        names = {re.sub(r"\d", "", text_of(row[0])) for row in rows[start:end] if row}
        if described and len(names) == len(roles) > 1 and {"azimuth", "angle"} & {*roles} and below:
            if "levels" in roles[:-1] or min(map(len, rows[start:end])) < len(below[0]) - 1:
                return None
            above = rows[:start]
            top = TableTop([], end, settings_in(above), _decimal(rows[start:]), above)
            return replace(top, header_rows=rows[start:end])
        start = end
    return None


def _is_level_or_phase(text: str) -> bool:
    return meaning(text).role in ("level", "other") or bool(unit_named(text))


def _one_header_row(rows: Sequence[Row]) -> TableTop:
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
        return TableTop([], start, settings_in(rows[:start]), _decimal(rows[start:]), rows[:start])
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
    if index and _names_index(rows[index], rows[index - 1]):
        index -= 1
        headers = [headers[0], *map(text_of, rows[index][1:])]
    named = _named_from_above(headers, rows[index - 1]) if index else None
    above = rows[: index - bool(named)]
    decimal = _decimal(rows[start:HEAD_ROWS])
    return TableTop(named or headers, start, settings_in(above), decimal, above)


def _names_index(row: Row, above: Row) -> bool:
    """pandas writes the name of its index in a row of its own, below the columns' names."""
    filled = [[bool(text_of(cell)) for cell in cells] for cells in (row, above)]
    rest = len(row) - 1
    return rest > 0 and filled == [[True] + [False] * rest, [False] + [True] * rest]


def _named_from_above(headers: list[str], above: Row) -> list[str] | None:
    """Columns that share a name are told apart by the row above, if it can do so."""
    counts = Counter(h for h in headers if h and meaning(h).role not in _AXES and not is_number(h))
    shared = {header for header, count in counts.items() if count > 1}
    levels = {h for h in shared if meaning(h).role == "level" or unit_named(h).startswith("dB")}
    # A merged cell has its text in its first column only.
    tops = accumulate([*map(text_of, above), *[""] * len(headers)], lambda a, b: b or a)
    named = []
    for header, top in zip(headers, tops, strict=False):
        if header not in shared:
            named.append(header)
        elif not top:
            return None
        elif levels == {header}:
            unit = [word for word in re.findall(r"[^\W_]+", header) if unit_named(word)]
            named.append(f"{top} ({unit[-1]})" if meaning(header).unit and unit else top)
        else:
            named.append(f"{top} {header}")
    new = [name for name, header in zip(named, headers, strict=True) if header in shared]
    return named if len(set(new)) == len(new) > 0 else None


def angle_named(header: str) -> float | None:
    """The angle in a column's name such as '15', '15°' or 'az_15'."""
    found = _ANGLE_NAME.fullmatch(header)
    if not found or not is_number(found[2]) or frequency_named(header):
        return None
    # θr and φi are angles with a subscript. A level is at an angle only if it says degrees.
    name = meaning(re.sub(r"^([θφϕ])\w{1,3}$", r"\1", found[1]))
    if found[1] and name.role not in _AXES[:2] and not (found[3] and name.role == "level"):
        return None
    return read_cell(found[2], "comma" if "," in found[2] else "point")[0]


def without_footer(table: DataTable) -> DataTable:
    """Leave out what people and programs put below the data: totals and closing words."""
    end = len(table)
    while end and _is_footer(table, end - 1):
        end -= 1
    if end == len(table):
        return table
    firsts = (text_of(table.columns[0].cell(row)) for row in range(end, len(table)))
    totals = [text for text in firsts if TOTALS.fullmatch(text)]
    return replace(
        table,
        columns=tuple(column.first(end) for column in table.columns),
        remarks=(f"Totals that were left out: {listed(totals)}.",) if totals else (),
    )


def _is_footer(table: DataTable, row: int) -> bool:
    cells = [(column, text) for column in table.columns if (text := text_of(column.cell(row)))]
    if not cells:
        return True
    column, text = cells[0]
    if len(cells) == 1 and (text.startswith("```") or (column.is_numeric and text[0].isalpha())):
        return True
    if not TOTALS.fullmatch(text) or {is_number(other) for _, other in cells[1:]} != {True}:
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
    if len(above) > 1 and _names_index(rows[above[0]], rows[above[0] - 1]):
        return above[0]
    for passed, index in enumerate(above):
        axis = _axis_named(rows[index], usual, strictly=passed > 0)
        # Beyond the next few, the rows between must be data that only look unusual.
        if axis is not None and all(_has_number(rows[row], axis) for row in above[2:passed]):
            return index
    # A setting with its one number looks like a row of data that is mostly empty.
    first = next((n for n in range(start, len(rows)) if len(_numbered(rows[n])) > 1), start)
    for index in [*reversed(above), first]:
        if len(rows[index]) > max(usual) and is_row_of_angles(rows[index]):
            return index
    nearest = above[: 2 if above and _is_units(rows[above[0]]) else 1]
    return next((row for row in reversed(nearest) if _names_columns(rows[row], usual)), None)


def _has_number(row: Row, index: int) -> bool:
    return index < len(row) and (is_number(row[index]) or is_blank(row[index]))


def is_row_of_angles(row: Row) -> bool:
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
    if texts[0].endswith(":") and not roles[0] and sum(map(bool, texts)) == 2:
        return None  # A setting, such as "Cut:, Azimuth".
    if any(map(is_number, texts)) and (strictly or roles[axes[0]] not in ("azimuth", "angle")):
        return None  # A setting, such as "Frequency, 28e9".
    axis = min(axes, key=lambda index: _AXES.index(roles[index]))
    names_all = roles[axis] in ("azimuth", "angle") and _names_columns(row, usual)
    return axis if names_all or sum(map(bool, roles if strictly else texts)) > 1 else None


def _names_columns(row: Row, usual: frozenset[int]) -> bool:
    texts = [text_of(row[index]) for index in usual if index < len(row)]
    named = [text for text in texts if text and (not is_number(text) or frequency_named(text))]
    if all(map(is_number, named)):
        return False
    if len(usual) == 1 and sum(bool(text_of(cell)) for cell in row) > 1:
        return False  # A setting above a single column.
    return len(named) >= max(len(usual) - 1, min(len(usual), 2))


def _is_units(row: Row) -> bool:
    texts = [text for cell in row if not is_blank(text := text_of(cell).strip("()[]"))]
    units = sum(bool(unit_named(text)) for text in texts)
    return 2 * units > len(texts) and not any(map(is_number, texts))


def settings_in(rows: Iterable[Row]) -> dict[str, str]:
    settings = {}
    for row in rows:
        texts = [text for cell in row if (text := text_of(cell))]
        if len(texts) == 1:
            texts = re.split("[:=]", texts[0], maxsplit=1)
        if len(texts) == 1 and not texts[0].isdigit() and frequency_named(texts[0].strip("#%! ")):
            texts = ["frequency", texts[0].strip("#%! ")]
        if texts:
            key = " ".join(re.findall(r"[^\W_]+", texts[0].lower()))
            settings[key] = " ".join(texts[1:]).strip()
    return settings


def _decimal(rows: Sequence[Row]) -> str | None:
    return decimal_mark(chain.from_iterable(row[:40] for row in rows))

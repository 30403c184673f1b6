"""A table as any kind of file gives it, before its columns are understood."""

import contextlib
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....learning import InputError
from ....learning.model.binning import Floats
from ..layout.headers import HeaderMeaning, is_number, meaning, unit_named
from ..options import Ambiguous, choices_of
from .encodings import tidy
from .numbers import AmbiguousNumber, Cell, decimal_mark, is_blank, read_cell

MOST_ROWS = 100_000_000
MOST_COLUMNS = 20_000


@dataclass(frozen=True, eq=False)
class Column:
    """Cells as they were written, each kept once, since most columns repeat a few values."""

    header: str
    cells: Sequence[Cell] | Floats
    codes: NDArray[np.integer[Any]] | None = None
    """The index into `cells` for each row. None if `cells` is an array with a number a row."""
    odd: Mapping[int, str] = field(default_factory=dict)
    """For such an array, the first rows whose cells were not numbers."""
    added: bool = False
    """It is no column of the file, but says what stands above each block of rows."""

    def __len__(self) -> int:
        return len(self.cells if self.codes is None else self.codes)

    @property
    def meaning(self) -> HeaderMeaning:
        return meaning(self.header)

    @cached_property
    def role(self) -> str:
        role = self.meaning.role
        if role in ("simulated", "relative") and self.is_numeric:
            # Beside 'Measured', these name levels.
            return (
                role if {text_of(c) for c in self.cells[:4]} <= {"0", "1", "0.0", "1.0", ""} else ""
            )
        return role

    @cached_property
    def is_numeric(self) -> bool:
        """Whether most cells that hold anything hold numbers."""
        if self.codes is None:
            return not np.isnan(np.asarray(self.cells)).all()
        written = [cell for cell in self.cells[:30] if not is_blank(cell)]
        return 2 * sum(map(is_number, written)) >= max(len(written), 1)

    @cached_property
    def is_empty(self) -> bool:
        return not (self.is_numeric if self.codes is None else any(map(text_of, self.cells)))

    @property
    def varies(self) -> bool:
        """Whether its rows hold different values. A blank is none."""
        if self.codes is None:
            values = np.asarray(self.cells)
            return bool(np.nanmin(values, initial=np.inf) < np.nanmax(values, initial=-np.inf))
        blanks = [code for code, cell in enumerate(self.cells[:100]) if cell == ""]
        codes = self.codes[self.codes != blanks[0]] if blanks else self.codes
        return len(codes) > 1 and bool((codes != codes[0]).any())

    def cell(self, row: int) -> Cell:
        if self.codes is None:
            return self.odd.get(row, float(self.cells[row]))
        return self.cells[int(self.codes[row])]

    def first(self, rows: int) -> "Column":
        """The column cut short."""
        if self.codes is not None:
            # Cells are in the order of their first rows, so those of the rows cut off come last.
            codes = self.codes[:rows]
            return replace(self, cells=self.cells[: int(codes.max(initial=0)) + 1], codes=codes)
        odd = {row: cell for row, cell in self.odd.items() if row < rows}
        return replace(self, cells=self.cells[:rows], odd=odd)

    def take(self, rows: NDArray[np.intp]) -> "Column":
        if self.codes is not None:
            return replace(self, codes=self.codes[rows])
        odd = {int(new): cell for old, cell in self.odd.items() for new in np.where(rows == old)[0]}
        return replace(self, cells=np.asarray(self.cells)[rows], odd=odd)

    def compact(self) -> "Column":
        """Without the cells that none of its rows has any more."""
        if self.codes is None:
            return self
        used, codes = np.unique(self.codes, return_inverse=True)
        cells = [self.cells[code] for code in used.tolist()]
        return replace(self, cells=cells, codes=codes.astype(self.codes.dtype))

    def texts(self) -> tuple[list[str], NDArray[np.integer[Any]]]:
        """The column's different texts, and the index of each row's."""
        if self.codes is None:
            values, codes = np.unique(np.asarray(self.cells), return_inverse=True)
            return [text_of(value) for value in values.tolist()], codes
        seen: dict[str, int] = {}
        merged = [seen.setdefault(text_of(cell), len(seen)) for cell in self.cells]
        return list(seen), np.array(merged, dtype=self.codes.dtype)[self.codes]


@dataclass(frozen=True, eq=False)
class DataTable:
    """Columns of one length."""

    columns: tuple[Column, ...]
    name: str = ""
    """The sheet or variable, where the file has them."""
    preamble: Mapping[str, str] = field(default_factory=dict)
    """The settings above the table, by their names in lower case."""
    first_line: int = 1
    decimal: str | None = None
    """The decimal mark, by the numbers of the whole table."""
    origins: NDArray[np.intp] | None = None
    """Which row of the file's table each row came from, once they are chosen or stacked."""
    remarks: tuple[str, ...] = ()
    """What the user should know of how it was read, in sentences."""

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def has_header(self) -> bool:
        return any(column.header and not column.added for column in self.columns)

    def title(self, column: Column) -> str:
        """What a user calls the column, and can give to a flag."""
        alike = sum(other.header == column.header for other in self.columns)
        return column.header if column.header and alike == 1 else self.number(column)

    def number(self, column: Column) -> str:
        """A column's place from 1, with a # if another column has that number for a name."""
        number = str(self.columns.index(column) + 1)
        return f"#{number}" if any(other.header == number for other in self.columns) else number

    def column(self, title: str) -> Column:
        """The column that a flag names."""
        wanted = tidy(title).lower()
        for column in self.columns:
            if column.header.lower() == wanted:
                return column
        for number, column in enumerate(self.columns, 1):
            if wanted in (str(number), f"#{number}", " ".join(column.meaning.words)):
                return column
        raise InputError(f"there is no column '{title}'. The columns are {self.titles()}.")

    def titles(self) -> str:
        """The columns, for a message."""
        return listed([self.title(column) for column in self.columns if not column.is_empty])

    def describe(self, column: Column) -> str:
        """A column and what it holds, to help someone choose."""
        try:
            values = self.numbers(column)[0]
        except InputError:
            return f"column {self.title(column)}, not all numbers"
        values = values[np.isfinite(values)]
        span = f"from {values.min():g} to {values.max():g}" if len(values) else "empty"
        return f"column {self.title(column)}, {span}"

    def refusal(self, column: Column, row: int, problem: object) -> InputError:
        return InputError(f"row {self.line(row)}, column '{self.title(column)}': {problem}")

    def line(self, row: int) -> int:
        """A row's number in the file."""
        return self.first_line + int(row if self.origins is None else self.origins[row])

    def take(self, rows: NDArray[np.intp]) -> "DataTable":
        """The given rows, in that order."""
        return replace(
            self,
            columns=tuple(column.take(rows) for column in self.columns),
            origins=rows if self.origins is None else self.origins[rows],
        )

    def only(self, kept: Sequence[Column]) -> "DataTable":
        """The table with its other columns emptied, so that each keeps its number."""
        nothing = np.broadcast_to(np.uint8(0), len(self))
        columns = (c if c in kept else Column("", [""], nothing) for c in self.columns)
        return replace(self, columns=tuple(columns))

    def numbers(self, column: Column) -> tuple[Floats, str]:
        """A column's numbers, NaN where it is blank, and the unit that it states, or ''."""
        values, unit = self.distinct_numbers(column)
        return (values if column.codes is None else values[column.codes]), unit

    def distinct_numbers(self, column: Column) -> tuple[Floats, str]:
        """The same for each of `column.cells`, which takes no memory for a long table."""
        if column.codes is None:
            for row, cell in column.odd.items():
                raise self.refusal(column, row, f"'{cell}' is not a number. Correct or empty it.")
            return np.asarray(column.cells, dtype=float), column.meaning.unit
        decimal = decimal_mark(column.cells[:30]) or self.decimal
        values, odd = plain_numbers(column.cells, decimal)
        unit = column.meaning.unit
        for index in odd:
            try:
                values[index], unit = _number_in(column.cells[index], decimal, unit)
            except AmbiguousNumber as error:
                marks = {"comma": "1,234 is a little over 1", "point": "1,234 is over a thousand"}
                raise Ambiguous(str(error), choices_of("decimal", marks)) from None
            except InputError as error:
                for row in np.flatnonzero(column.codes == index)[:1]:
                    raise self.refusal(column, int(row), error) from None
        return values, unit


def column_of(header: str, cells: Sequence[Cell]) -> Column:
    """A column from all of its cells."""
    distinct: dict[Cell, int] = {}
    codes = encode(cells, distinct)
    return Column(header, list(distinct), codes)


def text_of(cell: Cell) -> str:
    """A cell as text: 12, not 12.0."""
    if isinstance(cell, str):
        return tidy(cell)
    return "" if math.isnan(cell) else repr(float(cell) + 0.0).removesuffix(".0")


def listed(names: Iterable[str], most: int = 8) -> str:
    """Some names, quoted, for a message."""
    quoted = [f"'{name[:40]}'" for name in names]
    more = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more


def check_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS:
        raise InputError(
            f"the table is past the limit of {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns."
            " Split it into several files."
        )


def encode(cells: Sequence[Cell], distinct: dict[Cell, int]) -> NDArray[Any]:
    constant = len(cells) > 0 and cells[0] == cells[-1] and cells.count(cells[0]) == len(cells)
    for cell in cells[:1] if constant else dict.fromkeys(cells):
        distinct.setdefault(cell, len(distinct))
    kind = np.min_scalar_type(len(distinct))
    if constant:
        return np.full(len(cells), distinct[cells[0]], kind)
    return np.fromiter(map(distinct.__getitem__, cells), kind, len(cells))


def plain_numbers(cells: Sequence[Any] | Floats, decimal: str | None) -> tuple[Floats, list[int]]:
    """The quick way: the cells that float() reads rightly, and the indices of the others."""
    if decimal == "comma":
        # A point may mark thousands here, so it is made into something that float() refuses.
        cells = [c.replace(".", "!").replace(",", ".") if isinstance(c, str) else c for c in cells]
    with contextlib.suppress(ValueError, TypeError):
        if "_" not in "".join(cells):
            values = np.fromiter(map(float, cells), float, len(cells))
            return values, np.flatnonzero(np.isinf(values)).tolist()
    values = np.fromiter(map(_plain_number, cells), float, len(cells))
    odd = np.flatnonzero(~np.isfinite(values))
    values[odd] = np.nan
    return values, odd.tolist()


def _plain_number(cell: Cell) -> float:
    try:
        return math.nan if isinstance(cell, str) and "_" in cell else float(cell)
    except ValueError:
        return math.nan


def _number_in(cell: Cell, decimal: str | None, unit: str) -> tuple[float, str]:
    """A cell's number, and the column's unit, which the first cell that has one may give."""
    value, written = read_cell(cell, decimal)
    if written and (not unit_named(written) or unit not in ("", unit_named(written))):
        expected = f"in {unit}, like the rest of the column" if unit else "a number"
        raise InputError(f"'{text_of(cell)}' is not {expected}. Correct it.")
    return value, unit or unit_named(written)

"""Delimited text of any length, with any separator."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import TextIO

from ....learning import InputError
from ..layout.headers import SCALES, is_number, meaning, unit_named
from ..options import LEVEL_UNITS
from .arrow_chunks import add_plain_rows
from .asides import Asides, one_under_another, take_asides, widest_header
from .column_builder import ColumnBuilder
from .header_rows import unstacked
from .table import DataTable, check_size, text_of
from .table_finder import HEAD_ROWS, Row, TableTop, find_head, without_footer

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_CHUNK_CHARACTERS = 2**21
_SHORT_CHARACTERS = 2**20  # Python reads this much in the time that Arrow takes to load.
_LONGEST_LINE = 2**22
_QUOTED = re.compile(r'(?<![^\s;,|])"((?:[^"]|"")*+)"')
_WORD = re.compile(r'"([^"]*)"|((?:\s*\([^()]*\)|\s*\[[^][]*\]|\S)+)')


def read_table(
    stream: TextIO, decimal: str | None, step: Callable[[], None]
) -> tuple[list[DataTable], str]:
    """The tables of numbers in a text, and its separator. `step` is called after each chunk."""
    lines = _first_lines(stream)
    separator = find_separator(lines)
    rows = list(rows_in(lines, separator))
    head = find_head(rows)
    head = replace(head, decimal=decimal or head.decimal or implied_decimal(rows, separator))
    body = _Body(head, max(map(len, [head.headers, *rows[head.start : head.start + 20]])))
    body.add(list(rows[head.start :]))
    long = False
    for text in _chunks(stream):
        long = long or len(text) > _SHORT_CHARACTERS
        if not (long and add_plain_rows(body.builders, text, separator, head)):
            body.add(list(rows_in(io.StringIO(text), separator)))
        step()
    columns = tuple(builder.finish() for builder in body.builders)
    table = without_footer(DataTable(columns, "", head.preamble, head.start + 1, head.decimal))
    tables = tables_of(table, head, body.asides)
    for table in tables:
        check_width(table)
        if separator == " " and any(c.header and c.is_empty for c in table.columns[-1:]):
            raise InputError(
                "the header has more words than there are columns. Name each in one word."
            )
    return tables, separator


def tables_of(table: DataTable, head: TableTop, asides: Asides) -> list[DataTable]:
    """The tables in all the rows below a head, once the asides are taken out."""
    tables = one_under_another(table, head, asides)
    if head.header_rows and len(tables) > 1:
        raise InputError("a second table stands under the first. Save each in a file of its own.")
    return [unstacked(tables[0], list(head.header_rows))] if head.header_rows else tables


class _Body:
    """Gathers the rows below a head."""

    def __init__(self, head: TableTop, width: int) -> None:
        self._head = head
        self.builders: list[ColumnBuilder] = []
        self.asides: Asides = {}
        self._widen(width, 0)

    def add(self, rows: list[Row]) -> None:
        first, found = len(self.builders[0]), {}
        take_asides(rows, self._head, first, found)
        self.asides |= found
        self._widen(widest_header(list(found.values()), self._head), first)
        width = len(self.builders)
        for index, row in enumerate(rows):
            if len(row) != width:
                if any(map(text_of, row[width:])):
                    raise _too_many_cells(self._head.start + first + index + 1)
                rows[index] = [*row, *[""] * width][:width]
        columns = list(zip(*rows, strict=True)) or [()] * width
        for builder, cells in zip(self.builders, columns, strict=True):
            builder.add(cells)

    def _widen(self, width: int, rows: int) -> None:
        check_size(0, width)
        headers = [*self._head.headers, *[""] * width]
        for header in headers[len(self.builders) : width]:
            self.builders.append(ColumnBuilder(header, self._head.decimal))
            self.builders[-1].add([""] * rows)


def find_separator(lines: Sequence[str]) -> str:
    """The first separator, in the order of SEPARATORS, that makes a table of the lines."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)):
        return declared[1]
    unquoted = _QUOTED.sub(lambda cell: "0" if is_number(cell[1]) else "x", "".join(lines))
    written = [line for line in unquoted.split("\n") if line.strip() and "```" not in line]
    if not written:
        raise InputError("it is empty.")
    sample = written[len(written) // 2 :][-40:]
    words = [line.split()[:40] for line in sample]
    spaced = _mostly([len(w) > 1 and all(is_number(n) and n[-1] != "," for n in w) for w in words])
    # In "0,5 -31,4", and in single numbers under a level's name, commas are decimal marks.
    found, most = None, 0
    for separator in "\t;|" if spaced or _is_one_column(written) else "\t;|,":
        # An earlier one wins, unless it only stands inside names: '1 ; 2,-50.1,-60.2'.
        if (digits := _digits_freed(sample, separator)) > 2 * most:
            found, most = separator, digits
    if found or (not _is_one_column(written) and _digits_freed(sample, " ")):
        return found or " "
    if spaced or _is_one_column(written):
        return " " if spaced else "\t"
    return max("\t;,", key=lambda mark: sum(mark in line for line in written))


def _digits_freed(lines: Sequence[str], separator: str) -> int:
    """The characters in the numbers between a separator. 0 unless most lines have some."""
    rows = [line.split(separator, 40) for line in lines]
    counts = [sum(len(c.strip()) for c in row if is_number(c)) * (len(row) > 1) for row in rows]
    return sum(counts) if _mostly([count > 0 for count in counts]) else 0


def rows_in(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """The cells of each row."""
    if separator == " ":
        yield from map(_words, lines)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            if reader.line_num > line + 1:
                _check_quotes(row, separator)
            line = reader.line_num
            yield row
    except csv.Error:
        raise InputError('a cell is far too long, or a quote (") is never closed.') from None


def _check_quotes(row: list[str], separator: str) -> None:
    """A quote that is never closed would swallow the rows below it."""
    for cell in row:
        first, *lines = cell.split("\n")
        if any(is_number(part) for line in lines for part in line.split(separator)[1:]):
            raise InputError(f"the quote (\") before '{first[:40]}' is never closed. Correct it.")


def _words(line: str) -> list[str]:
    """Cells between spaces, where a unit stays with the number or the name before it."""
    cells: list[str] = []
    for quoted, bare in _WORD.findall(line.lstrip("#%!/> ")):
        if cells and (unit := unit_named(bare)) and _takes_unit(cells[-1], unit):
            cells[-1] += f" {bare}"
        else:
            cells.append(quoted or re.sub(r"(?<=\D),$", "", bare.strip()))  # Names may be a list.
    if cells and line.lstrip()[0] in "#%!/":
        cells[0] = f"#{cells[0]}"
    return cells


def _takes_unit(cell: str, unit: str) -> bool:
    if unit_named(cell) == unit and len(cell) > 1:
        return False  # A row of units.
    role = meaning(cell).role.replace("azimuth", "angle")
    level = role in ("level", "polarised") or cell.lower() in ("tot", "total")
    return is_number(cell) or unit in (LEVEL_UNITS if level else SCALES.get(role, ()))


def check_width(table: DataTable) -> None:
    """Refuse cells beyond the header: the cells before them are probably in the wrong column."""
    columns = [column for column in table.columns if not column.added]
    named = max((index for index, column in enumerate(columns) if column.header), default=-1)
    for column in columns[named + 1 :] if named >= 0 else ():
        if not column.is_empty:
            rows = (row for row in range(len(column)) if text_of(column.cell(row)))
            for row in islice(rows, 1):
                raise _too_many_cells(table.line(row))


def _too_many_cells(line: int) -> InputError:
    return InputError(
        f"row {line} has more cells than the table has columns. If a name or a number holds the"
        " separator, as 27,5 does between commas, put it in quotes or save with semicolons."
    )


def _mostly(flags: Sequence[bool]) -> bool:
    return 2 * sum(flags) > len(flags)


def _is_one_column(lines: Sequence[str]) -> bool:
    """Whether the lines are single numbers with decimal commas, under a level's name."""
    return (
        "," not in lines[0]
        and meaning(lines[0].strip()).role == "level"
        and all(map(is_number, lines[1:]))
    )


def implied_decimal(rows: Sequence[Sequence[str]], separator: str) -> str | None:
    """Programs write semicolons where the comma is the decimal mark."""
    commas = (cell for row in rows for cell in row if "," in cell and is_number(cell))
    return "comma" if separator == ";" and any(commas) else None


def _first_lines(stream: TextIO) -> list[str]:
    """The lines that the head is looked for in. They never end inside a quoted cell."""
    lines: list[str] = []
    quotes = characters = 0
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise InputError("its lines are too long for a table. Check that it is the right file.")
        lines.append(line.replace("\0", ""))
        quotes += line.count('"')
        characters += len(line)
        enough = len(lines) >= HEAD_ROWS or (characters > _CHUNK_CHARACTERS and len(lines) > 20)
        if (enough and quotes % 2 == 0) or len(lines) > 4 * HEAD_ROWS:
            break
    return lines


def _chunks(stream: TextIO) -> Iterator[str]:
    """The rest of the text in whole rows, a few megabytes at a time."""
    while text := stream.read(_CHUNK_CHARACTERS) + stream.readline(_LONGEST_LINE):
        for _ in range(HEAD_ROWS if '"' in text and text.count('"') % 2 else 0):
            text += (more := stream.readline(_LONGEST_LINE))  # A quoted cell holds a line break.
            if more.count('"') % 2:
                break
        yield text

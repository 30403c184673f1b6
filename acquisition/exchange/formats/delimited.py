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
from .column_builder import ColumnBuilder
from .table import DataTable, check_size
from .table_finder import HEAD_ROWS, TableTop, find_head, without_footer

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_CHUNK_CHARACTERS = 2**21
_SHORT_CHARACTERS = 2**20  # Python reads this much in the time that Arrow takes to load.
_LONGEST_LINE = 2**22
_QUOTED = re.compile(r'(?<![^\s;,|])"((?:[^"]|"")*+)"')
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]*[)\]])?)')


def read_table(
    stream: TextIO, decimal: str | None, step: Callable[[], None]
) -> tuple[DataTable, str]:
    """The table of numbers in a text, and its separator. `step` is called after each chunk."""
    lines = _first_lines(stream)
    separator = find_separator(lines)
    rows = list(rows_in(lines, separator))
    head = find_head(rows)
    head = replace(head, decimal=decimal or head.decimal or implied_decimal(rows, separator))
    width = max(map(len, [head.headers, *rows[head.start : head.start + 20]]))
    check_size(0, width)
    headers = head.headers + [""] * (width - len(head.headers))
    builders = [ColumnBuilder(header, head.decimal) for header in headers]
    _add_rows(builders, rows[head.start :], head)
    for text in _chunks(stream):
        if not (len(text) > _SHORT_CHARACTERS and add_plain_rows(builders, text, separator, head)):
            _add_rows(builders, list(rows_in(io.StringIO(text), separator)), head)
        step()
    columns = tuple(builder.finish() for builder in builders)
    table = without_footer(DataTable(columns, "", head.preamble, head.start + 1, head.decimal))
    check_width(table, head)
    if separator == " " and table.columns[-1].is_empty:
        raise InputError("the header has more words than there are columns. Name each in one word.")
    return table, separator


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
    for separator in "\t;|" if spaced or _is_one_column(written) else "\t;|, ":
        rows = [line.split(separator, 40) for line in sample]
        if _mostly([len(row) > 1 and any(map(is_number, row)) for row in rows]):
            return separator
    if spaced or _is_one_column(written):
        return " " if spaced else "\t"
    return next((mark for mark in "\t;," if any(mark in line for line in written)), "\t")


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
    for quoted, bare in _WORD.findall(line.lstrip("#%! ")):
        if cells and (unit := unit_named(bare)) and _takes_unit(cells[-1], unit):
            cells[-1] += f" {bare}"
        else:
            cells.append(quoted or bare)
    return cells


def _takes_unit(cell: str, unit: str) -> bool:
    role = meaning(cell).role.replace("azimuth", "angle")
    return is_number(cell) or unit in (LEVEL_UNITS if role == "level" else SCALES.get(role, ()))


def check_width(table: DataTable, head: TableTop) -> None:
    """Refuse cells beyond the header: the cells before them are probably in the wrong column."""
    named = max((index for index, header in enumerate(head.headers) if header), default=-1)
    for column in table.columns[named + 1 :] if named >= 0 else ():
        if not column.is_empty:
            rows = (row for row in range(len(column)) if str(column.cell(row)).strip())
            for row in islice(rows, 1):
                raise _too_many_cells(table.first_line + row)


def _too_many_cells(line: int) -> InputError:
    return InputError(
        f"row {line} has more cells than the table has columns. If a name or a number holds the"
        " separator, as 27,5 does between commas, put it in quotes or save with semicolons."
    )


def _mostly(flags: Sequence[bool]) -> bool:
    return 2 * sum(flags) > len(flags)


def _without_header(columns: Sequence[Sequence[str]], head: TableTop) -> Sequence[Sequence[str]]:
    """Blank the header where it comes again, as it does in files that were joined."""
    for index, name in enumerate(head.headers):
        if meaning(name).role == "location" and name in columns[index]:
            rows = [list(map(str.strip, row)) for row in zip(*columns, strict=True)]
            kept = ([""] * len(row) if row == head.headers else row for row in rows)
            return list(zip(*kept, strict=True))
    return columns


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


def _add_rows(builders: Sequence[ColumnBuilder], rows: list[list[str]], head: TableTop) -> None:
    width = len(builders)
    for index, row in enumerate(rows):
        if len(row) == width:
            continue
        if row and row[0].startswith("#") and not any(map(is_number, row[1:])):
            row = []  # A comment.
        if any(cell.strip() for cell in row[width:]):
            raise _too_many_cells(head.start + len(builders[0]) + index + 1)
        rows[index] = (row + [""] * width)[:width]
    columns = list(zip(*rows, strict=True)) or [()] * width
    for builder, cells in zip(builders, _without_header(columns, head), strict=True):
        builder.add(cells)

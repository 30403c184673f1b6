"""Rows among the data that are no data: titles, comments, totals, and further tables' headers.

They are taken out as a file is read. Afterwards they tell its tables and blocks apart.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, zip_longest

import numpy as np

from ..layout.headers import SCALES, is_beam, is_number, meaning, unit_named
from .numbers import Cell, unit_beside
from .table import Column, DataTable, listed, text_of
from .table_finder import TOTALS, Row, TableTop, head_at, is_row_of_angles, settings_in

Asides = dict[int, Row]
"""By the index of the row among the data."""

TITLE, TABLE, BLOCK = "title", "table", "block"
"""Names of the column that tells blocks apart: tables with titles, without, and doubtful ones."""
PART = "part"
"""The name of the column that tells blocks apart within such tables."""

PLAIN_NUMBER = re.compile(r"\s*[-+]?[\d.,]+(?:[eE][-+]?\d+)?\s*")
_COMMENTS = ("#", "%", "!", "//")
_SWEPT = ("azimuth", "angle", "elevation")
_SETTINGS = ("location", "frequency", "distance", "label")
# Under such titles, tables may be repeats or cuts at one location.
_DOUBTFUL = re.compile(
    r"(?<![a-z])(run|repeat|repetition|rep|sweep|scan|turn|pass|trial|take|try|page|continued|cont"
    r"|measurement|messung|lauf|again|before|after|cut|plane|vertical|horizontal|[hv]|co|cross|el"
    r"|elev|elevation|tilt|theta|phi|pol|polari[sz]ation|phase|noise|average|mean)(?![a-z])"
    r"|^[\d\W]{8,}$"
)


def take_asides(rows: list[Row], head: TableTop, first: int, asides: Asides) -> None:
    """Empty the rows that are no data, and add them to `asides`. `first` is the index of row 0."""
    key = head.key
    for index, row in enumerate(rows if key is not None else ()):
        cell = row[key or 0] if len(row) > (key or 0) else ""
        if not isinstance(cell, str) or PLAIN_NUMBER.fullmatch(cell):
            if not head.has_numbers or not _is_header(row, head):
                continue
        elif not _is_aside(row, rows[index + 1 : index + 6], head):
            continue
        for at in (index, *_totals_above(rows, index)):
            asides[first + at], rows[at] = rows[at], ()


def _totals_above(rows: Sequence[Row], index: int) -> Iterator[int]:
    for at in range(index - 1, 0, -1):
        name, before = (text_of(row[0]) if row else "" for row in (rows[at], rows[at - 1]))
        if not TOTALS.fullmatch(name) or name == before:
            return
        yield at


def _is_aside(row: Row, below: Sequence[Row], head: TableTop) -> bool:
    filled = {index: text for index, cell in enumerate(row) if (text := text_of(cell))}
    if not filled:
        return True
    start, text = next(iter(filled.items()))
    numbers = {index for index, text in filled.items() if is_number(text)}
    if len(filled) == 1 and unit_named(unit_beside(text) or "") in SCALES["frequency"]:
        return True
    if not numbers & head.numbered and len(numbers) < 2:
        # A location's name may stand on a row of its own, above its samples.
        named = start < len(head.headers) and meaning(head.headers[start]).role == "location"
        titled = head.has_numbers or any(_is_header(other, head) for other in below[:2])
        return not named or titled or len(filled) > 1 or text.startswith(_COMMENTS)
    if start != head.key or is_number(text):
        return _is_header(row, head)
    # Words where the angle belongs, and a number beside them: a setting, or a fault in the data.
    worded = text.startswith(_COMMENTS) or text.endswith((":", "=")) or TOTALS.fullmatch(text)
    return bool(worded or meaning(text).role) or any(_is_header(r, head) for r in below)


def _is_header(row: Row, head: TableTop) -> bool:
    headers = head.headers
    if head.has_numbers and any(map(is_number, row)):
        return len(row) > 2 and text_of(row[0]) == headers[0] and is_row_of_angles(row)
    texts = [text.lstrip("#%! ") for cell in row if (text := text_of(cell))]
    if texts and texts == [header for header in headers if header]:
        return True
    roles = [meaning(text).role or is_beam(text) for text in texts]
    named = any(role in _SWEPT for role in roles) or sum(map(bool, roles)) > 1
    if len(texts) > 3 and roles[0] and is_row_of_angles(["", *texts[1:]]):
        return True
    setting = "=" in texts or any(text[-1] in ":=" for text in texts[:1])
    return len(texts) > 1 and named and not any(map(is_number, texts)) and not setting


def widest_header(asides: Sequence[Row], head: TableTop) -> int:
    return max((len(row) for row in asides if _is_header(row, head)), default=0)


@dataclass(frozen=True)
class _Block:
    start: int
    headers: Sequence[str]
    headed: bool
    """A header of its own stands above it."""
    above: Sequence[Row]


def one_under_another(table: DataTable, head: TableTop, asides: Asides) -> list[DataTable]:
    """A table for each header. Blocks under one header stay one, with a column to part them."""
    blocks = _blocks(head, asides, len(table))
    skipped = (" ".join(_texts(row)) for row in asides.values() if not _is_header(row, head))
    if words := list(dict.fromkeys(text for text in skipped if re.search(r"\w", text))):
        table = replace(
            table, remarks=(*table.remarks, f"Rows that hold no samples: {listed(words, 3)}.")
        )
    if len(blocks) == 1:
        return [table]
    runs = [list(run) for _, run in groupby(blocks, _form)]
    if len(runs) == 1:
        return [_with_blocks(table, blocks)]
    tables = []
    ends = [run[0].start for run in runs[1:]] + [len(table)]
    for number, (run, end) in enumerate(zip(runs, ends, strict=True), 1):
        start, title = run[0].start, ", ".join(_title(run[0].above)[-1:])
        part = table.take(np.arange(start, end))
        columns = zip_longest(run[0].headers[: len(part.columns)], part.columns, fillvalue="")
        part = replace(
            part,
            columns=tuple(replace(c, header=h).compact() for h, c in columns),  # pyright: ignore
            name=", ".join(filter(None, (table.name, title[:80] or f"table {number}"))),
            preamble=settings_in(run[0].above),
        )
        tables.append(_with_blocks(part, [replace(b, start=b.start - start) for b in run]))
    return tables


def _form(block: _Block) -> tuple[list[str], list[str]]:
    """What blocks must share to be read as one table."""
    units = [value for key, value in settings_in(block.above).items() if "unit" in key]
    return [header for header in block.headers if header], units


def _blocks(head: TableTop, asides: Asides, length: int) -> list[_Block]:
    blocks = [_Block(0, head.headers, bool(head.headers), head.above)]
    indices = sorted(index for index in asides if index < length)
    double_spaced = 3 * len(indices) > length
    for _, run in groupby(enumerate(indices), lambda pair: pair[1] - pair[0]):
        at = [index for _, index in run]
        rows = [asides[index] for index in at]
        if at[0] == 0 and any(map(_texts, rows)):
            blocks[0] = replace(blocks[0], above=[*head.above, (), *rows])
        if at[0] == 0 or at[-1] == length - 1 or (double_spaced and not any(map(_texts, rows))):
            continue
        last = [n for n, row in enumerate(rows) if _texts(row)][-3:]
        found = next((n for n in last if _is_header(rows[n], head)), None)
        headers = blocks[-1].headers if found is None else head_at(rows, found).headers
        blocks.append(_Block(at[-1] + 1, headers, found is not None, rows[:found]))
    return blocks


def _texts(row: Sequence[Cell]) -> list[str]:
    return [text for cell in row if (text := text_of(cell))]


def _title(above: Sequence[Row]) -> list[str]:
    """The lines that stand together just above a block."""
    lines: list[str] = []
    for row in reversed(above):
        line = " ".join(_texts(row)).strip("#%!/*=-_: ")
        if TOTALS.fullmatch(next(iter(_texts(row)), "")) or (lines and not _texts(row)):
            break
        lines += [line] if line else []
    return lines[::-1]


def _with_blocks(table: DataTable, blocks: list[_Block]) -> DataTable:
    if len(blocks) == 1:
        return table
    headed = [block for block in blocks if block.headed]
    if 1 < len(headed) < len(blocks) and blocks[0].headed:
        # Empty rows and comments within the tables are a second, finer division.
        labels = [f"{PART} {number + 1}" for number in range(len(blocks))]
        return _with_columns(_with_blocks(table, headed), blocks, {PART: labels})
    titles = [_title(block.above) for block in blocks]
    # Above the first block stands the file's own title too.
    titles[0] = titles[0][-max(1, *map(len, titles[1:])) :]
    shared = set.intersection(*map(set, titles))
    labels = [", ".join(line for line in title if line not in shared)[:80] for title in titles]
    header = TABLE if all(block.headed for block in blocks) else BLOCK
    if any(_DOUBTFUL.search(line.lower()) for line in labels) or (shared and not any(labels)):
        header = BLOCK
    if all(labels) and len(set(labels)) == len(labels):
        header = TITLE if header == TABLE else header
    else:
        header = BLOCK if any(labels[1:]) else header
        labels = [f"{header} {n} {label}".strip() for n, label in enumerate(labels, 1)]
    return _with_columns(table, blocks, {header: labels, **_settings_by_block(table, blocks)})


def _with_columns(table: DataTable, blocks: list[_Block], added: dict[str, list[str]]) -> DataTable:
    lengths = [b - a for a, b in pairwise([*(block.start for block in blocks), len(table)])]
    codes = np.arange(len(blocks), dtype=np.min_scalar_type(len(blocks))).repeat(lengths)
    columns = (Column(name, cells, codes, added=True) for name, cells in added.items())
    return replace(table, columns=(*table.columns, *columns))


def _settings_by_block(table: DataTable, blocks: list[_Block]) -> dict[str, list[str]]:
    """The details, such as a frequency, that are stated above every block."""
    stated = [settings_in(block.above) for block in blocks]
    found = {}
    for key in stated[0]:
        role, cells = meaning(key).role, [settings.get(key, "") for settings in stated]
        readable = all(map(is_number, cells)) if role in SCALES else all(cells)
        if role in _SETTINGS and readable and all(c.role != role for c in table.columns):
            found[key] = cells
    return found

"""Short tables that people type or paste: lists of locations, and beams."""

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from ....learning import InputError
from ..layout.headers import HeaderMeaning, meaning
from ..options import located
from .delimited import check_width, find_separator, implied_decimal, rows_in
from .encodings import LARGEST_TYPED_FILE_BYTES, check_file, read_text
from .file_kinds import is_workbook
from .numbers import decimal_mark
from .table import DataTable, text_of
from .table_finder import HEAD_ROWS, Row, TableTop, head_at, table_of
from .workbook import read_sheets

IsHeader = Callable[[Sequence[HeaderMeaning]], bool]


def text_or_table(path: Path, is_header: IsHeader) -> str | DataTable:
    """A text file's text, or a workbook's table: the first with a header, or else the first."""
    check_file(path, LARGEST_TYPED_FILE_BYTES)
    if not is_workbook(path):
        return read_text(path)
    try:
        sheets = [rows for _, rows in read_sheets(path) if any(map(_filled, rows))]
        headed = (rows for rows in sheets if _header(rows, is_header) is not None)
        rows = next(headed, sheets[0] if sheets else [])
        return table_of(rows, _head(rows, is_header))
    except InputError as error:
        raise located(error, str(path)) from None


def parse_table(text: str, is_header: IsHeader, spaces: bool) -> DataTable:
    """The table in a text. `spaces` is whether those may separate its cells."""
    lines = io.StringIO(text.lstrip("\ufeff").replace("\0", ""), newline=None).readlines()
    separator = _separator(lines[:HEAD_ROWS], is_header, spaces)
    rows = [[] if _is_remark(row) else row for row in rows_in(lines, separator)]
    head = _head(rows, is_header)
    head = replace(head, decimal=head.decimal or implied_decimal(rows, separator))
    table = table_of(rows, head)
    check_width(table)
    return table


def _separator(lines: list[str], is_header: IsHeader, spaces: bool) -> str:
    """The one that makes the widest header. Under 'location' alone, a comma is part of a name."""
    widths = {}
    for separator in "\t;,|":
        rows = [next(rows_in([line], separator), []) for line in lines]
        if (index := _header(rows, is_header)) is not None:
            widths[separator] = len(rows[index])
    if widths:
        return max(widths, key=widths.__getitem__)
    found = "\t" if any("\t" in line.strip() for line in lines) else find_separator(lines)
    return found if spaces or found != " " else "\t"


def _header(rows: Sequence[Row], is_header: IsHeader) -> int | None:
    """The first header, unless one with more known columns follows, as it does after settings."""
    known = {}
    for index, row in enumerate(rows[:50]):
        meanings = [meaning(text) for cell in row if (text := text_of(cell))]
        if is_header(meanings):
            known[index] = sum(bool(item.role) for item in meanings)
    return max(known, key=known.__getitem__, default=None)


def _head(rows: Sequence[Row], is_header: IsHeader) -> TableTop:
    if not any(map(_filled, rows)):
        raise InputError("it is empty.")
    if (index := _header(rows, is_header)) is not None:
        return head_at(rows, index)
    return TableTop([], 0, {}, decimal_mark(cell for row in rows[:HEAD_ROWS] for cell in row))


def _filled(row: Row) -> bool:
    return any(map(text_of, row))


def _is_remark(row: Sequence[str]) -> bool:
    """A code fence from a chat, Excel's line that names the separator, or a comment."""
    start = row[0].strip().lower() if row else ""
    return start.startswith(("```", "sep=")) or (start.startswith("# ") and len(row) == 1)

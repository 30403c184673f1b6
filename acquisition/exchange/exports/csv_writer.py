"""Write CSV that Excel, other programs and beambook all read alike."""

import codecs
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

_MONTHS = "jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz]"
# What a spreadsheet would take for a formula, a number, a date, a time or a truth value.
_NOT_LEFT_ALONE = re.compile(
    rf"[=+\-@#'＝＋－＠].*|(?:true|false|wahr|falsch)"
    rf"|(?=.*\d)(?:[\d\W]|(?<=\d)[et](?=[-+\d])|[ap]m?$|(?:{_MONTHS})[a-z]*)+",
    re.IGNORECASE | re.DOTALL,
)
_PLAIN_WHOLE_NUMBER = re.compile(r"0|[1-9][0-9]{0,10}")


def csv_cell(value: Any) -> str:
    """A value as a cell. Text that Excel would change gets a tab in front, which keeps it text.

    Unlike an apostrophe the tab does not show, and readers drop it with other padding.
    """
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return "" if value is None or math.isnan(value) else repr(float(value)).removesuffix(".0")
    if _NOT_LEFT_ALONE.fullmatch(value.strip()) and not _PLAIN_WHOLE_NUMBER.fullmatch(value):
        value = "\t" + value
    # A semicolon is the separator where the comma is the decimal mark.
    return '"' + value.replace('"', '""') + '"' if re.search('[",;|\t\r\n]', value) else value


def csv_line(values: Iterable[Any]) -> str:
    return ",".join(map(csv_cell, values)) + "\n"


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    text = "".join(map(csv_line, rows))
    return byte_order_mark(text) + text.encode()


def byte_order_mark(text: str) -> bytes:
    """Excel needs one to show anything but ASCII, and other programs are better off without."""
    return b"" if text.isascii() else codecs.BOM_UTF8

"""Numbers as people write them: either decimal mark, any minus sign, a unit beside them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from ....learning import InputError
from .encodings import tidy

Cell = str | float

# Minus infinity is the logarithm of a reading of zero.
_BLANKS = frozenset(
    [
        "",
        "-",
        "--",
        "---",
        "?",
        "na",
        "n/a",
        "n.a.",
        "nan",
        "-nan",
        "-inf",
        "-infinity",
        "none",
        "null",
        "#n/a",
        "#nv",
    ]
)
_MINUS = str.maketrans("−–—‒‐º", "-----°")
_WRITTEN = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)(?P<power>[eE][-+]?\d+)?"
    r"(?P<minus>-?) ?(?P<unit>°|[^\W\d_]{1,10})?"
)
_GROUPED = r"[1-9]\d{0,2}(?:[ '’%s]\d{3})+"
_FORMS = {
    "point": re.compile(rf"(?:\d*|{_GROUPED % ','})(?:\.\d*)?"),
    "comma": re.compile(rf"(?:\d*|{_GROUPED % '.'})(?:,\d*)?"),
}


class AmbiguousNumber(InputError):
    """A number such as 1,234, with nothing to show whether the mark is a decimal one."""


def parse_number(text: str, decimal: str | None = None) -> float:
    """A typed number. '27,5' and '27.5' are both 27.5, and a single point is always decimal.

    '1,200' is refused, unless `decimal` names the decimal mark.
    """
    written = _written(text)
    marks = _possible_marks(written) if written and not written["unit"] else []
    if not written or not marks:
        raise InputError(f"'{text}' is not a number. Write it like 27.5 or 27,5.")
    if len(marks) == 1 or "," not in written["digits"]:
        return _value(written, marks[0])
    if not decimal:
        small, large = (f"{_value(written, mark):g}" for mark in ("comma", "point"))
        raise AmbiguousNumber(f"'{text}' can be read in two ways. Write {small} or {large}.")
    return _value(written, decimal)


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    if isinstance(cell, str):
        return tidy(cell).translate(_MINUS).lower() in _BLANKS
    return math.isnan(cell)


def read_cell(cell: Cell, decimal: str | None) -> tuple[float, str]:
    """A cell's number, NaN if it is blank, and the unit written beside it.

    `decimal` is the table's mark, if that is known. It settles only numbers like 1,234.
    """
    if not isinstance(cell, str):
        return cell, ""
    written = _written(cell)
    marks = _possible_marks(written) if written else []
    if not written or not marks:
        if is_blank(cell):
            return math.nan, ""
        raise InputError(f"'{tidy(cell)[:40]}' is not a number. Correct it, or empty the cell.")
    if len(marks) == 2 and not decimal and "," in written["digits"]:
        raise AmbiguousNumber(f"the comma in '{cell}' may be a decimal mark or may mark thousands.")
    return _value(written, decimal if decimal in marks else marks[0]), written["unit"] or ""


def unit_beside(cell: Cell) -> str | None:
    """What follows the number in a cell: '' if nothing does, None if there is no number."""
    if not isinstance(cell, str):
        return None if math.isnan(cell) else ""
    written = _written(cell)
    return (written["unit"] or "") if written and _possible_marks(written) else None


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """'point' or 'comma', by the numbers that can be read in only one way."""
    votes = {"point": 0, "comma": 0}
    for cell in cells:
        if isinstance(cell, str) and (written := _written(cell)):
            marks = _possible_marks(written)
            if len(marks) == 1:
                votes[marks[0]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _written(text: str) -> re.Match[str] | None:
    text = tidy(text)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_MINUS))
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]  # An accountant's minus.
    written = _WRITTEN.fullmatch(text) if len(text) < 64 else None
    if not written or (written["sign"] and written["minus"]):
        return None
    # With at most 64 digits before it, a smaller exponent cannot overflow.
    return written if not written["power"] or int(written["power"][1:]) < 240 else None


def _possible_marks(written: re.Match[str]) -> list[str]:
    digits = written["digits"]
    marks = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
    # Nothing that beambook reads is below −1000, and nobody groups a mantissa.
    if len(marks) == 2 and not digits.isdigit() and (written["sign"] == "-" or written["power"]):
        return ["comma" if "," in digits else "point"]
    return marks


def _value(written: re.Match[str], mark: str) -> float:
    digits = re.sub(r"[^\d.]" if mark == "point" else r"[^\d,]", "", written["digits"])
    value = float(digits.replace(",", ".") + (written["power"] or ""))
    return -value if "-" in (written["sign"], written["minus"]) else value

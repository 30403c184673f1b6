"""Sort a long table's rows into scans, and find what holds for each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....learning import InputError
from ....learning.model.binning import Floats, bin_of
from ..formats.numbers import read_cell
from ..formats.table import Column, DataTable, listed, text_of
from ..options import Ambiguous, Choice
from .headers import TAG_PREFIX, is_number
from .level_columns import is_index
from .location_columns import DetailColumn

Rows = slice | NDArray[np.intp]
Codes = NDArray[np.integer[Any]]

MOST_SCANS = 1_000_000
_SAME_FREQUENCY_HZ = 1e6
_NEVER_MIXED = ("elevation", "polarisation", "location", "angle")
_NEVER_CUTS = ("counter", "repeat", "other", "time", "unit", "level", "statistic")


@dataclass(frozen=True, eq=False)
class ScanRows:
    """The rows of one scan."""

    location: str
    rows: Rows


def rows_where(table: DataTable, condition: str) -> DataTable:
    """The rows that meet COLUMN=VALUE. 90 is the same as 90.0, and PH as ph."""
    title, _, wanted = condition.partition("=")
    column = table.column(title)
    texts, codes = column.texts()
    wanted_key = _comparable(wanted, "comma" if "," in wanted else "point")
    matches = np.array([_comparable(text, table.decimal) == wanted_key for text in texts])
    if not matches[codes].any():
        present = [texts[code] for code in np.unique(codes)]
        raise InputError(f"no row has {condition}. That column holds {listed(present, 40)}.")
    return table.take(np.flatnonzero(matches[codes]))


def named_rows(
    table: DataTable, column: Column, used: NDArray[np.bool_]
) -> tuple[list[str], Codes]:
    """The locations, and each row's. Blank cells, as merged ones are, take the name above."""
    names, codes = column.texts()
    if "" not in names or not (blank := codes == names.index(""))[used].any():
        return names, codes
    above = np.maximum.accumulate(np.where(blank, -1, np.arange(len(codes))))
    written_once = np.bincount(codes[~blank], minlength=1).max() == 1
    unnamed = blank & used & ((above < 0) | (not written_once))
    if unnamed.any():
        raise table.refusal(column, int(unnamed.argmax()), "the location has no name. Type it in.")
    return names, codes[above]


def frequency_bands(detail: DetailColumn) -> Codes:
    """A number for each row's frequency, the same for those that differ only by drift."""
    hertz = np.array([value or 0.0 for value in detail.values])
    order = np.argsort(hertz)
    bands = np.empty(len(hertz), np.min_scalar_type(len(hertz)))
    steps = np.diff(hertz[order], prepend=0)
    drifts = steps[steps < _SAME_FREQUENCY_HZ].sum() < 10 * _SAME_FREQUENCY_HZ  # Else it is swept.
    bands[order] = np.cumsum(steps >= _SAME_FREQUENCY_HZ if drifts else steps > 0)
    # A frequency given on a location's first row alone does not part that row from the others.
    return bands[detail.codes] if len(set(bands[hertz > 0])) > 1 else np.zeros_like(detail.codes)


def group_rows(keys: list[Codes], used: NDArray[np.bool_]) -> list[Rows]:
    """The used rows that agree in every key, in the order in which each group first appears."""
    rows = None if used.all() else np.flatnonzero(used)
    keys = keys if rows is None else [key[rows] for key in keys]
    starts = _run_starts(keys, int(used.sum()))
    firsts = np.array([key[starts[:-1]] for key in keys]).reshape(len(keys), len(starts) - 1)
    if keys and np.unique(firsts, axis=1).shape[1] < len(starts) - 1:
        order = np.lexsort(keys)
        rows = order if rows is None else rows[order]
        starts = _run_starts([key[order] for key in keys], len(order))
    if len(starts) > MOST_SCANS + 1:
        raise InputError(f"it holds more than the limit of {MOST_SCANS:,} scans. Split it.")
    if rows is None:
        return list(map(slice, starts[:-1].tolist(), starts[1:].tolist()))
    groups = np.split(rows, starts[1:-1])
    groups.sort(key=lambda group: group[0])
    return [*groups]


def values_by_group(
    table: DataTable, detail: DetailColumn, groups: list[ScanRows], degrees: Floats
) -> list[Any] | None:
    """A detail's one value in each group, or None if it merely varies from sample to sample.

    A detail that cuts a location into several scans is refused, or they would be averaged.
    """
    values = []
    for group in groups:
        codes = detail.codes[group.rows]
        if (codes == codes[0]).all():
            values.append(detail.values[codes[0]])
            continue
        found = list(dict.fromkeys(detail.values[code] for code in np.unique(codes)))
        found = [value for value in found if value is not None] or [None]
        if len(found) == 1 or detail.key == "frequency":
            values.append(found[0])
        elif detail.key == "notes":
            values.append("; ".join(map(str, found[:20])))
        elif detail.key == "distance" and max(found) <= 1.05 * min(found):  # pyright: ignore
            values.append(float(np.median(np.array(found))))  # The jitter of a GPS.
        elif _is_cut(detail, codes, degrees[group.rows]):
            raise which_cut(table, detail.column, group)
        else:
            return None
    return values


def _run_starts(keys: list[Codes], rows: int) -> NDArray[np.intp]:
    changes = np.zeros(rows + 1, bool)
    changes[[0, -1]] = True
    for key in keys:
        changes[1:-1] |= key[1:] != key[:-1]
    return np.flatnonzero(changes)


def _is_cut(detail: DetailColumn, codes: Codes, degrees: Floats) -> bool:
    role = detail.column.role
    if role in _NEVER_CUTS:
        return False
    if role in _NEVER_MIXED and _is_measured(detail.column, codes, degrees):
        return False
    if role in _NEVER_MIXED or not (detail.key.startswith(TAG_PREFIX) or role == "coordinate"):
        return True
    if not detail.column.is_numeric and 2 * (np.count_nonzero(np.diff(codes)) + 1) <= len(codes):
        return True  # Long runs of a few names.
    return covers_again(codes, degrees)


def _is_measured(column: Column, codes: Codes, degrees: Floats) -> bool:
    """Whether a column is one more reading along a single sweep: 'Pol V', 'EL 10', a phase."""
    words = column.meaning.words
    if is_index(column) and len(np.unique(codes)) == len(codes):
        return True
    aims = column.role in ("elevation", "location") and not any(map(str.isdigit, words))
    moves = min(np.count_nonzero(np.diff(codes)) + 1, len(np.unique(bin_of(degrees))))
    changing = len(np.unique(codes)) > 4 and bool(moves > 0.7 * len(codes))
    return column.is_numeric and not aims and changing


def covers_again(codes: Codes, degrees: Floats) -> bool:
    """Whether each value has its own scan: it covers many of the angles, and others do again."""
    bins = bin_of(degrees)
    pairs = len(np.unique(codes.astype(np.int64) * 360 + bins))
    directions, values = len(np.unique(bins)), len(np.unique(codes))
    return pairs > 1.4 * directions and pairs > 0.4 * directions * values


def which_cut(table: DataTable, column: Column, group: ScanRows) -> Ambiguous:
    title = table.title(column)
    texts, codes = column.texts()
    present, counts = np.unique(codes[group.rows], return_counts=True)
    found = {texts[code]: count for code, count in zip(present, counts, strict=True)}
    what = "blocks of rows" if column.added else f"different values in column '{title}'"
    return Ambiguous(
        f"the scan of '{group.location}' has {len(found):,} {what}"
        f" ({listed(found, 40)}), and a pattern is one scan of azimuth. Which is meant?",
        [
            *(
                Choice(f"only the rows with {text} ({count:,})", "where", f"{title}={text}")
                for text, count in list(found.items())[:1000]
            ),
            Choice("each is a location of its own", "split", title),
            Choice("they are repeats, or mean nothing: average them", "ignore", title),
        ],
    )


def _comparable(text: str, decimal: str | None) -> str | float:
    text = text_of(text)
    return read_cell(text, decimal or "comma")[0] if is_number(text) else text.lower()

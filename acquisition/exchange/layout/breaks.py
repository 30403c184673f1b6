"""Never average unasked across a break: a change in some column where the angles start again."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....learning import Floats, InputError
from ..formats.asides import BLOCK, PART, TABLE, TITLE
from ..formats.table import Column, DataTable
from .groups import Codes, ScanRows, covers_again, which_cut

# A drifting frequency and a count of turns belong to one scan.
_NO_MARKS = ("repeat", "frequency", "unit", "overload", "interpolated")


def with_restarts(table: DataTable) -> DataTable:
    """Number the blocks, if a counter starts again or a row has no angle where the angles do."""
    marking = [c for c in table.columns if c.role in ("counter", "time") and c.is_numeric]
    angle = next((c for c in table.columns if c.role in ("azimuth", "angle")), None)
    if angle is None or any(column.added for column in table.columns):
        return table
    with suppress(InputError):  # It is raised again if the column is needed.
        angles = table.distinct_numbers(angle)[0]
        if not marking and not np.isnan(angles).any():
            return table
        angles = table.numbers(angle)[0]
        marks = np.isnan(angles[:-1]) & (angles[1:] == angles[0])
        for values in (table.numbers(column)[0] for column in marking):
            falls = values[1:] < values[:-1]
            marks |= falls & (angles[1:] != angles[:-1]) & _counts_along(values, falls, angles)
        for turns in (c for c in table.columns if c.role == "repeat" and c.is_numeric):
            marks &= ~(np.diff(table.numbers(turns)[0]) > 0)
        if 0 < (count := int(marks.sum())) < len(table) / 3:
            codes = np.insert(marks.cumsum(dtype=np.min_scalar_type(count + 1)), 0, 0)
            blocks = Column(
                BLOCK, [f"{BLOCK} {n + 1}" for n in range(count + 1)], codes, added=True
            )
            return replace(table, columns=(*table.columns, blocks))
    return table


def _counts_along(values: Floats, falls: np.ndarray, angles: Floats) -> bool:
    """Whether a column rises as the angles move, and not only among the samples at one angle."""
    moves = angles[1:] != angles[:-1]
    return 3 * (falls & moves).sum() < ((values[1:] > values[:-1]) & moves).sum()


def further_tables(table: DataTable, groups: list[ScanRows], degrees: Floats) -> Column | None:
    """The column that parts tables one under another, if each is surely a scan of its own."""
    for column in table.columns:
        if column.added and column.header in (TITLE, TABLE):
            found = [(codes, degrees[group.rows]) for group, codes in _changing(column, groups)]
            sweeps = (_in_order(*pair) and _restarts(*pair).all() for pair in found)
            if found and (column.header == TITLE or all(sweeps)):
                return column
    return None


def check_breaks(
    table: DataTable, columns: list[Column], groups: list[ScanRows], degrees: Floats
) -> None:
    """Ask about the first column that marks several sweeps within a location."""
    for column in sorted(columns, key=lambda column: column.added):
        for group, codes in _changing(column, groups) if column.role not in _NO_MARKS else ():
            if _marks_sweeps(column, codes, degrees[group.rows]):
                raise which_cut(table, column, group)


def _changing(column: Column, groups: list[ScanRows]) -> Iterator[tuple[ScanRows, Codes]]:
    for group in groups if column.codes is not None else ():
        codes = column.codes[group.rows]  # pyright: ignore[reportOptionalSubscript]
        if (codes != codes[0]).any():
            yield group, codes


def _marks_sweeps(column: Column, codes: Codes, degrees: Floats) -> bool:
    words = set(column.meaning.words)
    if column.added and column.header in (TABLE, BLOCK, PART):
        # Titles such as 'rx 1' and 'rx 2' part sectors, even where one goes on from the other.
        forms = {re.sub(r"\d+", "", str(cell)).strip() for cell in column.cells}
        titled = len(forms) == 1 and forms != {column.header}
        return bool(_restarts(codes, degrees).any()) or (titled and _in_order(codes, degrees))
    # A detail that is given on the first row of each sweep alone marks their starts.
    if (blank := [n for n, cell in enumerate(column.cells[:100]) if cell == ""]) and 2 * np.sum(
        codes == blank[0]
    ) > len(codes):
        codes = codes[np.maximum.accumulate(np.where(codes == blank[0], 0, np.arange(len(codes))))]
    runs = np.count_nonzero(np.diff(codes)) + 1
    if 1 < runs <= len(codes) / 2 and _in_order(codes, degrees):
        return "id" in words or _restarts(codes, degrees).mean() >= 0.5
    may_name = column.role == "polarised" or words & {"no", "nr", "id"}
    return bool(may_name) and covers_again(codes, degrees)


def _in_order(codes: Codes, degrees: Floats) -> bool:
    """Whether the angles sweep while the column stays the same."""
    steps = np.diff(degrees)
    moves = (np.diff(codes) == 0) & (steps != 0)
    within = np.diff(np.cumsum(np.diff(codes) != 0)[moves]) == 0
    turning = np.diff(np.sign(steps[moves]))[within] != 0
    return moves.sum() > np.count_nonzero(np.diff(codes)) and turning.sum() <= 0.4 * len(turning)


def _restarts(codes: Codes, degrees: Floats) -> np.ndarray:
    """For each change of the column, whether the angles jump or turn back there."""
    steps, changes = np.diff(degrees), np.flatnonzero(np.diff(codes))
    moves = np.flatnonzero((np.diff(codes) == 0) & (steps != 0))
    if not len(moves):
        return np.zeros(len(changes), bool)
    nearest = np.searchsorted(moves, changes)
    before, after = (steps[moves[np.clip(nearest + n, 0, len(moves) - 1)]] for n in (-1, 0))
    onward = steps[changes] * np.sign(before) / np.median(abs(steps[moves]))
    # A wrap at 360° next to the change is no turn.
    turns = (before * after < 0) & (abs(before) < 180) & (abs(after) < 180)
    onward = np.where(abs(before) < 180, onward, -onward)
    return (onward < 0) | (onward > 3.5) | turns

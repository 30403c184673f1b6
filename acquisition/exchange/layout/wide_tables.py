"""Bring tables that stand side by side, and wide tables, to one shape: a row for each sample."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....learning import InputError
from ....learning.model.binning import Floats
from ..formats.table import Column, DataTable, listed, text_of
from ..formats.table_finder import angle_named
from ..options import Ambiguous, Choice, ImportOptions
from .beams import has_directions, may_count
from .headers import SCALES, beam_named, frequency_named, is_beam, meaning

BEAM, BEAM_OR_ANGLE = "beam", "along the top"
"""What the numbers along the top are called once they are a column, if not azimuth."""
INTERPOLATED_BINS = "interpolated_bins"
"""In an exported sheet, the bins of each row that were not measured: '1..9 11..19'."""
_SWEPT = ("azimuth", "angle", "elevation")


def side_by_side(table: DataTable) -> list[DataTable]:
    """Split a sheet that holds several tables, each with its own angles and its own levels."""
    columns = table.columns
    starts = [0]
    for index in range(2, len(columns) - 1):
        column, previous, first = columns[index], columns[index - 1], columns[starts[-1]]
        if column.role not in _SWEPT or first.role not in _SWEPT or index - starts[-1] < 2:
            continue
        levels_before = any(map(_may_be_levels, columns[starts[-1] + 1 : index]))
        apart = previous.is_empty or not previous.header or not previous.is_numeric
        repeats = columns[index + 1].role == "level" or column.role == first.role
        if levels_before and _may_be_levels(columns[index + 1]) and (apart or repeats):
            starts.append(index)
    if len(starts) == 1:
        return [table]
    added = tuple(column for column in columns if column.added)
    return [
        table.only(columns[start:end] + added) for start, end in pairwise([*starts, len(columns)])
    ]


def has_column_for_each_angle(table: DataTable, options: ImportOptions) -> bool:
    """Whether the numbers in the header are angles, rather than the names of locations."""
    stacked = _angle_columns(table)
    if len(stacked) < 2 or options.angle_column is not None or options.wide:
        return False
    sides = [c for c in table.columns if c not in stacked and c.is_numeric and not c.added]
    named = [column for column in sides if column.role in ("azimuth", "angle")]
    side = next(iter(named or [c for c in sides[:1] if c is table.columns[0]]), None)
    if beam_named(stacked[0].header) is not None:
        return not named  # Beside angles, they are each beam's pattern.
    if side is not None and is_beam(side.header) and may_count(_angles(stacked)):
        return False
    if side is None or options.location_column is not None:
        return True
    if side.role not in ("", "counter", "repeat", "azimuth", "angle"):
        return True
    top = _angles(stacked)
    steps = np.diff(top)
    numbered = np.ptp(steps) > 0.05 * abs(steps[0]) or (steps[0] == 1 and top.min() > 0)
    if named and (numbered or len(top) < 4):
        return False
    if not named and steps[0] != 1 and (np.diff(table.numbers(side)[0]) == 1).all():
        return True
    title = table.title(side)
    raise Ambiguous(
        "there are numbers both along the top and down the side. Which are the azimuths?",
        [
            Choice("those along the top; each row is a location", "location_column", title),
            Choice("those down the side; each column is a location", "angle_column", title),
        ],
    )


def stack_angles(table: DataTable, options: ImportOptions) -> DataTable:
    """From a row for each location and a column for each angle."""
    stacked = _angle_columns(table)
    others = [c for c in table.columns if c not in stacked and not c.is_empty]
    unit = ""
    if len(table) == 1 and others and (row := meaning(text_of(others[0].cell(0)))).role == "level":
        others, unit = others[1:] if others[0].role != "location" else others, row.unit
    elif options.location_column is None and not any(c.role == "location" for c in others):
        others = _with_names(table, others)
    top = _name_of_top(table, stacked, options)
    _check_row_of_angles(table, stacked, top)
    levels, stated = _levels(table, stacked)
    unit = stated or unit
    others = _without_interpolated(others, stacked, levels)
    angles = _angles(stacked).tolist()
    index = np.tile(np.arange(len(stacked), dtype=np.uint16), len(table))
    long = replace(table, columns=tuple(others)).take(np.arange(len(table)).repeat(len(stacked)))
    columns = (
        *long.columns,
        Column(top, angles, index),
        _level_column(levels.T, unit),
    )
    return replace(long, columns=columns)


def stack_locations(table: DataTable, angle: Column, stacked: list[Column]) -> DataTable:
    """From a row for each angle and a column for each location."""
    names = [_location_of(table, column) for column in stacked]
    if len(set(names)) < len(names):
        twice = dict.fromkeys(name for name in names if names.count(name) > 1)
        raise InputError(f"several columns are named {listed(twice)}. Give each its own name.")
    levels, unit = _levels(table, stacked)
    rows = np.tile(np.arange(len(table)), len(stacked))
    others = [c for c in table.columns if c is not angle and c not in stacked and not c.is_empty]
    long = replace(table, columns=(angle, *(c for c in others if c.role != "level"))).take(rows)
    columns = (
        Column("location", names, np.arange(len(names), dtype=np.uint16).repeat(len(table))),
        long.columns[0],
        _level_column(levels, unit),
        *long.columns[1:],
    )
    return replace(long, columns=columns)


def stack_frequencies(table: DataTable, angle: Column, stacked: list[Column]) -> DataTable:
    """From a column for each frequency. The other columns keep their places."""
    hertz = [frequency_named(column.header) or 0.0 for column in stacked]
    if len(set(hertz)) < len(hertz):
        raise InputError("several columns have the same frequency. Choose one with ‹level_column›.")
    levels, unit = _levels(table, stacked)
    unit = "" if unit in SCALES["frequency"] else unit
    kept = [c for c in table.columns if c is angle or not frequency_named(c.header)]
    long = table.only(kept).take(np.tile(np.arange(len(table)), len(stacked)))
    index = np.arange(len(stacked), dtype=np.uint16).repeat(len(table))
    level = _level_column(levels, unit)
    return replace(long, columns=(*long.columns, Column("frequency (Hz)", hertz, index), level))


def _level_column(levels: np.ndarray, unit: str) -> Column:
    written = "V" if unit == "amplitude" else unit
    return Column(f"level ({written})" if unit else "level", levels.ravel())


def _may_be_levels(column: Column) -> bool:
    return column.role in ("level", "") and bool(column.header) and column.is_numeric


def _without_interpolated(
    others: list[Column], stacked: list[Column], levels: np.ndarray
) -> list[Column]:
    """Empty the levels that an export lists as interpolated. Returns the other columns."""
    for column in (column for column in others if column.header == INTERPOLATED_BINS):
        angles = _angles(stacked)
        for row in range(len(column)):
            for low, high in re.findall(r"(\d+)(?:\.\.(\d+))?", text_of(column.cell(row))):
                levels[(angles >= int(low)) & (angles <= int(high or low)), row] = np.nan
    return [column for column in others if column.header != INTERPOLATED_BINS]


def _name_of_top(table: DataTable, stacked: list[Column], options: ImportOptions) -> str:
    if beam_named(stacked[0].header) is not None:
        return BEAM
    if any(re.search("[°º]|deg", column.header) for column in stacked):
        return "azimuth (deg)"
    corner = table.columns[0]
    if corner.role in _SWEPT[:2] or not re.match(r"[\d.,+−-]", stacked[0].header):
        return "azimuth"
    if is_beam(corner.header) and not corner.is_numeric:
        return BEAM
    return BEAM_OR_ANGLE if has_directions(options) or may_count(_angles(stacked)) else "azimuth"


def _check_row_of_angles(table: DataTable, stacked: list[Column], top: str) -> None:
    """Angles run one way, but for a wrap or two, and no column among them is without one."""
    steps = np.diff(_angles(stacked))
    if top == BEAM and len(set(_angles(stacked))) < len(stacked):
        raise InputError(
            f"several columns have the same beam number: {table.titles()}. Keep one for each beam."
        )
    if top != BEAM and min((steps > 0).sum(), (steps < 0).sum()) > 2:
        raise InputError(f"the header has numbers that are not angles in order: {table.titles()}.")
    first, last = table.columns.index(stacked[0]), table.columns.index(stacked[-1])
    for index, column in enumerate(table.columns[1:] if top != BEAM else (), 1):
        if column in stacked or not column.is_numeric or column.added:
            continue
        if first < index < last or (not column.role and (table.numbers(column)[0] < -1).all()):
            raise InputError(
                f"column '{table.title(column)}' is not named by an angle. Correct it."
            )


def _with_names(table: DataTable, others: list[Column]) -> list[Column]:
    """The first column names the rows, unless it is known as something else."""
    if any(
        column.role in ("elevation", "polarisation", "frequency", "time")
        for column in others
        if not column.added
    ):
        return others
    if (
        others
        and not others[0].added
        and others[0].role in ("", "counter", "level", "azimuth", "angle")
    ):
        return [replace(others[0], header="location"), *others[1:]]
    return (
        [Column("location", np.arange(1.0, len(table) + 1)), *others] if len(table) > 1 else others
    )


def _angle_columns(table: DataTable) -> list[Column]:
    """The columns that are named by a beam's number, or else by an angle."""
    beams = [column for column in table.columns if beam_named(column.header) is not None]
    if len(beams) > 1:
        return beams
    return [column for column in table.columns if angle_named(column.header) is not None]


def _angles(columns: list[Column]) -> Floats:
    named = angle_named if beam_named(columns[0].header) is None else beam_named
    return np.array([named(column.header) for column in columns], dtype=float)


def _levels(table: DataTable, columns: list[Column]) -> tuple[np.ndarray, str]:
    """Shape (columns, rows), and their one unit."""
    numbers = [table.numbers(column) for column in columns]
    units = {unit for _, unit in numbers} - {"", "deg"}
    if len(units) > 1:
        raise InputError(
            f"the columns of levels are in different units ({listed(sorted(units))})."
            " Choose one with ‹level_column›."
        )
    return np.array([values for values, _ in numbers]), units.pop() if units else ""


def _location_of(table: DataTable, column: Column) -> str:
    name = column.header
    if column.meaning.unit:
        name = re.sub(r"(?i)\s*[(\[][^(\[]*[)\]]$|[\s_/]+(dB\w*|mW)$", "", name)
    return name or f"column {table.number(column)}"

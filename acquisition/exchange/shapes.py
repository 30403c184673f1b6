"""Bring tables that stand side by side, and wide tables, to one shape: a row for each sample."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...learning import InputError
from .grid import angle_named
from .options import ImportOptions
from .table import Column, Table, listed

_SWEPT = ("azimuth", "angle", "elevation")


def side_by_side(table: Table) -> list[Table]:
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
    return [table.only(columns[start:end]) for start, end in pairwise([*starts, len(columns)])]


def angle_columns(table: Table) -> list[Column]:
    """The columns whose names are angles, in a table with a row for each location."""
    columns = [c for c in table.columns if c.header and angle_named(c.header) is not None]
    return columns if len(columns) > 1 else []


def stack_angles(table: Table, options: ImportOptions) -> Table:
    """From a row for each location and a column for each angle."""
    stacked = angle_columns(table)
    others = [c for c in table.columns if c not in stacked and not c.is_empty]
    if options.location_column is None and not any(c.role == "location" for c in others):
        others = [_names_of_rows(table, others), *others[1:]] if others else others
        if not others and len(table) > 1:
            others = [Column("location", np.arange(1.0, len(table) + 1))]
    levels, unit = _levels(table, stacked)
    in_degrees = any(re.search("[°º]|deg", column.header) for column in stacked)
    angles = [angle_named(column.header) or 0.0 for column in stacked]
    index = np.tile(np.arange(len(stacked), dtype=np.uint16), len(table))
    long = replace(table, columns=tuple(others)).take(np.arange(len(table)).repeat(len(stacked)))
    columns = (
        *long.columns,
        Column("azimuth (deg)" if in_degrees else "azimuth", angles, index),
        Column(f"level ({unit})" if unit else "level", levels.T.ravel()),
    )
    return replace(long, columns=columns)


def stack_locations(table: Table, angle: Column, stacked: list[Column]) -> Table:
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
        Column(f"level ({unit})" if unit else "level", levels.ravel()),
        *long.columns[1:],
    )
    return replace(long, columns=columns)


def _may_be_levels(column: Column) -> bool:
    return column.role in ("level", "") and bool(column.header) and column.is_numeric


def _names_of_rows(table: Table, others: list[Column]) -> Column:
    first = others[0]
    if first is not table.columns[0] or first.role not in ("", "counter", "level"):
        raise InputError(
            "the table has a column for each angle, but none that names the locations."
            " Name that column 'location', or give --location-column."
        )
    return replace(first, header="location")


def _levels(table: Table, columns: list[Column]) -> tuple[np.ndarray, str]:
    """Shape (columns, rows), and their one unit."""
    numbers = [table.numbers(column) for column in columns]
    units = {unit for _, unit in numbers} - {"", "deg"}
    if len(units) > 1:
        raise InputError(
            f"the columns of levels are in different units ({listed(sorted(units))})."
            " Choose one with --level-column."
        )
    return np.array([values for values, _ in numbers]), units.pop() if units else ""


def _location_of(table: Table, column: Column) -> str:
    name = column.header
    if column.meaning.unit:
        name = re.sub(r"(?i)\s*[(\[][^(\[]*[)\]]$|[\s_/]+(dB\w*|mW)$", "", name)
    return name or f"column {table.number(column)}"

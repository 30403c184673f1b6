"""Decide how a table is laid out, and which columns hold the angle and the location, or ask."""

from dataclasses import dataclass, replace

import numpy as np

from ..formats.numbers import Cell, is_blank, parse_number
from ..formats.table import Column, DataTable
from ..options import Ambiguous, Choice, ImportOptions
from .headers import SCALES, is_number, unit_named
from .level_columns import NotAScan, level_columns, mostly_negative
from .wide_tables import has_column_for_each_angle, stack_angles, stack_locations


class NoAngle(Ambiguous):
    """A table that does not name its angles, which is left out if another in the file does."""


@dataclass(frozen=True)
class SampleColumns:
    """A table with a row for each sample, and its main columns."""

    table: DataTable
    angle: Column
    """The angles, or the times of a trace."""
    level: Column
    location: Column | None
    in_time: bool
    summary: str
    """What was understood, in a sentence."""


def find_layout(table: DataTable, options: ImportOptions) -> SampleColumns:
    """Understand a table of levels against angle, long or wide."""
    if has_column_for_each_angle(table, options):
        long = stack_angles(table, options)
        location = location_column(long, options)
        summary = "Each row is a location, and each column an angle."
        return SampleColumns(long, long.columns[-2], long.columns[-1], location, False, summary)
    location = location_column(table, options)
    if not any(column.header for column in table.columns):
        table, location = _name_by_shape(table, location, options)
    angle, in_time = _angle_column(table, location, options)
    levels = level_columns(table, angle, location, options)
    axis = f"{'Times' if in_time else 'Angles'} are in column '{table.title(angle)}'"
    if len(levels) > 1:
        long = stack_locations(table, angle, levels)
        summary = f"{axis}, and {len(levels):,} columns are a location each."
        return SampleColumns(
            long, long.columns[1], long.columns[2], long.columns[0], in_time, summary
        )
    summary = f"{axis}, levels in '{table.title(levels[0])}'"
    summary += f", locations in '{table.title(location)}'." if location else "."
    return SampleColumns(table, angle, levels[0], location, in_time, summary)


def location_column(table: DataTable, options: ImportOptions) -> Column | None:
    """The column that names the locations, if there is one."""
    if options.location_column is not None:
        return table.column(options.location_column)
    taken = [table.column(name) for name in (options.angle_column, options.level_column) if name]
    named = [c for c in table.columns if c.role == "location" and c not in taken]
    return min(named, key=lambda column: "location" not in column.meaning.words, default=None)


def _name_by_shape(
    table: DataTable, location: Column | None, options: ImportOptions
) -> tuple[DataTable, Column | None]:
    """Without a header: an optional name, then a sweeping angle and one column of levels."""
    filled = [column for column in table.columns if not column.is_empty]
    numeric = [column for column in filled if column.is_numeric and column is not location]
    if location is None and options.angle_column is None and len(filled) > 2:
        names = filled[0].codes is not None and any(map(_is_name, filled[0].cells[:100]))
        location = filled[0] if names else None
    if len(numeric) == 1 and "sweep time" in table.preamble:
        sweep_s = _seconds(table.preamble["sweep time"])
        times = Column("time (s)", np.linspace(0, sweep_s, len(table)))
        return replace(table, columns=(*table.columns, times)), location
    return table, location


def _is_name(cell: Cell) -> bool:
    return not is_number(cell) and not is_blank(cell)


def _seconds(setting: str) -> float:
    number, _, unit = setting.partition(" ")
    return parse_number(number) * SCALES["time"].get(unit_named(unit), 1.0)


def _angle_column(
    table: DataTable, location: Column | None, options: ImportOptions
) -> tuple[Column, bool]:
    """The column that sweeps, and whether it is time."""
    if options.angle_column is not None:
        column = table.column(options.angle_column)
        return column, options.turn_time is not None
    numeric = [c for c in table.columns if c.is_numeric and c is not location]
    if location is not None and location.is_numeric and len(numeric) == 1:
        numeric.insert(0, location)  # "Position" may be the turntable's.
    if options.turn_time is not None and (times := [c for c in numeric if c.role == "time"]):
        return times[0], True
    for role in ("azimuth", "angle"):
        named = [c for c in table.columns if c.role == role and not c.is_empty]
        named = [column for column in named if column.is_numeric] or named
        swept = [column for column in named if column.varies]
        if len(swept) > 1:
            raise Ambiguous(*_which_angle(table, swept, "several columns hold angles"))
        # In spherical coordinates a scan of theta at one phi is a cut in elevation.
        if swept and len(named) > 1 and {"theta", "θ"} & set(swept[0].meaning.words):
            raise NoAngle(*_which_angle(table, swept, "it scans theta, which may be elevation"))
        if swept:
            return swept[0], False
        if named:
            raise NotAScan(f"the angle in '{table.title(named[0])}' never changes.")
    return _unnamed_axis(table, numeric, options)


def _unnamed_axis(
    table: DataTable, numeric: list[Column], options: ImportOptions
) -> tuple[Column, bool]:
    swept = {column.role: column for column in reversed(numeric) if column.varies}
    if len(numeric) < 2:
        raise NotAScan(
            "a scan needs a column of angles and a column of levels, and this table has"
            f" {table.titles() or 'no columns'}."
        )
    first = numeric[0]
    x_unit = _x_unit(table) or first.meaning.unit
    in_hertz = x_unit in SCALES["frequency"] or first.role == "frequency"
    if (in_hertz and first.varies) or (not first.header and _least(table, first) > 1e5):
        raise NotAScan(
            "this is a frequency trace: it holds level against frequency, not against azimuth."
            " Save a zero-span trace while the platform turns, and set ‹turn_time›."
        )
    if "time" in swept or x_unit in SCALES["time"]:
        return swept.get("time", first), True
    if "elevation" in swept:
        raise NotAScan(
            f"it scans elevation ('{table.title(swept['elevation'])}'), not azimuth. If that"
            " column is the azimuth after all, name it with ‹angle_column›."
        )
    if not any(column.header for column in numeric):
        sweeping = [column for column in numeric if _sweeps(table, column)]
        if not sweeping and _least(table, first) >= 0 and mostly_negative(table, numeric[1]):
            sweeping = [first]  # Angles in no order, but the levels can only be the others.
        if sweeping and sweeping[0] is first and (len(numeric) == 2 or len(sweeping) == 1):
            return first, options.turn_time is not None
        if len(sweeping) == 1 and len(numeric) == 2:
            return sweeping[0], options.turn_time is not None
    raise NoAngle(*_which_angle(table, numeric, "no column is named as an azimuth or an angle"))


def _x_unit(table: DataTable) -> str:
    """The unit of the x axis, as analysers state it above a trace."""
    stated = (table.preamble.get(key, "") for key in ("x axis units", "x unit", "x units"))
    return next(filter(None, map(unit_named, stated)), "")


def _least(table: DataTable, column: Column) -> float:
    return float(np.nanmin(table.numbers(column)[0]))


def _sweeps(table: DataTable, column: Column) -> bool:
    """Whether a column moves nearly always one way, as a turntable does and a level does not."""
    steps = np.diff(table.numbers(column)[0][:10_000])
    rising, falling = int((steps > 0).sum()), int((steps < 0).sum())
    return rising + falling > 1 and min(rising, falling) <= 0.2 * (rising + falling)


def _which_angle(table: DataTable, columns: list[Column], problem: str) -> tuple[str, list[Choice]]:
    return (
        f"{problem}. The columns are {table.titles()}. Which one, if any, is the azimuth?",
        [Choice(table.describe(c), "angle_column", table.title(c)) for c in columns],
    )

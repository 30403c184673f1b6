"""Decide how a table is laid out, and which columns hold the angle and the location, or ask."""

from dataclasses import dataclass, replace

import numpy as np

from ....learning import InputError
from ..formats.numbers import Cell, is_blank, parse_number
from ..formats.table import Column, DataTable
from ..options import ImportOptions
from .angle_column import angle_column
from .bare_levels import numbered
from .beams import (
    ask_directions,
    beam_columns,
    beam_numbers,
    directions_of,
    has_directions,
    may_count,
)
from .headers import COUNTS, MOST_DEGREES, SCALES, frequency_named, is_number, unit_named
from .level_columns import doubts_about_locations, level_columns
from .wide_tables import (
    BEAM,
    BEAM_OR_ANGLE,
    has_column_for_each_angle,
    stack_angles,
    stack_frequencies,
    stack_locations,
)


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
    beam: Column | None = None
    """The number of the radio's beam in each row."""


def find_layout(table: DataTable, options: ImportOptions) -> SampleColumns:
    """Understand a table of levels against angle, long or wide."""
    layout = _main_columns(numbered(table, options), options)
    table, axis = layout.table, layout.angle
    beams = beam_columns(table)
    if layout.in_time or (axis not in beams and not _may_count(table, axis, options)):
        if has_directions(options):
            raise InputError(
                "it has its own angles or times. Leave out ‹first_angle›, ‹angle_step› and"
                " ‹beam_directions›."
            )
        return replace(layout, beam=beams[0] if len(beams) == 1 else None)
    numbers = beam_numbers(table, axis)
    along_top = axis.header == BEAM_OR_ANGLE
    if not has_directions(options):
        where = "along the top" if along_top else f"in column '{table.title(axis)}'"
        raise ask_directions(numbers, where, axis in beams)
    of_beams = axis in beams or along_top or options.beam_directions is not None
    angle, said = directions_of(numbers, of_beams, options)
    return replace(
        layout,
        table=replace(table, columns=tuple(angle if c is axis else c for c in table.columns)),
        angle=angle,
        beam=Column(BEAM, numbers) if of_beams else None,
        summary=f"{layout.summary.replace('Angles are', 'Numbers are', 1)} {said}",
    )


def _may_count(table: DataTable, axis: Column, options: ImportOptions) -> bool:
    """Whether a column that is not named as an angle may number beams or samples."""
    named = axis.role in ("azimuth", "angle") and not COUNTS & {*axis.meaning.words}
    if options.angle_unit or (named and not _is_unlike_degrees(table, axis, options)):
        return False
    values, unit = table.numbers(axis)
    return not unit and (has_directions(options) or may_count(values))


def _is_unlike_degrees(table: DataTable, axis: Column, options: ImportOptions) -> bool:
    """Whether a step was given for angles that go round more than twice, as motor steps do."""
    stepped = options.angle_step is not None
    return stepped and bool((abs(table.numbers(axis)[0]) > MOST_DEGREES).any())


def _main_columns(table: DataTable, options: ImportOptions) -> SampleColumns:
    if has_column_for_each_angle(table, options):
        long = stack_angles(table, options)
        location = location_column(long, options)
        top = "an angle" if long.columns[-2].role else "a beam"
        top = "an angle" if options.angle_unit else top
        summary = f"Each row is a location, and each column {top}."
        return SampleColumns(long, long.columns[-2], long.columns[-1], location, False, summary)
    location = location_column(table, options)
    if not table.has_header:
        table, location = _name_by_shape(table, location, options)
    angle, in_time = angle_column(table, location, options)
    levels = level_columns(table, angle, location, options)
    axis = f"{'Times' if in_time else 'Angles'} are in column '{table.title(angle)}'"
    if not options.wide and all(frequency_named(column.header) for column in levels):
        long = stack_frequencies(table, angle, levels)
        summary = f"{axis}, and each column of levels is a frequency."
        location = location and long.columns[table.columns.index(location)]
        angle = long.columns[table.columns.index(angle)]
        return SampleColumns(long, angle, long.columns[-1], location, in_time, summary)
    if len(levels) > 1:
        long = stack_locations(table, angle, levels)
        summary = f"{axis}, and {len(levels):,} columns are a location each."
        summary += doubts_about_locations(levels)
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
    filled = [column for column in table.columns if not column.is_empty and not column.added]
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
    return parse_number(number, "comma") * SCALES["time"].get(unit_named(unit), 1.0)

"""Number the levels of a list or a matrix that has neither angles nor beam numbers."""

import re
from dataclasses import replace

import numpy as np

from ....learning import InputError
from ..formats.table import Column, DataTable
from ..options import Ambiguous, Choice, ImportOptions
from .angle_column import numbers_rows
from .beams import beam_columns, has_directions, numbers_by_position
from .level_columns import mostly_negative
from .wide_tables import has_column_for_each_angle


def numbered(table: DataTable, options: ImportOptions) -> DataTable:
    """Number a bare list or matrix of levels, once the options say that it is one."""
    if not (has_directions(options) or options.rows) or options.angle_column:
        return table
    numeric = [column for column in table.columns if column.is_numeric and not column.added]
    levels = [c for c in numeric if c.role in ("", "level") and not numbers_rows(table, c)]
    if not levels or beam_columns(table) or has_column_for_each_angle(table, options):
        return table
    if any(column.role in ("azimuth", "angle", "time") for column in numeric) and not options.rows:
        return table
    if options.rows or len(table) == 1:
        return _as_beams(table, levels, options)
    if len(levels) > 1 and not options.wide and options.level_column is None:
        rows, columns = f"{len(table):,} rows", f"{len(levels):,} columns"
        raise Ambiguous(
            f"it has {rows} and {columns} of numbers. Which are the locations?",
            [
                Choice(f"each of the {rows} is a location", "rows"),
                Choice(f"each of the {columns} is a location", "wide"),
                *(
                    Choice(f"only {table.describe(c)}", "level_column", table.title(c))
                    for c in levels[:8]
                ),
            ],
        )
    if any(numbers_rows(table, column) for column in numeric):
        return table
    if options.location_column or any(column.role == "location" for column in table.columns):
        raise InputError("it has locations, but no column of beam numbers. Add one, named 'beam'.")
    numbers = np.array(numbers_by_position(len(table), options), float)
    return replace(table, columns=(*table.columns, Column("sample", numbers)))


def _as_beams(table: DataTable, levels: list[Column], options: ImportOptions) -> DataTable:
    """Name each column of levels as a beam: by the number that its name ends in, or its place."""
    ends = {c: re.fullmatch(r"(\D*)(\d+)\D*", c.header) for c in levels}
    numbers = {column: int(found[2]) for column, found in ends.items() if found}
    if len({found[1] for found in ends.values() if found}) != 1 or len(numbers) < 3:
        if len({mostly_negative(table, column) for column in levels}) > 1:
            raise InputError("not all of its columns are levels. Leave some out with ‹ignore›.")
        numbers = dict(zip(levels, numbers_by_position(len(levels), options), strict=True))
    named = {c: f"beam {n} ({c.meaning.unit})".removesuffix(" ()") for c, n in numbers.items()}
    columns = (replace(c, header=named[c]) if c in named else c for c in table.columns)
    return replace(table, columns=tuple(columns))

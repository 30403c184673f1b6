"""Tables whose columns are described by several rows, such as elevation above azimuth."""

from dataclasses import replace
from itertools import accumulate

import numpy as np

from ..layout.headers import is_number, meaning, unit_named
from .table import Column, DataTable, column_of, text_of
from .table_finder import Row


def unstacked(table: DataTable, header_rows: list[Row]) -> DataTable:
    """A row for each level, and a column for each row of the header."""
    side, *body = (column for column in table.columns if not column.added)
    # A merged cell has its text in its first column only.
    rows = [[text_of(cell) for cell in row] + [""] * len(body) for row in header_rows]
    rows = [[row[0], *accumulate(row[1 : len(body) + 1], lambda a, b: b or a)] for row in rows]
    side_name, level_name = "row name" if side.is_numeric else "location", "level"
    kept = [n for n, column in enumerate(body, 1) if not column.is_empty]
    if levels := [n for n in kept if _names_levels(rows[-1][n])]:
        names, kept = rows.pop(), levels
        side_name, level_name = names[0] or side_name, names[kept[0]]
        if len({names[n] for n in kept}) > 1:
            rows.append(["quantity", *names[1:]])
            same_unit = len({meaning(names[n]).unit for n in kept}) == 1
            level_name = f"level ({meaning(level_name).unit})" if same_unit else "level"
    elif len(table) == 1 and _names_levels(text_of(side.cell(0))):
        side_name, level_name = "", text_of(side.cell(0))
    values = np.array([table.numbers(body[n - 1])[0] for n in kept])
    sides = [replace(side, header=side_name)] if side_name else [column_of("", [""] * len(table))]
    long = replace(table, columns=(*sides, *(c for c in table.columns if c.added)))
    long = long.take(np.arange(len(table)).repeat(len(kept)))
    across = np.tile(np.arange(len(kept)), len(table))
    described = (column_of(row[0], [row[n] for n in kept]).take(across) for row in rows)
    return replace(long, columns=(*long.columns, *described, Column(level_name, values.T.ravel())))


def _names_levels(text: str) -> bool:
    return not is_number(text) and (
        meaning(text).role == "level" or unit_named(text).startswith("dB")
    )

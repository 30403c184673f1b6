"""Lists of locations to visit, from a file or pasted from a spreadsheet."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ... import learning
from ...learning import InputError
from ..campaign import Place
from .formats.pasted_text import parse_table, text_or_table
from .formats.table import Column, DataTable, text_of
from .layout.headers import HeaderMeaning
from .layout.location_columns import details_in, is_label, place_of
from .layout.roles import location_column
from .options import Ambiguous, ImportOptions, located

MOST_PLACES = 100_000
_ASK_FOR_HEADER = "Put a row of names above the list: location, distance, heading, label, notes."


def read_places(path: str | os.PathLike[str]) -> list[Place]:
    """The locations in a text file or a workbook."""
    found = text_or_table(Path(path), _is_header)
    return _places(found, str(path))


def parse_places(text: str) -> list[Place]:
    """The locations in typed or pasted text, one a line. A header is needed for a heading."""
    return _places(text, "The list of locations") if text.strip() else []


def _is_header(names: Sequence[HeaderMeaning]) -> bool:
    # A location may well be called "Spot" or "Position", but not with numbers beside it.
    if any(name.words and name.words[0].isdigit() for name in names):
        return False
    roles = {name.role for name in names}
    return "location" in roles or (len(names) > 1 and bool(roles & {"distance", "heading"}))


def _places(found: str | DataTable, source: str) -> list[Place]:
    try:
        table = parse_table(found, _is_header, spaces=False) if isinstance(found, str) else found
        if len(table) > MOST_PLACES:
            raise InputError(f"it has more than the limit of {MOST_PLACES:,} rows.")
        if not len(table):
            raise InputError("it names no location.")
        return _rows(table if any(column.header for column in table.columns) else _headed(table))
    except Ambiguous as error:
        raise InputError(f"{source}: {error.question} Write it with a decimal point.") from None
    except InputError as error:
        raise located(error, source) from None


def _headed(table: DataTable) -> DataTable:
    """Without a header: the name, then a distance, a label or notes, told by their cells."""
    filled = [column for column in table.columns if not column.is_empty]
    names = {filled[0]: "location"} if filled else {}
    for column in filled[1:]:
        labels = all(is_label(text) for text in column.texts()[0] if text)
        name = "distance" if column.is_numeric else "label" if labels else "notes"
        if name in names.values():
            raise InputError(
                f"nothing tells what column {table.number(column)} is. {_ASK_FOR_HEADER}"
            )
        names[column] = name
    return replace(table, columns=tuple(replace(c, header=names.get(c, "")) for c in table.columns))


def _location(table: DataTable) -> Column:
    unknown = (c for c in table.columns if c.role in ("", "counter") and not c.is_empty)
    column = location_column(table, ImportOptions()) or min(
        unknown, key=lambda column: column.is_numeric, default=None
    )
    if column is None:
        raise InputError(f"no column names the locations. {_ASK_FOR_HEADER}")
    return column


def _rows(table: DataTable) -> list[Place]:
    location = _location(table)
    others = [c for c in table.columns if c is not location and c.header and not c.is_empty]
    details = details_in(table, others)
    for detail in details:
        if detail.column.role in ("heading", "bearing") and detail.key != detail.column.role:
            raise InputError(f"column '{detail.column.header}' must hold degrees, such as 90.")
        if detail.column.role in ("azimuth", "angle"):
            raise InputError(
                f"column '{detail.column.header}' holds angles of an unknown kind. Delete it, or"
                " name it 'heading' (of the platform's zero mark) or 'bearing' (to the base)."
            )
    places: dict[str, tuple[int, Place]] = {}
    for row in range(len(table)):
        values = {d.key: value for d in details if (value := d.at(row)) is not None}
        name = text_of(location.cell(row))
        if not name and not values:
            continue
        if (key := learning.place_of(name)) in places:
            raise InputError(
                f"'{name}' is in rows {places[key][0]} and {table.line(row)}. Rename one."
            )
        try:
            places[key] = table.line(row), place_of(name, values)
        except InputError as error:
            raise located(error, f"row {table.line(row)}") from None
    return [place for _, place in places.values()]

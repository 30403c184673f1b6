"""Lists of locations to visit, from a file or pasted from a spreadsheet."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from ... import learning
from ...learning import InputError
from ..campaign import Place, UnaimedPlace
from .formats.pasted_text import parse_table, text_or_table
from .formats.table import Column, DataTable, text_of
from .layout.headers import HeaderMeaning
from .layout.location_columns import details_in, is_label, place_of
from .layout.roles import location_column
from .options import Ambiguous, ImportOptions, located

MOST_PLACES = 100_000
_TYPED = "The list of locations"
_ASK_FOR_HEADER = "Put a row of names above the list: location, distance, heading, label, notes."


@dataclass(frozen=True)
class ListDraft:
    """A list as it is understood so far, for a user to look over."""

    roles: dict[int, str]
    """Without a header: what each column holds, by its index. Empty text is not known yet."""
    examples: dict[int, str]
    """A cell of each of those columns."""
    places: list[Place]
    """Those without a heading are UnaimedPlaces."""
    problem: str = ""


def draft_list(source: str | Path, roles: Mapping[int, str]) -> ListDraft:
    """Like `parse_places` and `read_places`, but no bare number is taken for a distance.

    `roles` are the user's answers: a column's name, such as "heading", or "ignore".
    """
    name = str(source) if isinstance(source, Path) else _TYPED
    found = text_or_table(source, _is_header) if isinstance(source, Path) else source
    known: dict[int, str] = {}
    examples: dict[int, str] = {}
    try:
        with _about(name):
            table = _table(found)
            if not table.has_header:
                known = {i: roles.get(i, role) for i, role in _evident_roles(table).items()}
                examples = {i: next(filter(None, table.columns[i].texts()[0]), "") for i in known}
                table = _named(table, known)
            return ListDraft(known, examples, _rows(table, UnaimedPlace))
    except InputError as error:
        return ListDraft(known, examples, [], str(error))


def read_places(path: str | os.PathLike[str]) -> list[Place]:
    """The locations in a text file or a workbook."""
    found = text_or_table(Path(path), _is_header)
    return _places(found, str(path))


def parse_places(text: str) -> list[Place]:
    """The locations in typed or pasted text, one a line. A header is needed for a heading."""
    return _places(text, _TYPED) if text.strip() else []


def _is_header(names: Sequence[HeaderMeaning]) -> bool:
    # A location may well be called "Spot" or "Position", but not with numbers beside it.
    if any(name.words and name.words[0].isdigit() for name in names):
        return False
    roles = {name.role for name in names}
    return "location" in roles or (len(names) > 1 and bool(roles & {"distance", "heading"}))


@contextmanager
def _about(source: str) -> Iterator[None]:
    try:
        yield
    except Ambiguous as error:
        raise InputError(f"{source}: {error.question} Write it with a decimal point.") from None
    except InputError as error:
        raise located(error, source) from None


def _places(found: str | DataTable, source: str) -> list[Place]:
    with _about(source):
        table = _table(found)
        return _rows(table if table.has_header else _headed(table))


def _table(found: str | DataTable) -> DataTable:
    table = parse_table(found, _is_header, spaces=False) if isinstance(found, str) else found
    if len(table) > MOST_PLACES:
        raise InputError(f"it has more than the limit of {MOST_PLACES:,} rows.")
    if not len(table):
        raise InputError("it names no location.")
    return table


def _evident_roles(table: DataTable) -> dict[int, str]:
    """Without a header: the name, then a label or notes. Numbers could be anything."""
    roles: dict[int, str] = {}
    for index, column in enumerate(table.columns):
        if not column.is_empty:
            labels = all(is_label(text) for text in column.texts()[0] if text)
            role = "" if column.is_numeric else "label" if labels else "notes"
            roles[index] = role if roles else "location"
    return roles


def _headed(table: DataTable) -> DataTable:
    """With nobody to ask, numbers are distances."""
    roles: dict[int, str] = {}
    for index, role in _evident_roles(table).items():
        if (role := role or "distance") in roles.values():
            raise InputError(f"nothing tells what column {index + 1} is. {_ASK_FOR_HEADER}")
        roles[index] = role
    return _named(table, roles)


def _named(table: DataTable, roles: Mapping[int, str]) -> DataTable:
    names: dict[int, str] = {}
    for index, role in roles.items():
        if not role:
            raise InputError(f"choose what column {index + 1} holds.")
        if role in names.values():
            raise InputError(f"two columns hold the {role}. Change column {index + 1}.")
        if role != "ignore":
            names[index] = role
    if "location" not in names.values():
        raise InputError("no column names the locations.")
    columns = (replace(c, header=names.get(i, "")) for i, c in enumerate(table.columns))
    return replace(table, columns=tuple(columns))


def _location(table: DataTable) -> Column:
    unknown = (c for c in table.columns if c.role in ("", "counter") and not c.is_empty)
    column = location_column(table, ImportOptions()) or min(
        unknown, key=lambda column: column.is_numeric, default=None
    )
    if column is None:
        raise InputError(f"no column names the locations. {_ASK_FOR_HEADER}")
    return column


def _rows(table: DataTable, without_heading: type[Place] = Place) -> list[Place]:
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
            place = place_of(name, values)
        except InputError as error:
            raise located(error, f"row {table.line(row)}") from None
        kind = Place if "heading" in values else without_heading
        places[key] = table.line(row), kind(**vars(place))
    return [place for _, place in places.values()]

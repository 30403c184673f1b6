"""The columns that describe a location: read from users' tables, and written to our own."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....learning import InputError
from ...campaign import FACTS, Place, ScanDetails, facts_of
from ...campaign.place import FURTHEST_M
from ..formats.numbers import is_blank
from ..formats.table import Column, DataTable, text_of
from .headers import SCALES, TAG_PREFIX, unit_named

Values = Mapping[str, Any]
"""What is known of one location, by role ('distance'), or by 'tag:NAME'."""

_ROLES = {name: name.partition("_")[0] for name in FACTS}
_QUANTITIES = {
    **{role: "distance" for name, role in _ROLES.items() if name.endswith("_m")},
    **{role: "angle" for name, role in _ROLES.items() if name.endswith("_deg")},
    "frequency": "frequency",
    "sector_start": "angle",
    "sector_end": "angle",
    "link_budget": None,
    "noise_floor": None,
}
_FLAGS = ("relative", "simulated", "overload", "interpolated")
_TEXTS = ("notes", "rotating_end", "reference")
_YES = {"true", "yes", "y", "1", "x", "wahr", "ja", "vrai", "oui"}
_NO = {"false", "no", "n", "0", "falsch", "nein", "faux", "non"}
_LABELS = {
    "los": "los",
    "lineofsight": "los",
    "nlos": "nlos",
    "nonlos": "nlos",
    "nonlineofsight": "nlos",
    "blocked": "nlos",
}


@dataclass(frozen=True, eq=False)
class DetailColumn:
    """A column of details, understood."""

    column: Column
    key: str
    values: list[Any]
    """Its different values; None for a blank."""
    codes: NDArray[np.integer[Any]]

    def at(self, row: int) -> Any:
        return self.values[self.codes[row]]


def details_in(table: DataTable, columns: Iterable[Column]) -> list[DetailColumn]:
    """Understand some columns. One that has no role of its own is a tag."""
    details: dict[str, DetailColumn] = {}
    columns = list(columns)
    position = _position(table, columns)
    for column in columns:
        detail = position.get(column) or _known(table, column)
        if detail is None or detail.key in details:
            texts, codes = column.texts()
            name = column.meaning.words[0] if column.role == "tag" else table.title(column).lower()
            detail = DetailColumn(
                column, TAG_PREFIX + name, [text or None for text in texts], codes
            )
        details[detail.key] = detail
    return list(details.values())


def place_of(location: str, values: Values) -> Place:
    tags = {k.removeprefix(TAG_PREFIX): v for k, v in values.items() if k.startswith(TAG_PREFIX)}
    facts = {name: values[role] for name, role in _ROLES.items() if role in values}
    if not {"x_m", "y_m"} <= facts.keys():  # Half a position is none.
        facts |= {"x_m": None, "y_m": None}
    return Place(location, **facts, notes=values.get("notes", ""), tags=tags)


def scan_details_of(location: str, values: Values) -> ScanDetails:
    relative = bool(values.get("relative"))
    sector = (values.get("sector_start"), values.get("sector_end"))
    return ScanDetails(
        place_of(location, values),
        frequency_hz=values.get("frequency"),
        simulated=bool(values.get("simulated")),
        relative=relative,
        link_budget_dbm=values.get("link_budget"),
        noise_floor_dbm=values.get("noise_floor"),
        sector_deg=None if sector[0] is None or sector[1] is None else (sector[0], sector[1]),
    )


def columns_of(details: ScanDetails) -> dict[str, Any]:
    """A scan's details under the names that exports give them. None is not known."""
    place = details.place
    start, end = details.sector_deg or (None, None)
    return {
        **dict.fromkeys(("distance_m", "label")),  # Scripts may rely on the order of columns.
        "frequency_hz": details.frequency_hz,
        "relative": bool(details.relative),
        "simulated": bool(details.simulated),
        **facts_of(place) | {"heading_deg": place.heading_deg or None},
        "link_budget_dbm": details.link_budget_dbm,
        "noise_floor_dbm": details.noise_floor_dbm,
        "sector_start_deg": start,
        "sector_end_deg": end,
        "notes": place.notes or None,
        **{TAG_PREFIX + name: value for name, value in place.tags.items()},
    }


def describe_position(details: Iterable[DetailColumn]) -> list[str]:
    """How the columns of coordinates were taken, if there are any."""
    keys = {detail.key for detail in details if _axis(detail.column)}
    if keys >= {"x", "y"}:
        return ["Positions were taken as east (x) and north (y) of the base station."]
    return [
        "The coordinates were kept as tags. A position needs x and y, east and north of the base "
        "station, that agree with any distance and bearing."
    ] * bool(keys)


def is_label(text: str) -> bool:
    """Whether a text says LoS or NLoS."""
    return _squeezed(text) in _LABELS


def _lines(text: str) -> str:
    return "\n".join(map(text_of, text.splitlines())).strip()


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_.-]", "", unicodedata.normalize("NFKC", text).lower())


def _known(table: DataTable, column: Column) -> DetailColumn | None:
    role = column.role
    if role in _QUANTITIES:
        return _quantity(table, column, role)
    if role == "notes" and column.codes is not None:
        notes = [_lines(cell) if isinstance(cell, str) else text_of(cell) for cell in column.cells]
        return DetailColumn(column, role, [note or None for note in notes], column.codes)
    if role not in (*_FLAGS, *_TEXTS, "label"):
        return None
    texts, codes = column.texts()
    if role in _TEXTS:
        return DetailColumn(column, role, [text.lower() or None for text in texts], codes)
    words = _flag_words(column)
    values = [words.get(_squeezed(text)) for text in texts]
    if column.meaning.words == ("label",) and not any(values):
        return None  # Labels of some other kind, such as "kitchen".
    for index, text in enumerate(texts):
        if values[index] is None and not is_blank(text) and (codes == index).any():
            allowed = "los or nlos" if role == "label" else "true or false"
            row = int(np.argmax(codes == index))
            raise table.refusal(column, row, f"'{text}' is not {allowed}. Correct or empty it.")
    return DetailColumn(column, role, values, codes)


def _axis(column: Column) -> str:
    words, unit = column.meaning.words, column.meaning.unit
    return words[0] if words in (("x",), ("y",)) and unit in SCALES["distance"] else ""


def _position(table: DataTable, columns: list[Column]) -> dict[Column, DetailColumn]:
    """The columns x and y, unless the table shows that they count from some other point."""
    axes = {_axis(column): column for column in columns if _axis(column)}
    if len(axes) < 2:
        return {}
    x, y = (_quantity(table, axes[axis], axis) for axis in "xy")
    given = {c.role: _known(table, c) for c in columns if c.role in ("distance", "bearing")}
    if not (x and y):
        return {}
    x_m, y_m, distance_m, bearing_deg = (
        np.array(d.values, float)[d.codes] if d else np.nan
        for d in (x, y, given.get("distance"), given.get("bearing"))
    )
    own_m = np.hypot(x_m, y_m)
    turn = np.radians(bearing_deg) - np.arctan2(-x_m, -y_m)
    slack_m = 0.5 + 0.05 * own_m  # Users round, and pace out.
    off = (np.abs(distance_m - own_m) > slack_m) | (2 * own_m * np.abs(np.sin(turn / 2)) > slack_m)
    return {} if (off | (own_m > FURTHEST_M / 2)).any() else {x.column: x, y.column: y}


def _flag_words(column: Column) -> dict[str, Any]:
    if column.role != "label":
        return dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
    if column.meaning.words in (("los",), ("line", "of", "sight")):
        return _LABELS | dict.fromkeys(_YES, "los") | dict.fromkeys(_NO, "nlos")
    return _LABELS


def _quantity(table: DataTable, column: Column, role: str) -> DetailColumn | None:
    if not column.is_numeric and not column.meaning.unit and column.role != "distance":
        return None  # Such as a heading of "north".
    numbers, unit = table.distinct_numbers(column)
    codes = column.codes
    if codes is None:
        numbers, codes = np.unique(numbers, return_inverse=True)
    if scales := SCALES.get(_QUANTITIES[role] or ""):
        unit = unit or _unit_in_another_column(table, column, scales)
        if unit and unit not in scales:
            raise InputError(f"column '{table.title(column)}' cannot be in {unit}.")
        numbers = numbers * scales.get(unit, 1.0)
    if column.role == "frequency" and not unit and (numbers < 1e6).any():
        return None  # 28 or 28000: the unit is anyone's guess, so it stays as it was written.
    values = [None if math.isnan(number) else number for number in numbers.tolist()]
    return DetailColumn(column, role, values, codes)


def _unit_in_another_column(table: DataTable, column: Column, scales: Mapping[str, float]) -> str:
    """Some logs follow a quantity with a column that holds its unit."""
    for other in table.columns[table.columns.index(column) + 1 :][:1]:
        units = (
            {unit_named(text) for text in other.texts()[0] if text} if other.role == "unit" else ()
        )
        if len(units) > 1:
            raise InputError(f"column '{table.title(column)}' is in several units. Use one.")
        return next((unit for unit in units if unit in scales), "")
    return ""

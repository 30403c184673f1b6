"""Codebook files: JSON, which holds everything, and CSV, which holds the beams."""

import json
import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...learning import Beam, Codebook, InputError
from ..campaign.settings import check_frame
from ..campaign.store.files import write_atomically
from .exports.csv_writer import csv_bytes
from .formats.pasted_text import parse_table, text_or_table
from .formats.table import Column, DataTable, text_of
from .layout.headers import SCALES, HeaderMeaning
from .layout.location_columns import details_in
from .options import Ambiguous, located

_DIRECTIONS = ("azimuth", "angle", "bearing")
_SETTINGS = {"gamma": "gamma_db", "target": "target", "confidence": "confidence"}


def read_codebook(path: str | os.PathLike[str]) -> Codebook:
    """A codebook from its JSON file, or from a table of direction_deg and width_deg."""
    found = text_or_table(Path(path), _is_header)
    try:
        if isinstance(found, DataTable):
            return _from_table(found)
        if found.lstrip().startswith("{") or Path(path).suffix.lower() == ".json":
            return Codebook.from_dict(_json(found))
        return _from_table(parse_table(found, _is_header, spaces=True))
    except Ambiguous as error:
        raise InputError(f"{path}: {error.question} Write it with a decimal point.") from None
    except InputError as error:
        raise located(error, str(path)) from None


def write_codebook(codebook: Codebook, path: str | os.PathLike[str]) -> None:
    """Write a codebook: as CSV if the name ends in .csv, and otherwise as JSON."""
    path = Path(path)
    if path.suffix.lower() == ".csv":
        if codebook.radio:
            raise radio_needs_json(path)
        if codebook.infers:
            raise InputError(
                "This codebook infers its beam, and a CSV cannot hold that rule. Its probes alone "
                f"would not meet the target. Save it as {path.stem}.json."
            )
        content = csv_bytes(_rows(codebook))
    else:
        text = json.dumps(codebook.to_dict(), indent=2, allow_nan=False)
        content = f"{text}\n".encode("ascii")
    write_atomically(path, content)


def radio_needs_json(path: Path) -> InputError:
    return InputError(
        f"A radio's codebook is saved as {path.stem}.json. Then write the table that the radio "
        "loads with ‹export()›."
    )


def _rows(codebook: Codebook) -> list[list[Any]]:
    """The beams, and beside them whatever a plain list of beams would not be taken to have."""
    plain = Codebook(codebook.beams)
    kept = ("gamma_db", "target", "confidence", "rotating_end", "reference", "simulated")
    extra = {key: value for key in kept if (value := getattr(codebook, key)) != getattr(plain, key)}
    names = ["reference_direction" if key == "reference" else key for key in extra]
    classes = {"": codebook.beams, **codebook.classes}
    rows: list[list[Any]] = [["direction_deg", "width_deg", *names, "class"]]
    for name, beams in classes.items():
        rows += [[beam.direction_deg, beam.width_deg, *extra.values(), name] for beam in beams]
    return rows if codebook.classes else [row[:-1] for row in rows]


def _json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not whole JSON ({error}). Learn the codebook again.") from None


def _is_header(names: Sequence[HeaderMeaning]) -> bool:
    return len(names) > 1 and any(name.role in (*_DIRECTIONS, "width") for name in names)


def _from_table(table: DataTable) -> Codebook:
    if any(column.meaning.words == ("panel",) for column in table.columns):
        raise InputError("this is a table for a radio to load. Give the codebook's JSON file.")
    direction, width = _beam_columns(table)
    directions, widths = _degrees(table, direction), _degrees(table, width)
    classes = [column for column in table.columns if column.meaning.words == ("class",)]
    beams = []
    for row, numbers in enumerate(zip(directions, widths, strict=True)):
        if all(map(math.isnan, numbers)) or any(text_of(c.cell(row)) for c in classes):
            continue
        for column, number in zip((direction, width), numbers, strict=True):
            if not abs(number) <= 360:
                problem = "it is empty" if math.isnan(number) else f"{number:g}° is past 360°"
                raise table.refusal(column, row, f"{problem}. A beam has a direction and a width.")
        try:
            beams.append(Beam(*numbers))
        except InputError as error:
            raise located(error, f"row {table.line(row)}") from None
    if not beams:
        raise InputError("it holds no beams" + (" without a class." if classes else "."))
    return replace(Codebook(tuple(beams)), **_settings(table))


def _beam_columns(table: DataTable) -> tuple[Column, Column]:
    filled = [column for column in table.columns if column.header or not column.is_empty]
    directions = [column for column in filled if column.role in _DIRECTIONS]
    widths = [column for column in filled if column.role == "width"]
    if len(directions) == len(widths) == 1:
        return directions[0], widths[0]
    if len(filled) == 2 and not any(column.header for column in filled):
        return filled[0], filled[1]
    raise InputError(
        "a codebook has one column named direction_deg and one named width_deg, and this table has"
        f" {table.titles() or 'none'}. Check that it is the codebook, and name its columns."
    )


def _degrees(table: DataTable, column: Column) -> list[float]:
    values, unit = table.numbers(column)
    if unit not in ("", *SCALES["angle"]):
        raise InputError(f"column '{table.title(column)}' is in {unit}, which is no angle.")
    return (values * SCALES["angle"].get(unit, 1.0)).tolist()


def _settings(table: DataTable) -> dict[str, Any]:
    """What our own CSV repeats beside each beam."""
    settings: dict[str, Any] = {}
    for column in table.columns:
        name = " ".join(column.meaning.words)
        if name in _SETTINGS:
            key, values = _SETTINGS[name], {v for v in table.numbers(column)[0].tolist() if v == v}
        elif column.role in ("rotating_end", "reference", "simulated"):
            key, values = column.role, set(details_in(table, [column])[0].values) - {None}
        else:
            continue
        if len(values) > 1:
            raise InputError(f"column '{column.header}' must be the same for every beam.")
        if values:
            settings[key] = values.pop()
    check_frame(settings.get("rotating_end", "receiver"), settings.get("reference", "north"))
    return settings

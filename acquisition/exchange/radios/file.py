"""Read and write radio files: one [[panel]] table for each panel."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any

import tomlkit

from ....learning import InputError, Panel, Radio, Row
from ....learning.json_values import from_plain
from ....learning.model.radio.radio import MOST_PANELS
from ...campaign.store.files import write_atomically
from ..formats.toml_text import plain_key, read_toml
from .patterns import read_stock_beams

OWN_SCANS = "scans"
"""In place of a radio file: the radio that made the scans."""

PanelValues = Mapping[str, Any]


@dataclass(frozen=True)
class _Measured:
    patterns: str
    anticlockwise: bool = False
    source_deg: float | None = None


def read_radio(path: str | PathLike[str]) -> Radio:
    """The radio in a radio file. Raises InputError with what to change."""
    if str(path) == OWN_SCANS:
        return Radio()
    return _radio(read_panels(path := Path(path)), path)


def read_panels(path: Path) -> list[PanelValues]:
    """The settings of each panel, as they are written."""
    if not path.is_file():
        raise InputError(f"There is no radio file {path}. Check the name.")
    values = _with_plain_keys(read_toml(path, "radio file").unwrap(), f"The radio file {path}")
    panels = values.pop("panel", [])
    panels = panels if isinstance(panels, list) else [panels]
    if values or not panels or not all(isinstance(panel, Mapping) for panel in panels):
        found = f"has {next(iter(values))!r} outside a panel" if values else "has no panel"
        raise InputError(
            f"The radio file {path} {found}. Start each panel with the line [[panel]], and put "
            "its settings under that."
        )
    return [_with_plain_keys(panel, f"A panel in {path}") for panel in panels]


def write_panels(panels: Sequence[PanelValues], path: Path) -> Radio:
    """Check and save. An existing radio file keeps its comments; any other file is refused."""
    radio, document = _radio(panels, path), tomlkit.document()
    if path.exists() and (path.is_dir() or path.stat().st_size):
        read_panels(path)
        document = read_toml(path, "radio file")
    old = document.pop(next(iter(document), "panel"), [])
    old = old if isinstance(old, list) else [old]
    tables = tomlkit.aot()
    for index, values in enumerate(panels):
        table = old[index] if index < len(old) and not _is_inline(old[index]) else tomlkit.table()
        for key in [key for key in table if key not in values]:
            del table[key]
        table.update({key: value for key, value in values.items() if table.get(key) != value})
        tables.append(table)
    document["panel"] = tables
    write_atomically(path, tomlkit.dumps(document).encode("utf-8", "surrogateescape"))
    return radio


def _is_inline(table: object) -> bool:
    return not isinstance(table, type(tomlkit.table()))


def _radio(panels: Sequence[PanelValues], path: Path) -> Radio:
    if not 1 <= len(panels) <= MOST_PANELS:
        raise InputError(f"{path}: a radio has 1 to {MOST_PANELS} panels, not {len(panels):,}.")
    built = []
    for index, values in enumerate(panels):
        try:
            built.append(_panel(dict(values), path.parent))
        except InputError as error:
            raise InputError(f"The radio file {path}, panel {index}: {error}") from None
    return Radio(tuple(built))


def _panel(values: dict[str, Any], folder: Path) -> Panel:
    known = ["facing_deg", *(field.name for kind in (Row, _Measured) for field in fields(kind))]
    for key in values.keys() - known:
        near = difflib.get_close_matches(key, known, n=1, cutoff=0.5)
        hint = f"Did you mean {near[0]}?" if near else f"The settings are {', '.join(known)}."
        raise InputError(f"{key} is no setting. {hint}")
    if "facing_deg" not in values:
        raise InputError("facing_deg is missing. Give it clockwise from the campaign's 0°.")
    facing_deg = from_plain(float, values.pop("facing_deg"), "facing_deg")
    if "patterns" not in values:
        return Panel(facing_deg, _settings(Row, values))
    measured = _settings(_Measured, values)
    path = folder / measured.patterns.replace("\\", "/")
    stock = read_stock_beams(path, measured.anticlockwise, measured.source_deg)
    return Panel(facing_deg, stock=stock)


def _settings(kind: Any, values: PanelValues) -> Any:
    names = {field.name: field.default is MISSING for field in fields(kind)}
    either = "A panel has either elements, spacing_wavelengths and phase_bits, or patterns."
    for key in values.keys() - names:
        raise InputError(f"{key} does not go with {next(iter(names))}. {either}")
    for key in (name for name, needed in names.items() if needed and name not in values):
        raise InputError(f"{key} is missing. {either}")
    try:
        return from_plain(kind, values, "")
    except InputError as error:
        raise InputError(str(error).removeprefix(".")) from None


def _with_plain_keys(values: PanelValues, where: str) -> dict[str, Any]:
    if len(plain := {plain_key(key): value for key, value in values.items()}) < len(values):
        raise InputError(f"{where} gives a setting twice. Keep one.")
    return plain

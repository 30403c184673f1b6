"""Read and write rig files, which people also type and comment by hand."""

from collections.abc import Mapping, MutableMapping
from os import PathLike
from pathlib import Path
from typing import Any

import tomlkit

from ...learning import InputError
from ..campaign.store.files import write_atomically
from ..exchange.formats.toml_text import plain_key, read_toml
from .settings import RigSettings
from .settings_errors import rig_settings
from .typed_commands import value_text


def read_rig_file(path: str | PathLike[str]) -> RigSettings:
    """The settings in a rig file. Raises InputError with what to change."""
    return rig_settings(_document(Path(path)).unwrap(), f"The rig file {path}")


def write_rig_file(settings: RigSettings, path: str | PathLike[str]) -> None:
    """Save settings. An existing rig file keeps its comments; any other file is refused."""
    path = Path(path)
    if path.exists() and (path.is_dir() or path.stat().st_size):
        document = _document(path)
        old = rig_settings(document.unwrap(), f"The rig file {path}").model_dump(mode="json")
        _patch(document, old, settings.model_dump(mode="json"))
    else:
        document = tomlkit.document()
        document.update(_fresh(settings))
        commands = settings.model_dump(mode="json")["platform"]["commands"]
        _patch(document, {}, {"platform": {"commands": commands}})
    write_atomically(path, tomlkit.dumps(document).encode("utf-8", "surrogateescape"))


def _document(path: Path) -> tomlkit.TOMLDocument:
    if not path.is_file():
        raise InputError(
            f"There is no rig file {path}. Check the name, make one on the window's Set up page, "
            "or give 'sim' for the simulator."
        )
    return read_toml(path, "rig file")


def _fresh(settings: RigSettings) -> dict[str, Any]:
    values = settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    values["platform"].pop("commands", None)
    first = {"format_version": settings.format_version, "frequency_hz": settings.frequency_hz}
    return first | {key: value for key, value in values.items() if value != {}}


def _patch(
    table: MutableMapping[str, Any],
    old: Mapping[str, Any],
    new: Mapping[str, Any],
    section: str = "",
) -> None:
    spelt = {plain_key(key): key for key in table}
    for name, value in new.items():
        if value == old.get(name):
            continue
        key = spelt.get(name, name)
        if value is None:
            table.pop(key, None)
        elif section == "commands":
            table[key] = tomlkit.value(value_text(value))
        elif isinstance(value, dict) and name != "options":
            if key not in table:
                table[key] = tomlkit.table()
            _patch(table[key], old.get(name) or {}, value, name)
        else:
            table[key] = value

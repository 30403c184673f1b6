"""Turn what a person typed into rig settings, or into a message that says what to change."""

import difflib
from collections.abc import Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from ...instruments.drivers import driver_names, find_driver
from ...learning import InputError
from ..exchange.formats.toml_text import plain_key
from .settings import FORMAT_VERSION, RigSettings

_KINDS = {
    "bool": "should be true or false",
    "finite": "should be a number",
    "float": "should be a plain number such as 27.5 or 28e9, with no unit",
    "int": "should be a whole number",
    "model": "should be a section, with its name in [brackets]",
    "string_pattern": "has a line break or another character that an instrument cannot take",
    "string_too_short": "should not be empty",
    "string": 'should be text in "quotes"',
    "too_long": "should be two numbers, such as [-90, 90]",
    "tuple": "should be a list in [brackets]",
}


def rig_settings(values: Mapping[str, Any], origin: str = "The rig") -> RigSettings:
    """Check nested values, as a rig file or the window's form gives them."""
    values = _with_plain_keys(values, origin)
    version = values.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{origin} has format version {version}, and this beambook reads up to "
            f"{FORMAT_VERSION}. Install a newer beambook."
        )
    try:
        settings = RigSettings.model_validate(values)
    except ValidationError as error:
        # A misspelt key also makes the right one missing: the misspelling is the cause.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        raise InputError(f"{origin}: {_explain(first)}.") from None
    for role in ("receiver", "platform", "source"):
        part = getattr(settings, role)
        if part is not None and find_driver(role, part.driver) is None:
            raise InputError(
                f"{origin}: there is no {role} driver {part.driver!r}. Choose one of "
                f"{', '.join(driver_names(role))}, or install the package that brings it."
            )
    return settings


def _with_plain_keys(values: Mapping[str, Any], origin: str) -> dict[str, Any]:
    plain: dict[str, Any] = {}
    for key, value in values.items():
        if (name := plain_key(key)) in plain:
            raise InputError(f"{origin} gives {name} twice. Keep one.")
        nested = isinstance(value, Mapping) and name != "options"
        plain[name] = _with_plain_keys(value, origin) if nested else value
    return plain


def _explain(error: Mapping[str, Any]) -> str:
    names = [part for part in error["loc"] if isinstance(part, str) and "[" not in part]
    section, key = ".".join(names[:-1]), "".join(names[-1:])
    if section not in _keys_by_section():
        section, key = names[0], names[1]
    where = f"{key} under [{section}]" if section else key
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if error["type"] == "extra_forbidden":
        return f"{where} is no setting. {_suggest(section, key)}"
    if error["type"] == "missing":
        if isinstance(error["loc"][-1], int):
            return f"{where} {_KINDS['too_long']}"
        return f"{where if section else f'the section [{key}]'} is missing. Add it"
    if error["type"] == "value_error":
        return f"{where}: {message}" if where else message
    kind = next((text for start, text in _KINDS.items() if error["type"].startswith(start)), None)
    return f"{where} is {error['input']!r}, but {kind or message}"


def _suggest(section: str, key: str) -> str:
    keys = _keys_by_section()
    for other, known in keys.items():
        if key in known and other.count(".") < 2:
            return f"Move it under [{other}]" if other else "Move it above the first [section]"
    if near := difflib.get_close_matches(key, keys[section], n=1):
        return f"Change it to {near[0]} if that is what you meant"
    return f"The settings there are {', '.join(keys[section])}"


def _keys_by_section(kind: Any = RigSettings, section: str = "") -> dict[str, list[str]]:
    keys, inner = {}, [(part, section) for part in get_args(kind)]
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        keys[section] = list(kind.model_fields)
        fields = kind.model_fields.items()
        inner = [(field.annotation, f"{section}.{name}".lstrip(".")) for name, field in fields]
    for part, name in inner:
        keys |= _keys_by_section(part, name)
    return keys

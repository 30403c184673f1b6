"""A text turntable's commands as a person writes them: one line for each key."""

import json
from collections.abc import Mapping
from typing import Any

from ..exchange.formats.toml_text import parse_toml


def commands_text(commands: Mapping[str, Any] | None) -> str:
    given = {key: value for key, value in (commands or {}).items() if value is not None}
    return "\n".join(f"{key} = {value_text(value)}" for key, value in given.items())


def parse_commands(text: str) -> dict[str, Any] | None:
    """They may be pasted with their heading. Raises InputError if they are not TOML."""
    values = parse_toml(text, "The commands").unwrap()
    match values:
        case {"platform": {"commands": dict(commands), **beside}} if (
            len(values) == 1 and not beside
        ):
            return commands or None
    return values or None


def value_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        parts = [value_text(part) for part in value]
        return parts[0] if len(parts) == 1 else f"[{', '.join(parts)}]"
    if not isinstance(value, Mapping):
        return json.dumps(value)  # It is TOML too, with every unseen character escaped.
    given = {key: value_text(text) for key, text in value.items() if text}
    if list(given) == ["send"]:
        return given["send"]
    return f"{{ {', '.join(f'{key} = {text}' for key, text in given.items())} }}"

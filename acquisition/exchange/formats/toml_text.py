"""Settings files that people type and comment by hand."""

import re
from pathlib import Path

import tomlkit
from tomlkit.exceptions import TOMLKitError

from ....learning import InputError
from .encodings import read_text

LARGEST_BYTES = 100_000

# What a word processor or a web page makes of quotes, minus signs and spaces.
_TYPOGRAPHY = str.maketrans("“”„‘’−–\u00a0\u202f", '"""\'\'--  ')


def plain_key(key: str) -> str:
    return re.sub(r"[\s-]+", "_", key.strip().lower())


def read_toml(path: Path, kind: str) -> tomlkit.TOMLDocument:
    """`kind` names the file in a refusal, such as 'rig file'."""
    if path.stat().st_size > LARGEST_BYTES:
        raise InputError(f"{path} is too large to be a {kind}. Check the name.")
    return parse_toml(_text(path), f"The {kind} {path}")


def parse_toml(text: str, name: str) -> tomlkit.TOMLDocument:
    text = "\n".join(text.splitlines()) + "\n"
    try:
        return tomlkit.parse(text)
    except TOMLKitError:
        pass
    try:
        return tomlkit.parse(text.translate(_TYPOGRAPHY))
    except TOMLKitError as error:
        raise InputError(
            f"{name} cannot be read: {error}. Each line is name = value, with text in "
            "\"quotes\" ('single' ones if it has a backslash), numbers with a decimal point and "
            "no unit, and true or false in lower case."
        ) from None


def _text(path: Path) -> str:
    try:
        return read_text(path)
    except InputError:
        if b"\0" in (content := path.read_bytes()):
            raise
        # An unknown code page can only concern the comments, whose bytes are kept as they are.
        return content.decode("utf-8", "surrogateescape")

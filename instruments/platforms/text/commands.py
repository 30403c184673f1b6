"""How a rig file describes a text protocol: what to send, and what to expect."""

import re
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

_FIELD = re.compile(r"\{(\w+)(?::([^{}]*))?\}")
_FORMAT = re.compile(r"(\+?(?:0\d)?)(d|\.\df)")
_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{2}|[rnt0\\])")
_ESCAPED = {"r": "\r", "n": "\n", "t": "\t", "0": "\0", "\\": "\\"}
_NUMBER = r"(?<![\d.+-])([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?![\d]|\.\d)"
_MOST_GAPS = 3
"""Of ... in one pattern. With more, a long line could take minutes to refuse."""
_MOVE_FIELDS = {"target", "delta", "size", "direction"}

Text = Annotated[str, Field(max_length=200, pattern=r"^[\x00-\xff]*$")]


class _Table(BaseModel):
    # Unlike the rest of a rig file, spaces and line ends count here.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Exchange(_Table):
    """Without `expect` there is no reply. Without `send` it only listens."""

    send: Text = ""
    expect: Text = ""
    otherwise: Text = ""
    """The reply that means no. To a question, any other line does, unless this is given."""

    @model_validator(mode="before")
    @classmethod
    def _text_is_sent(cls, value: Any) -> Any:
        return {"send": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if not (self.send or self.expect):
            raise ValueError("give send, expect, or both")
        for text in (self.expect, self.otherwise):
            pattern(text)
        for name, form in _FIELD.findall(self.send):
            if name not in {*_MOVE_FIELDS, "axis"}:
                raise ValueError(f"{{{name}}} is none of target, delta, size, direction and axis")
            if form and (name in ("axis", "direction") or not _FORMAT.fullmatch(form)):
                raise ValueError(f"{{{name}:{form}}} needs a format such as d, +d, 04d or .2f")
        return self

    @property
    def fields(self) -> dict[str, str]:
        """The move's values that it sends, each with its format."""
        return {name: form for name, form in _FIELD.findall(self.send) if name != "axis"}


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | dict) else value


Exchanges = Annotated[tuple[Exchange, ...], BeforeValidator(_listed), Field(max_length=40)]


class Commands(_Table):
    """docs/turntables.md describes each key. Beside a preset, only those given replace its own."""

    send_end: Text | None = None
    reply_end: Text | None = None
    pause_s: float | None = Field(default=None, ge=0, le=2)
    banner: Text | None = None
    start_s: float | None = Field(default=None, ge=0, le=60)
    error: Text | None = None
    identify: Exchange | None = None
    setup: Exchanges | None = None
    no_restart: Exchange | None = None
    keeps_position: bool | None = None
    arcsec_per_unit: Exchange | None = None
    lowest: Exchange | None = None
    highest: Exchange | None = None
    move: Exchanges | None = None
    directions: tuple[Text, Text] | None = None
    longest_move_deg: float | None = Field(default=None, ge=1, le=720)
    speed_deg_per_s: float | None = Field(default=None, ge=0.1, le=3600)
    position: Exchange | None = None
    arrived: Exchange | None = None
    stop: Exchanges | None = None
    home: Exchanges | None = None

    def over(self, preset: "Commands") -> "Commands":
        return preset.model_copy(update={key: value for key, value in self if value is not None})

    def exchanges(self) -> dict[str, tuple[Exchange, ...]]:
        """Those that are given, by their key."""
        lists = {key: value if isinstance(value, tuple) else (value,) for key, value in self}
        return {key: value for key, value in lists.items() if isinstance([*value, 0][0], Exchange)}

    @property
    def move_fields(self) -> dict[str, str]:
        return {name: form for step in self.move or () for name, form in step.fields.items()}

    def check_whole(self) -> None:
        """Raises ValueError with what a complete description lacks."""
        fields = set(self.move_fields)
        if fields not in ({"target"}, {"delta"}, {"size", "direction"}):
            raise ValueError("move must send {target}, or {delta}, or {size} and {direction}")
        if "direction" in fields and len(set(self.directions or ())) != 2:
            raise ValueError('{direction} needs its two words, such as directions = ["CW", "CCW"]')
        for key, steps in self.exchanges().items():
            _check_use(key, steps)
        if not (self.position or self.arrived or self.speed_deg_per_s):
            raise ValueError("nothing tells when a move ends: give position, arrived or a speed")
        if self.keeps_position and not (self.position and "target" in fields):
            raise ValueError("keeps_position needs position, and a move with {target}")
        if self.home and not self.arrived:
            raise ValueError("home needs arrived, to tell when it has ended")
        for text in (self.banner, self.error):
            pattern(text or "")


def _check_use(key: str, steps: tuple[Exchange, ...]) -> None:
    if key != "move" and any(step.fields for step in steps):
        raise ValueError(f"{key} cannot send a target or a distance; only move can")
    numeric = key in ("position", "arcsec_per_unit", "lowest", "highest")
    if numeric and any(part.count("{number}") != 1 for part in steps[0].expect.split("|")):
        raise ValueError(f"{key} needs an expect with one {{number}} in it")
    if key in ("identify", "arrived", "no_restart") and not steps[0].expect:
        raise ValueError(f"{key} needs an expect")
    if key in ("stop", "home", "no_restart") and not steps[0].send:
        raise ValueError(f"{key} needs a send")


@lru_cache(maxsize=256)
def pattern(text: str) -> re.Pattern[str]:
    """For a whole line: | separates choices, ... is anything, and {number} is a number."""
    choices = []
    for choice in unescaped(text).split("|"):
        if choice.count("...") > _MOST_GAPS:
            raise ValueError(f"{text!r} may have ... at most {_MOST_GAPS} times")
        parts = re.split(r"(\.\.\.|\{number\}|\s+)", choice.strip("\0 \t\r\n"))
        special = {"...": ".*?", "{number}": rf"\s*{_NUMBER}"}
        choices.append("".join(special.get(part) or _literal(part) for part in parts))
    return re.compile("|".join(choices))


def _literal(part: str) -> str:
    return r"\s*" if part.isspace() else re.escape(part)


def matches(text: str | None, line: str) -> re.Match[str] | None:
    return pattern(text).fullmatch(line) if text else None


def number_in(found: re.Match[str]) -> float:
    return float(next(group for group in found.groups() if group is not None))


def unescaped(text: str) -> str:
    r"""\r typed as two characters, in a form or between 'single quotes', is a CR all the same."""
    return _ESCAPE.sub(lambda found: _ESCAPED.get(found[1]) or chr(int(found[1][1:], 16)), text)


def escaped(text: str) -> str:
    return unescaped(text).encode("unicode_escape").decode("ascii")


def decimals(form: str) -> int:
    """How many a format keeps. Without one, three."""
    return 3 if not form else 0 if form.endswith("d") else int(form[-2])


def filled(send: str, values: dict[str, Any]) -> bytes:
    def text(found: re.Match[str]) -> str:
        value, form = values[found[1]], found[2] or ""
        if isinstance(value, str):
            return value
        value = round(value, decimals(form)) + 0.0  # Never "-0".
        if not form:
            return f"{value:.3f}".rstrip("0").rstrip(".")
        return format(round(value) if form.endswith("d") else value, form)

    return _FIELD.sub(text, unescaped(send)).encode("latin-1")

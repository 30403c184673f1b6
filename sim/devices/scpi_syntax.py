"""SCPI's grammar: messages, headers and parameters."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

_ERRORS = {
    -102: "Syntax error",
    -104: "Data type error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -131: "Invalid suffix",
    -211: "Trigger ignored",
    -213: "Init ignored",
    -221: "Settings conflict",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -230: "Data corrupt or stale",
    -350: "Queue overflow",
    -363: "Input buffer overrun",
}
_COMMAND = re.compile(r"\s*(\*[A-Z]+|:?[A-Z]\w*(?::[A-Z]\w*)*)(\?)?(?:\s+(.*?))?\s*", re.I | re.A)
_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:E[+-]?\d+)?)\s*([A-Z]*)", re.I | re.A)
_SUFFIXES = {
    "HZ": {"HZ": 1, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9},
    "S": {"S": 1, "MS": 1e-3, "US": 1e-6, "NS": 1e-9},
    "V": {"V": 1, "MV": 1e-3},
}


class ScpiError(Exception):
    def __init__(self, code: int) -> None:
        super().__init__(_ERRORS[code])
        self.code = code


class Command(NamedTuple):
    text: str
    header: str  # from the root, in capitals, with a query's "?"; empty if it cannot be parsed
    parameters: tuple[str, ...]


def parse(message: str) -> list[Command]:
    commands = []
    subsystem = ":"
    for text in filter(str.strip, _split(message, ";")):
        match = _COMMAND.fullmatch(text)
        if match is None:
            commands.append(Command(text.strip(), "", ()))
            continue
        header = match[1].upper()
        if not header.startswith("*"):
            # Without a leading colon a header goes on where the last one left off.
            header = header if header.startswith(":") else subsystem + header
            subsystem = header[: header.rindex(":") + 1]
        parameters = tuple(part.strip() for part in _split(match[3] or "", ","))
        commands.append(Command(text.strip(), header + (match[2] or ""), parameters))
    return commands


def _split(text: str, separator: str) -> list[str]:
    return re.findall(rf"""(?:"[^"]*"|'[^']*'|[^{separator}])+""", text)


@cache
def pattern(notation: str) -> re.Pattern[str]:
    """Compile a manual's notation: `[:SENSe]:BANDwidth|BWIDth`; `#` is an optional suffix 1."""

    def forms(words: re.Match[str]) -> str:
        names = words[0].split("|")
        return f"(?:{'|'.join(form for name in names for form in (name.upper(), short(name)))})"

    regex = re.sub(r"[A-Za-z][\w|]*", forms, notation.replace("*", r"\*").replace("?", r"\?"))
    return re.compile(regex.replace("[", "(?:").replace("]", ")?").replace("#", "1?"))


def short(notation: str) -> str:
    return re.sub("[a-z#]", "", notation)


@dataclass(frozen=True)
class Number:
    low: float
    high: float
    unit: str = ""
    rounded: Callable[[float], float] = float

    def read(self, text: str) -> float:
        """The number as it was sent, not yet held to the limits or rounded."""
        match = _NUMBER.fullmatch(text)
        if match is None:
            for word, value in (("MINimum", self.low), ("MAXimum", self.high)):
                if pattern(word).fullmatch(text.upper()):
                    return value
            raise ScpiError(-104)
        scales = {"": 1} | _SUFFIXES.get(self.unit, {self.unit: 1})
        if match[2].upper() not in scales:
            raise ScpiError(-131)
        return float(match[1]) * scales[match[2].upper()]


class Switch:
    def read(self, text: str) -> bool:
        if text.upper() in ("ON", "OFF"):
            return text.upper() == "ON"
        return abs(Number(-math.inf, math.inf).read(text)) >= 0.5


class Choice:
    """One of some words, kept in its short form."""

    def __init__(self, *words: str) -> None:
        self._words = words

    def read(self, text: str) -> str:
        for word in self._words:
            if pattern(word).fullmatch(text.upper()):
                return short(word.split("|")[0])
        raise ScpiError(-224)


class Quoted(Choice):
    """The same in a string, such as "POWer:AVG"."""

    def read(self, text: str) -> str:
        if len(text) < 2 or text[0] not in "'\"" or text[-1] != text[0]:
            raise ScpiError(-104)
        return f'"{super().read(text[1:-1])}"'


Kind = Number | Switch | Choice

"""What the user can say about a file, and the refusal that asks them to."""

import codecs
import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...learning import InputError

LEVEL_UNITS = {
    "dBm": "dBm",
    "dB": "dB from an unknown reference",
    "dBW": "dBW",
    "W": "watts",
    "mW": "milliwatts",
    "uW": "microwatts",
    "nW": "nanowatts",
    "power": "linear power (10 log10)",
    "amplitude": "linear amplitude or voltage (20 log10)",
    "loss": "loss in dB (larger is weaker)",
}
_WORDS = {
    "unit": tuple(LEVEL_UNITS),
    "angle_unit": ("deg", "rad"),
    "decimal": ("point", "comma"),
    "headings": ("included", "add"),
    "rotating_end": ("receiver", "transmitter"),
}
_EXCLUSIVE = (
    ("clockwise", "anticlockwise"),
    ("rows", "wide"),
    ("beam_directions", "first_angle"),
    ("beam_directions", "angle_step"),
)
_RANGES = {
    "turn_time": (1e-3, 1e6),
    "heading": (-360, 360),
    "first_angle": (-360, 360),
    "angle_step": (-180, 180),
    "distance": (1e-3, 1e7),
    "frequency": (1e6, 1e13),
    "link_budget": (-300, 300),
    "horn_width": (1, 120),
}


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """What a file does not say itself. Each field is the `import` flag of the same name.

    A column is given by its name, or by its number counted from 1.
    """

    relative: bool = False
    """The levels are dB from an unknown reference, whatever the file calls them."""
    anticlockwise: bool = False
    """The file's angles grow anticlockwise, seen from above."""
    clockwise: bool = False
    """They grow clockwise, as is assumed anyway, although the file mentions anticlockwise."""
    angle_column: str | None = None
    level_column: str | None = None
    location_column: str | None = None
    wide: bool = False
    """Each column of levels is a location."""
    rows: bool = False
    """Each row of a table without angles is a location, and each column a beam."""
    first_angle: float | None = None
    """Degrees of the lowest beam number, or of the first sample, where a file has no angles."""
    angle_step: float | None = None
    """Degrees from one beam or sample to the next."""
    angles_from_names: bool = False
    """A folder is one table, with a file for each angle. The files' names give the angles."""
    beam_directions: str | None = None
    """The path of a table with the columns `beam` and `azimuth_deg`."""
    unit: str | None = None
    """Of the levels: a key of LEVEL_UNITS."""
    angle_unit: str | None = None
    """'deg' or 'rad'."""
    no_reading: tuple[float, ...] = ()
    """Levels that stand for no reading, such as −100."""
    where: tuple[str, ...] = ()
    """Keep only the rows that match every COLUMN=VALUE."""
    split: tuple[str, ...] = ()
    """Each value of these columns is a scan of its own."""
    ignore: tuple[str, ...] = ()
    """Read the file as if these columns were not there."""
    sheet: str | None = None
    """The one sheet, or MATLAB variable, to read."""
    turn_time: float | None = None
    """Seconds for one turn, which makes a trace of level against time a scan."""
    heading: float = 0.0
    """The azimuth of the file's 0°, in degrees."""
    headings: str | None = None
    """Whether a column of headings is 'included' in the angles already, or is to 'add'."""
    location: str | None = None
    """The name for a file that names none. By default it is the file's own."""
    distance: float | None = None
    """Metres to the base station, where the file gives none."""
    frequency: float | None = None
    """Hertz, where the file gives none."""
    link_budget: float | None = None
    """The isotropic power in dBm at zero path loss, where the file gives none."""
    horn_width: float | None = None
    """The HPBW, in degrees, of the horn that scans a table of ray paths. By default 10."""
    rotating_end: str | None = None
    """'receiver' or 'transmitter', where the file does not say."""
    encoding: str | None = None
    decimal: str | None = None
    """'point' or 'comma'."""

    def __post_init__(self) -> None:
        for name, words in _WORDS.items():
            if (given := getattr(self, name)) is not None:
                known = {word.lower(): word for word in words}
                if given.lower() not in known:
                    raise InputError(f"‹{name}› is one of {', '.join(words)}, not '{given}'.")
                object.__setattr__(self, name, known[given.lower()])
        for name, (low, high) in _RANGES.items():
            if (given := getattr(self, name)) is not None and not low <= given <= high:
                raise InputError(f"‹{name}› must be from {low:g} to {high:g}, not {given:g}.")
        for one, other in _EXCLUSIVE:
            if getattr(self, one) and getattr(self, other):
                raise InputError(f"Use ‹{one}› or ‹{other}›, not both.")
        self._check_values()

    def _check_values(self) -> None:
        if self.angle_step == 0:
            raise InputError("‹angle_step› cannot be 0.")
        if self.beam_directions is not None:
            object.__setattr__(self, "beam_directions", os.fspath(self.beam_directions))
        if not all(map(math.isfinite, self.no_reading)):
            raise InputError("‹no_reading› must be a number, such as -100.")
        if not all("=" in condition for condition in self.where):
            raise InputError("‹where› takes COLUMN=VALUE, such as elevation=0.")
        if self.encoding is not None:
            _check_encoding(self.encoding)


@dataclass(frozen=True)
class Choice:
    """One answer to an ambiguous file."""

    label: str
    """The answer in words, for a button or a list."""
    option: str
    """The field of ImportOptions that gives it."""
    value: Any = True
    """None where the user must type a number or name a file: then give it to `apply`."""

    @property
    def flag(self) -> str:
        """The answer as it is typed on the command line."""
        flag = "--" + self.option.replace("_", "-")
        if (text := self._text) is None:
            return flag
        return f"{flag} " + (text if re.fullmatch(r"[\w.+-]+", text) else f'"{text}"')

    @property
    def _text(self) -> str | None:
        if self.value is None:
            return "FILE" if self.option == "beam_directions" else "NUMBER"
        return None if self.value is True else str(self.value)

    def apply(self, options: ImportOptions, typed: float | str | None = None) -> ImportOptions:
        """The options with this answer added. Reading again may bring a further question."""
        before = getattr(options, self.option)
        value = typed if self.value is None else self.value
        return replace(
            options, **{self.option: (*before, value) if isinstance(before, tuple) else value}
        )


class Ambiguous(InputError):
    """A file that can be read in more than one way. One of `choices` settles it."""

    def __init__(self, question: str, choices: Sequence[Choice]) -> None:
        super().__init__(question, tuple(choices))
        self.question = question
        self.choices = tuple(choices)

    def __str__(self) -> str:
        shown = self.choices
        if len(shown) > 12:
            shown = (*shown[:6], *shown[-4:])
        width = max(len(choice.flag) for choice in shown)
        lines = [f"  {_named(c)}{' ' * (width - len(c.flag))}  {c.label}" for c in shown]
        if len(shown) < len(self.choices):
            lines.insert(6, f"  ... and {len(self.choices) - len(shown)} more like these")
        return "\n".join([self.question, "Use ‹import_files()› with one of:", *lines])


def located(error: InputError, place: str) -> InputError:
    """The same refusal, with the file or sheet that it is about in front."""
    if isinstance(error, Ambiguous):
        return Ambiguous(f"{place}: {error.question}", error.choices)
    return type(error)(f"{place}: {error}")


def choices_of(option: str, labels: Mapping[str, str]) -> list[Choice]:
    """One choice for each value of an option."""
    return [Choice(label, option, value) for value, label in labels.items()]


def _named(choice: Choice) -> str:
    return f"‹{choice.option}›" if choice._text is None else f"‹{choice.option}={choice._text}›"


def _check_encoding(name: str) -> None:
    try:
        "a".encode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        raise InputError(
            f"'{name}' is not a text encoding. Try utf-8, cp1252, cp1251, gbk, cp932 or cp949."
        ) from None

"""A network analyser's two-port Touchstone file, as S21 against frequency."""

import re

import numpy as np

from ....learning import InputError
from ..layout.headers import SCALES
from .table import Column, DataTable, column_of

_OPTIONS = re.compile(r"(?i)(?:\s|!.*\n)*+#[ \t]*([kmg]?hz)[ \t]+s[ \t]+(db|ma|ri)\b.*")


def is_touchstone(start: str) -> bool:
    return bool(_OPTIONS.match(start))


def read_touchstone(text: str) -> DataTable:
    """Each line has a frequency, then two numbers each for S11, S21, S12 and S22."""
    options = _OPTIONS.match(text)
    assert options
    lines = (line.partition("!")[0].split() for line in text[options.end() :].splitlines())
    try:
        frequency, _, _, first, second, _, _, _, _ = np.array([*filter(None, lines)], float).T
    except ValueError:
        raise InputError(
            "this Touchstone file does not have nine numbers in each line. Save S21 as .s2p."
        ) from None
    form = options[2].lower()
    level = np.hypot(first, second) if form == "ri" else first
    hertz = (frequency * SCALES["frequency"][options[1].lower()]).round()
    name = "S21 (dB)" if form == "db" else "S21 (V)"
    return DataTable((column_of("frequency (Hz)", hertz.tolist()), Column(name, level)))

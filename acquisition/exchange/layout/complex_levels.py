"""Complex values, in two columns or written as one number, as amplitudes."""

import math
from dataclasses import replace

import numpy as np

from ..formats.numbers import is_blank
from ..formats.table import Column, DataTable, text_of

_PARTS = ({"re", "real", "i"}, {"im", "imag", "imaginary", "q"})


def complex_as_amplitude(table: DataTable) -> DataTable:
    """Each pair of a real and an imaginary part, and each column of 1+2j, becomes amplitudes."""
    real, imaginary = (
        {_rest(c, words): c for c in table.columns if words & {*c.meaning.words}}
        for words in _PARTS
    )
    columns = [_from_text(column) or column for column in table.columns]
    for rest in real.keys() & imaginary.keys():
        pair = real[rest], imaginary[rest]
        if all(column.is_numeric for column in pair):
            values = np.hypot(*(table.numbers(column)[0] for column in pair))
            columns[table.columns.index(pair[0])] = _amplitudes(" ".join(rest), values)
            columns[table.columns.index(pair[1])] = table.only([]).columns[0]
    return replace(table, columns=tuple(columns))


def _rest(column: Column, words: set[str]) -> tuple[str, ...]:
    return tuple(word for word in column.meaning.words if word not in words)


def _from_text(column: Column) -> Column | None:
    if column.codes is None or column.role not in ("", "level") or column.is_numeric:
        return None
    texts = (text_of(cell).replace(" ", "") for cell in column.cells)
    try:
        values = [math.nan if is_blank(text) else abs(_complex(text)) for text in texts]
    except ValueError:
        return None
    return None if column.is_empty else _amplitudes(column.header, np.array(values)[column.codes])


def _complex(text: str) -> complex:
    if not any(map(str.isdigit, text)):
        raise ValueError(text)  # Python would read the letter j as a number.
    return complex(text.replace("i", "j"))


def _amplitudes(name: str, values: np.ndarray) -> Column:
    return Column(f"{name} magnitude (V)".strip(), values)

"""Gather the columns of a long table without holding its text."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....learning import InputError
from ....learning.model.binning import Floats
from ..layout.headers import meaning, unit_named
from .numbers import Cell, read_cell
from .table import Column, check_size, encode, plain_numbers, text_of

# Past this many different cells, a column of numbers is cheaper to keep as plain numbers.
_MOST_DISTINCT_NUMBERS = 20_000
_ALWAYS_TEXT = ("location", "tag", "notes")


class ColumnBuilder:
    """Gathers a column a chunk of rows at a time, in a few bytes a row."""

    def __init__(self, header: str, decimal: str | None) -> None:
        self.header, self._decimal = header, decimal
        self._distinct: dict[Cell, int] | None = {}
        self._chunks: list[NDArray[Any]] = []
        self._odd: dict[int, str] = {}
        self._rows = 0

    def __len__(self) -> int:
        return self._rows

    @property
    def holds_numbers(self) -> bool:
        return self._distinct is None

    def add(self, cells: Sequence[Cell]) -> None:
        if self._distinct is None:
            self.add_numbers(self._as_numbers(cells))
        else:
            self._add_codes(encode(cells, self._distinct), self._distinct)

    def add_coded(self, cells: Sequence[Cell], codes: NDArray[Any]) -> None:
        """Add rows given as their different cells, and the index of each row's."""
        assert self._distinct is not None
        self._add_codes(encode(cells, self._distinct)[codes], self._distinct)

    def add_numbers(self, values: NDArray[Any]) -> None:
        self._chunks.append(np.array(values))
        self._rows += len(values)
        check_size(self._rows, 1)

    def _add_codes(self, codes: NDArray[Any], distinct: dict[Cell, int]) -> None:
        self.add_numbers(codes)
        self._switch_to_numbers(distinct)

    def finish(self) -> Column:
        whole = np.concatenate(self._chunks)
        self._chunks.clear()
        if self._distinct is None:
            return Column(self.header, whole, None, self._odd)
        return Column(self.header, list(self._distinct), whole)

    def _switch_to_numbers(self, distinct: dict[Cell, int]) -> None:
        if len(distinct) <= _MOST_DISTINCT_NUMBERS or meaning(self.header).role in _ALWAYS_TEXT:
            return
        if plain_numbers(list(islice(distinct, 100)), self._decimal)[1][50:]:
            return
        codes = np.concatenate(self._chunks)
        cells = list(distinct)
        values = self._as_numbers(cells, codes)
        self._chunks, self._distinct = [values[codes]], None

    def _as_numbers(self, cells: Sequence[Cell], codes: NDArray[Any] | None = None) -> Floats:
        values, odd = plain_numbers(cells, self._decimal)
        for index in odd:
            if cells[index] == "" or len(self._odd) >= 20:
                continue  # With so many cells at fault, the column cannot be used anyway.
            try:
                values[index], unit = read_cell(cells[index], self._decimal)
                if unit and unit_named(unit) != meaning(self.header).unit:
                    raise InputError(unit)
            except InputError:
                row = self._rows + index if codes is None else int(np.argmax(codes == index))
                self._odd[row] = text_of(cells[index])
        return values

"""The quick way through a long file: Arrow reads each chunk that has nothing unusual in it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....learning.model.binning import Floats
from .asides import PLAIN_NUMBER
from .column_builder import ColumnBuilder
from .table_finder import TableTop


def add_plain_rows(
    builders: Sequence[ColumnBuilder], text: str, separator: str, head: TableTop
) -> bool:
    """Add a chunk of rows. False, with nothing added, if it needs the careful way."""
    if separator == " ":
        text = "".join(" ".join(line.split()) + "\n" for line in text.splitlines())
    if not separator.isascii() or ' "' in text or (separator == " " and "#" in text):
        return False
    columns = _parse(builders, text, separator, head.decimal)
    # With fewer rows than lines, a quote runs over a line's end.
    if columns is None or len(columns[0]) != text.count("\n"):
        return False
    parsed = []
    for builder, column in zip(builders, columns, strict=True):
        if builder.holds_numbers:
            parsed.append((None, _floats(column)))
        else:
            parsed.append(
                (
                    column.dictionary.to_pylist(),
                    np.frombuffer(column.buffers()[1], np.int32, len(column)),
                )
            )
        cells, values = parsed[-1]
        if np.isinf(values).any() if cells is None else builder.header and builder.header in cells:
            return False
    cells, values = parsed[head.key or 0]
    if np.isnan(values).any() if cells is None else not all(map(PLAIN_NUMBER.fullmatch, cells)):
        return False  # A title or a total stands among the rows.
    for builder, (cells, values) in zip(builders, parsed, strict=True):
        if cells is None:
            builder.add_numbers(values)
        else:
            builder.add_coded(cells, values)
    return True


def _floats(column: Any) -> Floats:
    """Arrow's own to_numpy would first import pandas, wherever that is installed."""
    filled, content = column.buffers()
    values = np.frombuffer(content, np.float64, len(column))
    if not column.null_count:
        return values
    bits = np.unpackbits(np.frombuffer(filled, np.uint8), count=len(column), bitorder="little")
    return np.where(bits, values, np.nan)


def _parse(
    builders: Sequence[ColumnBuilder], text: str, separator: str, decimal: str | None
) -> list[Any] | None:
    import pyarrow
    from pyarrow import csv

    coded = pyarrow.dictionary(pyarrow.int32(), pyarrow.string())
    kinds = {
        str(n): pyarrow.float64() if b.holds_numbers else coded for n, b in enumerate(builders)
    }
    content = text.encode()
    try:
        table = csv.read_csv(
            pyarrow.BufferReader(content),
            csv.ReadOptions(
                use_threads=False, block_size=len(content) + 1, column_names=list(kinds)
            ),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types=kinds,
                null_values=[""],
                decimal_point="," if decimal == "comma" else ".",
            ),
        )
    except pyarrow.ArrowInvalid:
        return None
    return [column.chunk(0) for column in table.columns]  # One, as the block holds it all.

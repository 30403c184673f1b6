"""Tables from the named arrays of MATLAB and HDF5 files."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ....learning import InputError
from ..layout.headers import TAG_PREFIX, is_beam, meaning
from ..options import Ambiguous, ImportOptions, choices_of
from .table import Column, DataTable, check_size, column_of, listed

Arrays = Mapping[str, Any]
"""Arrays of numbers or of text, by name. A value that is a mapping itself is a struct."""

SAMPLE_COUNT = "sample_count"
"""Raw exports give all samples end to end, and under this name how many each location has."""
TAG_NAMES, TAG_VALUES = "tag", "tags"


def tables_in(arrays: Arrays, options: ImportOptions, name: str = "") -> Iterator[DataTable]:
    """Every table among some variables, and in the structs below them."""
    plain = {k: np.squeeze(v) for k, v in arrays.items() if not isinstance(v, Mapping)}
    plain = {key: value for key, value in _tags_apart(plain).items() if value.size}
    axes = [key for key, value in plain.items() if value.ndim == 1 and _is_axis(key, options)]
    axes = axes or [key for key, value in plain.items() if value.ndim == 1 and is_beam(key)]
    if SAMPLE_COUNT in plain and "azimuth_deg" in plain:
        yield _ragged(plain, name)
    elif axes:
        for length in dict.fromkeys(len(plain[axis]) for axis in axes):
            yield _along(plain, length, options, name)
    else:
        yield from _unnamed(plain, name)
    for key, value in arrays.items():
        if isinstance(value, Mapping):
            yield from tables_in(value, options, f"{name}.{key}" if name else key)


def _is_axis(key: str, options: ImportOptions) -> bool:
    if options.angle_column is not None:
        return key.lower() == options.angle_column.lower()
    return meaning(key).role in ("azimuth", "angle")


def _tags_apart(plain: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Exports keep tags as one matrix, since a tag's name need not be a variable's."""
    if TAG_NAMES not in plain or TAG_VALUES not in plain:
        return plain
    names = np.atleast_1d(plain.pop(TAG_NAMES))
    tags = plain.pop(TAG_VALUES).reshape(-1, len(names)).T
    return plain | {
        TAG_PREFIX + name: np.squeeze(row) for name, row in zip(names, tags, strict=True)
    }


def _along(plain: Arrays, length: int, options: ImportOptions, name: str) -> DataTable:
    """The variables that run along an axis of angles: vectors, or a matrix of many locations."""
    fitting = {key: value for key, value in plain.items() if length in value.shape}
    grids = [key for key, value in fitting.items() if value.ndim > 1 and value.dtype.kind in "fc"]
    if options.level_column is not None:
        grids = [key for key in grids if key.lower() == options.level_column.lower()]
    else:
        levels = [key for key in fitting if meaning(key).role == "level"]
        grids = [key for key in grids if key in levels or not levels]
    if not grids:
        vectors = {key: value for key, value in fitting.items() if value.ndim == 1}
        return _table(vectors | _constants(plain, length), name)
    if len(grids) > 1:
        sizes = {key: f"{key}, {' by '.join(map(str, plain[key].shape))}" for key in grids}
        raise Ambiguous(
            f"several variables may hold levels: {listed(grids)}.",
            choices_of("level_column", sizes),
        )
    return _stacked(plain, grids[0], length, options, name)


def _stacked(plain: Arrays, key: str, length: int, options: ImportOptions, name: str) -> DataTable:
    grid = plain[key]
    ours = key == "power_dbm" and "azimuth_deg" in plain and "simulated" in plain
    if grid.ndim > 2 or (grid.shape[0] == grid.shape[1] and not ours):
        raise InputError(
            f"'{key}' is {' by '.join(map(str, grid.shape))}, and nothing tells which of its sides"
            " are locations. Save a matrix with a row for each location that is not square."
        )
    grid = grid if grid.shape[1] == length else grid.T
    count = len(grid)
    if np.shape(plain.get("interpolated", ())) == grid.shape:
        grid = np.where(plain["interpolated"] == 1, np.nan, grid)
    check_size(grid.size, 1)
    vectors = {other: value for other, value in plain.items() if value.ndim == 1}
    across = {
        k: v
        for k, v in vectors.items()
        if len(v) == length and (_is_axis(k, options) or is_beam(k))
    }
    down = {k: v for k, v in vectors.items() if len(v) == count and k not in across}
    if not any(meaning(other).role in _ROWS_ARE for other in down):
        down["location"] = np.arange(1.0, count + 1)
    columns = (
        *_table(across, name).take(np.tile(np.arange(length), count)).columns,
        _column(key, grid.ravel()),
        *_table(down | _constants(plain, count), name)
        .take(np.arange(count).repeat(length))
        .columns,
    )
    return DataTable(columns, name)


_ROWS_ARE = ("location", "elevation", "angle", "polarisation", "frequency")


def _ragged(plain: Arrays, name: str) -> DataTable:
    counts = np.atleast_1d(plain[SAMPLE_COUNT]).astype(np.intp)
    samples = ("time_s", "azimuth_deg", "power_dbm", "power_mw", "overload", "beam")
    along = {key: np.atleast_1d(plain[key]) for key in samples if key in plain}
    each = {k: np.atleast_1d(v) for k, v in plain.items() if k not in (*samples, SAMPLE_COUNT)}
    each = {key: value for key, value in each.items() if value.shape == counts.shape}
    if counts.min() < 0 or any(value.shape != (counts.sum(),) for value in along.values()):
        raise InputError(f"'{SAMPLE_COUNT}' does not add up to the number of samples.")
    places = _table(each | _constants(plain, len(counts)), name)
    places = places.take(np.arange(len(counts)).repeat(counts))
    return replace(places, columns=places.columns + _table(along, name).columns, origins=None)


def _unnamed(plain: Arrays, name: str) -> Iterator[DataTable]:
    """Without a named angle: vectors of one length, and each matrix with its columns unnamed."""
    vectors = {key: value for key, value in plain.items() if value.ndim == 1}
    for length in dict.fromkeys(map(len, vectors.values())):
        alike = {key: value for key, value in vectors.items() if len(value) == length}
        yield _table(alike | _constants(plain, length), name)
    if not vectors and any(meaning(key).role == "loss" for key in plain):
        yield _table(_constants(plain, 1), name)
    for key, value in plain.items():
        if value.ndim == 2 and value.dtype.kind == "f":
            sides = value if value.shape[0] < value.shape[1] else value.T
            check_size(sides.shape[1], len(sides))
            yield DataTable(tuple(_column("", side) for side in sides), f"{name}.{key}".lstrip("."))


def _constants(plain: Arrays, length: int) -> dict[str, np.ndarray]:
    """Single values with a known role, such as a distance, which hold for every row."""
    roles = ("", "level", "azimuth", "angle", "counter", "other", "time", "statistic", "width")
    single = {key: value for key, value in plain.items() if value.ndim == 0}
    return {
        k: np.broadcast_to(v, length) for k, v in single.items() if meaning(k).role not in roles
    }


def _table(vectors: Arrays, name: str) -> DataTable:
    return DataTable(tuple(_column(key, value) for key, value in vectors.items()), name)


def _column(header: str, values: np.ndarray) -> Column:
    if values.dtype.kind == "c":
        return Column(f"{header} magnitude (V)", np.abs(values))
    if values.dtype.kind != "f":
        return column_of(header, values.tolist())
    if meaning(header).role in ("level", "time", "azimuth") or len(values) > 1_000_000:
        return Column(header, np.where(np.isneginf(values), np.nan, values))
    cells, codes = np.unique(values, return_inverse=True)
    return Column(header, cells.tolist(), codes.astype(np.min_scalar_type(len(cells))))

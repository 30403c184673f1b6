"""The variables of MATLAB files (v4 to v7.3), of HDF5 files and of NumPy files, as plain arrays."""

import math
import warnings
import zipfile
import zlib
from collections.abc import Mapping
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from ....learning import InputError
from ...campaign.store.files import FORMAT_VERSION
from ..layout.headers import meaning, unit_named
from .arrays import Arrays
from .matlab_sizes import sizes_in

MOST_VALUES = 250_000_000
VERSION_NAME = "beambook_export_version"
BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable."
_DEEPEST = 8


def read_matlab(path: Path) -> Arrays:
    """A MATLAB file of any version before 7.3."""
    from scipy.io import loadmat

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for count in accumulate(sizes_in(file)):
                _check_values(count)
            file.seek(0)
            variables = loadmat(file, simplify_cells=True)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # scipy raises a dozen kinds for a damaged file.
        raise InputError(f"it is damaged, or is no MATLAB file ({error}). Save it again.") from None
    _check_version(variables.pop(VERSION_NAME, 1))
    return _struct({key: value for key, value in variables.items() if not key.startswith("__")})


def is_numpy(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(300)
    return start.startswith(b"\x93NUMPY") or (start.startswith(b"PK") and b".npy" in start)


def read_numpy(path: Path) -> Arrays:
    """An .npy or .npz file. Pickled objects are never loaded, since they can run code."""
    try:
        if not zipfile.is_zipfile(path):
            with path.open("rb") as file:
                return _numpy_arrays({"": file})
        with zipfile.ZipFile(path) as archive:
            names = (name for name in archive.namelist() if name.endswith(".npy"))
            return _numpy_arrays({name.removesuffix(".npy"): archive.open(name) for name in names})
    except InputError:
        raise
    except (ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"this NumPy file is damaged ({error}). Save it again.") from None


def _numpy_arrays(files: Mapping[str, Any]) -> Arrays:
    npy, arrays, count = np.lib.format, {}, 0
    for name, file in files.items():
        old = npy.read_magic(file) == (1, 0)
        shape, _, kind = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
        _check_values(count := count + math.prod(shape) * max(1, kind.itemsize // 8))
        if not kind.hasobject:
            file.seek(0)
            array = npy.read_array(file, allow_pickle=False)
            arrays[name] = {key: array[key] for key in kind.names} if kind.names else array
    if not arrays:
        raise InputError("this NumPy file holds only Python objects. Save arrays of numbers.")
    return _struct(arrays)


def read_hdf5(path: Path) -> Arrays:
    """An HDF5 file, which a MATLAB v7.3 file is too."""
    import h5py

    try:
        with path.open("rb") as raw, h5py.File(raw, "r") as file:
            if "format_version" in file.attrs:
                raise InputError(
                    "this is one scan of a campaign. Name the campaign's folder instead, or copy"
                    " the file into another campaign's 'scans' folder."
                )
            _check_version(file.attrs.get(VERSION_NAME, 1))
            sizes: list[int] = []
            file.visititems(lambda _, item: sizes.append(getattr(item, "size", 0) or 0))
            _check_values(sum(sizes))
            return _struct(_from_hdf5(file, _DEEPEST))
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"it is damaged or cut short ({error}). Copy or save it again.") from None


def _check_values(count: int) -> None:
    if count > MOST_VALUES:
        raise InputError(
            f"it holds {count:,} values or more, and the limit is {MOST_VALUES:,}. Split it."
        )


def _check_version(version: Any) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"it was exported in format version {version:g}, and this beambook reads up to version"
            f" {FORMAT_VERSION}. Install a newer beambook."
        )


def _from_hdf5(item: Any, depth: int) -> Any:
    import h5py

    if not depth:
        return None
    if isinstance(item, h5py.Group):
        # Links and outside storage would read other files than the one that the user gave.
        own = (str(key) for key in item if isinstance(item.get(key, getlink=True), h5py.HardLink))
        members = {key: _from_hdf5(item[key], depth - 1) for key in own if key[0] != "#"}
        return _struct_array(item, members) or _with_units(item, members)
    if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual or not item.size:
        return None
    return _from_dataset(item, depth)


def _from_dataset(item: Any, depth: int) -> Any:
    import h5py

    kind = _attribute(item, "MATLAB_class")
    if item.attrs.get("MATLAB_empty"):
        return ""
    if item.attrs.get("MATLAB_object_decode") or _attribute(item, "NAME").startswith(
        BARE_DIMENSION
    ):
        return None  # A table or a string, which only MATLAB can decode, or no data at all.
    if h5py.check_string_dtype(item.dtype):
        return np.asarray(item.asstr(errors="replace")[()], dtype=object)
    if h5py.check_ref_dtype(item.dtype):
        return [_from_hdf5(item.file[cell], depth - 1) for cell in np.ravel(item[()])]
    values: Any = np.asarray(item[()])
    if kind == "char":
        rows = np.atleast_2d(values.T).astype("<u2")
        return [row.tobytes().decode("utf-16-le", "replace") for row in rows]
    if values.dtype.names in (("real", "imag"), ("r", "i")):
        values = values[values.dtype.names[0]] + 1j * values[values.dtype.names[1]]
    if values.dtype.names:
        return {name: values[name] for name in values.dtype.names}
    return values.T if kind else values


def _struct_array(group: Any, members: dict[str, Any]) -> list[dict[str, Any]] | None:
    """MATLAB keeps an array of structs as one struct whose fields are lists without a class."""
    listed = (
        isinstance(v, list) and not _attribute(group[k], "MATLAB_class") for k, v in members.items()
    )
    if members and all(listed):
        return [dict(zip(members, row, strict=True)) for row in zip(*members.values(), strict=True)]
    return None


def _with_units(group: Any, members: dict[str, Any]) -> dict[str, Any]:
    """Put the unit that a dataset's attribute states into its name, if that has none."""

    def named(key: str) -> str:
        unit = _attribute(group[key], "units")
        return f"{key} ({unit})" if unit_named(unit) and not meaning(key).unit else key

    return {named(key): value for key, value in members.items()}


def _attribute(item: Any, name: str) -> str:
    value = item.attrs.get(name, "")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _struct(variables: Mapping[str, Any]) -> Arrays:
    plain = {key: _plain(value) for key, value in variables.items()}
    return {key: value for key, value in plain.items() if value is not None}


def _plain(value: Any) -> Any:
    """An array of floats, of complex numbers or of text; a struct; or None for anything else."""
    if isinstance(value, Mapping):
        return _struct(value)
    if isinstance(value, list):
        cells = np.empty(len(value), object)
        for index, cell in enumerate(value):
            cells[index] = cell
        value = cells
    array = np.asarray(value)
    if array.dtype.kind in "biufc":
        return array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    if array.dtype.kind in "US":
        return array.astype(str).astype(object)
    return _cells(array) if array.dtype.kind == "O" and value is not None else None


def _cells(array: np.ndarray) -> Any:
    cells = array.ravel().tolist()
    texts = [_text(cell) for cell in cells]
    if None not in texts:
        return np.array(texts, dtype=object).reshape(array.shape)
    if array.ndim:
        return _struct({str(number): cell for number, cell in enumerate(cells, 1)})
    return None


def _text(cell: Any) -> str | None:
    if isinstance(cell, list) and len(cell) == 1:
        cell = cell[0]
    if isinstance(cell, np.ndarray) and not cell.size:
        return ""
    return cell if isinstance(cell, str) else None

"""Exports as named arrays: for MATLAB, and as HDF5 that xarray opens with its dimensions."""

from typing import Any, BinaryIO

import numpy as np

from ....learning import InputError
from ....learning.model.binning import BINS
from ...campaign.store.files import FORMAT_VERSION
from ..formats.arrays import SAMPLE_COUNT, TAG_NAMES, TAG_VALUES
from ..formats.matlab import BARE_DIMENSION, VERSION_NAME
from ..layout.headers import TAG_PREFIX
from .contents import Columns, ExportData

Variables = dict[str, tuple[tuple[str, ...], np.ndarray]]
"""The names of its dimensions, and its values, for each variable."""

_UNITS = {"deg": "degree", "dbm": "dBm", "db": "dB", "mw": "mW", "m": "m", "hz": "Hz", "s": "s"}
_LARGEST_MATLAB_BYTES = 2**31 - 1024


def write_matlab(bundle: ExportData, file: BinaryIO) -> None:
    """A v5 file, which MATLAB, Octave and scipy all read. Texts are cell arrays."""
    from scipy.io import savemat

    variables: dict[str, Any] = {name: values for name, (_, values) in _scans(bundle).items()}
    if any(values.nbytes > _LARGEST_MATLAB_BYTES for values in variables.values()):
        raise InputError("A MATLAB variable holds 2 GB, and this needs more. Export to .h5.")
    if bundle.path_losses:
        variables["path_loss"] = {k: v for k, (_, v) in _each(bundle.path_losses).items()}
    # Compressed, as MATLAB saves: the checksums then show damage that scipy would crash on.
    savemat(
        file, {VERSION_NAME: FORMAT_VERSION, **variables}, do_compression=True, oned_as="column"
    )
    file.seek(0)
    file.write(f"MATLAB 5.0 MAT-file, {VERSION_NAME} {FORMAT_VERSION}".ljust(116).encode())


def write_hdf5(bundle: ExportData, file: BinaryIO) -> None:
    """HDF5 in netCDF-4's manner."""
    import h5py

    with h5py.File(file, "w", track_order=True) as root:
        root.attrs[VERSION_NAME] = FORMAT_VERSION
        _write_group(root, _scans(bundle))
        if bundle.path_losses:
            _write_group(
                root.create_group("path_loss", track_order=True), _each(bundle.path_losses)
            )


def _scans(bundle: ExportData) -> Variables:
    if not len(bundle):
        return {}
    tags = {k: v for k, v in bundle.locations.items() if k.startswith(TAG_PREFIX)}
    variables = _each({k: v for k, v in bundle.locations.items() if k not in tags})
    if tags:
        variables[TAG_NAMES] = (TAG_NAMES,), _array([k.removeprefix(TAG_PREFIX) for k in tags])
        variables[TAG_VALUES] = ("location", TAG_NAMES), np.array([*map(_array, tags.values())]).T
    if bundle.blocks is None:
        variables["azimuth_deg"] = ("azimuth_deg",), np.arange(float(BINS))
        variables["power_dbm"] = ("location", "azimuth_deg"), bundle.patterns_dbm
        variables["interpolated"] = ("location", "azimuth_deg"), bundle.interpolated
        return variables
    variables[SAMPLE_COUNT] = ("location",), np.array([len(block) for block in bundle.blocks])
    samples = list(bundle.samples())
    for name in list(samples[0]):
        variables[name] = ("sample",), np.concatenate([scan.pop(name) for scan in samples])
    return variables


def _each(columns: Columns) -> Variables:
    return {name: (("location",), _array(cells)) for name, cells in columns.items()}


def _array(cells: list[Any]) -> np.ndarray:
    if any(isinstance(cell, str) for cell in cells):
        return np.array([cell or "" for cell in cells], dtype=object)
    return np.array(cells, dtype=bool if isinstance(cells[0], bool) else float)


def _write_group(group: Any, variables: Variables) -> None:
    for name, (_, values) in variables.items():
        _write_variable(group, name, values)
    for name, (dimensions, values) in variables.items():
        if dimensions == (name,):
            group[name].make_scale(name)
        elif dimensions[0] not in group:
            bare = group.create_dataset(dimensions[0], values.shape, "f4")
            bare.make_scale(f"{BARE_DIMENSION}{len(values):10d}")
    for name, (dimensions, _) in variables.items():
        for axis, dimension in enumerate(dimensions):
            if dimension != name:
                group[name].dims[axis].attach_scale(group[dimension])
    if SAMPLE_COUNT in group:
        group[SAMPLE_COUNT].attrs["sample_dimension"] = "sample"  # CF's contiguous ragged array.


def _write_variable(group: Any, name: str, values: np.ndarray) -> None:
    import h5py

    if values.dtype == object:
        group.create_dataset(name, data=values, dtype=h5py.string_dtype())
    elif values.dtype == bool:
        # netCDF has no truth values; this attribute is how xarray marks them.
        group.create_dataset(name, data=values.astype(np.int8)).attrs["dtype"] = "bool"
    else:
        dataset = group.create_dataset(name, data=values, compression=1, shuffle=True)
        if unit := _UNITS.get(name.rpartition("_")[2]):
            dataset.attrs["units"] = unit

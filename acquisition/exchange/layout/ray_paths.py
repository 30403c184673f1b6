"""A ray tracer's table of paths, as the scans that a turning horn would have made there."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ....learning import BINS, Floats, InputError
from ...campaign import Block
from ..formats.table import Column, DataTable
from ..options import Ambiguous, ImportOptions, choices_of, located
from .groups import frequency_bands, group_rows, named_rows
from .headers import SCALES
from .location_columns import details_in, scan_details_of
from .roles import location_column
from .scans import FileContents

HORN_WIDTH_DEG = 10.0
HORN_FLOOR_DB = -35.0
LINK_BUDGET_DBM = 40.0
"""Paths have only a gain. This puts their levels where a rig would find them."""

_ENDS = {"receiver": {"arrival", "aoa"}, "transmitter": {"departure", "aod"}}
_AZIMUTHS_DEG = np.arange(BINS, dtype=float)


def is_path_table(table: DataTable, options: ImportOptions) -> bool:
    """Paths have an azimuth at both ends. With only one, the user must say that they are paths."""
    if options.horn_width is not None:
        return True
    said = options.angle_column is not None or not _gain_columns(table)
    return not said and len(_azimuth_columns(table)) == len(_ENDS)


def read_paths(table: DataTable, unnamed: str, options: ImportOptions) -> FileContents:
    """One simulated scan for each location: its paths, added in power under a Gaussian horn."""
    end, angle = _turning_end(table, options)
    gain = _gain_column(table, options)
    azimuths_deg, gains_db = _azimuths_deg(table, angle, options), _gains_db(table, gain, options)
    used = np.isfinite(azimuths_deg) & np.isfinite(gains_db)
    if not used.any():
        raise InputError("no path has both an azimuth and a gain.")
    width_deg = options.horn_width or HORN_WIDTH_DEG
    budget_dbm = LINK_BUDGET_DBM if options.link_budget is None else options.link_budget
    given = {"frequency": options.frequency, "link_budget": budget_dbm, "simulated": True}

    contents = FileContents(rotating_end=end, reference="north")
    for name, rows, values in _locations(table, used, unnamed, options):
        power_mw = 10 ** ((budget_dbm + gains_db[rows]) / 10) @ _horn(azimuths_deg[rows], width_deg)
        block = Block(np.broadcast_to(np.nan, BINS), _AZIMUTHS_DEG, power_mw, False)
        try:
            details = replace(scan_details_of(name, given | values), horn_width_deg=width_deg)
        except InputError as error:
            raise located(error, f"location '{name[:40]}'") from None
        contents.scans.append((details, block))
    contents.understood = [
        f"It is a table of {used.sum():,} ray paths, with azimuths in '{table.title(angle)}' and "
        f"gains in '{table.title(gain)}'.",
        f"The {end} turns, with a horn of {width_deg:g}° HPBW. Phases and elevations are not used.",
    ]
    return contents


def _horn(azimuths_deg: Floats, width_deg: float) -> Floats:
    """The gain toward each path, shape (paths, 360). Its mean over the circle is 1."""
    off_deg = (_AZIMUTHS_DEG - azimuths_deg[:, None] + 180) % BINS - 180
    gains = np.maximum(np.exp2(-((2 * off_deg / width_deg) ** 2)), 10 ** (HORN_FLOOR_DB / 10))
    return gains / gains.mean(axis=1, keepdims=True)


def _azimuth_columns(table: DataTable) -> dict[str, Column]:
    angles = [c for c in table.columns if c.role in ("azimuth", "angle") and c.is_numeric]
    angles = [column for column in angles if not {"theta", "θ"} & {*column.meaning.words}]
    return {end: c for end, words in _ENDS.items() for c in angles if words & {*c.meaning.words}}


def _turning_end(table: DataTable, options: ImportOptions) -> tuple[Any, Column]:
    columns = _azimuth_columns(table)
    if options.angle_column is not None:
        named = table.column(options.angle_column)
        own = next((end for end, column in columns.items() if column is named), None)
        if own and options.rotating_end not in (None, own):
            raise InputError(f"column '{table.title(named)}' is at the {own}, which does not turn.")
        return own or options.rotating_end or "receiver", named
    end = options.rotating_end or next(iter(columns), "receiver")
    if end not in columns:
        raise InputError(
            f"it has no column of path azimuths at the {end}, such as "
            f"{max(_ENDS[end], key=len)}_azimuth_deg. Name one with ‹angle_column›. "
            "If the file holds scans and not ray paths, leave out ‹horn_width›."
        )
    return end, columns[end]


def _gain_columns(table: DataTable) -> list[Column]:
    return [c for c in table.columns if c.role in ("level", "loss") and c.is_numeric]


def _gain_column(table: DataTable, options: ImportOptions) -> Column:
    if options.level_column is not None:
        return table.column(options.level_column)
    columns = _gain_columns(table)
    if len(columns) > 1:
        titles = {table.title(column): table.describe(column) for column in columns}
        raise Ambiguous("several columns may hold the gains.", choices_of("level_column", titles))
    if not columns:
        raise InputError("it has no column of gains, such as gain_db. Use ‹level_column›.")
    return columns[0]


def _gains_db(table: DataTable, column: Column, options: ImportOptions) -> Floats:
    values, unit = table.numbers(column)
    unit = options.unit or ("loss" if column.role == "loss" else unit)
    if unit not in ("dB", "dBm", "loss"):
        raise InputError(
            f"the paths' gains must be in dB. If '{table.title(column)}' is, use ‹unit=dB›."
        )
    gains_db = np.where(np.isin(values, options.no_reading), np.nan, values)
    gains_db = -gains_db if unit == "loss" else gains_db
    for row in np.flatnonzero(gains_db > 100)[:1].tolist():
        raise table.refusal(column, row, "no path has such a gain. For losses, use ‹unit=loss›.")
    return np.maximum(gains_db, -400)


def _azimuths_deg(table: DataTable, column: Column, options: ImportOptions) -> Floats:
    values, unit = table.numbers(column)
    unit = options.angle_unit or unit
    if not unit and np.nanmax(np.abs(values), initial=0) <= 2 * math.pi:
        units = {"deg": "degrees", "rad": "radians"}
        raise Ambiguous("the azimuths may be in radians.", choices_of("angle_unit", units))
    sense = -1 if options.anticlockwise else 1
    return sense * values * SCALES["angle"].get(unit, 1.0) + options.heading


def _locations(
    table: DataTable, used: np.ndarray, unnamed: str, options: ImportOptions
) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    """Each location's name, its rows, and what is known of it."""
    location, position = location_column(table, options), _positions_m(table)
    if location is not None:
        names, codes = named_rows(table, location, used)
    elif position is not None:
        places, codes = np.unique(position, axis=0, return_inverse=True)
        names = [f"{x_m:g} {y_m:g}" for x_m, y_m in places]
    else:
        names, codes = [unnamed], np.zeros(len(table), np.uint8)
    details = details_in(table, (c for c in table.columns if c.role in ("frequency", "tag")))
    bands = [frequency_bands(detail) for detail in details if detail.key == "frequency"]
    for rows in group_rows([codes, *bands], used):
        first = rows.start if isinstance(rows, slice) else rows[0]
        values = {d.key: value for d in details if (value := d.at(first)) is not None}
        if position is not None and np.isfinite(position[rows]).all():
            if np.ptp(position[rows], axis=0).any():
                raise InputError(f"location '{names[codes[first]]}' has several positions.")
            values |= zip("xy", position[first].tolist(), strict=True)
        yield names[codes[first]], rows, values


def _positions_m(table: DataTable) -> Floats | None:
    """Metres east and north of the base station, shape (rows, 2)."""
    found = {column.header.lower(): column for column in table.columns}
    if not {"x_m", "y_m"} <= found.keys():
        return None
    return np.column_stack([table.numbers(found[name])[0] for name in ("x_m", "y_m")])

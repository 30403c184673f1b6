"""Angles to degrees clockwise, and levels to milliwatts. A unit in doubt is asked for."""

import math
import re
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ....learning import InputError
from ....learning.model.binning import Floats
from ..formats.table import listed
from ..options import LEVEL_UNITS, Ambiguous, Choice, ImportOptions, choices_of
from .angle_column import is_theta
from .beams import BY_STEP, spans_round_angles
from .headers import COUNTS, MOST_DEGREES, SCALES, unit_named
from .roles import SampleColumns

LARGEST_LEVEL_DB = 300
_DBM_OFFSETS = {"dBm": 0.0, "dB": 0.0, "dBW": 30.0}
_MILLIWATTS = {"W": 1e3, "mW": 1.0, "uW": 1e-3, "nW": 1e-6, "power": 1.0}
_RELATIVE = ("dB", "power", "amplitude", "loss")
_SAYS_RELATIVE = {"relative", "rel", "normalized", "normalised", "norm"}
_DECIBELS_BY_CUSTOM = {"snr", "sinr", "rssi", "rsrp"}
_ANTICLOCKWISE = re.compile(r"\b(ccw|(anti|counter)[ -]?clockwise|gegen den uhrzeigersinn)\b")
_ANGLE_UNITS = {"deg": "degrees", "rad": "radians"}


@dataclass(frozen=True)
class UnitScale:
    """How a column's numbers become what beambook keeps."""

    values: Floats
    """The column as written, NaN where it is blank."""
    unit: str
    notes: tuple[str, ...]


def angles_of(layout: SampleColumns, options: ImportOptions) -> tuple[UnitScale, float]:
    """The angle column, and the degrees clockwise for each of its units."""
    values, unit = layout.table.numbers(layout.angle)
    if layout.in_time:
        unit, factor, note = _turning(layout, unit, options)
    else:
        unit = options.angle_unit or _angle_unit(layout, values, unit)
        factor = SCALES["angle"][unit]
        note = f"Angles are in {_ANGLE_UNITS.get(unit, unit)}"
    backwards = _is_anticlockwise(layout, options)
    if backwards:
        note += ", anticlockwise; they were made clockwise."
    else:
        note += ", taken as clockwise (if not, use ‹anticlockwise›)."
    if is_theta(layout.angle) and options.angle_column is None:
        note += f" '{layout.angle.header}' was taken as azimuth. Check that it is no elevation."
    return UnitScale(values, unit, (note,)), -factor if backwards else factor


def levels_of(layout: SampleColumns, options: ImportOptions) -> UnitScale:
    """The level column and its unit. Fillers become NaN."""
    values, stated = layout.table.numbers(layout.level)
    notes = []
    if options.no_reading:
        filler = np.isin(values, options.no_reading)
        values = np.where(filler, np.nan, values)
        notes.append(f"{int(filler.sum()):,} fillers were taken as no reading.")
    read = ~np.isnan(values)
    if not read.any():
        raise InputError(f"column '{layout.table.title(layout.level)}' holds no readings.")
    low = float(values.min(where=read, initial=np.inf))
    high = float(values.max(where=read, initial=-np.inf))
    stated = stated or _unit_beside(layout)
    unit = options.unit or _level_unit(layout, stated, low, high)
    _check_levels(unit, low, high)
    if options.unit or stated:
        notes.insert(0, f"Levels are {LEVEL_UNITS[unit]}.")
    else:
        notes.insert(0, "Levels have no unit, and were taken as dB (if dBm, use ‹unit=dBm›).")
    share = (read & (values == low)).sum() / read.sum()
    if unit in _DBM_OFFSETS and low < high and low % 1 == 0 and read.sum() > 20 and share > 0.1:
        notes.append(
            f"{share:.0%} of the levels are exactly {low:g}. If that stands for no reading,"
            f" use ‹no_reading={low:g}›."
        )
    return UnitScale(values, unit, tuple(notes))


def is_relative(layout: SampleColumns, unit: str) -> bool:
    """Whether the levels' unit, or their column's name, denies that they are absolute."""
    return unit in _RELATIVE or bool(_SAYS_RELATIVE & set(layout.level.meaning.words))


def to_milliwatts(levels: Floats, unit: str) -> Floats:
    """Levels in any unit of LEVEL_UNITS as power."""
    if unit in _MILLIWATTS:
        return levels * _MILLIWATTS[unit]
    if unit == "amplitude":
        return levels**2
    return 10.0 ** ((-levels if unit == "loss" else levels + _DBM_OFFSETS[unit]) / 10)


def _is_anticlockwise(layout: SampleColumns, options: ImportOptions) -> bool:
    if options.anticlockwise or options.clockwise:
        return options.anticlockwise
    if _ANTICLOCKWISE.search(" ".join(layout.angle.meaning.words)):
        return True
    if found := _ANTICLOCKWISE.search(_remarks(layout)):
        # It may be the way that the angles count, or only the way that the platform moved.
        raise Ambiguous(
            f"it says '{found[0]}' above the table. Which way do the angles grow, seen from above?",
            [Choice("anticlockwise", "anticlockwise"), Choice("clockwise", "clockwise")],
        )
    return False


def _remarks(layout: SampleColumns) -> str:
    """What the file says around its numbers: above the table, and in any column of units."""
    units = [column.texts()[0][:20] for column in layout.table.columns if column.role == "unit"]
    return " ".join(chain(*layout.table.preamble.items(), *units)).lower()


def _turning(layout: SampleColumns, unit: str, options: ImportOptions) -> tuple[str, float, str]:
    if options.turn_time is None:
        raise Ambiguous(
            "this is a trace of level against time. If the platform turned steadily meanwhile,"
            " how many seconds did one turn take?",
            [Choice("the seconds for one turn", "turn_time", None)],
        )
    stated = (layout.table.preamble.get(key, "") for key in ("x axis units", "x unit"))
    unit = unit or next(filter(None, map(unit_named, stated)), "s")
    if unit not in SCALES["time"]:
        raise InputError(f"‹turn_time› is for a trace against time, and this one is in {unit}.")
    note = f"Times are in {unit}. One turn takes {options.turn_time:g} s from the first sample"
    return unit, 360 * SCALES["time"][unit] / options.turn_time, note


def _angle_unit(layout: SampleColumns, values: Floats, stated: str) -> str:
    title = layout.table.title(layout.angle)
    if stated and stated not in SCALES["angle"]:
        raise InputError(f"column '{title}' is in {stated}, which is no angle.")
    if np.isnan(values).all():
        raise InputError(f"column '{title}' holds no angles.")
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    reach = max(abs(low), abs(high))
    span = f"the angles in column '{title}' run from {low:g} to {high:g}"
    if reach > 1e7:
        raise InputError(f"{span}, which no turntable does. Check the column.")
    if stated:
        return stated
    if reach <= 2 * math.pi + 0.1 or re.search(r"\brad(ians?)?\b", _remarks(layout)):
        units = {"rad": "they are radians", "deg": "they are degrees"}
        raise Ambiguous(f"{span}, and have no unit.", choices_of("angle_unit", units))
    if reach > (MOST_DEGREES if layout.angle.role else 370) or COUNTS & set(
        layout.angle.meaning.words
    ):
        raise Ambiguous(
            f"{span}, and have no unit. Are they degrees, or do they count steps?",
            [Choice("they are degrees", "angle_unit", "deg"), BY_STEP],
        )
    if not layout.angle.role and low > max(0, high - 20) and not spans_round_angles(low, high):
        raise Ambiguous(
            f"{span}, and have no name. If they are frequencies, this is no scan.",
            [Choice("they are degrees", "angle_unit", "deg")],
        )
    return "deg"


def _unit_beside(layout: SampleColumns) -> str:
    """The levels' unit from a column of units, or from the settings above the table."""
    for column in layout.table.columns:
        if column.codes is not None and len(column.cells) < 20 and not column.is_numeric:
            texts = set(column.texts()[0]) - {""}
            units = {unit_named(text) for text in texts}
            if column is not layout.location and units and units <= set(LEVEL_UNITS):
                if len(units) > 1:
                    raise InputError(
                        f"the levels are in several units ({listed(sorted(texts))}). Use one."
                    )
                if column.role == "unit" or not column.header:
                    return units.pop()
    keys = ("y axis units", "y unit", "y units", "unit", "units", "level unit", "power unit")
    stated = (unit_named(layout.table.preamble.get(key, "")) for key in keys)
    return next((unit for unit in stated if unit in LEVEL_UNITS), "")


def _level_unit(layout: SampleColumns, stated: str, low: float, high: float) -> str:
    title = layout.table.title(layout.level)
    span = f"the levels in column '{title}' run from {low:g} to {high:g}"
    words = set(layout.level.meaning.words)
    if words & {"loss", "pathloss", "attenuation", "pl"} and stated in ("", "dB"):
        if low >= 0:
            return "loss"
        units = {"loss": LEVEL_UNITS["loss"], "dB": "dB (larger is stronger)"}
        raise Ambiguous(f"{span}, though it is named as a loss.", choices_of("unit", units))
    if stated in LEVEL_UNITS:
        return stated
    if stated and stated != "linear":
        raise InputError(f"column '{title}' is in {stated}, which is no unit of level.")
    # No linear quantity is negative, but for a sensor's noise around zero.
    if not stated and (low < -1 or (high <= 0 and low < -0.01) or words & _DECIBELS_BY_CUSTOM):
        return "dB"
    units = ["power", "amplitude", "mW", "W"] + ([] if stated else ["dB", "dBm", "loss"])
    raise Ambiguous(
        f"{span}, and have no unit. What are they?",
        choices_of("unit", {unit: LEVEL_UNITS[unit] for unit in units}),
    )


def _check_levels(unit: str, low: float, high: float) -> None:
    linear = unit in _MILLIWATTS or unit == "amplitude"
    worst = max(low, high, key=abs)
    if abs(worst) > (1e15 if linear else LARGEST_LEVEL_DB):
        raise Ambiguous(
            f"one level is {worst:g}, which cannot be a reading as {LEVEL_UNITS[unit]}."
            " Correct it, or say what it stands for.",
            [Choice("it stands for no reading", "no_reading", worst)],
        )
    if linear and (-low >= high or (unit == "amplitude" and low < 0)):
        raise Ambiguous(
            f"the levels run from {low:g} to {high:g}, so they cannot be {LEVEL_UNITS[unit]}.",
            [
                *choices_of("unit", {unit: LEVEL_UNITS[unit] for unit in ("dBm", "dB")}),
                Choice(f"{low:g} stands for no reading", "no_reading", low),
            ],
        )

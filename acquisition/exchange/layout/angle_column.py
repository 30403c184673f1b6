"""Decide which column sweeps: angles, times or beam numbers. Or ask."""

import re
from dataclasses import replace
from itertools import chain

import numpy as np

from ....learning import InputError
from ..formats.table import Column, DataTable, text_of
from ..options import Ambiguous, Choice, ImportOptions
from .beams import BY_STEP, BY_TABLE, beam_columns, has_directions
from .headers import SCALES, beam_named, unit_named
from .level_columns import NotAScan, is_index, mostly_negative

_PHI = re.compile(r"(?<![a-z])(phi|φ|ϕ)(?![a-z])")
_ELEVATION_CUT = re.compile(
    r"\b(elevation|vertical) (cut|plane|pattern|scan|sweep)|cut (el|v|elevation|vertical)\b"
)
_SWEPT_AZIMUTH = re.compile(r"(azimuth|horizontal)(?!( angle)?[ =:]+-?\d)")  # Not 'azimuth = 0'.
_NUMBER_LIST = re.compile(r"([-+]?[\d.]+[ ,;]+){12}")
_FREQUENCY_TRACE = (
    "this is a frequency trace: it holds level against frequency, not against azimuth. If a folder"
    " has such a file for each angle, import the folder with ‹angles_from_names›. Or save a"
    " zero-span trace while the platform turns, and set ‹turn_time›."
)


class NoAngle(Ambiguous):
    """A table that does not name its angles, which is left out if another in the file does."""


def angle_column(
    table: DataTable, location: Column | None, options: ImportOptions
) -> tuple[Column, bool]:
    """The column that sweeps, and whether it is time."""
    if options.angle_column is not None:
        column = table.column(options.angle_column)
        named_as_levels = column.role == "level" or beam_named(column.header) is not None
        if named_as_levels and not options.angle_unit and not _sweeps_evenly(table, column):
            raise InputError(
                f"column '{table.title(column)}' holds levels, not angles. If they are degrees"
                " after all, add ‹angle_unit=deg›."
            )
        return column, options.turn_time is not None
    _refuse_frequency_trace(table)
    numeric = [c for c in table.columns if c.is_numeric and c is not location and not c.added]
    if (
        location is not None
        and location.is_numeric
        and sum(c.role != "other" for c in numeric) == 1
    ):
        numeric.insert(0, location)  # "Position" may be the turntable's.
    if options.turn_time is not None and (times := [c for c in numeric if c.role == "time"]):
        return times[0], True
    beams = beam_columns(table)
    if not (beams and has_directions(options)) and (named := _named_angle(table, bool(beams))):
        return named, False
    if len(beams) > 1:
        raise Ambiguous(*_which_angle(table, beams, "several columns hold beam numbers"))
    if has_directions(options):
        beams = beams or [column for column in numeric if numbers_rows(table, column)]
    if beams:
        return beams[0], False
    _refuse_packed_lists(table)
    return _unnamed_axis(table, numeric, options)


def _refuse_packed_lists(table: DataTable) -> None:
    for column in table.columns:
        if _NUMBER_LIST.match(text_of(column.cell(len(table) - 1))):
            raise NotAScan(
                f"column '{table.title(column)}' has a whole list of numbers in one cell."
                " Save the pattern with an angle and a level in each row."
            )


def _named_angle(table: DataTable, may_be_fixed: bool) -> Column | None:
    for role in ("azimuth", "angle"):
        named = [c for c in table.columns if c.role == role and not c.is_empty]
        named = [column for column in named if column.is_numeric] or named
        swept = [column for column in named if column.varies]
        # Beside a real sweep, an index is no angle, and two values only part the halves of a cut.
        if len(swept) > 1:
            swept = [c for c in swept if not _only_marks(table, c)] or swept
        if len(swept) > 1:
            raise Ambiguous(*_which_angle(table, swept, "several columns hold angles"))
        if swept and role == "angle":
            _refuse_elevation(table, swept[0], len(named) > 1)
        if swept and role == "angle" and (before := _before_a_phase(table, swept[0])):
            raise _may_be_phase(table, before, swept[0])
        if swept:
            return swept[0]
        if named and not may_be_fixed:
            raise NotAScan(f"the angle in '{table.title(named[0])}' never changes.")
    return None


def is_theta(column: Column) -> bool:
    """In spherical coordinates theta is an elevation, but many turntables use the name too."""
    return column.role == "angle" and bool({"theta", "θ"} & set(column.meaning.words))


def _only_marks(table: DataTable, column: Column) -> bool:
    values = table.distinct_numbers(column)[0]
    return is_index(column) or len(np.unique(values[~np.isnan(values)])) < 3


def _before_a_phase(table: DataTable, column: Column) -> list[Column]:
    """Analysers write what they sweep, then a magnitude and its angle. These are the first.

    A power has no phase, and beside a mere row number the angle is all that can sweep.
    """
    *before, magnitude = table.columns[: table.columns.index(column)] or [column]
    paired = magnitude.meaning.words in ((), ("mag",), ("magnitude",)) and magnitude.header
    bare = column.meaning.words in ((), ("ang",), ("angle",))
    before = [c for c in before if c.is_numeric and c.varies] if paired and bare else []
    no_phase = magnitude.meaning.unit in ("dBm", "mW") or all(counts_rows(table, c) for c in before)
    return [] if before and no_phase and _sweeps(table, column) else before


def _may_be_phase(table: DataTable, before: list[Column], column: Column) -> NoAngle:
    problem = (
        f"'{table.title(column)}' follows a magnitude, so it may be a phase. If it is the"
        " turntable's angle, name it with ‹angle_column›"
    )
    question, choices = _which_angle(table, before, problem)
    if any(other.role == "time" for other in before):
        choices.append(Choice("none; the seconds for one steady turn", "turn_time", None))
    return NoAngle(question, choices)


def _refuse_elevation(table: DataTable, column: Column, beside_an_angle: bool = False) -> None:
    """Ask about a scan of theta at one phi, and about a table that calls itself a vertical cut."""
    around = [table.name, *chain(*table.preamble.items()), *(c.header for c in table.columns)]
    said = " ".join(around).lower().replace("_", " ")
    if (is_theta(column) and (beside_an_angle or _PHI.search(said))) or (
        _ELEVATION_CUT.search(said) and not _SWEPT_AZIMUTH.search(said)
    ):
        problem = f"it scans '{table.title(column)}', which may be elevation here"
        raise NoAngle(*_which_angle(table, [column], problem))


def _refuse_frequency_trace(table: DataTable) -> None:
    """If every row is a step further in frequency, any column in degrees is a phase."""
    for column in table.columns:
        if column.role == "frequency" and column.is_numeric and len(table) > 2:
            steps = np.diff(table.numbers(column)[0][:10_000])
            others = (c for c in table.columns if c.is_numeric and c.varies and not c.added)
            if (steps > 0).mean() > 0.8 and not any(_is_aimed(table, c, steps) for c in others):
                raise NotAScan(_FREQUENCY_TRACE)


def _is_aimed(table: DataTable, column: Column, steps: np.ndarray) -> bool:
    """Whether a column holds still while the frequency steps, as no phase does."""
    still = np.diff(table.numbers(column)[0][:10_000])[steps > 0] == 0
    return column.role == "azimuth" or bool(still.all() and not (steps > 0).all())


def _unnamed_axis(
    table: DataTable, numeric: list[Column], options: ImportOptions
) -> tuple[Column, bool]:
    swept = {column.role: column for column in reversed(numeric) if column.varies}
    if len(numeric) == 1 and len(table) > 3 and numeric[0].role in ("", "level"):
        raise NoAngle(
            f"it is a list of {len(table):,} levels, without angles. Where was each measured?",
            [BY_STEP, BY_TABLE],
        )
    if len(numeric) < 2:
        raise NotAScan(
            "a scan needs a column of angles and a column of levels, and this table has"
            f" {table.titles() or 'no columns'}."
        )
    first = numeric[0]
    x_unit = _x_unit(table) or first.meaning.unit
    in_hertz = x_unit in SCALES["frequency"] or first.role == "frequency"
    if (in_hertz and first.varies) or (not first.header and _least(table, first) > 1e5):
        raise NotAScan(_FREQUENCY_TRACE)
    if "time" in swept or x_unit in SCALES["time"]:
        return swept.get("time", first), True
    if "elevation" in swept:
        raise NotAScan(
            f"it scans elevation ('{table.title(swept['elevation'])}'), not azimuth. If that"
            " column is the azimuth after all, name it with ‹angle_column›."
        )
    if not any(column.header for column in numeric):
        sweeping = [c for c in numeric if _sweeps(table, c) and _may_be_angles(table, c)]
        if not sweeping and _least(table, first) >= 0 and mostly_negative(table, numeric[1]):
            sweeping = [first]  # Angles in no order, but the levels can only be the others.
        if sweeping and sweeping[0] is first and (len(numeric) == 2 or len(sweeping) == 1):
            _refuse_elevation(table, first)
            return first, options.turn_time is not None
        if len(sweeping) == 1 and len(numeric) == 2:
            return sweeping[0], options.turn_time is not None
    raise _no_angle(table, numeric)


def _no_angle(table: DataTable, numeric: list[Column]) -> NoAngle:
    possible = [column for column in numeric if _may_be_angles(table, column)]
    question, choices = _which_angle(
        table, possible, "no column is named as an azimuth or an angle"
    )
    if not any(_sweeps(table, column) and not counts_rows(table, column) for column in possible):
        choices.append(replace(BY_STEP, label=f"none; the levels {BY_STEP.label[5:]}"))
        choices.append(replace(BY_TABLE, label=f"none; {BY_TABLE.label}"))
    return NoAngle(question, choices)


def _may_be_angles(table: DataTable, column: Column) -> bool:
    """Angles sweep, or keep to a grid, or spread wider than levels do. Levels pass for none."""
    if (
        not column.varies
        or column.role in ("level", "other", "reflection")
        or column.meaning.unit not in ("", *SCALES["angle"])
    ):
        return False
    values = np.unique(table.numbers(column)[0][:10_000])
    values = values[~np.isnan(values)]
    steps = np.diff(values)
    on_grid = len(steps) > 1 and np.ptp(steps) <= 0.05 * steps.min()
    if len(steps) < 1 or (
        values[-1] < -1 and not (len(steps) > 3 and _sweeps_evenly(table, column))
    ):
        return False
    return bool(on_grid or _sweeps(table, column) or np.ptp(values) > 100 or len(table) < 3)


def _sweeps_evenly(table: DataTable, column: Column) -> bool:
    steps = np.diff(table.numbers(column)[0][:10_000])
    steps = abs(steps[np.isfinite(steps) & (steps != 0)])
    return _sweeps(table, column) and bool(np.mean(abs(steps / np.median(steps) - 1) < 0.2) > 0.8)


def _x_unit(table: DataTable) -> str:
    """The unit of the x axis, as analysers state it above a trace."""
    stated = (table.preamble.get(key, "") for key in ("x axis units", "x unit", "x units"))
    return next(filter(None, map(unit_named, stated)), "")


def _least(table: DataTable, column: Column) -> float:
    return float(np.nanmin(table.numbers(column)[0]))


def _sweeps(table: DataTable, column: Column) -> bool:
    """Whether a column moves nearly always one way, as a turntable does and a level does not."""
    steps = np.diff(table.numbers(column)[0][:10_000])
    rising, falling = int((steps > 0).sum()), int((steps < 0).sum())
    return rising + falling > 1 and min(rising, falling) <= 0.2 * (rising + falling)


def _which_angle(table: DataTable, columns: list[Column], problem: str) -> tuple[str, list[Choice]]:
    return (
        f"{problem}. The columns are {table.titles()}. Which one, if any, is the azimuth?",
        [
            Choice(table.describe(c) + ", often elevation" * is_theta(c), "angle_column", title)
            for c, title in zip(columns, map(table.title, columns), strict=True)
        ],
    )


def counts_rows(table: DataTable, column: Column) -> bool:
    """Whether a column goes up in ones."""
    return numbers_rows(table, column) == 1


def numbers_rows(table: DataTable, column: Column) -> int:
    """The whole step in which a column goes up, as no level does. 0 if it does not."""
    if column.role not in ("", "counter", "repeat"):
        return 0
    values = table.numbers(column)[0][:1000]
    steps = np.diff(values)
    step = np.median(np.nan_to_num(steps)) if len(steps) > 1 else 0
    whole = step == 1 or (step > 1 and step % 1 == 0 and values[0] >= 0)
    return int(step) if whole and (steps == step).mean() >= 0.7 else 0

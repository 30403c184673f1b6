"""Levels by beam or sample number, rather than by angle: find the numbers, and their directions."""

import re
from pathlib import Path

import numpy as np

from ....learning import Floats, InputError
from ....learning.model.binning import to_dbm
from ....learning.model.survey import BeamReading
from ...campaign import Block
from ..formats.encodings import LARGEST_TYPED_FILE_BYTES, check_file
from ..formats.file_kinds import open_source
from ..formats.table import Column, DataTable, listed
from ..options import Ambiguous, Choice, ImportOptions, located
from .headers import SCALES, beam_named, is_beam

MOST_BEAMS = 4096
BY_STEP = Choice("they are evenly spaced: the degrees from one to the next", "angle_step", None)
BY_TABLE = Choice("a table gives each beam's direction", "beam_directions", None)


def has_directions(options: ImportOptions) -> bool:
    """Whether the options say that the file counts beams or samples."""
    return (options.first_angle, options.angle_step, options.beam_directions) != (None,) * 3


def beam_columns(table: DataTable) -> list[Column]:
    """The columns that hold beam numbers: 3, or 'Beam 3'."""
    return [
        column
        for column in table.columns
        if column.varies
        and (is_beam(column.header) if column.is_numeric else _beams_named(column) is not None)
    ]


def beam_numbers(table: DataTable, column: Column) -> Floats:
    named = None if column.is_numeric else _beams_named(column)
    return table.numbers(column)[0] if named is None else named


def may_count(values: Floats) -> bool:
    """Whether numbers count: from 0 or 1, or over too few for a scan in degrees.

    They go up in ones, or are every second or fourth beam of 32, 64 or 128.
    With 360 of them, degrees and samples agree.
    """
    low, high = np.nanmin(values, initial=np.inf), np.nanmax(values, initial=0)
    if not (low in (0, 1) or 0 < low < high < low + 64) or (values % 1 > 0).any():
        return False
    found = np.unique(values[~np.isnan(values)])
    if len(found) < 3 or high in (359, 360) or spans_round_angles(low, high):
        return False
    step = np.ptp(found) / (len(found) - 1)
    thinned = low < 2 and step in (2, 4) and step * len(found) in (32, 64, 128)
    return bool(thinned or np.ptp(found) < 1.1 * len(found))


def spans_round_angles(low: float, high: float) -> bool:
    """Whether a range is such as people choose for a scan: 0 to 120, or 90 ± 8."""
    return (low + high) % 180 == 0 or (low == 0 and high >= 90 and high % 30 == 0)


def ask_directions(numbers: Floats, where: str, surely_beams: bool) -> Ambiguous:
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    if surely_beams:
        return Ambiguous(
            f"it has levels for beams {low:g} to {high:g}. Where do those beams point?",
            [BY_STEP, BY_TABLE],
        )
    count = high - low + 1
    turn = Choice(f"{count:g} samples make one turn", "angle_step", float(f"{360 / count:.9g}"))
    samples = bool(low < 2 and len(np.unique(numbers)) > 0.9 * count)
    return Ambiguous(
        f"the numbers {where} count from {low:g} to {high:g}. Are they degrees, or do they number"
        " beams or samples?",
        [Choice("they are degrees", "angle_unit", "deg"), *[turn] * samples, BY_STEP, BY_TABLE],
    )


def directions_of(numbers: Floats, of_beams: bool, options: ImportOptions) -> tuple[Column, str]:
    """A column with the angle of each number, and what was understood."""
    found = np.unique(numbers[~np.isnan(numbers)])
    if (found % 1).any():
        raise InputError(
            f"{found[found % 1 > 0][0]:g} is no beam or sample number. If the file has angles,"
            " leave out ‹first_angle›, ‹angle_step› and ‹beam_directions›."
        )
    word = "beam" if of_beams else "sample"
    if options.beam_directions is not None:
        angles, unit = _from_table(found, Path(options.beam_directions))
    else:
        angles, unit = _from_step(found, word, options), "deg"
    values = np.append(angles, np.nan)[np.searchsorted(found, numbers)]
    aimed = np.flatnonzero(~np.isnan(angles))[[0, -1]]
    first, last = (f"{word} {found[n]:g} is at {angles[n]:g}{'°' * (unit == 'deg')}" for n in aimed)
    header = f"azimuth ({unit})" if unit else "azimuth"
    return Column(header, values), f"{first.capitalize()}, and {last}."


def readings_of(numbers: Floats, block: Block) -> tuple[BeamReading, ...]:
    """Each beam's mean level. None at all unless every beam has a number and one direction."""
    read = np.isfinite(block.power_mw)
    found, first, codes = np.unique(numbers[read], return_index=True, return_inverse=True)
    azimuths = block.azimuth_deg[read]
    numbered = 1 < len(found) <= MOST_BEAMS and (found % 1 == 0).all()
    if not numbered or (azimuths != azimuths[first][codes]).any():
        return ()
    levels = to_dbm(np.bincount(codes, block.power_mw[read]) / np.bincount(codes))
    return tuple(
        BeamReading(int(number), round(float(azimuth), 6) % 360, round(float(level), 6))
        for number, azimuth, level in zip(found, azimuths[first], levels, strict=True)
        if np.isfinite(level)
    )


def numbers_by_position(count: int, options: ImportOptions) -> list[int]:
    """For levels that are not numbered: from 0, or as the table of directions numbers them."""
    if options.beam_directions is None:
        return list(range(count))
    return list(_read_directions(Path(options.beam_directions), count)[0])


def _beams_named(column: Column) -> Floats | None:
    if column.codes is None or len(column.cells) > MOST_BEAMS or column.is_empty:
        return None
    texts, codes = column.texts()
    if any(text and beam_named(text) is None for text in texts):
        return None
    return np.array([beam_named(text) for text in texts], float)[codes]


def _from_step(found: Floats, word: str, options: ImportOptions) -> Floats:
    if options.angle_step is None:
        raise Ambiguous(f"how many degrees lie between one {word} and the next?", [BY_STEP])
    if options.first_angle is None and word == "beam":
        raise Ambiguous(
            f"where does the first beam, number {found[0]:g}, point?",
            [Choice(f"the angle of beam {found[0]:g}, in degrees", "first_angle", None)],
        )
    turned = (found - found[0]) * options.angle_step
    if word == "beam" and abs(turned[-1]) > 360.5:
        raise InputError(
            f"with an ‹angle_step› of {options.angle_step:g}°, beams {found[0]:g} to {found[-1]:g}"
            " go round more than once. Check the step, or use ‹beam_directions›."
        )
    return (options.first_angle or 0.0) + turned


def _from_table(found: Floats, path: Path) -> tuple[Floats, str]:
    directions, unit = _read_directions(path, len(found), found)
    if missing := [f"{number:g}" for number in found if number not in directions]:
        raise InputError(
            f"{path} has no direction for beam {listed(missing)}. Check that both files count"
            " from the same number. To leave a beam out, list it with an empty direction."
        )
    angles = np.array([directions[number] for number in found])
    if np.isnan(angles).all():
        raise InputError(f"{path} gives none of these beams a direction.")
    return angles, unit


def _read_directions(
    path: Path, count: int, wanted: Floats | None = None
) -> tuple[dict[int, float], str]:
    """The direction of each beam, in the order of their numbers, and the unit if it is stated."""
    check_file(path, LARGEST_TYPED_FILE_BYTES)
    try:
        table = open_source(path, ImportOptions(), lambda share: None).tables[0]
        numbers, angles, unit = _listed_directions(table)
        if (numbers is None or wanted is None) and len(angles) != count:
            raise InputError(f"it has {len(angles):,} directions, for {count:,} beams.")
    except InputError as error:
        raise InputError(str(located(error, str(path)))) from None
    if numbers is None:
        numbers = np.arange(count) if wanted is None else wanted
    return dict(sorted(zip(map(int, numbers), angles.tolist(), strict=True))), unit


def _listed_directions(table: DataTable) -> tuple[Floats | None, Floats, str]:
    numeric = [column for column in table.columns if column.is_numeric]
    if len(table) == 1 and not table.has_header:
        return None, np.array([table.numbers(column)[0][0] for column in numeric]), ""
    named = [c for c in numeric if c.role == "azimuth"] or [c for c in numeric if c.role == "angle"]
    if not named and (len(numeric) == 1 or (len(numeric) == 2 and not table.has_header)):
        named = numeric[-1:]
    others = [c for c in numeric if c not in named and re.match("counter|$", c.role)]
    beams = beam_columns(table) or others
    if len(named) != 1 or len(beams) > 1:
        raise InputError("a table of directions needs the columns 'beam' and 'azimuth_deg'.")
    angles, unit = table.numbers(named[0])
    if unit and unit not in SCALES["angle"]:
        raise InputError(f"its directions are in {unit}, which is no angle.")
    if not beams:
        return None, angles, unit
    numbers = beam_numbers(table, beams[0])
    kept = ~np.isnan(numbers)
    if len(np.unique(numbers[kept])) < kept.sum() or (numbers[kept] % 1).any():
        raise InputError("a table of directions needs one row for each whole beam number.")
    return numbers[kept], angles[kept], unit

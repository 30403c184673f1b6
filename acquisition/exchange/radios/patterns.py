"""The patterns of a radio's stock beams: a table, or scans of the radio on the platform."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....learning import BINS, Floats, InputError, Pattern, StockBeam, signal_fault
from ....learning.model.beams import apart_deg
from ....learning.model.radio.checking import own_pattern_db
from ..formats.encodings import LARGEST_TYPED_FILE_BYTES, check_file
from ..formats.file_kinds import open_source
from ..layout.headers import beam_named, is_beam
from ..options import Ambiguous, ImportOptions
from ..reading import read_survey

_FEWEST_BINS = 20
_FURTHEST_OFF_DEG = 30
_ABOUT_ZERO_DB = 0.3
_COLUMNS = "A table of patterns has the columns beam, azimuth_deg and gain_db."


def read_stock_beams(
    path: Path, anticlockwise: bool, source_deg: float | None
) -> tuple[StockBeam, ...]:
    """A campaign's folder, or a file with `source_deg`, holds scans from the platform."""
    if not path.exists():
        raise InputError(f"there is no {path}. Give patterns from the radio file's folder.")
    scanned = path.is_dir() or source_deg is not None
    if path.is_dir() and anticlockwise:
        raise InputError("a campaign's angles are always clockwise. Leave out anticlockwise.")
    try:
        patterns = read_survey(path, _options(path, anticlockwise, scanned)).patterns
    except Ambiguous as error:
        raise InputError(f"{error.question} {_COLUMNS}") from None
    if len(patterns) < 2:
        raise InputError(f"{path} holds fewer than 2 beams. {_COLUMNS}")
    if not scanned:
        _check_scale(patterns, path)
    beams = tuple(
        StockBeam.measured(_number(pattern, path), _gain_db(pattern, scanned, source_deg, path))
        for pattern in patterns
    )
    if scanned and source_deg is None:
        _check_faces_source(beams)
    return tuple(sorted(beams, key=lambda beam: beam.number))


def _options(path: Path, anticlockwise: bool, scanned: bool) -> ImportOptions:
    if path.is_dir():
        return ImportOptions()
    check_file(path, LARGEST_TYPED_FILE_BYTES)
    table = open_source(path, ImportOptions(), lambda share: None).tables[0]
    headers = [column.header for column in table.columns]
    if beam := next(filter(is_beam, headers), None):
        return ImportOptions(location_column=beam, anticlockwise=anticlockwise)
    wide = sum(beam_named(header) is not None or header.isdigit() for header in headers) > 1
    if not wide and not scanned:
        # Scans from the platform are the mirror image of a pattern, so this must not be guessed.
        raise InputError(
            f"{path} has no beam numbers. {_COLUMNS} If it holds scans of the radio on the "
            "platform, give source_deg."
        )
    return ImportOptions(wide=wide, anticlockwise=anticlockwise)


def _check_scale(patterns: Sequence[Pattern], path: Path) -> None:
    """On these scales weak beams look as good as strong ones, so too few beams would do."""
    levels_db = [pattern.power_dbm[pattern.measured] for pattern in patterns]
    if all(abs(levels.max()) <= _ABOUT_ZERO_DB for levels in levels_db):
        raise InputError(
            f"in {path}, every beam peaks at 0 dB, so each seems to have its own scale. Add each "
            "beam's peak gain in dBi to its levels, even if those gains are equal."
        )
    if all(abs(levels.min()) <= _ABOUT_ZERO_DB for levels in levels_db):
        raise InputError(
            f"in {path}, every beam's lowest level is 0, as with linear gain or attenuation. Give "
            "gain in dB, on one scale. If it is that already, add 1 dB to all the levels."
        )


def _number(pattern: Pattern, path: Path) -> int:
    numbers = re.findall(r"\d+(?:\.\d+)?", pattern.location)
    if len(numbers) != 1 or not numbers[0].isdigit() or len(numbers[0]) > 6:
        raise InputError(
            f"in {path}, {pattern.location[:40]!r} is no beam number. Name each scan by its beam, "
            "such as 'beam 12'."
        )
    return int(numbers[0])


def _gain_db(pattern: Pattern, scanned: bool, source_deg: float | None, path: Path) -> Floats:
    if pattern.span_deg < _FEWEST_BINS or signal_fault(pattern, 0):
        raise InputError(
            f"in {path}, {pattern.location[:40]!r} is no usable pattern. It must cover "
            f"{_FEWEST_BINS}° or more, with a clear signal. Measure it again, or leave it out."
        )
    return own_pattern_db(pattern, source_deg or 0.0) if scanned else pattern.power_dbm


def _check_faces_source(beams: tuple[StockBeam, ...]) -> None:
    total = np.sum([beam.gains for beam in beams], axis=0)
    middle_deg = np.degrees(np.angle(total @ np.exp(1j * np.radians(np.arange(BINS)))))
    if abs(middle_deg) > _FURTHEST_OFF_DEG:
        raise InputError(
            "source_deg is missing: the azimuth at which the panel faced the source. The scans "
            f"are strongest around {apart_deg(0, middle_deg) % BINS:.0f}°, not 0°."
        )

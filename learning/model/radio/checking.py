"""Compare one scan of a radio on the platform with the beam that it was told to form."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..beams import Beam, apart_deg
from ..binning import BINS, Floats, to_dbm
from ..survey import Pattern
from .radio import Radio

MOST_ERROR_DB = 2.5
_COMPARED_DB, _DEEPEST_DB = 10.0, 15.0
"""Angles count where either pattern is so near its peak. Lower levels are mostly the room's."""
_CLEARLY = 1.5
"""Another beam explains the scan if its error is this many times smaller."""
_MOUNTING_DEG = 3
_OFF_DEG = np.arange(BINS, dtype=float)

Outcome = Literal["matches", "symmetric", "like-neighbour", "mirrored", "other-beam", "differs"]


@dataclass(frozen=True, eq=False)
class BeamCheck:
    outcome: Outcome
    """'symmetric' fits, but so does its mirror image; 'like-neighbour', so does the next beam."""
    beam: int
    """Its number in the codebook, from 1."""
    error_db: float
    """The rms difference over the strong parts of the two patterns."""
    other_beam: int | None
    """For 'other-beam' the one that was seen; where nothing is decided, one that would decide."""
    measured_db: Floats
    predicted_db: Floats
    """Both against their peak, at 0°…359° clockwise from the panel's facing."""
    simulated: bool

    @property
    def peaks_deg(self) -> tuple[float, float]:
        """Measured and predicted, from the panel's facing."""
        peaks = np.nanargmax(self.measured_db), self.predicted_db.argmax()
        return float(apart_deg(peaks[0], 0)), float(apart_deg(peaks[1], 0))


def own_pattern_db(scan: Pattern, source_deg: float) -> Floats:
    """The pattern of the antenna that turned, from the azimuth at which it faced the source.

    When the panel turns clockwise the source moves anticlockwise, so a scan is a mirror image.
    """
    return scan.power_dbm[(round(source_deg) - np.arange(BINS)) % BINS]


def compare(
    radio: Radio, beams: Sequence[Beam], index: int, scan: Pattern, source_deg: float
) -> BeamCheck | None:
    """None if the scan does not cover the beam and its mirror image."""
    panel = radio.panels[beams[index].panel or 0]
    rows = [row for row, beam in enumerate(beams) if beam.panel == beams[index].panel]
    gains = panel.gains([beams[row] for row in rows], _OFF_DEG + panel.facing_deg)
    shapes = dict(zip(rows, to_dbm(gains / gains.max(axis=1, keepdims=True) + 1e-9), strict=True))
    measured_db = own_pattern_db(scan, source_deg) - scan.peak_power_dbm
    own = shapes[index]
    if np.isnan(measured_db[np.maximum(own, _mirrored(own)) > -3]).any():
        return None

    errors = {row: _error_db(measured_db, shape) for row, shape in shapes.items()}
    error_db, nearest = errors[index], min(errors, key=errors.__getitem__)
    mirrored_db = _error_db(measured_db, _mirrored(own))
    outcome: Outcome
    other: int | None = None
    if error_db <= min(MOST_ERROR_DB, _CLEARLY * min(errors[nearest], mirrored_db) + 0.2):
        outcome, other = _what_a_fit_shows(shapes, index, errors, mirrored_db)
    elif mirrored_db <= min(MOST_ERROR_DB, _CLEARLY * errors[nearest] + 0.2):
        outcome = "mirrored"
    elif errors[nearest] <= MOST_ERROR_DB:
        outcome, other = "other-beam", nearest + 1
    else:
        outcome = "differs"
    return BeamCheck(outcome, index + 1, error_db, other, measured_db, own, scan.simulated)


def _what_a_fit_shows(
    shapes: dict[int, Floats], index: int, errors: dict[int, float], mirrored_db: float
) -> tuple[Outcome, int | None]:
    """A fit proves little if a mirrored table, or one that is off by a row, would fit as well."""
    shifted_db = min((errors[row] for row in _beside(list(shapes), index)), default=np.inf)
    if min(mirrored_db, shifted_db) > MOST_ERROR_DB:
        return "matches", None
    sides = {row: _error_db(shape, _mirrored(shape)) for row, shape in shapes.items()}
    both = {row: min(sides[row], _from_neighbours_db(shapes, row)) for row in shapes}
    if mirrored_db <= MOST_ERROR_DB:
        return "symmetric", _clearest(both, index) or _clearest(sides, index)
    # If every beam is like its neighbour, a table that is off by a row costs little.
    return ("like-neighbour", other) if (other := _clearest(both, index)) else ("matches", None)


def _from_neighbours_db(shapes: dict[int, Floats], row: int) -> float:
    beside = _beside(list(shapes), row)
    return min((_error_db(shapes[row], shapes[other]) for other in beside), default=np.inf)


def _beside(rows: list[int], row: int) -> list[int]:
    """The beams before and after it in its panel's table."""
    at = rows.index(row)
    return rows[max(at - 1, 0) : at] + rows[at + 1 : at + 2]


def _clearest(apart_db: dict[int, float], index: int) -> int | None:
    """The number of the beam that differs the most, if it differs enough and is another."""
    best = max(apart_db, key=apart_db.__getitem__)
    return best + 1 if best != index and apart_db[best] > MOST_ERROR_DB else None


def _mirrored(shape_db: Floats) -> Floats:
    return shape_db[-np.arange(BINS)]


def _error_db(measured_db: Floats, shape_db: Floats) -> float:
    """At the best of the small turns by which the radio may be mounted askew."""
    errors = []
    for turn_deg in range(-_MOUNTING_DEG, _MOUNTING_DEG + 1):
        pair = np.maximum([measured_db, np.roll(shape_db, turn_deg)], -_DEEPEST_DB)
        apart_db = np.diff(pair[:, pair.max(axis=0) > -_COMPARED_DB], axis=0)
        errors.append(np.sqrt(np.mean(apart_db**2)))
    return float(min(errors))

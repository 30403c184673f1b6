"""Beams, and how much of a pattern's power they catch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from .binning import BINS, Floats, to_dbm, to_mw

Bools = NDArray[np.bool_]
Ints = NDArray[np.intp]

NARROWEST_DEG = 1.0
ROUNDING_DB = 1e-9
"""A gap of exactly γ succeeds, whichever way the arithmetic rounds."""


@dataclass(frozen=True)
class Beam:
    """A span of azimuth. The direction is its middle, and is brought into [0, 360)."""

    direction_deg: float
    width_deg: float

    def __post_init__(self) -> None:
        if not math.isfinite(self.direction_deg):
            raise InputError(f"A beam's direction must be in degrees, not {self.direction_deg}.")
        if not 0 < self.width_deg <= BINS:
            raise InputError(
                f"A beam's width must be above 0° and at most 360°, not {self.width_deg:g}°."
            )
        # Twice, since the remainder of a tiny negative number rounds to 360.
        object.__setattr__(self, "direction_deg", float(self.direction_deg) % BINS % BINS)
        object.__setattr__(self, "width_deg", float(self.width_deg))

    def turned(self, clockwise_deg: float) -> "Beam":
        return Beam(self.direction_deg + clockwise_deg, self.width_deg)


def apart_deg(first_deg: ArrayLike, second_deg: ArrayLike) -> Floats:
    """The turn from the second direction to the first by the shorter way, in [−180, 180)."""
    return (np.subtract(first_deg, second_deg, dtype=float) + 180) % BINS - 180


def bin_shares(beams: Sequence[Beam]) -> Floats:
    """The share of each bin that lies inside each beam, shape (beams, 360)."""
    direction = np.array([[beam.direction_deg] for beam in beams])
    half = np.array([[beam.width_deg / 2] for beam in beams])
    offset = np.abs(apart_deg(np.arange(BINS), direction))
    near = np.minimum(offset + 0.5, half) - np.maximum(offset - 0.5, -half)
    round_the_back = half - (BINS - offset - 0.5)
    shares = np.maximum(near, 0) + np.maximum(round_the_back, 0)
    return np.where(shares > 1e-12 * half, shares, 0.0)


def against_peak(power_dbm: Floats) -> tuple[Floats, Bools]:
    """Each bin as a share of its pattern's peak (0 if not measured), and which were measured."""
    measured = ~np.isnan(power_dbm)
    peak_dbm = np.fmax.reduce(power_dbm, axis=-1, keepdims=True)
    return np.where(measured, to_mw(power_dbm - peak_dbm), 0.0), measured


def beam_gaps_db(power_dbm: Floats, beams: Sequence[Beam]) -> Floats:
    """The gap of every beam in every pattern: (…, 360) gives (…, beams).

    A beam of whose span nothing was measured has an infinite gap.
    """
    power, measured = against_peak(power_dbm)
    shares = bin_shares(beams).T
    span = measured @ shares
    gain = np.divide(power @ shares, span, out=np.zeros_like(span), where=span > 0)
    return np.maximum(-to_dbm(gain), 0.0)


def beam_gain_dbm(power_dbm: ArrayLike, beam: Beam) -> float:
    """The mean in milliwatts over the measured part of the beam's span. NaN if there is none."""
    pattern = _one_pattern(power_dbm)
    gap = beam_gaps_db(pattern, [beam])[0]
    return float(np.nanmax(pattern) - gap) if np.isfinite(gap) else math.nan


def gap_db(power_dbm: ArrayLike, beams: Sequence[Beam]) -> float:
    """The pattern's strongest bin minus the best beam's gain. Infinite if no beam was measured."""
    return float(beam_gaps_db(_one_pattern(power_dbm), beams).min()) if beams else math.inf


def succeeds(gaps_db: ArrayLike, gamma_db: float) -> Bools:
    """Whether each gap is at most γ."""
    return np.asarray(gaps_db) <= gamma_db + ROUNDING_DB


def _one_pattern(power_dbm: ArrayLike) -> Floats:
    pattern = np.asarray(power_dbm, dtype=float)
    if pattern.shape != (BINS,):
        raise InputError(f"A pattern has 360 bins of 1°, not the shape {pattern.shape}.")
    return pattern

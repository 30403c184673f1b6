"""Beams, and how much of a pattern's power they catch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..json_values import IF_GIVEN
from .binning import BINS, Floats, to_dbm, to_mw

Bools = NDArray[np.bool_]
Ints = NDArray[np.intp]

NARROWEST_DEG = 1.0
ROUNDING_DB = 1e-9
"""A gap of exactly γ succeeds, whichever way the arithmetic rounds."""


@dataclass(frozen=True)
class Beam:
    """A span of azimuth. The direction is its middle, and is brought into [0, 360).

    A radio's beam names its panel, and its phases or its number. The span is then its HPBW.
    """

    direction_deg: float
    width_deg: float
    panel: int | None = field(default=None, repr=False, metadata=IF_GIVEN)
    phase_deg: tuple[float, ...] | None = field(default=None, repr=False, metadata=IF_GIVEN)
    stock_beam: int | None = field(default=None, repr=False, metadata=IF_GIVEN)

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
        return replace(self, direction_deg=self.direction_deg + clockwise_deg)


def apart_deg(first_deg: ArrayLike, second_deg: ArrayLike) -> Floats:
    """The turn from the second direction to the first by the shorter way, in [−180, 180)."""
    return (np.subtract(first_deg, second_deg, dtype=float) + 180) % BINS - 180


def bin_shares(beams: Sequence[Beam]) -> Floats:
    """The share of each bin that lies inside each beam, shape (beams, 360)."""
    direction = np.array([[beam.direction_deg] for beam in beams])
    half = np.array([[beam.width_deg / 2] for beam in beams])
    offset = 180 - np.abs(180 - np.abs(np.arange(BINS) - direction))
    near = np.minimum(offset + 0.5, half) - np.maximum(offset - 0.5, -half)
    round_the_back = half - (BINS - offset - 0.5)
    shares = np.maximum(near, 0) + np.maximum(round_the_back, 0)
    return np.where(shares > 1e-12 * half, shares, 0.0)


def sector_weights(beams: Sequence[Beam]) -> Floats:
    """The gain patterns of flat sectors, shape (beams, 360). Each sums to 1."""
    if any(beam.panel is not None for beam in beams):
        raise InputError("A radio's beam is not a flat sector. Score its codebook with evaluate().")
    return bin_shares(beams) / [[beam.width_deg] for beam in beams]


@dataclass(frozen=True, eq=False)
class EveryTurn:
    """Stands for the matrix of some gain patterns that point at 180°, each turned to 0°…359°."""

    shapes: Floats

    def __matmul__(self, values: Floats) -> Floats:
        # Summing by parts takes work only where a pattern steps, as a sector does at its edges.
        running = np.ascontiguousarray(values)[np.arange(-181, 540) % BINS].cumsum(axis=0)
        sums = np.empty((len(self.shapes), values.size))
        for row, steps in zip(sums, -np.diff(self.shapes, prepend=0, append=0), strict=True):
            (at,) = steps.nonzero()
            np.dot(steps[at], [running[i : i + BINS].ravel() for i in at], out=row)
        return sums.reshape(-1, values.shape[1])


@dataclass(frozen=True, eq=False)
class BeamTable:
    """Beams to choose among, a row each. Directions (whole degrees) and widths: the main lobes."""

    weights: Floats | EveryTurn
    directions: Ints
    widths_deg: Floats
    families: Ints
    """Numbered from 0. A family is one kind of beam, steered to different directions."""

    @classmethod
    def of_sectors(cls, widths_deg: Floats) -> "BeamTable":
        families, directions = np.indices((len(widths_deg), BINS)).reshape(2, -1)
        shapes = sector_weights([Beam(180, width) for width in widths_deg])
        return cls(EveryTurn(shapes), directions, widths_deg[families], families)

    def power(self, power_dbm: Floats) -> Floats:
        """Patterns in linear power, on the scale where a beam with a gain of 1 has no gap."""
        return against_peak(power_dbm)

    @property
    def margin(self) -> float:
        """The factor on each gap in dB."""
        return 1.0

    def serving(self, power_dbm: Floats, gamma_db: float) -> Bools:
        """Whether each beam serves each pattern, shape (beams, patterns)."""
        return reaches(beam_gains(self.power(power_dbm), self.weights), gamma_db / self.margin)

    def in_order(self, rows: Sequence[int] | Ints) -> Ints:
        """Some rows, clockwise from 0°."""
        rows = np.asarray(rows, np.intp)
        return rows[np.lexsort((self.widths_deg[rows], self.directions[rows]))]

    def beams(self, rows: Sequence[int] | Ints) -> tuple[Beam, ...]:
        """The main lobes of some rows, clockwise from 0°."""
        rows = self.in_order(rows)
        return tuple(map(Beam, self.directions[rows].tolist(), self.widths_deg[rows].tolist()))

    def inside(self, measured: Bools) -> Bools:
        """Whether each main lobe lies wholly in measured bins."""
        to_holes = np.abs(apart_deg(np.arange(BINS)[:, None], np.flatnonzero(~measured)))
        return self.widths_deg <= 2 * to_holes.min(axis=1, initial=BINS)[self.directions] - 1

    def aimed(self, among: Bools) -> Ints:
        """For each family among some beams, its nearest beam to each degree; (families, 360)."""
        rows = []
        for family in np.unique(self.families[among]):
            (members,) = np.nonzero(among & (self.families == family))
            row = np.full(BINS, -1)
            row[self.directions[members]] = members
            apart = apart_deg(np.flatnonzero(row < 0)[:, None], self.directions[members])
            row[row < 0] = members[np.abs(apart).argmin(axis=1)]
            rows.append(row)
        return np.array(rows)

    @cached_property
    def steered(self) -> Ints:
        return self.aimed(self.families >= 0)

    def turned(self, rows: Ints | int, clockwise_deg: Ints | int) -> Ints:
        """The beams of the same families that come nearest to these beams, turned."""
        return self.steered[self.families[rows], (self.directions[rows] + clockwise_deg) % BINS]


def against_peak(power_dbm: Floats) -> Floats:
    """Each bin as a share of its pattern's peak."""
    return np.exp((power_dbm - np.fmax.reduce(power_dbm, -1, keepdims=True)) * math.log(10**0.1))


def beam_gains(power: Floats, weights: Floats | EveryTurn) -> Floats:
    """The gain of any beams, shape (beams, patterns), in linear power of shape (patterns, 360).

    `weights` holds each beam's linear gain in each bin. The measured part of a beam stands for
    the whole. If there is none, the gain is 0.
    """
    if not (holes := np.isnan(power.T)).any():
        return weights @ power.T
    seen = (weights @ (~holes).astype(float)) / (weights @ np.ones((BINS, 1)))
    return (weights @ np.where(holes, 0, power.T)) / np.where(seen > 1e-12, seen, np.inf)


def reaches(gains: Floats, gamma_db: float) -> Bools:
    """`succeeds` for gains against the peak, without the cost of logarithms."""
    return gains >= to_mw(-gamma_db - ROUNDING_DB)


def beam_gaps_db(power_dbm: Floats, beams: Sequence[Beam]) -> Floats:
    """The gap of every beam in every pattern, infinite if unmeasured: (…, 360) to (…, beams)."""
    gains = beam_gains(against_peak(power_dbm.reshape(-1, BINS)), sector_weights(beams))
    return np.maximum(-to_dbm(gains.T), 0.0).reshape(*power_dbm.shape[:-1], len(beams))


def beam_gain_dbm(power_dbm: ArrayLike, beam: Beam) -> float:
    """The mean in milliwatts over the measured part of the beam's span. NaN if there is none."""
    gap = gap_db(power_dbm, [beam])
    return float(np.nanmax(_one_pattern(power_dbm)) - gap) if gap < math.inf else math.nan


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

"""A codebook beside the ways of finding a beam that need no learning, and under compass error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..learners.cover.candidates import Candidates, width_ladder
from ..learners.even_grid import EvenGrids
from ..learners.task import Task, part_of
from ..model.beams import Beam, BeamTable, Ints, beam_gaps_db, succeeds
from ..model.binning import BINS, Floats, to_dbm, to_mw
from ..model.codebook import Codebook, gaps_of
from ..model.locations import location_ranks, stack
from ..model.survey import Survey
from ..settings import Settings, check_seed
from .bounds import location_weights
from .device import Device
from .evaluation import batches, patterns_to_compare

HALVINGS = 5
"""Six levels of beams, from 360° down to 11.25°."""
_CHUNK = 2048


@dataclass(frozen=True, eq=False)
class Baseline:
    """How one way of finding a beam did."""

    name: str
    """'codebook', 'even grid', 'hierarchical' or 'exhaustive'."""
    probes: float
    """The mean over the locations, which differ by class or by sector."""
    feedback_rounds: int
    success_rate: float
    gaps_db: Floats
    """At each location, in the survey's order."""
    weights: Floats
    """Of each gap. The scans of one location weigh one together."""
    on_test_locations: bool
    """False if there were none, so that the codebook had seen these locations."""

    @property
    def locations(self) -> int:
        return round(float(self.weights.sum()))

    def gap_db_at(self, share: float) -> float:
        """The gap that this share of the locations stays within."""
        return float(np.quantile(self.gaps_db, share, method="inverted_cdf", weights=self.weights))


@dataclass(frozen=True)
class CompassPoint:
    """Success of devices whose sense of direction is off."""

    error_deg: int
    success_rate: float
    """With errors spread evenly up to `error_deg` either way."""
    worst_rate: float
    """If all devices share the worst error in that range."""


def compare_baselines(
    codebook: Codebook,
    survey: Survey,
    gamma_db: float | None = None,
    *,
    probe_snr_db: float | None = None,
    seed: int = 0,
) -> tuple[Baseline, ...]:
    """The codebook, the even grid, hierarchical and exhaustive search on the same locations.

    Those are the test locations, if there are any. With no scan to score, the result is empty.
    A radio is compared only with its own beams, so there is no hierarchical search then.

    With `probe_snr_db`, every probe meets noise that far below the location's strongest bin,
    so a method may pick a beam other than its best. The gap is that of the beam picked.
    Beside a codebook that infers, every method also gets that codebook's probe noise.
    """
    settings = _settings(codebook, gamma_db)
    prober = Prober(probe_snr_db, codebook.probe_noise_db, seed)
    patterns, are_tests = patterns_to_compare(codebook, survey, gamma_db)
    if not patterns:
        return ()
    weights = location_weights(pattern.location for pattern in patterns)
    own, probes = np.empty((2, len(patterns)))
    power_dbm = stack(patterns)
    for name, rows, met_dbm, beams in batches(codebook, patterns, survey.reference):
        device = Device(codebook, name, [patterns[row] for row in rows])
        own[rows] = device.use(met_dbm, prober.read).gaps_db
        probes[rows] = len(beams)
        if codebook.radio:
            power_dbm[rows] = met_dbm

    chunks = np.split(power_dbm, range(_CHUNK, len(patterns), _CHUNK))
    grid = fewest_even_beams(power_dbm, settings, location_ranks(patterns))

    def mean(values: np.ndarray) -> float:
        return float(np.average(values, weights=weights))

    def baseline(name: str, probes: float, rounds: int, parts: Sequence[Floats]) -> Baseline:
        gaps = np.concatenate(parts)
        rate = mean(succeeds(gaps, settings.gamma_db))
        return Baseline(name, probes, rounds, rate, gaps, weights, are_tests)

    def strongest_of(name: str, beams: Sequence[Beam]) -> Baseline:
        gaps_db = [prober.best(gaps_of(codebook, chunk, beams)) for chunk in chunks]
        return baseline(name, len(beams), 1, gaps_db)

    first = baseline("codebook", mean(probes), 1, [own]), strongest_of("even grid", grid)
    if codebook.radio:
        return (*first, strongest_of("exhaustive", codebook.radio.table.own))
    measured = mean((~np.isnan(power_dbm)).sum(axis=1))
    return (
        *first,
        baseline("hierarchical", 2 * HALVINGS, HALVINGS, [prober.descend(c) for c in chunks]),
        baseline("exhaustive", measured, 1, [prober.best(_bin_gaps_db(c)) for c in chunks]),
    )


def fewest_even_beams(
    power_dbm: Floats, settings: Settings, ranks: Ints | None = None
) -> tuple[Beam, ...]:
    """The smallest even grid that reaches the target on these very patterns.

    Under a ceiling that is too low, it reaches the target among the patterns that can be served.
    `ranks` numbers each pattern's location, if some have several.
    """
    scans = np.arange(len(power_dbm))
    task = Task(power_dbm, scans if ranks is None else ranks, np.zeros_like(scans), settings)
    limits_deg = settings.min_width_deg, settings.max_width_deg
    table = task.radio_table or BeamTable.of_sectors(width_ladder(task.measured, *limits_deg))
    candidates = Candidates(task, part_of(None, 0, 1), table)
    servable = candidates.servable()
    aim = settings.target * (task.total if servable >= settings.target * task.total else servable)
    grids, coverage = EvenGrids(candidates), candidates.as_met
    best, most = [], -1
    for size in range(1, grids.largest + 1):
        for grid in grids.of_size(size):
            if (count := coverage.weigh(coverage.served_by_any(grid))) > most:
                best, most = grid, count
        if most >= aim - 1e-9:
            break
    return candidates.table.beams(best)


def compass_curve(
    codebook: Codebook, survey: Survey, gamma_db: float | None = None, *, largest_deg: int = 20
) -> tuple[CompassPoint, ...]:
    """Success against compass error, for each whole degree from 0 to `largest_deg`.

    It uses the same locations as `compare_baselines`.
    """
    gamma_db = _settings(codebook, gamma_db).gamma_db
    if not 0 <= largest_deg <= 180:
        raise InputError(f"The compass error must be from 0° to 180°, not {largest_deg}°.")
    patterns, _ = patterns_to_compare(codebook, survey, gamma_db)
    if not patterns:
        return ()
    weights = location_weights(pattern.location for pattern in patterns)
    errors = np.arange(-largest_deg, largest_deg + 1)
    rates = np.zeros(len(errors))
    for name, rows, power_dbm, _ in batches(codebook, patterns, survey.reference):
        device = Device(codebook, name, [patterns[row] for row in rows])
        for index, error in enumerate(errors.tolist()):
            gaps_db = device.use(np.roll(power_dbm, -error, axis=1)).gaps_db
            rates[index] += weights[rows] @ succeeds(gaps_db, gamma_db)
    rates = np.round(rates / weights.sum(), 12)
    within = (rates[np.abs(errors) <= error] for error in range(largest_deg + 1))
    return tuple(CompassPoint(e, float(r.mean()), float(r.min())) for e, r in enumerate(within))


def _settings(codebook: Codebook, gamma_db: float | None) -> Settings:
    """The even grid may use the widths that the codebook's learner could."""
    narrowest = max(1.0, min(Settings.min_width_deg, *(b.width_deg for b in codebook.beams)))
    limits = codebook.record.settings if codebook.record else Settings(min_width_deg=narrowest)
    return Settings(
        gamma_db=codebook.gamma_db if gamma_db is None else gamma_db,
        target=codebook.target,
        min_width_deg=limits.min_width_deg,
        max_width_deg=limits.max_width_deg,
        radio=codebook.radio,
    )


def _bin_gaps_db(power_dbm: Floats) -> Floats:
    return np.fmin(np.nanmax(power_dbm, axis=1, keepdims=True) - power_dbm, np.inf)


class Prober:
    """Picks among beams by their readings, which may be noisy."""

    def __init__(self, snr_db: float | None, rms_db: float, seed: int) -> None:
        check_seed(seed)
        if snr_db is not None and not -100 <= snr_db <= 200:
            raise InputError(f"The probes' SNR must be from −100 to 200 dB, not {snr_db:g}.")
        self._noise = 0.0 if snr_db is None else math.sqrt(10 ** (-snr_db / 10) / 2)
        self._rms_db = rms_db
        self._rng = np.random.default_rng([seed, 4])

    def read(self, gaps_db: Floats) -> Floats:
        """Readings in dB against the peak, with the receiver's noise."""
        if not self._noise:
            return -gaps_db
        in_phase, across = self._noise * self._rng.standard_normal((2, *gaps_db.shape))
        return to_dbm((np.sqrt(to_mw(-gaps_db)) + in_phase) ** 2 + across**2)

    def readings(self, gaps_db: Floats) -> Floats:
        """With the probe noise too. NaN where a beam was not measured."""
        readings_db = self.read(gaps_db)
        if self._rms_db:
            readings_db += self._rng.normal(0, self._rms_db, gaps_db.shape)
        return np.where(gaps_db < np.inf, readings_db, np.nan)

    def _pick(self, gaps_db: Floats) -> Ints:
        return np.fmax(self.readings(gaps_db), -np.inf).argmax(axis=1)

    def best(self, gaps_db: Floats) -> Floats:
        """The gap of the beam that reads strongest; `gaps_db` has shape (scans, beams)."""
        return gaps_db[np.arange(len(gaps_db)), self._pick(gaps_db)]

    def descend(self, power_dbm: Floats, halvings: int = HALVINGS) -> Floats:
        """The gap left after probing both halves and keeping the stronger, again and again."""
        scans = np.arange(len(power_dbm))
        kept, gaps_db = np.zeros_like(scans), np.zeros(len(scans))
        for level in range(1, halvings + 1):
            width = BINS / 2**level
            beams = [Beam((index + 0.5) * width, width) for index in range(2**level)]
            halves = beam_gaps_db(power_dbm, beams).reshape(len(scans), -1, 2)[scans, kept]
            picked = self._pick(halves)
            kept, gaps_db = 2 * kept + picked, halves[scans, picked]
        return gaps_db

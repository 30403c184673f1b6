"""Success against the number of probes, for each way of finding a beam, under one probe noise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..learners.cover.candidates import Candidates
from ..learners.cover.sizing import FEWEST_TO_LEARN, learn_cover
from ..learners.even_grid import EvenGrids
from ..learners.infer.rules import Rules
from ..learners.infer.sizing import FEWEST_PROBES, MOST_PROBES
from ..learners.task import Task, part_of
from ..model.beams import Beam, Ints, beam_gaps_db, succeeds
from ..model.binning import BINS, Floats, to_mw
from ..model.codebook import Codebook
from ..model.frames import compass_errors
from ..model.locations import count_locations, location_ranks
from ..model.survey import Pattern, Survey
from ..settings import Settings
from .baselines import HALVINGS, Prober
from .evaluation import in_frame, patterns_to_compare, patterns_to_score

Method = Literal["infer", "even probes", "cover", "even grid", "hierarchical"]

_SIZES = 7
_LEARNING_SHARE = 0.7
_MOST_SCANS = 1000
_READINGS = 600
"""Few test scans are each read several times, so that the noise's luck does not bend a curve."""


@dataclass(frozen=True)
class ProbeCurves:
    success: dict[Method, dict[int, float]]
    """By the number of probes. Hierarchical search takes a round for every two; the rest, one."""
    learned_on: int
    scored_on: int
    """Locations. None is among both."""
    probe_noise_db: float


def probe_curves(codebook: Codebook, survey: Survey) -> ProbeCurves | None:
    """Each method at several sizes, learned anew with the codebook's settings, but no classes.

    None unless inference with flat beams was asked for, or if the survey has too few locations.
    """
    if (record := codebook.record) is None or record.settings.method != "infer" or codebook.radio:
        return None
    if not (parts := _split(codebook, survey)):
        return None
    own, new = (_task(codebook, survey, part, record.settings) for part in parts)
    candidates = Candidates(own, part_of(None, 0, 1))
    if not candidates.servable():
        return None
    size, plain_size = len(codebook.beams), record.overall.plain_size or len(codebook.beams)
    steps = np.geomspace(FEWEST_PROBES, max(1.2 * plain_size, size, 2 * HALVINGS), _SIZES)
    sizes = sorted({*steps.round().astype(int).tolist(), size, plain_size} - {1})
    few = [size for size in sizes if size <= MOST_PROBES]
    rules, trial = Rules(own, few[-1]), _Trial(new)
    success: dict[Method, dict[int, float]] = {
        "infer": {n: trial.inferred(rules, rules.learned_probes(n)) for n in few},
        "even probes": {n: trial.inferred(rules, rules.even_probes(n)) for n in few},
        "cover": {n: trial.strongest(_cover(own, n)) for n in sizes},
        "even grid": {n: trial.strongest(_grid(candidates, n)) for n in sizes},
        "hierarchical": {2 * n: trial.halved(n) for n in range(1, HALVINGS + 1)},
    }
    return ProbeCurves(success, own.locations, new.locations, record.settings.probe_noise_db)


def _split(codebook: Codebook, survey: Survey) -> Sequence[list[Pattern]]:
    """The training and the test scans. If either are few, the first locations and the last."""
    scans, tests = patterns_to_score(codebook, survey), patterns_to_compare(codebook, survey)[0]
    ranks, among_tests = location_ranks(scans), set(tests)
    last = ranks >= round(_LEARNING_SHARE * count_locations(scans))
    for is_test in (np.array([scan in among_tests for scan in scans], bool), last):
        parts = [[scans[row] for row in np.flatnonzero(rows)] for rows in (~is_test, is_test)]
        if min(map(count_locations, parts)) >= FEWEST_TO_LEARN:
            return [part[:: -(-len(part) // _MOST_SCANS)] for part in parts]
    return ()


def _task(codebook: Codebook, survey: Survey, scans: list[Pattern], settings: Settings) -> Task:
    power_dbm = in_frame(codebook, scans, survey.reference)
    errors_deg = compass_errors(len(scans), settings.compass_error_deg, settings.seed)
    settings = replace(settings, gamma_db=codebook.gamma_db)
    return Task(power_dbm, location_ranks(scans), errors_deg, settings)


def _cover(task: Task, size: int) -> Sequence[Beam]:
    budget = replace(task, settings=replace(task.settings, beams=min(size, BINS)))
    return learn_cover(budget, part_of(None, 0, 1)).beams


def _grid(candidates: Candidates, size: int) -> Sequence[Beam]:
    """Of the width that does best on the training scans."""
    grids, served = EvenGrids(candidates).of_size(size), candidates.as_met
    return candidates.table.beams(max(grids, key=lambda g: served.weigh(served.served_by_any(g))))


class _Trial:
    """The success of each way of choosing, on one task's scans and with its probe noise."""

    def __init__(self, task: Task) -> None:
        draws, self._settings = -(-_READINGS // task.count), task.settings
        self._power_dbm = np.tile(task.as_met_dbm, (draws, 1))
        self._weights = np.tile(task.weights, draws)
        self._prober = Prober(None, task.settings.probe_noise_db, task.settings.seed)

    def strongest(self, beams: Sequence[Beam]) -> float:
        return self._success(self._prober.best(beam_gaps_db(self._power_dbm, beams)))

    def halved(self, times: int) -> float:
        return self._success(self._prober.descend(self._power_dbm, times))

    def inferred(self, rules: Rules, probes: Ints) -> float:
        rule, gaps_db = rules.rule(probes), beam_gaps_db(self._power_dbm, rules.table.beams(probes))
        final = rule.decide(to_mw(self._prober.readings(gaps_db)))
        gaps_db = beam_gaps_db(self._power_dbm, rule.final_beams)
        return self._success(gaps_db[np.arange(len(final)), final])

    def _success(self, gaps_db: Floats) -> float:
        return float(np.average(succeeds(gaps_db, self._settings.gamma_db), weights=self._weights))

"""The fewest probes from which the beam can be inferred, chosen by cross-validation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...assess.bounds import fewest_to_show
from ...model.beams import BeamTable, Bools, Ints
from ...model.record import SizePoint
from ..cover.sizing import FEWEST_TO_LEARN, FOLDS, aim_of, learn_cover
from ..task import Fit, OnProgress, Task, part_of
from .rules import NoRoom, Rules
from .templates import spread_over

FEWEST_PROBES, MOST_PROBES = 2, 64
RESTARTS = 4
"""The probes that are kept are the best of so many searches."""
_SAMPLE = 2000
"""Scans enough to compare two sets of probes."""


@dataclass(frozen=True, eq=False)
class _Option:
    size: int
    left_out: Bools
    point: SizePoint


def learn_infer(task: Task, progress: OnProgress, table: BeamTable | None = None) -> Fit:
    """Probes and their rule, or else the plain list if that does as well."""
    settings, budget = task.settings, task.settings.beams
    plain = learn_cover(task, part_of(progress, 0, 0.1), table)
    most = min(budget or len(plain.beams) - 1, MOST_PROBES)
    fewest_locations = 0 if budget else fewest_to_show(settings.target, settings.confidence)
    servable = round(plain.finding.ceiling_inside * task.total)
    if not servable or most < FEWEST_PROBES:
        return plain
    if task.locations < max(fewest_locations, FEWEST_TO_LEARN):
        return plain
    try:
        folds = _Folds(task, Rules(task, most, table))
    except NoRoom:
        return plain

    if budget:
        tried, aim = [folds.option(most, part_of(progress, 0.1, 0.7))], _weight(task, plain) + 1
    else:
        aim = aim_of(task, servable)[0]
        tried = _bisect(task, folds, most, aim, part_of(progress, 0.1, 0.85))
    best = next((option for option in tried if _weight(task, option) >= aim), None)
    if best is None:
        return plain
    probes = folds.best_probes(best.size, part_of(progress, 0.7 if budget else 0.85, 1))
    finding = replace(
        plain.finding,
        kind="infer",
        left_out=task.tally_of(best.left_out),
        curve=tuple(option.point for option in tried),
        smoothing_deg=0.0,
        plain_size=len(plain.beams),
    )
    beams, rule = folds.rules.table.beams(probes), folds.rules.rule(probes)
    return Fit(beams, best.left_out, finding, probes.tolist(), rule)


def _weight(task: Task, result: Fit | _Option) -> int:
    return int(task.weights @ result.left_out)


def _bisect(
    task: Task, folds: "_Folds", most: int, aim: int, progress: OnProgress
) -> list[_Option]:
    """The sizes tried on the way to the smallest that reaches the aim, the smallest first."""
    too_few, enough, tried = FEWEST_PROBES - 1, most + 1, []
    steps = math.ceil(math.log2(most))
    while enough - too_few > 1:
        size, done = (too_few + enough) // 2, len(tried)
        tried.append(folds.option(size, part_of(progress, done / steps, (done + 1) / steps)))
        too_few, enough = (too_few, size) if _weight(task, tried[-1]) >= aim else (size, enough)
    return sorted(tried, key=lambda option: option.size)


class _Folds:
    """Scores each run of locations by probes and templates that were made without it."""

    def __init__(self, task: Task, rules: Rules) -> None:
        self._task, self.rules = task, rules
        self._fold_of = task.folds(FOLDS)
        self._sample = np.unique(spread_over(task, _SAMPLE))

    def option(self, size: int, progress: OnProgress) -> _Option:
        task, chances, own = self._task, np.empty(self._task.count), []
        # Searching is the slow part, so two folds share one search that sees neither.
        pairs = self._fold_of % (FOLDS // 2)
        for pair in range(FOLDS // 2):
            progress(2 * pair / FOLDS)
            probes = self.rules.learned_probes(size, task.ranks[pairs == pair], seed=pair)
            for fold in (pair, pair + FOLDS // 2):
                (scans,) = np.nonzero(self._fold_of == fold)
                chances[scans] = self.rules.success(probes, scans)
            seen = self._sample[pairs[self._sample] == (pair + 1) % (FOLDS // 2)]
            own.append(self.rules.success(probes, seen, seen=True).mean())
        # Whole successes with the same sum, rounded down.
        left_out = np.diff(np.floor(np.cumsum(chances) + 1e-9), prepend=0) > 0
        tally = task.tally_of(left_out)
        point = SizePoint(size, tally.success_rate, tally.lower_bound, float(np.mean(own)))
        return _Option(size, left_out, point)

    def best_probes(self, size: int, progress: OnProgress) -> Ints:
        """A longer search than the folds can afford, for the one rule that is kept."""
        found = []
        for restart in range(RESTARTS):
            progress(restart / RESTARTS)
            found.append(self.rules.learned_probes(size, seed=FOLDS + restart))
        return max(found, key=self._successes)

    def _successes(self, probes: Ints) -> float:
        runs = (self._sample[self._fold_of[self._sample] == fold] for fold in range(FOLDS))
        return sum(float(self.rules.success(probes, scans).sum()) for scans in runs)

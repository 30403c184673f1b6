"""The fewest probes from which the beam can be inferred, chosen by cross-validation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...assess.bounds import fewest_to_show
from ...model.beams import BeamTable, Bools, Ints
from ...model.binning import Floats
from ...model.record import SizePoint
from ..cover.sizing import FEWEST_TO_LEARN, FOLDS, aim_of, learn_cover
from ..task import Fit, OnProgress, Task, part_of
from .rules import NoRoom, Rules
from .templates import spread_over

FEWEST_PROBES, MOST_PROBES = 2, 64
RESTARTS = 3
"""Searches that see every scan. The probes that are kept are the best of these and the folds'."""
_PAIRS = FOLDS // 2
_SAMPLE = 2000
"""Scans enough to show how a rule does at the locations that it was learned from."""


@dataclass(frozen=True, eq=False)
class _Found:
    """One search's probes."""

    probes: Ints
    chances: Floats
    """Each scan's chance to be served by them, without the templates of its own fold."""


@dataclass(frozen=True, eq=False)
class _Option:
    size: int
    left_out: Bools
    point: SizePoint
    searches: list[_Found]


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
    probes = folds.best_probes(best, part_of(progress, 0.7 if budget else 0.85, 1))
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
        self._runs = [np.flatnonzero(self._fold_of == fold) for fold in np.unique(self._fold_of)]
        self._sample = np.unique(spread_over(task, _SAMPLE))

    def option(self, size: int, progress: OnProgress) -> _Option:
        """The folds' result, or the worst single search's if that is lower.

        The folds show what searches give on average, but a device gets the probes of one. With
        few narrow probes, two searches can differ by more than the bound allows for.
        """
        task, unseen, searches, own = self._task, np.empty(self._task.count), [], []
        # Searching is the slow part, so two folds share one search that sees neither.
        pairs = self._fold_of % _PAIRS
        for pair in range(_PAIRS):
            progress(pair / _PAIRS)
            probes = self.rules.learned_probes(size, task.ranks[pairs == pair], seed=pair)
            searches.append(self._scored(probes))
            unseen[pairs == pair] = searches[-1].chances[pairs == pair]
            seen = self._sample[pairs[self._sample] == (pair + 1) % _PAIRS]
            own.append(self.rules.success(probes, [seen], seen=True)[seen].mean())
        chances = min(unseen, *(found.chances for found in searches), key=task.weights.dot)
        # Whole successes with the same sum, rounded down.
        left_out = np.diff(np.floor(np.cumsum(chances) + 1e-9), prepend=0) > 0
        tally = task.tally_of(left_out)
        point = SizePoint(size, tally.success_rate, tally.lower_bound, float(np.mean(own)))
        return _Option(size, left_out, point, searches)

    def best_probes(self, option: _Option, progress: OnProgress) -> Ints:
        """The option's own searches take part, so the probes never score below its estimate."""
        searches = list(option.searches)
        for restart in range(RESTARTS):
            progress(restart / RESTARTS)
            probes = self.rules.learned_probes(option.size, seed=FOLDS + restart)
            searches.append(self._scored(probes))
        return max(searches, key=lambda found: self._task.weights @ found.chances).probes

    def _scored(self, probes: Ints) -> _Found:
        return _Found(probes, self.rules.success(probes, self._runs))

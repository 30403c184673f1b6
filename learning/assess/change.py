"""Has the site changed? A test for a drop in success, somewhere along the order of measuring."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..model.codebook import Codebook
from ..model.survey import Pattern, Survey, place_of
from .evaluation import score
from .evidence import Evidence

FALSE_ALARMS = 0.025
"""The test's own level. Half of the 5% allowed, as the promise that it tests is approximate."""

_ALTERNATIVES = (np.arange(32) + 0.5) / 32


@dataclass(frozen=True)
class Visit:
    """How a codebook did on one scan."""

    pattern: Pattern
    success: bool
    is_news: bool = True
    """False if the codebook learned from this scan, or is known to have failed here before."""


def scan_visits(codebook: Codebook, survey: Survey, evidence: Evidence) -> list[Visit]:
    """The survey's scans, replaced ones too, that say something of the site. Oldest first."""
    history, record = survey.history, codebook.record
    roles = evidence.roles(history)
    patterns = [p for p, role in zip(history, roles, strict=True) if role in ("test", "training")]
    trained_on, seen = set(evidence.trained_on), set()
    missed = {place_of(location) for location in record.missed or ()} if record else set()
    visits = []
    for pattern, result in zip(patterns, score(codebook, patterns, survey.reference), strict=True):
        place = place_of(pattern.location)
        visit = Visit(pattern, result.success, pattern not in trained_on and place not in missed)
        if record and record.missed is None and place not in seen and not result.success:
            # The first release kept no results, only where each peak was.
            visit = replace(
                visit, is_news=visit.is_news and record.training.peak_has_moved(pattern)
            )
        visits.append(visit)
        seen.add(place)
    return visits


def first_after_change(codebook: Codebook, visits: Iterable[Visit]) -> Pattern | None:
    """The scan from which on success is below what the codebook promises, if that is sure."""
    record = codebook.record
    promised = min(codebook.target, record.expected.lower_bound) if record else codebook.target
    trials = _trials(visits)
    start = _drop([trial.success for trial in trials], promised)
    return None if start is None else trials[start].pattern


def _trials(visits: Iterable[Visit]) -> list[Visit]:
    """One visit for each location: its first failure, or else its last success.

    People go back to where a codebook failed, so a repeat there says nothing new. A failure where
    it passed before does. Scans at several frequencies are not independent, so one speaks for all.
    """
    trials: dict[str, Visit] = {}
    failed: set[str] = set()
    for visit in visits:
        place = place_of(visit.pattern.location)
        if place in failed or (place in trials and _differ_in_frequency(visit, trials[place])):
            continue
        if not visit.success:
            failed.add(place)
        if visit.is_news:
            trials.pop(place, None)
            trials[place] = visit
    return list(trials.values())


def _differ_in_frequency(first: Visit, second: Visit) -> bool:
    first_hz, second_hz = first.pattern.frequency_hz, second.pattern.frequency_hz
    return bool(first_hz and second_hz and abs(first_hz - second_hz) >= 1e6)


def _drop(successes: Sequence[bool], promised: float) -> int | None:
    """Where the rate of success falls below the promise, if it surely does.

    The likelihood ratio is averaged over where the drop starts and how deep it is. Under the
    promise that average has a mean of at most 1, so it passes 1 / FALSE_ALARMS that seldom.
    """
    if promised <= 0 or not successes:
        return None
    success = np.array(successes)
    wins, losses = (np.cumsum(flags[::-1])[::-1, None] for flags in (success, ~success))
    lower = promised * _ALTERNATIVES
    ratios = wins * np.log(_ALTERNATIVES) + losses * np.log((1 - lower) / (1 - promised))
    evidence = np.logaddexp.reduce(ratios, axis=1) - math.log(len(lower))
    # Half of the prior says that the change came before the first of these scans.
    prior = np.full(len(success), 0.5 / len(success))
    prior[0] += 0.5
    evidence += np.log(prior)
    if np.logaddexp.reduce(evidence) < -math.log(FALSE_ALARMS):
        return None
    return int(evidence.argmax())

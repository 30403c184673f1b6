"""What successes show: for a count fixed beforehand, and for one watched as it grows."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..errors import InputError
from ..model.binning import Floats
from ..model.survey import place_of

State = Literal["holds", "fails", "not-shown"]

MOST_FORESEEN = 100_000
"""Forecasts of how many more locations are needed give up here."""

_ALTERNATIVES = (np.arange(256) + 0.5) / 256


@dataclass(frozen=True)
class Tally:
    """Successes among some locations, and the lower bound that they give."""

    count: int
    successes: int
    lower_bound: float
    partial: float = 0.0
    """A location that passes at only some of its frequencies is that share of a success. Whole
    successes are counted above, and this is what remains."""

    @property
    def success_rate(self) -> float:
        return (self.successes + self.partial) / self.count if self.count else math.nan


def check_share(name: str, share: float) -> None:
    """Refuse a target or a confidence that is not strictly between 0 and 1."""
    if not 0 < share < 1:
        raise InputError(
            f"The {name} must be above 0 and below 1, such as 0.9 for 90%, not {share:g}."
        )


def lower_bound(successes: float, count: float, confidence: float) -> float:
    """The one-sided Clopper–Pearson bound. It holds only for a count fixed beforehand."""
    from scipy.special import betaincinv

    if successes <= 0:
        return 0.0
    return float(betaincinv(successes, count - successes + 1, 1 - confidence))


def tally(successes: float, count: int, locations: int, confidence: float) -> Tally:
    """From the successes among `count` scans, of which each location has equally many."""
    served = round(successes * locations / count, 9) if count else 0.0
    return Tally(locations, int(served), lower_bound(served, locations, confidence), served % 1)


def discounted(score: Tally, worth: float, confidence: float) -> Tally:
    """With the bound that only this share of the locations would give, as others repeat them."""
    if worth == 1:
        return score
    served = score.successes + score.partial
    return replace(score, lower_bound=lower_bound(served * worth, score.count * worth, confidence))


def is_discounted(score: "Tally | Verdict", confidence: float) -> bool:
    if not isinstance(score, Tally):
        return False
    whole = lower_bound(score.successes + score.partial, score.count, confidence)
    return score.lower_bound < whole - 1e-6


def location_weights(locations: Iterable[str]) -> Floats:
    """A weight for each scan, such that the scans of each location weigh one together."""
    places = [place_of(location) for location in locations]
    scans = Counter(places)
    return np.array([1 / scans[place] for place in places])


def tally_of(results: Iterable[tuple[str, bool]], confidence: float) -> Tally:
    """From each scan's location and success. Each location weighs one."""
    results = list(results)
    weights = location_weights(location for location, _ in results)
    served, count = weights @ [success for _, success in results], round(float(weights.sum()))
    return tally(float(served), count, count, confidence)


def fixed_count_state(score: Tally, target: float, confidence: float) -> State:
    """What a count that was fixed beforehand decides."""
    if score.lower_bound >= target:
        return "holds"
    failures = score.count - score.successes - score.partial
    # One failure of one, at 90% and 90%, lies exactly on the limit. That decides nothing.
    fails = lower_bound(failures, score.count, confidence) > 1 - target + 1e-9
    return "fails" if fails else "not-shown"


def fewest_to_show(target: float, confidence: float) -> int:
    """The fewest locations that can show the target, which they do only if all succeed."""
    return max(1, math.ceil(math.log(1 - confidence) / math.log(target) - 1e-9))


@dataclass(frozen=True)
class Verdict:
    """Whether a codebook holds at fresh locations. It may be read after every one of them."""

    state: State
    count: int
    successes: int
    lower_bound: float
    more_needed: int | None
    """Further locations until a verdict, at the rate so far. None if that is out of sight."""
    fewest_more: int
    """Further locations until it holds, if every one of them succeeds."""
    target: float
    confidence: float

    @property
    def success_rate(self) -> float:
        return self.successes / self.count if self.count else math.nan


def verdict(successes: Sequence[bool], target: float = 0.9, confidence: float = 0.9) -> Verdict:
    """Judge results at fresh locations, by a test that is valid whenever one chooses to stop.

    A likelihood ratio averaged over fixed alternatives is a martingale, so by Ville's inequality
    the chance that it ever reaches 1 / (1 − confidence) by luck is at most 1 − confidence.
    """
    check_share("target", target)
    check_share("confidence", confidence)
    count, good = len(successes), sum(map(bool, successes))
    bad = count - good
    needed = -math.log(1 - confidence)

    def above(rate: float, wins: float, losses: float) -> bool:
        return wins >= rate * (wins + losses) and _evidence_above(rate, wins, losses) >= needed

    def decided_after(more: int) -> bool:
        wins = good + more * (good / count if count else 1)
        losses = count + more - wins
        return above(target, wins, losses) or above(1 - target, losses, wins)

    holds, fails = above(target, good, bad), above(1 - target, bad, good)
    steps = 10**6
    bound = bisect_left(range(1, steps), True, key=lambda n: not above(n / steps, good, bad))
    foreseen = range(MOST_FORESEEN)
    more = 0 if holds or fails else bisect_left(foreseen, True, key=decided_after)
    return Verdict(
        state="holds" if holds else "fails" if fails else "not-shown",
        count=count,
        successes=good,
        lower_bound=bound / steps,
        more_needed=more if more < MOST_FORESEEN else None,
        fewest_more=bisect_left(foreseen, True, key=lambda n: above(target, good + n, bad)),
        target=target,
        confidence=confidence,
    )


def _evidence_above(rate: float, wins: float, losses: float) -> float:
    """The log of the likelihood ratio against `rate`, averaged over all higher rates."""
    higher = rate + (1 - rate) * _ALTERNATIVES
    ratios = wins * np.log(higher / rate) + losses * np.log1p(-_ALTERNATIVES)
    return float(np.logaddexp.reduce(ratios)) - math.log(len(higher))

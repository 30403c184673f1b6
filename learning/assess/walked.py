"""A short walk is not a random order, so a stretch of one cannot confirm a codebook."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..model.survey import Pattern
from .bounds import Tally
from .evaluation import tally_scans


def mostly_walked(patterns: Sequence[Pattern]) -> bool:
    """Then a hold-out is drawn at random. The last of a walk would all lie in one corner."""
    return 2 * sum(bool(pattern.conditions.walk) for pattern in patterns) > len(patterns)


def stretches(tests: Iterable[Pattern], trained_on: Iterable[Pattern]) -> set[Pattern]:
    """The test scans whose walk has not ended, or was partly learned from."""
    split = {pattern.conditions.walk for pattern in trained_on} - {""}
    return {p for p in tests if p.conditions.walk_unfinished or p.conditions.walk in split}


def tally_without_help(
    results: Sequence[tuple[Pattern, bool]], doubtful: set[Pattern], confidence: float
) -> Tally:
    """The doubtful scans may lower the bound, but never raise it."""
    score = tally_scans(results, confidence)
    if not doubtful:
        return score
    others = tally_scans([pair for pair in results if pair[0] not in doubtful], confidence)
    return replace(score, lower_bound=min(score.lower_bound, others.lower_bound))

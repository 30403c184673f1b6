"""Can we stop measuring? What the locations so far have bought, and what more of them would."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ..learners.learn import learn
from ..learners.task import OnProgress, part_of
from ..model.locations import location_ranks
from ..model.record import Record
from ..model.sector import Sector
from ..model.survey import Survey
from ..settings import Settings
from .assessment import assess
from .bounds import MOST_FORESEEN, fewest_to_show, lower_bound
from .evidence import Role, training_scans

STEPS = 6
WORTHWHILE = 0.15
"""Measuring on is advised if it should save this share of the beams…"""
HORIZON = 100
"""…within as many locations again, or this many if that is more."""


@dataclass(frozen=True)
class Step:
    """The codebook that the first so many locations give."""

    locations: int
    size: int
    success_rate: float
    lower_bound: float
    shown: bool


@dataclass(frozen=True)
class Outlook:
    """The answer of `enough`."""

    state: Literal["enough", "more", "out-of-reach"]
    steps: tuple[Step, ...]
    """The last one holds all the locations."""
    more_needed: int | None
    """About how many more locations to measure: 0 if enough, None if none would do."""
    size_in_reach: int | None
    """The size foreseen after those, or if enough, after as many again. None if not foreseen."""
    ceiling: float
    settings: Settings
    simulated: bool
    not_scored: Mapping[Role, int]
    """For each reason, the locations whose scans were not fit to learn from."""
    sector: Sector
    flat: int
    """The locations at which any beam passes, if they are so many as to explain the estimate."""


def enough(survey: Survey, *, progress: OnProgress | None = None, **settings: Any) -> Outlook:
    """Whether more locations are worth the walk. Takes the keyword arguments of `learn`.

    It judges the smallest overall codebook, learned from every location. That is the cover
    method's, unless the infer method is asked for.
    """
    asked = replace(
        Settings(**settings),
        method="infer" if settings.get("method") == "infer" else "cover",
        by=None,
        coherence_bandwidth_hz=None,
        beams=None,
        holdout=0.0,
    )
    patterns, not_scored = training_scans(survey, asked.gamma_db)
    ranks = location_ranks(patterns)
    counts = np.unique(np.ceil(np.arange(1, STEPS + 1) * (ranks.max() + 1) / STEPS))
    steps, codebooks = [], []
    for done, count in enumerate(counts):
        first = tuple(p for p, rank in zip(patterns, ranks, strict=True) if rank < count)
        report = part_of(progress, done / len(counts), (done + 1) / len(counts))
        codebook = learn(replace(survey, patterns=first), progress=report, **vars(asked))
        record = codebook.record
        assert record is not None
        rate, bound = record.expected.success_rate, record.expected.lower_bound
        steps.append(Step(record.locations, len(codebook.beams), rate, bound, record.shown))
        codebooks.append((codebook, record))
    codebook, record = codebooks[-1]
    state, more, size = _advice(record, steps[-1].size)
    simulated = any(pattern.simulated for pattern in patterns)
    found, ceiling = assess(codebook, survey), record.overall.ceiling
    doubts = not_scored, found.sector, record.flat * found.many_flat
    asked = replace(asked, radio=codebook.radio)
    return Outlook(state, tuple(steps), more, size, ceiling, asked, simulated, *doubts)


def _advice(
    record: Record, size: int
) -> tuple[Literal["enough", "more", "out-of-reach"], int | None, int | None]:
    settings, now = record.settings, record.locations
    fewest = fewest_to_show(settings.target, settings.confidence)
    if record.prediction and not record.prediction.resolved:
        return "out-of-reach", None, None
    if now < fewest:
        return "more", fewest - now, None
    if not record.shown:
        for total in _totals(now, MOST_FORESEEN):
            if (foreseen := _size_with(total, record)) is not None:
                return "more", total - now, foreseen
        return "out-of-reach", None, None
    foreseen = size
    # A few unlucky locations can hide a much smaller codebook. So stop only if even a success
    # rate one standard error better would save little.
    for luck in (0, 1):
        for total in _totals(now, max(now, HORIZON)):
            foreseen = min(size, _size_with(total, record, luck) or size)
            if size - foreseen >= WORTHWHILE * size:
                return "more", total - now, foreseen
    return "enough", 0, foreseen


def _totals(now: int, most_more: int) -> list[int]:
    """Round numbers of further locations, added to those measured."""
    return sorted({now + 10 * math.ceil(more / 10) for more in np.geomspace(10, most_more, 24)})


def _size_with(total: int, record: Record, luck: float = 0) -> int | None:
    """The smallest size that `total` locations should be able to show.

    Success on the training locations lies about as far above its limit as left-out success
    lies below, and that distance falls in proportion to the number of locations.
    """
    settings, sizes = record.settings, []
    for point in (*record.overall.curve, *record.overall.grid_curve):
        shortfall = max(point.training_rate - point.success_rate, 0) / 2
        rate = point.success_rate + shortfall * (1 - record.locations / total)
        error = math.sqrt(max(rate * (1 - rate), 0) * (1 / record.locations - 1 / total))
        rate = min(rate + luck * error, 1)
        if lower_bound(rate * total, total, settings.confidence) >= settings.target:
            sizes.append(point.size)
    return min(sizes, default=None)

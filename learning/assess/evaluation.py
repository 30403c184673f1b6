"""Score a codebook on measured patterns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..model.beams import Beam, Bools, beam_gaps_db, succeeds
from ..model.binning import Floats
from ..model.codebook import Codebook
from ..model.frames import turned
from ..model.locations import stack, usable_patterns
from ..model.survey import Pattern, Reference, Survey
from ..settings import check_gamma
from .bounds import Tally, tally

_CHUNK = 2048


@dataclass(frozen=True)
class LocationResult:
    """How a codebook did at one location."""

    location: str
    gap_db: float
    """Infinite if none of the beams points where this location was measured."""
    beam: int | None
    """The best beam's index among those of the class."""
    class_name: str | None
    success: bool
    learned_from: bool


@dataclass(frozen=True)
class Evaluation:
    """How a codebook did at each location of a survey."""

    locations: tuple[LocationResult, ...]
    total: Tally
    fresh: Tally
    """Only the locations that the codebook did not learn from. Only these can prove anything."""
    gamma_db: float
    target: float
    confidence: float
    simulated: bool

    @property
    def success_rate(self) -> float:
        return self.total.success_rate

    @property
    def lower_bound(self) -> float:
        return self.total.lower_bound

    @property
    def shown(self) -> bool:
        return self.fresh.lower_bound >= self.target

    @property
    def gaps_db(self) -> Floats:
        return np.array([result.gap_db for result in self.locations])


def evaluate(codebook: Codebook, survey: Survey, gamma_db: float | None = None) -> Evaluation:
    """Score each location under its predicted class. γ is the codebook's own unless given."""
    gamma_db = codebook.gamma_db if gamma_db is None else gamma_db
    check_gamma(gamma_db)
    patterns = patterns_to_score(codebook, survey)
    results: dict[int, LocationResult] = {}
    for name, rows, power_dbm, beams in batches(codebook, patterns, survey.reference):
        gaps = beam_gaps_db(power_dbm, beams)
        best = gaps.min(axis=1)
        for row, gap, beam, success in zip(
            rows, best, gaps.argmin(axis=1), succeeds(best, gamma_db), strict=True
        ):
            location = patterns[row].location
            results[row] = LocationResult(
                location=location,
                gap_db=float(gap),
                beam=int(beam) if gap < np.inf else None,
                class_name=name,
                success=bool(success),
                learned_from=codebook.learned_from(location),
            )
    ordered = tuple(results[row] for row in range(len(patterns)))
    return Evaluation(
        locations=ordered,
        total=_tally(ordered, codebook.confidence),
        fresh=_tally([r for r in ordered if not r.learned_from], codebook.confidence),
        gamma_db=gamma_db,
        target=codebook.target,
        confidence=codebook.confidence,
        simulated=any(pattern.simulated for pattern in patterns),
    )


def patterns_to_score(codebook: Codebook, survey: Survey) -> list[Pattern]:
    """The survey's usable patterns, if their angles mean what the codebook's do."""
    codebook.check_matches(survey.rotating_end, survey.reference)
    return usable_patterns(survey)


def batches(
    codebook: Codebook, patterns: Sequence[Pattern], reference: Reference | None
) -> Iterator[tuple[str | None, list[int], Floats, tuple[Beam, ...]]]:
    """Patterns that share their beams: class, rows, power in the codebook's frame, and beams."""
    rows_of: dict[str | None, list[int]] = {}
    for row, pattern in enumerate(patterns):
        rows_of.setdefault(codebook.class_of(pattern), []).append(row)
    for name, every_row in rows_of.items():
        for start in range(0, len(every_row), _CHUNK):
            rows = every_row[start : start + _CHUNK]
            zeros = np.array([codebook.zero_deg(patterns[row], reference) for row in rows])
            power_dbm = turned(stack(patterns[row] for row in rows), -zeros)
            yield name, rows, power_dbm, codebook.beams_of(name)


def served(power_dbm: Floats, beams: Sequence[Beam], gamma_db: float) -> Bools:
    """Whether the beams serve each of some patterns, shape (scans, 360)."""
    return succeeds(beam_gaps_db(power_dbm, beams).min(axis=1), gamma_db)


def _tally(results: Sequence[LocationResult], confidence: float) -> Tally:
    locations = len({result.location for result in results})
    return tally(sum(result.success for result in results), len(results), locations, confidence)

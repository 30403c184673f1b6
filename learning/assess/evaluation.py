"""Score a codebook on measured patterns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..model.beams import Beam, succeeds
from ..model.binning import Floats
from ..model.codebook import Codebook
from ..model.frames import turned
from ..model.locations import checked_patterns, stack
from ..model.neighbours import worth_of
from ..model.radio.radio import OUT_OF_VIEW_DB
from ..model.sector import Sector
from ..model.survey import Pattern, Reference, Survey
from .bounds import Tally, discounted, tally_of
from .device import Device
from .evidence import SCORED, Evidence, Role, are_flat, not_scored

_CHUNK = 2048


@dataclass(frozen=True)
class LocationResult:
    """How a codebook did at one location."""

    location: str
    gap_db: float
    """Infinite if none of the beams points where this location was measured, or if out of view."""
    beam: int | None
    """The strongest probe's index among the beams of the class."""
    class_name: str | None
    success: bool
    learned_from: bool
    role: Role = "test"
    flat: bool = False
    """Any beam passes here."""
    chosen: Beam | None = None
    """The beam that a device uses, in the codebook's frame: that probe, or the inferred one."""
    facing_loss_db: float | None = None
    """For a radio's predicted beams: what its best beam loses against a panel turned this way."""

    @property
    def out_of_view(self) -> bool:
        return (self.facing_loss_db or 0) > OUT_OF_VIEW_DB


@dataclass(frozen=True)
class Evaluation:
    """How a codebook did at each location of a survey."""

    locations: tuple[LocationResult, ...]
    """One for each scan that was scored."""
    total: Tally
    fresh: Tally
    """Only the test locations. Only these can prove anything."""
    gamma_db: float
    target: float
    confidence: float
    simulated: bool
    not_scored: Mapping[Role, int] = field(default_factory=dict)
    """For each reason, the locations that are neither a success nor a failure."""
    retired: int = 0
    """Scans from before a change of the site. They are not scored either."""
    sector: Sector = field(default_factory=Sector)
    resolved: bool = True
    """False if the scans are too blurred for any claim about the codebook's radio."""

    @property
    def success_rate(self) -> float:
        return self.total.success_rate

    @property
    def lower_bound(self) -> float:
        return self.total.lower_bound

    @property
    def shown(self) -> bool:
        return self.resolved and self.fresh.lower_bound >= self.target

    @property
    def gaps_db(self) -> Floats:
        return np.array([result.gap_db for result in self.locations])


def evaluate(codebook: Codebook, survey: Survey, gamma_db: float | None = None) -> Evaluation:
    """Score each location under its predicted class. γ is the codebook's own unless given."""
    codebook.check_matches(survey.rotating_end, survey.reference)
    codebook = at_gamma(codebook, gamma_db)
    return evaluation_of(codebook, survey, Evidence(codebook, survey))


def at_gamma(codebook: Codebook, gamma_db: float | None) -> Codebook:
    """The same codebook, to be judged at another γ if one is given."""
    if gamma_db is None or gamma_db == codebook.gamma_db:
        return codebook
    return replace(codebook, gamma_db=gamma_db)


def evaluation_of(codebook: Codebook, survey: Survey, evidence: Evidence) -> Evaluation:
    patterns = checked_patterns(survey)
    roles = evidence.roles(patterns)
    rows = [row for row, role in enumerate(roles) if role in SCORED]
    scores = score(codebook, [patterns[row] for row in rows], survey.reference)
    results = [
        replace(result, role=roles[row], learned_from=evidence.learned_at(result.location))
        for row, result in zip(rows, scores, strict=True)
    ]
    scored = [(patterns[row], result.success) for row, result in zip(rows, results, strict=True)]
    tests = [pair for pair, row in zip(scored, rows, strict=True) if roles[row] == "test"]
    return Evaluation(
        locations=tuple(results),
        total=tally_scans(scored, codebook.confidence),
        fresh=tally_scans(tests, codebook.confidence),
        gamma_db=codebook.gamma_db,
        target=codebook.target,
        confidence=codebook.confidence,
        simulated=any(pattern.simulated for pattern in patterns),
        not_scored=not_scored(patterns, roles),
        retired=roles.count("retired"),
        sector=evidence.sector,
        resolved=not codebook.radio or codebook.radio.resolved,
    )


def tally_scans(results: Sequence[tuple[Pattern, bool]], confidence: float) -> Tally:
    """From each scan's success. To the bound, the locations at one spot are worth one."""
    found = tally_of(((pattern.location, success) for pattern, success in results), confidence)
    return discounted(found, worth_of([pattern for pattern, _ in results]), confidence)


def score(
    codebook: Codebook, patterns: Sequence[Pattern], reference: Reference | None
) -> list[LocationResult]:
    """How the codebook does on each pattern, whatever that is worth as evidence."""
    results: dict[int, LocationResult] = {}
    for name, rows, power_dbm, _ in batches(codebook, patterns, reference):
        members, radio = [patterns[row] for row in rows], codebook.radio
        picked = Device(codebook, name, members).use(power_dbm)
        passed = succeeds(picked.gaps_db, codebook.gamma_db)
        flat, finals = are_flat(stack(members), codebook.gamma_db), codebook.final_beams_of(name)
        losses = np.full(len(rows), None)
        if radio and radio.predicted:
            losses = radio.table.facing_loss_db(power_dbm)
        columns = [column.tolist() for column in (*picked, passed, flat, losses)]
        for row, beam, final, gap, success, is_flat, loss in zip(rows, *columns, strict=True):
            results[row] = LocationResult(
                location=patterns[row].location,
                gap_db=gap,
                beam=beam if gap < np.inf else None,
                class_name=name,
                success=success,
                learned_from=False,
                flat=is_flat,
                chosen=finals[final] if gap < np.inf else None,
                facing_loss_db=loss,
            )
    return [results[row] for row in range(len(patterns))]


def patterns_to_score(
    codebook: Codebook, survey: Survey, gamma_db: float | None = None
) -> list[Pattern]:
    """The patterns behind `evaluate`'s locations, in the same order."""
    return [pattern for pattern, _ in _scored(codebook, survey, gamma_db)]


def patterns_to_compare(
    codebook: Codebook, survey: Survey, gamma_db: float | None = None
) -> tuple[list[Pattern], bool]:
    """The scans on which methods are compared, and whether they are test scans.

    Only where there are no test scans do the others serve, which favours the codebook.
    """
    scored = _scored(codebook, survey, gamma_db)
    tests = [pattern for pattern, role in scored if role == "test"]
    return tests or [pattern for pattern, _ in scored], bool(tests)


def _scored(
    codebook: Codebook, survey: Survey, gamma_db: float | None
) -> list[tuple[Pattern, Role]]:
    codebook.check_matches(survey.rotating_end, survey.reference)
    patterns = checked_patterns(survey)
    roles = Evidence(at_gamma(codebook, gamma_db), survey).roles(patterns)
    return [(p, role) for p, role in zip(patterns, roles, strict=True) if role in SCORED]


def batches(
    codebook: Codebook, patterns: Sequence[Pattern], reference: Reference | None
) -> Iterator[tuple[str | None, list[int], Floats, tuple[Beam, ...]]]:
    """Patterns that share their beams: class, rows, the power that those meet, and the beams."""
    rows_of: dict[str | None, list[int]] = {}
    for row, pattern in enumerate(patterns):
        rows_of.setdefault(codebook.class_of(pattern), []).append(row)
    for name, every_row in rows_of.items():
        for start in range(0, len(every_row), _CHUNK):
            rows = every_row[start : start + _CHUNK]
            members = [patterns[row] for row in rows]
            power_dbm = in_frame(codebook, members, reference)
            if codebook.radio:
                power_dbm = codebook.radio.meets_dbm(members, power_dbm)
            yield name, rows, power_dbm, codebook.beams_of(name)


def in_frame(
    codebook: Codebook, patterns: Sequence[Pattern], reference: Reference | None
) -> Floats:
    """The patterns' power in the codebook's frame, shape (scans, 360)."""
    zeros = np.array([codebook.zero_deg(pattern, reference) for pattern in patterns])
    return turned(stack(patterns), -zeros)

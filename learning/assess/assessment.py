"""Does a codebook meet its target? One verdict, from the best evidence that is decided."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, cast

import numpy as np

from ..model.codebook import Codebook
from ..model.locations import count_locations
from ..model.neighbours import near_any, positions_of
from ..model.record import Record
from ..model.sector import Sector
from ..model.survey import Pattern, Survey, identity, in_order, place_of
from .bounds import State, Tally, Verdict, fixed_count_state, lower_bound, tally_of, verdict
from .change import Visit, first_after_change, scan_visits
from .evaluation import Evaluation, LocationResult, at_gamma, evaluation_of
from .evidence import Evidence, RigResult, Role, are_flat, signal_fault
from .plans import Plan, Standing, deciding, plan_standing
from .walked import mostly_walked, stretches, tally_without_help

Basis = Literal["rig", "test", "estimate"]


@dataclass(frozen=True)
class Ground:
    """What one kind of evidence says by itself."""

    basis: Basis
    state: State
    score: Tally | Verdict
    not_scored: Mapping[Role, int]
    """For each reason, the locations that are neither a success nor a failure in the score."""
    flat: int = 0
    """The locations in the score at which any beam passes."""
    out_of_view: int = 0
    """The locations in the score that fail because no panel of the radio faces them."""
    part_of_walk: int = 0
    """The locations in the score that are only a stretch of a walk, and do not raise its bound."""


@dataclass(frozen=True)
class Assessment:
    """All that is known of whether one codebook meets its target."""

    codebook: Codebook
    state: State
    basis: Basis | None
    """The evidence behind the state. None if there is no evidence at all."""
    grounds: Mapping[Basis, Ground]
    """Each kind of evidence that has scored a location, the best first."""
    rig: Verdict
    rig_roles: tuple[Role, ...]
    """One for each result on the rig. Only 'test' ones count."""
    evaluation: Evaluation | None
    """Every scan of the survey, scored. None without scans."""
    not_scored: Mapping[Role, int]
    """For each reason, the locations among the scans and on the rig that were not scored."""
    sector: Sector
    """The verdict says nothing of directions outside it."""
    changed_at: str | None
    """The first location after a change of the site, which withdraws every confirmation."""
    gamma_db: float
    simulated: bool
    plan: Standing | None = None
    """The planned validation behind `rig`, if there is one."""
    near_training: tuple[str, ...] = ()
    """The test locations within a metre of a training one, but for a plan's random spots."""

    @property
    def ground(self) -> Ground | None:
        """The one behind the state."""
        return self.grounds[self.basis] if self.basis else None

    @property
    def many_flat(self) -> bool:
        """Any beam passes at so many locations that the verdict may be their doing."""
        found = self.ground
        return found is not None and found.flat > (1 - self.codebook.target) * found.score.count / 2


def assess(
    codebook: Codebook,
    survey: Survey | None = None,
    rig: Sequence[RigResult] = (),
    gamma_db: float | None = None,
    plans: Sequence[Plan] = (),
) -> Assessment:
    """Judge a codebook by its results on the rig, by test scans, and by its cross-validation.

    With another γ than the codebook's own, only the scans can speak. Once a validation is
    planned, only the first plan can confirm: each other way would be one more chance of luck.
    """
    survey = survey or Survey(())
    codebook.check_matches(survey.rotating_end, survey.reference)
    judged = at_gamma(codebook, gamma_db)
    rig = rig if judged is codebook else ()
    return _assess(codebook, judged, survey, Evidence(judged, survey), rig, plans)


def assess_rig(
    codebook: Codebook, survey: Survey, rig: Sequence[RigResult], plans: Sequence[Plan] = ()
) -> Assessment:
    """By the results on the rig alone. The survey only says what a reference scan must cover."""
    return _assess(codebook, codebook, Survey(()), Evidence(codebook, survey), rig, plans)


def _assess(
    codebook: Codebook,
    judged: Codebook,
    survey: Survey,
    evidence: Evidence,
    rig: Sequence[RigResult],
    plans: Sequence[Plan],
) -> Assessment:
    evaluation = evaluation_of(judged, survey, evidence) if survey.patterns else None
    sound = evidence.rig_roles(rig)
    on_rig, roles, plan = _on_rig(codebook, rig, sound, plans if judged is codebook else ())
    counted = [result for result, role in zip(rig, roles, strict=True) if role == "test"]
    validated = [r for r, role in zip(rig, sound, strict=True) if role == "test" or r.spot]
    unscored = _unscored_on_rig(rig, roles)

    # The record and the rig speak only for the codebook's own γ.
    record = codebook.record if judged is codebook else None
    on_scans = _on_test_scans(judged, survey, evaluation, validated, evidence.trained_on)
    found = [
        Ground("rig", on_rig.state, on_rig, Counter(unscored.values()), *_doubts(counted, judged)),
        _with_holdout(on_scans, record, evidence) if record else on_scans,
        _estimate(codebook, record, evidence, evaluation) if record else None,
    ]
    grounds: dict[Basis, Ground] = {g.basis: g for g in found if g and g.score.count}
    # An unresolved radio's predictions are too hopeful, so only a failure is to be believed.
    unresolved = codebook.radio and not codebook.radio.resolved
    for ground in list(grounds.values()):
        if ground.state == "holds" and (unresolved or (plans and ground.basis != "rig")):
            grounds[ground.basis] = replace(ground, state="not-shown")
    change = _change(codebook, survey, evidence, rig, sound) if judged is codebook else None
    deciders = [g for g in grounds.values() if not (plan and g.basis == "estimate")]
    state, basis = _decide(deciders, codebook.target, changed=change is not None)
    if plan and state == "not-shown":
        basis = "rig" if "rig" in grounds else None

    scanned = {place_of(pattern.location) for pattern in survey.patterns}
    not_scored = Counter[Role](role for place, role in unscored.items() if place not in scanned)
    not_scored.update(evaluation.not_scored if evaluation else {})
    simulated = codebook.simulated or any(result.simulated for result in counted)
    return Assessment(
        codebook=codebook,
        state=state,
        basis=basis,
        grounds=grounds,
        rig=on_rig,
        rig_roles=tuple(roles),
        evaluation=evaluation,
        not_scored=dict(not_scored if evaluation or rig or not record else _left_out(record)),
        sector=evidence.sector,
        changed_at=change.location if change else None,
        gamma_db=judged.gamma_db,
        simulated=simulated or bool(evaluation and evaluation.simulated),
        plan=plan,
        near_training=_near_training(codebook, survey, evidence, rig),
    )


def _on_rig(
    codebook: Codebook, rig: Sequence[RigResult], roles: list[Role], plans: Sequence[Plan]
) -> tuple[Verdict, list[Role], Standing | None]:
    """The verdict, each result's part in it, and the plan that gives it.

    The bound that may be read at any time needs a random order, so it never gets a plan's results.
    """
    goal, pairs = (codebook.target, codebook.confidence), list(zip(rig, roles, strict=True))
    free: list[Role] = ["other-plan" if result.spot else role for result, role in pairs]
    unplanned = verdict([r.success for r, role in pairs if role == "test" and not r.spot], *goal)
    if not plans or unplanned.state == "fails":
        return unplanned, free, None
    plan = deciding([plan_standing(plan, rig, roles) for plan in plans], *goal)
    others: list[Role] = ["unplanned" if role == "test" else role for role in free]
    return plan.verdict(*goal), [plan.roles.get(*item) for item in enumerate(others)], plan


def _near_training(
    codebook: Codebook, survey: Survey, evidence: Evidence, rig: Sequence[RigResult]
) -> tuple[str, ...]:
    recorded = (codebook.record and codebook.record.positions_m) or ()
    training_m = np.array([pair for pair in recorded if len(pair) == 2]).reshape(-1, 2)
    if evidence.trained_on:  # Their positions may have been corrected since.
        training_m = positions_of(evidence.trained_on)
    planned = {place_of(result.location) for result in rig if result.spot}
    scans = [*survey.patterns, *(result.reference for result in rig if result.reference)]
    near = (p for p in near_any(scans, training_m) if place_of(p.location) not in planned)
    return tuple(dict.fromkeys(p.location for p in near if evidence.role(p) == "test"))


def _decide(grounds: list[Ground], target: float, changed: bool) -> tuple[State, Basis | None]:
    if not grounds:
        return "not-shown", None
    tests = [ground for ground in grounds if ground.basis != "estimate"]
    for state in ("fails",) if changed else ("fails", "holds"):
        for ground in tests:
            if ground.state == state:
                return ground.state, ground.basis
    estimate = grounds[-1]
    if changed or estimate.basis != "estimate" or estimate.state == "not-shown":
        return "not-shown", grounds[0].basis
    # An estimate stands only while no test points the other way.
    for ground in tests:
        if (ground.score.success_rate >= target) != (estimate.state == "holds"):
            return "not-shown", ground.basis
    return estimate.state, "estimate"


def _doubts(counted: list[RigResult], codebook: Codebook) -> tuple[int, int]:
    """How many are flat, and how many out of view."""
    references = (result.reference for result in counted if result.reference)
    flat = sum(bool(are_flat(scan.power_dbm, codebook.gamma_db)) for scan in references)
    return flat, sum(result.out_of_view for result in counted)


def _places(results: Iterable[LocationResult]) -> int:
    return len({place_of(result.location) for result in results})


def _on_test_scans(
    codebook: Codebook,
    survey: Survey,
    evaluation: Evaluation | None,
    counted: list[RigResult],
    trained_on: Sequence[Pattern],
) -> Ground | None:
    if evaluation is None:
        return None
    # A validation leaves a scan behind. Were those judged again as a sample of fixed size, a look
    # at a lucky moment would decide what the rig has not.
    surveyed = {place_of(p.location) for p in survey.history if not p.conditions.is_reference}
    only_validated = {place_of(result.location) for result in counted} - surveyed
    tests = [
        result
        for result in evaluation.locations
        if result.role == "test" and place_of(result.location) not in only_validated
    ]
    at = {pattern.location: pattern for pattern in survey.patterns}
    results = [(at[result.location], result.success) for result in tests]
    doubtful = _stretches([pattern for pattern, _ in results], trained_on, codebook.record)
    score = tally_without_help(results, doubtful, codebook.confidence)
    flat, unseen = _places(r for r in tests if r.flat), _places(r for r in tests if r.out_of_view)
    state = fixed_count_state(score, codebook.target, codebook.confidence)
    walked = count_locations(doubtful)
    return Ground("test", state, score, evaluation.not_scored, flat, unseen, walked)


def _stretches(
    tests: Sequence[Pattern], trained_on: Sequence[Pattern], record: Record | None
) -> set[Pattern]:
    """A hold-out that was drawn at random from a whole walk is no stretch of it."""
    found = stretches(tests, trained_on)
    if not record or not record.holdout:
        return found
    unfinished = stretches(tests, ())
    at_random = record.settings.shuffle or mostly_walked(trained_on)
    only_held_out = count_locations(found - unfinished) <= record.holdout.count
    return unfinished if at_random and only_held_out else found


def _with_holdout(on_scans: Ground | None, record: Record, evidence: Evidence) -> Ground | None:
    """The test scans, or in their place the locations that were held out of the learning."""
    if (holdout := record.holdout) is None or (on_scans and on_scans.state == "fails"):
        return on_scans
    count = on_scans.score.count if on_scans else 0
    # A survey that holds the training scans should hold the held-out ones too, as they are now.
    if record.refuted:
        speaks = not evidence.trained_on or count < holdout.count
    else:
        speaks = not evidence.trained_on and not count
    state = fixed_count_state(holdout, record.settings.target, record.settings.confidence)
    flat = record.flat * holdout.count // max(record.locations, 1)
    unseen = record.prediction.held_out_of_view if record.prediction else 0
    return Ground("test", state, holdout, _left_out(record), flat, unseen) if speaks else on_scans


def _estimate(
    codebook: Codebook, record: Record, evidence: Evidence, evaluation: Evaluation | None
) -> Ground:
    """The cross-validation. It confirms nothing if its scans have turned out to be wrong."""
    expected, target = record.expected, codebook.target
    # The first release learned from noise as from any scan, and counted it as a success.
    faulty = count_locations(p for p in evidence.trained_on if signal_fault(p, codebook.gamma_db))
    left = record.locations - faulty
    bound = lower_bound(
        expected.success_rate * record.locations - faulty, left, codebook.confidence
    )
    # Headings may have been corrected since.
    results = evaluation.locations if evaluation else ()
    now = tally_of(((r.location, r.success) for r in results if r.role == "training"), 0.5)
    missed = now.count - now.successes - now.partial
    if record.shown and bound >= target and missed <= (1 - target) * record.locations + 1e-9:
        state = "holds"
    else:
        state = "fails" if expected.success_rate < target and record.locations > 1 else "not-shown"
    unseen = record.prediction.view.out_of_view if record.prediction else 0
    return Ground("estimate", state, expected, _left_out(record), record.flat, unseen)


def _left_out(record: Record) -> Mapping[Role, int]:
    return cast(Mapping[Role, int], record.not_scored)


def _unscored_on_rig(rig: Sequence[RigResult], roles: Sequence[Role]) -> dict[str, Role]:
    """The places at which no result was scored, each with its last reason."""
    pairs = list(zip((place_of(result.location) for result in rig), roles, strict=True))
    judged = ("test", "training", "retired", "unplanned", "other-plan")
    scored = {place for place, role in pairs if role in judged}
    return {place: role for place, role in pairs if place not in scored}


def _change(
    codebook: Codebook,
    survey: Survey,
    evidence: Evidence,
    rig: Sequence[RigResult],
    roles: Sequence[Role],
) -> Pattern | None:
    visits = {identity(v.pattern): v for v in scan_visits(codebook, survey, evidence)}
    for result, role in zip(rig, roles, strict=True):
        if result.reference and role in ("test", "repeat"):
            visit = Visit(result.reference, result.success)
            visits.setdefault(identity(result.reference), visit)
    # A short walk meets its failures one after another, which would look like a change.
    planned = (r for r, role in zip(rig, roles, strict=True) if r.spot and role != "repeat")
    walked = {identity(result.reference) for result in planned if result.reference}
    visits |= {scan: replace(visits[scan], is_news=False) for scan in walked & visits.keys()}
    by_pattern = {visit.pattern: visit for visit in visits.values()}
    ordered = [by_pattern[pattern] for pattern in in_order(by_pattern)]
    first = first_after_change(codebook, ordered)
    # Beams that were typed in, and failed from the start, never knew another site.
    return first if first and (codebook.record or first is not ordered[0].pattern) else None

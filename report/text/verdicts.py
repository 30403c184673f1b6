"""What is said of an assessment. Every front shows this one headline."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...learning import (
    Assessment,
    CompassPoint,
    Ground,
    Pattern,
    Role,
    Sector,
    Tally,
    Verdict,
    counted,
    percent,
)
from ...learning.assess.bounds import is_discounted
from .plans import describe_unfinished, next_on_plan, plan_caveats, plan_doubts, plan_to_dict
from .radios import describe_out_of_view, describe_unresolved, radio_warnings, sharper_scans

REASONS: dict[Role, str] = {
    "test": "counted",
    "training": "training location",
    "other-frequency": "another frequency than the codebook's",
    "retired": "from before the site changed",
    "empty": "no level at all",
    "no-tone": "no tone found",
    "overloaded": "receiver overloaded",
    "untrusted": "rig fault during the scan",
    "near-noise": "peak too near the noise",
    "narrow-sector": "sector too narrow",
    "other-antenna": "another antenna, or coarser steps, than in the training scans",
    "few-beams": "not a sweep of all the radio's beams",
    "copy": "copy of another location's scan",
    "excluded": "reference scan excluded",
    "wrong-heading": "steered with a wrong heading",
    "no-reference": "reference scan missing",
    "simulated": "simulated",
    "repeat": "location already validated",
    "off-spot": "not at the planned spot",
    "replaced": "spot replaced from the reserve",
    "unplanned": "not a spot of the plan",
    "other-plan": "spot of another plan",
}

_VERDICTS = {"holds": "Confirmed", "fails": "Target missed", "not-shown": "Not decided yet"}
_ESTIMATES = {
    "holds": "Estimate: target met",
    "fails": "Estimate: target missed",
    "not-shown": "Not decided yet",
}


def verdict_name(assessment: Assessment) -> str:
    return (_ESTIMATES if assessment.basis == "estimate" else _VERDICTS)[assessment.state]


def headline(assessment: Assessment) -> str:
    """The verdict, the evidence behind it, and all that could make it mislead."""
    name, ground = verdict_name(assessment), assessment.ground
    plan = assessment.plan if assessment.basis in ("rig", None) else None
    if plan and not plan.complete:
        return " ".join([f"{name}.", describe_unfinished(plan), *plan_caveats(plan)])
    if ground is None:
        unscored = sum(assessment.not_scored.values())
        return (
            f"{name}. No test location was scored{f' ({unscored:,} not scored)' * bool(unscored)}."
        )
    parts = [
        f"{name}. {_result(assessment, ground)} within {assessment.gamma_db:g} dB, "
        f"over {describe_sector(assessment.sector)}."
    ]
    if assessment.changed_at is not None:
        parts.append(f"The site has changed, from location {assessment.changed_at} on.")
    if ground.out_of_view:
        parts.append(describe_out_of_view(ground.out_of_view))
    if (radio := assessment.codebook.radio) and not radio.resolved:
        parts.append(describe_unresolved(radio))
    if assessment.many_flat:
        parts.append(describe_flat(ground.flat))
    if plan:
        parts += [f"The spots were drawn in {plan.plan.area}.", *plan_caveats(plan)]
    elif assessment.state == "holds" and ground.basis != "estimate":
        parts.append("This holds only if the test locations are spread over the whole site.")
    return " ".join(parts)


def describe_assessment(assessment: Assessment) -> list[str]:
    """The headline, its grounds and doubts, and the next step."""
    lines = [headline(assessment), *describe_grounds(assessment), *describe_doubts(assessment)]
    return [*lines, f"Next: {next_step(assessment)}"]


def describe_grounds(assessment: Assessment) -> Iterator[str]:
    """The bound behind the headline, then each other kind of evidence."""
    codebook, own = assessment.codebook, assessment.ground
    target = f"The target is {percent(codebook.target)}."
    plan = assessment.plan if assessment.basis == "rig" else None
    if (
        own is None
        or (plan and not (plan.complete and plan.plan.first))
        or (own.basis == "test" and not own.score.lower_bound)
    ):
        yield target
    elif not codebook.radio or codebook.radio.resolved:
        bound = f"{percent(own.score.lower_bound)}, with {percent(codebook.confidence)} confidence"
        subject = "Estimated success" if own.basis == "estimate" else "Success"
        yield f"{subject} is at least {bound}. {target}"
        if is_discounted(own.score, codebook.confidence) and not own.part_of_walk:
            yield "In this bound, locations within a metre of each other count as one."
    if assessment.state == "holds" and assessment.basis == "estimate":
        yield "Only test locations can confirm an estimate."
    for ground in assessment.grounds.values():
        if ground is not own:
            yield f"{_result(assessment, ground)}."


def describe_doubts(assessment: Assessment) -> Iterator[str]:
    """What was not scored, and what the verdict cannot speak for."""
    yield from describe_not_scored(assessment.not_scored)
    yield from radio_warnings(assessment.codebook)
    evaluation, ground = assessment.evaluation, assessment.ground
    if evaluation and evaluation.retired:
        yield f"Not scored, as from before the site changed: {counted(evaluation.retired, 'scan')}."
    results = evaluation.locations if evaluation else ()
    if others := sum(result.role == "other-frequency" for result in results):
        yield f"Not test scans, as they are at another frequency: {counted(others, 'scan')}."
    if blind := sum(result.beam is None and not result.out_of_view for result in results):
        yield f"In {counted(blind, 'scan')} no beam points into the measured sector. These fail."
    if ground and ground.flat:
        yield (
            f"At {counted(ground.flat, 'location')} every direction is within "
            f"{assessment.gamma_db:g} dB of the peak. Check that they hold a signal, not noise."
        )
    if near := assessment.near_training:
        names = ", ".join(near[:3]) + f" and {len(near) - 3:,} more" * (len(near) > 3)
        yield (
            f"Within a metre of a training location: {counted(len(near), 'test location')} "
            f"({names}). If such spots were chosen, the result overestimates the codebook."
        )
    if (scans := assessment.grounds.get("test")) and scans.part_of_walk:
        yield (
            f"A part of a walk is not a random sample, so "
            f"{counted(scans.part_of_walk, 'test location')} cannot help to confirm."
        )
    yield from plan_doubts(assessment)
    if assessment.basis == "test" and assessment.codebook.record is None:
        yield (
            "The codebook does not list its training locations. If these are among them, the "
            "result overestimates it."
        )


def describe_flat(count: int) -> str:
    return f"But {count:,} of the patterns are so flat that any beam passes."


def describe_not_scored(counts: Mapping[Role, int] | Mapping[str, int]) -> list[str]:
    if not counts:
        return []
    words: dict[str, str] = {**REASONS}  # A newer release may have stored other reasons.
    reasons = "; ".join(f"{words.get(role, role)}: {count:,}" for role, count in counts.items())
    return [f"Not scored: {counted(sum(counts.values()), 'location')} ({reasons})."]


def next_step(assessment: Assessment) -> str:
    if (radio := assessment.codebook.radio) and not radio.resolved:
        return sharper_scans(radio)
    return (assessment.plan and next_on_plan(assessment.plan, assessment)) or _step(assessment)


def _step(assessment: Assessment) -> str:
    state, basis, radio = assessment.state, assessment.basis, assessment.codebook.radio
    ground, target = assessment.ground, assessment.codebook.target
    if ground and ground.out_of_view > (1 - target) * ground.score.count and state == "fails":
        return "Change the panels in the radio file, and learn again. More scans will not help."
    if assessment.changed_at is not None or (state == "fails" and basis != "estimate"):
        return "Learn again with these locations: use ‹update()›."
    if assessment.many_flat or (basis is None and assessment.not_scored):
        return "Check the source, the cables and the sector. Then measure those locations again."
    if basis == "estimate" and state != "holds":
        record = assessment.codebook.record
        if record and record.overall.ceiling < assessment.codebook.target:
            return "Change the goal, and learn again. More locations will not help."
        return "Scan more locations with ‹capture()›, or change the goal. Then learn again."
    if basis == "rig" and state == "holds":
        return "Write the report with ‹write_report()›."
    if radio and not radio.predicted:
        if state == "holds" and basis == "test":
            return "Write the radio's table with ‹export()›."
        return "Scan test locations with the radio, and score them with ‹evaluate()›."
    if ground and ground.part_of_walk and state == "not-shown":
        return "Finish the walk, if it is open. Or plan a validation with ‹plan_validation()›."
    more = "more test location" if assessment.rig.count else "test location"
    return f"Validate at least {counted(assessment.rig.fewest_more, more)} with ‹validate()›."


def describe_score(score: Tally | Verdict, not_scored: int = 0, noun: str = "location") -> str:
    """Such as '8 of 9 locations passed (88.8%; 2 not scored)'."""
    passed = round(score.success_rate * score.count, 1)  # A location can pass at some frequencies.
    unscored = f"; {not_scored:,} not scored" * bool(not_scored)
    count = f"{passed:,.1f}".removesuffix(".0")
    rate = percent(score.success_rate)
    return f"{count} of {counted(score.count, noun)} passed ({rate}{unscored})"


def decibels(gap_db: float) -> str:
    """Rounded up, so that a gap which fails never reads as equal to γ."""
    return f"{math.ceil(gap_db * 10 - 1e-6) / 10:.1f} dB" if math.isfinite(gap_db) else "no beam"


def describe_coverage(patterns: Sequence[Pattern]) -> str:
    return describe_sector(Sector.of(np.isfinite([pattern.power_dbm for pattern in patterns])))


def describe_sector(sector: Sector) -> str:
    if sector.full:
        return "the full circle"
    if not 1 <= len(sector.arcs) <= 2:
        return f"{sector.width_deg}° of the circle only"
    arcs = " and ".join(f"{arc.start_deg}° to {arc.end_deg}°" for arc in sector.arcs)
    return f"the sector {arcs} only"


def assessment_to_dict(assessment: Assessment) -> dict[str, Any]:
    """The same keys in the JSON of every command."""
    ground = assessment.ground
    return {
        "verdict": assessment.state,
        "basis": assessment.basis,
        "headline": headline(assessment),
        "count": ground.score.count if ground else 0,
        "successes": ground.score.successes if ground else 0,
        "lower_bound": ground.score.lower_bound if ground else 0.0,
        "not_scored": sum((ground or assessment).not_scored.values()),
        "sector_width_deg": assessment.sector.width_deg,
        "changed_at": assessment.changed_at,
        **({"plan": plan_to_dict(assessment.plan)} if assessment.plan else {}),
        **(
            {"out_of_view": ground.out_of_view if ground else 0}
            if assessment.codebook.radio
            else {}
        ),
    }


def describe_compass(curve: Sequence[CompassPoint]) -> list[str]:
    """What a compass error costs."""
    if not curve:
        return []
    exact, last = curve[0], curve[-1]
    return [
        f"With a compass error of up to {last.error_deg}°, success goes from "
        f"{percent(exact.success_rate)} to {percent(last.success_rate)}.",
        f"If all devices have the same worst error, it is {percent(last.worst_rate)}.",
    ]


def _result(assessment: Assessment, ground: Ground) -> str:
    unscored, evaluation = sum(ground.not_scored.values()), assessment.evaluation
    predicted = bool(assessment.codebook.radio and assessment.codebook.radio.predicted)
    if ground.basis == "estimate":
        where = "Cross-validated" + " (simulated rig)" * assessment.codebook.simulated
        where += " and predicted for the radio" * predicted
        return f"{where}, {describe_score(ground.score, unscored)}"
    simulated = evaluation.simulated if evaluation else assessment.simulated
    noun = "planned spot" if ground.basis == "rig" and assessment.plan else "test location"
    if ground.basis == "rig":
        where = f"On the {'simulated ' * simulated}rig" + ", emulated with the horn" * predicted
    else:
        where = (
            "In scans" + " (simulated rig)" * simulated + ", predicted for the radio" * predicted
        )
    return f"{where}, {describe_score(ground.score, unscored, noun)}"

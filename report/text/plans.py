"""What is said of how a planned validation stands."""

from collections.abc import Iterator
from typing import Any

from ...learning import Assessment, Standing, counted
from ...learning.assess.plans import REPLACED, Outcome, passes_needed

_NOT_MEASURED: dict[Outcome, str] = {
    "skipped": "skipped",
    "no reserve": "with no reserve left",
    "lost": "result deleted",
}


def describe_unfinished(found: Standing) -> str:
    """Only the progress: a success rate would be read as a verdict."""
    if not found.outcomes:
        return "The file of its planned validation is missing."
    done, count = progress_of(found)
    return f"The planned validation has done {done:,} of {counted(count, 'spot')}."


def progress_of(found: Standing) -> tuple[int, int]:
    count = len(found.plan.spots)
    return count - len(found.spots("to do")), count


def plan_caveats(found: Standing) -> Iterator[str]:
    """For the headline."""
    failures = [f"{len(s):,} {why}" for o, why in _NOT_MEASURED.items() if (s := found.spots(o))]
    if failures:
        yield f"Counted as failures: {', '.join(failures)}."
    if replaced := [f"{len(s):,} {why}" for why in REPLACED if (s := found.spots(why))]:
        yield f"Replaced from the reserve, so not spoken for: {', '.join(replaced)}."
    if found.outcomes and not found.plan.first:
        yield "Only a codebook's first plan can confirm it, and this is not its first."


def plan_doubts(assessment: Assessment) -> Iterator[str]:
    if assessment.plan and (others := assessment.plan.plan.others_before):
        yield (
            f"This campaign had {counted(others, 'earlier plan')} for other codebooks. Each plan "
            "is one more chance to confirm a codebook by luck."
        )


def plan_to_dict(found: Standing) -> dict[str, Any]:
    spots = [{"location": spot, "outcome": outcome} for spot, outcome in found.outcomes.items()]
    return {"first": found.plan.first, "complete": found.complete, "spots": spots}


def next_on_plan(found: Standing, assessment: Assessment) -> str | None:
    """None if the plan has decided."""
    codebook, rig = assessment.codebook, assessment.rig
    if not found.outcomes:
        return "Put the file back into the campaign's folder 'validation-plans'."
    if to_do := found.spots("to do"):
        count, rest = rig.count + len(to_do), f"{to_do[0]} ({len(to_do):,} left)"
        lost = rig.successes + len(to_do) < passes_needed(count, codebook.target, rig.confidence)
        return f"Validate {rest} with ‹validate()›." + " Too many have failed to confirm." * lost
    if assessment.state != "not-shown" or assessment.changed_at is not None:
        return None
    if skipped := found.spots("skipped"):
        return f"Validate the skipped spots with ‹validate()›, from {skipped[0]}."
    return (
        "Learn a codebook with more beams or from more locations, with ‹learn()›. Plan its "
        "validation with ‹plan_validation()›."
    )

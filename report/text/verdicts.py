"""What is said of a codebook's results."""

from collections.abc import Sequence

from ...learning import CompassPoint, Evaluation, Verdict, counted, percent
from .codebooks import SIMULATED, at_least, served


def describe_evaluation(evaluation: Evaluation) -> list[str]:
    """Success on some scans, and what that does and does not show."""
    total, fresh = evaluation.total, evaluation.fresh
    target = percent(evaluation.target)
    lines = [f"Locations served within {evaluation.gamma_db:g} dB: {served(total)}."]
    if not fresh.count:
        lines.append("The codebook learned from all of them, so this says nothing about new ones.")
    else:
        if fresh.count < total.count:
            lines.append(
                f"The codebook learned from {total.count - fresh.count:,} of them, which prove "
                f"nothing. Of the others it serves {served(fresh)}."
            )
        if evaluation.shown:
            outcome = f"The target of {target} is met."
        elif fresh.success_rate >= evaluation.target:
            outcome = f"That is consistent with the target of {target}, but does not yet show it."
        else:
            outcome = f"These locations miss the target of {target}."
        bound = at_least(fresh.lower_bound, evaluation.confidence)
        lines.append(f"Success at new locations like these is {bound}. {outcome}")
    if blind := sum(result.beam is None for result in evaluation.locations):
        lines.append(
            f"At {counted(blind, 'location')} no beam points into the measured sector, "
            "which counts as a failure."
        )
    return lines + [SIMULATED] * evaluation.simulated


def describe_verdict(verdict: Verdict) -> list[str]:
    """Whether validations show that the codebook holds."""
    target = percent(verdict.target)
    if not verdict.count:
        return [
            "Not yet shown: no fresh location has been validated. Showing "
            f"{target} takes at least {counted(verdict.fewest_more, 'location')}."
        ]
    score = (
        f"{verdict.successes:,} of {counted(verdict.count, 'fresh location')} succeeded "
        f"({percent(verdict.success_rate)}): success is "
        f"{at_least(verdict.lower_bound, verdict.confidence)}."
    )
    if verdict.state == "holds":
        return [f"The codebook holds: it meets the target of {target}.", score]
    if verdict.state == "fails":
        return [
            f"The codebook fails: its success is below the target of {target}.",
            score,
            "Learn it again with these locations: ‹update()› does so.",
        ]
    opening = f"Consistent with the target of {target}, but not yet shown."
    outcome = "show it"
    if verdict.success_rate < verdict.target:
        opening = f"Below the target of {target} so far, but neither it nor a failure is yet shown."
        outcome = "show a failure"
    forecast = "At this rate, so close to the target, no number of locations would settle it"
    if verdict.more_needed is not None:
        forecast = (
            f"At this rate, about {counted(verdict.more_needed, 'more location')} would {outcome}"
        )
    if verdict.successes < verdict.count:
        forecast += f"; {verdict.fewest_more:,} successes in a row would show the target"
    return [opening, score, f"{forecast}."]


def describe_compass(curve: Sequence[CompassPoint]) -> list[str]:
    """What a compass error costs."""
    exact, last = curve[0], curve[-1]
    return [
        f"With a compass error of up to {last.error_deg}°, success goes from "
        f"{percent(exact.success_rate)} to {percent(last.success_rate)}; to "
        f"{percent(last.worst_rate)} if all devices are off alike, in the worst way."
    ]

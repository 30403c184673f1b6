"""Results in plain sentences, for the command line, the window and the report."""

import math
from collections.abc import Iterator, Sequence

from .assess.baselines import CompassPoint
from .assess.bounds import Tally, Verdict, fewest_to_show
from .assess.evaluation import Evaluation
from .assess.sample_size import Outlook
from .assess.updating import Move, Update
from .model.beams import Beam, apart_deg
from .model.codebook import Codebook
from .model.frames import SAYS
from .model.record import Finding, Record, Separation
from .settings import Settings

SIMULATED = "This comes from simulated scans, not from measurements."


def percent(share: float) -> str:
    """A share to a tenth of a percent, rounded down so that a miss never reads as the target."""
    return f"{math.floor(share * 1000 + 1e-9) / 10:g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def headline(codebook: Codebook) -> str:
    """What the codebook promises, in one sentence."""
    size, record = _size(codebook), codebook.record
    goal = f"{percent(codebook.target)} of new locations within {codebook.gamma_db:g} dB"
    if record is None:
        return f"This codebook has {size}, and no record of how it was made."
    if record.shown:
        return f"With {size}, this codebook meets the target: {goal}."
    if record.refuted or (record.expected.success_rate < codebook.target and record.locations > 1):
        return f"With {size}, this codebook misses the target of {goal}."
    return f"With {size}, this codebook may serve {goal}, but the scans cannot show it."


def describe_codebook(codebook: Codebook) -> list[str]:
    """The headline, then what was found and on what grounds."""
    lines = [headline(codebook)]
    if (record := codebook.record) is not None:
        lines += [
            *_promise(record),
            *_obstacles(record),
            *_origin(codebook, record),
            *_classes(codebook, record),
            *_doubts(record),
        ]
    if codebook.reference:
        lines.append(f"Directions are clockwise, and 0° is {SAYS[codebook.reference]}.")
    if codebook.rotating_end == "transmitter":
        lines.append("These are transmit beams.")
    return lines + [SIMULATED] * codebook.simulated


def _size(codebook: Codebook) -> str:
    if not codebook.classes:
        return counted(len(codebook.beams), "beam")
    sizes = [f"{counted(len(beams), 'beam')} for {n}" for n, beams in codebook.classes.items()]
    return f"{', '.join(sizes)} and {len(codebook.beams)} where the class is not known"


def _served(tally: Tally) -> str:
    return f"{tally.successes:,} of {tally.count:,} ({percent(tally.success_rate)})"


def _at_least(bound: float, confidence: float) -> str:
    return f"at least {percent(bound)}, with {percent(confidence)} confidence"


def _promise(record: Record) -> Iterator[str]:
    settings, expected = record.settings, record.expected
    yield (
        f"Expected success at new locations: {percent(expected.success_rate)} "
        f"({_at_least(expected.lower_bound, settings.confidence)}). This comes from leaving out "
        f"parts of the {counted(record.locations, 'location')} in turn, so the bound is "
        "approximate: only fresh locations give an exact one."
    )
    if settings.compass_error_deg:
        yield f"These figures allow for a compass error of up to {settings.compass_error_deg:g}°."
    if record.holdout is not None:
        yield (
            f"Of the held-out locations it serves {_served(record.holdout)}: "
            f"{_at_least(record.holdout.lower_bound, settings.confidence)}."
        )
    if record.refuted:
        yield (
            "That is clearly below the target: the held-out locations differ from the rest. "
            "Learn from all of them, and measure in every part of the site."
        )
    elif record.holdout is not None and record.holdout.success_rate < settings.target:
        yield "That is below the target, but by no more than chance can explain."


def _way_out(settings: Settings) -> str:
    return "lower --min-width or raise --gamma" if settings.min_width_deg > 1 else "raise --gamma"


def _ceiling(finding: Finding, settings: Settings) -> str:
    at_edge = ""
    if finding.ceiling_inside < finding.ceiling:
        at_edge = (
            f" ({percent(finding.ceiling_inside)} for beams wholly inside the measured sector)"
        )
    return (
        f"The ceiling is {percent(finding.ceiling)}{at_edge}: at the other locations no beam of "
        f"{settings.min_width_deg:g}° or wider comes within {settings.gamma_db:g} dB of the peak. "
        f"To reach the target, {_way_out(settings)}."
    )


def _obstacles(record: Record) -> Iterator[str]:
    settings, ceiling = record.settings, record.overall.ceiling_inside
    if record.shown or (record.refuted and record.expected.lower_bound >= settings.target):
        return
    fewest = fewest_to_show(settings.target, settings.confidence)
    if ceiling < settings.target:
        yield _ceiling(record.overall, settings)
    if record.locations < fewest:
        yield (
            f"Too few locations: it takes at least {fewest:,} to show {percent(settings.target)} "
            f"with {percent(settings.confidence)} confidence, and this learned from "
            f"{record.locations:,}. Measure more."
        )
    elif ceiling < settings.target:
        return
    elif settings.beams:
        yield "The budget is too small to show the target. Raise --beams, or leave it out."
    elif settings.method == "dirichlet":
        yield (
            "The dirichlet method aims at the target on its own locations, which leaves no margin "
            "for new ones, and only held-out or fresh locations can vouch for its codebook. "
            "--method cover leaves a margin."
        )
    else:
        ceiling_note = f" The ceiling is {percent(ceiling)}." if ceiling < 1 else ""
        yield f"To show the target, measure more locations, or {_way_out(settings)}.{ceiling_note}"


def _origin(codebook: Codebook, record: Record) -> Iterator[str]:
    finding, settings = record.overall, record.settings
    beams = "The overall beams" if codebook.classes else "The beams"
    if finding.kind == "dirichlet":
        yield f"{beams} were learned by the paper's method (dirichlet)."
    elif finding.kind == "cover":
        yield f"{beams} were learned from the scans (cover); an even grid did no better."
    elif finding.curve or not finding.ceiling_inside:
        yield f"{beams} are an even grid: learned beams did no better at left-out locations."
    else:
        yield f"{beams} are an even grid: there are too few locations to trust learned ones."
    if settings.beams and len(codebook.beams) < settings.beams:
        yield f"Of the budget of {settings.beams} beams, the rest would serve no further location."
    probes = max(map(len, codebook.classes.values() or [codebook.beams]))
    if probes < record.measured_deg:
        yield (
            f"A device tries {'at most ' * bool(codebook.classes)}{counted(probes, 'beam')} where "
            f"a full search takes {record.measured_deg} probes, which saves "
            f"{percent(1 - probes / record.measured_deg)}."
        )
    if record.measured_deg < 360:
        yield f"The scans cover {record.measured_deg}° of the circle, and the beams stay inside it."


def _classes(codebook: Codebook, record: Record) -> Iterator[str]:
    if record.separation is not None:
        yield from describe_separation(record.separation)
    for name, finding in record.classes.items():
        grid = ", an even grid" if finding.kind == "even-grid" else ""
        yield (
            f"Class {name}: {counted(len(codebook.beams_of(name)), 'beam')}{grid}, with left-out "
            f"success at {_served(finding.left_out)}."
        )
    if record.small_classes:
        sizes = [f"{name} ({size})" for name, size in record.small_classes.items()]
        listed = ", ".join(sizes[:8]) + (f" and {len(sizes) - 8:,} more" if sizes[8:] else "")
        yield f"Too few locations for beams of their own, so the overall ones serve: {listed}."
    if record.settings.by and not codebook.classes:
        yield "One codebook serves all locations."


def _doubts(record: Record) -> Iterator[str]:
    if record.flat:
        yield (
            f"In {counted(record.flat, 'scan')} every direction is within "
            f"{record.settings.gamma_db:g} dB of the peak, so any beam succeeds there. "
            "Check that they hold a signal and not just noise, or lower --gamma."
        )
    if record.empty:
        yield f"Passed over for holding no level at all: {counted(record.empty, 'scan')}."


def describe_separation(separation: Separation) -> list[str]:
    """How well line of sight and blockage can be told apart."""
    blocked = separation.count - separation.los_count
    if len({line.sight for line in separation.model.lines}) < 2:
        return [
            f"The classes overlap, or there is only one: path loss at {separation.count:,} "
            "locations shows no separate blocked group. Labels (los, nlos) may help."
        ]
    grounds = "against your labels, under cross-validation"
    if not separation.labelled:
        grounds = "by the model's own estimate, without labels"
    return [
        f"The classes {'separate well' if separation.separates else 'overlap'}: "
        f"{percent(separation.accuracy)} are sorted right, {grounds}.",
        f"{separation.los_count:,} locations look like line of sight (los) and {blocked:,} look "
        f"blocked (nlos); blockage costs {separation.apart_db:.0f} dB on average.",
    ]


def describe_evaluation(evaluation: Evaluation) -> list[str]:
    """Success on some scans, and what that does and does not show."""
    total, fresh = evaluation.total, evaluation.fresh
    target = percent(evaluation.target)
    lines = [f"Locations served within {evaluation.gamma_db:g} dB: {_served(total)}."]
    if not fresh.count:
        lines.append("The codebook learned from all of them, so this says nothing about new ones.")
    else:
        if fresh.count < total.count:
            lines.append(
                f"The codebook learned from {total.count - fresh.count:,} of them, which prove "
                f"nothing. Of the others it serves {_served(fresh)}."
            )
        if evaluation.shown:
            outcome = f"The target of {target} is met."
        elif fresh.success_rate >= evaluation.target:
            outcome = f"That is consistent with the target of {target}, but does not yet show it."
        else:
            outcome = f"These locations miss the target of {target}."
        bound = _at_least(fresh.lower_bound, evaluation.confidence)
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
        f"{_at_least(verdict.lower_bound, verdict.confidence)}."
    )
    if verdict.state == "holds":
        return [f"The codebook holds: it meets the target of {target}.", score]
    if verdict.state == "fails":
        return [
            f"The codebook fails: its success is below the target of {target}.",
            score,
            "Learn it again with these locations: 'beambook update' does so.",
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


def describe_update(update: Update) -> list[str]:
    """Whether the site has changed, and what was done about it."""
    if update.test is None:
        return ["The codebook has seen all of these scans already. Nothing was changed."]
    lines = [
        f"Of the scans that it had not seen, the codebook serves {_served(update.test.total)}."
    ]
    if update.changed:
        lines.append(
            f"The site has changed: from location {update.changed_at} on, the codebook does "
            "clearly worse than it should."
        )
    else:
        few = " So few scans would show only a drastic one." * (update.test.total.count < 20)
        lines.append(f"There is no sign that the site has changed.{few}")
    if update.left_out:
        lines.append(
            f"Left out as being from before a change: {counted(update.left_out, 'scan')}. If you "
            "only measured a new part of the site, update the old codebook with --keep-all."
        )
    if not update.relearned:
        return [
            *lines,
            "The codebook stays as it is: it was learned from more locations than these. To "
            "learn from both, put the earlier scans and these into one campaign.",
        ] + [SIMULATED] * update.test.simulated
    return lines + describe_codebook(update.codebook)


def describe_move(move: Move) -> str:
    """What became of one beam, in a few words."""
    if move.old is None or move.new is None:
        return "new" if move.old is None else "dropped"
    turn = float(apart_deg(move.new.direction_deg, move.old.direction_deg))
    growth = move.new.width_deg - move.old.width_deg
    changes = [f"turned {turn:+.3g}°"] * bool(turn)
    changes += [f"{abs(growth):.3g}° {'wider' if growth > 0 else 'narrower'}"] * bool(growth)
    return ", ".join(changes) or "unchanged"


def describe_beam(beam: Beam) -> str:
    return f"{beam.direction_deg:g}°, {beam.width_deg:g}° wide"


def describe_outlook(outlook: Outlook) -> list[str]:
    """Whether measuring can stop. The first sentence stands alone."""
    now, settings = outlook.steps[-1], outlook.settings
    target, beams = percent(settings.target), counted(now.size, "beam")
    more = counted(outlook.more_needed or 0, "more location")
    if outlook.state == "out-of-reach":
        lines = [
            f"More locations will not help: the ceiling of {percent(outlook.ceiling)} leaves no "
            f"room to show {target}.",
            f"To reach the target, {_way_out(settings)}.",
        ]
    elif outlook.state == "enough":
        gain = f"bring that down to about {outlook.size_in_reach} at best"
        lines = [
            f"You can stop: {counted(now.locations, 'location')} show {target} with {beams}.",
            f"As many again would {gain if outlook.size_in_reach != now.size else 'save little'}.",
            "This holds for the parts of the site that you have visited, and for no others.",
        ]
    elif now.shown:
        lines = [
            f"Go on: about {more} could bring {beams} down to {outlook.size_in_reach}.",
            f"If {beams} will do, you can stop now: they already show {target}.",
        ]
    else:
        amount = "at least" if outlook.size_in_reach is None else "about"
        lines = [f"Go on: it takes {amount} {more} to show {target}."]
    return lines + [SIMULATED] * outlook.simulated

"""What is said of an update, and of whether measuring can stop."""

from collections.abc import Iterator

from ...learning import Outlook, Update, counted, percent
from ...learning.assess.updating import Move
from ...learning.model.beams import apart_deg
from .codebooks import way_out
from .radios import MORE_VIEW, describe_unresolved, sharper_scans
from .verdicts import describe_flat, describe_not_scored, describe_score, describe_sector

_FEW_TO_SEE_A_CHANGE = 20
_LONGEST_FORECAST = 500
"""Beyond this many locations, a forecast is mostly noise."""


def describe_update(update: Update) -> list[str]:
    """What was done, then whether the site has changed."""
    if update.relearned:
        lines = ["The codebook was learned again."]
    elif update.unconfirmed is not None:
        record = update.unconfirmed.record
        locations = counted(record.locations if record else 0, "location")
        lines = [
            f"The codebook stays as it is: {locations} cannot confirm a new one. "
            "Scan more locations, then update again."
        ]
    elif update.test is None:
        return ["The codebook stays as it is: it has seen all of these scans."]
    elif not update.test.total.count:
        lines = ["The codebook stays as it is: no new scan could be scored."]
    else:
        lines = [
            "The codebook stays as it is: it was learned from more locations than these. To "
            "learn from both, put all the scans into one campaign."
        ]
    return [*lines, *_change(update)]


def _change(update: Update) -> Iterator[str]:
    test = update.test
    if test and test.total.count:
        score = describe_score(test.total, sum(test.not_scored.values()))
        yield f"In the new scans, with the old beams, {score}."
    if update.changed:
        yield f"The site has changed, from location {update.changed_at} on."
    elif test and test.total.count:
        few = test.total.count < _FEW_TO_SEE_A_CHANGE
        yield "No change of the site was found." + " So few scans find only a large one." * few
    if update.corrected:
        yield f"Corrected since the last learning: {counted(update.corrected, 'scan')}."
    if update.left_out:
        yield (
            f"Not used, as from before a change: {counted(update.left_out, 'scan')}. If you only "
            "measured a new part of the site, update the old codebook with ‹keep_all›."
        )


def describe_move(move: Move) -> str:
    """What became of one beam, in a few words."""
    if move.old is None or move.new is None:
        return "new" if move.old is None else "dropped"
    turn = float(apart_deg(move.new.direction_deg, move.old.direction_deg))
    growth = move.new.width_deg - move.old.width_deg
    changes = [f"turned {turn:+.3g}°"] * bool(turn)
    changes += [f"{abs(growth):.3g}° {'wider' if growth > 0 else 'narrower'}"] * bool(growth)
    return ", ".join(changes) or "unchanged"


def describe_outlook(outlook: Outlook) -> list[str]:
    """Whether measuring can stop. The first sentence stands alone."""
    first, *rest = _advice(outlook)
    if outlook.flat:
        first += f" {describe_flat(outlook.flat)}"
    sector = f"The scans cover {describe_sector(outlook.sector)}."
    return [first, *rest, sector, *describe_not_scored(outlook.not_scored)]


def _advice(outlook: Outlook) -> list[str]:
    now, settings, more = outlook.steps[-1], outlook.settings, outlook.more_needed or 0
    target, beams = percent(settings.target), counted(now.size, "beam")
    way = f"To reach the target, {way_out(settings)}."
    if outlook.state == "out-of-reach":
        if settings.radio and not settings.radio.resolved:
            why = describe_unresolved(settings.radio)
            return [f"More locations will not help. {why}", sharper_scans(settings.radio)]
        way = MORE_VIEW if settings.radio and outlook.ceiling < 1 else way
        best = f"the best achievable success is {percent(outlook.ceiling)}"
        return [f"More locations will not help: {best}, and the target is {target}.", way]
    met = f"the estimate from {counted(now.locations, 'location')} meets {target} with {beams}"
    if outlook.state == "enough":
        gain = f"bring that down to about {outlook.size_in_reach} at best"
        return [
            f"You can stop: {met}.",
            f"As many again would {gain if outlook.size_in_reach != now.size else 'save little'}.",
            "This holds only for the parts of the site that you have visited.",
        ]
    if outlook.size_in_reach is None:  # Not a forecast: no fewer locations can meet the target.
        return [f"Go on: a target of {target} needs at least {counted(more, 'more location')}."]
    about = f"about {counted(round(float(f'{more:.2g}')), 'more location')}"
    about = "many more locations" if more > _LONGEST_FORECAST else about
    if now.shown:
        return [
            f"Go on: {about} could bring {beams} down to {outlook.size_in_reach}.",
            f"If {beams} will do, you can stop now: {met}.",
        ]
    if more > _LONGEST_FORECAST:
        return [f"Go on, but {target} needs {about}: the estimate is too near it.", way]
    return [f"Go on: a target of {target} needs {about}."]

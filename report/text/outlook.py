"""What is said of an update, and of whether measuring can stop."""

from ...learning import Outlook, Update, counted, percent
from ...learning.assess.updating import Move
from ...learning.model.beams import apart_deg
from .codebooks import SIMULATED, describe_codebook, served, way_out


def describe_update(update: Update) -> list[str]:
    """Whether the site has changed, and what was done about it."""
    if update.test is None:
        return ["The codebook has seen all of these scans already. Nothing was changed."]
    lines = [f"Of the scans that it had not seen, the codebook serves {served(update.test.total)}."]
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
            "only measured a new part of the site, update the old codebook with ‹keep_all›."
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


def describe_outlook(outlook: Outlook) -> list[str]:
    """Whether measuring can stop. The first sentence stands alone."""
    now, settings = outlook.steps[-1], outlook.settings
    target, beams = percent(settings.target), counted(now.size, "beam")
    more = counted(outlook.more_needed or 0, "more location")
    if outlook.state == "out-of-reach":
        lines = [
            f"More locations will not help: the ceiling of {percent(outlook.ceiling)} leaves no "
            f"room to show {target}.",
            f"To reach the target, {way_out(settings)}.",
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

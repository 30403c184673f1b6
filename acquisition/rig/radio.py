"""The receiver and the source are the rig's own only for a run. In between, anyone may use them."""

from functools import partial

from ...instruments import InstrumentError
from ...instruments.protocols import SelfAligning, Watched
from .connection import set_up_receiver, set_up_source
from .punctuality import Punctuality
from .run import Run


def take_over(run: Run) -> None:
    """Set both up afresh, and keep the receiver from aligning itself until the run ends."""
    rig = run.rig
    run.attempt(partial(set_up_source, rig))
    run.attempt(partial(set_up_receiver, rig))
    changed_settings(run)  # From before the run, and undone by now.
    if isinstance(receiver := rig.receiver, SelfAligning):
        run.afterwards.callback(_restore_alignment, run, receiver)
        run.prepare(receiver.suspend_alignment)


def changed_settings(run: Run) -> list[str]:
    """What someone changed during the run, such as "the source's OUTP:STAT went from 1 to 0"."""
    changes = [
        f"the {role}'s {change}"
        for role, instrument in _watched(run)
        for change in run.attempt(instrument.changes)
    ]
    if changes:
        run.rig.punctuality = Punctuality()  # Other settings have taught it a wrong timing.
    return changes


def _watched(run: Run) -> list[tuple[str, Watched]]:
    parts = {"source": run.rig.source, "receiver": run.rig.receiver}
    if run.rig.source is run.rig.receiver:
        del parts["source"]
    return [(role, part) for role, part in parts.items() if isinstance(part, Watched)]


def _restore_alignment(run: Run, receiver: SelfAligning) -> None:
    try:
        receiver.restore_alignment()
    except InstrumentError:
        run.warn("The receiver's auto-alignment may still be off. Switch it on at the front panel.")

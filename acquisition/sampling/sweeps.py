"""One sweep of the receiver, with the platform's position read all the way through it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...instruments.protocols import Readings, Sweep, Sweeper
from ...learning.model.binning import Floats
from ..campaign import Block
from ..rig.run import Retake, Run
from .track import Fix, middle

BLOCK_S = 0.5

_SLOW_START_S = 0.005


class Sampler(Protocol):
    """Its blocks are raw: the clock's time, the mount's angle and the receiver's own levels."""

    milestones: int
    """Counts work that a fault can no longer undo."""

    @property
    def share_done(self) -> float: ...

    def blocks(self) -> Iterator[Block]:
        """Called again after a fault, it goes on with what is left."""
        ...


@dataclass(frozen=True, eq=False)
class Taken:
    started_s: float
    late_s: float
    """How much longer than usual it took to start. It may have begun that much later."""
    fixes: list[Fix]
    readings: Readings


def fix(run: Run) -> Fix:
    before_s = run.now_s()
    angle_deg = run.mount.angle_deg()
    after_s = run.now_s()
    return Fix((before_s + after_s) / 2, after_s - before_s, angle_deg)


def offsets_s(sweep: Sweep) -> Floats:
    """Each point's time from the start. Centred, as makers space them by T/N or by T/(N−1)."""
    return (np.arange(sweep.points, dtype=np.float64) + 0.5) * (sweep.seconds / sweep.points)


class SweepTaker:
    def __init__(self, run: Run, receiver: Sweeper) -> None:
        self._run = run
        self._receiver = receiver

    def take(
        self,
        seconds: float,
        poll_s: float,
        once_started: Callable[[], None] | None = None,
        spare_s: float = 0.0,
    ) -> Taken:
        """Start the planned sweep, read positions for `seconds`, and collect it."""
        run = self._run
        started_s = run.now_s()
        self._receiver.start_sweep()
        start_took_s = run.now_s() - started_s
        if once_started is not None:
            once_started()
        fixes = self._follow_until(started_s + seconds, poll_s)
        readings = self._receiver.fetch_sweep(spare_s)
        # A slow link is slow every time, and calibrated for. A busy computer is not.
        before_s = run.rig.sweep_starts_s
        late_s = start_took_s - (middle(np.array(before_s)) if before_s else 0.0)
        before_s.append(start_took_s)
        if start_took_s > min(min(before_s) + _SLOW_START_S, 0.1):
            raise Retake(
                "The computer was too busy to time a sweep. Close other programs, and keep it "
                "from sleeping."
            )
        return Taken(started_s, late_s, fixes, readings)

    def _follow_until(self, end_s: float, poll_s: float) -> list[Fix]:
        """The last reading falls just after the end, so that no stall can hide behind it."""
        run = self._run
        fixes = [fix(run)]
        while (last := fixes[-1]).time_s < end_s:
            left_s = end_s - run.now_s()
            wait_s = poll_s - last.exchange_s
            run.pause(left_s if left_s < wait_s + last.exchange_s / 2 else wait_s)
            fixes.append(fix(run))
        return fixes

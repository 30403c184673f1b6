"""One sweep of the receiver, with the platform's position read all the way through it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ...instruments.protocols import Readings, ReportsEnd, Sweep, Sweeper
from ...instruments.receivers.abilities import Streamed
from ...learning.model.binning import Floats
from ..campaign import Block
from ..rig.run import Retake, Run
from .track import Fix, middle

BLOCK_S = 0.5
MOST_DOUBT_DEG = 1.0
"""A sweep that may have started later than this is taken again."""
LATE_SWEEP = (
    "The receiver started a sweep late. Close other programs that use it or keep this computer "
    "busy, or choose a lower speed."
)

_SLOW_START_S = 0.005
_CLEARANCE_S = 0.002
_VERIFYING_EXCHANGES = 8
_TRIAL_S = 0.02
_UNBROKEN_S = 0.15
_TRIAL_POINT_S = 1e-5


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
    """How much later than usual it may have begun."""
    fixes: list[Fix]
    readings: Readings
    verified: bool = False
    """The platform's position was confirmed as it began, which holds for all sweeps before."""
    earlier: list[Fix] = field(default_factory=list)
    """Of a sweep that began in the past, the positions that were read before `fixes`."""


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
        self._reporter = receiver if isinstance(receiver, ReportsEnd) else None
        self._stream = receiver if isinstance(receiver, Streamed) else None
        self._last: tuple[float, list[Fix]] | None = None
        """When a stream's last sweep ended, and the positions around that time."""

    @property
    def streams(self) -> bool:
        return self._stream is not None

    def learn_timing(self) -> None:
        """Time a few short sweeps, so that even the first real one can be found late."""
        run, receiver = self._run, self._receiver
        points = round(BLOCK_S * run.rig.settings.receiver.sample_rate_hz)
        while self._stream is None and run.rig.punctuality.needs_trials:
            sweep = receiver.plan_sweep(Sweep(points, max(_TRIAL_S, points * _TRIAL_POINT_S)))
            started_s = run.now_s()
            receiver.start_sweep()
            _, ended_s = self._collect(sweep.seconds)
            run.rig.punctuality.trials_s.append(ended_s - started_s - sweep.seconds)

    def take(
        self, sweep: Sweep, poll_s: float, once_started: Callable[[], None] | None = None
    ) -> Taken:
        """Start the planned sweep now, read positions all through it, and collect it."""
        if self._stream is not None:
            return self._take_streamed(self._stream, sweep, poll_s, once_started)
        run = self._run
        started_s = run.now_s()
        self._receiver.start_sweep()
        start_took_s = run.now_s() - started_s
        if once_started is not None:
            once_started()
        end_s, first = started_s + sweep.seconds, fix(run)
        verified = once_started is None and self._verify_before(end_s, first)
        fixes = self._follow_until(end_s, poll_s, first)
        readings, ended_s = self._collect(0.0, lambda: fixes.append(fix(run)))
        # A slow link is slow every time, and calibrated for. A busy computer is not.
        before_s = run.rig.sweep_starts_s
        late_s = start_took_s - (middle(np.array(before_s)) if before_s else 0.0)
        before_s.append(start_took_s)
        if start_took_s > min(min(before_s) + _SLOW_START_S, 0.1):
            raise Retake(
                "The computer was too busy to time a sweep. Close other programs, and keep it "
                "from sleeping."
            )
        # The end is seen less sharply than the start, and counts for half.
        ended_late_s = run.rig.punctuality.late_s(ended_s - started_s - sweep.seconds)
        return Taken(started_s, max(late_s, ended_late_s / 2), fixes, readings, verified)

    def take_triggered(self, end_s: float, poll_s: float, spare_s: float) -> Taken:
        """The same for a sweep that a trigger starts, so that no lateness can shift it."""
        run = self._run
        started_s = run.now_s()
        self._receiver.start_sweep()
        self._verify_before(end_s, first := fix(run))
        fixes = self._follow_until(end_s, poll_s, first)
        readings, _ = self._collect(spare_s, lambda: fixes.append(fix(run)))
        return Taken(started_s, 0.0, fixes, readings)

    def _take_streamed(
        self, stream: Streamed, sweep: Sweep, poll_s: float, once_started: Callable[[], None] | None
    ) -> Taken:
        """It follows on from the last sweep, since the samples kept coming while that one came."""
        run, last, self._last = self._run, self._last, None
        started_s, earlier = run.now_s(), []
        if last and once_started is None and started_s - last[1][-1].time_s < _UNBROKEN_S:
            started_s, earlier = last
        stream.start_sweep_at(started_s)
        if once_started is not None:
            once_started()
        else:
            run.mount.verify()
        fixes = [fix(run)]
        while not stream.listen(max(poll_s, fixes[-1].exchange_s)):
            run.pause(0)
            fixes.append(fix(run))
        readings = self._receiver.fetch_sweep(0.0)
        fixes.append(fix(run))
        end_s = started_s + sweep.seconds
        self._last = end_s, [each for each in earlier + fixes if each.time_s > end_s - BLOCK_S / 2]
        return Taken(started_s, 0.0, fixes, readings, once_started is None, earlier)

    def _collect(
        self, wait_s: float, once_ended: Callable[[], None] = lambda: None
    ) -> tuple[Readings, float]:
        """The readings, and when the receiver said that they were complete."""
        readings = None
        if self._reporter is not None:
            self._reporter.await_sweep(wait_s)
        else:
            readings = self._receiver.fetch_sweep(wait_s)
        ended_s = self._run.now_s()
        once_ended()
        return readings or self._receiver.fetch_sweep(wait_s), ended_s

    def _verify_before(self, end_s: float, first: Fix) -> bool:
        """During a sweep it costs no samples, but it must not outlast a short one."""
        if in_time := self._run.now_s() + _VERIFYING_EXCHANGES * first.exchange_s < end_s:
            self._run.mount.verify()
        return in_time

    def _follow_until(self, end_s: float, poll_s: float, first: Fix) -> list[Fix]:
        """The last reading is over before the end, so that nothing delays the news of it."""
        run = self._run
        fixes = [first]
        longest_s = fixes[0].exchange_s
        while (left_s := end_s - run.now_s() - 1.5 * longest_s - _CLEARANCE_S) > 0:
            run.pause(min(left_s, poll_s - fixes[-1].exchange_s))
            fixes.append(fix(run))
            longest_s = max(longest_s, fixes[-1].exchange_s)
        return fixes

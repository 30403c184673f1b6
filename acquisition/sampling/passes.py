"""Sample on the move between two angles: for a platform with a cable, and for probing a beam."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...instruments.protocols import Sweep, Sweeper
from ..campaign import Block
from ..rig.abilities import least_poll_s
from ..rig.motion import POLL_S, Approach, go_to
from ..rig.run import Retake, Run
from ..rig.tuning import Tuner
from .sweeps import BLOCK_S, LATE_SWEEP, MOST_DOUBT_DEG, SweepTaker, fix, offsets_s

_BLIND_S = 0.15
_BLIND_DEG = 3.0
_JUMP_DEG = 45.0
_SAME_DEG = 0.3


class Passes:
    """From one angle to the other, and back, until at least `seconds` are recorded."""

    def __init__(
        self,
        run: Run,
        receiver: Sweeper,
        tuner: Tuner,
        ends_deg: tuple[float, float],
        rpm: float,
        seconds: float = 0.0,
    ) -> None:
        self.milestones = 0
        self._run = run
        self._receiver = receiver
        self._tuner = tuner
        self._taker = SweepTaker(run, receiver)
        self._ends_deg = ends_deg
        self._rpm = rpm
        self._seconds = seconds
        self._recorded_s = 0.0
        self._pass_s = abs(ends_deg[1] - ends_deg[0]) / (6 * rpm) + run.mount.ramp_s(rpm) + 0.03

    @property
    def share_done(self) -> float:
        return min(1.0, self._recorded_s / max(self._seconds, self._pass_s))

    def blocks(self) -> Iterator[Block]:
        while self.milestones == 0 or self._recorded_s < self._seconds:
            try:
                yield from self._cross(*self._ends_deg)
            except Retake:
                self._run.mount.halt()  # The way back is planned from rest.
                raise
            self._ends_deg = self._ends_deg[1], self._ends_deg[0]
            self.milestones += 1

    def _cross(self, start_deg: float, end_deg: float) -> Iterator[Block]:
        run = self._run
        go_to(run, start_deg)
        self._tuner.follow()
        sweep = self._receiver.plan_sweep(self._sweep())
        lag_s = run.rig.settings.calibration.lag_s or 0.0
        approach = Approach(run, end_deg)
        set_off = partial(run.mount.move_to, end_deg, self._rpm)
        last = fix(run)
        held: list[Block] = []  # Until the platform's position is confirmed after them.
        while True:
            taken = self._taker.take(sweep, max(POLL_S, least_poll_s(run.mount)), set_off)
            if taken.verified:
                yield from self._release(held, sweep)
            if taken.late_s * 6 * self._rpm > MOST_DOUBT_DEG:
                raise Retake(LATE_SWEEP)
            while taken.fixes[-1].time_s < taken.started_s + sweep.seconds + lag_s:
                run.pause(min(lag_s, POLL_S))
                taken.fixes.append(fix(run))
            fix_s, _, angle_deg = np.array([*(taken.earlier or [last]), *taken.fixes]).T
            blind = (np.diff(fix_s) > _BLIND_S) & (np.abs(np.diff(angle_deg)) > _BLIND_DEG)
            blind &= fix_s[:-1] < taken.started_s + sweep.seconds - _BLIND_S / 2
            if np.any(blind[1:]) or np.any(np.abs(np.diff(angle_deg[1:])) > _JUMP_DEG):
                raise Retake("The platform's position came too seldom to trust. Check its link.")
            self._tuner.check_range(readings := taken.readings)
            last, set_off = taken.fixes[-1], None
            time_s = taken.started_s + lag_s + offsets_s(sweep)
            angles = np.interp(time_s, fix_s, angle_deg)
            # A stream's samples come late, and those of the move's end may still be on their way.
            arrived = approach.arrived(last.angle_deg) and (
                not self._taker.streams or abs(angles[-1] - last.angle_deg) < _SAME_DEG
            )
            held.append(Block(time_s, angles, readings.power_mw, readings.overload))
            if arrived:
                run.mount.verify()
                yield from self._release(held, sweep)
                return

    def _release(self, held: list[Block], sweep: Sweep) -> Iterator[Block]:
        while held:
            self._recorded_s += sweep.seconds
            yield held.pop(0)

    def _sweep(self) -> Sweep:
        # Passes are cut differently, or the dead time between sweeps would hide the same angles.
        pieces = math.ceil(self._pass_s / BLOCK_S) + self.milestones % 3
        seconds = self._pass_s / pieces if self._run.mount.spinner else BLOCK_S
        rate_hz = self._run.rig.settings.receiver.sample_rate_hz
        return Sweep(max(2, round(seconds * rate_hz)), seconds)

"""Sample a platform that spins steadily, by software timestamps or from its index pulse."""

import math
from collections.abc import Iterator

from ...instruments.protocols import Sweep, Sweeper
from ..campaign import Block
from ..rig.motion import spin_up
from ..rig.run import Retake, Run
from ..rig.tuning import Tuner
from .sweeps import BLOCK_S, LATE_SWEEP, MOST_DOUBT_DEG, SweepTaker, Taken, fix, offsets_s
from .track import SpinFit, SpinTrack

_GOLDEN_SHARE = 0.382
_INDEX_SAMPLES_A_TURN = 857
"""2.38 a bin. With a whole number, every bin of a lobe would lean the same way."""
_REARM_S = 0.06
"""What a receiver needs to hand over one sweep and be armed for the next."""
_ARMING_S = 0.03
_TRIES_DEG = (MOST_DOUBT_DEG, MOST_DOUBT_DEG, 3 * MOST_DOUBT_DEG)
"""A link that is always uneven must still give a scan. `rig check` predicts its blur."""


def interleaving_rate_hz(rate_hz: float, rpm: float) -> float:
    """The nearest rate at which each turn's samples fall between those of the turns before.

    740 a second at 150 rpm is exactly 296 a turn, which would leave 64 bins empty for ever.
    """
    turns_per_s = abs(rpm) / 60
    return (math.floor(rate_hz / turns_per_s) + _GOLDEN_SHARE) * turns_per_s


class Spin:
    def __init__(
        self,
        run: Run,
        receiver: Sweeper,
        tuner: Tuner,
        rpm: float,
        seconds: float,
        *,
        triggered: bool = False,
        block_s: float = BLOCK_S,
    ) -> None:
        self.milestones = 0
        self._run = run
        self._receiver = receiver
        self._tuner = tuner
        self._taker = SweepTaker(run, receiver)
        self._rpm = rpm
        self._seconds = seconds
        self._triggered = triggered
        self._recorded_s = 0.0
        self._wanted = self._index_sweep() if triggered else self._timed_sweep(block_s)

    @property
    def share_done(self) -> float:
        return min(1.0, self._recorded_s / self._seconds)

    def blocks(self) -> Iterator[Block]:
        spin_up(self._run, self._rpm)
        track, line = SpinTrack(6 * self._rpm), None
        while self.share_done < 1:
            self._tuner.follow()
            sweep = self._receiver.plan_sweep(self._wanted, self._triggered)
            take = self._from_index if self._triggered else self._from_timestamps
            block, line = take(sweep, track, _poll_s(line, sweep))
            self._recorded_s += sweep.seconds
            if self._seconds - self._recorded_s < sweep.seconds / 2:
                self._recorded_s = self._seconds
            self.milestones += 1
            yield block

    def _from_timestamps(
        self, sweep: Sweep, track: SpinTrack, poll_s: float
    ) -> tuple[Block, SpinFit]:
        lag_s = self._run.rig.settings.calibration.lag_s or 0.0
        taken = self._take_promptly(sweep, poll_s)
        line = track.extend(taken.fixes)
        self._tuner.check_range(taken.readings)
        time_s = taken.started_s + lag_s + offsets_s(sweep)
        readings = taken.readings
        return Block(time_s, line.angle_at(time_s), readings.power_mw, readings.overload), line

    def _take_promptly(self, sweep: Sweep, poll_s: float) -> Taken:
        for most_deg in _TRIES_DEG:
            taken = self._taker.take(sweep, poll_s)
            if taken.late_s * 6 * abs(self._rpm) <= most_deg:
                return taken
        raise Retake(LATE_SWEEP)

    def _from_index(self, sweep: Sweep, track: SpinTrack, poll_s: float) -> tuple[Block, SpinFit]:
        """The pulse fires on the home flag, so the computer's timing only has to find the turn."""
        run, turn_s = self._run, 60 / abs(self._rpm)
        here = fix(run)
        calibration = run.rig.settings.calibration
        index_deg = calibration.index_deg or 0.0
        ahead_deg = (index_deg - math.copysign(1, self._rpm) * here.angle_deg) % 360
        pulse_s = here.time_s + turn_s * ahead_deg / 360
        if pulse_s - run.now_s() < _ARMING_S:
            # Too close to call: let this pulse pass, to be sure which one starts the sweep.
            run.pause(pulse_s - run.now_s() + _ARMING_S)
            pulse_s += turn_s
        taken = self._taker.take_triggered(pulse_s + sweep.seconds, poll_s, spare_s=turn_s)
        line = track.extend(taken.fixes)
        self._tuner.check_range(taken.readings)
        since_s = offsets_s(sweep) + (calibration.index_lag_s or 0.0)
        angle_deg = index_deg + line.speed_deg_per_s * since_s
        readings = taken.readings
        return Block(pulse_s + since_s, angle_deg, readings.power_mw, readings.overload), line

    def _timed_sweep(self, block_s: float) -> Sweep:
        nominal_hz = self._run.rig.settings.receiver.sample_rate_hz
        if math.isfinite(self._seconds):
            block_s = max(self._seconds / math.ceil(self._seconds / block_s), 0.1)
        points = max(2, round(block_s * nominal_hz))
        return Sweep(points, points / interleaving_rate_hz(nominal_hz, self._rpm))

    def _index_sweep(self) -> Sweep:
        """Every sweep starts at the same angle, so one turn alone must fill every bin evenly."""
        turn_s = 60 / abs(self._rpm)
        seconds = max(2, math.ceil(BLOCK_S / turn_s)) * turn_s - _REARM_S - _ARMING_S
        rate_hz = max(
            self._run.rig.settings.receiver.sample_rate_hz, _INDEX_SAMPLES_A_TURN / turn_s
        )
        rate_hz = interleaving_rate_hz(rate_hz, self._rpm)
        return Sweep(round(seconds * rate_hz), round(seconds * rate_hz) / rate_hz)


def _poll_s(line: SpinFit | None, sweep: Sweep) -> float:
    """Read positions only as often as their jitter calls for."""
    if line is None:
        return min(0.03, sweep.seconds / 8)
    calm_s = 0.1 * (0.2 / max(line.scatter_deg, 0.2)) ** 2
    return min(max(calm_s, 0.01), sweep.seconds / 4)

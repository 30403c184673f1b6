"""Calibrated blocks of power against azimuth, by whichever way of sampling the rig allows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...instruments import PassingError
from ...instruments.receivers.abilities import Paced
from ...learning import InputError
from ..campaign import Block
from ..rig.abilities import least_poll_s, shortcomings, top_rpm
from ..rig.connection import Rig
from ..rig.homing import ensure_zero
from ..rig.motion import Approach, go_to
from ..rig.mount import Span, reach
from ..rig.radio import take_over
from ..rig.run import Run
from ..rig.tuning import Tuner
from .passes import Passes
from .spin import Spin
from .steps import Steps, whole_degrees
from .sweeps import BLOCK_S, Sampler, SweepTaker

_WIDEST_READING = 0.3
"""Of the horn's HPBW. The peak then reads 0.2 dB low."""


@dataclass(frozen=True)
class Dropout:
    """A stretch of the clock's time that a fault left without samples."""

    start_s: float
    end_s: float
    reason: str


@dataclass(frozen=True)
class Aim:
    """What a run is to cover, checked against the rig before anything moves."""

    rpm: float
    azimuth_offset_deg: float
    """Azimuth is the mount's angle plus this."""
    sector_deg: Span | None
    """The first azimuth, in [0, 360), and the last, which is greater."""


def aim(
    rig: Rig, heading_deg: float = 0.0, rpm: float | None = None, sector_deg: Span | None = None
) -> Aim:
    settings, mount = rig.settings, rig.mount
    if rpm is None:
        rpm = min(settings.scan.rpm, settings.platform.max_rpm)
    mount.check_speed(rpm)
    if not math.isfinite(heading_deg):
        raise InputError(f"The heading must be a number of degrees, not {heading_deg}.")
    offset_deg = heading_deg - settings.calibration.zero_deg
    low, high = mount.travel_deg
    sector_deg = sector_deg or settings.scan.sector_deg
    if sector_deg is None and high - low < 359:
        sector_deg = (low + offset_deg, high + offset_deg)
    sector_deg = sector_deg and _tidy(sector_deg)
    if sector_deg and not reach(sector_deg[0] - offset_deg, _width(sector_deg), (low, high), 0):
        raise InputError(
            f"The sector from {sector_deg[0]:g}° to {sector_deg[1] % 360:g}° is outside the "
            "platform's travel. Turn the cart and give its heading, or choose another sector."
        )
    rpm = rpm if mount.endless else min(rpm, mount.travel_rpm, top_rpm(mount))
    return Aim(rpm, offset_deg, sector_deg)


def _tidy(sector_deg: Span) -> Span | None:
    start, end = sector_deg
    if not (abs(start) <= 1080 and abs(end) <= 1080) or start == end:
        raise InputError(
            f"A sector runs clockwise from one azimuth to another, such as 330 to 30; {start:g} "
            f"to {end:g} is none. Leave it out for the full circle."
        )
    width = (end - start) % 360
    return (start % 360, start % 360 + width) if 0 < width < 359 else None


def _width(span: Span) -> float:
    return span[1] - span[0]


def _check_pace(rig: Rig, rate_hz: float, rpm: float) -> None:
    """A reading that spans much of a lobe would flatten it."""
    most_rpm = _WIDEST_READING * rig.settings.budget.beamwidth_deg * rate_hz / 6
    if rpm > most_rpm:
        raise InputError(
            f"The receiver gives only {rate_hz:.0f} readings a second, each "
            f"{6 * rpm / rate_hz:.0f}° wide at {rpm:g} rpm. Set rpm = "
            f'{max(math.floor(10 * most_rpm) / 10, 0.1):g} or sync = "step" under [scan] in the '
            "rig file, or make the receiver faster."
        )


class Stream:
    """Making one readies the rig: settings fresh, zero known, source on, tone found, range set."""

    def __init__(self, run: Run, aim: Aim, *, spin_next: bool = True) -> None:
        self.run = run
        self.aim = aim
        self._spins = run.mount.endless and run.rig.sync != "step"
        take_over(run)
        if run.rig.sync != "step" and isinstance(paced := run.rig.receiver, Paced):
            _check_pace(run.rig, run.attempt(paced.top_rate_hz), aim.rpm)
        run.prepare(partial(ensure_zero, run))
        run.prepare(partial(run.rig.switch_source, True))
        if self._spins and spin_next:
            # The search for the tone then hides in the motor's ramp.
            run.attempt(partial(run.mount.spin, aim.rpm))
        self.tuner = Tuner(run)
        self.tuner.search(self._look_around)
        if run.rig.sync != "step" and (receiver := run.rig.sweeper) is not None:
            run.attempt(SweepTaker(run, receiver).learn_timing)
        if not (self._spins and spin_next) and run.mount.may_be_moving:
            run.mount.halt()

    def scan(self, seconds: float, block_s: float = BLOCK_S) -> Sampler:
        """The circle or the sector, for this long. In steps, it is covered once."""
        run, receiver = self.run, self.run.rig.sweeper
        if self._spins and receiver is not None:
            triggered = run.rig.sync == "index"
            rpm = self.aim.rpm
            return Spin(
                run, receiver, self.tuner, rpm, seconds, triggered=triggered, block_s=block_s
            )
        return self.crossing(run.attempt(self.ends_deg), self.aim.rpm, seconds)

    def crossing(self, ends_deg: Span, rpm: float, seconds: float = 0.0) -> Sampler:
        """From one of the mount's angles to another."""
        rig = self.run.rig
        if rig.sync == "step" or rig.sweeper is None:
            angles = whole_degrees(
                ends_deg, rig.settings.scan.step_deg, self.aim.azimuth_offset_deg
            )
            return Steps(self.run, self.tuner, angles)
        return Passes(self.run, rig.sweeper, self.tuner, ends_deg, rpm, seconds)

    def ends_deg(self) -> Span:
        """The mount's angles between which the circle or sector lies, the nearer one first."""
        here_deg, (low, high) = self.run.mount.angle_deg(), self.run.mount.travel_deg
        if (sector := self.aim.sector_deg) is None:
            starts = (max(min(start, high - 360), low) for start in (here_deg, here_deg - 360))
            spans = [(start, min(start + 360, high)) for start in starts]
        else:
            start_deg = sector[0] - self.aim.azimuth_offset_deg
            parts = reach(start_deg, _width(sector), (low, high), here_deg)
            spans = [(parts[0][0], parts[-1][1])]
        either_way = [ends for a, b in spans for ends in ((a, b), (b, a))]
        return min(either_way, key=lambda ends: abs(ends[0] - here_deg))

    def take(self, sampler: Sampler) -> Iterator[Block | Dropout]:
        """The sampler's blocks, with the clock's times. After a passing fault it goes on."""
        run = self.run
        since_s, fault = run.now_s(), ""
        failures, milestones = 0, sampler.milestones
        while True:
            try:
                run.recover()
                for raw in sampler.blocks():
                    if fault:
                        yield Dropout(since_s, float(raw.time_s[0]), fault)
                    since_s, fault = float(raw.time_s[-1]), ""
                    if len((block := self._calibrated(raw)).time_s):
                        yield block
                return
            except PassingError as error:
                failures = failures + 1 if milestones == sampler.milestones else 1
                fault, milestones = fault or str(error), sampler.milestones
                run.survive(error, failures)

    def _calibrated(self, raw: Block) -> Block:
        offset_db = self.run.rig.settings.calibration.power_offset_db or 0.0
        azimuth_deg = (raw.azimuth_deg + self.aim.azimuth_offset_deg) % 360
        azimuth_deg[azimuth_deg >= 360] = 0.0  # A tiny negative angle rounds up to 360.
        keep: slice | np.ndarray = slice(None)
        if (sector := self.aim.sector_deg) is not None:
            keep = (azimuth_deg - sector[0] + 0.5) % 360 < _width(sector) + 1
        power_mw = raw.power_mw[keep] * 10 ** (offset_db / 10)
        return Block(raw.time_s[keep], azimuth_deg[keep], power_mw, raw.overload)

    def _look_around(self) -> Iterator[None]:
        """Turn the horn through every direction, yielding all the way."""
        run, mount = self.run, self.run.mount
        if self._spins:
            mount.spin(self.aim.rpm)
            # At speed the looks are many degrees apart, so a lobe may take some turns to hit.
            turns = 1 + self.aim.rpm / 60
            until_s = run.now_s() + mount.ramp_s(self.aim.rpm) + turns * 60 / self.aim.rpm
            while run.now_s() < until_s:
                mount.angle_deg()  # Keeps the controller's heartbeat going.
                run.pause(0)
                yield
            return
        start_deg, end_deg = self.ends_deg()
        if any(shortcomings(mount)):
            # Such a platform must not be stopped in the middle of a move.
            for angle_deg in np.linspace(
                start_deg, end_deg, 1 + math.ceil(abs(end_deg - start_deg) / 5)
            ):
                go_to(run, float(angle_deg))
                yield
            return
        go_to(run, start_deg)
        mount.move_to(end_deg, mount.travel_rpm)
        approach, poll_s = Approach(run, end_deg), least_poll_s(mount) / 4
        while not approach.arrived(mount.verify()):
            run.pause(poll_s)
            yield

"""The platform as the horn meets it: geared, clockwise from above, and held to its limits."""

import math
from contextlib import suppress
from itertools import count

from ...instruments import InstrumentError, SafetyError
from ...instruments.clock import Clock
from ...instruments.protocols import Platform, Spinner
from ...instruments.settings import PlatformSettings
from ...learning import InputError
from .whereabouts import Span, Whereabouts

TRAVEL_RPM = 30.0
"""For moves and for passes back and forth: quick, yet gentle on a cable."""
_STOP_GRACE_S = 3.0
_FEWEST_STOPS = 5


class Mount:
    """Angles are degrees clockwise from the home mark, counted on through whole turns."""

    def __init__(self, driver: Platform, settings: PlatformSettings, clock: Clock) -> None:
        self.driver = driver
        self.settings = settings
        self.spinner = driver if isinstance(driver, Spinner) else None
        self.may_be_moving = False
        self.sent_rpm: float | None = None
        """The speed last asked for, since the last halt."""
        self.whereabouts = Whereabouts(driver, settings, lambda: self._scale, clock)
        self._clock = clock

    @property
    def endless(self) -> bool:
        return self.settings.rotary_joint and self.spinner is not None

    @property
    def travel_deg(self) -> Span:
        """The tighter of the rig file's limits and the controller's; ±180° if neither says."""
        if self.endless:
            return -math.inf, math.inf
        ranges = [] if self.settings.travel_deg is None else [self.settings.travel_deg]
        if self.driver.travel_deg is not None:
            low, high = sorted(limit / self._scale for limit in self.driver.travel_deg)
            ranges.append((low, high))
        ranges = ranges or [(-180.0, 180.0)]
        low, high = max(low for low, _ in ranges), min(high for _, high in ranges)
        # A rotator that counts only up from 0° would quietly scan half of [-180, 180].
        halved = 0 in ranges[-1] and (low, high) not in ranges and high - low < 359
        if low >= high or halved:
            raise InputError(
                f"travel_deg in the rig file goes outside the platform's own range, "
                f"{ranges[-1][0]:g}° to {ranges[-1][1]:g}°. Keep inside that, or leave it out."
            )
        return low, high

    @property
    def travel_rpm(self) -> float:
        return min(TRAVEL_RPM, self.settings.max_rpm)

    @property
    def _scale(self) -> float:
        return -self.settings.gear_ratio if self.settings.reversed else self.settings.gear_ratio

    def angle_deg(self) -> float:
        return self.whereabouts.read_deg()

    def counted_deg(self) -> float:
        """By the steps that were sent, whatever an encoder says."""
        return self.whereabouts.counted_deg()

    def verify(self) -> float:
        """The angle. Raises ZeroLost after a restart, or if encoder and step counter disagree."""
        return self.whereabouts.verify()

    def move_to(self, angle_deg: float, rpm: float) -> None:
        low, high = self.travel_deg
        if not low - 1e-6 <= angle_deg <= high + 1e-6:
            raise InputError(
                f"{angle_deg:.1f}° is outside the platform's travel, {low:g}° to {high:g}°. "
                "Turn the other way."
            )
        self.check_speed(rpm)
        here_deg, known = self.verify(), self.whereabouts
        # The step counter ends that much further on, and must stay inside the travel too.
        angle_deg = min(max(angle_deg, low - known.slip_deg), high - known.slip_deg)
        known.set_off(here_deg, angle_deg, rpm)
        self.may_be_moving, self.sent_rpm = True, rpm
        self.driver.move_to(angle_deg * self._scale, rpm * self.settings.gear_ratio)

    def spin(self, rpm: float) -> None:
        """Clockwise, or anticlockwise at a negative speed."""
        if self.spinner is None or not self.endless:
            raise InputError("This platform has no rotary joint, so it may not turn without end.")
        self.check_speed(abs(rpm))
        self.may_be_moving, self.sent_rpm = True, abs(rpm)
        self.spinner.spin(rpm * self._scale)

    def speed_rpm(self) -> float:
        return math.nan if self.spinner is None else self.spinner.speed_rpm() / self._scale

    def check_speed(self, rpm: float) -> None:
        if not 0.1 <= rpm <= self.settings.max_rpm:
            raise InputError(
                f"The speed must be from 0.1 rpm to this platform's limit of "
                f"{self.settings.max_rpm:g} rpm (max_rpm in the rig file), not {rpm:g} rpm."
            )

    def ramp_s(self, rpm: float) -> float:
        return abs(rpm) / self.settings.acceleration_rpm_per_s

    def brake(self) -> None:
        """Ask it to stop, without waiting and without raising. `halt` makes sure."""
        with suppress(InstrumentError):
            self.driver.stop()

    def halt(self) -> None:
        """Stop, again and again, until the platform reads back as still; or raise the alarm."""
        deadline_s = self._clock.now_s() + self.ramp_s(self.settings.max_rpm) + _STOP_GRACE_S
        for tries in count(1):
            try:
                self.driver.stop()
                if not self.driver.is_moving():
                    self.may_be_moving, self.sent_rpm = False, None
                    self.whereabouts.stopped()
                    return
                why = "it ignores the stop command"
            except InstrumentError:
                why = "it cannot be told to stop"
            if tries >= _FEWEST_STOPS and self._clock.now_s() > deadline_s:
                raise SafetyError(
                    f"THE PLATFORM MAY STILL BE TURNING: {why}. Keep clear and cut its power."
                )
            self._clock.sleep(0.05)


def reach(start_deg: float, width_deg: float, travel_deg: Span, near_deg: float) -> list[Span]:
    """Where in the travel an arc lies: whole and nearest if it fits, else the parts that do."""
    low, high = travel_deg
    nearest = round((near_deg - start_deg - width_deg / 2) / 360)
    turns = sorted(range(nearest - 5, nearest + 6), key=lambda turn: abs(turn - nearest))
    arcs = [(start_deg + 360 * turn, start_deg + 360 * turn + width_deg) for turn in turns]
    if whole := [arc for arc in arcs if low <= arc[0] and arc[1] <= high]:
        return whole[:1]
    return sorted((max(a, low), min(b, high)) for a, b in arcs if a < high and low < b)

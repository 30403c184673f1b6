"""Moves that are waited for. Each wait ends when the platform makes no more headway."""

import math

from ...instruments import PassingError
from ...instruments.protocols import Described, Homer
from .abilities import least_poll_s
from .run import Run

POLL_S = 0.02

_LONGEST_POLL_S = 0.1
"""Well within the heartbeat, and soon enough after a stall for homing to find the way back."""
_EXACT_DEG = 0.05
_AT_REST_S = 0.5
_STALLED_S = 3.0


class Approach:
    """Watches a move, one position at a time."""

    def __init__(self, run: Run, target_deg: float) -> None:
        self._run = run
        self._target_deg = target_deg
        self._nearest_deg = math.inf
        self._since_s = run.now_s()
        driver = run.mount.driver
        self._described = driver if isinstance(driver, Described) else None

    def arrived(self, angle_deg: float) -> bool:
        left_deg, now_s = abs(angle_deg - self._target_deg), self._run.now_s()
        if self._described is not None:
            # It watches its own moves, and may know no angle until one has ended.
            if self._described.under_way:
                self._since_s = now_s
                return False
            if left_deg <= self._run.mount.settings.tolerance_deg:
                return True
        if left_deg < self._nearest_deg - _EXACT_DEG:
            self._nearest_deg, self._since_s = left_deg, now_s
        idle_s = now_s - self._since_s
        near = left_deg <= self._run.mount.settings.tolerance_deg
        if left_deg <= _EXACT_DEG or (near and idle_s >= _AT_REST_S):
            return True
        if idle_s > _STALLED_S:
            raise PassingError(
                f"The platform stalled {left_deg:.0f}° short of where it was sent. Check that "
                "nothing holds it and that its motor has power."
            )
        return False


def go_to(run: Run, angle_deg: float, rpm: float = math.inf) -> float:
    """Move and wait. Returns the angle that it reached."""
    rpm = min(rpm, run.mount.travel_rpm)
    run.mount.move_to(angle_deg, rpm)
    approach, poll_s = Approach(run, angle_deg), max(POLL_S, least_poll_s(run.mount))
    while not approach.arrived(reached_deg := run.mount.verify()):
        soonest_s = abs(angle_deg - reached_deg) / (6 * rpm)
        run.pause(min(max(soonest_s, poll_s), _LONGEST_POLL_S))
    return reached_deg


def spin_up(run: Run, rpm: float) -> None:
    mount = run.mount
    mount.spin(rpm)
    deadline_s = run.now_s() + mount.ramp_s(abs(rpm) + mount.settings.max_rpm) + 2.0
    while abs(lacking_rpm := rpm - mount.speed_rpm()) > 0.002 * abs(rpm) + 0.005:
        if run.now_s() > deadline_s:
            raise PassingError(
                f"The platform reaches only {abs(rpm - lacking_rpm):.0f} of {abs(rpm):g} rpm. "
                "Check that nothing drags on it, or choose a lower speed."
            )
        run.pause(min(max(mount.ramp_s(lacking_rpm), 0.005), _LONGEST_POLL_S))


def unwind(run: Run) -> None:
    """Without a rotary joint, return to the home mark: the cable rests, and homing is short."""
    if not run.mount.endless and isinstance(run.mount.driver, Homer):
        low, high = run.mount.travel_deg
        run.attempt(lambda: go_to(run, min(max(0.0, low), high)))

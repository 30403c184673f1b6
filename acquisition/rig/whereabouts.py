"""Whether a platform's position can be trusted, and where it can be if not."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ...instruments import PassingError
from ...instruments.clock import Clock
from ...instruments.protocols import Encoded, Homer, Platform
from ...instruments.settings import PlatformSettings

Span = tuple[float, float]

NEAR_HOME_DEG = 30.0
"""A platform that nobody has watched is taken to stand this near its home mark."""

_LOAD_DEG = 3.0
"""A turning rotor trails its steps, and an encoder's reading trails the rotor."""
_STILL_DEG = 0.05
_UNBROKEN_S = 0.15
"""Readings this close together leave no time for a restart."""


class ZeroLost(PassingError):
    """No angle can be trusted until the platform is homed."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(f"{cause} {remedy}")
        self.cause = cause

    @classmethod
    def by_slip(cls) -> "ZeroLost":
        return cls(
            "The platform stalled, or its encoder does not count.",
            "Check that nothing holds it. Check the encoder's cable, and encoder and "
            "external_encoder in the rig file. Then home it, or set the zero.",
        )

    @classmethod
    def by_restart(cls) -> "ZeroLost":
        return cls(
            "The platform's controller restarted and lost its position.",
            "Check its power supply. Then home it, or set the zero.",
        )


def hull(*angles_deg: float) -> Span:
    return min(angles_deg), max(angles_deg)


@dataclass
class Move:
    """A move under way, followed so that homing knows roughly where a restart left it."""

    target_deg: float
    speed_deg_per_s: float
    trusted: tuple[float, float]
    """The time and angle of the last verified reading."""
    last: tuple[float, float]
    """The same of the last reading that followed on from it."""
    broken_s: float | None = None

    def follow(self, now_s: float, angle_deg: float) -> None:
        if self.broken_s is None:
            since_s, step_deg = now_s - self.last[0], abs(angle_deg - self.last[1])
            if since_s <= _UNBROKEN_S and step_deg <= self.speed_deg_per_s * since_s + _LOAD_DEG:
                self.last = now_s, angle_deg
            else:
                self.broken_s = now_s

    def span_deg(self, now_s: float) -> Span:
        trusted_s, trusted_deg = self.trusted
        way_deg = self.target_deg - trusted_deg
        most_deg = self.speed_deg_per_s * ((self.broken_s or now_s) - trusted_s)
        return hull(self.last[1], trusted_deg + math.copysign(min(abs(way_deg), most_deg), way_deg))


class Whereabouts:
    """Nothing tells a stall from a dead encoder, so neither estimate is believed over the other."""

    def __init__(
        self, driver: Platform, settings: PlatformSettings, scale: Callable[[], float], clock: Clock
    ) -> None:
        self._homer = driver if isinstance(driver, Homer) else None
        self._encoded = driver if isinstance(driver, Encoded) and settings.encoder else None
        self._driver = driver
        self._tolerance_deg = settings.tolerance_deg
        self._scale = scale
        self._now_s = clock.now_s
        self._move: Move | None = None
        self.homed = False
        """The controller has shown its power-on mark in this run."""
        self.span_deg: Span = (0.0, 0.0)
        """Where the platform can be, when no move is under way."""
        self.last_deg = 0.0
        """The latest reading, trusted or not."""
        self.slip_deg = 0.0
        """How far the step counter was ahead of the encoder, at the last look."""
        self._watched = False

    def reset(self) -> None:
        self.homed = self._watched = False
        self.span_deg = (0.0, 0.0)

    def left_alone(self) -> None:
        """Between runs, someone may switch the platform off and turn it home by hand."""
        self.homed = self._watched = False

    def set_off(self, angle_deg: float, target_deg: float, rpm: float) -> None:
        here = self._now_s(), angle_deg
        self._move = Move(target_deg, 6 * rpm, here, here) if self.homed else None

    def stopped(self) -> None:
        if self._move is not None:
            self.span_deg, self._move = self._move.span_deg(self._now_s()), None

    def read_deg(self) -> float:
        angle_deg = self.last_deg = self._driver.position_deg() / self._scale()
        if self._move is not None:
            self._move.follow(self._now_s(), angle_deg)
        return angle_deg

    def verify(self) -> float:
        """The angle. Raises ZeroLost after a restart, or if encoder and step counter disagree."""
        read_s, angle_deg = self._now_s(), self.read_deg()
        slipped = self.slipped(angle_deg)
        # The mark comes last, so that it also covers the readings before it.
        if self._homer is not None and self._homer.knows_zero():
            self.homed = self._watched = True
            self.span_deg = hull(angle_deg, angle_deg + self.slip_deg)
            if (move := self._move) is not None:
                move.trusted = read_s, angle_deg + self.slip_deg
                move.last, move.broken_s = (read_s, angle_deg), None
        elif self.homed:
            self.stopped()
            raise ZeroLost.by_restart()
        if slipped:
            raise ZeroLost.by_slip()
        return angle_deg

    def slipped(self, angle_deg: float, before_deg: float = 0.0) -> bool:
        """Whether the step counter has left the encoder's fresh reading, beyond an earlier slip."""
        if self._encoded is None:
            return False
        counted_deg = self.counted_deg() - before_deg
        self.slip_deg = counted_deg - angle_deg
        if abs(self.slip_deg) <= self._tolerance_deg:
            return False
        # On the move, the counter must lie between the encoder's readings before and after it.
        low, high = hull(angle_deg, self.read_deg())
        self.slip_deg = counted_deg - min(max(counted_deg, low), high)
        allowed_deg = self._tolerance_deg + (_LOAD_DEG if high - low > _STILL_DEG else 0.0)
        return abs(self.slip_deg) > allowed_deg

    def counted_deg(self) -> float:
        read = self._driver.position_deg if self._encoded is None else self._encoded.counted_deg
        return read() / self._scale()

    def estimate(self, near_deg: float) -> Span:
        """Where homing must expect the platform. From here on, the search keeps it up to date."""
        if not self._watched:
            # Steps that an encoder did not count may have been taken all the same.
            slip_deg = self.counted_deg() - self.read_deg()
            near = (side + slip for side in (-near_deg, near_deg) for slip in (0.0, slip_deg))
            self.span_deg, self._watched = hull(*self.span_deg, *near), True
        return self.span_deg

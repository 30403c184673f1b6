"""What text controllers have in common: a count from power-on, a start-up, and a line reader."""

import math
import re
from collections.abc import Callable

from ..device import Caller, World

_LONGEST_LINE = 256
_AT_ONCE = 1e5


class Board:
    """A subclass gives `obey`. Its angles are the motor's own, by the controller's count."""

    ends = b"\r\n"
    reply_end = "\r\n"
    start_s = 0.0
    """An Arduino restarts when its port opens, and is deaf for this long."""
    keeps_position = False
    speed_deg_s = 30.0
    acceleration = 300.0

    def __init__(self, world: World) -> None:
        self.world = world
        self.timeline = world.timeline
        self.table = world.turntable
        self.scale = world.settings.gearing * (-1 if world.settings.reversed else 1)
        self._caller: Caller | None = None
        self._unfinished = b""
        self._zero_deg = 0.0
        self._then: Callable[[], None] | None = None
        self._awake = True
        self._restarting = False
        world.faults.watchers.append(self._faults_changed)
        self._forget()

    def answer(self, caller: Caller) -> Callable[[bytes], None]:
        self._caller = caller
        if self.start_s and self.world.settings.resets_on_opening:
            self.power_on()
        return self._receive

    def power_on(self) -> None:
        self.halt()
        self._forget()
        self._awake = False
        self.timeline.cancel(self._wake)
        if not self._restarting:
            self.timeline.at(self.timeline.now_s + self.start_s, self._wake)

    def obey(self, line: str) -> None:
        raise NotImplementedError

    def obey_at_once(self, byte: int) -> bool:
        """Whether this byte is a command in itself."""
        return False

    def forget(self) -> None:
        """Put back what the power takes with it."""

    def greet(self) -> None:
        """Say whatever it says at its start."""

    def say(self, *lines: str) -> None:
        self.write("".join(line + self.reply_end for line in lines))

    def write(self, text: str) -> None:
        if self._caller is not None and not self._caller.closed:
            self._caller.reply(text.encode("latin-1"))

    @property
    def count_deg(self) -> float:
        return self.scale * self.table.driven.angle_deg(self.timeline.now_s) - self._zero_deg

    def relabel(self, count_deg: float) -> None:
        self._zero_deg += self.count_deg - count_deg

    @property
    def moving(self) -> bool:
        return not self.table.settled

    def go(
        self, count_deg: float, speed_deg_s: float = 0.0, then: Callable[[], None] | None = None
    ) -> None:
        gearing = abs(self.scale)
        ramp = self.acceleration / gearing
        speed = (speed_deg_s or self.speed_deg_s) / gearing
        self.table.go((count_deg + self._zero_deg) / self.scale, speed, ramp, ramp)
        self.once_still(then)

    def brake(self, then: Callable[[], None] | None = None) -> None:
        if not self.world.faults.strikes("platform_ignores_stop"):
            self.table.spin(0.0, self.acceleration / abs(self.scale))
            self.once_still(then)

    def halt(self) -> None:
        self.table.spin(0.0, _AT_ONCE)
        self.once_still(None)

    def once_still(self, then: Callable[[], None] | None) -> None:
        self._then = then
        self.timeline.cancel(self._look)
        if then is not None:
            self.timeline.at(self.table.driven.settles_s, self._look)

    def way_to_mark_deg(self, sense: int = 0) -> float:
        """By the count: in one sense, or to the nearest. Infinite if the switch cannot be met."""
        if not self.world.settings.home_switch or self.world.faults.holds("platform_stalls"):
            return math.copysign(math.inf, sense or 1)
        angle_deg = self.table.actual.angle_deg(self.timeline.now_s)
        if not sense:
            return -math.remainder(angle_deg, 360) * self.scale
        turning = sense * math.copysign(1, self.scale)
        return sense * (-turning * angle_deg % 360) * abs(self.scale)

    def _look(self) -> None:
        if self.moving:  # A fault has slowed it.
            self.once_still(self._then)
        elif (then := self._then) is not None:
            self._then = None
            then()

    def _forget(self) -> None:
        self._unfinished = b""
        if not self.keeps_position:
            self.relabel(0.0)
        self.forget()

    def _wake(self) -> None:
        self._awake = True
        self.greet()

    def _faults_changed(self) -> None:
        if self.world.faults.holds("platform_restarts") != self._restarting:
            self._restarting = not self._restarting
            self.power_on()

    def _receive(self, data: bytes) -> None:
        for byte in data:
            if not self._awake or self.obey_at_once(byte):
                continue
            if byte in self.ends:
                line, self._unfinished = self._unfinished, b""
                self.obey(line.decode("latin-1"))
            else:
                self._unfinished = (self._unfinished + bytes([byte]))[-_LONGEST_LINE:]


def number(text: str) -> float | None:
    return float(text) if re.fullmatch(r"\s*[-+]?(\d{1,12}\.?\d*|\.\d+)\s*", text) else None

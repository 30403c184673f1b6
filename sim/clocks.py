"""Two clocks with one interface: the real one, and one that moves only when told to."""

import time
from typing import Protocol


class Clock(Protocol):
    def now_s(self) -> float: ...

    def sleep(self, seconds: float) -> None: ...


class RealClock:
    def now_s(self) -> float:
        # Not `monotonic`, which ticks in steps of 16 ms on Windows before Python 3.13.
        return time.perf_counter()

    def sleep(self, seconds: float) -> None:
        if seconds > 0:
            time.sleep(seconds)


class VirtualClock:
    """Time passes only in `sleep`, and at once, so hours of measuring take no waiting."""

    def __init__(self, start_s: float = 0.0) -> None:
        self._now_s = start_s
        self._jumps: list[tuple[float, float]] = []

    def now_s(self) -> float:
        return self._now_s

    def sleep(self, seconds: float) -> None:
        if seconds > 0:
            self._now_s += seconds
        while self._jumps and self._jumps[0][0] <= self._now_s:
            self._now_s += self._jumps.pop(0)[1]

    def jump(self, seconds: float, at_s: float | None = None) -> None:
        """Lose `seconds`, now or at `at_s`, as a sleeping laptop does. The devices run on."""
        self._jumps = sorted([*self._jumps, (self._now_s if at_s is None else at_s, seconds)])
        self.sleep(0)

"""Where drivers and captures read the time, so that a simulator can supply its own."""

import time
from typing import Protocol


class Clock(Protocol):
    def now_s(self) -> float: ...

    def sleep(self, seconds: float, /) -> None: ...


class SystemClock:
    def now_s(self) -> float:
        # Not the time of day, which can jump, nor monotonic(), which ticks by 16 ms on Windows.
        return time.perf_counter()

    def sleep(self, seconds: float, /) -> None:
        time.sleep(max(seconds, 0.0))

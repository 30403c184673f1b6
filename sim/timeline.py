"""One queue of timed events for the whole bench, so that causes always precede their effects."""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import Any


class Timeline:
    """Events run whenever someone asks, but each sees `now_s` as the time at which it was due."""

    def __init__(self, now_s: float) -> None:
        self.now_s = now_s
        self._queue: list[tuple[float, int, Callable[..., None], tuple[Any, ...]]] = []
        self._order = itertools.count()

    @property
    def next_s(self) -> float:
        return self._queue[0][0] if self._queue else math.inf

    def at(self, time_s: float, action: Callable[..., None], *arguments: Any) -> None:
        heapq.heappush(self._queue, (time_s, next(self._order), action, arguments))

    def cancel(self, action: Callable[..., None]) -> None:
        self._queue[:] = [event for event in self._queue if event[2] != action]
        heapq.heapify(self._queue)

    def run_until(self, time_s: float) -> None:
        queue = self._queue
        while queue and queue[0][0] <= time_s:
            due_s, _, action, arguments = heapq.heappop(queue)
            if due_s > self.now_s:
                self.now_s = due_s
            action(*arguments)
        if time_s > self.now_s:
            self.now_s = time_s

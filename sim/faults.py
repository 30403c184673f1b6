"""Faults that can be switched on and off, now or at a time on the bench's clock."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager

from .timeline import Timeline

# docs/simulator.md says what each one does.
FAULTS = (
    "receiver_silent",
    "receiver_late",
    "receiver_cut_block",
    "receiver_drops_link",
    "receiver_loses_samples",
    "receiver_not_a_number",
    "receiver_repeats_trace",
    "receiver_starts_late",
    "receiver_no_trigger",
    "instrument_notice",
    "platform_silent",
    "platform_late",
    "platform_vanishes",
    "platform_stray_byte",
    "platform_stalls",
    "platform_slow",
    "platform_ignores_stop",
    "platform_restarts",
    "platform_encoder_stops",
    "source_silent",
    "source_late",
    "source_drops_link",
    "source_lost",
)
_UNCOUNTABLE = {
    "platform_stalls",
    "platform_slow",
    "platform_restarts",
    "platform_encoder_stops",
    "source_lost",
}


class Faults:
    def __init__(self, timeline: Timeline, present: Callable[[], AbstractContextManager]) -> None:
        self.late_s = 5.0
        self.starts_late_s = 0.3
        #: How often each fault has struck, so that a test can tell that it did.
        self.struck: Counter[str] = Counter()
        self.watchers: list[Callable[[], None]] = []
        self._timeline = timeline
        self._present = present
        self._left: dict[str, float] = {}

    def start(
        self,
        name: str,
        *,
        at_s: float | None = None,
        for_s: float | None = None,
        times: int | None = None,
    ) -> None:
        """Switch a fault on: for good, for `for_s`, or until it has struck `times`."""
        _check(name)
        if times is not None and (times < 1 or name in _UNCOUNTABLE):
            raise ValueError(f"{name} cannot strike {times} times. Give `for_s` instead.")
        with self._present():
            from_s = self._timeline.now_s if at_s is None else at_s
            self._timeline.at(from_s, self._switch, name, times or math.inf)
            if for_s is not None:
                self._timeline.at(from_s + for_s, self._switch, name, 0)
            self._timeline.run_until(self._timeline.now_s)

    def clear(self, name: str | None = None) -> None:
        """End one fault; or all of them, with those that were still to come."""
        with self._present():
            if name is None:
                self._timeline.cancel(self._switch)
            for each in list(self._left) if name is None else [_check(name)]:
                self._switch(each, 0)

    @property
    def any_on(self) -> bool:
        return bool(self._left)

    def holds(self, name: str) -> bool:
        """Whether a fault is on as a state, not as a number of strikes."""
        return self._left.get(name) == math.inf

    def strikes(self, name: str) -> bool:
        """Whether a fault takes this chance to strike, which uses up one of its `times`."""
        if name not in self._left:
            return False
        self.struck[name] += 1
        self._left[name] -= 1
        if not self._left[name]:
            del self._left[name]
        return True

    def _switch(self, name: str, times: float) -> None:
        self._left.pop(name, None)
        if times:
            self._left[name] = times
        for watcher in self.watchers:
            watcher()


def _check(name: str) -> str:
    if name not in FAULTS:
        raise ValueError(f"No fault is called {name!r}. There are {', '.join(FAULTS)}.")
    return name

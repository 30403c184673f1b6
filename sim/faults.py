"""Faults that can be switched on and off, now or at a time on the bench's clock."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager

from .timeline import Timeline

FAULTS = {
    "receiver_silent": "obeys, but its replies are lost",
    "receiver_late": "replies `late_s` late",
    "receiver_cut_block": "sends only the first half of a trace",
    "receiver_drops_link": "closes the connection and refuses new ones",
    "receiver_not_a_number": "reads 9.91E37 for a tenth of a trace",
    "platform_silent": "obeys, but its replies are lost",
    "platform_late": "replies `late_s` late",
    "platform_vanishes": "its port disappears; the motor runs on",
    "platform_stray_byte": "one extra byte comes before a reply",
    "platform_stalls": "the horn stands still; a stepper's counter counts on",
    "platform_slow": "reaches only 60% of the speed asked for",
    "platform_ignores_stop": "acknowledges a stop and turns on",
    "source_silent": "obeys, but its replies are lost",
    "source_late": "replies `late_s` late",
    "source_drops_link": "closes the connection and refuses new ones; the output stays as it is",
}
_UNCOUNTABLE = {"platform_stalls", "platform_slow"}


class Faults:
    def __init__(self, timeline: Timeline, present: Callable[[], AbstractContextManager]) -> None:
        self.late_s = 5.0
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

"""Lines of text from a controller that may speak unasked, and may restart when its port opens."""

from collections.abc import Callable
from typing import TypeVar

from ..errors import PassingError
from .link import Link

T = TypeVar("T")

_ENDS = b"\r\n\0"
_NOW_S = 0.002
_CATCH_UP_S = 0.05
_MOST_WAITING = 2000
_BOOT_PAUSE_S, _LONGEST_BOOT_S = 6.0, 40.0


class Lines:
    """Every line goes to `hear` first, so that no banner or alarm is ever skipped unseen."""

    def __init__(
        self,
        link: Link,
        hear: Callable[[str], None],
        start_s: float,
        is_banner: Callable[[str], bool],
        more_ends: bytes = b"",
        is_booting: Callable[[str], bool] = lambda line: False,
    ) -> None:
        self._link = link
        self._hear = hear
        self._start_s = start_s
        self._is_banner = is_banner
        self._is_booting = is_booting
        self._ends = _ENDS + more_ends
        self._opening = 0
        self.behind = False
        """A reply was missed, and may still come before that of a later question."""

    def await_start(self) -> None:
        """After the port has opened, an Arduino is deaf until it prints its banner."""
        link = self._link
        if self._opening == link.open():
            return
        self._opening = link.openings
        opened_s = link.clock.now_s()
        deadline_s = opened_s + self._start_s
        while (line := self.next(deadline_s - link.clock.now_s())) is not None:
            if self._is_banner(line):
                link.resets_device = True
                return
            if self._is_booting(line):
                deadline_s = min(link.clock.now_s() + _BOOT_PAUSE_S, opened_s + _LONGEST_BOOT_S)

    def catch_up(self) -> None:
        """Hear what has come already, so that it cannot pass for the next reply."""
        self.await_start()
        for _ in range(_MOST_WAITING):
            if self.next(_NOW_S) is None:
                return
        raise self._link.garbled("text without end")

    def reply(self, understand: Callable[[str], T | None], timeout_s: float) -> T:
        """What `understand` makes of the first line that means something to it."""
        link, last, restarted = self._link, "", False
        deadline_s = link.clock.now_s() + timeout_s
        behind, self.behind = self.behind, True
        found = None
        while (line := self.next(deadline_s - link.clock.now_s())) is not None:
            last, restarted = line, restarted or self._is_banner(line)
            if (meaning := understand(line)) is not None:
                if found is None:
                    deadline_s = link.clock.now_s() + (_CATCH_UP_S if behind else 0.0)
                found = meaning
        if found is None and restarted:
            raise PassingError(f"{link.name} restarted. Check its power supply.")
        if found is None:
            raise link.garbled(last) if last else link.silent()
        self.behind = False
        return found

    def next(self, timeout_s: float) -> str | None:
        """The next line that is not empty, or None if none comes in time."""
        deadline_s = self._link.clock.now_s() + timeout_s
        while timeout_s > 0 and (data := self._link.read_until(self._ends, timeout_s)):
            if line := data.decode("ascii", "replace").strip("\0 \t\r\n"):
                self._hear(line)
                return line
            timeout_s = max(deadline_s - self._link.clock.now_s(), min(timeout_s, _NOW_S))
            if self._link.clock.now_s() > deadline_s + 1:
                break
        return None

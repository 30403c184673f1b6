"""A connection to a device inside this process, which waits on the bench's clock."""

from collections import deque
from collections.abc import Callable
from threading import RLock

from .clocks import Clock
from .devices.scpi import Instrument
from .links import Link, Port

# Another thread's command can bring a reply forward, so a wait looks up this often.
_LONGEST_NAP_S = 0.05
_MOST_REPLIES = 1000


class Wire:
    """Raises TimeoutError when a reply is late, keeping what came, and OSError when it is cut."""

    def __init__(self, port: Port, clock: Clock, lock: RLock) -> None:
        self._role = port.role
        self._device = port.device
        self._timeline = port.world.timeline
        self._clock = clock
        self._lock = lock
        self._input = bytearray()
        self._reply_sizes: deque[int] = deque(maxlen=_MOST_REPLIES)
        self._cut = False
        self._link = Link(port, self._deliver, self._lose)

    def write(self, data: bytes) -> None:
        with self._lock:
            now_s = self._catch_up()
            self._check_open()
            self._link.send(bytes(data), now_s)

    def read(self, count: int, timeout_s: float) -> bytes:
        """Exactly `count` bytes."""
        if count == 0:
            return b""
        return self._take(lambda: count if len(self._input) >= count else 0, timeout_s)

    def read_line(self, timeout_s: float) -> bytes:
        """Up to the next line feed, and with it."""
        return self._take(lambda: self._input.find(b"\n") + 1, timeout_s)

    def read_some(self, timeout_s: float) -> bytes:
        """One reply of the device, or what is left of it."""
        return self._take(self._first_reply_size, timeout_s)

    def discard_input(self) -> None:
        """Drop what has arrived. What is still on its way will come.

        As on VISA, it is a Device Clear to a SCPI instrument.
        """
        with self._lock:
            self._catch_up()
            self._check_open()
            self._input.clear()
            if isinstance(self._device, Instrument):
                self._device.device_clear()

    def close(self) -> None:
        with self._lock:
            self._link.close()
            self._cut = True
        self._clock.sleep(self._link.sent_until_s - self._clock.now_s())

    def _take(self, available: Callable[[], int], timeout_s: float) -> bytes:
        deadline_s = self._clock.now_s() + timeout_s
        while True:
            with self._lock:
                now_s = self._catch_up()
                if count := available():
                    data = bytes(self._input[:count])
                    del self._input[:count]
                    return data
                self._check_open()
                wake_s = min(self._timeline.next_s, deadline_s, now_s + _LONGEST_NAP_S)
            if now_s >= deadline_s:
                raise TimeoutError(f"The simulated {self._role} did not answer in {timeout_s:g} s.")
            self._clock.sleep(wake_s - self._clock.now_s())

    def _catch_up(self) -> float:
        now_s = self._clock.now_s()
        self._timeline.run_until(now_s)
        return now_s

    def _deliver(self, data: bytes) -> None:
        if not self._input:
            self._reply_sizes.clear()
        self._input += data
        self._reply_sizes.append(len(data))

    def _first_reply_size(self) -> int:
        sizes = self._reply_sizes
        while sizes:
            if (size := len(self._input) - sum(sizes) + sizes[0]) > 0:
                return size
            sizes.popleft()
        return 0

    def _lose(self) -> None:
        self._cut = True

    def _check_open(self) -> None:
        if self._cut:
            raise ConnectionResetError(f"The link to the simulated {self._role} is closed.")

"""A driver's line to its instrument: it opens on first use, and names the instrument in faults."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from ..clock import Clock
from ..errors import PassingError
from .wires import MissingDriverError, Wire

_HEED_EVERY_S = 0.5
_TRACED_BYTES = 200
_LONGEST_LINE = 200


class Link:
    """Bytes out and in. Every failure is a PassingError, after which the rig reconnects."""

    def __init__(
        self, name: str, connect: Callable[[], Wire], clock: Clock, trace: TextIO | None = None
    ) -> None:
        self.name = name
        """Such as "The platform at COM3", to start a message with."""
        self.clock = clock
        self.notices: list[str] = []
        """What the instrument has reported by itself. A run passes these on."""
        self.heed_stop: Callable[[], None] = lambda: None
        """Called during a long wait, which it ends by raising."""
        self.notebook: Path | None = None
        """Where a driver may keep a note for the next program that connects."""
        self.resets_device = False
        """Opening the port restarts the device, so the rig leaves it open after a fault."""
        self.overhear: Callable[[str, bytes], None] = lambda direction, data: None
        """Called with > and what was sent, or < and what came."""
        self.openings = 0
        self._begun = b""
        self._connect = connect
        self._trace = trace
        self._wire: Wire | None = None

    def write(self, data: bytes) -> None:
        try:
            self._open().write(data)
        except OSError as error:
            raise self._fault(error) from error
        self._record(">", data)

    def read(self, count: int, timeout_s: float) -> bytes:
        """Exactly `count` bytes."""
        try:
            data = self._open().read(count, timeout_s)
        except OSError as error:
            raise self._fault(error) from error
        self._record("<", data)
        return data

    def read_line(self, timeout_s: float) -> str:
        """One line of text, without its ending."""
        try:
            data = self._await_line(timeout_s)
        except OSError as error:
            raise self._fault(error) from error
        self._record("<", data)
        return data.decode("ascii", "replace").strip()

    def read_until(self, ends: bytes, timeout_s: float) -> bytes:
        """Up to and with any one of `ends`. Empty if that is late; what has come is kept."""
        deadline_s = self.clock.now_s() + timeout_s
        while not self._begun or (self._begun[-1] not in ends and len(self._begun) < _LONGEST_LINE):
            try:
                # Few distinct timeouts, since each new one configures a serial port anew.
                self._begun += self._open().read(1, 0.002 if timeout_s < 0.05 else 0.05)
            except TimeoutError:
                if self.clock.now_s() >= deadline_s:
                    return b""
            except OSError as error:
                raise self._fault(error) from error
        data, self._begun = self._begun, b""
        self._record("<", data)
        return data

    def open(self) -> int:
        """Connect, unless connected. Returns `openings`."""
        try:
            self._open()
        except OSError as error:
            raise self._fault(error) from error
        return self.openings

    def silent(self) -> PassingError:
        """The error for a reply that did not come."""
        return self._fault(TimeoutError())

    def read_some(self, timeout_s: float) -> bytes:
        """What a stream has sent, as soon as there is any. Empty if nothing comes in time."""
        try:
            data = self._open().read_some(timeout_s)
        except TimeoutError:
            return b""
        except OSError as error:
            raise self._fault(error) from error
        self._record("<", data if len(data) <= _TRACED_BYTES else data[:_TRACED_BYTES] + b"...")
        return data

    def discard_input(self) -> None:
        """Drop whatever has arrived and was not read."""
        try:
            self._open().discard_input()
        except OSError as error:
            raise self._fault(error) from error

    def close(self) -> None:
        """Hang up. The next use connects again."""
        wire, self._wire = self._wire, None
        if wire is not None:
            with suppress(OSError):
                wire.close()

    def garbled(self, reply: object) -> PassingError:
        """The error for a reply that makes no sense."""
        return PassingError(
            f"{self.name} sent a reply that makes no sense ({str(reply)[:60]!r}). "
            "Check its cable, and the driver and baud rate in the rig file."
        )

    def _await_line(self, timeout_s: float) -> bytes:
        wire = self._open()
        while timeout_s > 2 * _HEED_EVERY_S:
            with suppress(TimeoutError):
                return wire.read_line(_HEED_EVERY_S)
            self.heed_stop()
            timeout_s -= _HEED_EVERY_S
        return wire.read_line(timeout_s)

    def _open(self) -> Wire:
        if self._wire is None:
            self._wire, self._begun = self._connect(), b""
            self.openings += 1
        return self._wire

    def _fault(self, error: OSError) -> PassingError:
        self._record("!", error)
        if isinstance(error, MissingDriverError):
            return PassingError(f"{self.name} cannot be opened. {error}")
        if isinstance(error, TimeoutError):
            what = "does not answer"
        else:
            what = f"cannot be reached ({error.strerror or error})"
            self.close()
        return PassingError(
            f"{self.name} {what}. Check that it is on and plugged in, that no other program "
            "uses it, and its address in the rig file."
        )

    def _record(self, direction: str, what: bytes | OSError) -> None:
        if isinstance(what, bytes):
            self.overhear(direction, what)
        if self._trace is not None:
            # A full disk under the trace must not keep a stop command from its confirmation.
            with suppress(OSError):
                self._trace.write(f"{self.clock.now_s():.6f} {self.name} {direction} {what!r}\n")

"""One end of a pipe between two processes, on which the sender never waits."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

MOST_WAITING = 64
"""With this many messages not yet sent, those that may be dropped are."""


class Channel:
    """`receive` is called on a thread of its own with each message, and with None at the end."""

    def __init__(
        self, connection: Any, receive: Callable[[Any], object], lag_s: float = 0.0
    ) -> None:
        """`lag_s` passes before the first message of a burst is sent."""
        self._lag_s = lag_s
        self._connection = connection
        self._receive = receive
        self._outbox: SimpleQueue[Any] = SimpleQueue()
        self._reader = threading.Thread(target=self._read, name="pipe reader", daemon=True)
        self._writer = threading.Thread(target=self._write, name="pipe writer", daemon=True)
        self._reader.start()
        self._writer.start()

    def send(self, message: Any, droppable: bool = False) -> None:
        if not droppable or self._outbox.qsize() < MOST_WAITING:
            self._outbox.put(message)

    def flush(self, timeout_s: float | None = None) -> None:
        """Send what is waiting, and nothing after it."""
        self._outbox.put(None)
        self._writer.join(timeout_s)

    def close(self) -> None:
        """For when the other process has ended."""
        self.flush()
        self._reader.join()
        self._connection.close()

    def _read(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._receive(self._connection.recv())
        self._receive(None)

    def _write(self) -> None:
        with suppress(OSError):
            while (message := self._next()) is not None:
                self._connection.send(message)

    def _next(self) -> Any:
        idle = self._outbox.empty()
        message = self._outbox.get()
        if idle:
            time.sleep(self._lag_s)
        return message

"""A subscription to a ZMQ publisher, such as GNU Radio's PUB sink. It only listens."""

import math
from typing import Any, NoReturn

from .wires import MissingDriverError


class ZmqWire:
    def __init__(self, address: str) -> None:
        try:
            import zmq
        except ImportError as error:
            raise MissingDriverError("Run 'pip install \"beambook[zmq]\"' first.") from error
        self._socket: Any = zmq.Context.instance().socket(zmq.SUB)
        self._socket.subscribe(b"")
        try:
            self._socket.connect(address)
        except zmq.ZMQError as error:
            self.close()
            raise OSError(str(error)) from error

    def read_some(self, timeout_s: float, /) -> bytes:
        """One whole message, without its key."""
        if not self._socket.poll(math.ceil(1000 * timeout_s)):
            raise TimeoutError
        return self._socket.recv_multipart()[-1]

    def close(self) -> None:
        self._socket.close(linger=0)

    def _refuse(self, *_: object) -> NoReturn:
        raise OSError("tcp:// is for GNU Radio; for any other instrument, write host:port")

    write = read = read_line = read_until = discard_input = _refuse

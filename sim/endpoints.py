"""The operating system's end of a served device: a loopback socket or a pseudo-terminal."""

import os
import socket
import struct
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

LOOPBACK = "127.0.0.1"
_CHUNK = 1 << 16
_SO_TIMESTAMPNS = 35  # Linux's; Python does not name it
_TIMESPEC = struct.Struct("@ll")


def listen() -> socket.socket:
    listener = socket.create_server((LOOPBACK, 0))
    listener.setblocking(False)
    if sys.platform == "linux":
        with suppress(OSError):  # accepted sockets inherit it
            listener.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
    return listener


@contextmanager
def publish() -> Iterator[tuple[Callable[[bytes], Any], str]]:
    """A ZMQ publisher: what sends one message, and its address."""
    import zmq

    with zmq.Context() as context, context.socket(zmq.PUB) as publisher:
        publisher.linger = 0
        port = publisher.bind_to_random_port(f"tcp://{LOOPBACK}")
        yield publisher.send, f"tcp://{LOOPBACK}:{port}"


class SocketEnd:
    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket = connection

    def fileno(self) -> int:
        return self._socket.fileno()

    def read(self) -> tuple[bytes, float]:
        """What has come, and how long ago it came if the kernel can tell. Empty at the end."""
        if sys.platform != "linux":
            return self._socket.recv(_CHUNK), 0.0
        data, notes, _, _ = self._socket.recvmsg(_CHUNK, socket.CMSG_SPACE(_TIMESPEC.size))
        if not notes:
            return data, 0.0
        seconds, nanoseconds = _TIMESPEC.unpack(notes[0][2])
        age_s = (time.time_ns() - seconds * 10**9 - nanoseconds) / 1e9
        return data, age_s if 0 < age_s < 1 else 0.0  # the stamp is on a clock that can be set

    def write(self, data: bytes | bytearray) -> int:
        return self._socket.send(data)

    def close(self) -> None:
        self._socket.close()


class TerminalEnd:
    """A pseudo-terminal behind a link at `path`, which keeps its name when it comes back."""

    _near: int
    _far: int
    _path: Path

    def __init__(self, path: Path) -> None:
        if sys.platform == "win32":
            raise OSError("Windows has no pseudo-terminals.")
        import tty

        # Holding the far side open too lets programs come and go without ending the line.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self._path = path
        path.symlink_to(os.ttyname(self._far))

    def fileno(self) -> int:
        return self._near

    def read(self) -> tuple[bytes, float]:
        return os.read(self._near, _CHUNK), 0.0

    def write(self, data: bytes | bytearray) -> int:
        return os.write(self._near, data)

    def close(self) -> None:
        self._path.unlink(missing_ok=True)
        os.close(self._near)
        os.close(self._far)

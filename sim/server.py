"""The bench in real time, for other programs: one thread moves the bytes and runs the events."""

import select
import socket
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from .bench import Bench
from .clocks import Clock, VirtualClock
from .devices.scpi import Instrument
from .endpoints import LOOPBACK, SocketEnd, TerminalEnd, listen, publish
from .links import Link, Port

# Other threads add events (faults) and ask for the end, so the server looks up this often.
_LONGEST_WAIT_S = 0.02
# Windows' select wakes on a tick of 16 ms, though its sleep is exact: there, near an event, poll.
_SELECT_TICK_S = 0.016 if sys.platform == "win32" else 0.0
_POLL_S = 0.0002
_MOST_UNREAD = 1 << 26
_MOST_CLIENTS = 16  # of one device


@dataclass(frozen=True)
class Addresses:
    """As a rig file wants them."""

    receiver: str  # a VISA resource, or a stream's address
    platform: str  # TMCL: a path or a URL for pyserial; rotctld: "127.0.0.1:PORT"
    source: str | None = None


@contextmanager
def serve(bench: Bench, terminal: bool = sys.platform != "win32") -> Iterator[Addresses]:
    """Serve a bench on loopback until the block ends.

    A TMCL controller is on a pseudo-terminal if `terminal`, and otherwise on a socket.
    """
    if isinstance(bench.clock, VirtualClock):
        raise ValueError("Only a bench on the real clock can be served.")
    with ExitStack() as stack:
        server = _Server(bench)
        addresses: dict[str, str] = {}
        for role, port in bench.ports.items():
            if port.publishes:
                server.publishers[port], addresses[role] = stack.enter_context(publish())
            elif port.serial and terminal:
                folder = stack.enter_context(TemporaryDirectory(prefix="beambook-sim-"))
                addresses[role] = str(Path(folder, role))
                server.terminals[port] = Path(folder, role)
            else:
                listener = stack.enter_context(listen())
                addresses[role] = _address(port, listener.getsockname()[1])
                server.listeners[listener] = port
        stack.callback(server.close)
        server.plug_in_terminals()
        running = stack.enter_context(ThreadPoolExecutor(1, "simulator")).submit(server.run)
        try:
            yield Addresses(**addresses)
        finally:
            server.stopping = True
            running.result()  # raises whatever ended the thread early


def _address(port: Port, number: int) -> str:
    if isinstance(port.device, Instrument):
        return f"TCPIP::{LOOPBACK}::{number}::SOCKET"
    return f"{'socket://' if port.serial else ''}{LOOPBACK}:{number}"


class _Client:
    """Joins an end that the system owns to a link of the bench."""

    def __init__(self, end: SocketEnd | TerminalEnd, port: Port) -> None:
        self.end = end
        self.port = port
        self.unsent = bytearray()
        self.over = False
        self._link = Link(port, self._deliver, self._end)

    def fileno(self) -> int:
        return self.end.fileno()

    def take_input(self, clock: Clock) -> None:
        try:
            data, age_s = self.end.read()
        except BlockingIOError:
            return
        except OSError:
            data, age_s = b"", 0.0
        if data:
            self._link.send(data, clock.now_s() - age_s)
        else:
            self._end()

    def flush(self) -> None:
        try:
            del self.unsent[: self.end.write(self.unsent)]
        except BlockingIOError:
            if len(self.unsent) > _MOST_UNREAD:
                self._end()
        except OSError:
            self._end()

    def close(self) -> None:
        self._end()
        self._link.close()
        self.end.close()

    def _deliver(self, data: bytes) -> None:
        if not self.over:
            self.unsent += data
            self.flush()

    def _end(self) -> None:
        self.over = True


class _Server:
    def __init__(self, bench: Bench) -> None:
        self.listeners: dict[socket.socket, Port] = {}
        self.terminals: dict[Port, Path] = {}
        self.publishers: dict[Port, Callable[[bytes], None]] = {}
        self.stopping = False
        self._bench = bench
        self._clients: list[_Client] = []

    def run(self) -> None:
        bench = self._bench
        while not self.stopping:
            self._wait()
            with bench.lock:
                # The bench may only move on to a time by which every byte has been taken in.
                now_s = bench.clock.now_s()
                readable, writable = self._select(0.0)
                for ready in readable:
                    if isinstance(ready, _Client):
                        ready.take_input(bench.clock)
                    else:
                        self._accept(ready)
                for client in writable:
                    client.flush()
                bench.timeline.run_until(now_s)
                for client in [client for client in self._clients if client.over]:
                    self._clients.remove(client)
                    client.close()
                self.plug_in_terminals()

    def plug_in_terminals(self) -> None:
        for port, path in self.terminals.items():
            if not port.gone and not any(client.port is port for client in self._clients):
                self._clients.append(_Client(TerminalEnd(path), port))
        for port, send in self.publishers.items():
            if not port.gone and not port.links:
                Link(port, send, lambda: None)

    def close(self) -> None:
        with self._bench.lock:
            for client in self._clients:
                client.close()
            for link in [link for port in self.publishers for link in port.links]:
                link.hang_up()

    def _wait(self) -> None:
        with self._bench.lock:
            wait_s = self._bench.timeline.next_s - self._bench.clock.now_s()
        if 0 < wait_s < _SELECT_TICK_S:
            time.sleep(min(wait_s, _POLL_S))
        elif wait_s > 0:
            self._select(min(wait_s - _SELECT_TICK_S, _LONGEST_WAIT_S))

    def _select(self, timeout_s: float) -> tuple[list[_Client | socket.socket], list[_Client]]:
        blocked = [client for client in self._clients if client.unsent]
        # Plain select, since poll and epoll round a wait up to a millisecond: 0.9° at 150 rpm.
        return select.select([*self._clients, *self.listeners], blocked, [], timeout_s)[:2]

    def _accept(self, listener: socket.socket) -> None:
        port = self.listeners[listener]
        try:
            connection, _ = listener.accept()
        except OSError:  # the caller gave up first
            return
        if port.gone or len(port.links) >= _MOST_CLIENTS:
            connection.close()
        else:
            self._clients.append(_Client(SocketEnd(connection), port))

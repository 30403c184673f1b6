"""The life of a worker process: it runs one job after another, until the window is gone.

A job is a function whose first argument is a JobHandle. numpy is imported late, since the number
of its threads can only be set before that.
"""

import ctypes
import os
import pickle
import signal
import sys
import traceback
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any

from .channel import Channel

STOP_SIGNALS = tuple(
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
)
QUIT = "quit"

_RIG_LAG_S = 0.02
"""A block is told just before the next sweep is timed. Sent at once, it would wake this process's
writer and the window at that very moment, and the sweep would start up to a few degrees late."""
_BELOW_NORMAL_PRIORITY_CLASS = 0x4000


@dataclass(frozen=True)
class Order:
    number: int
    call: bytes
    """The function and its arguments. Unpickling them imports, which must not delay a Stop."""


@dataclass(frozen=True)
class Cancel:
    number: int


@dataclass(frozen=True)
class Outcome:
    """How a job ended. It is the last message of each."""

    value: Any = None
    stopped: bool = False
    fault: str = ""
    alarm: bool = False
    """The fault is that the platform may still be turning, or the source still on."""

    @property
    def succeeded(self) -> bool:
        return not (self.stopped or self.fault)


class Cancelled(Exception):
    """The window no longer wants this job's result."""


class JobHandle:
    """A job's line to the window. It is also the `stop` flag of a run of the rig."""

    def __init__(self, child: "_Child", number: int) -> None:
        self._child = child
        self._number = number
        self._percent = -1

    def is_set(self) -> bool:
        return self._child.leaving or self._number in self._child.cancelled

    def tell(self, event: Any, droppable: bool = False) -> None:
        self._child.channel.send((self._number, event), droppable)

    def progress(self, share: float) -> None:
        """Show the share done. Raises if the job has been cancelled."""
        if self.is_set():
            raise Cancelled
        if (percent := int(100 * share)) != self._percent:
            self._percent = percent
            self.tell(float(share), droppable=True)


class _Child:
    def __init__(self, connection: Any, lag_s: float) -> None:
        self.leaving = False
        self.cancelled: set[int] = set()
        self._orders: SimpleQueue[Order | None] = SimpleQueue()
        self.channel = Channel(connection, self._receive, lag_s)

    def leave(self, *_: object) -> None:
        """The current job is stopped in the usual way, which leaves the rig safe."""
        self.leaving = True
        self._orders.put(None)

    def work(self) -> None:
        while (order := self._orders.get()) is not None:
            task = JobHandle(self, order.number)
            outcome = _outcome_of(task, order.call)
            task.tell(outcome)
            self.cancelled.discard(order.number)
            if outcome.alarm and self.leaving:
                # There may be no window left to show it.
                print(f"Error: {outcome.fault}", file=sys.stderr, flush=True)
        self.channel.flush(timeout_s=5)

    def _receive(self, message: Any) -> None:
        if isinstance(message, Order):
            self._orders.put(message)
        elif isinstance(message, Cancel):
            self.cancelled.add(message.number)
        else:  # QUIT, or the end of the pipe, which is how a window that was killed shows.
            self.leave()


def serve(connection: Any, background: bool) -> None:
    """What a worker process runs."""
    child = _Child(connection, 0.0 if background else _RIG_LAG_S)
    for number in STOP_SIGNALS:
        signal.signal(number, child.leave)
    # Threads that spin on every core would make the rig's timestamps late.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    if background:
        _give_way()
    child.work()


def _give_way() -> None:
    if sys.platform == "win32":
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(5)


def _outcome_of(task: JobHandle, call: bytes) -> Outcome:
    from ...acquisition import Stopped
    from ...instruments import InstrumentError, SafetyError
    from ...learning import InputError, describe_error

    try:
        function, arguments = pickle.loads(call)
        if task.is_set():
            raise Cancelled
        return Outcome(function(task, *arguments))
    except Cancelled:
        return Outcome(stopped=True)
    except Stopped as stopped:
        return Outcome(stopped.scan and stopped.scan.samples, stopped=True)
    except (InputError, InstrumentError, OSError) as error:
        text = " ".join(describe_error(error))
        return Outcome(fault=text, alarm=isinstance(error, SafetyError))
    except Exception as error:
        traceback.print_exc()
        return Outcome(fault=describe_bug(error))


def describe_bug(error: BaseException) -> str:
    return (
        f"beambook itself failed ({type(error).__name__}: {error}). Stored scans are not "
        "affected. Try again, and report it if it comes back."
    )

"""The window's end of a worker process."""

import multiprocessing
import pickle
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from queue import Empty, Queue
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from ..jobs.channel import MOST_WAITING, Channel
from ..jobs.child import QUIT, Cancel, Order, Outcome, serve

_GRACE_S = 3.0


@dataclass(eq=False)
class Job:
    number: int
    ended: Callable[[Outcome], object]
    told: Callable[[Any], object] | None


class Worker(QObject):
    """Runs jobs in order, in a process that starts with the first, and again if it has died.

    A `critical` one has the processor first, and is never killed: it may be stopping the motor.
    """

    _arrived = Signal()

    def __init__(self, name: str, critical: bool = False) -> None:
        super().__init__()
        self.process: Any = None
        self._name, self._critical = name, critical
        self._jobs: dict[int, Job] = {}
        self._numbers = count()
        self._channel: Channel | None = None
        # When this is full the pipe fills up, and the worker drops what is only for show.
        self._inbox: Queue[Any] = Queue(MOST_WAITING)
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def submit(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        ended: Callable[[Outcome], object],
        told: Callable[[Any], object] | None = None,
    ) -> Job:
        """`told` gets what the job tells on its way, and `ended` is called once, in any case."""
        job = Job(next(self._numbers), ended, told)
        order = Order(job.number, pickle.dumps((function, arguments)))
        (self._channel or self._start()).send(order)
        self._jobs[job.number] = job
        return job

    def cancel(self, job: Job | None = None) -> None:
        """Ask one job to stop, or all of them."""
        for number in self._jobs:
            if self._channel and (job is None or job.number == number):
                self._channel.send(Cancel(number))

    def close(self) -> None:
        """End the process, and wait until it has. Its jobs are heard of no more."""
        self._jobs.clear()
        if self._channel is None:
            return
        self._channel.send(QUIT)
        with suppress(Empty):
            while self._inbox.get(timeout=None if self._critical else _GRACE_S) is not None:
                pass
            self._bury()
            return
        self.process.kill()
        while self._inbox.get() is not None:
            pass
        self._bury()

    def _start(self) -> Channel:
        # Spawned on every system: Windows has no fork, and a forked Qt is not safe.
        context = multiprocessing.get_context("spawn")
        own_end, its_end = context.Pipe()
        arguments = (its_end, not self._critical)
        self.process = context.Process(target=serve, args=arguments, name=self._name)
        self.process.start()
        its_end.close()
        self._channel = Channel(own_end, self._post)
        return self._channel

    def _post(self, message: Any) -> None:
        self._inbox.put(message)
        self._arrived.emit()

    def _deliver(self) -> None:
        # Only what is there now, so that a flood cannot keep the window from drawing.
        for _ in range(self._inbox.qsize()):
            try:
                message = self._inbox.get_nowait()
            except Empty:
                return
            if message is None:
                self._mourn()
            elif (job := self._jobs.get(message[0])) is None:
                continue
            elif isinstance(message[1], Outcome):
                self._jobs.pop(job.number).ended(message[1])
            elif job.told is not None:
                job.told(message[1])

    def _mourn(self) -> None:
        self._bury()
        fault = f"The process that {self._name} ended unexpectedly. Finished scans are safe."
        if self._critical:
            fault = f"THE PLATFORM MAY STILL BE TURNING, AND THE SOURCE ON. {fault}"
        jobs, self._jobs = self._jobs, {}
        for job in jobs.values():
            job.ended(Outcome(fault=fault, alarm=self._critical))

    def _bury(self) -> None:
        assert self._channel is not None
        self.process.join()
        self._channel.close()
        self.process.close()
        self._channel = self.process = None


class Workers:
    """Three, so that the rig waits for nothing, and a correction does not wait for a learner."""

    def __init__(self) -> None:
        self.rig = Worker("drives the rig", critical=True)
        self.desk = Worker("reads the campaign")
        self.study = Worker("learns and converts files")

    def close(self) -> None:
        for worker in (self.rig, self.desk, self.study):
            worker.close()

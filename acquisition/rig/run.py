"""The frame of every run: it can be stopped, it outlives passing faults, and it ends safe."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from typing import TypeVar

from ...instruments import InstrumentError, PassingError, SafetyError
from ...instruments.errors import Retake
from ..events import Event, Flag, Notice, Stopped, Watch
from .abilities import doubt_stop
from .connection import Rig, hand_back

T = TypeVar("T")

RETRY_PAUSES_S = (0.5, 1.0, 2.0)
MOST_RETAKES = 10
_STOP_CHECK_S = 0.05


class Run:
    def __init__(self, rig: Rig, watch: Watch | None, stop: Flag | None) -> None:
        self.rig = rig
        self.mount = rig.mount
        self.now_s = rig.clock.now_s
        self.notices: list[str] = []
        """Warnings that are not yet written into a scan."""
        self.afterwards = ExitStack()
        """What to put back at the end, once the rig is safe."""
        self._watch = watch
        self._stop = stop
        self._preparations: list[Callable[[], object]] = []
        self._broken = False
        self.mount.whereabouts.left_alone()

    def tell(self, event: Event) -> None:
        if self._watch is not None:
            self._watch(event)

    def warn(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)
        self.tell(Notice(text))

    def pause(self, seconds: float) -> None:
        """Every wait of a run is this one, so that Stop acts at once."""
        for link in self.rig.links.values():
            while link.notices:
                self.warn(link.notices.pop(0))
        while True:
            if self._stop is not None and self._stop.is_set():
                raise Stopped("Stopped.")
            if seconds <= 0:
                return
            self.rig.clock.sleep(min(seconds, _STOP_CHECK_S))
            seconds -= _STOP_CHECK_S

    def prepare(self, step: Callable[[], object]) -> None:
        """Do something now, and again after every reconnection."""
        self.attempt(step)
        self._preparations.append(step)

    def attempt(self, step: Callable[[], T]) -> T:
        """Do something that may be done twice, trying again after a passing fault."""
        failures = count(1)
        while True:
            try:
                self.recover()
                return step()
            except PassingError as error:
                self.survive(error, next(failures))

    def survive(self, error: PassingError, failures: int) -> None:
        """Wait out the fault, or give up if it is one too many in a row."""
        retake = isinstance(error, Retake)
        if failures > (MOST_RETAKES if retake else len(RETRY_PAUSES_S)):
            raise InstrumentError(f"{error} Gave up after {failures} tries.") from error
        if not retake:
            self._broken = True
            self.mount.brake()
            self.tell(Notice(f"{str(error).split('. ')[0]}. Trying again."))
            self.pause(RETRY_PAUSES_S[failures - 1])

    def recover(self) -> None:
        self.pause(0)
        if self._broken:
            self.rig.reconnect()
            self.mount.halt()
            for step in self._preparations:
                step()
            self._broken = False


@contextmanager
def running(
    rig: Rig,
    watch: Watch | None = None,
    stop: Flag | None = None,
    log: Callable[[str], None] = lambda text: None,
) -> Iterator[Run]:
    """However the block ends, the motor stops and the source goes off, or the user is told."""
    run, fault = Run(rig, watch, stop), ""
    # Only the receiver is ever slow, and no wait of the clean-up may be cut short.
    rig.links["receiver"].heed_stop = lambda: run.pause(0)
    try:
        while rig.warnings:
            run.warn(rig.warnings.pop(0))
        yield run
    except Stopped:
        doubt_stop(rig.mount)
        raise
    except (InstrumentError, OSError) as error:
        fault = "" if isinstance(error, SafetyError) else str(error)
        raise
    finally:
        rig.links["receiver"].heed_stop = lambda: None
        try:
            rig.make_safe()
        except SafetyError as alarm:
            # The hazard comes first, and the fault that led to it must not get lost behind it.
            fault = f"{alarm} {fault}".strip()
            raise SafetyError(fault) from alarm
        finally:
            run.afterwards.close()
            for text in hand_back(rig):
                run.warn(text)
            if fault:
                log(fault)

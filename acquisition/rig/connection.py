"""Connect to a rig's instruments, and leave them safe."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TextIO

from ...instruments import InstrumentError, Link, SafetyError
from ...instruments.clock import Clock, SystemClock
from ...instruments.drivers import Role, find_driver
from ...instruments.links.wires import Wire, open_wire
from ...instruments.protocols import (
    Described,
    ReadBack,
    Receiver,
    Source,
    Sweeper,
    Tracked,
    Tunable,
)
from ...instruments.receivers.abilities import Borrowed
from ...instruments.settings import InstrumentSettings
from ...learning import InputError
from .abilities import unconfirmed_stop
from .file import read_rig_file
from .mount import Mount
from .punctuality import Punctuality
from .settings import RigSettings, Sync
from .sole_use import notebook_of, sole_use

ROLES: tuple[Role, ...] = ("platform", "source", "receiver")
"""In this order, so that a hazard left by another program ends before anything else can fail."""


class Rig:
    """Connected instruments. Get one from `open_rig`, and hand it to `capture` and the like."""

    def __init__(self, settings: RigSettings, links: dict[Role, Link], clock: Clock) -> None:
        self.settings = settings
        self.clock = clock
        self.links = links
        self.read_back: dict[str, ReadBack] = {}
        self.warnings: list[str] = []
        """Found on connecting, and passed on by the next run."""
        self.source_may_be_on = False
        self.sweep_starts_s: deque[float] = deque(maxlen=50)
        """How long the last sweeps took to start."""
        self.punctuality = Punctuality()
        self.mount = Mount(self._driver("platform"), settings.platform, clock)
        self._set_up_platform()
        self.source: Source | None = self._driver("source") if settings.source else None
        set_up_source(self)
        self.receiver: Receiver = self._driver("receiver")
        self.sweeper = self.receiver if isinstance(self.receiver, Sweeper) else None
        self.tunable = self.receiver if isinstance(self.receiver, Tunable) else None
        if settings.receiver.power_dbm is not None and isinstance(self.receiver, Source):
            self.source = self.receiver  # A VNA.
        try:
            set_up_receiver(self)
        finally:
            self.warnings += hand_back(self)
        self.sync = self._choose_sync()

    @property
    def identities(self) -> dict[str, str]:
        """What each instrument calls itself."""
        parts = {"receiver": self.receiver, "platform": self.mount.driver, "source": self.source}
        if self.source is self.receiver:
            del parts["source"]
        return {role: part.identity for role, part in parts.items() if part is not None}

    @property
    def simulated(self) -> bool:
        """The rig file says so, or an instrument does."""
        return self.settings.simulated or "SIMULATED" in "".join(self.identities.values())

    def adopt(self, settings: RigSettings) -> None:
        """Go on under a new calibration of the same instruments."""
        self.settings = settings
        self.mount.settings = settings.platform

    def reconnect(self) -> None:
        for link in self.links.values():
            if not link.resets_device:
                link.close()
        self.read_back["platform"] = self.mount.driver.set_up()
        set_up_source(self)
        set_up_receiver(self)

    def switch_source(self, on: bool) -> None:
        if self.source is not None:
            self.source_may_be_on = True
            self.source.switch(on)
            self.source_may_be_on = on

    def make_safe(self) -> None:
        """Stop the motor and switch off the source. Neither is skipped if the other fails."""
        steps = (self._stop_platform, self._silence_source)
        alarms = [alarm for step in steps if (alarm := _alarm_of(step))]
        if alarms:
            raise SafetyError(" ".join(alarms))

    def _stop_platform(self) -> str:
        try:
            if self.mount.may_be_moving:
                self.mount.halt()
        except SafetyError as error:
            return str(error)
        except Exception as error:  # A plugged-in driver may raise anything.
            return f"THE PLATFORM MAY STILL BE TURNING ({error}). Switch off its power."
        return unconfirmed_stop(self.mount)

    def _silence_source(self) -> str:
        failure: Exception | None = None
        for _ in range(3):
            try:
                if self.source_may_be_on:
                    self.switch_source(False)
                return ""
            except Exception as error:
                failure = error
                self.links.get("source", self.links["receiver"]).close()
                self.clock.sleep(0.2)
        return f"THE SOURCE MAY STILL BE ON: switch off its output by hand. {failure}"

    def _driver(self, role: Role) -> Any:
        settings = getattr(self.settings, role)
        if (driver := find_driver(role, settings.driver)) is None:
            raise InputError(f"There is no {role} driver {settings.driver!r}. Check the rig file.")
        return driver(self.links[role], settings)

    def _set_up_platform(self) -> None:
        if self.mount.driver.is_moving():
            self.mount.halt()
            self.warnings.append("The platform was found turning, and has been stopped.")
        self.read_back["platform"] = self.mount.driver.set_up()

    def _choose_sync(self) -> Sync:
        able: list[Sync] = ["step"]
        if self.sweeper is not None and not isinstance(self.mount.driver, Described):
            able.append("timestamps")
            wired = self.settings.receiver.index_trigger
            if wired and self.sweeper.can_trigger and self.mount.endless:
                able.append("index")
        wanted = self.settings.scan.sync
        if wanted == "auto":
            # A rotator reports its position too late and too coarsely to be read on the move.
            prompt = self.mount.spinner or isinstance(self.mount.driver, Tracked)
            return able[-1] if prompt else "step"
        if wanted not in able:
            raise InputError(
                f'These instruments cannot do sync = "{wanted}". In the rig file, choose '
                f"{' or '.join(able)}, or auto."
            )
        return wanted


def set_up_source(rig: Rig) -> None:
    if rig.settings.source is not None and rig.source is not None:
        rig.read_back["source"] = rig.source.set_up(rig.settings.frequency_hz)


def set_up_receiver(rig: Rig) -> None:
    rig.read_back["receiver"] = rig.receiver.set_up(rig.settings.tuned_hz)


def hand_back(rig: Rig) -> list[str]:
    """Leave a borrowed receiver as it was found. Returns what the user must know of that."""
    link = rig.links["receiver"]
    if not isinstance(receiver := rig.receiver, Borrowed):
        return []
    for _ in range(2):  # After a dropped link, the second try connects anew.
        with suppress(InstrumentError):
            receiver.hand_back()
            break
    else:
        link.notices.append(f"{link.name} could not be set back as it was. Recall your own state.")
    notices, link.notices = link.notices, []
    return notices


def _alarm_of(step: Callable[[], str]) -> str:
    """Run a clean-up step to its end, however often Ctrl-C is pressed meanwhile."""
    while True:
        try:
            return step()
        except KeyboardInterrupt:
            continue


@contextmanager
def open_rig(
    rig: RigSettings | str | PathLike[str], *, trace: str | PathLike[str] | None = None
) -> Iterator[Rig]:
    """Connect to the instruments of a rig file. `trace` names a file for the bytes on the wire."""
    settings = rig if isinstance(rig, RigSettings) else read_rig_file(rig)
    parts: dict[Role, InstrumentSettings | None] = {role: getattr(settings, role) for role in ROLES}
    with ExitStack() as stack:
        stack.enter_context(sole_use(part.address for part in parts.values() if part))

        def connect(role: Role) -> Wire:
            part = getattr(settings, role)
            return open_wire(part.address, part.baud, part.visa_library, part.rtscts)

        notebook = notebook_of(settings.platform.address)
        yield stack.enter_context(rig_on_wires(settings, connect, SystemClock(), trace, notebook))


@contextmanager
def rig_on_wires(
    settings: RigSettings,
    connect: Callable[[Role], Wire],
    clock: Clock,
    trace: str | PathLike[str] | None = None,
    notebook: Path | None = None,
) -> Iterator[Rig]:
    """A rig on any wires and any clock. The platform's driver may keep a note in `notebook`."""
    with ExitStack() as stack:
        log = None if trace is None else stack.enter_context(_trace_file(Path(trace)))
        links: dict[Role, Link] = {}
        for role in ROLES:
            if part := getattr(settings, role):
                name = f"The {role} at {part.address}"
                links[role] = Link(name, partial(connect, role), clock, log)
                stack.callback(links[role].close)
        links["platform"].notebook = notebook
        yield Rig(settings, links, clock)


def _trace_file(path: Path) -> TextIO:
    try:
        return path.open("a", encoding="utf-8", buffering=1)
    except OSError as error:
        raise InputError(
            f"The trace cannot be written to {path} ({error.strerror}). Choose another file."
        ) from error

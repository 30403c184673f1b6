"""Try one exchange with a text or GRBL platform, and show what was said. No receiver is needed."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ..instruments import InstrumentError, Link, SafetyError
from ..instruments.clock import Clock, SystemClock
from ..instruments.drivers import Role, find_driver
from ..instruments.links.wires import Wire, open_wire
from ..instruments.platforms.count import doubt_note
from ..instruments.platforms.text.commands import unescaped
from ..instruments.protocols import Homer, ReadBack
from ..learning import InputError
from . import steering
from .checks import check_stop
from .events import Flag, Stopped, Watch
from .rig.abilities import has_home_switch, reads_position, shortcomings
from .rig.connection import Rig
from .rig.mount import Mount
from .rig.run import running
from .rig.settings import RigSettings
from .rig.sole_use import notebook_of, sole_use

EXCHANGES = ("connect", "position", "move", "stop", "home", "send")

_MOVE_DEG = 10.0
_START_S = 2.5
_LONGEST_TEXT = 200
_FIRST_LINES, _LAST_LINES = 60, 20
_ANY_BYTE = bytes(range(256))


@dataclass(frozen=True)
class Tried:
    lines: tuple[str, ...]
    """Each starts with > if it was sent, and < if it came."""
    said: str
    worked: bool = True
    alarm: bool = False
    """The platform may still be turning."""


def try_exchange(
    settings: RigSettings,
    what: str,
    text: str = "",
    *,
    watch: Watch | None = None,
    stop: Flag | None = None,
) -> Tried:
    """Connect to the platform alone, try one of EXCHANGES, stop, and hang up."""
    part = settings.platform
    with sole_use([part.address]):
        wire = partial(open_wire, part.address, part.baud, part.visa_library, part.rtscts)
        notebook = notebook_of(part.address)
        return try_on_wire(settings, wire, SystemClock(), notebook, what, text, watch, stop)


def try_on_wire(
    settings: RigSettings,
    connect: Callable[[], Wire],
    clock: Clock,
    notebook: Path | None,
    what: str,
    text: str = "",
    watch: Watch | None = None,
    stop: Flag | None = None,
) -> Tried:
    _check_request(settings, what, text)
    log = _Log()
    with closing(Link(f"The platform at {settings.platform.address}", connect, clock)) as link:
        link.notebook, link.overhear = notebook, log.add
        try:
            if what == "send":
                said = _send(settings, link, text, stop)
            else:
                said = _try(_PlatformAlone(settings, link), what, watch=watch, stop=stop)
        except InstrumentError as error:
            return Tried(log.lines(), str(error), False, isinstance(error, SafetyError))
    return Tried(log.lines(), said)


def _check_request(settings: RigSettings, what: str, text: str) -> None:
    if not settings.platform.talks_text:
        raise InputError('The console is for a platform with driver = "text" or "grbl".')
    if what not in EXCHANGES:
        raise InputError(f"Try one of {', '.join(EXCHANGES)}, not {what!r}.")
    if what != "send" and text:
        raise InputError(f"Only send takes a text. '{what}' uses the commands in the rig file.")
    if what == "send" and not (0 < len(text) <= _LONGEST_TEXT and text.isascii()):
        raise InputError(
            f"Give the text to send, of at most {_LONGEST_TEXT} plain characters. Write \\n for "
            "LF, \\r for CR, and \\x85 for any other byte."
        )


def _try(rig: Rig, what: str, **run: Any) -> str:
    mount, driver = rig.mount, rig.mount.driver
    if what == "connect":
        return f"Connected to {driver.identity}."
    if what == "position":
        if not reads_position(mount):
            raise InstrumentError("There is no position under [platform.commands].")
        unknown = isinstance(driver, Homer) and not driver.knows_zero()
        return f"It reads {mount.angle_deg():.2f}°." + " Its zero is not known yet." * unknown
    if what == "move":
        by_deg = _MOVE_DEG if mount.angle_deg() + _MOVE_DEG <= mount.travel_deg[1] else -_MOVE_DEG
        steering.jog(rig, by_deg, **run)
        sense = "clockwise" if by_deg > 0 else "anticlockwise"
        return f"The move has ended. The horn must have turned {_MOVE_DEG:g}° {sense}."
    if what == "home":
        if not (isinstance(driver, Homer) and has_home_switch(mount)):
            raise InstrumentError("This platform has no home command, or no home switch.")
        steering.home(rig, **run)
        return "It found its home mark."
    with running(rig, **run) as frame:
        check = check_stop(frame)
    if not check.passed:
        raise InstrumentError(f"Stop: {check.found}. {check.advice}")
    return f"Stop: {check.found}."


def _send(settings: RigSettings, link: Link, text: str, stop: Flag | None) -> str:
    """It needs no working description, so that a user can find out what to write in one."""
    platform = settings.platform
    data = unescaped(text).encode("latin-1")
    if platform.driver == "grbl" and len(data) > 1 and not data.endswith((b"\n", b"\r")):
        data += b"\n"
    _listen(link, platform.text_commands.start_s or _START_S, stop)
    doubt_note(link)
    with _stopped_afterwards(settings, link):
        link.write(data)
        answered = _listen(link, platform.timeout_s, stop)
    silence = "No reply came. Check the line end (\\n or \\r) and the baud rate."
    return f"{'A reply came.' if answered else silence} The platform reads back as still."


def _listen(link: Link, seconds: float, stop: Flag | None) -> bool:
    """Whether anything came."""
    came, until_s = False, link.clock.now_s() + seconds
    while link.clock.now_s() < until_s:
        if stop is not None and stop.is_set():
            raise Stopped("Stopped.")
        came |= bool(link.read_until(_ANY_BYTE, 0.05))
    return came


@contextmanager
def _stopped_afterwards(settings: RigSettings, link: Link) -> Iterator[None]:
    """Any text may have started the motor."""
    driver = find_driver("platform", settings.platform.driver)
    assert driver is not None
    mount, still = Mount(driver(link, settings.platform), settings.platform, link.clock), False
    try:
        yield
    finally:
        link.overhear("", b"")
        mount.brake()
        with suppress(InstrumentError):
            if mount.driver.is_moving():
                mount.halt()
            still = not any(shortcomings(mount))
        if not still:
            raise SafetyError("THE STOP IS NOT CONFIRMED. Look whether the platform stands still.")


class _NoReceiver:
    identity = ""

    def set_up(self, frequency_hz: float) -> ReadBack:
        return {}


class _PlatformAlone(Rig):
    """With it, a move here has all the safeguards of a move in a scan."""

    def __init__(self, settings: RigSettings, link: Link) -> None:
        scan = settings.scan.model_copy(update={"sync": "step"})
        unused = Link("No receiver", partial(open_wire, "", 0), link.clock)
        alone = settings.model_copy(update={"source": None, "scan": scan})
        super().__init__(alone, {"platform": link, "receiver": unused}, link.clock)

    def _driver(self, role: Role) -> Any:
        return super()._driver(role) if role == "platform" else _NoReceiver()


class _Log:
    def __init__(self) -> None:
        self._pieces: list[tuple[str, bytes]] = []

    def add(self, direction: str, data: bytes) -> None:
        """What comes in is joined into lines, so that CR LF stays with its line."""
        if (direction, data) == ("<", b"\n"):
            for index in range(len(self._pieces))[:-4:-1]:  # A command may have come between.
                way, begun = self._pieces[index]
                if way == "<" and begun.endswith(b"\r"):
                    self._pieces[index] = way, begun + data
                    return
        way, begun = self._pieces[-1] if self._pieces else ("", b"")
        ended = begun.endswith((b"\r", b"\n", b"\0"))
        if direction == way == "<" and not ended and len(begun) < _LONGEST_TEXT:
            self._pieces[-1] = way, begun + data
        else:
            self._pieces.append((direction, data))

    def lines(self) -> tuple[str, ...]:
        lines = [
            f"{way} {data.decode('latin-1').encode('unicode_escape').decode()}"
            if way
            else "Then, to stop it:"
            for way, data in self._pieces
        ]
        if (hidden := len(lines) - _FIRST_LINES - _LAST_LINES) > 1:
            lines[_FIRST_LINES:-_LAST_LINES] = [f"({hidden} more lines)"]
        return tuple(lines)

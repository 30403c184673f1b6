"""What all SCPI instruments share: settings, the error queue, status, and waiting for work."""

import inspect
from collections import deque
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from .device import Caller, World
from .scpi_syntax import Command, Kind, Number, ScpiError, parse, pattern

_QUEUE_LENGTH = 30
_LONGEST_MESSAGE = 1 << 16
MASK = Number(0, 65535, rounded=round)


class Later(NamedTuple):
    """A result that holds up its connection until `ready`."""

    ready: Callable[[], bool]
    result: Callable[[], Any]


class Cut(bytes):
    """A reply that breaks off. Nothing follows it, not even the line feed."""


class Step(NamedTuple):
    """A command, tied to what carries it out."""

    text: str
    action: Callable[..., Any]
    parameters: tuple[Any, ...]


class Instrument:
    """A subclass declares its commands with `on` and `setting`."""

    identity: str
    signs_numbers = False  # Keysight writes "+0", R&S "0"
    clips = False  # whether a value out of range is set to the limit, or leaves the setting alone
    one_parser = False  # whether a connection that waits holds up the others, even once closed

    def __init__(self, world: World) -> None:
        self.world = world
        self.values: dict[str, Any] = {"event_mask": 0, "service_mask": 0}
        self.busy = False
        self.steps = lru_cache(maxsize=256)(self._steps)
        self._presets: dict[str, Any] = {}
        self._actions: dict[str, Callable[..., Any]] = {}
        self._lookup = lru_cache(maxsize=256)(self._find)
        self._errors: deque[str] = deque()
        self._events = 0
        self._flag_completion = False
        self._waiting: list[Session] = []
        self.on("*IDN?", lambda: self.identity)
        self.on("*RST", self.reset)
        self.on("*CLS", self.clear_status)
        self.on("*TST?", lambda: 0)
        self.on("*OPC", self._operation_complete)
        self.on("*OPC?", lambda: self.when_idle(lambda: "1"))
        self.on("*WAI", lambda: self.when_idle(lambda: None))
        self.on("*ESR?", self._read_events)
        self.on("*STB?", self._status_byte)
        self.setting("*ESE", "event_mask", MASK)
        self.setting("*SRE", "service_mask", MASK)
        self.on(":SYSTem:ERRor[:NEXT]?", self._next_error)
        self.on(":SYSTem:VERSion?", lambda: "1999.0")

    def answer(self, caller: Caller) -> Callable[[bytes], None]:
        return Session(self, caller).receive

    def on(self, notation: str, action: Callable[..., Any]) -> None:
        """`action` gets the command's parameters as text. What it returns is the reply."""
        self._actions[notation] = action

    def setting(
        self,
        notation: str,
        name: str,
        kind: Kind,
        preset: Any = None,
        then: Callable[[], None] | None = None,
    ) -> None:
        """Declare a command and its query. Without a preset, *RST leaves the value alone."""

        def change(text: str) -> None:
            self.values[name] = self.read(kind, text)
            if then:
                then()

        def query(limit: str | None = None) -> Any:
            if limit is None:
                return self.values[name]
            if not isinstance(kind, Number) or not limit.isalpha():
                raise ScpiError(-108)
            return kind.rounded(kind.read(limit))

        if preset is not None:
            self.values[name] = self._presets[name] = preset
        self.on(notation, change)
        self.on(notation + "?", query)

    def read(self, kind: Kind, text: str) -> Any:
        if not isinstance(kind, Number):
            return kind.read(text)
        value = kind.read(text)
        if not kind.low <= value <= kind.high:
            if not self.clips:
                raise ScpiError(-222)
            self.complain(ScpiError(-222), "value clipped to its limit")
        return kind.rounded(min(max(value, kind.low), kind.high))

    def reset(self) -> None:
        self.values.update(self._presets)
        self._flag_completion = False

    def clear_status(self) -> None:
        self._errors.clear()
        self._events = 0
        self._flag_completion = False

    def questionable(self) -> bool:
        return False

    def complain(self, error: ScpiError, detail: str) -> None:
        self._events |= {1: 32, 2: 16, 3: 8}[-error.code // 100]
        if len(self._errors) == _QUEUE_LENGTH:
            self._errors.pop()
            error, detail = ScpiError(-350), ""
        text = f"{error};{detail[:200]}".rstrip(";").replace('"', '""')
        self._errors.append(f'{error.code},"{text}"')

    def when_idle(self, result: Callable[[], Any]) -> Later:
        return Later(lambda: not self.busy, result)

    def hold(self, session: "Session") -> None:
        kept = [each for each in self._waiting if self.one_parser or not each.caller.closed]
        self._waiting = [each for each in kept if each is not session] + [session]

    def blocks(self, session: "Session") -> bool:
        others = (each for each in self._waiting if each is not session)
        return self.one_parser and any(each.waiting for each in others)

    def device_clear(self) -> None:
        """Drop every command that waits, and all behind it."""
        waiting, self._waiting = self._waiting, []
        for session in waiting:
            session.clear()

    def wake(self) -> None:
        """Call after a change that a connection may be waiting for."""
        if self._flag_completion and not self.busy:
            self._flag_completion = False
            self._events |= 1
        waiting, self._waiting = self._waiting, []
        for session in waiting:
            self.world.timeline.at(self.world.timeline.now_s, session.resume)

    def encode(self, value: bytes | str | float) -> bytes:
        if isinstance(value, bytes):
            return value
        if isinstance(value, bool):
            value = str(int(value))
        elif isinstance(value, int):
            value = f"{value:+d}" if self.signs_numbers else str(value)
        elif isinstance(value, float):
            value = f"{value:+.11E}" if self.signs_numbers else f"{value:.12G}"
        return value.encode("ascii", "replace")

    def _steps(self, message: bytes) -> list[Step]:
        return [self._bind(command) for command in parse(message.decode("latin-1"))]

    def _bind(self, command: Command) -> Step:
        found = self._lookup(command.header)
        if found is None:
            return Step(command.text, _fail, (-113 if command.header else -102,))
        action, fewest, most = found
        if not fewest <= len(command.parameters) <= most:
            return Step(command.text, _fail, (-109 if len(command.parameters) < fewest else -108,))
        return Step(command.text, action, command.parameters)

    def _find(self, header: str) -> tuple[Callable[..., Any], int, int] | None:
        for notation, action in self._actions.items():
            if pattern(notation).fullmatch(header):
                parameters = inspect.signature(action).parameters.values()
                needed = sum(each.default is each.empty for each in parameters)
                return action, needed, len(parameters)
        return None

    def _operation_complete(self) -> None:
        self._flag_completion = True
        self.wake()

    def _read_events(self) -> int:
        events, self._events = self._events, 0
        return events

    def _status_byte(self) -> int:
        masked = bool(self._events & self.values["event_mask"])
        status = 4 * bool(self._errors) + 8 * self.questionable() + 32 * masked
        return status + 64 * bool(status & self.values["service_mask"])

    def _next_error(self) -> bytes | str:
        if self.world.faults.strikes("instrument_notice"):
            return '+64,"Align Now All required"'
        return self._errors.popleft() if self._errors else self.encode(0) + b',"No error"'


def _fail(code: int) -> None:
    raise ScpiError(code)


class Session:
    """One connection. Commands run in order, so one that waits holds up all that follow it."""

    def __init__(self, instrument: Instrument, caller: Caller) -> None:
        self.caller = caller
        self._instrument = instrument
        self._input = b""
        self._steps: deque[Step] = deque()  # the rest of the current message
        self._replies: list[bytes] = []
        self._later: Later | None = None

    @property
    def waiting(self) -> bool:
        return self._later is not None and not self._later.ready()

    def clear(self) -> None:
        self._input, self._later, self._replies = b"", None, []
        self._steps.clear()

    def receive(self, data: bytes) -> None:
        self._input += data
        if self._later is None:
            self.resume()
        if len(self._input) > _LONGEST_MESSAGE:
            self._input = b""
            self._instrument.complain(ScpiError(-363), "")

    def resume(self) -> None:
        while not self.caller.closed:
            if self._later is not None:
                if not self._later.ready():
                    self._instrument.hold(self)
                    return
                later, self._later = self._later, None
                self._run(Step("", later.result, ()))
            elif self._steps:
                if self._instrument.blocks(self):
                    self._instrument.hold(self)
                    return
                self._run(self._steps.popleft())
            elif self._replies:
                self._send_replies()
            elif b"\n" in self._input:
                message, _, self._input = self._input.partition(b"\n")
                self._steps.extend(self._instrument.steps(message))
            else:
                return

    def _run(self, step: Step) -> None:
        try:
            result = step.action(*step.parameters)
        except ScpiError as error:
            self._instrument.complain(error, step.text)
            if error.code > -200:  # the parser has lost its place, and gives up on the message
                self._steps.clear()
            return
        if isinstance(result, Later):
            self._later = result
        elif result is not None:
            self._replies.append(self._instrument.encode(result))

    def _send_replies(self) -> None:
        """The queries of one message share one reply."""
        replies, self._replies = self._replies, []
        for count, reply in enumerate(replies, 1):
            if isinstance(reply, Cut):
                self.caller.reply(b";".join(replies[:count]))
                return
        self.caller.reply(b";".join(replies) + b"\n")

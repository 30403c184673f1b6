"""Carry out the exchanges of a text protocol."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from ...errors import InstrumentError
from ...links.lines import Lines
from ...links.link import Link
from ...settings import PlatformSettings
from .commands import Exchange, filled, matches, number_in, unescaped

_START_S = 3.0


class Talk:
    def __init__(
        self, link: Link, settings: PlatformSettings, on_restart: Callable[[], None]
    ) -> None:
        self.commands = commands = settings.text_commands
        self.banner = ""
        self.said_done = False
        """The line that announces an arrival has come since this was last cleared."""
        self._link = link
        self._timeout_s = settings.timeout_s
        self._axis = settings.axis or settings.text_preset.axis
        self._on_restart = on_restart
        self._sent = self._last = ""
        self._sent_s = -math.inf
        self._streamed: re.Match[str] | None = None
        start_s = commands.start_s or (_START_S if commands.banner else 0.0)
        link.resets_device |= bool(commands.start_s)
        ends = unescaped(commands.reply_end or "").encode("latin-1")
        self.lines = Lines(link, self._hear, start_s, self._is_banner, ends)
        # On GPIB a read with nothing to say is an error, so listen only if there is a reason.
        listens = any(not step.send for steps in commands.exchanges().values() for step in steps)
        self._speaks_unasked = listens or "GPIB" not in settings.address.upper()

    def order(self, steps: Sequence[Exchange] | None, **values: Any) -> None:
        for step in steps or ():
            self.send(step, **values)
            if step.send:
                self.said_done = False  # Whatever was said before, it was not about this.
            if step.expect and isinstance(reply := self._reply(step, step.otherwise), str):
                raise self._refusal(f"{reply!r}, not {step.expect!r}")
            if step.send and step.expect and self._says_done(self._last):
                self.said_done = False  # A line is the reply or the arrival, and never both.

    def urge(self, steps: Sequence[Exchange]) -> None:
        """The same for a stop, whose first bytes go out whatever is waiting to be read."""
        self._write(steps[0], {})
        if steps[0].expect:
            self._reply(steps[0], steps[0].otherwise)
        self.order(steps[1:])

    def agrees(self, question: Exchange) -> bool:
        self.send(question)
        return not isinstance(self._reply(question, question.otherwise or "..."), str)

    def text(self, question: Exchange) -> str:
        self.send(question)
        return self._match(question).string

    def number(self, question: Exchange) -> float:
        self._streamed = None
        self.send(question)
        found = (None if question.send else self._streamed) or self._match(question)
        if not math.isfinite(value := number_in(found)):
            raise self._link.garbled(found.string)
        return value

    def send(self, step: Exchange, **values: Any) -> None:
        self.lines.await_start()
        if step.send:
            self._link.clock.sleep(
                self._sent_s + (self.commands.pause_s or 0.0) - self._link.clock.now_s()
            )
        if self._speaks_unasked:
            self.lines.catch_up()
        if step.send:
            self._write(step, values)

    def _write(self, step: Exchange, values: dict[str, Any]) -> None:
        data = filled(step.send, values | {"axis": self._axis})
        if (end := self.commands.send_end) is not None and data.endswith((b"\r", b"\n")):
            data = data.rstrip(b"\r\n") + unescaped(end).encode("latin-1")
        self._sent = data.decode("latin-1").strip("\0 \t\r\n")
        self._link.write(data)
        self._sent_s = self._link.clock.now_s()

    def _match(self, step: Exchange) -> re.Match[str]:
        return self.lines.reply(lambda line: matches(step.expect, line), self._timeout_s)

    def _reply(self, step: Exchange, no: str) -> re.Match[str] | str:
        """The match, or the line that says no."""

        def understand(line: str) -> re.Match[str] | str | None:
            refuses = line != self._sent and matches(no, line)
            return matches(step.expect, line) or (line if refuses else None)

        return self.lines.reply(understand, self._timeout_s)

    def _is_banner(self, line: str) -> bool:
        # A restart may cut a line short, or put noise before the banner.
        banner = "|".join(f"...{part}" for part in (self.commands.banner or "").split("|") if part)
        return matches(banner, line) is not None

    def _says_done(self, line: str) -> bool:
        arrived = self.commands.arrived
        return bool(arrived and not arrived.send and matches(arrived.expect, line))

    def _hear(self, line: str) -> None:
        commands = self.commands
        if self._is_banner(line):
            self.banner = line
            self._on_restart()
        elif matches(commands.error, line):
            raise self._refusal(repr(line[:60]))
        self._last = line
        self.said_done |= self._says_done(line)
        if commands.position and not commands.position.send:
            self._streamed = matches(commands.position.expect, line) or self._streamed

    def _refusal(self, reply: str) -> InstrumentError:
        return InstrumentError(
            f"{self._link.name} answered {self._sent!r} with {reply}. Look that up in its manual, "
            "and check its limits, and axis and travel_deg in the rig file."
        )

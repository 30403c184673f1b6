"""A SCPI conversation in which no reply can pass for the answer to a later question."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InstrumentError, PassingError
from ..protocols import ReadBack
from .link import Link

SLOW_COMMAND_S = 15.0
"""A reset or a change of mode takes an analyser some seconds."""

_STALE_LINES = 2000
_LONGEST_QUEUE = 200
_NO_SUCH_SETTING = (-100, -110, -113, -241)
"""An undefined header, in the words of several makers; and hardware missing."""
_SYNONYMS = {"OFF": "0", "ON": "1", "FIX": "CW"}


class Scpi:
    """It holds each setting that was read back, so that `changes` can find one that moved."""

    def __init__(self, link: Link, timeout_s: float) -> None:
        self.link = link
        self.timeout_s = timeout_s
        self.identity = ""
        self._reply_due = False
        self._held: dict[str, str] = {}
        self._changes: list[str] = []
        self._knows: dict[str, bool] = {}

    def identify(self) -> str:
        """Ask who is there, skipping whatever was still on its way from before a fault."""
        try:
            return self._identify()
        except PassingError as error:
            if not isinstance(error.__cause__, TimeoutError):
                raise
            # On VISA this is a Device Clear, which frees an instrument stuck behind *OPC?.
            self.link.discard_input()
            if self.identity:  # A run tries again by itself. A first connection does not.
                raise
            return self._identify()

    def begin_set_up(self) -> str:
        """Identify, and note what has changed before the set-up wipes out the evidence."""
        identity = self.identify()
        self.release(*self._held)
        return identity

    def release(self, *headers: str) -> None:
        """Stop holding settings that are about to be set anew, after a last look at them."""
        for header in headers:
            if header in self._held:
                self._note_change(header)
                del self._held[header]

    def changes(self) -> list[str]:
        """The settings that someone else changed since the last call, each in a few words."""
        for header in list(self._held):
            self._note_change(header)
        self._pass_on(self._errors(self.ask("SYST:ERR?")))
        changes, self._changes = self._changes, []
        return changes

    def send(self, message: str) -> None:
        """Send a message that holds a query. Collect its answer with `receive`."""
        if self._reply_due:
            # Only a new connection is sure to be rid of an answer that was never collected.
            self.link.close()
            self.identify()
        self._reply_due = True
        self.link.write(message.encode("ascii") + b"\n")

    def receive(self, extra_s: float = 0.0) -> str:
        reply = self.link.read_line(self.timeout_s + extra_s)
        self._reply_due = False
        return reply

    def await_done(self, extra_s: float) -> None:
        """Collect the answer to *OPC?, unless that has been done."""
        if self._reply_due and (reply := self.receive(extra_s)).lstrip("+") != "1":
            raise self.link.garbled(reply)

    def ask(self, query: str) -> str:
        self.send(query)
        return self.receive()

    def ask_if_known(self, query: str) -> str | None:
        """None if this model has no such query. It shows that by silence, and then an error."""
        if query in self._knows:
            return self.ask(query) if self._knows[query] else None
        self.send(query)
        try:
            reply = self.receive()
        except PassingError as error:
            if not isinstance(error.__cause__, TimeoutError):
                raise
            self.link.write(b"SYST:ERR?\n")
            entry = self.link.read_line(self.timeout_s)
            if _code(entry) not in _NO_SUCH_SETTING:
                raise
            reply, self._reply_due = None, False
            self._errors(entry)
        self._knows[query] = reply is not None
        return reply

    def ask_number(self, query: str) -> float:
        return self.number(self.ask(query))

    def ask_floats(self, query: str, count: int) -> NDArray[np.float64]:
        """A binary block of little-endian 32-bit floats."""
        self.send(query)
        start = self.link.read(2, self.timeout_s)
        if not (start.startswith(b"#") and start[1:].isdigit() and start != b"#0"):
            raise self.link.garbled(start)
        length = self.link.read(int(start[1:]), self.timeout_s)
        if not length.isdigit() or int(length) != 4 * count:
            raise self.link.garbled(start + length)
        data = self.link.read(4 * count, self.timeout_s)
        if rest := self.receive():
            raise self.link.garbled(rest)
        return without_sentinels(np.frombuffer(data, "<f4"))

    def command(self, *commands: str, extra_s: float = 0.0, optional: bool = False) -> bool:
        """Send commands that may be sent twice, and raise if the instrument rejects any.

        With `optional`, a model that has no such command gives False instead.
        """
        message = ";".join(text if text[0] in "*:" else f":{text}" for text in commands)
        message = message.removeprefix(":")
        for text in commands:
            self._held.pop(text.partition(" ")[0], None)
        if not (earlier := self._errors_after(message, extra_s)):
            return True
        # They may have been in the queue already. Now it is empty, so a second try tells.
        errors = self._errors_after(message, extra_s)
        self._pass_on(entry for entry in earlier if entry not in errors)
        if errors and not (optional and _code(errors[0]) in _NO_SUCH_SETTING):
            raise InstrumentError(
                f"{self.link.name} refused '{message}' with {errors[0]}. "
                "Check the driver and the values in the rig file against its manual."
            )
        return not errors

    def neutralise(self, settings: Mapping[str, str]) -> ReadBack:
        """Undo what the last user may have left. A setting that this model lacks is skipped."""
        return {
            header: self.confirm_word(header, neutral)
            for header, neutral in settings.items()
            if self.command(f"{header} {neutral}", optional=True)
        }

    def apply_setup(self, setup: Iterable[str], frequency_hz: float) -> list[str]:
        """Send the rig file's own commands. Returns them as they were sent."""
        commands = [text.replace("{frequency_hz}", f"{frequency_hz:.0f}") for text in setup]
        for text in commands:
            if "?" in text:
                raise InstrumentError(
                    f"The setup command '{text}' is a query. Remove it from the rig file."
                )
            self.command(text, extra_s=SLOW_COMMAND_S)
        return commands

    def hold(self, header: str) -> str:
        """Read a setting back, whatever it is."""
        self._held[header] = self.ask(f"{header}?")
        return _plain(self._held[header])

    def confirm(self, header: str, wanted: float, within: float) -> float:
        """Read a number back, and raise unless it is near what was set."""
        found = self.number(self.hold(header))
        if not math.isclose(found, wanted, abs_tol=within):
            raise self._not_taken(header, f"{wanted:.12g}", f"{found:.12g}")
        return found

    def confirm_word(self, header: str, wanted: str) -> str:
        """The same for a keyword, which comes back in its short form."""
        found = self.hold(header)
        short, long = sorted((_SYNONYMS.get(word, word) for word in (found, wanted)), key=len)
        if not (short == long or (short[:1].isalpha() and long.startswith(short))):
            raise self._not_taken(header, wanted, found)
        return found

    def _identify(self) -> str:
        self._reply_due = True
        self.link.write(b"*IDN?\n")
        for _ in range(_STALE_LINES):
            reply = self.link.read_line(self.timeout_s)
            if reply.endswith(self.identity):
                self.identity = self.identity or reply
                self._reply_due = False
                return self.identity
        raise self.link.garbled("no identity")

    def _note_change(self, header: str) -> None:
        before = _plain(self._held[header])
        if (now := self.hold(header)) != before:
            self._changes.append(f"{header} went from {before} to {now}")

    def _errors_after(self, message: str, extra_s: float) -> list[str]:
        # One write, since a query after a write waits 44 ms for TCP. Two lines, since an
        # instrument may drop the rest of a line after a bad command.
        self.send(f"{message}\nSYST:ERR?")
        return self._errors(self.receive(extra_s))

    def _errors(self, entry: str) -> list[str]:
        """Empty the error queue, given its first entry. A positive code is only a notice."""
        errors, code = [], None
        for _ in range(_LONGEST_QUEUE):
            if (code := _code(entry)) is None:
                break
            if code == 0:
                return errors
            if code > 0:
                self._pass_on([entry])
            else:
                errors.append(entry)
            entry = self.ask("SYST:ERR?")
        if errors and code is not None:  # Some meters repeat their last error for ever.
            return errors
        raise self.link.garbled(entry)

    def _pass_on(self, entries: Iterable[str]) -> None:
        self.link.notices.extend(f"{self.link.name} reports {entry[:200]}." for entry in entries)

    def number(self, reply: str) -> float:
        try:
            return float(_SYNONYMS.get(reply, reply))
        except ValueError:
            raise self.link.garbled(reply) from None

    def _not_taken(self, header: str, wanted: str, found: str) -> InstrumentError:
        return InstrumentError(
            f"{self.link.name} was set to {header} {wanted} but reads back {found}. "
            "Preset the instrument, or change the rig file to what this model can do."
        )


def _code(entry: str) -> int | None:
    code, comma, _ = entry.partition(",")
    return int(code) if comma and code.removeprefix("+").removeprefix("-").isdigit() else None


def _plain(reply: str) -> str:
    """One spelling for each value: +0.000E+00 is 0."""
    try:
        return f"{float(reply) + 0.0:.12g}"
    except ValueError:
        return reply.strip("\"'").upper().replace(",+", ",").replace(", ", ",")


def without_sentinels(values: ArrayLike) -> NDArray[np.float64]:
    """SCPI sends 9.91E37 for not-a-number and ±9.9E37 for infinity. None of them is a level."""
    with np.errstate(invalid="ignore"):
        numbers = np.array(values, dtype=float)
    numbers[~(np.abs(numbers) < 9e37)] = np.nan
    return numbers


def milliwatts(level_dbm: NDArray[np.float64]) -> NDArray[np.float64]:
    """A level that no receiver survives is a garbled number, not a reading."""
    return 10.0 ** (np.where(level_dbm < 100, level_dbm, np.nan) / 10.0)

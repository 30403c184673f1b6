"""A SCPI conversation in which no reply can pass for the answer to a later question."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InstrumentError
from .link import Link

SLOW_COMMAND_S = 15.0
"""A reset or a change of mode takes an analyser some seconds."""

_STALE_LINES = 2000


class Scpi:
    def __init__(self, link: Link, timeout_s: float) -> None:
        self.link = link
        self.timeout_s = timeout_s
        self.identity = ""
        self._reply_due = False

    def identify(self) -> str:
        """Ask who is there, passing over whatever was still on its way from before a fault."""
        self._reply_due = True
        self.link.write(b"*IDN?\n")
        for _ in range(_STALE_LINES):
            reply = self.link.read_line(self.timeout_s)
            if reply.endswith(self.identity):
                self.identity = self.identity or reply
                self._reply_due = False
                return self.identity
        raise self.link.garbled("no identity")

    def send(self, message: str) -> None:
        """Send a message that ends in a query. Collect its answer with `receive`."""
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
        """Collect the answer to *OPC?."""
        if (reply := self.receive(extra_s)).lstrip("+") != "1":
            raise self.link.garbled(reply)

    def ask(self, query: str) -> str:
        self.send(query)
        return self.receive()

    def ask_number(self, query: str) -> float:
        reply = self.ask(query)
        try:
            return float(reply)
        except ValueError:
            raise self.link.garbled(reply) from None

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

    def command(self, *commands: str, extra_s: float = 0.0) -> None:
        """Send commands, and raise if the instrument rejects any."""
        message = ";".join(text if text[0] in "*:" else f":{text}" for text in commands)
        # One write, since a query after a write waits 44 ms for TCP. Two lines, since an
        # instrument may drop the rest of a line after a bad command.
        self.send(f"{message.removeprefix(':')}\nSYST:ERR?")
        reply = self.receive(extra_s)
        code, comma, _ = reply.partition(",")
        if not comma or not code.lstrip("+-").isdigit():
            raise self.link.garbled(reply)
        if int(code):
            raise InstrumentError(
                f"{self.link.name} refused '{message.removeprefix(':')}' with {reply}. "
                "Check the driver and the values in the rig file against its manual."
            )

    def confirm(self, header: str, wanted: float, within: float) -> float:
        """Read a number back, and raise unless it is near what was set."""
        found = self.ask_number(f"{header}?")
        if not math.isclose(found, wanted, abs_tol=within):
            raise self._not_taken(header, f"{wanted:.12g}", f"{found:.12g}")
        return found

    def confirm_word(self, header: str, wanted: str) -> str:
        """The same for a keyword, which comes back in its short form."""
        found = self.ask(f"{header}?").strip("\"'").upper()
        if not (found and (found.startswith(wanted) or wanted.startswith(found))):
            raise self._not_taken(header, wanted, found)
        return found

    def _not_taken(self, header: str, wanted: str, found: str) -> InstrumentError:
        return InstrumentError(
            f"{self.link.name} was set to {header} {wanted} but reads back {found}. "
            "Change the rig file to what this model can do."
        )


def without_sentinels(values: ArrayLike) -> NDArray[np.float64]:
    """SCPI sends 9.91E37 for not-a-number and ±9.9E37 for infinity. None of them is a level."""
    with np.errstate(invalid="ignore"):
        numbers = np.array(values, dtype=float)
    numbers[~(np.abs(numbers) < 9e37)] = np.nan
    return numbers


def milliwatts(level_dbm: NDArray[np.float64]) -> NDArray[np.float64]:
    """A level that no receiver survives is a garbled number, not a reading."""
    return 10.0 ** (np.where(level_dbm < 100, level_dbm, np.nan) / 10.0)

"""Trinamic's TMCL on the wire: nine bytes out, nine bytes back."""

import struct
from enum import IntEnum

from ..errors import InstrumentError, PassingError
from ..links.link import Link

_FRAME = struct.Struct(">BBBBi")
_DONE = 100
_BAD_CHECKSUM = 1
_REFUSALS = {
    2: "unknown instruction",
    3: "unknown parameter",
    4: "value out of range",
    5: "EEPROM locked",
    6: "not available",
}
_LONGEST_WAIT_S = 0.5
_STRAGGLER_WAIT_S = 0.05


class RefusedError(InstrumentError):
    """The module understood the frame, and will not do it."""


class Instruction(IntEnum):
    ROTATE_RIGHT = 1
    ROTATE_LEFT = 2
    STOP = 3
    MOVE = 4
    SET_AXIS = 5
    GET_AXIS = 6
    SET_GLOBAL = 9
    GET_GLOBAL = 10
    HOME = 13
    VERSION = 136


def signed32(value: int) -> int:
    return (value + 2**31) % 2**32 - 2**31


class Frames:
    def __init__(self, link: Link, module: int, timeout_s: float) -> None:
        self._link = link
        self._module = module
        self._timeout_s = min(timeout_s, _LONGEST_WAIT_S)
        self._reply_due = False

    def call(self, instruction: Instruction, kind: int = 0, value: int = 0, bank: int = 0) -> int:
        """One instruction, and the value in its reply. All that we send is safe to send twice."""
        try:
            return self._call_once(instruction, kind, value, bank)
        except PassingError:
            return self._call_once(instruction, kind, value, bank)

    def version(self) -> str:
        """The one reply with no status and no checksum."""
        reply = self._exchange(Instruction.VERSION, 0, 0, 0)[1:]
        if not reply.isalnum():
            raise self._link.garbled(reply)
        self._reply_due = False
        return reply.decode("ascii")

    def _call_once(self, instruction: Instruction, kind: int, value: int, bank: int) -> int:
        reply = self._exchange(instruction, kind, value, bank)
        _, module, status, answered, result = _FRAME.unpack_from(reply)
        intact = sum(reply[:8]) % 256 == reply[8] and status != _BAD_CHECKSUM
        if not intact or (module, answered) != (self._module, instruction):
            raise self._link.garbled(reply.hex(" "))
        self._reply_due = False
        if status != _DONE:
            raise RefusedError(
                f"{self._link.name} refused {instruction.name} {kind} with value {value}: "
                f"{_REFUSALS.get(status, f'status {status}')}. Check max_rpm and gear_ratio in the "
                "rig file."
            )
        return result

    def _exchange(self, instruction: Instruction, kind: int, value: int, bank: int) -> bytes:
        if self._reply_due:
            self._link.clock.sleep(_STRAGGLER_WAIT_S)
        # Frames have no delimiter: one stray byte would shift every later reply.
        self._link.discard_input()
        self._reply_due = True
        request = _FRAME.pack(self._module, instruction, kind, bank, signed32(value))
        self._link.write(request + bytes([sum(request) % 256]))
        return self._link.read(9, self._timeout_s)

"""What GRBL's status reports and settings mean for a platform."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InstrumentError
from ..protocols import Finding

_SLOW_RPM = 3.0


class Status(NamedTuple):
    state: str
    """Only Hold and Door keep their number, which tells whether the motor still turns."""
    raw_deg: float
    """The machine position. NaN while only a work position without its offset is known."""


class Reports:
    def __init__(self, name: str, axis_index: int, units_per_deg: float) -> None:
        self.work_offset: float | None = None
        self._name = name
        self._index = axis_index
        self._per_deg = units_per_deg

    def understand(self, line: str) -> Status | None:
        if re.match(r"<\w+,[MW]Pos:", line):
            raise InstrumentError(f"{self._name} runs a GRBL that cannot jog. Install GRBL 1.1.")
        if not (found := re.fullmatch(r"<((?:Hold|Door):\d|\w+)(?::\d+)?\|(.*)>", line)):
            return None
        fields = dict(re.findall(r"(\w+):([^|]*)", found[2]))
        try:
            axis = {
                key: float(fields[key].split(",")[self._index])
                for key in fields.keys() & {"MPos", "WPos", "WCO"}
            }
        except ValueError:
            return None
        except IndexError:
            raise InstrumentError(
                f"{self._name} has no such axis. Correct axis in the rig file."
            ) from None
        self.work_offset = offset = axis.get("WCO", self.work_offset)
        work = axis.get("WPos", math.nan) + (math.nan if offset is None else offset)
        return Status(found[1], axis.get("MPos", work) / self._per_deg)


def is_banner(line: str) -> bool:
    return re.search(r"Grbl(HAL)? \d", line) is not None


def is_booting(line: str) -> bool:
    """FluidNC logs its start, and joins a Wi-Fi network before it listens."""
    return line.startswith(("rst:", "[MSG:INFO"))


def findings(values: dict[int, float], index: int, rpm: float, homes: bool) -> Iterator[Finding]:
    """`values` are the controller's $ settings, of which FluidNC shows only some."""
    if values.get(1, 255) != 255:
        advice = "Set $1=255 in the controller, so that a cable cannot pull the horn round."
        yield Finding("Holding torque", "the motor lets go after each move", advice)
    if homes and values.get(21):
        advice = "Set $21=0 in the controller, unless the switch lies outside travel_deg."
        yield Finding("Hard limits", "passing the home switch raises an alarm", advice)
    if values.get(20):
        advice = "Set $20=0 in the controller, unless its range covers all of travel_deg."
        yield Finding("Soft limits", "moves beyond them are refused or cut short", advice)
    if rpm < _SLOW_RPM:
        advice = f"Raise ${110 + index} and ${120 + index} in the controller, if the motor follows."
        yield Finding("Top speed", f"a turn takes {60 / rpm:.0f} s", advice)

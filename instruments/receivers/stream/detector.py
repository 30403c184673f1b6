"""A logarithmic detector, read by a board that sends one number a line at a steady rate."""

import math
import re

import numpy as np

from ...errors import InstrumentError
from ...links.link import Link
from ...protocols import Finding, ReadBack, Readings
from ...settings import ReceiverSettings
from .receiver import StreamReceiver
from .tape import Samples

_LONGEST_LINE = 200
_MOST_UNREAD = 50
"""Lines in a row. A board's greeting is shorter."""
_MOST_GARBLED = 8
_BEYOND_DB = 30.0
"""This far outside its range, a number is a garbled one and not a level."""


class Lines:
    holds_s = 0.4
    """A serial port buffers about 4 kB."""
    waking_s = 2.5
    """An Arduino restarts when its port is opened."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._rest = b""
        self._unread = 0

    def open(self) -> None:
        self._link.discard_input()
        self._rest, self._unread = b"", 0

    def receive(self, timeout_s: float) -> tuple[int, Samples] | None:
        *lines, self._rest = re.split(rb"[\r\n]", self._rest + self._link.read_some(timeout_s))
        lines = [line for line in lines if line]
        numbers = [self._number(line) for line in lines]
        if self._unread > _MOST_UNREAD or len(self._rest) > _LONGEST_LINE:
            raise InstrumentError(
                f"{self._link.name} sends {(lines or [self._rest])[-1][:40]!r}, and not one "
                "number a line. Check the baud rate in the rig file, and the board's program."
            )
        return 0, np.array(numbers)

    def _number(self, line: bytes) -> float:
        """A garbled line still counts, so that the ones after it keep their time."""
        try:
            number, self._unread = float(line), 0
        except ValueError:
            number, self._unread = math.nan, self._unread + 1
        return number


class Detector(StreamReceiver):
    def __init__(self, link: Link, settings: ReceiverSettings) -> None:
        super().__init__(link, settings, Lines(link), rate_hz=None)
        self.identity = "Log detector"
        self._slope, self._intercept_dbm = settings.slope_per_db or 1.0, settings.intercept_dbm or 0
        self._low_dbm, self._high_dbm = settings.range_dbm or (-math.inf, math.inf)
        self._strongest_dbm = -math.inf

    def set_up(self, frequency_hz: float) -> ReadBack:
        self.tape.rewind()
        self.tape.breaks, self._strongest_dbm = 0, -math.inf
        return {
            "readings_a_second": round(self.top_rate_hz()),
            "gain": f"slope {self._slope:g} and intercept {self._intercept_dbm:g} dBm",
            "timing": f"{round(1e3 * self._frame_s)} ms a reading",
        }

    def findings(self) -> list[Finding]:
        span = f"{self._low_dbm:g} to {self._high_dbm:g} dBm"
        found = f"the strongest level was {self._strongest_dbm:.0f} dBm, in a range of {span}"
        remedy = ""
        if self._strongest_dbm > self._high_dbm - 3:
            remedy = "Add a 10 dB pad before the detector."
        elif self._strongest_dbm < self._low_dbm + 15:
            remedy = "Raise the source's power, or put an amplifier before the detector."
        return [Finding("Headroom", found, remedy), *super().findings()]

    @property
    def _frame_s(self) -> float:
        return self.tape.period_s

    def _frames(self, samples: Samples) -> Readings:
        level_dbm = self._intercept_dbm + samples / self._slope
        inside = (level_dbm > self._low_dbm - _BEYOND_DB) & (
            level_dbm < self._high_dbm + _BEYOND_DB
        )
        numbers = samples[np.isfinite(samples)]
        if len(numbers) > _MOST_GARBLED and not inside.any():
            raise InstrumentError(
                f"{self._link.name} sends numbers such as {numbers[0]:g}, which is far outside "
                "range_dbm. Check slope_per_db, its sign, and intercept_dbm in the rig file."
            )
        level_dbm[~inside] = np.nan
        self._strongest_dbm = max(self._strongest_dbm, level_dbm[inside].max(initial=-math.inf))
        # Under its range a detector's output flattens, and says only that the level is low.
        power_mw = 10 ** (np.maximum(level_dbm, self._low_dbm) / 10)
        return Readings(power_mw, overload=bool(np.any(level_dbm >= self._high_dbm)))

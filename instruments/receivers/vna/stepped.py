"""A vector network analyser as both the source and the receiver: S21 at a fixed frequency.

It is never reset, and no calibration command is sent. What is changed for a run is put back.
"""

import math
import re

import numpy as np
from numpy.typing import NDArray

from ...errors import InstrumentError, PassingError
from ...links.scpi import SLOW_COMMAND_S, Scpi, without_sentinels
from ...protocols import ReadBack, Readings
from ...settings import ReceiverSettings
from .dialects import Dialect

OVERLOAD_MW = 3.0
"""About +5 dBm at the port, where receivers begin to compress."""

POINT_PERIODS = 1.25
"""A point listens for about one period of the IF bandwidth, and needs a little more."""
_STEP_POINTS = (3, 201)


class Vna:
    """A level is S21 plus the source's power, so that a calibration holds at any power."""

    def __init__(self, scpi: Scpi, settings: ReceiverSettings, dialect: Dialect) -> None:
        self.identity = scpi.identity
        self.bandwidth_hz = settings.if_bandwidth_hz
        self._scpi = scpi
        self._settings = settings
        self._dialect = dialect
        self._power_dbm = settings.power_dbm or 0.0
        self._correction = f"{dialect.sense}:CORR:STAT"
        self._found: dict[str, str] = {}
        """The user's own settings, in the order in which they were taken over."""
        self._corrected = self._was_corrected = False
        self._points = 0

    def set_up(self, frequency_hz: float) -> ReadBack:
        scpi, dialect = self._scpi, self._dialect
        scpi.begin_set_up()
        self.switch(False)
        self._check_one_power()
        if not self._found:
            self._was_corrected = bool(scpi.ask_number(f"{self._correction}?"))
        self._keep(dialect.hold[0])
        self._keep(*dialect.kept, optional=True)
        scpi.command(" ".join(dialect.hold), extra_s=SLOW_COMMAND_S)
        self._keep(*dialect.frequency, dialect.power)
        # Before the sweep type too: an old CW frequency outside the calibration would end it.
        self._tune(frequency_hz)
        found = self._prepare()
        self._tune(frequency_hz)
        self._set_power()
        # VNAs round the bandwidth, the coarsest of them to steps of 1, 3, 10.
        wanted_hz = self._settings.if_bandwidth_hz
        self.bandwidth_hz = self._set(f"{dialect.sense}:BWID", wanted_hz, 0.7 * wanted_hz)
        self._points = 0
        self._plan_step(_STEP_POINTS[0])
        self._corrected = scpi.hold(self._correction) != "0"
        return {
            "centre_hz": frequency_hz,
            "bandwidth_hz": self.bandwidth_hz,
            "power_dbm": self._power_dbm,
            **found,
            "gain": f"S21 with correction {'on' if self._corrected else 'off'}",
        }

    def hand_back(self) -> None:
        if not self._found:
            return
        # The user's own power may be above the limit, so the output stays off.
        self.switch(False)
        scpi, refused = self._scpi, []
        for header, value in reversed(self._found.items()):
            try:
                scpi.command(f"{header} {value}", extra_s=SLOW_COMMAND_S)
            except PassingError:
                raise
            except InstrumentError:
                refused.append(f"{header} {value}")
        self._tidy()
        self._found = {}
        if self._was_corrected and not scpi.ask_number(f"{self._correction}?"):
            refused.append("its correction, which it switched off")
        if refused:
            scpi.link.notices.append(
                f"{scpi.link.name} did not take back {'; '.join(refused)}. Set that at its front "
                "panel, or recall your saved state."
            )

    def changes(self) -> list[str]:
        return self._scpi.changes()

    def switch(self, on: bool) -> None:
        if on:
            self._set_power()  # Someone may have been at the front panel since the set-up.
        self._scpi.command(f"{self._dialect.output} {'ON' if on else 'OFF'}")
        self._scpi.confirm(self._dialect.output, on, 0)

    def read(self, seconds: float) -> Readings:
        if not (listed_hz := self._settings.frequencies_hz):
            return self._readings(self._measure(seconds))
        s21 = []
        for frequency_hz in listed_hz:
            self._tune(frequency_hz)
            s21.append(self._measure(seconds / len(listed_hz)))
        return self._readings(np.concatenate(s21))

    def noise_mw(self) -> float:
        """From the scatter of S21. With the output off, S21 would be noise divided by noise."""
        steps = np.diff(self._measure(0.25))
        return float(np.nanmean(np.abs(steps) ** 2)) / 2 * 10 ** (self._power_dbm / 10)

    def _check_one_power(self) -> None:
        """The power limit holds only if all that transmits follows our setting."""
        query, pattern = self._dialect.one_channel or ("", "")
        if not self._says(query, pattern, "channel 1 is its only channel"):
            raise InstrumentError(
                f"{self._scpi.link.name} has a channel other than channel 1, which would transmit "
                "at its own power and frequency. Save your state, then delete the other channels."
            )
        if not self._says(self._dialect.coupled, r"\+?1|ON", "its ports share one power"):
            raise InstrumentError(
                f"{self._scpi.link.name} has a separate power for each port, which could pass the "
                "power limit. Switch port power coupling on at its front panel."
            )

    def _says(self, query: str | None, pattern: str, fact: str) -> bool:
        """A model that cannot be asked is given the benefit of the doubt, and the user is told."""
        if not query:
            return True
        link, reply = self._scpi.link, self._scpi.ask_if_known(query)
        if reply is None and not self._points:  # At the first set-up only.
            link.notices.append(f"{link.name} cannot tell whether {fact}. Check its front panel.")
        return reply is None or re.fullmatch(pattern, reply.strip("\"'")) is not None

    def _prepare(self) -> ReadBack:
        dialect = self._dialect
        self._keep(*dialect.keywords)
        self._keep(*dialect.neutral, optional=True)
        words = {h: w for h, w in (dialect.keywords | dialect.neutral).items() if h in self._found}
        for header, word in words.items():
            self._scpi.command(f"{header} {word}")
        return {header: self._scpi.confirm_word(header, word) for header, word in words.items()}

    def _tidy(self) -> None:
        """Remove what `_prepare` added."""

    def _keep(self, *headers: str, optional: bool = False) -> None:
        for header in (header for header in headers if header not in self._found):
            if (reply := self._scpi.ask_if_known(f"{header}?")) is not None:
                # It is sent back one day, so it must be one value and nothing more.
                if not re.fullmatch(r"[ -:<-~]+", reply):
                    raise self._scpi.link.garbled(reply)
                self._found[header] = reply
            elif not optional:
                raise InstrumentError(
                    f"{self._scpi.link.name} does not know {header}, which beambook needs. Check "
                    "that it is in its network analyser mode."
                )

    def _set(self, header: str, value: float, within: float) -> float:
        self._keep(header)
        self._scpi.release(header)
        self._scpi.command(f"{header} {value:.12g}")
        return self._scpi.confirm(header, value, within)

    def _set_power(self) -> None:
        self._set(self._dialect.power, self._power_dbm, 0.05)

    def _tune(self, frequency_hz: float) -> None:
        headers = self._dialect.frequency
        self._scpi.release(*headers)
        self._scpi.command(*(f"{header} {frequency_hz:.0f}" for header in headers))
        for header in headers:
            self._scpi.confirm(header, frequency_hz, 1000)

    def _plan_step(self, points: int) -> None:
        if points != self._points:
            self._points = round(self._set(f"{self._dialect.sense}:SWE:POIN", points, math.inf))

    def _measure(self, seconds: float) -> NDArray[np.complex128]:
        point_s = POINT_PERIODS / self.bandwidth_hz
        self._plan_step(min(max(round(seconds / point_s), _STEP_POINTS[0]), _STEP_POINTS[1]))
        self._scpi.send(f"{self._dialect.start};*OPC?")
        self._scpi.await_done(4 * self._points * point_s)  # It may sweep from each port in turn.
        return self._fetch().view(np.complex128)

    def _fetch(self) -> NDArray[np.float64]:
        reply = self._scpi.ask(self._dialect.fetch)
        try:
            return without_sentinels(reply.split(",")).reshape(2 * self._points)
        except ValueError:
            raise self._scpi.link.garbled(reply) from None

    def _readings(self, s21: NDArray[np.complex128]) -> Readings:
        power_mw = np.abs(s21) ** 2 * 10 ** (self._power_dbm / 10)
        return Readings(power_mw, overload=bool(np.any(power_mw > OVERLOAD_MW)))

"""A plain, slow SCPI power meter of no particular make: one query, one reading in dBm."""

import numpy as np

from .device import SERIAL_NUMBER, World
from .receiver import Receiver
from .scpi import Later
from .scpi_syntax import Choice, Number

_READING_S = 0.05
_NOISE_MW = 1e-10
_RIPPLE = 0.002  # 0.01 dB rms


class Meter(Receiver):
    identity = f"beambook,Power meter,{SERIAL_NUMBER},1.0"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._level_dbm = np.empty(0)
        self.setting("[:SENSe]:FREQuency", "frequency", Number(0, 110e9, "HZ"), 1e9)
        self.setting(":UNIT:POWer", "unit", Choice("DBM"), "DBM")
        self.on(":MEASure[:SCALar]:POWer[:AC]?", self._measure)

    def _measure(self) -> Later:
        if not self.busy:
            self.busy = True
            start_s = self.start_s()
            self.world.timeline.at(start_s + _READING_S, self._finish, start_s)
        return self.when_idle(lambda: self.trace_reply(self._level_dbm, big_endian=True))

    def _finish(self, start_s: float) -> None:
        rng = self.world.rng
        power_mw = self.world.radio.power_mw(start_s, _READING_S, 1).mean(axis=0)
        power_mw = power_mw * rng.normal(1, _RIPPLE) + _NOISE_MW * rng.gamma(20, 1 / 20)
        self._level_dbm = 10 * np.log10(power_mw)
        self.busy = False
        self.wake()

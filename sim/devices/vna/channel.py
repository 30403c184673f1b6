"""What every VNA does: one channel that sweeps S21, found as its last user left it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...radio import Emission
from ...sites.scene import NOMINAL_SOURCE_DBM
from ..device import World
from ..receiver import Receiver
from ..scpi import Later
from ..scpi_syntax import Choice, Number, Switch

CALIBRATED_HZ = (24e9, 32e9)
PARAMETERS = Choice("S11", "S21", "S12", "S22")

_AMPLIFIER_DB = NOMINAL_SOURCE_DBM  # so 0 dBm at the port gives the site's own levels
_NOISE_MW_PER_HZ = 10**-13.5
_SETTLING_S = 20e-6  # of each point
_REFLECTION = 0.1
_COMPRESSES_MW = 10.0
_FREQUENCY = Number(10e6, 43.5e9, "HZ")


class Vna(Receiver):
    points_on_ends = False
    slope_db_per_hz = 0.2e-9  # of a slope that is on, or is 1

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.overloaded = False
        self._s21 = np.empty(0, complex)
        self.values |= {"auto_time": True, "time": 0.0, "slope": 0, "sweeps": 1, "type": "LIN"}
        sense, moved = "[:SENSe#]", self._stimulus_changed
        start_hz, stop_hz = CALIBRATED_HZ
        self.setting(f"{sense}:FREQuency:STARt", "start", _FREQUENCY, start_hz, self._start_moved)
        self.setting(f"{sense}:FREQuency:STOP", "stop", _FREQUENCY, stop_hz, self._stop_moved)
        self.setting(f"{sense}:FREQuency:CW|FIXed", "cw", _FREQUENCY, 1e9, moved)
        self.setting(f"{sense}:SWEep:POINts", "points", Number(1, 100_001, rounded=round), 201)
        bandwidth = Number(1, 1e6, "HZ", lambda hz: float(f"{hz:.1g}"))
        self.setting(f"{sense}:BANDwidth|BWIDth[:RESolution]", "bandwidth", bandwidth, 1e4)
        self.setting(f"{sense}:AVERage[:STATe]", "averaging", Switch(), False)
        self.setting(f"{sense}:AVERage:COUNt", "averages", Number(1, 999, rounded=round), 1)
        self.setting(f"{sense}:CORRection[:STATe]", "corrected", Switch(), False)
        self.setting(":SOURce#:POWer[:LEVel]", "power", Number(-60, 20, "DBM"), -5.0, self.emit)
        self.setting(":OUTPut#[:STATe]", "output", Switch(), True, self.emit)
        self.setting(":FORMat:BORDer", "byte_order", Choice("NORMal", "SWAPped"), "NORM")
        self.on(":SYSTem:PRESet", self.reset)
        self.on(":ABORt", self._abort)
        self.values["corrected"] = world.settings.vna_correction != "none"
        self.emit()

    def reset(self) -> None:
        super().reset()
        self.values |= {"auto_time": True, "type": "LIN"}
        self._abort()
        self.emit()

    @property
    def parameter(self) -> str:
        """What the selected trace shows."""
        return self.values["parameter"]

    @property
    def drives_port_2(self) -> bool:
        return self.values["corrected"] and self.world.settings.vna_correction == "two-port"

    @property
    def sweep_s(self) -> float:
        shortest_s = self.values["points"] * (1 / self.values["bandwidth"] + _SETTLING_S)
        return shortest_s if self.values["auto_time"] else max(self.values["time"], shortest_s)

    @property
    def _frequency_hz(self) -> float:
        values = self.values
        return values["cw"] if values["type"] == "CW" else (values["start"] + values["stop"]) / 2

    def sweep_type(self, *words: str) -> None:
        kind = Choice("LINear", "LOGarithmic", *words)
        self.setting("[:SENSe#]:SWEep:TYPE", "type", kind, "LIN", self._stimulus_changed)

    def emit(self) -> None:
        values = self.values
        level_dbm = values["power"] + values["slope"] * self.slope_db_per_hz * self._frequency_hz
        self.world.radio.emissions.append(
            Emission(
                self.world.timeline.now_s,
                values["output"],
                self._frequency_hz,
                level_dbm + _AMPLIFIER_DB,
            )
        )

    def sweep(self) -> None:
        self._abort()
        self.busy = True
        start_s, seconds = self.start_s(), self.sweep_s
        start_s += seconds * (self.values["sweeps"] - 1)  # The data are those of the last.
        end_s = start_s + seconds * (1 + self.drives_port_2) + self.world.settings.dead_time_s
        self.world.timeline.at(end_s, self._finish, start_s, seconds, self.values["points"])

    def fetch(self) -> Later:
        def reply() -> bytes:
            data = self._s21
            if len(data) != self.values["points"] or self.parameter != "S21":
                data = np.full(self.values["points"], _REFLECTION, complex)
            return self.trace_reply(data.view(float), self.values["byte_order"] == "NORM")

        return self.when_idle(reply)

    def then(self, **changes: Any) -> Callable[[], None]:
        """For a setting whose side effect is to change others."""
        return lambda: self.values.update(changes)

    def _finish(self, start_s: float, seconds: float, points: int) -> None:
        values, radio = self.values, self.world.radio
        step_s = seconds / max(points - self.points_on_ends, 1)
        # A point listens only at the start of its interval.
        early_s = (step_s - 1 / values["bandwidth"]) / 2
        power_mw = radio.power_mw(start_s - early_s, step_s, points).mean(axis=0)
        self.overloaded |= bool(power_mw.max() > _COMPRESSES_MW)
        wave = np.sqrt(np.minimum(power_mw, _COMPRESSES_MW)) * np.exp(0.7j) + self._noise(points)
        sent_dbm = radio.emissions[-1].level_dbm - _AMPLIFIER_DB
        s21 = wave / (10 ** (sent_dbm / 20) if values["output"] else self._noise(points))
        if self.averages > 1 and len(self._s21) == points:
            s21 = self._s21 + (s21 - self._s21) / self.averages
        self._s21, self.busy = s21, False
        self.wake()

    @property
    def averages(self) -> int:
        return self.values["averages"] if self.values["averaging"] else 1

    def _noise(self, points: int) -> np.ndarray:
        sigma = math.sqrt(_NOISE_MW_PER_HZ * self.values["bandwidth"] / 2)
        return self.world.rng.normal(0, sigma, 2 * points).view(complex)

    def _abort(self) -> None:
        self.world.timeline.cancel(self._finish)
        self.busy = False
        self.wake()

    def _start_moved(self) -> None:
        self.values["stop"] = max(self.values["start"], self.values["stop"])
        self._stimulus_changed()

    def _stop_moved(self) -> None:
        self.values["start"] = min(self.values["start"], self.values["stop"])
        self._stimulus_changed()

    def _stimulus_changed(self) -> None:
        """Outside the calibrated band correction goes off, and does not come back by itself."""
        if not CALIBRATED_HZ[0] <= self._frequency_hz <= CALIBRATED_HZ[1]:
            self.values["corrected"] = False
        self.emit()

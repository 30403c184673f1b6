"""A CW signal generator that feeds the site's transmitting horn."""

from ..radio import Emission
from .device import SERIAL_NUMBER, World
from .scpi import Instrument
from .scpi_syntax import Choice, Number, Switch

_LIST_START_HZ = 1e9
_LIST_START_DBM = 0.0
_PULSED_CARRIER_DB = -6.0  # at a duty cycle of a half


class Generator(Instrument):
    identity = f"Agilent Technologies, N5183B, {SERIAL_NUMBER}, B.01.96"
    signs_numbers = True
    clips = True

    def __init__(self, world: World) -> None:
        super().__init__(world)
        source, emit = "[:SOURce#]", self._emit
        frequency, level = Number(9e3, 40e9, "HZ"), Number(-130, 30, "DBM")
        self.on("*OPT?", lambda: "540")
        self.setting(f"{source}:FREQuency[:CW|FIXed]", "frequency", frequency, 40e9, emit)
        self.setting(f"{source}:FREQuency:MODE", "mode", Choice("CW|FIXed", "LIST"), "CW", emit)
        self.setting(f"{source}:POWer:MODE", "level_mode", Choice("FIXed", "LIST"), "FIX", emit)
        amplitude = f"{source}:POWer[:LEVel][:IMMediate][:AMPLitude]"
        self.setting(amplitude, "level", level, -130.0, emit)
        self.setting(f"{amplitude}:OFFSet", "offset", Number(-200, 200, "DB"), 0.0, emit)
        self.setting(f"{source}:POWer:REFerence:STATe", "relative", Switch(), False)
        self.setting(f"{source}:PULM:STATe", "pulsed", Switch(), False, emit)
        self.setting(":UNIT:POWer", "unit", Choice("DBM"), "DBM")
        self.setting(":OUTPut#[:STATe]", "output", Switch(), False, emit)
        self.setting(":OUTPut#:MODulation[:STATe]", "modulation", Switch(), True, emit)
        emit()

    def reset(self) -> None:
        super().reset()
        self._emit()

    def _emit(self) -> None:
        values, now_s = self.values, self.world.timeline.now_s
        # A list is not stepped through: it stays on its first point.
        frequency_hz = values["frequency"] if values["mode"] == "CW" else _LIST_START_HZ
        level_dbm = values["level"] if values["level_mode"] == "FIX" else _LIST_START_DBM
        level_dbm -= values["offset"]  # the set level is the output plus the offset
        if values["modulation"] and values["pulsed"]:
            level_dbm += _PULSED_CARRIER_DB
        self.world.radio.emissions.append(
            Emission(now_s, values["output"], frequency_hz, level_dbm)
        )

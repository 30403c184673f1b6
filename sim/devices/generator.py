"""A CW signal generator that feeds the site's transmitting horn."""

from ..radio import Emission
from .device import SERIAL_NUMBER, World
from .scpi import Instrument
from .scpi_syntax import Choice, Number, Switch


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
        self.setting(f"{source}:FREQuency:MODE", "mode", Choice("CW|FIXed"), "CW")
        amplitude = f"{source}:POWer[:LEVel][:IMMediate][:AMPLitude]"
        self.setting(amplitude, "level", level, -130.0, emit)
        self.setting(":UNIT:POWer", "unit", Choice("DBM"), "DBM")
        self.setting(":OUTPut#[:STATe]", "output", Switch(), False, emit)
        self.setting(":OUTPut#:MODulation[:STATe]", "modulation", Switch(), True)
        emit()

    def reset(self) -> None:
        super().reset()
        self._emit()

    def _emit(self) -> None:
        values, now_s = self.values, self.world.timeline.now_s
        emission = Emission(now_s, values["output"], values["frequency"], values["level"])
        self.world.radio.emissions.append(emission)

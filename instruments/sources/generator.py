"""A SCPI signal generator as the CW source. Keysight and Rohde & Schwarz share these commands."""

from ..links.link import Link
from ..links.scpi import Scpi
from ..protocols import ReadBack
from ..settings import SourceSettings


class Generator:
    def __init__(self, link: Link, settings: SourceSettings) -> None:
        self.identity = ""
        self._scpi = Scpi(link, settings.timeout_s)
        self._power_dbm = settings.power_dbm

    def set_up(self, frequency_hz: float) -> ReadBack:
        scpi = self._scpi
        self.identity = scpi.identify()
        self.switch(False)
        if self.identity.lower().startswith(("keysight", "agilent")):
            scpi.command("OUTP:MOD OFF")
        scpi.command(f"SOUR:FREQ {frequency_hz:.0f}", f"SOUR:POW {self._power_dbm:g}")
        return {
            "frequency_hz": scpi.confirm("SOUR:FREQ", frequency_hz, 100),
            "power_dbm": scpi.confirm("SOUR:POW", self._power_dbm, 0.05),
        }

    def switch(self, on: bool) -> None:
        if on:
            # Someone may have turned the knob since the set-up, and past the ceiling.
            self._scpi.command("*CLS", f"SOUR:POW {self._power_dbm:g}")
            self._scpi.confirm("SOUR:POW", self._power_dbm, 0.05)
        self._scpi.command("*CLS", f"OUTP:STAT {'ON' if on else 'OFF'}")
        self._scpi.confirm("OUTP:STAT", on, 0)

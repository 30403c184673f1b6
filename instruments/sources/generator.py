"""A SCPI signal generator as the CW source. Keysight and Rohde & Schwarz share these commands."""

from ..links.link import Link
from ..links.scpi import Scpi
from ..protocols import ReadBack
from ..settings import SourceSettings

# No *RST, which would also drop an external reference or a frequency multiplier.
_NEUTRAL = {
    "UNIT:POW": "DBM",
    "SOUR:POW:OFFS": "0",  # Or the output differs from the set level, and may pass the limit.
    "SOUR:FREQ:MODE": "CW",
    "SOUR:POW:MODE": "FIX",
}
_KEYSIGHT = {"SOUR:POW:REF:STAT": "OFF", "OUTP:MOD": "OFF"}
_OTHERS = {"SOUR:MOD:ALL:STAT": "OFF"}


class Generator:
    def __init__(self, link: Link, settings: SourceSettings) -> None:
        self.identity = ""
        self._scpi = Scpi(link, settings.timeout_s)
        self._power_dbm = settings.power_dbm

    def set_up(self, frequency_hz: float) -> ReadBack:
        scpi = self._scpi
        self.identity = scpi.begin_set_up()
        self.switch(False)
        keysight = self.identity.lower().startswith(("keysight", "agilent"))
        found = scpi.neutralise(_NEUTRAL | (_KEYSIGHT if keysight else _OTHERS))
        scpi.command(f"SOUR:FREQ {frequency_hz:.0f}", f"SOUR:POW {self._power_dbm:g}")
        return {
            "frequency_hz": scpi.confirm("SOUR:FREQ", frequency_hz, 100),
            "power_dbm": scpi.confirm("SOUR:POW", self._power_dbm, 0.05),
            **found,
        }

    def switch(self, on: bool) -> None:
        scpi = self._scpi
        if on:
            # Someone may have been at the front panel since the set-up, and gone past the limit.
            scpi.neutralise(_NEUTRAL)
            scpi.command(f"SOUR:POW {self._power_dbm:g}")
            scpi.confirm("SOUR:POW", self._power_dbm, 0.05)
        scpi.command("*CLS", f"OUTP:STAT {'ON' if on else 'OFF'}")
        scpi.confirm("OUTP:STAT", on, 0)

    def changes(self) -> list[str]:
        return self._scpi.changes()

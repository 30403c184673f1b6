"""Any SCPI power meter, described in the rig file by its set-up commands and one query."""

from ..links.link import Link
from ..links.scpi import Scpi, milliwatts, without_sentinels
from ..protocols import ReadBack, Readings
from ..settings import ReceiverSettings


class Meter:
    def __init__(self, link: Link, settings: ReceiverSettings) -> None:
        self.identity = ""
        self._scpi = Scpi(link, settings.timeout_s)
        self._settings = settings

    def set_up(self, frequency_hz: float) -> ReadBack:
        self.identity = self._scpi.identify()
        self._scpi.command("*CLS")
        setup = self._scpi.apply_setup(self._settings.setup, frequency_hz)
        return {"setup": setup, "query": self._settings.query, "unit": self._settings.unit}

    def read(self, seconds: float) -> Readings:
        """One reading: how long it takes is up to the meter's set-up."""
        value = without_sentinels([self._scpi.ask_number(self._settings.query or "")])
        if self._settings.unit == "dbm":
            return Readings(milliwatts(value))
        return Readings(value * (1000 if self._settings.unit == "w" else 1))

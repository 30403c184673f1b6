"""Rohde & Schwarz NRP power sensors, filling their buffer without blind time."""

import numpy as np

from ..links.link import Link
from ..links.scpi import SLOW_COMMAND_S, Scpi
from ..protocols import ReadBack, Readings, Sweep
from ..settings import ReceiverSettings

MOST_POINTS = 1024
"""The buffer of the NRP-Z models, which is the smallest."""
OVERLOAD_MW = 200.0
"""+23 dBm, the top of the diode sensors' range."""


class NrpSensor:
    can_trigger = False
    """A trigger gives one reading, not a run of them."""

    def __init__(self, link: Link, settings: ReceiverSettings) -> None:
        self.identity = ""
        self._scpi = Scpi(link, settings.timeout_s)
        self._rate_hz = settings.sample_rate_hz
        self._setup = settings.setup
        self._planned: Sweep | None = None
        self._sweep = Sweep(0, 0.0)

    def set_up(self, frequency_hz: float) -> ReadBack:
        scpi = self._scpi
        self._planned = None
        self.identity = scpi.begin_set_up()
        scpi.command("*CLS", "*RST", "INIT:CONT OFF", extra_s=SLOW_COMMAND_S)
        setup = scpi.apply_setup(self._setup, frequency_hz)
        scpi.command('SENS:FUNC "POW:AVG"', f"SENS:FREQ {frequency_hz:.0f}")
        scpi.command("SENS:AVER:COUN:AUTO OFF", "SENS:AVER:COUN 1", "SENS:POW:AVG:FAST ON")
        # Here NORM is little-endian. Watts keep the negative readings that dBm would lose.
        scpi.command("TRIG:SOUR IMM", "FORM REAL,32", "FORM:BORD NORM", "UNIT:POW W")
        return {
            "centre_hz": scpi.confirm("SENS:FREQ", frequency_hz, frequency_hz * 1e-4),
            "UNIT:POW": scpi.confirm_word("UNIT:POW", "W"),
            "FORM:BORD": scpi.confirm_word("FORM:BORD", "NORM"),
        } | ({"setup": setup} if setup else {})

    def changes(self) -> list[str]:
        return self._scpi.changes()

    def plan_sweep(self, wanted: Sweep, triggered: bool = False) -> Sweep:
        if self._planned != wanted:
            self._planned = None
            points = min(wanted.points, MOST_POINTS)
            self._scpi.command(
                "ABOR",
                f"SENS:POW:AVG:APER {wanted.seconds / wanted.points:.6e}",
                f"SENS:POW:AVG:BUFF:SIZE {points}",
                "SENS:POW:AVG:BUFF:STAT ON",
                f"TRIG:COUN {points}",
            )
            self._sweep = Sweep(points, points * self._scpi.ask_number("SENS:POW:AVG:APER?"))
            self._planned = wanted
        return self._sweep

    def start_sweep(self) -> None:
        self._scpi.send("SENS:POW:AVG:BUFF:CLE;:INIT:IMM;*OPC?")

    def await_sweep(self, wait_s: float) -> None:
        self._scpi.await_done(wait_s)

    def fetch_sweep(self, wait_s: float) -> Readings:
        self.await_sweep(wait_s)
        power_mw = 1000 * self._scpi.ask_floats("FETC:ARR?", self._sweep.points)
        return Readings(power_mw, overload=bool(np.any(power_mw > OVERLOAD_MW)))

    def read(self, seconds: float) -> Readings:
        sweep = self.plan_sweep(Sweep(max(2, round(seconds * self._rate_hz)), seconds))
        self.start_sweep()
        return self.fetch_sweep(sweep.seconds)

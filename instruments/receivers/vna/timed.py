"""Keysight PNA and R&S: traces by name, and a sweep over time at one frequency."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from ...errors import InstrumentError
from ...links.scpi import Scpi
from ...protocols import Finding, ReadBack, Readings, Sweep
from ...settings import ReceiverSettings
from .dialects import TimedDialect
from .stepped import POINT_PERIODS, Vna

TRACE = "beambook"

_MOST_POINTS = 16_001
_TIME, _AUTO_TIME = "SENS1:SWE:TIME", "SENS1:SWE:TIME:AUTO"
_STEP_INSTEAD = 'or set sync = "step" under [scan] in the rig file.'


class TracedVna(Vna):
    """Measures on a trace of its own, beside the user's."""

    def __init__(self, scpi: Scpi, settings: ReceiverSettings, dialect: TimedDialect) -> None:
        super().__init__(scpi, settings, dialect)
        self._timed = dialect
        self._planned: Sweep | None = None

    def _prepare(self) -> ReadBack:
        scpi, dialect = self._scpi, self._timed
        self._keep(_AUTO_TIME, "FORM", "CALC1:PAR:SEL")
        self._overloaded()  # Clears what was latched before.
        if self._found[_AUTO_TIME].lstrip("+") in ("0", "OFF"):
            self._keep(_TIME)
        if self._found["CALC1:PAR:SEL"].strip("\"'") in ("", TRACE):
            del self._found["CALC1:PAR:SEL"]
        self._tidy()  # After a crash or a lost link, the trace is still there.
        # It cannot be defined twice, so it is not sent as a command that may be repeated.
        scpi.ask(f"{dialect.define} '{TRACE}','S21';*OPC?")
        scpi.command(f"CALC1:PAR:SEL '{TRACE}'", "FORM REAL,32")
        scpi.confirm_word("CALC1:PAR:SEL", TRACE.upper())
        scpi.hold(dialect.traces)
        return super()._prepare()

    def _tidy(self) -> None:
        if TRACE.upper() in self._traces():
            self._scpi.ask(f"CALC1:PAR:DEL '{TRACE}';*OPC?")

    def _traces(self) -> dict[str, str]:
        words = self._scpi.ask(f"{self._timed.traces}?").upper().split(",")
        words = [word.strip("\"' ") for word in words]
        return dict(zip(words[::2], words[1::2], strict=False))

    def _plan_step(self, points: int) -> None:
        if self._planned is not None or not self._points:
            self._planned = None
            self._scpi.release(_TIME)
            self._scpi.command(f"{_AUTO_TIME} ON")
        super()._plan_step(points)

    def _fetch(self) -> NDArray[np.float64]:
        return self._scpi.ask_floats(self._timed.fetch, 2 * self._points)

    def _readings(self, s21: NDArray[np.complex128]) -> Readings:
        readings = super()._readings(s21)
        return Readings(readings.power_mw, self._overloaded() or readings.overload)

    def _overloaded(self) -> bool:
        bits = self._timed.overload_bits
        events = self._scpi.ask_if_known("STAT:QUES:INT:HARD?") if bits else None
        return events is not None and bool(int(self._scpi.number(events)) & bits)


class SweepingVna(TracedVna):
    can_trigger = False
    _sweep = Sweep(0, 0.0)

    def set_up(self, frequency_hz: float) -> ReadBack:
        # A point lies at the start of its interval, so the lag depends on both their lengths.
        found, interval_s = super().set_up(frequency_hz), 1 / self._settings.sample_rate_hz
        idle_ms = round(1e3 * max(interval_s - 1 / self.bandwidth_hz, 0.0))
        return found | {"timing": f"{idle_ms} ms idle between points"}

    def top_rate_hz(self) -> float:
        """A sweep from port 2 would follow ours, see other angles, and hold up the next."""
        name, query = self._scpi.link.name, self._timed.correction_type
        kind = self._scpi.ask_if_known(query) if query and self._corrected else None
        if self._corrected and not (kind or "").lstrip("\"'").startswith("Response"):
            allowed = "use a response calibration, " if query else ""
            raise InstrumentError(
                f"{name} has a correction on that may be full two-port. That also sweeps in "
                "reverse, and would mix two angles while the platform turns. Switch correction "
                f"off, {allowed}{_STEP_INSTEAD}"
            )
        if reverse := [name for name in self._traces().values() if re.fullmatch(r"S\d[^1]", name)]:
            raise InstrumentError(
                f"{name} shows {reverse[0]}, so it also sweeps from another port. Delete that "
                f"trace, {_STEP_INSTEAD}"
            )
        return self.bandwidth_hz / POINT_PERIODS

    def findings(self) -> list[Finding]:
        rate_hz = self._settings.sample_rate_hz
        share = min(rate_hz / self.bandwidth_hz, 1 / POINT_PERIODS)
        found = f"{self.bandwidth_hz:g} Hz: on the move, it listens {share:.0%} of the time"
        suits = POINT_PERIODS * rate_hz * 0.6 <= self.bandwidth_hz <= 5 * rate_hz
        remedy = f"Set if_bandwidth_hz to about {float(f'{1.4 * rate_hz:.1g}'):g} under [receiver]."
        return [Finding("IF bandwidth", found, "" if suits else remedy)]

    def plan_sweep(self, wanted: Sweep, triggered: bool = False) -> Sweep:
        if self._planned != wanted:
            most = min(wanted.seconds * self.bandwidth_hz / POINT_PERIODS, _MOST_POINTS)
            sweep = self._configure(Sweep(max(2, int(min(wanted.points, most))), wanted.seconds))
            if sweep.seconds > 1.01 * wanted.seconds:  # It lengthens a time that is too short.
                points = int(sweep.points * wanted.seconds / sweep.seconds)
                sweep = self._configure(Sweep(max(2, points), wanted.seconds))
            self._sweep, self._planned = sweep, wanted
        return self._sweep

    def start_sweep(self) -> None:
        self._scpi.send(f"{self._timed.start};*OPC?")

    def await_sweep(self, wait_s: float) -> None:
        self._scpi.await_done(wait_s)

    def fetch_sweep(self, wait_s: float) -> Readings:
        self.await_sweep(wait_s)
        return self._readings(self._fetch().view(np.complex128))

    def _configure(self, sweep: Sweep) -> Sweep:
        self._planned, self._points = None, 0
        self._plan_step(sweep.points)
        share = 1 - 1 / self._points if self._timed.points_on_ends else 1.0
        self._scpi.command(f"{_TIME} {sweep.seconds * share:.6g}")
        # The angle of every point rests on the time, so it is read last.
        return Sweep(self._points, self._scpi.confirm(_TIME, 0, math.inf) / share)

"""A swept spectrum analyser, as far as the makers agree."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from .device import World
from .receiver import Receiver
from .scpi import MASK
from .scpi_syntax import Choice, Number, ScpiError, Switch
from .spectrum import Detector, Sweep, Trace, measure

_TRACE = Choice("TRACE1")
_WRITE_ONLY = Choice("WRITe")


class Analyser(Receiver, ABC):
    top_hz: float
    points: Number
    bandwidths_hz: tuple[float, ...]
    overload_register: str  # under STATus:QUEStionable
    overload_bits: tuple[int, int]  # the mixer's and the IF's, in that register
    summary_bit: int  # that register's, in STATus:QUEStionable

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.values["questionable_mask"] = 0
        self._sweep: Sweep | None = None  # the one in progress, or else the last
        self._level_dbm: np.ndarray | None = None
        self._overloads = 0
        self._marker = 0
        self._sweeping = False
        self._swept_at: tuple[float, float] | None = None  # the last sweep's centre and span
        self._declare_tuning()
        self._declare_sweeping()
        self._declare_results()

    @property
    @abstractmethod
    def detector(self) -> Detector: ...

    @property
    @abstractmethod
    def big_endian(self) -> bool: ...

    @property
    def added_db(self) -> float:
        """What the analyser's own arithmetic adds to every level."""
        return self.values["level_offset"]

    def start_s(self) -> float:
        tuning = (self.values["centre"], self.values["span"])
        retuned, self._swept_at = tuning != self._swept_at, tuning
        return super().start_s() + retuned * self.world.settings.retune_delay_s

    def coupled(self, notation: str, name: str, kind: Number, preset: float, auto: str) -> None:
        """Declare a setting that follows the others until it is set."""

        def uncouple() -> None:
            self.values[f"{name}_auto"] = False
            self._couple()

        self.setting(notation, name, kind, preset, uncouple)
        self.setting(auto, f"{name}_auto", Switch(), True, self._couple)

    def reset(self) -> None:
        super().reset()
        self.abort()
        self._level_dbm = None

    def clear_status(self) -> None:
        super().clear_status()
        self._overloads = 0

    def questionable(self) -> bool:
        return bool(self._overloads and self.values["questionable_mask"] & self.summary_bit)

    def _declare_tuning(self) -> None:
        frequency = Number(0, self.top_hz, "HZ")
        bandwidth = Number(1, self.bandwidths_hz[-1], "HZ", self._nearest_bandwidth_hz)
        values, tuning = self.values, "[:SENSe]:FREQuency"
        self.setting(f"{tuning}:CENTer", "centre", frequency, self.top_hz / 2, self._fit_span)
        self.setting(f"{tuning}:SPAN", "span", frequency, self.top_hz, self._fit_centre)
        self.on(f"{tuning}:STARt?", lambda: values["centre"] - values["span"] / 2)
        self.on(f"{tuning}:STOP?", lambda: values["centre"] + values["span"] / 2)
        self.on(f"{tuning}:STARt", lambda text: self._move_edge(-1, self.read(frequency, text)))
        self.on(f"{tuning}:STOP", lambda text: self._move_edge(1, self.read(frequency, text)))
        resolution = "[:SENSe]:BANDwidth|BWIDth[:RESolution]"
        self.coupled(resolution, "bandwidth", bandwidth, 3e6, f"{resolution}:AUTO")
        video = "[:SENSe]:BANDwidth|BWIDth:VIDeo"
        self.coupled(video, "video", Number(1, 50e6, "HZ"), 3e6, f"{video}:AUTO")
        level = ":DISPlay[:WINDow#]:TRACe#:Y[:SCALe]:RLEVel"
        self.setting(level, "reference", Number(-130, 30, "DBM"), 0.0, self._couple)
        self.setting(f"{level}:OFFSet", "level_offset", Number(-200, 200, "DB"), 0.0)

    def _declare_sweeping(self) -> None:
        time = "[:SENSe]:SWEep:TIME"
        self.coupled(time, "time", Number(1e-6, 6000, "S"), 0.1, f"{time}:AUTO")
        self.setting("[:SENSe]:SWEep:POINts", "points", self.points, 1001)
        self.setting(":INITiate#:CONTinuous", "continuous", Switch(), True)
        self.on(":INITiate#[:IMMediate]", self._initiate)
        self.on(":ABORt", self.abort)
        self.on(":STATus:OPERation:CONDition?", self._operation)
        # Trace averaging and holding are not modelled, so they can only be switched off.
        self.setting("[:SENSe]:AVERage[:STATe]", "averaging", Choice("0|OFF"), "0")
        self.setting(":DISPlay[:WINDow#]:TRACe#:MODE", "trace_mode", _WRITE_ONLY, "WRIT")
        self.setting(":TRACe#:TYPE|MODE", "trace_mode", _WRITE_ONLY, "WRIT")

    def _declare_results(self) -> None:
        self.on(":TRACe#[:DATA]?", self._read_trace)
        marker = ":CALCulate#:MARKer#"
        self.setting(f"{marker}[:STATe]", "marker", Switch(), False)
        self.on(f"{marker}:MAXimum[:PEAK]", self._mark_peak)
        self.on(f"{marker}:X?", lambda: self._marked((self._sweep or self._planned()).axis()))
        self.on(f"{marker}:Y?", lambda: self._marked(self._readings()))
        register = f":STATus:QUEStionable:{self.overload_register}"
        self.on(f"{register}:CONDition?", self._overloaded_now)
        self.on(f"{register}[:EVENt]?", self._read_overloads)
        self.setting(":STATus:QUEStionable:ENABle", "questionable_mask", MASK)

    def _nearest_bandwidth_hz(self, wanted_hz: float) -> float:
        return min(self.bandwidths_hz, key=lambda each: max(each / wanted_hz, wanted_hz / each))

    def _fit_span(self) -> None:
        room_hz = min(self.values["centre"], self.top_hz - self.values["centre"])
        self.values["span"] = min(self.values["span"], 2 * room_hz)
        self._couple()

    def _fit_centre(self) -> None:
        half_hz = self.values["span"] / 2
        self.values["centre"] = min(max(self.values["centre"], half_hz), self.top_hz - half_hz)
        self._couple()

    def _move_edge(self, side: int, edge_hz: float) -> None:
        other_hz = self.values["centre"] - side * self.values["span"] / 2
        span_hz = max(side * (edge_hz - other_hz), 10.0)
        self.values.update(centre=edge_hz - side * span_hz / 2, span=span_hz)
        self._couple()

    def _couple(self) -> None:
        values = self.values
        if values["span"] and values["bandwidth_auto"]:
            values["bandwidth"] = self._nearest_bandwidth_hz(min(values["span"] / 100, 3e6))
        if values["video_auto"]:
            values["video"] = values["bandwidth"]
        if values["span"] and values["time_auto"]:
            values["time"] = min(max(2.5 * values["span"] / values["bandwidth"] ** 2, 1e-3), 6000.0)
        if values["attenuation_auto"]:
            values["attenuation"] = max(10.0 * math.ceil(values["reference"] / 10 + 1), 10.0)

    def _planned(self) -> Sweep:
        values = self.values
        return Sweep(
            centre_hz=values["centre"],
            span_hz=values["span"],
            bandwidth_hz=values["bandwidth"],
            time_s=values["time"],
            points=values["points"],
            detector=self.detector,
            attenuation_db=values["attenuation"],
            reference_dbm=values["reference"] - self.added_db,
            points_on_ends=self.world.settings.points_on_ends,
        )

    def _initiate(self) -> None:
        if self.busy:
            raise ScpiError(-213)
        self.busy = True
        self._sweep = self._planned()
        if self.values["trigger"] == "IMM":
            self._begin(self.start_s())
        else:
            self.world.timeline.at(self.start_s(), self._arm)

    def _arm(self) -> None:
        if self.values["trigger"] in ("EXT", "EXT1"):  # nothing is wired to any other input
            self.await_trigger(lambda: self._begin(self.world.timeline.now_s))

    def _begin(self, start_s: float) -> None:
        sweep = self._sweep or self._planned()
        done_s = start_s + sweep.time_s + self.world.settings.dead_time_s
        self._sweeping = True
        self.world.timeline.at(done_s, self._finish, sweep, start_s)

    def _finish(self, sweep: Sweep, start_s: float) -> None:
        self._record(sweep, start_s)
        self.busy = self._sweeping = False
        self.wake()

    def abort(self) -> None:
        self.world.timeline.cancel(self._arm)
        self.world.timeline.cancel(self._finish)
        self.await_trigger(None)
        self.busy = self._sweeping = False
        self.wake()

    def _operation(self) -> int:
        """Bit 3 is set while it sweeps, and bit 5 while it waits for a trigger."""
        if self.busy and not self._sweeping:
            return 32
        return 8 if self.busy or self.values["continuous"] else 0

    def _record(self, sweep: Sweep, start_s: float) -> None:
        trace = measure(sweep, start_s, self.world.radio, self.world.rng)
        self._sweep, self._level_dbm = sweep, trace.level_dbm
        self._overloads |= self._overload_bits(trace)

    def _readings(self) -> np.ndarray:
        """The last whole trace, however old: asking too early gets the one before."""
        if self.values["continuous"] and not self.busy and self.values["trigger"] == "IMM":
            self._record(self._planned(), self.world.timeline.now_s - self.values["time"])
        if self._level_dbm is None:
            raise ScpiError(-230)
        level_dbm = self._level_dbm + self.added_db
        return level_dbm if self.values["unit"] == "DBM" else 10 ** (level_dbm / 10 - 3)

    def _read_trace(self, name: str) -> bytes:
        _TRACE.read(name)
        return self.trace_reply(self._readings(), self.big_endian)

    def _mark_peak(self) -> None:
        self._marker = int(self._readings().argmax())
        self.values["marker"] = True

    def _marked(self, values: np.ndarray) -> float:
        if not self.values["marker"]:
            raise ScpiError(-221)
        return float(values[min(self._marker, len(values) - 1)])

    def _overload_bits(self, trace: Trace) -> int:
        mixer_bit, if_bit = self.overload_bits
        return mixer_bit * trace.mixer_overload + if_bit * trace.if_overload

    def _overloaded_now(self) -> int:
        planned = self._planned()
        if self.world.radio.ceiling_mw < min(planned.limits_mw):
            return 0  # as it nearly always is, and this is asked after every sweep
        instant = replace(planned, span_hz=0.0, time_s=1e-6, points=2)
        trace = measure(instant, self.world.timeline.now_s, self.world.radio, self.world.rng)
        return self._overload_bits(trace)

    def _read_overloads(self) -> int:
        overloads, self._overloads = self._overloads, 0
        return overloads

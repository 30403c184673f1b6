"""An R&S NRP power sensor in its continuous average mode: wideband, buffered, in watts."""

import math

import numpy as np

from .device import SERIAL_NUMBER, World
from .receiver import Receiver
from .scpi import Later
from .scpi_syntax import Choice, Number, Quoted, ScpiError, Switch

_NOISE_W_ROOT_S = 4e-12  # about -70 dBm rms in a window of 1.35 ms
_CHOPPER_S = 100e-6
_RESPONSE_DB_PER_HZ = 0.02e-9  # what the sensor corrects for, if it is told the right frequency
_LIMIT_W = 0.2
_SHORTEST_BATCH_S = 2e-3
_MINUS_INFINITY = -9.9e37


class Nrp(Receiver):
    identity = f"ROHDE&SCHWARZ,NRP40SN,{SERIAL_NUMBER},03.50.25102101"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._buffer_w = np.empty(0)
        self._result_w: np.ndarray | None = None
        self._triggers_left = 0.0
        self._next_s = 0.0  # when the first of the results that are owed began
        self._owed = 0  # results that are under way and need no further trigger
        self._declare_settings()
        self.on("*OPT?", lambda: "0")
        self.on(":INITiate[:IMMediate]", self._initiate)
        self.on(":ABORt", self._abort)
        self.on("*TRG", self._bus_trigger)
        self.on(":TRIGger:IMMediate", self._trigger_now)
        self.on(":STATus:OPERation:CONDition?", self._operation)
        self.on(":FETCh#[:SCALar][:POWer][:AVG]?", self._fetch)
        self.on(":FETCh#:ARRay[:POWer][:AVG]?", self._fetch)

    def reset(self) -> None:
        super().reset()
        self._abort()
        self._clear()

    def _declare_settings(self) -> None:
        sense, count = "[:SENSe#]", Number(1, 8192, rounded=round)
        self.setting(f"{sense}:FUNCtion", "function", Quoted("POWer:AVG"), '"POW:AVG"')
        self.setting(f"{sense}:FREQuency", "frequency", Number(0, 40e9, "HZ"), 50e6)
        self.setting(f"{sense}:AVERage[:STATe]", "averaging", Switch(), True)
        self.setting(f"{sense}:AVERage:COUNt", "averages", Number(1, 65536, rounded=round), 4)
        self.setting(f"{sense}:AVERage:COUNt:AUTO", "auto_averages", Switch(), True)
        mode = f"{sense}[:POWer][:AVG]"
        self.setting(f"{mode}:APERture", "aperture", Number(8e-6, 2, "S"), 0.02)
        self.setting(f"{mode}:FAST", "fast", Switch(), False)
        self.setting(f"{mode}:BUFFer:SIZE", "size", count, 1, self._clear)
        self.setting(f"{mode}:BUFFer:STATe", "buffered", Switch(), False, self._clear)
        self.on(f"{mode}:BUFFer:CLEar", self._clear)
        self.on(f"{mode}:BUFFer:COUNt?", lambda: len(self._collected_w()))
        self.on(f"{mode}:BUFFer:DATA?", self._drain)
        sources = Choice("IMMediate", "BUS", "HOLD", "EXTernal1|EXTernal", "EXTernal2")
        self.setting(":TRIGger:SOURce", "trigger", sources, "IMM")
        self.setting(":TRIGger:SLOPe", "slope", Choice("POSitive", "NEGative"), "POS")
        self.setting(":TRIGger:COUNt", "triggers", count, 1)
        self.setting(":INITiate:CONTinuous", "continuous", Switch(), False, self._run_on)
        self.setting(":FORMat:BORDer", "byte_order", Choice("NORMal", "SWAPped"), "NORM")
        self.setting(":UNIT:POWer", "unit", Choice("W", "DBM", "DBUV"), "W")

    @property
    def _windows(self) -> int:
        """Apertures in one result. Chopping takes two for each average."""
        if self.values["fast"]:
            return 1
        averages = 16 if self.values["auto_averages"] else self.values["averages"]
        return 2 * (averages if self.values["averaging"] else 1)

    @property
    def _period_s(self) -> float:
        return self._windows * self.values["aperture"] + (self._windows - 1) * _CHOPPER_S

    @property
    def _size(self) -> int:
        return self.values["size"] if self.values["buffered"] else 1

    def _initiate(self) -> None:
        if self._triggers_left:
            raise ScpiError(-213)
        self.busy = True
        self._start(self.values["triggers"])

    def _run_on(self) -> None:
        self._abort()
        if self.values["continuous"]:
            self._start(math.inf)

    def _start(self, triggers: float) -> None:
        self._triggers_left = triggers
        self._result_w = None
        if len(self._buffer_w) >= self._size:
            self._buffer_w = np.empty(0)
        self.world.timeline.at(self.start_s(), self._arm)

    def _arm(self) -> None:
        if self.values["trigger"] == "IMM":
            room = self._size - len(self._buffer_w) % self._size
            # Tiny buffers are filled several at a time, or their events would outrun real time.
            refills = int(_SHORTEST_BATCH_S / (self._size * self._period_s))
            self._measure(int(min(self._triggers_left, room + refills * self._size)))
        elif self.values["trigger"] == "EXT1":
            self.await_trigger(lambda: self._measure(1))  # one result for each pulse

    def _bus_trigger(self) -> None:
        if self.values["trigger"] != "BUS":
            raise ScpiError(-211)
        self._trigger_now()

    def _trigger_now(self) -> None:
        if self._owed or not self._triggers_left or self.values["trigger"] == "IMM":
            raise ScpiError(-211)
        self.world.timeline.cancel(self._arm)
        self.await_trigger(None)
        self._measure(1)

    def _measure(self, count: int) -> None:
        self._next_s, self._owed = self.world.timeline.now_s, count
        self.world.timeline.at(self._next_s + count * self._period_s, self._measured)

    def _measured(self) -> None:
        self._collect(self._owed)
        if self._triggers_left:
            self._arm()
        else:
            self.busy = False
        self.wake()

    def _abort(self) -> None:
        self.world.timeline.cancel(self._arm)
        self.world.timeline.cancel(self._measured)
        self.await_trigger(None)
        self._collected_w()
        self._triggers_left = self._owed = 0
        self.busy = False
        self.wake()

    def _operation(self) -> int:
        """Bit 4 is set while it measures, and bit 5 while it waits for a trigger."""
        if not self._triggers_left:
            return 0
        return 16 if self._owed or self.values["trigger"] == "IMM" else 48

    def _collected_w(self) -> np.ndarray:
        """The buffer, with every result that is complete by now."""
        complete = int((self.world.timeline.now_s - self._next_s) / self._period_s)
        self._collect(min(complete, self._owed))
        return self._buffer_w

    def _collect(self, count: int) -> None:
        if count <= 0:
            return
        new_w = self._sense_w(self._next_s, count)
        self._next_s += count * self._period_s
        self._owed -= count
        self._triggers_left -= count
        # A result that finds the buffer full starts it afresh.
        kept_w = self._buffer_w if len(self._buffer_w) < self._size else []
        self._buffer_w = np.concatenate([kept_w, new_w])
        if filled := len(self._buffer_w) // self._size * self._size:
            self._result_w = self._buffer_w[filled - self._size : filled]
            rest_w = self._buffer_w[filled:]
            self._buffer_w = rest_w if len(rest_w) else self._result_w

    def _sense_w(self, start_s: float, count: int) -> np.ndarray:
        radio = self.world.radio
        power_w = radio.power_mw(start_s, self._period_s, count).mean(axis=0) / 1000
        mistuned_hz = self.values["frequency"] - radio.tone_hz(start_s)
        power_w *= 10 ** (_RESPONSE_DB_PER_HZ * mistuned_hz / 10)
        noise_w = _NOISE_W_ROOT_S / math.sqrt(self._windows * self.values["aperture"])
        return np.minimum(power_w, _LIMIT_W) + self.world.rng.normal(0, noise_w, count)

    def _clear(self) -> None:
        self._collected_w()
        self._buffer_w, self._result_w = np.empty(0), None

    def _fetch(self) -> Later:
        def result() -> bytes:
            if self._result_w is None:
                raise ScpiError(-230)
            return self._reply(self._result_w)

        return Later(lambda: self._result_w is not None or not self._triggers_left, result)

    def _drain(self) -> bytes:
        power_w, self._buffer_w = self._collected_w(), np.empty(0)
        return self._reply(power_w)

    def _reply(self, power_w: np.ndarray) -> bytes:
        values = power_w
        if self.values["unit"] != "W":
            # 1 W is 30 dBm, or 137 dBµV in 50 Ω.
            one_watt = 30.0 if self.values["unit"] == "DBM" else 136.99
            level = 10 * np.log10(np.maximum(power_w, 1e-30)) + one_watt
            values = np.where(power_w > 0, level, _MINUS_INFINITY)
        return self.trace_reply(values, big_endian=self.values["byte_order"] == "SWAP")

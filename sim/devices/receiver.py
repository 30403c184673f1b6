"""What the SCPI receivers share: starting late, triggers, and sending arrays."""

from collections.abc import Callable

import numpy as np

from ..settings import mean_jitter_s
from .device import World
from .scpi import Cut, Instrument
from .scpi_syntax import Choice, Number, ScpiError

_NOT_A_NUMBER = 9.91e37


class Receiver(Instrument):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._bits = 0  # of a number in a block; 0 for text
        self._last_sent = np.empty(0)
        self.on(":FORMat[:TRACe][:DATA]", self._set_format)
        self.on(":FORMat[:TRACe][:DATA]?", lambda: f"REAL,{self._bits}" if self._bits else "ASC,0")

    def reset(self) -> None:
        super().reset()
        self._bits = 0

    def start_s(self) -> float:
        """When a measurement that is asked for now will begin."""
        settings = self.world.settings
        jitter_s = 2 * mean_jitter_s(settings.sweep_jitter_s) * self.world.rng.random()
        latency_s = settings.sweep_latency_s + settings.hidden_lag_s + jitter_s
        if self.world.faults.strikes("receiver_starts_late"):
            latency_s += self.world.faults.starts_late_s
        return self.world.timeline.now_s + latency_s

    def await_trigger(self, action: Callable[[], None] | None) -> None:
        """Call `action` on the next pulse at the external input. None calls that off."""
        if self.world.settings.index_pulse and not (
            action and self.world.faults.strikes("receiver_no_trigger")
        ):
            self.world.turntable.await_index(action)

    def trace_reply(self, values: np.ndarray, big_endian: bool) -> bytes:
        faults = self.world.faults
        if len(values) == len(self._last_sent) > 1 and faults.strikes("receiver_repeats_trace"):
            values = self._last_sent
        self._last_sent = values
        if faults.strikes("receiver_not_a_number"):
            values = values.copy()
            values[len(values) // 2 :][: max(len(values) // 10, 1)] = _NOT_A_NUMBER
        if self._bits:
            data = values.astype(f"{'>' if big_endian else '<'}f{self._bits // 8}").tobytes()
            data = b"#%d%d%b" % (len(str(len(data))), len(data), data)
        else:
            data = b",".join([b"%.8E" % value for value in values.tolist()])
        return Cut(data[: len(data) // 2]) if faults.strikes("receiver_cut_block") else data

    def _set_format(self, kind: str, length: str = "32") -> None:
        bits = Number(0, 64).read(length)
        if Choice("ASCii", "REAL").read(kind) == "ASC":
            bits = 0
        elif bits not in (32, 64):
            raise ScpiError(-224)
        self._bits = int(bits)

"""Devices that send samples without being asked: two software radios and a log detector."""

import math
import struct
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache

import numpy as np

from ..settings import DETECTOR, FULL_SCALE_DBM, STREAM_LATENCY_S
from .device import Caller, World

_CRYSTAL_ERROR = 30e-6
_ROW = 256  # samples for which the signal's level is taken as steady
_NOISE = 0.008  # of full scale, on I and on Q: one step of an 8-bit converter
_DC_SPIKE = 0.03 + 0.02j


class Stream(ABC):
    """Each connection gets blocks of samples, a fixed time after the last of each was taken."""

    block: int
    sample_bytes: int
    rate_hz: float

    def __init__(self, world: World) -> None:
        self.world = world

    def answer(self, caller: Caller) -> Callable[[bytes], None]:
        self.start(caller, self.world.timeline.now_s)
        return lambda data: None

    def start(self, caller: Caller, from_s: float, index: int = 0) -> None:
        step_s = (1 + _CRYSTAL_ERROR) / self.rate_hz
        self.world.timeline.at(
            from_s + self.block * step_s, self._taken, caller, from_s, step_s, index
        )

    @abstractmethod
    def samples(self, start_s: float, step_s: float, index: int) -> bytes: ...

    def _taken(self, caller: Caller, start_s: float, step_s: float, index: int) -> None:
        if caller.closed:
            return
        timeline, faults = self.world.timeline, self.world.faults
        # Samples that the radio loses are never counted. Those that a link loses are.
        if not faults.strikes("receiver_loses_samples"):
            due_s = timeline.now_s + STREAM_LATENCY_S + self.world.settings.hidden_lag_s
            timeline.at(due_s, caller.reply, self.samples(start_s, step_s, index))
            index += self.block
        self.start(caller, timeline.now_s, index)


class _Radio(Stream):
    centre_hz: float
    gain_db = 0.0

    def iq(self, start_s: float, step_s: float) -> np.ndarray:
        """I and Q in turn, with full scale at 1 and not yet clipped."""
        radio, rows = self.world.radio, self.block // _ROW
        power_mw = radio.power_mw(start_s, _ROW * step_s, rows).mean(axis=0)
        level = np.sqrt(power_mw * 10 ** ((self.gain_db - FULL_SCALE_DBM) / 10))
        offset_hz = radio.tone_hz(start_s) - self.centre_hz
        if abs(offset_hz) > self.rate_hz / 2:
            level[:] = 0
        radians = 2 * math.pi * offset_hz * step_s
        first = 2 * math.pi * (offset_hz * start_s % 1) + radians * _ROW * np.arange(rows)
        tone = np.outer(
            (level * np.exp(1j * first)).astype(np.complex64),
            np.exp(1j * radians * np.arange(_ROW)).astype(np.complex64),
        ).ravel()
        tone += _noise()[(at := self.world.rng.integers(1 << 18)) : at + self.block]
        return tone.view(np.float32)


@cache
def _noise() -> np.ndarray:
    """Drawn once, since two million fresh samples a second would take half a core."""
    parts = np.random.default_rng(0).standard_normal(1 << 20, np.float32)
    return _NOISE * parts.view(np.complex64) + np.complex64(_DC_SPIKE)


class RtlTcp(_Radio):
    """One client at a time. It starts with automatic gain, which flattens every pattern."""

    block, sample_bytes = 131_072, 2
    rate_hz = 2.048e6
    centre_hz = 100e6

    _GREETING = struct.pack(">4sII", b"RTL0", 5, 29)
    _NOMINAL_GAIN_DB = 20.0

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._automatic = True
        self._client: Caller | None = None

    def answer(self, caller: Caller) -> Callable[[bytes], None]:
        waiting = bytearray()

        def obey(data: bytes) -> None:
            waiting.extend(data)
            while len(waiting) >= 5 and caller is self._client:
                self._command(*struct.unpack(">BI", waiting[:5]))
                del waiting[:5]

        self.world.timeline.at(self.world.timeline.now_s, self._accept, caller)
        return obey

    def samples(self, start_s: float, step_s: float, index: int) -> bytes:
        parts = self.iq(start_s, step_s)
        parts *= 127.5 * (0.3 / parts.std() if self._automatic else 1)
        parts += 128
        return parts.clip(0, 255, out=parts).astype(np.uint8).tobytes()

    def _accept(self, caller: Caller) -> None:
        timeline = self.world.timeline
        if self._client is None or self._client.closed:
            self._client = caller
            caller.reply(self._GREETING)
            self.start(caller, timeline.now_s)
        elif not caller.closed:
            timeline.at(timeline.now_s + 0.02, self._accept, caller)

    def _command(self, code: int, value: int) -> None:
        if code == 1:
            self.centre_hz = value
        elif code == 2 and (225_000 < value <= 300_000 or 900_000 < value <= 3_200_000):
            self.rate_hz = value
        elif code == 3:
            self._automatic = not value
        elif code == 4:
            self.gain_db = min(value / 10, 49.6) - self._NOMINAL_GAIN_DB


class Flowgraph(_Radio):
    """A ZMQ PUB sink with Pass Tags. Each reply is one message."""

    block, sample_bytes = 8192, 8

    def __init__(self, world: World) -> None:
        super().__init__(world)
        settings = world.settings
        self.rate_hz = settings.flowgraph_rate_hz
        tone_hz = abs(settings.frequency_hz - settings.local_oscillator_hz)
        self.centre_hz = tone_hz - self.rate_hz / 4

    def samples(self, start_s: float, step_s: float, index: int) -> bytes:
        header = struct.pack("<HBQQ", 0x5FF0, 1, index, 0)
        return header + self.iq(start_s, step_s).clip(-1, 1).tobytes()


class Detector(Stream):
    """A board that prints its 10-bit converter's count. Its USB adapter sends 16 lines at once."""

    block, sample_bytes = 16, 5
    rate_hz = 996.0  # meant as 1000, on a ceramic resonator

    def samples(self, start_s: float, step_s: float, index: int) -> bytes:
        low_dbm, high_dbm = DETECTOR["range_dbm"]
        power_mw = self.world.radio.power_mw(start_s, step_s, self.block).mean(axis=0)
        level_dbm = np.minimum(10 * np.log10(power_mw + 10 ** (low_dbm / 10)), high_dbm + 1)
        counts = (level_dbm - DETECTOR["intercept_dbm"]) * DETECTOR["slope_per_db"]
        counts += self.world.rng.normal(0, 0.5, self.block)
        lines = [b"%d\r\n" % round(count) for count in counts.tolist()]
        if self.world.faults.strikes("receiver_not_a_number"):
            lines[0] = b"\xfe" + lines[0]
        return b"".join(lines)

"""The least that a test needs to talk to a simulated device, with no driver in between."""

import struct
import time

import numpy as np

from beambook.sim import Bench, BenchSettings, Lobe, VirtualClock

ROR, ROL, MST, MVP, SAP, GAP, SGP, GGP, RFS = 1, 2, 3, 4, 5, 6, 9, 10, 13
TURN = 51200


def bench_at(site=None, **settings):
    """By default the horn starts on the peak of a -40 dBm lobe, and the tone is on 28 GHz."""
    plain = {"start_deg": 0.0, "frequency_offset_hz": 0.0, "drift_hz_per_s": 0.0}
    return Bench(site or Lobe(0.0), VirtualClock(), BenchSettings(**plain | settings))


class Text:
    def __init__(self, bench, role="receiver"):
        self.wire = bench.connect(role)

    def send(self, message):
        self.wire.write(message.encode() + b"\n")

    def line(self, timeout_s=30):
        return self.wire.read_line(timeout_s).decode().removesuffix("\n")

    def ask(self, message, timeout_s=30):
        self.send(message)
        return self.line(timeout_s)

    def errors(self):
        return list(iter(lambda: int(self.ask("SYST:ERR?").split(",")[0]), 0))

    def set(self, *messages):
        for message in messages:
            self.send(message)
        assert self.errors() == []

    def block(self, message, dtype="<f4"):
        self.send(message)
        mark, digits = self.wire.read(2, 30).decode()
        assert mark == "#"
        data = self.wire.read(int(self.wire.read(int(digits), 1)), 1)
        assert self.wire.read(1, 1) == b"\n"
        return np.frombuffer(data, dtype).astype(float)

    def sweep(self):
        return self.block("INIT;*WAI;:TRAC? TRACE1")


def zero_span(bench, *more):
    """An analyser that takes 740 points of true power in 1 s, and sends them little-endian."""
    analyser = Text(bench)
    own = "DET RMS;:INP:ATT 0"
    if bench.settings.receiver == "keysight":
        own = "DET:TRAC AVER;:AVER:TYPE RMS;:POW:ATT 0;:FORM:BORD SWAP"
    analyser.set(
        "INIT:CONT OFF;:FREQ:CENT 28e9;SPAN 0;:BAND:RES 20e3;:SWE:TIME 1;POIN 740;:FORM REAL,32",
        own,
        *more,
    )
    return analyser


def frame(instruction, kind=0, value=0, motor=0, address=1):
    body = struct.pack(">BBBBi", address, instruction, kind, motor, value)
    return body + bytes([sum(body) % 256])


class Motor:
    def __init__(self, bench):
        self.wire = bench.connect("platform")

    def exchange(self, *fields, **named):
        """The reply's status and value."""
        self.wire.write(frame(*fields, **named))
        return struct.unpack(">xxBxix", self.wire.read(9, 1))

    def __call__(self, *fields, **named):
        status, value = self.exchange(*fields, **named)
        assert status == 100
        return value


def mean_dbm(level_dbm):
    return 10 * np.log10(np.mean(10 ** (level_dbm / 10)))


def until(condition):
    deadline_s = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline_s

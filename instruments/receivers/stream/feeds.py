"""Where IQ samples come from: rtl_tcp, or the ZMQ PUB sink of a GNU Radio flowgraph."""

import struct
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ...errors import InstrumentError, PassingError
from ...links.link import Link
from ...protocols import ReadBack
from ...settings import ReceiverSettings
from .tape import Feed, Samples


class IqFeed(Feed, Protocol):
    identity: str
    tone_offset_hz: float | None
    """Where the tone should lie from the radio's centre, if that is known."""

    def choose(self, centre_hz: float) -> ReadBack:
        """Say where the radio is to be tuned from the next `open` on."""
        ...

    def as_iq(self, samples: Samples) -> NDArray[np.complex64]:
        """With full scale at 1."""
        ...


_TUNERS = {1: "E4000", 2: "FC0012", 3: "FC0013", 4: "FC2580", 5: "R820T", 6: "R828D"}
_FREQUENCY, _RATE, _MANUAL_GAIN, _GAIN, _DIGITAL_AGC = 1, 2, 3, 4, 8
_HIGHEST_TUNER_HZ = 2.2e9
_NEXT_CLIENT_S = 2.0
"""rtl_tcp winds up its last connection before it greets the next."""


class RtlTcp:
    """It answers no command, so only the sample rate can be confirmed, by counting."""

    holds_s = 10.0
    waking_s = 0.0

    def __init__(self, link: Link, settings: ReceiverSettings) -> None:
        self.identity = ""
        offset_hz = settings.tone_offset_hz
        self.tone_offset_hz: float | None = offset_hz or settings.iq_rate_hz / 4
        self._link = link
        self._settings = settings
        self._centre_hz = 0.0
        self._odd_byte = b""

    def choose(self, centre_hz: float) -> ReadBack:
        if not 0 < centre_hz <= _HIGHEST_TUNER_HZ:
            raise InstrumentError(
                f"An RTL-SDR cannot tune to {centre_hz / 1e9:.3g} GHz. Put a down-converter in "
                "front of it, and give its output frequency as if_hz under [receiver]."
            )
        self._centre_hz = centre_hz
        return {"centre_hz": centre_hz, "gain": f"{self._settings.gain_db:g} dB"}

    def open(self) -> None:
        self._link.close()
        self._odd_byte = b""
        greeting = self._link.read(12, self._settings.timeout_s + _NEXT_CLIENT_S)
        magic, tuner, _ = struct.unpack(">4sII", greeting)
        if magic != b"RTL0":
            raise self._link.garbled(greeting)
        self.identity = f"rtl_tcp, {_TUNERS.get(tuner, 'unknown')} tuner"
        commands = {
            _RATE: self._settings.iq_rate_hz,
            _FREQUENCY: self._centre_hz,
            _DIGITAL_AGC: 0,
            _MANUAL_GAIN: 1,
            _GAIN: 10 * self._settings.gain_db,
        }
        self._link.write(b"".join(struct.pack(">BI", c, round(v)) for c, v in commands.items()))

    def receive(self, timeout_s: float) -> tuple[int, Samples] | None:
        data = self._odd_byte + self._link.read_some(timeout_s)
        self._odd_byte = data[len(data) // 2 * 2 :]
        return 0, np.frombuffer(data, np.uint16, len(data) // 2)

    def as_iq(self, samples: Samples) -> NDArray[np.complex64]:
        parts = np.ascontiguousarray(samples).view(np.uint8).astype(np.float32)
        parts *= 1 / 127.5
        parts -= 1
        return parts.view(np.complex64)


_HEADER = struct.Struct("<HBQQ")
_MAGIC = b"\xf0\x5f\x01"
# GNU Radio's serialised values, by their first byte.
_FIXED_BYTES = {0: 0, 1: 0, 3: 4, 4: 8, 5: 16, 6: 0, 11: 8, 13: 8}
_SYMBOL, _PAIRS, _LISTS = 2, (7, 9), (8, 12)


class GnuRadio:
    """With Pass Tags, each message says where it lies in the stream, which shows any loss."""

    identity = "GNU Radio, ZMQ PUB sink"
    holds_s = 1.5
    waking_s = 0.0

    def __init__(self, link: Link, settings: ReceiverSettings) -> None:
        self.tone_offset_hz = settings.tone_offset_hz
        self._link = link
        self._next: int | None = None
        self._has_headers: bool | None = None

    def choose(self, centre_hz: float) -> ReadBack:
        return {}

    def open(self) -> None:
        self._link.close()
        self._next = self._has_headers = None

    def receive(self, timeout_s: float) -> tuple[int, Samples] | None:
        if not (message := self._link.read_some(timeout_s)):
            return None
        if self._has_headers is None:
            self._has_headers = message.startswith(_MAGIC)
        try:
            first, start = _read_header(message) if self._has_headers else (self._next or 0, 0)
            samples = np.frombuffer(message, np.complex64, offset=start)
        except (ValueError, IndexError, KeyError, struct.error, RecursionError):
            raise PassingError(
                f"{self._link.name} sends something other than complex samples. Set the ZMQ PUB "
                "sink's type to Complex, leave its key empty, and put a Tag Gate before it."
            ) from None
        missing = 0 if self._next is None else first - self._next
        if missing < 0:
            raise PassingError(f"{self._link.name} has restarted. Leave the flowgraph running.")
        self._next = first + len(samples)
        return missing, samples

    def as_iq(self, samples: Samples) -> NDArray[np.complex64]:
        return np.ascontiguousarray(samples)


def _read_header(message: bytes) -> tuple[int, int]:
    """The index of the first sample, and where in the message the samples begin."""
    if not message.startswith(_MAGIC):
        raise ValueError
    _, _, first, tags = _HEADER.unpack_from(message)
    at = _HEADER.size
    for _ in range(tags):
        at = _skip(message, at + 8, values=3)  # Its offset; then its key, value and origin.
    return first, at


def _skip(message: bytes, at: int, values: int) -> int:
    for _ in range(values):
        kind, at = message[at], at + 1
        if kind == _SYMBOL:
            at += 2 + struct.unpack_from(">H", message, at)[0]
        elif kind in _PAIRS:
            at = _skip(message, at, 2)
        elif kind in _LISTS:
            at = _skip(message, at + 4, struct.unpack_from(">I", message, at)[0])
        else:
            at += _FIXED_BYTES[kind]
    return at

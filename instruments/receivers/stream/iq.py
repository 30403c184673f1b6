"""A software radio as a zero-span analyser: one filter on the tone, in dB of full scale."""

import math

import numpy as np
from numpy.typing import NDArray

from ...errors import InstrumentError
from ...links.link import Link
from ...protocols import Finding, ReadBack, Readings
from ...settings import ReceiverSettings
from .feeds import IqFeed
from .receiver import StreamReceiver
from .tape import Samples

FULL_SCALE = 0.98
USABLE_BAND = 0.9
"""Of the sample rate. The radio's own filter falls off beyond it."""

_BLACKMAN_BINS = 1.727
"""The window's noise bandwidth."""
_NOTCH_BANDWIDTHS = 2.0
"""The spike at the radio's centre reaches this far through the filter."""
_PLAIN_TONE = 30.0
"""Times the noise."""
_CLIPPED_SAMPLES = 8
_AT_ONCE = 1 << 15
_LOOK_S = 0.03
_LOOK_FRAMES = 32
_FRESH_S = 0.3


class IqReceiver(StreamReceiver):
    def __init__(self, link: Link, settings: ReceiverSettings, feed: IqFeed) -> None:
        super().__init__(link, settings, feed, settings.iq_rate_hz)
        self._feed = feed
        self._rate_hz = settings.iq_rate_hz
        self._length = round(_BLACKMAN_BINS * self._rate_hz / settings.bandwidth_hz)
        window = np.blackman(self._length + 2)[1:-1]
        self._window = window / window.sum()
        self.bandwidth_hz = round(self._rate_hz * float(self._window @ self._window), -1)
        self.search_span_hz = USABLE_BAND * self._rate_hz if feed.tone_offset_hz is None else 0.0
        self._middle_hz = self._tuned_hz = 0.0
        self._loudest: tuple[float, Samples] | None = None
        self._strongest = 0.0

    def set_up(self, frequency_hz: float) -> ReadBack:
        self._middle_hz = frequency_hz - (self._feed.tone_offset_hz or 0.0)
        self._tuned_hz, self._loudest, self._strongest = frequency_hz, None, 0.0
        found = self._feed.choose(self._middle_hz)
        self.tape.rewind()
        self.tape.breaks = 0
        self.identity = self._feed.identity
        return {
            "bandwidth_hz": self.bandwidth_hz,
            "iq_rate_hz": self._rate_hz,
            **found,
            "timing": f"{self._rate_hz / 1e6:g} MS/s",
        }

    def hand_back(self) -> None:
        """Or samples would queue up between runs, and rtl_tcp would serve nobody else."""
        self._link.close()

    def tune(self, frequency_hz: float) -> None:
        self._tuned_hz = frequency_hz

    def spectrum(self, centre_hz: float, span_hz: float) -> Readings:
        """The spike at the radio's centre and the ends of its band read as noise."""
        offsets_hz, power = self._band()
        points = max(401, math.ceil(8 * span_hz / self.bandwidth_hz) | 1)
        wanted_hz = centre_hz - self._middle_hz + np.linspace(-span_hz / 2, span_hz / 2, points)
        noise = np.median(power[self._usable(offsets_hz)])
        found = np.where(self._usable(wanted_hz), np.interp(wanted_hz, offsets_hz, power), noise)
        if found.max() > _PLAIN_TONE * noise:
            self._check_in_reach(wanted_hz[found.argmax()])
        return Readings(found)

    def noise_mw(self) -> float:
        self._loudest = None
        offsets_hz, power = self._band()
        return float(np.median(power[self._usable(offsets_hz)]))

    def findings(self) -> list[Finding]:
        offset_hz = self._tuned_hz - self._middle_hz
        room_hz = min(abs(offset_hz), USABLE_BAND * self._rate_hz / 2 - abs(offset_hz))
        cramped = room_hz < 2 * _NOTCH_BANDWIDTHS * self.bandwidth_hz
        move = "The tone could drift out of reach. Tune a quarter of the sample rate below it."
        level_db = 10 * math.log10(max(self._strongest, 1e-20))
        gain = "Lower the radio's gain by 10 dB." if level_db > -6 else ""
        return [
            Finding("Tone's place", f"{offset_hz / 1e3:+.0f} kHz from the centre", move * cramped),
            Finding("Headroom", f"the strongest level was {level_db:.0f} dB of full scale", gain),
            *super().findings(),
        ]

    @property
    def _frame_s(self) -> float:
        return self._length / self._rate_hz

    def _frames(self, samples: Samples) -> Readings:
        turns = (self._tuned_hz - self._middle_hz) / self._rate_hz * np.arange(self._length)
        taps = (self._window * np.exp(-2j * np.pi * turns)).astype(np.complex64)
        frames = self._framed(samples)
        power, clipped = np.empty(len(frames)), 0
        step = max(1, _AT_ONCE // self._length)
        for at in range(0, len(frames), step):
            iq = self._feed.as_iq(frames[at : at + step])
            # Before the filter, which would hide it.
            clipped += np.count_nonzero(np.abs(iq.view(np.float32)) >= FULL_SCALE)
            with np.errstate(all="ignore"):
                power[at : at + step] = np.abs(np.einsum("ij,j->i", iq, taps)) ** 2
        power[~np.isfinite(power)] = np.nan
        loudest = int(np.nan_to_num(power).argmax())
        self._strongest = max(self._strongest, float(np.nan_to_num(power[loudest])))
        first = max(min(loudest - _LOOK_FRAMES // 2, len(frames) - _LOOK_FRAMES), 0)
        self._loudest = self._link.clock.now_s(), frames[first : first + _LOOK_FRAMES]
        return Readings(power, overload=bool(clipped >= _CLIPPED_SAMPLES))

    def _framed(self, samples: Samples) -> Samples:
        return samples[: len(samples) // self._length * self._length].reshape(-1, self._length)

    def _band(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The power through the filter at each offset, where the last sweep was strongest.

        Using the last sweep costs no time, so following the tone leaves no hole in a scan.
        """
        loudest, self._loudest = self._loudest, None
        if loudest is not None and self._link.clock.now_s() - loudest[0] < _FRESH_S:
            frames = loudest[1]
        else:
            # Samples come in blocks, and a turning horn could pass the lobe between two looks.
            frames = self._framed(self._standing(max(_LOOK_S, 8 * self._frame_s), _FRESH_S))
        size = 1 << (4 * self._length).bit_length()
        frames = np.nan_to_num(self._feed.as_iq(frames[:: max(1, len(frames) // _LOOK_FRAMES)]))
        power = np.mean(np.abs(np.fft.fft(frames * self._window, size)) ** 2, axis=0)
        offsets_hz = (np.arange(size, dtype=np.float64) / size - 0.5) * self._rate_hz
        return offsets_hz, np.fft.fftshift(power)

    def _check_in_reach(self, peak_hz: float) -> None:
        """A peak at the edge of what is usable is only the skirt of a tone beyond that edge."""
        is_ours = abs(self._middle_hz + peak_hz - self._tuned_hz) < 1.5 * self.bandwidth_hz
        if is_ours and not self._usable(peak_hz + np.array([-1, 1]) * self.bandwidth_hz / 8).all():
            raise InstrumentError(
                f"{self._link.name} has the tone on its DC spike or at the end of its band, where "
                "levels are wrong. Tune it a quarter of the sample rate below the tone, and let "
                "the source warm up."
            )

    def _usable(self, offsets_hz: NDArray[np.float64]) -> NDArray[np.bool_]:
        away_hz = np.abs(offsets_hz)
        clear = away_hz > _NOTCH_BANDWIDTHS * self.bandwidth_hz
        return clear & (away_hz < USABLE_BAND * self._rate_hz / 2)

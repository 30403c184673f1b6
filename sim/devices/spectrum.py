"""What a spectrum analyser's filter, detector and noise make of the signal."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from ..radio import Radio
from ..sites.horn import gaussian

Detector = Literal["rms", "voltage", "log", "sample", "peak"]

_NOISE_DBM_PER_HZ = -174.0 + 5.0  # thermal noise and the noise figure, with no attenuation
_MIXER_LIMIT_DBM = -5.0
_IF_HEADROOM_DB = 3.0  # above the reference level


@dataclass(frozen=True)
class Sweep:
    centre_hz: float
    span_hz: float
    bandwidth_hz: float
    time_s: float
    points: int
    detector: Detector
    attenuation_db: float
    reference_dbm: float
    points_on_ends: bool

    @property
    def step_s(self) -> float:
        return self.time_s / (self.points - 1 if self.points_on_ends else self.points)

    @property
    def limits_mw(self) -> tuple[float, float]:
        """The most that the mixer and the IF can take, as powers at the input."""
        mixer_dbm = _MIXER_LIMIT_DBM + self.attenuation_db
        return 10 ** (mixer_dbm / 10), 10 ** ((self.reference_dbm + _IF_HEADROOM_DB) / 10)

    def axis(self) -> np.ndarray:
        """Each point's frequency, or in zero span its time."""
        if self.span_hz:
            return self.centre_hz + self.span_hz * np.linspace(-0.5, 0.5, self.points)
        return self.step_s * np.arange(self.points)


@dataclass(frozen=True)
class Trace:
    level_dbm: np.ndarray
    mixer_overload: bool
    if_overload: bool


def measure(sweep: Sweep, start_s: float, radio: Radio, rng: np.random.Generator) -> Trace:
    step_s = sweep.step_s
    start_s -= step_s / 2 if sweep.points_on_ends else 0.0
    input_mw = radio.power_mw(start_s, step_s, sweep.points)
    # The mixer comes before the filter, so a tone that is tuned out still overloads it.
    mixer_limit_mw, if_limit_mw = sweep.limits_mw
    mixer_overload = bool(input_mw.max() > mixer_limit_mw)
    if mixer_overload:
        input_mw = np.minimum(input_mw, mixer_limit_mw)
    # The tone drifts far too slowly to move within one sweep.
    signal_mw = input_mw * _filter(sweep, radio.tone_hz(start_s + step_s / 2))
    if_overload = bool(signal_mw.max() > if_limit_mw)
    noise_mw = sweep.bandwidth_hz * 10 ** ((_NOISE_DBM_PER_HZ + sweep.attenuation_db) / 10)
    independent = max(sweep.bandwidth_hz * step_s, 1.0)
    power_mw = noise_mw * _detect(sweep.detector, signal_mw / noise_mw, independent, rng)
    return Trace(10 * np.log10(np.minimum(power_mw, if_limit_mw)), mixer_overload, if_overload)


def _filter(sweep: Sweep, tone_hz: float) -> np.ndarray:
    """The share of the tone's power that each point shows."""
    if not sweep.span_hz:
        return _shape(np.array(tone_hz - sweep.centre_hz), sweep.bandwidth_hz)
    # A Gaussian filter that is swept too quickly responds lower and wider.
    haste = 2 * math.log(2) / math.pi * sweep.span_hz / (sweep.time_s * sweep.bandwidth_hz**2)
    smear = math.hypot(1, haste)
    width_hz = sweep.bandwidth_hz * smear
    off_hz = np.abs(tone_hz - sweep.axis())
    half_step_hz = sweep.span_hz / (sweep.points - 1) / 2
    if sweep.detector == "sample":
        return _shape(off_hz, width_hz) / smear
    if sweep.detector == "peak":
        return _shape(np.maximum(off_hz - half_step_hz, 0), width_hz) / smear
    # The averaging detectors take the filter's mean over the frequencies of a point.
    scale = 2 * math.sqrt(math.log(2)) / width_hz
    near, far = scale * (off_hz - half_step_hz), scale * (off_hz + half_step_hz)
    return (
        math.sqrt(math.pi)
        / 2
        * np.abs(_erfc(near) - _erfc(far))
        / (2 * scale * half_step_hz * smear)
    )


def _erfc(x: np.ndarray) -> np.ndarray:
    """From a table, since importing scipy for it would slow every start."""
    return np.exp(np.interp(x, *_log_erfc()))


@cache
def _log_erfc() -> tuple[np.ndarray, np.ndarray]:
    x = np.linspace(-6, 8, 7001)
    return x, np.log([math.erfc(each) for each in x.tolist()])


def _shape(off_hz: np.ndarray, width_hz: float) -> np.ndarray:
    # Five widths out the filter is 300 dB down; beyond that the exponential only underflows.
    return gaussian(np.minimum(np.abs(off_hz), 5 * width_hz), width_hz)


def _detect(
    detector: Detector, snr: np.ndarray, independent: float, rng: np.random.Generator
) -> np.ndarray:
    """Readings (n,) over the mean noise power, from signal-to-noise ratios (looks, n)."""
    if detector == "sample":
        return rng.noncentral_chisquare(2, 2 * snr[len(snr) // 2]) / 2
    if detector == "peak":
        # The largest of that many exponential draws, for the noise alone.
        largest = -np.log(-np.expm1(np.log(rng.uniform(1e-300, 1, snr.shape[1])) / independent))
        return np.maximum(rng.noncentral_chisquare(2, 2 * snr.max(axis=0)) / 2, largest)
    mean_snr = snr.sum(axis=0) / len(snr)
    power = rng.noncentral_chisquare(2 * independent, 2 * independent * mean_snr) / (
        2 * independent
    )
    if detector == "rms":
        return power
    snr_axis, low_by = _envelope_bias(detector)
    expected = (snr + 1) * np.interp(snr, snr_axis, low_by)
    return power * _average(detector, expected) / (mean_snr + 1)


def _average(detector: Detector, power: np.ndarray) -> np.ndarray:
    if detector == "log":
        return np.exp(np.log(power).mean(axis=0))
    return np.sqrt(power).mean(axis=0) ** 2


@cache
def _envelope_bias(detector: Detector) -> tuple[np.ndarray, np.ndarray]:
    """By what factor averaging volts or decibels reads a tone in noise low, against the SNR."""
    snr = np.concatenate([[0], np.geomspace(0.01, 1e4, 40)])
    noise = -np.log((np.arange(500) + 0.5) / 500)[:, None, None]  # evenly by probability
    cosine = np.cos(np.pi * (np.arange(12) + 0.5) / 12)[:, None]
    power = snr + noise + 2 * np.sqrt(snr * noise) * cosine
    return snr, _average(detector, power.reshape(-1, len(snr))) / (snr + 1)

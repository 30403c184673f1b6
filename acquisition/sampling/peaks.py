"""The source as a calibration sees it: where its peak lies, turning one way and the other."""

import numpy as np

from ...instruments import InstrumentError
from ...learning.model.beams import apart_deg
from ...learning.model.binning import BINS, Bins, Floats, to_mw
from ..campaign import Block
from ..events import Progress, Stage
from .spin import Spin
from .stream import Stream
from .sweeps import Sampler

_EACH_WAY_S = 8.0
_CLEAR_PEAK_DB = 6.0


def both_ways(stream: Stream, rpm: float, triggered: bool = False) -> tuple[Floats, Floats]:
    """The pattern as seen turning clockwise, and turning anticlockwise."""
    run = stream.run
    bins = {1: Bins(), -1: Bins()}
    if run.mount.endless and (receiver := run.rig.sweeper) is not None:
        for sense in bins:
            # Short blocks, since each one's start has a jitter of its own to average out.
            spin = Spin(
                run,
                receiver,
                stream.tuner,
                sense * rpm,
                _EACH_WAY_S,
                triggered=triggered,
                block_s=0.2,
            )
            _gather(stream, spin, bins[sense])
    else:
        low, high = sorted(run.attempt(stream.ends_deg))
        for sense in (1, -1) * 4:
            _gather(
                stream, stream.crossing((low, high) if sense > 0 else (high, low), rpm), bins[sense]
            )
    return _clear(bins[1].pattern_dbm()), _clear(bins[-1].pattern_dbm())


def find_peak(stream: Stream, must_be_clear: bool = True) -> float:
    """The strongest direction, to a fraction of a bin."""
    stream.run.tell(Stage("Finding the strongest direction"))
    _gather(stream, stream.scan(_EACH_WAY_S), bins := Bins())
    pattern_dbm = _clear(bins.pattern_dbm()) if must_be_clear else bins.pattern_dbm()
    power_mw = np.nan_to_num(to_mw(pattern_dbm))
    peak = int(power_mw.argmax())
    off_deg = apart_deg(np.arange(BINS), peak)
    near = np.abs(off_deg) <= stream.run.rig.settings.budget.beamwidth_deg
    weights = np.maximum(power_mw - power_mw[peak] / 4, 0) * near
    return peak + float(off_deg @ weights / max(weights.sum(), 1e-30))


def _gather(stream: Stream, sampler: Sampler, bins: Bins) -> None:
    for item in stream.take(sampler):
        if isinstance(item, Block):
            bins.add(item.azimuth_deg, item.power_mw)
            stream.run.tell(item)
            stream.run.tell(Progress(sampler.share_done))


def _clear(pattern_dbm: Floats) -> Floats:
    measured_dbm = pattern_dbm[np.isfinite(pattern_dbm)]
    if not len(measured_dbm) or measured_dbm.max() - np.median(measured_dbm) < _CLEAR_PEAK_DB:
        raise InstrumentError(
            "No direction stands out clearly enough to calibrate on. Switch the source on, put it "
            "in LoS of the horn a few metres away, and try again."
        )
    return pattern_dbm


def shift_deg(first_dbm: Floats, second_dbm: Floats) -> float:
    """How far clockwise the second pattern lies from the first."""
    first, second = (np.fft.rfft(np.nan_to_num(to_mw(p))) for p in (first_dbm, second_dbm))
    fine = 100  # Padding the spectrum interpolates the correlation between bins.
    correlation = np.fft.irfft(second * first.conj(), BINS * fine)
    return float(apart_deg(correlation.argmax() / fine, 0))

"""The source as a calibration sees it: where its peak lies, turning one way and the other."""

import math
from collections.abc import Iterable

import numpy as np

from ...instruments import InstrumentError
from ...learning.model.beams import apart_deg
from ...learning.model.binning import BINS, Floats, to_mw
from ..campaign import Block
from ..campaign.notes import Event
from ..events import Progress, Stage
from .review import review
from .spin import Spin
from .stream import Stream
from .sweeps import Sampler
from .turns import Turns

_EACH_WAY_S = 8.0
_SPINS_S = ((1, 0.75 * _EACH_WAY_S), (-1, _EACH_WAY_S), (1, 0.25 * _EACH_WAY_S))
"""Clockwise before and after, or a cart that was moved in between would pass for a lag."""
_CLEAR_PEAK_DB = 6.0


def both_ways(stream: Stream, rpm: float, triggered: bool = False) -> tuple[Floats, Floats]:
    """The pattern as seen turning clockwise, and turning anticlockwise."""
    run = stream.run
    turns = {1: _turns(), -1: _turns()}
    if run.mount.endless and (receiver := run.rig.sweeper) is not None:
        for sense, seconds in _SPINS_S:
            # Short blocks, since each one's start has a jitter of its own to average out.
            spin = Spin(
                run, receiver, stream.tuner, sense * rpm, seconds, triggered=triggered, block_s=0.2
            )
            _gather(stream, spin, turns[sense])
    else:
        low, high = sorted(run.attempt(stream.ends_deg))
        for sense in (1, -1) * 4:
            ends_deg = (low, high) if sense > 0 else (high, low)
            _gather(stream, stream.crossing(ends_deg, rpm), turns[sense])
    run.mount.brake()
    return _clear(_reviewed_dbm(stream, turns[1])), _clear(_reviewed_dbm(stream, turns[-1]))


def find_peak(stream: Stream, must_be_clear: bool = True) -> float:
    """The strongest direction, to a fraction of a bin."""
    stream.run.tell(Stage("Finding the strongest direction"))
    _gather(stream, stream.scan(_EACH_WAY_S), turns := _turns())
    stream.run.mount.brake()
    pattern_dbm = _reviewed_dbm(stream, turns)
    power_mw = np.nan_to_num(to_mw(_clear(pattern_dbm) if must_be_clear else pattern_dbm))
    peak = int(power_mw.argmax())
    off_deg = apart_deg(np.arange(BINS), peak)
    near = np.abs(off_deg) <= stream.run.rig.settings.budget.beamwidth_deg
    weights = np.maximum(power_mw - power_mw[peak] / 4, 0) * near
    return peak + float(off_deg @ weights / max(weights.sum(), 1e-30))


def refuse_if_marked(marks: Iterable[Event]) -> None:
    """What would spoil one scan must not get into a calibration, which spoils them all."""
    for mark in marks:
        raise InstrumentError(f"The calibration was not changed. {mark.text}")


def _turns() -> Turns:
    # Jitter blurs a peak, but over this many turns it does not move it.
    return Turns(most_blur_deg=math.inf)


def _reviewed_dbm(stream: Stream, turns: Turns) -> Floats:
    refuse_if_marked(review(stream, turns))
    return turns.bins.pattern_dbm()


def _gather(stream: Stream, sampler: Sampler, turns: Turns) -> None:
    for item in stream.take(sampler):
        if isinstance(item, Block):
            turns.add(item)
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

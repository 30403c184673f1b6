"""Reduce a scan of any length to its pattern and a few counts, a piece at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...learning.model.binning import BINS, Bins, Floats, to_dbm, to_mw
from .samples import Block, readings_mw

_STRONG_WITHIN_DB = 10
_SMOOTHING_BINS = 11  # About a horn's width, so that one noisy bin counts for little.


@dataclass(frozen=True, eq=False)
class Summary:
    """What is needed of a scan without reading its samples."""

    pattern_dbm: Floats
    bin_counts: NDArray[np.int64]
    samples: int
    overloaded: int
    unread: int
    """Samples for which the receiver gave no reading."""
    drift_db: float | None
    """How far the strong directions differ between the scan's halves, if both saw them."""


class Summariser:
    """Takes a scan's blocks in order. It must be told how many samples will come."""

    def __init__(self, total_samples: int) -> None:
        self._middle = total_samples // 2
        self._halves = (Bins(), Bins())
        self.samples = self._overloaded = self._unread = 0

    def add(self, block: Block) -> None:
        # An overloaded sample counts: it reads too low, but leaving it out would move the peak.
        power_mw = readings_mw(block)
        cut = max(0, self._middle - self.samples)
        self._halves[0].add(block.azimuth_deg[:cut], power_mw[:cut])
        self._halves[1].add(block.azimuth_deg[cut:], power_mw[cut:])
        self.samples += len(block)
        self._overloaded += int(np.broadcast_to(block.overload, len(block)).sum())
        self._unread += int(np.isnan(power_mw).sum())

    def summary(self) -> Summary:
        first, second = self._halves
        whole = Bins()
        whole.sum_mw, whole.counts = first.sum_mw + second.sum_mw, first.counts + second.counts
        return Summary(
            whole.pattern_dbm(),
            whole.counts,
            self.samples,
            self._overloaded,
            self._unread,
            _drift_db(first, second),
        )


def _drift_db(first: Bins, second: Bins) -> float | None:
    """The power-weighted mean difference of two patterns, over their strong directions."""
    shared = _smoothed(first.counts.astype(float)) * _smoothed(second.counts.astype(float)) > 0
    if shared.sum() <= 2 * _SMOOTHING_BINS:  # One pass: the halves only meet at their ends.
        return None
    halves_mw = np.array([_smoothed(to_mw(half.pattern_dbm())) for half in (first, second)])
    halves_mw = halves_mw[:, shared & np.isfinite(halves_mw).all(axis=0)]
    if not halves_mw.size:
        return None
    power_mw = halves_mw.mean(axis=0)
    weights = power_mw * (power_mw >= power_mw.max() * to_mw(-_STRONG_WITHIN_DB))
    return float(np.average(np.abs(to_dbm(halves_mw[0] / halves_mw[1])), weights=weights))


def _smoothed(values: Floats) -> Floats:
    reach = _SMOOTHING_BINS // 2
    around = values.take(np.arange(-reach, BINS + reach), mode="wrap")
    return np.convolve(around, np.full(_SMOOTHING_BINS, 1 / _SMOOTHING_BINS), "valid")

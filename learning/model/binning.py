"""Reduce samples of power against azimuth to 360 bins of 1°."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

BINS = 360
WIDEST_FILLED_HOLE_DEG = 30

Floats = NDArray[np.float64]


def to_mw(power_dbm: ArrayLike) -> Floats:
    """Milliwatts from dBm."""
    return 10.0 ** (np.asarray(power_dbm, dtype=float) / 10.0)


def to_dbm(power_mw: ArrayLike) -> Floats:
    """dBm from milliwatts. Zero gives minus infinity, and a negative power NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return 10.0 * np.log10(np.asarray(power_mw, dtype=float))


def bin_of(azimuth_deg: ArrayLike) -> NDArray[np.intp]:
    """The bin of each azimuth: bin i covers [i − 0.5°, i + 0.5°)."""
    return np.floor(np.asarray(azimuth_deg, dtype=float) + 0.5).astype(np.intp) % BINS


class Bins:
    """A running mean in milliwatts for each degree, so that a long scan needs no more memory."""

    def __init__(self) -> None:
        self.sum_mw = np.zeros(BINS)
        self.counts = np.zeros(BINS, dtype=np.int64)

    def add(self, azimuth_deg: ArrayLike, power_mw: ArrayLike) -> None:
        """Count samples in. NaN is no reading; negative powers count, as a sensor's noise does."""
        azimuths, powers = np.asarray(azimuth_deg, dtype=float), np.asarray(power_mw, dtype=float)
        usable = np.isfinite(azimuths) & np.isfinite(powers)
        index = bin_of(azimuths[usable])
        self.sum_mw += np.bincount(index, powers[usable], BINS)
        self.counts += np.bincount(index, minlength=BINS)

    def pattern_dbm(self) -> Floats:
        """The pattern, shape (360,). Narrow holes are interpolated; wide ones are NaN."""
        filled = np.flatnonzero(self.counts)
        mean_mw = self.sum_mw[filled] / self.counts[filled]
        if not np.any(mean_mw > 0):
            return np.full(BINS, np.nan)
        # A mean at or below zero is lost in a sensor's noise: it is no stronger than the weakest.
        mean_mw = np.maximum(mean_mw, mean_mw[mean_mw > 0].min())
        every = np.arange(BINS)
        pattern_mw = np.interp(every, filled, mean_mw, period=BINS)
        step_deg = np.diff(filled, append=filled[0] + BINS)
        hole_deg = step_deg[np.searchsorted(filled, every, side="right") - 1]
        pattern_mw[(hole_deg > WIDEST_FILLED_HOLE_DEG) & (self.counts == 0)] = np.nan
        return to_dbm(pattern_mw)


def bin_samples(azimuth_deg: ArrayLike, power_dbm: ArrayLike) -> Floats:
    """The pattern of some samples in dBm, shape (360,), with NaN where nothing was measured."""
    bins = Bins()
    bins.add(azimuth_deg, to_mw(power_dbm))
    return bins.pattern_dbm()

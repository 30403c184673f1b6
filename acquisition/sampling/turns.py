"""Hold each block of a scan against the turns before it, in memory that does not grow."""

import math

import numpy as np

from ...learning.model.binning import BINS, Bins, Floats, bin_of, to_dbm, to_mw
from ..campaign import Block

_FALSE_LOBE_DEG = 7.0
"""One block this far off shows beside a 10° lobe."""
_BLUR_DEG = 2.2
"""This much rms over all blocks can move the peak by 2°."""
_FEWEST_BINS = 10
_LOST_DB = 20
"""Deeper than the shadow of someone who walks past."""
_LOWEST_DBM, _LEVELS = -200, 300


class Turns:
    def __init__(self, most_blur_deg: float = _BLUR_DEG) -> None:
        self._most_blur_deg = most_blur_deg
        self.bins = Bins()
        self.looks = np.zeros(BINS, dtype=np.int64)
        """How many turns saw each direction."""
        self.lowest_mw = math.inf
        self._levels = np.zeros((BINS, _LEVELS), dtype=np.int64)
        """Samples by direction and by whole decibel."""
        self._last_bin = -1
        self._compared = 0
        self._largest_deg = self._squares = 0.0

    def add(self, block: Block) -> None:
        read = np.isfinite(block.power_mw)
        azimuth_deg, power_mw = block.azimuth_deg[read], block.power_mw[read]
        # Turn by turn: with the index pulse, all blocks are alike even if the speed is wrong.
        turned_deg = np.abs(np.unwrap(azimuth_deg, period=360) - azimuth_deg[:1])
        cuts = np.flatnonzero(np.diff(turned_deg // 360)) + 1
        for turn in zip(np.split(azimuth_deg, cuts), np.split(power_mw, cuts), strict=True):
            self._add_turn(*turn)

    def _add_turn(self, azimuth_deg: Floats, power_mw: Floats) -> None:
        own = Bins()
        own.add(azimuth_deg, power_mw)
        if (shift_deg := rotation_deg(own, self.bins)) is not None:
            self._compared += 1
            self._squares += shift_deg**2
            self._largest_deg = max(self._largest_deg, abs(shift_deg))
        self.bins.sum_mw += own.sum_mw
        self.bins.counts += own.counts
        self.looks += own.counts > 0
        if len(azimuth_deg):
            first, last = bin_of(azimuth_deg[[0, -1]])
            self.looks[first] -= first == self._last_bin  # The same look, carried on.
            self._last_bin = last
        self.lowest_mw = power_mw.min(initial=self.lowest_mw)
        level = to_dbm(np.maximum(power_mw, to_mw(_LOWEST_DBM))) - _LOWEST_DBM
        np.add.at(self._levels, (bin_of(azimuth_deg), level.clip(0, _LEVELS - 1).astype(int)), 1)

    @property
    def rotated_deg(self) -> float:
        """How far blocks lie from the other turns, if that is enough to matter. Otherwise 0."""
        blurred = self._squares / max(self._compared, 1) > self._most_blur_deg**2
        return self._largest_deg if blurred or self._largest_deg >= _FALSE_LOBE_DEG else 0.0

    def lost_share(self, noise_dbm: float) -> float:
        """Of the samples towards the peak, those in which the signal was gone."""
        mean_mw = _mean_mw(self.bins)
        levels = self._levels[mean_mw >= max(mean_mw.max() / 2, 1e-30)]
        level_dbm = _LOWEST_DBM + 0.5 + np.arange(_LEVELS)
        top_dbm = np.where(levels, level_dbm, -np.inf).max(axis=1, keepdims=True)
        in_noise = (level_dbm < noise_dbm + 2) & (top_dbm > noise_dbm + 10)
        lost = (level_dbm < top_dbm - _LOST_DB) | in_noise
        return float(levels[lost].sum() / max(levels.sum(), 1))


def rotation_deg(block: Bins, others: Bins) -> float | None:
    """The rotation at which alone a block fits the others: 0 if none, None if it cannot be told.

    Shapes are compared, so that fading is no rotation; the rotated block must fit in level too.
    """
    own_mw, other_mw = _mean_mw(block), _mean_mw(others)
    if np.count_nonzero(block.counts) < _FEWEST_BINS or not 0 < other_mw.max() < 30 * own_mw.max():
        return None
    own = np.fft.rfft([np.sqrt(own_mw), own_mw, block.counts > 0])
    other = np.fft.rfft([np.sqrt(other_mw), others.counts > 0, other_mw])
    # For every rotation at once, over the bins that both have.
    product, own_energy, other_energy = np.fft.irfft(own * other.conj(), BINS)
    shared = (own_energy > own_mw.sum() / 2) & (other_energy > 1e-9 * other_mw.sum())
    if not shared[0]:
        return None
    misfit = 1 - product / np.sqrt(np.where(shared, own_energy * other_energy, np.inf))
    same_level = (own_energy < 2 * other_energy) & (other_energy < 2 * own_energy)
    rotated = np.where(same_level, misfit, 1.0)
    best = int(rotated.argmin())
    if misfit[0] < 0.005 or rotated[best] > min(misfit[0] / 4, 0.05):
        return 0.0
    return math.remainder(best, BINS)


def _mean_mw(bins: Bins) -> Floats:
    return np.maximum(bins.sum_mw, 0) / np.maximum(bins.counts, 1)

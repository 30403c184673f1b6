"""Evenly spaced beams: what one does without learning, and every learner's rival."""

import numpy as np

from ..model.beams import Bools, Ints
from ..model.binning import BINS
from .cover.candidates import Candidates, nearest_inside


class EvenGrids:
    """The even grids over what was measured, at each of the candidates' widths."""

    def __init__(self, candidates: Candidates) -> None:
        self._candidates = candidates
        self._bins = _measured_in_order(candidates.measured)
        # A beam at the edge of a sector moves inward until it fits.
        self._nearest = np.arange(len(candidates.allowed)).reshape(-1, BINS)
        for numbers, fits in zip(self._nearest, candidates.allowed.reshape(-1, BINS), strict=True):
            numbers[~fits] = numbers[nearest_inside(fits, np.flatnonzero(~fits).astype(float))]

    @property
    def largest(self) -> int:
        return len(self._bins)

    def of_size(self, size: int) -> list[list[int]]:
        """One grid for each width, as numbers of candidates. On a full circle it starts at 0°."""
        first = 0 if self.largest == BINS else 0.5
        places = ((np.arange(size) + first) * self.largest / size).astype(int)
        return [sorted(set(grid)) for grid in self._nearest[:, self._bins[places]].tolist()]

    def size_for_any_direction(self, share: float) -> int:
        """The smallest grid that serves this share of the servable scans however they are turned.

        It rests on the shape of the lobes alone, which even a few scans show.
        """
        words = self._candidates.as_measured.words
        words = words.reshape(len(words), -1, BINS)
        wanted = share * self._candidates.servable().bit_count()
        for size in range(1, BINS):
            directions = np.arange(size) * BINS // size + np.arange(-(-BINS // size))[:, None]
            served = np.bitwise_or.reduce(words[:, :, directions % BINS], axis=3)
            if np.bitwise_count(served).sum(axis=0).mean(axis=1).max() >= wanted:
                return -(-size * self.largest // BINS)
        return self.largest


def _measured_in_order(measured: Bools) -> Ints:
    """The measured bins, clockwise from the end of the widest hole, or from 0° if there is none."""
    bins = np.flatnonzero(measured)
    return np.roll(bins, -int(np.diff(bins, prepend=bins[-1] - BINS).argmax()))

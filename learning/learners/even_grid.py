"""Evenly spaced beams: what one does without learning, and every learner's rival."""

import numpy as np

from ..model.beams import Bools, Ints, apart_deg
from ..model.binning import BINS
from .cover.candidates import Candidates


class EvenGrids:
    """The even grids over what was measured and the beams can face, one for each family."""

    def __init__(self, candidates: Candidates) -> None:
        self._candidates = candidates
        table = candidates.table
        # A beam at the edge of a sector moves inward until it fits.
        self._nearest = table.aimed(candidates.allowed)
        off_deg = np.abs(apart_deg(table.directions[table.steered], np.arange(BINS)))
        faced = (off_deg <= table.widths_deg[table.steered]).any(axis=0)
        self._bins = measured_in_order(candidates.task.measured & faced)

    @property
    def largest(self) -> int:
        return len(self._bins)

    def of_size(self, size: int) -> list[list[int]]:
        """One grid for each family, as rows of the table. On a full circle it starts at 0°."""
        first = 0 if self.largest == BINS else 0.5
        places = ((np.arange(size) + first) * self.largest / size).astype(int)
        return [sorted(set(grid)) for grid in self._nearest[:, self._bins[places]].tolist()]

    def size_for_any_direction(self, share: float) -> int:
        """The smallest grid that serves this share of the servable scans however they are turned.

        It rests on the shape of the lobes alone, which even a few scans show.
        """
        words = self._candidates.as_measured.words[:, self._candidates.table.steered]
        weights = self._candidates.as_measured.weights
        wanted = share * self._candidates.servable()
        for size in range(1, BINS):
            directions = np.arange(size) * BINS // size + np.arange(-(-BINS // size))[:, None]
            served = np.bitwise_or.reduce(words[:, :, directions % BINS], axis=3)
            if (weights @ np.bitwise_count(served).mean(axis=2)).max() >= wanted - 1e-9:
                return -(-size * self.largest // BINS)
        return self.largest


def measured_in_order(measured: Bools) -> Ints:
    """The measured bins, clockwise from the end of the widest hole, or from 0° if there is none."""
    bins = np.flatnonzero(measured)
    return np.roll(bins, -int(np.diff(bins, prepend=bins[-1] - BINS).argmax()))

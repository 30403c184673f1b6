"""Partial set cover: add the beam that serves the most, then swap beams while that helps."""

import numpy as np

from .beams import Bools
from .binning import BINS
from .candidates import Counts, Table

_SCAN = 256
"""What one scan is worth. The points below it only break ties."""
_FORBIDDEN = -(2**30)
_BLUR = np.fft.rfft(np.exp(-np.abs(np.fft.fftfreq(BINS, 1 / BINS)) / 4))


class Search:
    """A codebook that grows a beam at a time, to serve as many of some scans as it can."""

    def __init__(self, table: Table, scans: int, allowed: Bools) -> None:
        self.chosen: list[int] = []
        self._table = table
        self._scans = scans
        self._unserved = scans
        self._gains = table.counts(scans)
        """For each candidate, how many unserved scans it would serve."""
        self._bias = np.where(allowed, _centredness(self._gains), _FORBIDDEN).astype(np.int32)
        self._counted: dict[int, Counts] = {}

    def grow(self, swap: bool = True) -> bool:
        """Add a beam. False, with nothing changed, if no beam would serve another scan."""
        best = int((self._gains * _SCAN + self._bias).argmax())
        if not self._gains[best]:
            return False
        self.chosen.append(best)
        self._now_unserved(self._unserved & ~self._table.served_by(best))
        while swap and self._swap():
            pass
        return True

    def _swap(self) -> bool:
        """Make the exchange of one beam that gains the most, if any gains."""
        sets = [self._table.served_by(candidate) for candidate in self.chosen]
        once = twice = 0
        for scans in sets:
            twice |= once & scans
            once |= scans
        alone = [scans & self._scans & ~twice for scans in sets]
        # A swap changes few beams' own scans, so most counts are still good from the last one.
        known = self._counted
        self._counted = {s: known[s] if s in known else self._table.counts(s) for s in alone}
        worth = np.array([self._counted[scans] for scans in alone])
        worth += self._gains
        worth *= _SCAN
        worth += self._bias
        best = worth.argmax(axis=1)
        gained = [int(worth[i, best[i]]) // _SCAN - s.bit_count() for i, s in enumerate(alone)]
        out = gained.index(max(gained))
        if gained[out] <= 0:
            return False
        self.chosen[out] = int(best[out])
        self._now_unserved((self._unserved | alone[out]) & ~self._table.served_by(self.chosen[out]))
        return True

    def _now_unserved(self, unserved: int) -> None:
        if lost := unserved & ~self._unserved:
            self._gains += self._table.counts(lost)
        self._gains -= self._table.counts(self._unserved & ~unserved)
        self._unserved = unserved


def _centredness(counts: Counts) -> Counts:
    """Of beams that serve the same scans, prefer the one whose neighbours also serve many."""
    blurred = np.fft.irfft(np.fft.rfft(counts.reshape(-1, BINS)) * _BLUR, BINS).ravel()
    return np.rint((_SCAN - 1) * np.maximum(blurred, 0) / max(blurred.max(), 1)).astype(np.int32)

"""Partial set cover: add the beam that serves the most, then swap beams while that helps."""

from collections.abc import Iterable

import numpy as np

from ...model.beams import BeamTable, Bools
from ...model.binning import BINS
from .candidates import Counts, Coverage

_SHAKES = 24
_SLIDES_DEG = np.array([0, -1, 1, -3, 3, -5, 5])
_SCAN = 256
"""What a scan of weight 1 is worth. The points below it only break ties."""
_FORBIDDEN = -(2**62)
_BLUR = np.fft.rfft(np.exp(-np.abs(np.fft.fftfreq(BINS, 1 / BINS)) / 4))


class Search:
    """A codebook that grows a beam at a time, to serve as many of some scans as it can."""

    def __init__(self, table: Coverage, scans: int, allowed: Bools) -> None:
        self.chosen: list[int] = []
        """Rows of the table of beams."""
        self._table, self._beams, self._weigh = table, table.beams, table.weigh
        self._scans = scans
        self._unserved = scans
        self._gains = table.counts(scans)
        """For each candidate, the weight of the unserved scans that it would serve."""
        self._bias = np.where(allowed, _centredness(self._gains, table.beams), _FORBIDDEN)
        self._counted: dict[tuple[int, int], Counts] = {}

    def grow(self, swap: bool = True) -> bool:
        """Add a beam. False, with nothing changed, if no beam would serve another scan."""
        best = int((self._gains * _SCAN + self._bias).argmax())
        if not self._gains[best]:
            return False
        self.chosen.append(best)
        self._now_unserved(self._unserved & ~self._table.served_by(best))
        if swap:
            self._settle()
        return True

    def polish(self, rng: np.random.Generator) -> None:
        """Knock a few neighbouring beams aside, settle, and keep the result if it is better."""
        best, fewest = self.chosen, self._weigh(self._unserved)
        for _ in range(_SHAKES if len(best) > 1 else 0):
            if not fewest:
                break
            shaken = sorted(best, key=self._beams.directions.__getitem__)
            first, run, turn = rng.integers([0, 2, 1], [len(best), 5, 9]).tolist()
            turn *= 1 if rng.random() < 0.5 else -1
            for index in range(first - min(run, len(best)), first):
                moved = int(self._beams.turned(shaken[index], turn))
                if self._bias[moved] != _FORBIDDEN:
                    shaken[index] = moved
            self.start_from(shaken)
            self._settle()
            if self._weigh(self._unserved) < fewest:
                best, fewest = self.chosen, self._weigh(self._unserved)
        self.start_from(best)
        while self._swap(centring=True):
            pass

    def start_from(self, chosen: Iterable[int]) -> None:
        self.chosen = list(chosen)
        self._now_unserved(self._scans & ~self._table.served_by_any(self.chosen))

    def _settle(self) -> None:
        self._slide()
        while self._swap():
            pass

    def _slide(self) -> None:
        """Turn every beam a little at once, if that gains: a row of beams can only move together.

        Counting overlaps between neighbours only, the best turns follow by dynamic programming.
        """
        table = self._table
        row = sorted(self.chosen, key=self._beams.directions.__getitem__)
        steps = np.diff(self._beams.directions[row], prepend=self._beams.directions[row[-1]] - BINS)
        row = np.roll(row, -int(steps.argmax()))[:, None]
        options = self._beams.turned(row, _SLIDES_DEG)
        options = np.where(self._bias[options] == _FORBIDDEN, row, options)
        sets = [table.served_by(candidate) for candidate in row[:, 0].tolist()]
        # Scans that distant beams serve twice over will hardly be lost.
        safe = earlier = 0
        for before, scans in zip(sets, sets[2:], strict=False):
            earlier |= before
            safe |= earlier & scans
        words = table.words.T[options] & table.as_words(self._scans & ~safe)
        own = np.bitwise_count(words) @ table.weights
        shared = np.bitwise_count(words[:-1, None] & words[1:, :, None]) @ table.weights
        totals = [own[0]]
        for added in own[1:, :, None] - shared:
            totals.append((totals[-1] + added).max(axis=1))
        picks = [totals.pop().argmax()]
        for overlaps in shared[::-1]:
            picks.append((totals.pop() - overlaps[picks[-1]]).argmax())
        slid = options[np.arange(len(options)), picks[::-1]].tolist()
        if self._weigh(self._scans & ~table.served_by_any(slid)) < self._weigh(self._unserved):
            self.start_from(slid)

    def _swap(self, centring: bool = False) -> bool:
        """Make the exchange of one beam that gains the most, if any gains.

        A beam may move a little, or give way to the best beam for the scans still unserved.
        With `centring`, it is also a gain to serve as many scans from nearer their middle.
        """
        sets = [self._table.served_by(candidate) for candidate in self.chosen]
        once = twice = 0
        for scans in sets:
            twice |= once & scans
            once |= scans
        single = self._scans & ~twice
        alone = [scans & single for scans in sets]
        # A swap changes few beams' own scans, so most counts are still good from the last one.
        known, directions = self._counted, self._beams.directions[self.chosen].tolist()
        keys = list(zip(alone, directions, strict=True))
        counts = [known[key] if key in known else self._table.counts_near(*key) for key in keys]
        self._counted = dict(zip(keys, counts, strict=True))

        worth = self._gains * _SCAN + self._bias
        near = self._table.ring[0][directions]
        worth_near = worth[near] + np.array(counts) * _SCAN
        rows, columns = np.arange(len(sets)), worth_near.argmax(axis=1)
        moves = zip(worth_near[rows, columns].tolist(), near[rows, columns].tolist(), strict=True)
        far = int(worth.argmax())
        far_worth, far_set = int(worth[far]), self._table.served_by(far)
        most, out, new = 0, 0, 0
        for index, (scans, move) in enumerate(zip(alone, moves, strict=True)):
            points, candidate = max(move, (far_worth + self._weigh(scans & far_set) * _SCAN, far))
            if centring:
                gained = points - self._weigh(scans) * _SCAN - int(self._bias[self.chosen[index]])
            else:
                gained = points // _SCAN - self._weigh(scans)
            if gained > most:
                most, out, new = gained, index, candidate
        if most:
            self.chosen[out] = new
            self._now_unserved((self._unserved | alone[out]) & ~self._table.served_by(new))
        return most > 0

    def _now_unserved(self, unserved: int) -> None:
        if lost := unserved & ~self._unserved:
            self._gains += self._table.counts(lost)
        self._gains -= self._table.counts(self._unserved & ~unserved)
        self._unserved = unserved


def _centredness(counts: Counts, beams: BeamTable) -> Counts:
    """Of beams that serve the same scans, prefer the one whose neighbours also serve many."""
    blurred = np.fft.irfft(np.fft.rfft(counts[beams.steered]) * _BLUR)[
        beams.families, beams.directions
    ]
    return np.rint((_SCAN - 1) * np.maximum(blurred, 0) / max(blurred.max(), 1)).astype(np.int64)

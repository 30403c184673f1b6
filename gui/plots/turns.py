"""Reduce a stream of samples to what the live plot shows, in memory that does not grow."""

from dataclasses import dataclass

import numpy as np

from ...acquisition.campaign import Block
from ...learning import BINS, Bins, Floats, bin_of

KEPT_TURNS = 150
_WOBBLE = 3
"""Back in a bin within this many steps, the horn has only wobbled on its edge."""
_NEVER = np.iinfo(np.int64).max


class Turns:
    """A turn ends when the horn comes back to where it has been, so a pass over a sector is one."""

    def __init__(self) -> None:
        self.count = 0
        self.overloaded = False
        self.highest_dbm = np.full(BINS, np.nan)
        self._history_dbm = np.full((KEPT_TURNS, BINS), np.nan, np.float32)
        self._all, self._latest = Bins(), Bins()
        self._first_step = np.full(BINS, _NEVER)
        self._steps, self._bin = 0, -1

    @property
    def average_dbm(self) -> Floats:
        return self._all.pattern_dbm()

    @property
    def last_dbm(self) -> Floats:
        """Each direction as the horn last saw it."""
        return self._latest.pattern_dbm()

    @property
    def history_dbm(self) -> Floats:
        """The latest turns, the newest first, shape (KEPT_TURNS, 360)."""
        return self._history_dbm[(self.count - 1 - np.arange(KEPT_TURNS)) % KEPT_TURNS]  # pyright: ignore[reportReturnType]

    def add(self, block: Block) -> None:
        self.overloaded = bool(np.any(block.overload))
        self._all.add(block.azimuth_deg, block.power_mw)
        azimuth_deg, power_mw = block.azimuth_deg, block.power_mw
        while len(azimuth_deg):
            end = self._end_of_turn(azimuth_deg)
            self._take(azimuth_deg[:end], power_mw[:end])
            if end < len(azimuth_deg):
                self._history_dbm[self.count % KEPT_TURNS] = self.last_dbm
                self._first_step[:] = _NEVER
                self.count += 1
            azimuth_deg, power_mw = azimuth_deg[end:], power_mw[end:]

    def _end_of_turn(self, azimuth_deg: Floats) -> int:
        """How many of these samples belong to the current turn."""
        bins = bin_of(azimuth_deg)
        steps = self._steps + np.cumsum(np.diff(bins, prepend=self._bin) != 0)
        np.minimum.at(self._first_step, bins, steps)
        again = np.flatnonzero(steps - self._first_step[bins] > _WOBBLE)
        self._steps, self._bin = int(steps[-1]), int(bins[-1])
        return int(again[0]) if len(again) else len(bins)

    def _take(self, azimuth_deg: Floats, power_mw: Floats) -> None:
        fresh = Bins()
        fresh.add(azimuth_deg, power_mw)
        seen = fresh.counts > 0
        # A bin skipped between two samples is filled from them, not left as it was a turn ago.
        passed = seen | (np.roll(seen, 1) & np.roll(seen, -1))
        self._latest.sum_mw[passed] = fresh.sum_mw[passed]
        self._latest.counts[passed] = fresh.counts[passed]
        self.highest_dbm = np.fmax(self.highest_dbm, self.last_dbm)


@dataclass(frozen=True)
class Peak:
    azimuth_deg: float
    level_db: float
    width_deg: float | None
    """Between its half-power points. None if the pattern ends, or never falls that far."""


def peak_of(level_db: Floats) -> Peak | None:
    if np.isnan(level_db).all():
        return None
    top = int(np.nanargmax(level_db))
    below_db = level_db[top] - np.roll(level_db, -top)
    sides = [_half_power_deg(below_db), _half_power_deg(np.roll(below_db[::-1], 1))]
    return Peak(top, float(level_db[top]), None if np.isnan(sides).any() else sum(sides))


def _half_power_deg(below_db: Floats) -> float:
    beyond = np.flatnonzero(~(below_db < 3))
    if not len(beyond):
        return np.nan
    inside, outside = below_db[beyond[0] - 1], below_db[beyond[0]]
    return float(beyond[0] - 1 + (3 - inside) / (outside - inside))

"""The part of the circle that some scans cover."""

from dataclasses import dataclass

import numpy as np

from .beams import Bools
from .binning import BINS

SLACK_DEG = 5
"""Two scans of one sector differ by a few bins at its ends."""
_MOST = 0.9


@dataclass(frozen=True)
class Arc:
    """The bins from one azimuth clockwise to another, both included."""

    start_deg: int
    end_deg: int


@dataclass(frozen=True)
class Sector:
    """What nearly all of some scans cover."""

    width_deg: int = BINS
    arcs: tuple[Arc, ...] = ()
    """Where they all lie. Empty for the full circle, and where it differs from scan to scan."""

    @classmethod
    def of(cls, measured: Bools) -> "Sector":
        """From the measured bins of each scan, shape (scans, 360)."""
        width = np.quantile(measured.sum(axis=1), 1 - _MOST, method="higher")
        common = measured.mean(axis=0) >= _MOST
        starts = np.flatnonzero(common & ~np.roll(common, 1))
        ends = np.flatnonzero(common & ~np.roll(common, -1))
        ends = np.roll(ends, -int(common[0] and common[-1]))
        return cls(int(width), tuple(map(Arc, starts.tolist(), ends.tolist())))

    @property
    def full(self) -> bool:
        return self.width_deg >= BINS

    def is_covered_by(self, measured: Bools, zero_deg: int = 0) -> bool:
        """Whether a scan covers this sector, whose 0° lies at `zero_deg` in the scan."""
        missing = 0
        for arc in self.arcs:
            bins = arc.start_deg + np.arange((arc.end_deg - arc.start_deg) % BINS + 1)
            missing += np.count_nonzero(~measured[(bins + zero_deg) % BINS])
        return bool(max(missing, self.width_deg - np.count_nonzero(measured)) <= SLACK_DEG)

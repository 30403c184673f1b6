"""What every learner is given, and what it gives back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..assess.bounds import Tally, discounted, tally
from ..model.beams import Beam, BeamTable, Bools, Ints
from ..model.binning import Floats
from ..model.frames import turned
from ..model.inference import Inference
from ..model.locations import consecutive_folds
from ..model.neighbours import independent_share
from ..model.record import Finding
from ..settings import Settings

OnProgress = Callable[[float], None]
"""Takes the share done, 0 to 1. It may raise to cancel the work."""


def part_of(progress: OnProgress | None, start: float, end: float) -> OnProgress:
    """The progress of one step, which runs from `start` to `end` of the whole."""
    if progress is None:
        return lambda share: None
    return lambda share: progress(start + (end - start) * min(share, 1.0))


@dataclass(frozen=True, eq=False)
class Task:
    """Checked patterns in the codebook's frame. Learners trust them."""

    power_dbm: Floats
    """Shape (scans, 360). For a radio: what its beams meet."""
    ranks: Ints
    """Each scan's location, numbered in the order from which folds are cut."""
    errors_deg: Ints
    """The compass error under which each scan is scored."""
    settings: Settings
    share: float = 1.0
    """Of the room in the codebook's file, which the classes share."""
    spots: Ints | None = None
    """Like `ranks`, but locations within a metre share a number. None if that is not known."""

    @property
    def count(self) -> int:
        return len(self.ranks)

    @property
    def radio_table(self) -> BeamTable | None:
        return self.settings.radio.table if self.settings.radio else None

    @cached_property
    def locations(self) -> int:
        return len(np.unique(self.ranks))

    @cached_property
    def weights(self) -> Ints:
        """Each scan's weight. A location's scans share one weight, the same for every location.

        Whole numbers keep ties exact. Only a wild mix of counts is rounded, to 1 part in 2³⁰.
        """
        _, place, scans = np.unique(self.ranks, return_inverse=True, return_counts=True)
        location = min(math.lcm(*set(scans.tolist())), 2**30)
        return (location // scans)[place]

    @cached_property
    def total(self) -> int:
        return int(self.weights.sum())

    @cached_property
    def measured(self) -> Bools:
        """The bins measured at any location. Beams stay inside them."""
        return np.asarray(~np.isnan(self.power_dbm).all(axis=0))

    @cached_property
    def as_met_dbm(self) -> Floats:
        """The patterns as devices with their compass errors would meet them."""
        return turned(self.power_dbm, self.errors_deg)

    @cached_property
    def worth(self) -> float:
        """The share of the locations that count in a bound."""
        firsts = np.unique(self.ranks, return_index=True)[1]
        return 1.0 if self.spots is None else independent_share(self.spots[firsts])

    def folds(self, count: int) -> Ints:
        """A fold for each scan. No spot is split, unless all the locations share one."""
        if self.spots is None or not np.ptp(self.spots):
            return consecutive_folds(self.ranks, count)
        return consecutive_folds(self.spots, count)

    def only(self, rows: Bools | Ints, share: float = 1.0) -> "Task":
        scans = self.power_dbm[rows], self.ranks[rows], self.errors_deg[rows]
        return Task(*scans, self.settings, share, None if self.spots is None else self.spots[rows])

    def tally(self, served_weight: int) -> Tally:
        found = tally(served_weight, self.total, self.locations, self.settings.confidence)
        return discounted(found, self.worth, self.settings.confidence)

    def tally_of(self, served: Bools) -> Tally:
        return self.tally(int(self.weights @ served))


@dataclass(frozen=True, eq=False)
class Fit:
    """A learner's answer."""

    beams: tuple[Beam, ...]
    left_out: Bools
    """For each scan, whether beams learned without its location served it."""
    finding: Finding
    rows: Sequence[int] = ()
    """The beams as rows of the table that they were chosen from, if any."""
    inference: Inference | None = None


Learner = Callable[[Task, OnProgress], Fit]

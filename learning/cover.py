"""Our learner: a partial set cover whose smoothing and size are chosen by cross-validation."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from .candidates import Candidates
from .grid import EvenGrids
from .record import Finding, Kind, SizePoint
from .scans import consecutive_folds
from .search import Search
from .task import Fit, Progress, Task, part_of

FOLDS = 10
FEWEST_TO_LEARN = 10
"""With fewer locations, even a clean sweep of the folds could be luck: the even grid serves."""
SMOOTHINGS_DEG = (0, 2, 4, 8)
MOST_TO_SMOOTH = 4000
"""With more scans than this, turned copies only cost time."""
LOOK_AHEAD = 2
"""Sizes tried beyond the first that will do. They must do as well, or the first was luck."""


@dataclass(frozen=True)
class _Option:
    """A codebook of one size. Sets of scans are integers, as in `candidates`."""

    kind: Kind
    size: int
    chosen: tuple[int, ...]
    """Learned from all the scans."""
    left_out: int
    """The scans served by the beams that each fold learned without them."""

    @property
    def successes(self) -> int:
        return self.left_out.bit_count()


def learn_cover(task: Task, progress: Progress) -> Fit:
    """The fewest beams, learned or evenly spaced, whose left-out successes show the target."""
    candidates = Candidates.of(task, part_of(progress, 0, 0.3))
    folds = _Folds(task, candidates)
    servable = candidates.servable().bit_count()
    aim, can_show = _aim(task, servable)
    budget = task.settings.beams

    smallest_grid = 1 if can_show or budget else folds.smallest_trusted_grid(servable)
    grids = _enough_of(folds.grids(smallest_grid), aim, budget)
    learned, smoothing = [], 0
    if budget or (servable and task.locations >= FEWEST_TO_LEARN):
        largest = budget or grids[-1].size
        smoothing = folds.best_smoothing(aim, largest, part_of(progress, 0.3, 0.5))
        options = folds.learned(smoothing, swap=True, progress=part_of(progress, 0.5, 1), aim=aim)
        learned = _enough_of(islice(options, largest), aim, budget)

    best = _within(budget, learned, grids) if budget else _smallest(aim, learned, grids)
    finding = Finding(
        best.kind,
        task.tally(best.successes),
        *candidates.ceilings(),
        curve=tuple(map(folds.point, learned)),
        grid_curve=tuple(map(folds.point, grids)),
        smoothing_deg=float(smoothing if best.kind == "cover" else 0),
    )
    return Fit(candidates.beams(best.chosen), candidates.as_flags(best.left_out), finding)


def _aim(task: Task, servable: int) -> tuple[int, bool]:
    """How many left-out successes to look for, and whether that many would show the target."""
    target, count = task.settings.target, task.count
    needed = bisect_left(range(count + 1), True, key=lambda n: task.tally(n).lower_bound >= target)
    if needed <= servable:
        return needed, True
    if servable >= target * count:
        return max(math.ceil(target * count), min(needed, count) * servable // count), False
    # Under a low ceiling, do for the locations that can be served what was asked for all.
    return math.ceil(min(needed / count, 1) * servable), False


def _enough_of(options: Iterator[_Option], aim: int, budget: int | None) -> list[_Option]:
    """Take options up to the budget, or else until several in a row reach the aim."""
    taken, in_a_row = [], 0
    for option in options:
        taken.append(option)
        in_a_row = in_a_row + 1 if option.successes >= aim else 0
        if option.size >= budget if budget else in_a_row > LOOK_AHEAD:
            break
    return taken


def _smallest(aim: int, learned: list[_Option], grids: list[_Option]) -> _Option:
    """The smallest option from which on the aim is reached; failing that, the nearest to it."""
    reaching = []
    for options in (learned, grids):
        start = max((i + 1 for i, o in enumerate(options) if o.successes < aim), default=0)
        reaching += options[start : start + 1]
    if reaching:
        return min(reaching, key=lambda option: (option.size, -option.successes))
    return max(learned + grids, key=lambda option: (option.successes, -option.size))


def _within(budget: int, learned: list[_Option], grids: list[_Option]) -> _Option:
    """The better of the two largest options. Learned beams stop short once all is served."""
    return max([*learned[-1:], grids[-1]], key=lambda option: option.successes)


class _Folds:
    """Learns from all the scans, and alongside from all but each run of locations."""

    def __init__(self, task: Task, candidates: Candidates) -> None:
        self._task = task
        self._candidates = candidates
        self._grids = EvenGrids(candidates)
        fold_of = consecutive_folds(task.ranks, FOLDS)
        self._folds = [candidates.as_set(fold_of == fold) for fold in range(fold_of.max() + 1)]
        self._all = sum(self._folds)

    def point(self, option: _Option) -> SizePoint:
        tally = self._task.tally(option.successes)
        own = self._candidates.as_met.served_by_any(option.chosen).bit_count()
        return SizePoint(option.size, tally.success_rate, tally.lower_bound, own / tally.count)

    def smallest_trusted_grid(self, servable: int) -> int:
        """Where the scans cannot show the target, a small grid that fits them may be luck."""
        settings = self._task.settings
        if not servable:
            return math.ceil(self._grids.largest / max(settings.min_width_deg, 10))
        if servable < settings.target * self._task.count:
            return 1
        return self._grids.size_for_any_direction(settings.target)

    def grids(self, smallest: int) -> Iterator[_Option]:
        """Even grids of growing size. All that a fold learns is their width."""
        for size in range(smallest, self._grids.largest + 1):
            grids = self._grids.of_size(size)
            served = [self._candidates.as_met.served_by_any(grid) for grid in grids]
            left_out = 0
            for fold in self._folds:
                left_out |= fold & served[_fullest(served, self._all & ~fold)]
            yield _Option("even-grid", size, tuple(grids[_fullest(served, self._all)]), left_out)

    def learned(
        self, smoothing_deg: int, swap: bool, progress: Progress, aim: int
    ) -> Iterator[_Option]:
        """Learned codebooks of growing size, until another beam would serve nothing more."""
        candidates = self._candidates
        turns = self._turns(smoothing_deg)
        plain = candidates.as_measured if len(turns) > 1 else candidates.as_met
        table = plain.with_turns(turns)
        whole, *searches = (
            Search(table, plain.in_copies(self._all & ~fold, len(turns)), candidates.allowed)
            for fold in (0, *self._folds)
        )
        done = 0.0
        while whole.grow(swap):
            left_out = 0
            for fold, search in zip(self._folds, searches, strict=True):
                progress(done)
                search.grow(swap)
                left_out |= fold & candidates.as_met.served_by_any(search.chosen)
            done = max(done, (left_out.bit_count() / max(aim, 1)) ** 4)
            yield _Option("cover", len(whole.chosen), tuple(whole.chosen), left_out)

    def best_smoothing(self, aim: int, largest: int, progress: Progress) -> int:
        """The smoothing under which quick searches, without swaps, serve the most left-out scans.

        It is judged over several sizes, so that one lucky size does not pick it.
        """
        if self._task.count > MOST_TO_SMOOTH:
            return 0
        curves = [
            self.learned(smoothing, swap=False, progress=lambda _: None, aim=aim)
            for smoothing in SMOOTHINGS_DEG
        ]
        rows = [[0] * len(curves)]
        while len(rows) <= largest and max(rows[max(0, len(rows) - 1 - LOOK_AHEAD)]) < aim:
            progress(len(rows) / largest)
            options = [next(curve, None) for curve in curves]
            rows.append([o.successes if o else n for o, n in zip(options, rows[-1], strict=True)])
        totals = np.sum(rows[-1 - 2 * LOOK_AHEAD :], axis=0)
        return max(zip(totals, SMOOTHINGS_DEG, strict=True))[1]

    def _turns(self, smoothing_deg: int) -> list[int]:
        """The angles by which copies of each scan are turned for learning."""
        error_deg = self._task.settings.compass_error_deg
        reach = smoothing_deg + error_deg
        if not reach or self._task.count > MOST_TO_SMOOTH:
            return [0]
        copies = 5 if not error_deg else 2 * min(math.ceil(reach / 3), 12) + 1
        return np.rint(np.linspace(-reach, reach, copies)).astype(int).tolist()


def _fullest(sets: list[int], among: int) -> int:
    """The index of the set that holds the most of some scans. Of several, the middle one."""
    counts = [(scans & among).bit_count() for scans in sets]
    best = [index for index, count in enumerate(counts) if count == max(counts)]
    return best[len(best) // 2]

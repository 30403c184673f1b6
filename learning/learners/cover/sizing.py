"""Our learner: a partial set cover whose smoothing and size are chosen by cross-validation."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, compress, islice

import numpy as np

from ...model.beams import BeamTable
from ...model.record import Finding, Kind, SizePoint
from ..even_grid import EvenGrids
from ..task import Fit, OnProgress, Task, part_of
from .candidates import Candidates
from .search import Search

FOLDS = 10
QUICK_COPIES, COPIES, FINE_COPIES = 5, 9, 21
"""Turned copies of each scan: to choose the smoothing, in the folds, and for the last polish."""
CLEARLY = 1.5
"""Less smoothing must lead by this many standard errors."""
FEWEST_TO_LEARN = 10
"""With fewer locations, even a clean sweep of the folds could be luck: the even grid serves."""
SMOOTHINGS_DEG = (0, 4, 10)
MOST_TO_SMOOTH = 4000
"""With more scans than this, turned copies only cost time."""
LOOK_AHEAD = 1
"""Sizes tried beyond the first that will do. If they do not, the first was luck."""


@dataclass(frozen=True)
class _Option:
    """A codebook of one size. Sets of scans are integers, as in `candidates`."""

    kind: Kind
    size: int
    chosen: tuple[int, ...]
    """Learned from all the scans."""
    left_out: int
    """The scans served by the beams that each fold learned without them."""
    successes: int
    """Their weight. All successes and aims here are weights, as in `Task.weights`."""


def learn_cover(task: Task, progress: OnProgress, table: BeamTable | None = None) -> Fit:
    """The fewest beams, learned or evenly spaced, whose left-out successes show the target."""
    candidates = Candidates(task, part_of(progress, 0, 0.3), table)
    folds = _Folds(task, candidates)
    servable = candidates.servable()
    aim, can_show = aim_of(task, servable)
    budget = task.settings.beams

    smallest_grid = 1 if can_show or budget else folds.smallest_trusted_grid(servable)
    grids = _enough_of(folds.grids(smallest_grid), aim, budget)
    learned, smoothing = [], 0
    if budget or (servable and task.locations >= FEWEST_TO_LEARN):
        largest = budget or grids[-1].size
        smoothing = folds.best_smoothing(aim, largest, part_of(progress, 0.3, 0.5))
        options = folds.learned(smoothing, aim, part_of(progress, 0.5, 1))
        learned = _enough_of(islice(options, largest), aim, budget)

    best = _within(budget, learned, grids) if budget else _smallest(aim, learned, grids)
    if can_show and not budget:
        no_larger = [grid for grid in grids if grid.size <= best.size]
        best = folds.sure_grid(aim, servable, no_larger) or best
    chosen = folds.polished(best.chosen, smoothing) if best.kind == "cover" else best.chosen
    if budget:
        chosen = folds.filled(chosen, budget)
    finding = Finding(
        best.kind,
        task.tally(best.successes),
        *candidates.ceilings(),
        curve=tuple(map(folds.point, learned)),
        grid_curve=tuple(map(folds.point, grids)),
        smoothing_deg=float(smoothing if best.kind == "cover" else 0),
    )
    return Fit(candidates.table.beams(chosen), candidates.as_flags(best.left_out), finding, chosen)


def aim_of(task: Task, servable: int) -> tuple[int, bool]:
    """How many left-out successes to look for, and whether that many would show the target."""
    target, count = task.settings.target, task.total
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
        self._weigh = candidates.as_met.weigh
        self._grids = EvenGrids(candidates)
        fold_of = task.folds(FOLDS)
        self._folds = [candidates.as_set(fold_of == fold) for fold in range(fold_of.max() + 1)]
        self._all = sum(self._folds)

    def point(self, option: _Option) -> SizePoint:
        tally = self._task.tally(option.successes)
        own = self._weigh(self._candidates.as_met.served_by_any(option.chosen))
        return SizePoint(option.size, tally.success_rate, tally.lower_bound, own / self._task.total)

    def smallest_trusted_grid(self, servable: int) -> int:
        """Where the scans cannot show the target, a small grid that fits them may be luck."""
        settings = self._task.settings
        if not servable:
            return math.ceil(self._grids.largest / max(settings.min_width_deg, 10))
        if servable < settings.target * self._task.total:
            return 1
        return self._grids.size_for_any_direction(settings.target)

    def sure_grid(self, aim: int, servable: int, grids: list[_Option]) -> _Option | None:
        """The first grid that reaches the aim, and not by luck: any turn of it meets the target."""
        reaching = [grid for grid in grids if grid.successes >= aim]
        if not reaching or not self._task.measured.all():  # A sector's grid cannot be turned.
            return None
        share = self._task.settings.target * self._task.total / servable
        smallest = self._grids.size_for_any_direction(share)
        return next((grid for grid in reaching if grid.size >= smallest), None)

    def grids(self, smallest: int) -> Iterator[_Option]:
        """Even grids of growing size. All that a fold learns is their family."""
        for size in range(smallest, self._grids.largest + 1):
            grids = self._grids.of_size(size)
            served = [self._candidates.as_met.served_by_any(grid) for grid in grids]
            left_out = 0
            for fold in self._folds:
                left_out |= fold & served[self._fullest(served, self._all & ~fold)]
            chosen = tuple(grids[self._fullest(served, self._all)])
            yield _Option("even-grid", size, chosen, left_out, self._weigh(left_out))

    def learned(self, smoothing_deg: int, aim: int, progress: OnProgress) -> Iterator[_Option]:
        """Learned codebooks of growing size, until another beam would serve nothing more."""
        turns = self._turns(smoothing_deg, COPIES)
        whole, *searches = self._searches(turns, (0, *self._folds))
        done = 0.0
        while whole.grow():
            for search in searches:
                progress(done)
                search.grow()
            left_out = self._left_out(self._folds, searches)
            successes = self._weigh(left_out)
            # The last few percent of the locations take most of the beams.
            done = max(done, (successes / max(aim, 1)) ** 4)
            yield _Option("cover", len(whole.chosen), tuple(whole.chosen), left_out, successes)

    def best_smoothing(self, aim: int, largest: int, progress: OnProgress) -> int:
        """The most smoothing under which quick searches are not clearly worse at left-out scans.

        It is judged over the last few sizes on the way to the aim, so that no lucky one decides.
        """
        if self._task.count > MOST_TO_SMOOTH:
            return 0
        folds = [sum(self._folds[first : first + 2]) for first in range(0, len(self._folds), 2)]
        trials = [self._searches(self._turns(s, QUICK_COPIES), folds) for s in SMOOTHINGS_DEG]
        served = [[0] * len(trials)]
        while len(served) <= largest and max(map(self._weigh, served[-1])) < aim:
            progress(len(served) / largest)
            for search in chain(*trials):
                search.grow(swap=False)
            served.append([self._left_out(folds, searches) for searches in trials])
        flags = [[self._candidates.as_flags(scans) for scans in row] for row in served[1:][-5:]]
        weighed = np.mean(flags, axis=0) * self._task.weights
        success = np.array([np.bincount(self._task.ranks, row) for row in weighed])
        behind = success[success.sum(axis=1).argmax()] - success
        within_chance = behind.sum(axis=1) <= CLEARLY * np.sqrt((behind**2).sum(axis=1))
        return max(compress(SMOOTHINGS_DEG, within_chance))

    def _left_out(self, folds: list[int], searches: list[Search]) -> int:
        served = (self._candidates.as_met.served_by_any(search.chosen) for search in searches)
        return sum(fold & scans for fold, scans in zip(folds, served, strict=True))

    def polished(self, chosen: tuple[int, ...], smoothing_deg: int) -> list[int]:
        """A longer search than the folds can afford, for the one codebook that is kept."""
        (search,) = self._searches(self._turns(smoothing_deg, FINE_COPIES), [0])
        search.start_from(chosen)
        search.polish(np.random.default_rng([self._task.settings.seed, 5]))
        return search.chosen

    def filled(self, chosen: Sequence[int], budget: int) -> list[int]:
        """Once every scan is served, spare beams go to ever wider turns of the scans."""
        chosen = list(chosen)
        for smoothing_deg in (10, 30, 180):
            if len(chosen) < budget:
                (search,) = self._searches(self._turns(smoothing_deg, FINE_COPIES), [0])
                search.start_from(chosen)
                while len(search.chosen) < budget and search.grow(swap=False):
                    pass
                chosen = search.chosen
        return chosen

    def _searches(self, turns: list[int], leaving_out: Iterable[int]) -> list[Search]:
        table, allowed = self._candidates.with_turns(turns), self._candidates.allowed
        sets = (self._candidates.as_met.in_copies(self._all & ~f, len(turns)) for f in leaving_out)
        return [Search(table, scans, allowed) for scans in sets]

    def _turns(self, smoothing_deg: int, most: int) -> list[int]:
        """The angles by which copies of each scan are turned for learning."""
        error_deg = self._task.settings.compass_error_deg
        reach = smoothing_deg + error_deg
        if not reach or self._task.count > MOST_TO_SMOOTH:
            return [0]
        copies = min(2 * math.ceil(reach) + 1, most)
        return np.rint(np.linspace(-reach, reach, copies)).astype(int).tolist()

    def _fullest(self, sets: list[int], among: int) -> int:
        """The index of the set that holds the most of some scans. Of several, the middle one."""
        counts = [self._weigh(scans & among) for scans in sets]
        best = [index for index, count in enumerate(counts) if count == max(counts)]
        return best[len(best) // 2]

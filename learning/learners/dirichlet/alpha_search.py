"""The paper's learner. Steps 1 to 5 are in `mixture`; here are the search on α and refining."""

import math

import numpy as np

from ...assess.evaluation import served
from ...model.beams import ROUNDING_DB, Beam, Bools, Ints, against_peak, bin_shares
from ...model.binning import BINS, Floats
from ...model.locations import consecutive_folds
from ...model.record import Finding
from ..cover.candidates import Candidates, inside, nearest_inside, width_ladder
from ..task import Fit, OnProgress, Task, part_of
from .mixture import Clusters, Lobes, cluster, find_lobes, new_cluster_density

GUESSED_SIZE = 10
ALPHAS_TRIED = 7
ALPHA_STEP = 4.0
NEARLY_COVERED = 0.8
"""The share of a beam's span that other beams must hold for it to be tried for dropping."""
FOLDS = 5
MOST_LOBES = 3000
"""A sweep visits every point in turn, so larger sets are thinned to this many at random."""


def learn_dirichlet(task: Task, progress: OnProgress) -> Fit:
    """The paper's codebook. The paper gives no bound, so folds repeat the whole search for one."""
    settings = task.settings
    candidates = Candidates.of(task, part_of(progress, 0, 0.1))
    site = _Site(task)
    lobes = find_lobes(task.as_met_dbm, settings)
    fold_of = consecutive_folds(task.ranks, FOLDS)
    step = 0.9 / (FOLDS + 1)
    beams = _search(site, lobes, fold_of >= 0, part_of(progress, 0.1, 0.1 + step))
    left_out = np.zeros(task.count, dtype=bool)
    for fold in range(fold_of.max() + 1 if task.locations > 1 else 0):
        start = 0.1 + (fold + 1) * step
        rows = fold_of == fold
        others = _search(site, lobes, ~rows, part_of(progress, start, start + step))
        left_out[rows] = served(task.as_met_dbm[rows], others, settings.gamma_db)
    finding = Finding("dirichlet", task.tally(int(left_out.sum())), *candidates.ceilings())
    return Fit(tuple(sorted(beams, key=lambda beam: beam.direction_deg)), left_out, finding)


class _Site:
    """Scores any beam at any scan from running sums, which is quick enough for every sweep."""

    def __init__(self, task: Task) -> None:
        self.settings = settings = task.settings
        self._measured = task.measured
        self._widest = width_ladder(task.measured, settings.min_width_deg, settings.max_width_deg)[
            -1
        ]
        power, measured = against_peak(task.as_met_dbm)
        floor = 10 ** (-(settings.gamma_db + ROUNDING_DB) / 10)
        # A hair below zero in the holes, so that a beam with nothing measured fails.
        excess = np.where(measured, power - floor, -1e-13)
        self._running = np.pad(np.cumsum(excess, axis=1), ((0, 0), (1, 0)))

    def serves(self, direction_deg: Floats, width_deg: Floats, scans: Ints) -> Bools:
        ends = (direction_deg + 0.5 + side * width_deg / 2 for side in (-1, 1))
        start, end = (self._sum_up_to(edge, scans) for edge in ends)
        return end >= start

    def _sum_up_to(self, edge: Floats, scans: Ints) -> Floats:
        whole = np.floor(edge).astype(np.intp)
        turns, bins = np.divmod(whole, BINS)
        below, above = self._running[scans, bins], self._running[scans, bins + 1]
        return turns * self._running[scans, BINS] + below + (edge - whole) * (above - below)

    def beam_near(self, direction_deg: float, width_deg: float) -> Beam:
        """A cluster's mean to a tenth of a degree, moved out of any hole."""
        width = min(max(round(width_deg, 1), self.settings.min_width_deg), self._widest)
        beam = Beam(round(direction_deg, 1), width)
        if self._measured.all() or not bin_shares([beam])[0, ~self._measured].any():
            return beam
        (fits,) = inside(self._measured, np.array([width]))
        return Beam(nearest_inside(fits, np.array([direction_deg]))[0], width)


def _search(site: _Site, lobes: Lobes, scans: Bools, progress: OnProgress) -> list[Beam]:
    """Step 6: bisect on α, and keep the smallest codebook that meets the target on its scans."""
    from scipy.special import lambertw

    target = site.settings.target
    rng = np.random.default_rng([site.settings.seed, 3])
    lobes = lobes.only(scans).thinned(MOST_LOBES, rng)
    rows = np.unique(lobes.scan)
    order, density = rng.permutation(len(lobes.scan)), new_cluster_density(lobes)
    # The lower branch of Lambert's function ends at −1/e.
    size = min(GUESSED_SIZE, 0.36 * len(order))
    alpha = -size / lambertw(-size / len(order), -1).real
    missed, met = 0.0, math.inf
    tried = []
    for done in range(ALPHAS_TRIED):
        progress(done / ALPHAS_TRIED)
        # The target splits evenly, into O1 for the clusters kept and O2 within each.
        clusters = cluster(lobes, alpha * density, order, site.serves, math.sqrt(target))
        beams, success = _refine(site, clusters, rows)
        tried.append((min(success, target), -len(beams), success, beams))
        missed, met = (missed, alpha) if success >= target else (alpha, met)
        if met == math.inf:
            alpha *= ALPHA_STEP
        else:
            alpha = math.sqrt(missed * met) if missed else alpha / ALPHA_STEP
    # Size is not monotone in α, so the last one tried need not be the best.
    return max(tried, key=lambda attempt: attempt[:3])[3]


def _refine(site: _Site, clusters: Clusters, scans: Ints) -> tuple[list[Beam], float]:
    """Step 7: drop light clusters, then covered beams. Returns the beams and their success."""
    target = site.settings.target
    lightest_first = np.argsort(clusters.members, kind="stable")
    weight = np.cumsum(clusters.members[lightest_first]) / clusters.members.sum()
    heavy = lightest_first[weight >= 1 - math.sqrt(target)]
    beams = [
        site.beam_near(float(clusters.direction_deg[i]), float(clusters.width_deg[i]))
        for i in heavy
    ]
    direction, width = np.array([(b.direction_deg, b.width_deg) for b in beams]).T
    serving = site.serves(direction[:, None], width[:, None], scans)
    spans = bin_shares(beams)
    kept = np.ones(len(beams), dtype=bool)
    to_hold = min(serving.any(axis=0).mean(), target)
    for index in np.argsort(-width, kind="stable"):
        kept[index] = False
        covered = np.minimum(spans[index], spans[kept].sum(axis=0)).sum() / width[index]
        kept[index] = covered < NEARLY_COVERED or serving[kept].any(axis=0).mean() < to_hold
    return [beams[i] for i in np.flatnonzero(kept)], float(serving[kept].any(axis=0).mean())

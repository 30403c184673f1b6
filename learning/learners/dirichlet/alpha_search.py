"""The paper's learner. Steps 1 to 5 are in `mixture`; here are the search on α and refining."""

import math

import numpy as np

from ...model.beams import (
    Beam,
    BeamTable,
    Bools,
    Ints,
    against_peak,
    apart_deg,
    beam_gains,
    reaches,
    sector_weights,
)
from ...model.binning import Floats
from ...model.record import Finding
from ..cover.candidates import Candidates, width_ladder
from ..task import Fit, OnProgress, Task, part_of
from .mixture import Clusters, Lobes, Serves, cluster, find_lobes, new_cluster_density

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
    candidates = Candidates(task, part_of(progress, 0, 0.1))
    site = _Site(task)
    lobes = find_lobes(task.as_met_dbm, task.settings, task.weights * task.locations / task.total)
    fold_of = task.folds(FOLDS)
    step = 0.9 / (FOLDS + 1)
    beams = _search(site, lobes, fold_of >= 0, part_of(progress, 0.1, 0.1 + step))
    left_out = np.zeros(task.count, dtype=bool)
    for fold in range(fold_of.max() + 1 if task.locations > 1 else 0):
        start = 0.1 + (fold + 1) * step
        rows = fold_of == fold
        others = _search(site, lobes, ~rows, part_of(progress, start, start + step))
        left_out[rows] = site.scorer(rows)(others).any(axis=0)
    finding = Finding("dirichlet", task.tally_of(left_out), *candidates.ceilings())
    return Fit(tuple(sorted(beams, key=lambda beam: beam.direction_deg)), left_out, finding)


class _Site:
    """Scores clusters' beams at the scans, and keeps them within what was measured."""

    def __init__(self, task: Task) -> None:
        self.settings = settings = task.settings
        self._measured = task.measured
        self._ladder = width_ladder(task.measured, settings.min_width_deg, settings.max_width_deg)
        self._power = against_peak(task.as_met_dbm)

    def scorer(self, scans: Bools | Ints) -> Serves:
        power, gamma_db = self._power[scans], self.settings.gamma_db
        return lambda beams: reaches(beam_gains(power, sector_weights(beams)), gamma_db)

    def beam_near(self, direction_deg: float, width_deg: float) -> Beam:
        """A cluster's mean to a tenth of a degree, moved out of any hole."""
        width = min(max(round(width_deg, 1), self.settings.min_width_deg), self._ladder[-1])
        beam = Beam(round(direction_deg, 1), width)
        if self._measured.all() or not sector_weights([beam])[0, ~self._measured].any():
            return beam
        (fits,) = BeamTable.of_sectors(np.array([width])).inside(self._measured).nonzero()
        return Beam(fits[np.abs(apart_deg(direction_deg, fits)).argmin()], width)


def _search(site: _Site, lobes: Lobes, scans: Bools, progress: OnProgress) -> list[Beam]:
    """Step 6: bisect on α, and keep the smallest codebook that meets the target on its scans."""
    from scipy.special import lambertw

    target = site.settings.target
    rng = np.random.default_rng([site.settings.seed, 3])
    lobes = lobes.only(scans).thinned(MOST_LOBES, rng)
    rows, first = np.unique(lobes.scan, return_index=True)
    at_lobes, at_scans = site.scorer(lobes.scan), site.scorer(rows)
    order, density = rng.permutation(len(lobes.scan)), new_cluster_density(lobes)
    # The lower branch of Lambert's function ends at −1/e.
    total = float(lobes.weight.sum())
    size = min(GUESSED_SIZE, 0.36 * total)
    alpha = -size / lambertw(-size / total, -1).real
    missed, met = 0.0, math.inf
    tried = []
    for done in range(ALPHAS_TRIED):
        progress(done / ALPHAS_TRIED)
        # The target splits evenly, into O1 for the clusters kept and O2 within each.
        clusters = cluster(lobes, alpha * density, order, at_lobes, math.sqrt(target))
        beams, success = _refine(site, clusters, at_scans, lobes.weight[first])
        tried.append((min(success, target), -len(beams), success, beams))
        missed, met = (missed, alpha) if success >= target else (alpha, met)
        if met == math.inf:
            alpha *= ALPHA_STEP
        else:
            alpha = math.sqrt(missed * met) if missed else alpha / ALPHA_STEP
    # Size is not monotone in α, so the last one tried need not be the best.
    return max(tried, key=lambda attempt: attempt[:3])[3]


def _refine(
    site: _Site, clusters: Clusters, serves: Serves, weights: Floats
) -> tuple[list[Beam], float]:
    """Step 7: drop light clusters, then covered beams. Returns the beams and their success."""
    target = site.settings.target
    lightest_first = np.argsort(clusters.members, kind="stable")
    weight = np.cumsum(clusters.members[lightest_first]) / clusters.members.sum()
    heavy = lightest_first[weight >= 1 - math.sqrt(target)]
    beams = [
        site.beam_near(float(clusters.direction_deg[i]), float(clusters.width_deg[i]))
        for i in heavy
    ]
    width = np.array([beam.width_deg for beam in beams])
    serving, spans = serves(beams), sector_weights(beams) * width[:, None]
    kept = np.ones(len(beams), dtype=bool)

    def success() -> float:
        return float(np.average(serving[kept].any(axis=0), weights=weights))

    to_hold = min(success(), target)
    for index in np.argsort(-width, kind="stable"):
        kept[index] = False
        covered = np.minimum(spans[index], spans[kept].sum(axis=0)).sum() / width[index]
        kept[index] = covered < NEARLY_COVERED or success() < to_hold
    return [beams[i] for i in np.flatnonzero(kept)], success()

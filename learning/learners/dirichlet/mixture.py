"""Steps 1 to 5 of the paper's learner: a Dirichlet-process mixture over lobes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...model.beams import Beam, Bools, Ints, apart_deg, succeeds
from ...model.binning import BINS, Floats
from ...settings import Settings

MOST_SWEEPS = 50
PRIOR_SPREAD_DEG = 4.0
PRIOR_FREEDOM = 2
STUDENT_SCALE_DEG = 15.0
STUDENT_FREEDOM = 3
HISTOGRAM_STEP_DEG = 10


@dataclass(frozen=True)
class Lobes:
    """The points to be clustered."""

    direction_deg: Floats
    width_deg: Floats
    scan: Ints
    """The scan that each came from."""
    weight: Floats
    """That scan's share of its location."""

    def only(self, scans: Bools) -> "Lobes":
        return self._take(scans[self.scan])

    def thinned(self, most: int, rng: np.random.Generator) -> "Lobes":
        count = len(self.scan)
        if count <= most:
            return self
        # Points of each weight are thinned apart, or many light ones would crowd out the heavy.
        groups = sorted((np.flatnonzero(self.weight == w) for w in np.unique(self.weight)), key=len)
        kept, weight = [], self.weight.copy()
        for done, group in enumerate(groups):
            room = max(1, (most - sum(map(len, kept))) // (len(groups) - done))
            kept.append(rng.choice(group, min(room, len(group)), replace=False))
            weight[group] *= len(group) * most / (len(kept[-1]) * count)
        return replace(self, weight=weight)._take(np.concatenate(kept))

    def _take(self, keep: Bools | Ints) -> "Lobes":
        return Lobes(
            self.direction_deg[keep], self.width_deg[keep], self.scan[keep], self.weight[keep]
        )


@dataclass(frozen=True)
class Clusters:
    """Each cluster's mean and variances, and the weight of its lobes."""

    direction_deg: Floats
    width_deg: Floats
    direction_variance: Floats
    width_variance: Floats
    members: Floats


Serves = Callable[[list[Beam]], Bools]
"""Whether each beam serves each of some scans, shape (beams, scans)."""


def find_lobes(power_dbm: Floats, settings: Settings, weights: Floats | None = None) -> Lobes:
    """Step 1: every unbroken run of bins within γ of a pattern's maximum is one point."""
    points = []
    for scan, pattern in enumerate(power_dbm):
        strong = succeeds(np.nanmax(pattern) - pattern, settings.gamma_db)
        if strong.all():
            points.append((0, BINS, scan))  # A run without ends has no centre of its own.
            continue
        # Start from a weak bin, so that no run is cut at 0°.
        first = int(strong.argmin())
        edges = np.flatnonzero(np.diff(np.roll(strong, -first), append=False)) + first
        points += [((a + 1 + b) / 2 % BINS, b - a, scan) for a, b in edges.reshape(-1, 2)]
    direction, width, scans = np.array(points, dtype=float).T
    width = np.clip(width, settings.min_width_deg, settings.max_width_deg)
    scans = scans.astype(np.intp)
    return Lobes(
        direction, width, scans, np.ones(len(scans)) if weights is None else weights[scans]
    )


def new_cluster_density(lobes: Lobes) -> Floats:
    """Step 3: Student-t densities on the peaks of the points' histogram, at each point."""
    step = HISTOGRAM_STEP_DEG
    cells = np.zeros((BINS // step, BINS // step + 2))
    cell = (lobes.direction_deg // step).astype(int), (lobes.width_deg // step).astype(int)
    np.add.at(cells, cell, lobes.weight)
    around = np.max([np.roll(cells, (i, j), (0, 1)) for i in (-1, 0, 1) for j in (-1, 0, 1)], 0)
    row, column = np.nonzero((cells == around) & (cells > 0))
    weights = cells[row, column] / cells[row, column].sum()
    squares = apart_deg(lobes.direction_deg[:, None], (row + 0.5) * step) ** 2
    squares += (lobes.width_deg[:, None] - (column + 0.5) * step) ** 2
    tails = (1 + squares / (STUDENT_FREEDOM * STUDENT_SCALE_DEG**2)) ** -(STUDENT_FREEDOM / 2 + 1)
    return tails @ weights / (2 * np.pi * STUDENT_SCALE_DEG**2)


def cluster(
    lobes: Lobes, new_scores: Floats, order: Ints, serves: Serves, cluster_target: float
) -> Clusters:
    """Steps 2, 4 and 5: sweep until no point moves. `new_scores` is α × the density of step 3."""
    labels = np.full(len(order), -1)
    densities = np.zeros((len(order), 0))
    seen: set[bytes] = set()
    while True:
        labels = _sweep(lobes, labels, densities, new_scores, order)
        clusters = _checked(_estimate(lobes, labels), lobes, labels, serves, cluster_target)
        # Taking the highest score makes a sweep repeatable, so a state met again is a cycle.
        if labels.tobytes() in seen or len(seen) + 1 == MOST_SWEEPS:
            return clusters
        seen.add(labels.tobytes())
        densities = _densities(lobes, clusters)


def _sweep(lobes: Lobes, labels: Ints, densities: Floats, new_scores: Floats, order: Ints) -> Ints:
    """Step 4: each point joins the cluster, or starts the new one, that scores highest."""
    label_of, new_score_of = labels.tolist(), new_scores.tolist()
    used = densities.shape[1]
    # The points that have no cluster yet are counted first, and cut off.
    members = np.bincount(labels + 1, lobes.weight, used + 2)[1:]
    weight_of = lobes.weight.tolist()
    densities = np.c_[densities, np.zeros(len(order))]
    for point in order.tolist():
        if (own := label_of[point]) >= 0:
            members[own] -= weight_of[point]
        scores = members * densities[point]
        best = int(scores.argmax())
        if scores[best] <= new_score_of[point]:
            if own >= 0 and members[own] < 1e-9:
                best = own  # alone already, in a cluster that stands on it
            else:
                best, used = used, used + 1
                if used > len(members):
                    members, densities = np.r_[members, 0 * members], np.tile(densities, 2)
                densities[:, best] = _densities(lobes, _born_at(lobes, point))[:, 0]
        members[best] += weight_of[point]
        label_of[point] = best
    return np.unique(label_of, return_inverse=True)[1]


def _born_at(lobes: Lobes, point: int) -> Clusters:
    here, prior = slice(point, point + 1), np.array([PRIOR_SPREAD_DEG**2])
    return Clusters(
        lobes.direction_deg[here], lobes.width_deg[here], prior, prior, lobes.weight[here]
    )


def _densities(lobes: Lobes, clusters: Clusters) -> Floats:
    """Step 2: each cluster's Gaussian at each point, wrapped in direction; (points, clusters)."""
    apart = np.abs(lobes.direction_deg[:, None] - clusters.direction_deg)
    squares = np.minimum(apart, BINS - apart) ** 2 / clusters.direction_variance
    squares += (lobes.width_deg[:, None] - clusters.width_deg) ** 2 / clusters.width_variance
    area = 2 * np.pi * np.sqrt(clusters.direction_variance * clusters.width_variance)
    # The cap keeps far tails out of the subnormal numbers, which are slow.
    return np.exp(-np.minimum(squares, 200) / 2) / area


def _estimate(lobes: Lobes, labels: Ints) -> Clusters:
    """The end of step 4: circular means, and variances shrunk toward the prior."""

    def total(values: Floats) -> Floats:
        return np.bincount(labels, lobes.weight * values).astype(float)

    members = total(np.ones(len(labels)))
    radians = np.radians(lobes.direction_deg)
    east, north = total(np.sin(radians)), total(np.cos(radians))
    direction = np.degrees(np.arctan2(east, north)) % BINS
    width = total(lobes.width_deg) / members

    def variance(offsets: Floats) -> Floats:
        squares = total(offsets**2) + PRIOR_FREEDOM * PRIOR_SPREAD_DEG**2
        return squares / (members + PRIOR_FREEDOM)

    across = variance(apart_deg(lobes.direction_deg, direction[labels]))
    return Clusters(direction, width, across, variance(lobes.width_deg - width[labels]), members)


def _checked(
    clusters: Clusters, lobes: Lobes, labels: Ints, serves: Serves, cluster_target: float
) -> Clusters:
    """Step 5: a cluster whose mean beam fails its own members shrinks, and so sheds them."""
    served = serves(list(map(Beam, clusters.direction_deg, clusters.width_deg)))
    share = (
        np.bincount(labels, lobes.weight * served[labels, np.arange(len(labels))])
        / clusters.members
    )
    factor = np.maximum(share / cluster_target, 0.01)
    across, wide = clusters.direction_variance * factor, clusters.width_variance * factor
    return replace(clusters, direction_variance=across, width_variance=wide)

"""What the learners are measured against: scikit-learn's mixture, and the exact optimum."""

import math
import warnings

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import BayesianGaussianMixture

from beambook.learning import Beam, Settings
from beambook.learning.learners.cover.candidates import Candidates
from beambook.learning.learners.cover.search import Search
from beambook.learning.learners.dirichlet.mixture import find_lobes
from beambook.learning.learners.task import Task
from beambook.learning.model.beams import beam_gaps_db, succeeds


def scikit_learn_beams(power_dbm: np.ndarray, settings: Settings) -> list[Beam]:
    """Its Dirichlet-process mixture on the paper's features, less the lightest 5% of clusters.

    It gets the 4° prior scale of `dirichlet`. Its default, the spread of all the points, merges
    most lobes into a few clusters.
    """
    lobes = find_lobes(power_dbm, settings)
    mixture = BayesianGaussianMixture(
        n_components=30,
        covariance_type="diag",
        covariance_prior=[4**2, 4**2],
        mean_precision_prior=1e-3,
        weight_concentration_prior=10,
        random_state=0,
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        mixture.fit(np.column_stack([lobes.direction_deg, lobes.width_deg]))
    lightest_first = np.argsort(mixture.weights_)
    kept = lightest_first[np.cumsum(mixture.weights_[lightest_first]) >= 0.05]
    return [Beam(direction, width) for direction, width in mixture.means_[kept]]


def exact_size(power_dbm: np.ndarray, settings: Settings) -> int:
    """The fewest beams that serve the target share of these patterns, at any whole width."""
    widths = range(int(settings.min_width_deg), int(settings.max_width_deg) + 1)
    beams = [Beam(direction, width) for width in widths for direction in range(360)]
    serves = succeeds(beam_gaps_db(power_dbm, beams), settings.gamma_db)
    sets = np.unique(np.packbits(serves.T, axis=1), axis=0)
    serves = np.unpackbits(sets, axis=1, count=len(power_dbm)).astype(np.float32)
    # A beam whose locations another beam also serves is never needed.
    inside_another = (serves @ serves.T == serves.sum(axis=1, keepdims=True)).sum(axis=1) > 1
    serves = serves[~inside_another].T
    count, choices = serves.shape
    is_beam = np.r_[np.ones(choices), np.zeros(count)]
    result = milp(
        is_beam,
        integrality=is_beam,
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(sparse.hstack([sparse.csr_array(serves), -sparse.eye(count)]), lb=0),
            LinearConstraint(1 - is_beam, lb=math.ceil(settings.target * count)),
        ],
    )
    return round(result.fun)


def searched_size(power_dbm: np.ndarray, settings: Settings) -> int:
    """The same by the search of `cover`, without smoothing or folds."""
    scans = np.arange(len(power_dbm))
    candidates = Candidates(Task(power_dbm, scans, 0 * scans, settings), lambda share: None)
    table = candidates.as_measured
    search = Search(table, candidates.as_set(scans >= 0), candidates.allowed)
    while table.served_by_any(search.chosen).bit_count() < settings.target * len(scans):
        if not search.grow():
            break
        search.polish(np.random.default_rng(0))
    return len(search.chosen)

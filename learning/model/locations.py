"""Get a survey's patterns ready for learning or scoring, and split them by location."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..errors import InputError
from .beams import Ints
from .binning import BINS, Floats
from .neighbours import location_positions, spot_order, spots_of
from .survey import Pattern, Survey, place_of


def checked_patterns(survey: Survey) -> list[Pattern]:
    """The survey's patterns. Refuses malformed ones, and a survey that holds no level at all."""
    any_level = False
    for pattern in survey.patterns:
        if np.shape(pattern.power_dbm) != (BINS,):
            raise InputError(f"The pattern of {pattern.location!r} does not have 360 bins of 1°.")
        peak_dbm = np.fmax.reduce(pattern.power_dbm)
        if peak_dbm == np.inf:
            raise InputError(f"The pattern of {pattern.location!r} holds an infinite level.")
        any_level |= bool(peak_dbm > -np.inf)
    if any_level:
        return list(survey.patterns)
    if survey.path_losses:
        raise InputError(
            "This holds path losses but no scans of power against azimuth, so it says nothing "
            "about beams. Use ‹learn()› with ‹by=sight› to see how well LoS and NLoS separate."
        )
    raise InputError(
        "There is no complete scan to work on. Capture or import some locations first."
    )


def stack(patterns: Iterable[Pattern]) -> Floats:
    """Power in dBm, shape (scans, 360)."""
    return np.array([pattern.power_dbm for pattern in patterns], dtype=float)


def count_locations(patterns: Iterable[Pattern]) -> int:
    return len({place_of(pattern.location) for pattern in patterns})


def location_ranks(patterns: Sequence[Pattern]) -> Ints:
    """For each scan, its location's place in the order of measuring."""
    order: dict[str, int] = {}
    places = (place_of(pattern.location) for pattern in patterns)
    return np.array([order.setdefault(place, len(order)) for place in places], dtype=np.intp)


def fold_order(patterns: Sequence[Pattern], shuffle_seed: int | None = None) -> tuple[Ints, Ints]:
    """For each scan, the ranks of its location and of its spot, from which folds are cut.

    Without positions each location is a spot, and they stay in the order of measuring.
    """
    positions_m = location_positions(patterns)
    spots = spots_of(positions_m)
    order, rank_of = spot_order(positions_m, spots), np.zeros_like(spots)
    rank_of[order] = np.arange(len(order))
    if shuffle_seed is not None:
        rank_of[order] = np.random.default_rng([shuffle_seed, 2]).permutation(len(order))
    ranks, location = (
        np.argsort(np.argsort(rank_of[spots], kind="stable")),
        location_ranks(patterns),
    )
    return ranks[location], rank_of[spots][location]


def consecutive_folds(ranks: Ints, folds: int) -> Ints:
    """A fold for each scan. Each fold is a run of locations, since neighbours are alike."""
    distinct, place = np.unique(ranks, return_inverse=True)
    return place * min(folds, len(distinct)) // len(distinct)

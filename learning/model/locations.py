"""Get a survey's patterns ready for learning or scoring, and split them by location."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..errors import InputError
from .beams import Ints
from .binning import BINS, Floats
from .survey import Pattern, Survey


def usable_patterns(survey: Survey) -> list[Pattern]:
    """The patterns that hold any level at all. Refuses a survey without one."""
    patterns = []
    for pattern in survey.patterns:
        if np.shape(pattern.power_dbm) != (BINS,):
            raise InputError(f"The pattern of {pattern.location!r} does not have 360 bins of 1°.")
        peak_dbm = np.fmax.reduce(pattern.power_dbm)
        if peak_dbm == np.inf:
            raise InputError(f"The pattern of {pattern.location!r} holds an infinite level.")
        if peak_dbm > -np.inf:
            patterns.append(pattern)
    if patterns:
        return patterns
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
    return len({pattern.location for pattern in patterns})


def location_ranks(patterns: Sequence[Pattern], shuffle_seed: int | None = None) -> Ints:
    """For each scan, its location's place in the order of measuring, or in a shuffled order."""
    order: dict[str, int] = {}
    ranks = np.array([order.setdefault(p.location, len(order)) for p in patterns], dtype=np.intp)
    if shuffle_seed is None:
        return ranks
    return np.random.default_rng([shuffle_seed, 2]).permutation(len(order))[ranks]


def consecutive_folds(ranks: Ints, folds: int) -> Ints:
    """A fold for each scan. Each fold is a run of locations, since neighbours are alike."""
    distinct, place = np.unique(ranks, return_inverse=True)
    return place * min(folds, len(distinct)) // len(distinct)


def marks_of(patterns: Iterable[Pattern]) -> dict[str, str]:
    """For each location, marks by which its scans are known again, also after an export."""
    marks: dict[str, str] = {}
    for pattern in patterns:
        marks[pattern.location] = f"{marks.get(pattern.location, '')} {_mark(pattern)}".lstrip()
    return marks


def is_marked(pattern: Pattern, marks: Mapping[str, str]) -> bool:
    return pattern.location in marks and _mark(pattern) in marks[pattern.location].split()


def _mark(pattern: Pattern) -> str:
    """The peak's level and azimuth, such as '-61.37@182'."""
    levels = np.fmax(pattern.power_dbm, -np.inf)
    peak = int(levels.argmax())
    return f"{levels[peak]:.2f}@{peak}"

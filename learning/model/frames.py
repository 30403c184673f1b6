"""Move between the two meanings of 0°: north, and the direction of the base station."""

import math

import numpy as np

from ..errors import InputError
from .beams import Ints
from .binning import BINS, Floats
from .survey import Pattern, Reference, RotatingEnd

SAYS = {"north": "north", "base-station": "toward the base station"}


def zero_means(reference: Reference, rotating_end: RotatingEnd | None) -> str:
    """Completes '0° is …'."""
    if reference == "base-station" and rotating_end == "transmitter":
        # The frame is turned by the bearing from the location to the base station. Seen from the
        # base station, that points away from the location.
        return "directly away from the location (the direct path is at 180°)"
    return SAYS[reference]


def zero_of(frame: Reference, pattern: Pattern) -> int:
    """Where the 0° of `frame` lies in a pattern measured in the other frame, in whole bins."""
    if pattern.bearing_deg is None or not math.isfinite(pattern.bearing_deg):
        raise InputError(
            f"Location {pattern.location!r} has no bearing to the base station, which is needed "
            f"to put 0° {SAYS[frame]}. Give each location its bearing."
        )
    bearing = round(pattern.bearing_deg)
    return bearing if frame == "base-station" else -bearing


def turned(power_dbm: Floats, clockwise_deg: Ints) -> Floats:
    """Patterns, shape (scans, 360), each turned by its own whole number of degrees."""
    turns = clockwise_deg % BINS
    if not turns.any():
        return power_dbm
    result = np.empty_like(power_dbm)
    for turn in np.unique(turns):
        result[turns == turn] = np.roll(power_dbm[turns == turn], turn, axis=1)
    return result


def compass_errors(count: int, largest_deg: float, seed: int) -> Ints:
    """One error for each scan, spread evenly up to `largest_deg` either way."""
    errors = np.random.default_rng([seed, 1]).uniform(-largest_deg, largest_deg, count)
    return np.rint(errors).astype(np.intp)

"""At a LoS location the peak should lie on the direct path. That is a check on the heading."""

import math

import numpy as np

from ...learning import BINS, Pattern, Reference, RotatingEnd, bin_of, direct_path_deg
from ...learning.model.beams import apart_deg
from .place import Place

MOST_OFF_DEG = 30
"""A compass indoors may be 20° out, and a horn is 10° wide."""
LEAST_WEAKER_DB = 3
"""A reflection may just outdo the direct path."""

_POSITION_ERROR_M = 0.5


def off_direct_path(
    pattern: Pattern, place: Place, reference: Reference, rotating_end: RotatingEnd
) -> str | None:
    """A caution, if the peak is far from the direct path and nothing as strong is near that."""
    if place.label != "los" or (place.bearing_deg is None and reference == "north"):
        return None
    direct_deg = direct_path_deg(place.bearing_deg or 0, reference, rotating_end)
    if not pattern.measured[bin_of(direct_deg)]:
        return None
    blur_deg = math.degrees(math.atan2(_POSITION_ERROR_M, place.distance_m or math.inf))
    near = np.abs(apart_deg(np.arange(BINS), direct_deg)) <= MOST_OFF_DEG + blur_deg
    if np.nanmax(pattern.power_dbm[near]) >= pattern.peak_power_dbm - LEAST_WEAKER_DB:
        return None
    peak_deg = pattern.peak_azimuth_deg
    return (
        f"Peak off the direct path: at {place.location} the peak is at {peak_deg:g}°, and the "
        f"direct path at {round(direct_deg) % 360}°. Check the heading, the position and the LoS "
        f"label. A heading of {round(place.heading_deg + direct_deg - peak_deg) % 360}° would fit."
    )

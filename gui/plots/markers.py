"""Two markers on a pattern, and the difference between them."""

import numpy as np

from ...learning import BINS, Floats
from .figure import Figure, signed

SNAP_DEG = 4
_LOBE_DEG = 10
"""A level is a lobe's peak if nothing within this angle is higher."""


def between_deg(start_deg: float, end_deg: float) -> float:
    """The short way round. Clockwise is positive."""
    return (end_deg - start_deg + 180) % 360 - 180


def highest_near(level_db: Floats, azimuth_deg: float, reach_deg: int) -> int:
    offsets = sorted(range(-reach_deg, reach_deg + 1), key=abs)
    bins = (round(azimuth_deg) + np.array(offsets)) % BINS
    return int(bins[np.nan_to_num(level_db[bins], nan=-np.inf).argmax()])


def two_peaks(level_db: Floats) -> tuple[int, int]:
    """The strongest lobe and the next. With no next one, the opposite direction."""
    level_db = np.nan_to_num(level_db, nan=-np.inf)
    first = int(level_db.argmax())
    others = (
        int(azimuth)
        for azimuth in np.argsort(-level_db, kind="stable")
        if abs(between_deg(first, int(azimuth))) > _LOBE_DEG
        and np.isfinite(level_db[azimuth])
        and highest_near(level_db, azimuth, _LOBE_DEG) == azimuth
    )
    return first, next(others, (first + 180) % BINS)


def describe_markers(figure: Figure) -> list[str]:
    if not (figure.curves and figure.markers_deg):
        return []
    first, second = figure.markers_deg
    level_db = figure.curves[0].level_db
    delta = f"Δ  {signed(between_deg(first, second), 0)}°"
    if np.isfinite(delta_db := level_db[second] - level_db[first]):
        delta += f"  {signed(delta_db)} dB"
    return [f"M1  {figure.reading(first)}", f"M2  {figure.reading(second)}", delta]

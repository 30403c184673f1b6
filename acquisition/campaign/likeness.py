"""Slips that a scan shows only beside earlier ones: a cart not moved, or a wrong name."""

from collections.abc import Sequence

import numpy as np

from ...learning import place_of, same_band
from ...learning.model.binning import Floats
from .scan import Scan
from .selection import in_use

SAME_PATTERN_DB = 1.5
"""rms, over the strong directions. Two simulated scans of one location differ by half of this."""
MOST_REDO_DB = 5.0

_STRONG_DB = 20


def doubts_about(scan: Scan, scans: Sequence[Scan]) -> list[str]:
    """Each starts with its name and a colon. `scans` are the campaign's, oldest first."""
    before = in_use([old for old in scans if old.id < scan.id])
    here = [old for old in before if place_of(old.location) == place_of(scan.location)]
    doubts = [_disagreement(old, scan) for old in here if _comparable(old, scan)]
    last = next((old for old in reversed(before) if old not in here), None)
    if last and _comparable(last, scan) and _is_same_pattern(last, scan):
        doubts.append(
            f"Cart not moved: this pattern may be that of {last.location} again. If the cart "
            "was still there, move it and redo this scan."
        )
    return [doubt for doubt in doubts if doubt]


def _comparable(old: Scan, new: Scan) -> bool:
    old_hz, new_hz = old.details.frequency_hz, new.details.frequency_hz
    return (
        old.quality.good
        and new.quality.good
        and old.details.relative == new.details.relative
        and (old_hz is None or new_hz is None or same_band(old_hz, new_hz))
    )


def _in_common(first_dbm: Floats, second_dbm: Floats) -> tuple[Floats, Floats]:
    """The two patterns, with NaN wherever either lacks a reading."""
    both = np.isfinite(first_dbm) & np.isfinite(second_dbm)
    return np.where(both, first_dbm, np.nan), np.where(both, second_dbm, np.nan)


def _disagreement(old: Scan, new: Scan) -> str:
    old_dbm, new_dbm = _in_common(old.summary.pattern_dbm, new.summary.pattern_dbm)
    if np.isnan(old_dbm).all():
        return ""
    old_deg, new_deg = int(np.nanargmax(old_dbm)), int(np.nanargmax(new_dbm))
    # Two lobes of nearly one strength may swap places, and that is no disagreement.
    if np.abs(old_dbm - new_dbm)[[old_deg, new_deg]].max() <= MOST_REDO_DB:
        return ""
    unit = "dB" if new.details.relative else "dBm"
    return (
        f"Unlike the old scan: the peak was {old_dbm[old_deg]:.0f} {unit} at {old_deg}°, and is "
        f"now {new_dbm[new_deg]:.0f} {unit} at {new_deg}°. Check the name and the heading."
    )


def _is_same_pattern(old: Scan, new: Scan) -> bool:
    """A cart that stayed may have been turned, or only given another heading."""
    turn_deg = round(new.details.place.heading_deg - old.details.place.heading_deg)
    return any(
        _apart_db(np.roll(old.summary.pattern_dbm, by), new.summary.pattern_dbm) <= SAME_PATTERN_DB
        for by in {0, turn_deg}
    )


def _apart_db(first_dbm: Floats, second_dbm: Floats) -> float:
    first_dbm, second_dbm = _in_common(first_dbm, second_dbm)
    if np.isnan(first_dbm).all():
        return np.inf
    higher_dbm = np.maximum(first_dbm, second_dbm)
    strong = higher_dbm >= np.nanmax(higher_dbm) - _STRONG_DB
    return float(np.sqrt(np.mean((first_dbm - second_dbm)[strong] ** 2)))

"""Is a scan good, or should the technician repeat it before walking on?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...learning.model.binning import BINS, bin_of
from .details import ScanDetails
from .notes import Event
from .summary import Summary

LEAST_COVERAGE = 0.98
LEAST_ABOVE_NOISE_DB = 10
LEAST_CONTRAST_DB = 3
MOST_DRIFT_DB = 5
MOST_UNREAD = 0.05


@dataclass(frozen=True)
class Quality:
    """The verdict on one scan."""

    problems: tuple[str, ...]
    """One sentence or two for each problem. Each starts with its name and a colon."""
    cautions: tuple[str, ...] = ()
    """In the same form, what limits the scan but is not cured by scanning again."""
    unusable: str | None = None
    """The name of a problem for which the scan is never learned from or scored."""

    @property
    def good(self) -> bool:
        return not self.problems

    @property
    def names(self) -> tuple[str, ...]:
        """The problems in a word or two each, for a table."""
        return tuple(map(name_of, self.problems))


def name_of(problem: str) -> str:
    return problem.partition(":")[0].lower()


def judge(details: ScanDetails, summary: Summary, status: str, events: Sequence[Event]) -> Quality:
    if np.isnan(summary.pattern_dbm).all():
        return Quality(("Empty: the scan holds no usable reading. Scan again.",))
    checks = (_bins_missing, _overload, _unread, _near_noise, _unsteady)
    untrusted = _marked(events, "untrusted")
    problems = [*untrusted, _unfinished(status), *(check(details, summary) for check in checks)]
    return Quality(
        tuple(problem for problem in problems if problem),
        _marked(events, "caution"),
        name_of(untrusted[0]) if untrusted else None,
    )


def _marked(events: Sequence[Event], mark: str) -> tuple[str, ...]:
    """The first note of each name."""
    texts: dict[str, str] = {}
    for event in events:
        if event.mark == mark:
            texts.setdefault(name_of(event.text), event.text)
    return tuple(texts.values())


def coverage(details: ScanDetails, summary: Summary) -> float:
    """The share of the scanned sector's bins that hold a sample."""
    return float(np.mean(summary.bin_counts[_own_bins(details)] > 0))


def _own_bins(details: ScanDetails) -> NDArray[np.intp]:
    if details.sector_deg is None:
        return np.arange(BINS)
    start_deg, end_deg = details.sector_deg
    span_deg = (end_deg - start_deg) % 360 or 360
    count = int(np.floor(start_deg + span_deg + 0.5) - np.floor(start_deg + 0.5)) + 1
    return (bin_of(start_deg) + np.arange(min(count, BINS))) % BINS


def _unfinished(status: str) -> str | None:
    if status in ("aborted", "interrupted"):
        return f"Unfinished: the scan was {status}, so it is not used for learning. Scan again."
    return None


def _bins_missing(details: ScanDetails, summary: Summary) -> str | None:
    if details.source:  # An imported file has whatever steps and sector its makers chose.
        return None
    filled = summary.bin_counts[_own_bins(details)] > 0
    if details.step_deg is not None and details.step_deg > 1:
        widest_deg = np.diff(np.flatnonzero(np.r_[True, filled, True])).max()
        if widest_deg <= 1.5 * details.step_deg + 1:
            return None
        return (
            f"Bins missing: {widest_deg}° passed without a sample, in steps of "
            f"{details.step_deg:g}°. Check the platform and scan again."
        )
    if filled.mean() >= LEAST_COVERAGE:
        return None
    return (
        f"Bins missing: {np.sum(~filled)} of {filled.size} directions have no sample. "
        "Scan for longer, or at a slightly different speed."
    )


def _overload(_: ScanDetails, summary: Summary) -> str | None:
    if not summary.overloaded:
        return None
    return (
        f"Overload: {summary.overloaded:,} samples were taken while the receiver was overloaded, "
        "so the peak may read too low. Add attenuation or lower the source's power, and scan again."
    )


def _unread(details: ScanDetails, summary: Summary) -> str | None:
    if details.source or summary.unread <= MOST_UNREAD * summary.samples:
        return None
    return (
        f"Readings missing: the receiver gave no level for {summary.unread:,} of "
        f"{summary.samples:,} samples. Check the receiver and scan again."
    )


def _near_noise(details: ScanDetails, summary: Summary) -> str | None:
    peak_dbm = np.nanmax(summary.pattern_dbm)
    name = "No tone" if details.settings.get("tone_found") is False else "Too near the noise"
    advice = "Check that the source is on and on frequency, or raise its power."
    if details.noise_floor_dbm is not None:
        margin_db = peak_dbm - details.noise_floor_dbm
        if margin_db < LEAST_ABOVE_NOISE_DB:
            return (
                f"{name}: the peak is {max(margin_db, 0):.1f} dB above the noise "
                f"floor, and {LEAST_ABOVE_NOISE_DB} dB is needed. {advice}"
            )
        return None
    # With no floor on record, noise shows as a horn that finds the same in every direction.
    flat = peak_dbm - np.nanmedian(summary.pattern_dbm) < LEAST_CONTRAST_DB
    if flat and not details.source and details.sector_deg is None:
        return f"{name}: no direction stands out from the rest. {advice}"
    return None


def _unsteady(details: ScanDetails, summary: Summary) -> str | None:
    if details.source or summary.drift_db is None or summary.drift_db <= MOST_DRIFT_DB:
        return None
    return (
        f"Unsteady: the strong directions changed by {summary.drift_db:.1f} dB between the first "
        "and second half of the scan. Keep the cart still and the path clear, and scan again."
    )

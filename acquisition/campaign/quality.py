"""Is a scan good, or should the technician repeat it before walking on?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...learning import Conditions, Pattern, Settings, needed_above_noise_db, signal_fault
from ...learning.model.binning import BINS, bin_of
from ...learning.model.survey import Fault
from .details import NO_FLOOR_TAG, UNUSABLE_TAG, ScanDetails, tagged_fault
from .notes import Event
from .summary import Summary

LEAST_COVERAGE = 0.98
MOST_DRIFT_DB = 5
MOST_UNREAD = 0.05

_NOISY_SHARE = 0.25
"""In pure noise, half of all neighbouring bins lie on opposite sides of the median."""
_ROUGH_DB = 0.5
_FINE_STEP_DEG = 2
_CHECK_THE_SOURCE = "Check that the source is on and on frequency, or raise its power."


@dataclass(frozen=True)
class Quality:
    """The verdict on one scan."""

    problems: tuple[str, ...]
    """One sentence or two for each problem. Each starts with its name and a colon."""
    cautions: tuple[str, ...] = ()
    """In the same form, what limits the scan but is not cured by scanning again."""
    unusable: str | None = None
    """The problem, by name, that keeps the scan from learning and scoring at the usual γ."""

    @property
    def good(self) -> bool:
        return not self.problems

    @property
    def names(self) -> tuple[str, ...]:
        """The problems in a word or two each, for a table."""
        return tuple(map(name_of, self.problems))


def name_of(problem: str) -> str:
    return problem.partition(":")[0].lower()


def judge(
    details: ScanDetails,
    summary: Summary,
    status: str,
    events: Sequence[Event],
    pattern: Pattern | None,
) -> Quality:
    cautions = _marked(events, "caution")
    faults = [problem for _, problem in _faults(details, summary, events)]
    if pattern is None:
        faults.append("Empty: the scan holds no usable reading. Scan again.")
        return Quality(tuple(faults), cautions, name_of(faults[0]))
    if not pattern.conditions.fault and signal_fault(pattern, Settings().gamma_db):
        faults.append(_near_noise(pattern))
    doubts = [check(details, summary) for check in (_bins_missing, _unread, _unsteady)]
    problems = tuple(problem for problem in (*faults, _unfinished(status), *doubts) if problem)
    return Quality(problems, cautions, name_of(faults[0]) if faults else None)


def conditions_of(details: ScanDetails, summary: Summary, events: Sequence[Event]) -> Conditions:
    """What `learning` needs to know to decide whether the scan may be scored."""
    floor_dbm = details.noise_floor_dbm
    if floor_dbm is None and not details.source:
        floor_dbm = _seen_noise_dbm(details, summary)
    return Conditions(
        from_rig=not details.source or NO_FLOOR_TAG in details.place.tags,
        noise_floor_dbm=floor_dbm,
        fault=next((fault for fault, _ in _faults(details, summary, events)), None),
        is_reference=details.purpose == "reference",
    )


def _faults(
    details: ScanDetails, summary: Summary, events: Sequence[Event]
) -> Iterator[tuple[Fault, str]]:
    for text in _marked(events, "untrusted"):
        yield "untrusted", text
    if fault := tagged_fault(details.place):
        yield fault, f"Marked unusable: {details.place.tags[UNUSABLE_TAG]}. Scan again."
    if details.settings.get("tone_found") is False:
        yield "no-tone", f"No tone: the receiver did not find the source. {_CHECK_THE_SOURCE}"
    if overload := _overload(summary):
        yield "overloaded", overload


def _seen_noise_dbm(details: ScanDetails, summary: Summary) -> float | None:
    """The noise floor, if most of the pattern is plainly noise: a horn's own pattern is smooth.

    The weakest bin cannot stand in for the floor then. A zeroed sensor's noise straddles 0 mW, so
    that pure noise has a peak 25 dB above its weakest bin.
    """
    levels_dbm = summary.pattern_dbm[summary.bin_counts > 0]
    # In coarse steps a true pattern jumps about too. Bins at or below 0 mW all take one level.
    coarse = (details.step_deg or 1) > _FINE_STEP_DEG
    line_dbm = levels_dbm.min() if coarse else np.median(levels_dbm)
    crossings = np.count_nonzero(np.diff(levels_dbm > line_dbm))
    if crossings < max(_NOISY_SHARE * len(levels_dbm), 4):
        return None
    rough = np.median(np.abs(np.diff(levels_dbm))) >= _ROUGH_DB
    return float(np.quantile(levels_dbm, 0.75)) if rough else None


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


def _overload(summary: Summary) -> str | None:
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


def _near_noise(pattern: Pattern) -> str:
    if (floor_dbm := pattern.conditions.noise_floor_dbm) is None:
        return f"Too near the noise: no direction stands out from the rest. {_CHECK_THE_SOURCE}"
    return (
        f"Too near the noise: the peak is {max(pattern.peak_power_dbm - floor_dbm, 0):.1f} dB "
        f"above the noise floor, and {needed_above_noise_db(Settings().gamma_db):g} dB is needed. "
        f"{_CHECK_THE_SOURCE}"
    )


def _unsteady(details: ScanDetails, summary: Summary) -> str | None:
    if details.source or summary.drift_db is None or summary.drift_db <= MOST_DRIFT_DB:
        return None
    return (
        f"Unsteady: the strong directions changed by {summary.drift_db:.1f} dB between the first "
        "and second half of the scan. Keep the cart still and the path clear, and scan again."
    )

"""What the command line and the window say of a scan or a validation."""

import math
from collections.abc import Sequence

import numpy as np

from ...acquisition.campaign import Block, Campaign, Scan, Validation, doubts_about, worse_rescans
from ...learning import Assessment
from ...learning.model.binning import Bins
from .verdicts import REASONS, decibels, describe_coverage, describe_sector

_TICK_S = 1.0


def describe_scan(scan: Scan, campaign: Campaign | None = None) -> list[str]:
    place, simulated = scan.details.place, "Simulated scan" if scan.details.simulated else "Scan"
    lines = [
        f"{simulated} of {place.location}, heading {place.heading_deg:g}°: {scan.samples} "
        f"samples fill {100 * scan.coverage:.4g}% of the bins."
    ]
    if (pattern := scan.pattern) is not None:
        unit = "dB" if pattern.relative else "dBm"
        peak = f"{pattern.peak_power_dbm:.1f} {unit} at {pattern.peak_azimuth_deg:g}°"
        lines.append(f"Peak: {peak}, in {describe_coverage([pattern])}.")
    lines += [f"Dropout at {event.start_s:.1f} s. {event.text}" for event in scan.gaps[:3]]
    verdict = [f"Repeat. {problem}" for problem in scan.quality.problems]
    verdict += _cautions(scan, scans := campaign.scans() if campaign else [])
    kept = [old for new, old in worse_rescans(scans).items() if new.id == scan.id]
    verdict += [f"The earlier scan {old.short_id} is better, and stays in use." for old in kept]
    return lines + (verdict or ["Good."])


def _cautions(scan: Scan, scans: Sequence[Scan]) -> list[str]:
    return [f"Caution. {text}" for text in (*doubts_about(scan, scans), *scan.quality.cautions)]


def describe_validation(
    campaign: Campaign, validation: Validation, assessment: Assessment
) -> list[str]:
    """One that does not count is neither a pass nor a fail."""
    same = [other.id for other in campaign.validations(assessment.codebook)]
    role = dict(zip(same, assessment.rig_roles, strict=False)).get(validation.id, "test")
    beam, reference = validation.chosen, campaign.scan(validation.reference_scan)
    heading = f", heading {reference.details.place.heading_deg:g}°" if reference else ""
    where = f"at {validation.location}{heading}{' (simulated)' * validation.simulated}"
    problems = reference.quality.problems if reference else ()
    problems = [f"The reference scan: {problem}" for problem in problems]
    scans = campaign.scans()
    problems += _cautions(reference, scans) if reference else []
    if role not in ("test", "training", "repeat"):
        needed = [
            f"The scan must cover {describe_sector(assessment.sector).removesuffix(' only')}."
        ]
        return [
            f"Not scored {where}: {REASONS[role]}.",
            *needed * (role == "narrow-sector"),
            *problems,
        ]
    among = f" of class {validation.class_name}" if validation.class_name else ""
    name = "the inferred beam" if validation.inferred else f"beam {validation.beam + 1}"
    best = "the radio's best beam" if validation.emulated else "the best direction"
    gap = f"is {decibels(validation.gap_db)} below {best}"
    if reference and reference.pattern:
        gap += f" in {describe_coverage([reference.pattern])}"
    lines = [
        f"{'Pass' if validation.success else 'Fail'} {where}: {name}{among} "
        f"({beam.direction_deg:g}°, {beam.width_deg:g}° wide) "
        f"{gap if math.isfinite(validation.gap_db) else 'lies outside the reference scan'}; "
        f"γ is {validation.gamma_db:g} dB.",
        f"Beams probed: {validation.probes}, in {validation.seconds:.1f} s.",
    ]
    if validation.out_of_view:
        lines[0] = f"Fail {where}: the location is out of the radio's view."
    if validation.emulated:
        lines[1] = "Emulated: one turn of the horn was weighted by the pattern of each beam."
    if role != "test":
        lines.append(f"This result does not count toward the verdict: {REASONS[role]}.")
    elif reference and doubts_about(reference, scans):
        problems.append("This result counts. If it was a slip, exclude its reference scan.")
    return lines + problems


class PeakTicker:
    """A line about the strongest direction, each second or each circle, whichever is longer."""

    def __init__(self) -> None:
        self._bins = Bins()
        self._since_s = 0.0
        self._filled = 0

    def add(self, block: Block) -> str | None:
        self._bins.add(block.azimuth_deg, block.power_mw)
        before, self._filled = self._filled, int(np.count_nonzero(self._bins.counts))
        now_s, pattern_dbm = float(block.time_s[-1]), self._bins.pattern_dbm()
        growing = before < self._filled and np.isnan(pattern_dbm).any()
        if now_s - self._since_s < _TICK_S or growing or np.isnan(pattern_dbm).all():
            return None
        self._bins, self._since_s, self._filled = Bins(), now_s, 0
        peak = int(np.nanargmax(pattern_dbm))
        return f"{now_s:6.1f} s  peak {pattern_dbm[peak]:.1f} dBm at {peak}°"

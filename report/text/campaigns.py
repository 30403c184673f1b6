"""What a campaign holds, as JSON, sentences and a table: for `info`, the window and the report."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...acquisition.campaign import (
    Campaign,
    FloorPlan,
    Scan,
    describe_frame,
    facts_of,
    in_use,
    why_unused,
)
from ...acquisition.campaign.overview import Overview
from ...acquisition.campaign.quality import name_of
from ...learning import Assessment, Pattern, Survey, counted, place_of
from ..data import describe_origin
from .verdicts import assessment_to_dict, describe_assessment, describe_coverage

_OF_ANY_PATTERN = ("frequency_hz", "simulated", "relative")


def overview_to_dict(overview: Overview) -> dict[str, Any]:
    campaign, unused = overview.campaign, why_unused(overview.scans)
    return {
        "name": campaign.name,
        "rotating_end": campaign.rotating_end,
        "reference": campaign.reference,
        "scans": [_scan_to_dict(scan, scan not in unused) for scan in overview.scans],
        "path_losses": len(campaign.path_losses()),
        "validations": [_standing_to_dict(*item) for item in overview.assessments.items()],
        "warnings": list(campaign.warnings),
    }


def describe_campaign(overview: Overview) -> list[str]:
    campaign, scans = overview.campaign, overview.scans
    lines = [describe_settings(campaign), *describe_scans(scans)]
    if plan := campaign.floor_plan():
        lines += describe_floor_plan(plan)
    if path_losses := campaign.path_losses():
        lines.append(f"Path-loss tables: {counted(len(path_losses), 'row')}.")
    lines += describe_origin(overview.used or scans)
    if any(scan.details.relative for scan in overview.used):
        lines.append("Levels marked dB are relative, so they give no path loss.")
    for fingerprint, assessment in overview.assessments.items():
        lines += [
            "",
            f"Codebook {fingerprint}, {counted(len(assessment.codebook.beams), 'beam')}:",
            *describe_assessment(assessment),
        ]
    return lines


def describe_settings(campaign: Campaign) -> str:
    frame = describe_frame(campaign.rotating_end, campaign.reference)
    return f"In the campaign '{campaign.name}', {frame}."


def describe_floor_plan(plan: FloorPlan) -> list[str]:
    frame = plan.frame
    width_m, height_m = (side_px / frame.px_per_m for side_px in plan.size_px)
    return [
        f"The floor plan shows {width_m:,.1f} × {height_m:,.1f} m. North is {frame.north_deg:g}° "
        "clockwise from up, and the base station is at pixel {:g}, {:g}.".format(*frame.base_px),
        *(f"Outline {o.name or 'without a name'}: {o.area_m2:,.0f} m²." for o in plan.outlines),
    ]


def describe_scans(scans: Sequence[Scan]) -> list[str]:
    """How many scans there are, how many are used, and how many should be repeated."""
    if not scans:
        return ["It has no scans yet. Add some with ‹capture()› or ‹import_files()›."]
    unused = why_unused(scans)
    used = [scan for scan in scans if scan not in unused]
    locations = counted(len({place_of(scan.location) for scan in scans}), "location")
    lines = [f"{counted(len(scans), 'scan')} at {locations}. In use: {len(used):,}."]
    if unused:
        lines[0] += f" Not used: {_listed(Counter(unused.values()))}."
    if doubtful := [scan for scan in in_use(scans) if not scan.quality.good]:
        problems = Counter(name for scan in doubtful for name in scan.quality.names)
        lines.append(f"Worth repeating: {counted(len(doubtful), 'scan')} ({_listed(problems)}).")
    if patterns := [scan.pattern for scan in used if scan.pattern]:
        lines.append(f"They cover {describe_coverage(patterns)}.")
    return lines + describe_cautions(used)


def describe_cautions(scans: Sequence[Scan]) -> list[str]:
    """Cautions of one name differ in their details, so the first speaks for all."""
    cautions: dict[str, list[str]] = {}
    for text in (text for scan in scans for text in scan.quality.cautions):
        cautions.setdefault(name_of(text), []).append(text)
    return [f"Caution for {counted(len(each), 'scan')}. {each[0]}" for each in cautions.values()]


def scan_table(overview: Overview) -> tuple[list[str], list[list[str]]]:
    """A header, and a row of text for each scan."""
    header = ["Scan", "Location", "Samples", "Heading", "Peak at", "Peak", "Bins", "Verdict"]
    unused = why_unused(overview.scans)
    return header, [_scan_row(scan, unused.get(scan)) for scan in overview.scans]


def file_table(survey: Survey, samples: Sequence[int]) -> tuple[list[str], list[list[str]]]:
    """The like for a user's file, given how many samples each pattern came from."""
    pairs = zip(survey.patterns, samples, strict=True)
    rows = [[pattern.location, f"{count:,}", *_peak_cells(pattern)] for pattern, count in pairs]
    return ["Location", "Samples", "Peak at", "Peak"], rows


def file_to_dict(survey: Survey, samples: Sequence[int]) -> dict[str, Any]:
    scans = [
        {"location": pattern.location, "samples": count, "status": "complete"}
        | _peak_to_dict(pattern)
        | facts_of(pattern)
        | {key: getattr(pattern, key) for key in _OF_ANY_PATTERN}
        for pattern, count in zip(survey.patterns, samples, strict=True)
    ]
    return {
        "rotating_end": survey.rotating_end,
        "reference": survey.reference,
        "scans": scans,
        "path_losses": len(survey.path_losses),
    }


def _peak_cells(pattern: Pattern | None) -> list[str]:
    if pattern is None or np.isnan(pattern.power_dbm).all():
        return ["", ""]
    unit = "dB" if pattern.relative else "dBm"
    return [f"{pattern.peak_azimuth_deg:g}°", f"{pattern.peak_power_dbm:.1f} {unit}"]


def _peak_to_dict(pattern: Pattern | None) -> dict[str, float | None]:
    if pattern is None or np.isnan(pattern.power_dbm).all():
        return {"peak_azimuth_deg": None, "peak_power_dbm": None}
    return {"peak_azimuth_deg": pattern.peak_azimuth_deg, "peak_power_dbm": pattern.peak_power_dbm}


def _scan_row(scan: Scan, unused: str | None) -> list[str]:
    quality = scan.quality
    verdict = "good" if quality.good else f"repeat: {', '.join(quality.names)}"
    if quality.good and quality.cautions:
        verdict = f"caution: {', '.join(map(name_of, quality.cautions))}"
    return [
        scan.short_id,
        scan.location,
        f"{scan.samples:,}",
        f"{scan.details.place.heading_deg:g}°",
        *_peak_cells(scan.pattern),
        f"{int(100 * scan.coverage)}%",
        f"not used: {unused}" if unused else verdict,
    ]


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in counts.most_common())


def _scan_to_dict(scan: Scan, used: bool) -> dict[str, Any]:
    details = scan.details
    return {
        "location": scan.location,
        "samples": scan.samples,
        "status": scan.status,
        **_peak_to_dict(scan.pattern),
        "id": scan.id,
        "file": scan.path.name,
        "started_utc": scan.started_utc.isoformat(),
        "purpose": details.purpose,
        **facts_of(details.place),
        "frequency_hz": details.frequency_hz,
        "simulated": details.simulated,
        "relative": details.relative,
        "coverage": scan.coverage,
        "gaps": len(scan.gaps),
        "problems": list(scan.quality.problems),
        "cautions": list(scan.quality.cautions),
        "excluded": scan.excluded,
        "used": used,
    }


def _standing_to_dict(fingerprint: str, assessment: Assessment) -> dict[str, Any]:
    """The keys at the top are the rig's results alone."""
    verdict = assessment.rig
    return {
        "codebook": fingerprint,
        "verdict": verdict.state,
        "count": verdict.count,
        "successes": verdict.successes,
        "success_rate": verdict.success_rate,
        "lower_bound": verdict.lower_bound,
        "more_needed": verdict.more_needed,
        "not_counted": len(assessment.rig_roles) - verdict.count,
        "assessment": assessment_to_dict(assessment),
    }

"""The sentences and tables of the report's sections."""

from collections.abc import Sequence

import numpy as np

from ...acquisition.campaign import Validation
from ...learning import counted
from ..findings import Findings, Sight
from ..text.campaigns import describe_scans, describe_settings, describe_tally
from ..text.codebooks import SIMULATED, describe_codebook, describe_separation
from ..text.tables import TextTable, decibels

MOST_ROWS = 15


def learning_notes(findings: Findings) -> list[str]:
    """What the learner said, without its headline: the report's verdict may know better."""
    lines = [line for line in describe_codebook(findings.codebook)[1:] if line != SIMULATED]
    if findings.codebook.record is None:
        lines.insert(0, "This codebook came with no record of how it was made.")
    return lines


def compared_on(findings: Findings) -> str:
    """Which locations the comparisons use, and whether those flatter the codebook."""
    total, new = findings.evaluation.total.count, findings.evaluation.fresh.count
    if findings.codebook.record is None:
        return (
            f"Scored on all {counted(total, 'location')}. The codebook does not say which "
            "locations it was made from: if these were among them, the results flatter it."
        )
    if len(findings.compared.patterns) == new:
        return (
            f"Scored only on the {counted(new, 'location')} that the codebook did not learn from."
        )
    learned = f"{total - new:,} of them" if new else "all of them"
    return (
        f"Scored on all {counted(total, 'location')}. The codebook learned from {learned}, so the "
        "results flatter it and prove nothing about new locations."
    )


def sight_notes(sight: Sight) -> list[str]:
    model = sight.separation.model
    lines = describe_separation(sight.separation)
    if sight.in_codebook:
        lines.append(
            "That is of the locations learned from, and the codebook picks its class by those "
            "lines. The points are this report's scans."
        )
    else:
        lines.append("The lines were fitted for this report; the codebook does not use them.")
    if not sight.absolute:
        lack = "The levels are relative" if model.relative else "The link budget is not known"
        lines.append(f"{lack}, so this shows received power and gives no path loss.")
    return lines


def validation_notes(findings: Findings) -> list[str]:
    if findings.rig is None:
        return [
            "This data holds no validation of the codebook. ‹validate()› steers the rig "
            "through the beams at new locations, and adds the results to a campaign."
        ]
    lines = describe_tally(findings.rig)
    if done := findings.rig.counted:
        probes, seconds = np.mean([(item.probes, item.seconds) for item in done], axis=0)
        lines.append(f"A sweep took {probes:.3g} probes and {seconds:.1f} s on average.")
    return lines


def validation_table(results: Sequence[tuple[Validation, str]]) -> TextTable:
    """Each validation with the reason why it does not count, which may be empty."""
    rows = [
        [
            item.location,
            ("passed" if item.success else "failed") + (f"; not counted: {why}" if why else ""),
            f"{item.beam + 1}" + (f" ({item.class_name})" if item.class_name else ""),
            decibels(item.gap_db),
            str(item.probes),
            f"{item.seconds:.1f} s",
        ]
        for item, why in results
    ]
    return TextTable(["Location", "Result", "Beam chosen", "Gap", "Probes", "Time"], rows)


def quality_notes(findings: Findings) -> list[str]:
    patterns, overview = findings.survey.patterns, findings.data.overview
    if overview is None:
        lines = [
            f"The file holds {counted(len(patterns), 'usable scan')}. It does not say whether the "
            "receiver was overloaded or the signal steady, so those could not be checked."
        ]
    else:
        lines = [describe_settings(overview.campaign), *describe_scans(overview.scans)]
        lines += _scan_notes(findings)
    measured = [int(np.isfinite(pattern.power_dbm).sum()) for pattern in patterns]
    if min(measured) < 360:
        least, most = min(measured), max(measured)
        span = f"{least}°" if least == most else f"{least}° to {most}°"
        lines.append(f"Each scan covers {span} of the circle. Nothing is known of the rest.")
    if any(pattern.relative for pattern in patterns):
        lines.append("The levels are relative, not dBm.")
    return lines


def problem_table(findings: Findings) -> TextTable:
    used = findings.data.overview.used if findings.data.overview else ()
    rows = [[s.location, " ".join(s.quality.problems)] for s in used if not s.quality.good]
    return TextTable(["Location", "Problem"], rows)


def _scan_notes(findings: Findings) -> list[str]:
    used, lines = findings.data.overview.used if findings.data.overview else (), []
    if measured := [scan for scan in used if not scan.details.source]:
        days = sorted({f"{scan.started_utc:%Y-%m-%d}" for scan in measured})
        when = f"on {days[0]}" if len(days) == 1 else f"from {days[0]} to {days[-1]}"
        good = sum(scan.quality.good for scan in measured)
        lines.append(
            f"Of the {counted(len(measured), 'scan')} from the rig, taken {when} (UTC), {good:,} "
            "passed the checks for missing bins, overload, noise and steadiness."
        )
    if imported := len(used) - len(measured):
        lines.append(f"Imported, and so not checked in that way: {counted(imported, 'scan')}.")
    if broken := sum(bool(scan.gaps) for scan in used):
        lines.append(f"A passing fault left a gap in time in {counted(broken, 'scan')}.")
    if corrected := sum(bool(scan.corrections) for scan in used):
        lines.append(f"Details were corrected afterwards in {counted(corrected, 'scan')}.")
    return lines

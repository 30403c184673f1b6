"""The sentences and tables of the report's sections."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...acquisition.campaign import Validation
from ...learning import Role, counted
from ..findings import Findings, Sight
from ..text.campaigns import describe_scans, describe_settings
from ..text.codebooks import describe_codebook, describe_separation
from ..text.tables import TextTable, describe_outcome
from ..text.verdicts import REASONS, decibels, describe_score

MOST_ROWS = 15


def learning_notes(findings: Findings) -> list[str]:
    typed = ["This codebook has no record of how it was made."] * (not findings.codebook.record)
    return typed + describe_codebook(findings.codebook)


def sight_notes(sight: Sight) -> list[str]:
    model = sight.separation.model
    lines = describe_separation(sight.separation)
    if sight.in_codebook:
        lines.append(
            "That is of the training locations, and the codebook picks its class by those "
            "lines. The points are this report's scans."
        )
    else:
        lines.append("The lines were fitted for this report; the codebook does not use them.")
    if not sight.absolute:
        lack = "The levels are relative" if model.relative else "The link budget is not known"
        if model.link_budget_dbm is not None and not model.relative:
            lack = "The scans cover only a sector"
        lines.append(f"{lack}, so this shows received power and gives no path loss.")
    return lines


def validation_notes(findings: Findings) -> list[str]:
    if not findings.validations:
        return ["This data holds no validation of the codebook. Add some with ‹validate()›."]
    lines = []
    if (rig := findings.assessment.grounds.get("rig")) and findings.counted_validations:
        score = describe_score(rig.score, sum(rig.not_scored.values()), "test location")
        costs = [(item.probes, item.seconds) for item in findings.counted_validations]
        probes, seconds = np.mean(costs, axis=0)
        took = f"Choosing a beam took {probes:.3g} probes and {seconds:.1f} s."
        emulated = (
            "The radio was emulated: the horn's readings were weighted by each beam's pattern."
        )
        lines += [f"{score}.", emulated if findings.codebook.radio else took]
    if others := Counter(REASONS[role] for _, role in findings.validations if role != "test"):
        lines.append(f"Not counted: {'; '.join(f'{why}: {n:,}' for why, n in others.items())}.")
    return lines


def validation_table(results: Sequence[tuple[Validation, Role]]) -> TextTable:
    rows = [
        [
            item.location,
            describe_outcome(item, role),
            (f"{item.inferred.direction_deg:g}°, inferred" if item.inferred else f"{item.beam + 1}")
            + (f" ({item.class_name})" if item.class_name else ""),
            decibels(item.gap_db),
            str(item.probes),
            f"{item.seconds:.1f} s",
        ]
        for item, role in results
    ]
    return TextTable(["Location", "Result", "Beam chosen", "Gap", "Probes", "Time"], rows)


def quality_notes(findings: Findings) -> list[str]:
    patterns, campaign = findings.data.survey.patterns, findings.data.campaign
    if campaign is None:
        lines = [
            f"The file holds {counted(len(patterns), 'scan')}. It does not say whether the "
            "receiver was overloaded or the signal steady, so those could not be checked."
        ]
    else:
        lines = [describe_settings(campaign), *describe_scans(campaign.scans())]
        lines += _scan_notes(findings)
    if any(pattern.relative for pattern in patterns):
        lines.append("The levels are relative, not dBm.")
    return lines


def problem_table(findings: Findings) -> TextTable:
    used = findings.data.used
    rows = [[s.location, " ".join(s.quality.problems)] for s in used if not s.quality.good]
    return TextTable(["Location", "Problem"], rows)


def _scan_notes(findings: Findings) -> list[str]:
    used, lines = findings.data.used, []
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
        lines.append(f"A passing fault caused a dropout in {counted(broken, 'scan')}.")
    if corrected := sum(bool(scan.corrections) for scan in used):
        lines.append(f"Details were corrected afterwards in {counted(corrected, 'scan')}.")
    return lines

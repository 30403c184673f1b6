"""Which figures a report has, and what their files are called."""

import numpy as np
from matplotlib.figure import Figure

from ...acquisition.campaign.store.files import safe_name
from ...learning.model.binning import BINS
from ..findings import Findings
from . import charts, polar
from .drawing import mark_simulated, thinned

_MOST_CLASSES_DRAWN = 12


def beams_name(findings: Findings, class_name: str | None) -> str:
    if class_name is None:
        return "beams"
    return f"beams-{findings.classes.index(class_name) + 1}-{safe_name(class_name)}"


def draw_all(findings: Findings) -> dict[str, Figure]:
    codebook, rig = findings.codebook, findings.rig
    drawn = [*findings.classes[:-1][:_MOST_CLASSES_DRAWN], None]
    figures = {beams_name(findings, name): _beams(findings, name) for name in drawn}
    figures["gaps"] = charts.gaps_figure(findings)
    figures["size"] = charts.size_figure(findings)
    figures["compass"] = charts.compass_figure(findings)
    if findings.sight:
        figures["path-loss"] = charts.path_loss_figure(findings.sight)
    if rig and rig.counted:
        figures["validation-gaps"] = charts.validation_gaps_figure(rig, codebook.gamma_db)
        figures["validation-success"] = charts.validation_success_figure(rig)
    for rank, (pattern, result) in enumerate(findings.worst, 1):
        _, beams = codebook.beams_for(pattern, findings.survey.reference)
        figures[f"worst-{rank}"] = polar.pattern_figure(pattern, beams, result.beam)
    if findings.simulated_scans or codebook.simulated:
        for figure in figures.values():
            mark_simulated(figure)
    return figures


def _beams(findings: Findings, class_name: str | None) -> Figure:
    """A class's beams with the peaks of its locations, in the codebook's own frame."""
    codebook = findings.codebook
    members = [pair for pair in findings.scored if pair[1].class_name == class_name]
    peaks, measured = [], np.zeros(BINS, dtype=bool)
    for pattern, result in thinned(members):
        zero_deg = codebook.zero_deg(pattern, findings.survey.reference)
        peaks.append((pattern.peak_azimuth_deg - zero_deg, pattern.peak_power_dbm, result.success))
        measured |= np.roll(np.isfinite(pattern.power_dbm), -zero_deg)
    unit = "dB" if any(pattern.relative for pattern, _ in members) else "dBm"
    return polar.beams_figure(codebook.beams_of(class_name), peaks, measured, unit)

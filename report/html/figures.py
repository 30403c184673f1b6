"""Which figures a report has, and what their files are called."""

import numpy as np
from matplotlib.figure import Figure

from ...acquisition.campaign.store.files import safe_name
from ...learning.model.binning import BINS
from .. import chart_data, inference
from ..findings import Findings
from ..site_map import site_map
from . import charts, maps, polar
from .drawing import FULL_PAGE_IN, mark_simulated, thinned

WORST_SHOWN = 6
_MOST_CLASSES_DRAWN = 12


def beams_name(findings: Findings, class_name: str | None) -> str:
    if class_name is None:
        return "beams"
    return f"beams-{findings.classes.index(class_name) + 1}-{safe_name(class_name)}"


def draw_all(findings: Findings) -> dict[str, Figure]:
    codebook = findings.codebook
    drawn = [*findings.classes[:-1][:_MOST_CLASSES_DRAWN], None]
    figures = {beams_name(findings, name): _beams(findings, name) for name in drawn}
    figures |= _maps(findings)
    if findings.baselines:
        figures["gaps"] = charts.success_figure(chart_data.gaps_chart(findings), FULL_PAGE_IN)
        figures["size"] = charts.success_figure(chart_data.size_chart(findings))
        figures["compass"] = charts.success_figure(chart_data.compass_chart(findings))
    if probes := inference.probes_chart(findings):
        figures["probes"] = charts.success_figure(probes, FULL_PAGE_IN)
    if aim := inference.aim_chart(findings):
        figures["aim"] = charts.aim_figure(aim)
    if findings.sight:
        figures["path-loss"] = charts.path_loss_figure(findings.sight)
    if counted := findings.counted_validations:
        figures["validation-gaps"] = charts.validation_gaps_figure(counted, codebook.gamma_db)
        progress = chart_data.validation_chart([item.success for item in counted], codebook)
        figures["validation-success"] = charts.success_figure(progress)
    for rank, (pattern, result) in enumerate(findings.worst_first[:WORST_SHOWN], 1):
        beams, used = inference.beams_at(findings, pattern, result)
        outlines = chart_data.beam_outlines(codebook, beams)
        figures[f"worst-{rank}"] = polar.pattern_figure(pattern, beams, used, outlines)
    if findings.simulated_scans or codebook.simulated:
        for figure in figures.values():
            mark_simulated(figure)
    return figures


def _maps(findings: Findings) -> dict[str, Figure]:
    """Only with a floor plan or positions: a distance and a bearing may be rough guesses."""
    campaign, patterns = findings.data.campaign, findings.data.survey.patterns
    wanted = (campaign and campaign.floor_plan()) or any(p.x_m is not None for p in patterns)
    if not wanted or not (site := site_map(findings)).points:
        return {}
    figures = {"map": maps.map_figure(site)}
    if "path loss" in site.colourings:
        figures["map-path-loss"] = maps.map_figure(site, "path loss")
    elif "level" in site.colourings:
        figures["map-level"] = maps.map_figure(site, "level")
    return figures


def _beams(findings: Findings, class_name: str | None) -> Figure:
    """A class's beams with the peaks of its locations, in the codebook's own frame."""
    beams, crowd = findings.codebook.beams_of(class_name), findings.crowds.get(class_name)
    outlines = chart_data.beam_outlines(findings.codebook, beams)
    if crowd is None:
        return polar.beams_figure(beams, [], np.zeros(BINS, dtype=bool), "", outlines)
    peaks = thinned(list(zip(crowd.peaks_deg, crowd.peaks_dbm, crowd.served, strict=True)))
    unit = "dB" if any(pattern.relative for pattern in findings.survey.patterns) else "dBm"
    return polar.beams_figure(beams, peaks, crowd.measured, unit, outlines)

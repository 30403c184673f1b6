"""The figures with straight axes."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, PercentFormatter

from ...acquisition.campaign.verdicts import Tally
from ...learning import verdict
from ...learning.classify.line_of_sight import LIGHT_M_PER_S
from ...learning.model.binning import Floats
from ...learning.model.record import SizePoint
from ..findings import Findings, Sight
from .drawing import (
    BLUE,
    FULL_PAGE_IN,
    GREEN,
    GREY,
    HALF_PAGE_IN,
    INK,
    ORANGE,
    RED,
    chart,
    legend,
    thinned,
)

_RIVALS = ((ORANGE, "--"), (GREEN, "-."), (GREY, ":"))
_CLASS_LINES = ((0, (1, 1)), (0, (4, 1, 1, 1, 1, 1)))
_MOST_STEPS = 30


def gaps_figure(findings: Findings) -> Figure:
    codebook, (own, *rivals) = findings.codebook, findings.baselines
    figure, axes = chart(FULL_PAGE_IN, "Gap to the strongest direction (dB)", "Locations within it")
    widest_db = 2 * codebook.gamma_db

    def curve(gaps_db: Floats, label: str, **style: object) -> None:
        edges = np.linspace(0, widest_db, 401)
        shares = np.searchsorted(np.sort(gaps_db), edges + 1e-9) / len(gaps_db)
        axes.plot(edges, shares, label=label, clip_on=False)[0].set(**style)

    curve(own.gaps_db, "Codebook", color=BLUE, linewidth=2.2, zorder=3)
    for rival, (colour, dashes) in zip(rivals, _RIVALS, strict=True):
        curve(rival.gaps_db, rival.name.capitalize(), color=colour, linestyle=dashes)
    if findings.codebook.needs_isotropic_power:
        classes = np.array([codebook.class_of(pattern) for pattern in findings.compared.patterns])
        for name, dashes in zip(("los", "nlos"), _CLASS_LINES, strict=True):
            if np.any(classes == name):
                style = {"color": BLUE, "linewidth": 1, "linestyle": dashes}
                curve(own.gaps_db[classes == name], f"Codebook, {name}", **style)
    axes.axvline(codebook.gamma_db, color=INK, linewidth=0.7)
    axes.text(codebook.gamma_db, 0.04, f" γ = {codebook.gamma_db:g} dB", size=8)
    axes.set_xlim(0, widest_db)
    _success_axis(axes, codebook.target)
    legend(axes, 5)
    return figure


def size_figure(findings: Findings) -> Figure:
    codebook = findings.codebook
    figure, axes = chart(HALF_PAGE_IN, "Beams in the codebook", "Success")
    size = len(codebook.beams)

    def curve(points: Sequence[SizePoint], field: str, label: str, **style: object) -> None:
        if near := [point for point in points if point.size <= 2 * size + 6]:
            rates = [getattr(point, field) for point in near]
            axes.plot([point.size for point in near], rates, label=label)[0].set(**style)

    if rates := findings.subset_rates:
        sizes = range(1, len(rates) + 1)
        axes.plot(sizes, rates, "o-", color=BLUE, ms=3, label="Its best beams")
    elif codebook.record:
        finding = codebook.record.overall
        curve(finding.curve, "success_rate", "Learned", color=BLUE, linewidth=2, marker="o", ms=3)
        curve(finding.curve, "lower_bound", "Lower bound", color=BLUE, linestyle=":")
        curve(finding.grid_curve, "success_rate", "Even grid", color=ORANGE, linestyle="--")
    axes.axvline(size, color=GREY, linewidth=3, alpha=0.35)
    axes.annotate("This codebook", (size, 0.03), (-11, 0), textcoords="offset points", rotation=90)
    axes.set_xlim(left=0)
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    _success_axis(axes, codebook.target)
    legend(axes, 2)
    return figure


def compass_figure(findings: Findings) -> Figure:
    figure, axes = chart(HALF_PAGE_IN, "Largest compass error (degrees)", "Success")
    errors = [point.error_deg for point in findings.compass]
    mean = [point.success_rate for point in findings.compass]
    worst = [point.worst_rate for point in findings.compass]
    axes.plot(errors, mean, color=BLUE, linewidth=2, label="Errors spread evenly")
    axes.plot(errors, worst, color=RED, linestyle="--", label="All off alike")
    axes.set_xlim(0, errors[-1])
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    _success_axis(axes, findings.codebook.target)
    legend(axes, 2)
    return figure


def path_loss_figure(sight: Sight) -> Figure:
    model, points = sight.separation.model, thinned(sight.points)
    unit = "relative dB" if model.relative else "dBm"
    label, sign = ("Path loss (dB)", 1) if sight.absolute else (f"Isotropic power ({unit})", -1)
    figure, axes = chart(FULL_PAGE_IN, "Distance (m)", label)
    distance_m = np.array([point.distance_m for point in points])
    loss_db = np.array([point.path_loss_db for point in points])
    los = model.is_los(distance_m, loss_db)
    for name, members, colour, marker in (("los", los, BLUE, "o"), ("nlos", ~los, RED, "^")):
        if not members.any():
            continue
        style = {"color": colour, "ms": 3.5, "alpha": 0.55, "mew": 0, "label": sight.name_of(name)}
        axes.plot(distance_m[members], sign * loss_db[members], marker, **style)
        ends_m = np.array([distance_m[members].min(), distance_m[members].max()])
        for line in model.lines:
            if line.sight == name:
                axes.plot(ends_m, sign * line.loss_db(ends_m), color=colour)
    hertz = [point.frequency_hz for point in points if point.frequency_hz]
    if sight.absolute and hertz:
        ends_m = np.array([distance_m.min(), distance_m.max()])
        free_db = 20 * np.log10(4 * math.pi * ends_m * np.median(hertz) / LIGHT_M_PER_S)
        axes.plot(ends_m, free_db, "--", color=INK, linewidth=0.9, label="Free space")
    axes.set_xscale("log")
    # Over less than a decade, ticks at 1, 2 and 5 can be too few.
    narrow = distance_m.max() < 8 * distance_m.min()
    axes.xaxis.set_major_locator(MaxNLocator(7) if narrow else LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    legend(axes, 3)
    return figure


def validation_gaps_figure(rig: Tally, gamma_db: float) -> Figure:
    figure, axes = chart(HALF_PAGE_IN, "Locations, in the order validated", "Gap (dB)")
    order = np.arange(1, len(rig.counted) + 1)
    passed = np.array([item.success for item in rig.counted])
    gaps_db = np.array([item.gap_db for item in rig.counted])
    top_db = 1.08 * max([1.5 * gamma_db, *gaps_db[np.isfinite(gaps_db)]])
    gaps_db = np.minimum(gaps_db, top_db)
    axes.plot(order[passed], gaps_db[passed], "o", color=BLUE, ms=3.5, mew=0, label="Passed")
    axes.plot(order[~passed], gaps_db[~passed], "x", color=RED, ms=5, label="Failed", clip_on=False)
    axes.axhline(gamma_db, color=INK, linewidth=0.7, label=f"γ = {gamma_db:g} dB")
    axes.set(xlim=(0, len(order) + 1), ylim=(0, top_db))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(axes, 3)
    return figure


def validation_success_figure(rig: Tally) -> Figure:
    figure, axes = chart(HALF_PAGE_IN, "Locations validated", "Success")
    passed = [item.success for item in rig.counted]
    counts = sorted(set(np.linspace(1, len(passed), _MOST_STEPS).round().astype(int).tolist()))
    verdicts = [verdict(passed[:n], rig.verdict.target, rig.verdict.confidence) for n in counts]
    last = {"marker": "o", "ms": 4, "markevery": [len(counts) - 1], "color": BLUE}
    axes.plot(counts, [v.success_rate for v in verdicts], linewidth=2, label="So far", **last)
    axes.plot(counts, [v.lower_bound for v in verdicts], ls=":", label="Lower bound", **last)
    axes.set_xlim(0, 1.03 * len(passed) + 1)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    _success_axis(axes, rig.verdict.target)
    legend(axes, 3)
    return figure


def _success_axis(axes: Axes, target: float) -> None:
    axes.axhline(target, color=INK, linewidth=0.7, label="Target")
    axes.set_ylim(0, 1.02)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))

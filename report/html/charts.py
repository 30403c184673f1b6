"""The figures with straight axes."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, PercentFormatter

from ...acquisition.campaign import Validation
from ...learning import Floats
from ...learning.classify.line_of_sight import LIGHT_M_PER_S
from ..chart_data import SuccessChart
from ..findings import Sight
from ..inference import AimChart
from ..text.tables import line_name
from .drawing import (
    BLUE,
    FULL_PAGE_IN,
    GREEN,
    HALF_PAGE_IN,
    INK,
    ORANGE,
    RED,
    chart,
    legend,
    thinned,
)

_STYLES = {
    "own": {"color": BLUE, "linewidth": 2.2, "zorder": 3},
    "bound": {"color": BLUE, "linestyle": ":"},
    "rival": {"color": ORANGE, "linestyle": "--"},
    "second-rival": {"color": GREEN, "linestyle": "-."},
    "third-rival": {"color": RED},
    "class": {"color": BLUE, "linewidth": 1, "linestyle": (0, (1, 1))},
    "second-class": {"color": BLUE, "linewidth": 1, "linestyle": (0, (4, 1, 1, 1, 1, 1))},
    "target": {"color": INK, "linewidth": 0.7},
}


def success_figure(content: SuccessChart, size_in: tuple[float, float] = HALF_PAGE_IN) -> Figure:
    figure, axes = chart(size_in, content.x_label, content.y_label)
    for label, role, points in content.curves:
        marker = "o" if role == "own" and len(points) < 20 else None
        axes.plot(*zip(*points, strict=True), label=label, marker=marker, ms=3, **_STYLES[role])
    axes.set(xlim=(0, content.largest_x), ylim=(0, 1.02))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    longest = max(len(curve.label) for curve in content.curves)
    legend(axes, 2 if size_in == HALF_PAGE_IN else 6 if longest < 16 else 3)
    return figure


def aim_figure(content: AimChart) -> Figure:
    figure, axes = chart(FULL_PAGE_IN, content.x_label, content.y_label)
    passed, failed = (_some(points).T for points in (content.passed, content.failed))
    axes.plot(content.span_deg, content.span_deg, color=INK, linewidth=0.7)
    axes.plot(*passed, "o", color=BLUE, ms=3.5, mew=0, alpha=0.7, label="Passed")
    axes.plot(*failed, "x", color=RED, ms=5, label="Failed")
    axes.set(xlim=content.span_deg, ylim=content.span_deg)
    legend(axes, 2)
    return figure


def _some(points: Floats) -> Floats:
    return points[thinned(range(len(points)))]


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
        style = {
            "color": colour,
            "ms": 3.5,
            "alpha": 0.55,
            "mew": 0,
            "label": line_name(model, name),
        }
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


def validation_gaps_figure(counted: Sequence[Validation], gamma_db: float) -> Figure:
    figure, axes = chart(HALF_PAGE_IN, "Locations, in the order validated", "Gap (dB)")
    order = np.arange(1, len(counted) + 1)
    passed = np.array([item.success for item in counted])
    gaps_db = np.array([item.gap_db for item in counted])
    top_db = 1.08 * max([1.5 * gamma_db, *gaps_db[np.isfinite(gaps_db)]])
    gaps_db = np.minimum(gaps_db, top_db)
    axes.plot(order[passed], gaps_db[passed], "o", color=BLUE, ms=3.5, mew=0, label="Passed")
    axes.plot(order[~passed], gaps_db[~passed], "x", color=RED, ms=5, label="Failed", clip_on=False)
    axes.axhline(gamma_db, color=INK, linewidth=0.7, label=f"γ = {gamma_db:g} dB")
    axes.set(xlim=(0, len(order) + 1), ylim=(0, top_db))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(axes, 3)
    return figure

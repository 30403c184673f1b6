"""Charts of how a codebook does."""

from collections.abc import Sequence

import numpy as np

from ...learning import Baseline, Codebook, CompassPoint, Finding, Outlook
from .charts import Chart, Series
from .figure import Stroke

_RIVALS = (
    Stroke("Codebook", bold=True),
    Stroke("Grid", "second", dash="dash"),
    Stroke("Hierarchical", "third", dash="dash-dot"),
)
"""The exhaustive search has no gap to draw."""
_TARGET = Stroke("Target", "muted", dash="dot")
_BOUND = Stroke("Lower bound", "accent")


def draw_gaps(chart: Chart, codebook: Codebook, baselines: Sequence[Baseline]) -> None:
    """The share of the locations within each gap."""
    widest_db = 3 * codebook.gamma_db
    gaps_db = np.linspace(0, widest_db, 181)
    series = [
        Series(stroke, gaps_db, 100 * _share_within(gaps_db, baseline))
        for stroke, baseline in zip(_RIVALS, baselines, strict=False)
    ]
    gamma_db, target = codebook.gamma_db, 100 * codebook.target
    corner = Series(_TARGET, [0, gamma_db, gamma_db], [target, target, 0])
    chart.draw([*series, corner], (0, widest_db), (0, 100))


def draw_sizes(chart: Chart, codebook: Codebook, finding: Finding | None, size: int) -> None:
    learned, grid = (finding.curve, finding.grid_curve) if finding else ((), ())
    lines = [
        (Stroke("Learned", bold=True), [(point.size, point.success_rate) for point in learned]),
        (_BOUND, [(point.size, point.lower_bound) for point in learned]),
        (_RIVALS[1], [(point.size, point.success_rate) for point in grid]),
    ]
    most = max(size + 2, *(points[-1][0] if points else 0 for _, points in lines))
    most = min(most, 3 * size + 2)
    chosen = Series(_TARGET, [0, size, size], [100 * codebook.target] * 2 + [0])
    chart.draw([*_in_percent(lines), chosen], (0, most), (0, 100))


def draw_compass(chart: Chart, codebook: Codebook, curve: Sequence[CompassPoint]) -> None:
    lines = [
        (Stroke("Errors spread", bold=True), [(p.error_deg, p.success_rate) for p in curve]),
        (Stroke("At worst", "second", dash="dash"), [(p.error_deg, p.worst_rate) for p in curve]),
        (_TARGET, [(point.error_deg, codebook.target) for point in curve]),
    ]
    chart.draw(_in_percent(lines), (0, curve[-1].error_deg if curve else 20), (0, 100))


def draw_outlook(chart: Chart, outlook: Outlook) -> None:
    steps, target = outlook.steps, outlook.settings.target
    lines = [
        (Stroke("Success", bold=True), [(step.locations, step.success_rate) for step in steps]),
        (_BOUND, [(step.locations, step.lower_bound) for step in steps]),
        (_TARGET, [(0, target), (steps[-1].locations, target)]),
    ]
    chart.draw(_in_percent(lines), (0, steps[-1].locations), (0, 100))


def _share_within(gaps_db: np.ndarray, baseline: Baseline) -> np.ndarray:
    return np.searchsorted(np.sort(baseline.gaps_db), gaps_db + 1e-9) / len(baseline.gaps_db)


def _in_percent(lines: Sequence[tuple[Stroke, Sequence[tuple[float, float]]]]) -> list[Series]:
    return [
        Series(stroke, [x for x, _ in points], [100 * share for _, share in points])
        for stroke, points in lines
        if points
    ]

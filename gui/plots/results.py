"""Draw the report's charts in the window."""

from dataclasses import replace

import pyqtgraph as pg

from ...report import AimChart, SuccessChart
from ..theme import colour
from .charts import Axes, Chart, Series
from .figure import Stroke

_STROKES = {
    "own": Stroke("", bold=True),
    "bound": Stroke(""),
    "rival": Stroke("", "second", dash="dash"),
    "second-rival": Stroke("", "third", dash="dash-dot"),
    "third-rival": Stroke("", "text"),
    "class": Stroke("", dash="dot"),
    "second-class": Stroke("", dash="dash-dot"),
    "target": Stroke("", "muted", dash="dot"),
}


def draw(chart: Chart, content: SuccessChart | None) -> None:
    if content is None:
        chart.clear()
        return
    chart.name_axis("bottom", content.x_label)
    chart.name_axis("left", f"{content.y_label} (%)")
    series = [
        Series(
            replace(_STROKES[role], name=label),
            [x for x, _ in points],
            [100 * share for _, share in points],
        )
        for label, role, points in content.curves
    ]
    chart.draw(series, (0, content.largest_x), (0, 100))


class AimPlot(Axes):
    """Each location's inferred beam against its true peak."""

    def __init__(self) -> None:
        self.passed = pg.ScatterPlotItem(symbol="o", size=6, pen=None)
        self.failed = pg.ScatterPlotItem(symbol="x", size=10, pen=None)
        super().__init__("", "")
        self.plot.addItem(self.passed)
        self.plot.addItem(self.failed)

    def draw(self, content: AimChart) -> None:
        self.name_axis("bottom", content.x_label)
        self.name_axis("left", content.y_label)
        self.passed.setData(*content.passed.T)
        self.failed.setData(*content.failed.T)
        self.draw_lines([Series(_STROKES["target"], content.span_deg, content.span_deg)])
        self.plot.setRange(xRange=content.span_deg, yRange=content.span_deg, padding=0)

    def _set_pens(self) -> None:
        super()._set_pens()
        self.passed.setBrush(colour("accent", 0.7))
        self.failed.setBrush(colour("bad"))

"""Draw the report's charts of success in the window."""

from dataclasses import replace

from ...report import SuccessChart
from .charts import Chart, Series
from .figure import Stroke

_STROKES = {
    "own": Stroke("", bold=True),
    "bound": Stroke(""),
    "rival": Stroke("", "second", dash="dash"),
    "second-rival": Stroke("", "third", dash="dash-dot"),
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

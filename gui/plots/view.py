"""A pattern as on an analyser: round or flat, with a scale, markers, and Save image."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QStackedWidget, QWidget

from ..widgets.basics import Button, ElidedText, Text, column, row, tip
from ..widgets.fields import DropDown
from .charts import Unrolled
from .figure import Figure, signed
from .legend import Legend
from .markers import SNAP_DEG, between_deg, describe_markers, highest_near, two_peaks
from .polar import Polar
from .saving import SaveImage
from .scale import ScaleControl


def describe_peak(figure: Figure, brief: bool = False) -> str:
    if (peak := figure.peak) is None:
        return ""
    low, high = figure.range_db()
    off = "" if low < peak.level_db <= high else "⚠ Off the scale. "
    width = "" if brief or peak.width_deg is None else f", {peak.width_deg:.0f}° wide"
    return f"{off}Peak {signed(peak.level_db)} {figure.unit} at {peak.azimuth_deg:g}°{width}"


class PlotView(QWidget):
    def __init__(self, empty: str) -> None:
        super().__init__()
        self.figure = Figure(empty=empty)
        """As it is drawn, with the scale and the markers."""
        self._held = 0
        self.polar, self.unrolled = Polar(empty), Unrolled()
        self.views = DropDown([("Polar", self.polar), ("Flat", self.unrolled)])
        self.peak, self.badge = ElidedText(look="strong"), Text(wrap=False)
        self.readout, self.cursor_line = Text(look="readings", wrap=False), Text("", "readings")
        self.scale, self.markers = ScaleControl(), Button("Δ", look="tool")
        self.markers.setCheckable(True)
        self.markers.setAccessibleName("Markers")
        self.markers.setToolTip(tip("Markers on or off. Click or drag in the plot to move one."))
        self._stack, self._legend = QStackedWidget(), Legend()
        self._lay_out()
        self.views.currentIndexChanged.connect(self._change_view)
        self.scale.changed.connect(self._repaint)
        self.markers.toggled.connect(self._switch_markers)
        self.unrolled.pointed.connect(self._read_unrolled)
        for view in (self.polar, self.unrolled):
            view.picked.connect(self._pick)
            view.dragged.connect(self._drag)

    def show_figure(self, figure: Figure) -> None:
        markers_deg = self.figure.markers_deg
        if self.markers.isChecked() and figure.curves and not markers_deg:
            markers_deg = two_peaks(figure.curves[0].level_db)
        scale_db = self.scale.follow(figure.automatic_range_db())
        self.figure = figure = replace(figure, scale_db=scale_db, markers_deg=markers_deg)
        self.save.simulated = figure.simulated
        self._show_peak()
        self.readout.setText("\n".join(describe_markers(figure)))
        self.readout.setVisible(bool(self.readout.text()))
        self._paint(self.views.value(), figure)

    def resizeEvent(self, event: object) -> None:
        self._show_peak()

    def _show_peak(self) -> None:
        whole, brief = (self._whose() + describe_peak(self.figure, b) for b in (False, True))
        fits = self.peak.fontMetrics().horizontalAdvance(whole) <= self.peak.width()
        self.peak.setText(whole if fits else brief)

    def _whose(self) -> str:
        """Among several patterns, whose the peak and the markers are."""
        curves = self.figure.curves
        return f"{curves[0].stroke.name}: " if len(curves) > 1 else ""

    def _paint(self, view: QWidget, figure: Figure) -> None:
        self._legend.draw(figure.strokes, figure.faded)
        (self.polar if view is self.polar else self.unrolled).draw(figure)

    def _lay_out(self) -> None:
        for view in (self.polar, self.unrolled):
            self._stack.addWidget(view)
        layers, at = QGridLayout(), Qt.AlignmentFlag
        layers.addWidget(self._stack, 0, 0)
        for line, side in ((self.readout, at.AlignLeft), (self.cursor_line, at.AlignRight)):
            layers.addWidget(line, 0, 0, at.AlignTop | side)
            line.setWordWrap(False)
            line.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            line.hide()
        top = row(self.peak, self.badge, grow=self.peak)
        picture = QWidget()
        picture.setLayout(column(top, layers, self._legend, spacing=2, grow=layers))
        self.save = SaveImage(picture)
        self.views.setProperty("look", "tool")
        self.views.setMinimumWidth(54)
        self.views.setMaximumWidth(100)
        tools = row(self.views, self.scale, self.markers, None, self.save, spacing=3)
        tools.setStretch(0, 100)
        tools.setStretch(1, 170)
        self.setLayout(column(picture, tools, spacing=2, grow=picture))

    def _repaint(self) -> None:
        self.show_figure(self.figure)

    def _change_view(self) -> None:
        if (view := self.views.value()) is not None:
            self._stack.setCurrentWidget(view)
            self.cursor_line.hide()
            self._repaint()

    def _switch_markers(self) -> None:
        self.figure = replace(self.figure, markers_deg=())
        self._repaint()

    def _pick(self, azimuth_deg: float) -> None:
        """A click takes the nearer marker to the highest level close by."""
        if self.figure.curves:
            self.markers.setChecked(True)
            away_deg = [abs(between_deg(deg, azimuth_deg)) for deg in self.figure.markers_deg]
            self._held = away_deg.index(min(away_deg))
            self._drag(highest_near(self.figure.curves[0].level_db, azimuth_deg, SNAP_DEG))

    def _drag(self, azimuth_deg: float) -> None:
        if markers_deg := list(self.figure.markers_deg):
            markers_deg[self._held] = round(azimuth_deg) % 360
            self.figure = replace(self.figure, markers_deg=tuple(markers_deg))
            self._repaint()

    def _read_unrolled(self, azimuth_deg: float, level_db: float) -> None:
        self._tell_cursor(self.figure.reading(azimuth_deg, level_db))

    def _tell_cursor(self, text: str) -> None:
        self.cursor_line.setText(text)
        self.cursor_line.show()

    def leaveEvent(self, event: object) -> None:
        self.cursor_line.hide()

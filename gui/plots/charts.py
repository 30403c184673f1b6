"""Plots on straight axes, by pyqtgraph."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QWidget

from ...learning import BINS
from ...report import OUTLINE_DEPTH_DB
from ..theme import colour, is_dark
from ..widgets.basics import column
from .figure import NOISE, Figure, Stroke, Wedge
from .legend import Legend

_DEGREES = np.arange(BINS, dtype=float)
_EVERYWHERE = QRectF(-1e5, -1e5, 2e5, 2e5)


class Series(NamedTuple):
    stroke: Stroke
    x: ArrayLike
    y: ArrayLike


class _Line(pg.PlotCurveItem):
    def boundingRect(self) -> QRectF:
        """The axes clip it anyway, and working out its true extent takes a quarter of a frame."""
        return _EVERYWHERE


class Axes(QWidget):
    """Lines between fixed limits: nothing to drag out of sight by accident."""

    pointed = Signal(float, float)

    def __init__(self, x_name: str, y_name: str) -> None:
        super().__init__()
        self.view: Any = pg.PlotWidget(enableMenu=False)
        self.plot: Any = self.view.getPlotItem()
        self._names = {"bottom": x_name, "left": y_name}
        self._lines: list[tuple[Stroke, Any]] = []
        self._faded = False
        self._dark: bool | None = None
        self.plot.setMouseEnabled(False, False)
        self.plot.disableAutoRange()
        self.plot.hideButtons()
        self.plot.layout.setContentsMargins(0, 8, 16, 0)
        self.view.scene().sigMouseMoved.connect(self._point)
        self.setLayout(column(self.view, spacing=2))
        self._restyle()

    def draw_lines(self, series: Sequence[Series], faded: bool = False) -> None:
        strokes = [line.stroke for line in series]
        if strokes != [stroke for stroke, _ in self._lines] or faded != self._faded:
            for _, item in self._lines:
                self.plot.removeItem(item)
            self._lines = [(stroke, _Line()) for stroke in strokes]
            self._faded = faded
            for _, item in reversed(self._lines):
                self.plot.addItem(item)
            self._set_pens()
        for (_, item), line in zip(self._lines, series, strict=True):
            x, y = np.asarray(line.x, float), np.asarray(line.y, float)
            item.setData(x, y, connect="finite", antialias=not line.stroke.bold or len(x) < BINS)

    def name_axis(self, side: str, name: str) -> None:
        if name != self._names[side]:
            self._names[side] = name
            self.plot.setLabel(side, name)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._restyle()

    def _restyle(self) -> None:
        if self._dark == is_dark():
            return
        self._dark = is_dark()
        self.view.setBackground(colour("card"))
        for side, name in self._names.items():
            axis = self.plot.getAxis(side)
            axis.setPen(colour("line"))
            axis.setTextPen(colour("muted"))
            axis.enableAutoSIPrefix(False)
            (font := self.font()).setPixelSize(11)
            axis.setStyle(maxTickLevel=0, tickFont=font)
            axis.label.setFont(font)
            axis.setGrid(170)
            axis.setLabel(name, color=colour("muted").name())
        self._set_pens()

    def _set_pens(self) -> None:
        for stroke, item in self._lines:
            item.setPen(stroke.pen((1 + stroke.bold) * self.devicePixelRatioF(), self._faded))

    def _point(self, position: QPointF) -> None:
        point = self.plot.getViewBox().mapSceneToView(position)
        self.pointed.emit(point.x(), point.y())


class Chart(Axes):
    def __init__(self, x_name: str = "", y_name: str = "") -> None:
        super().__init__(x_name, y_name)
        self.legend = Legend()
        if layout := self.layout():
            layout.addWidget(self.legend)
        self.setMinimumHeight(120)

    def clear(self) -> None:
        self.draw([], (0, 1), (0, 100))

    def draw(
        self, series: Sequence[Series], x: tuple[float, float], y: tuple[float, float]
    ) -> None:
        self.draw_lines(series)
        self.legend.draw([line.stroke for line in series])
        self.plot.setRange(xRange=x, yRange=y, padding=0.02)


class AzimuthAxes(Axes):
    def __init__(self, y_name: str) -> None:
        super().__init__("Azimuth", y_name)
        self.plot.setXRange(0, BINS, padding=0.005)

    def resizeEvent(self, event: object) -> None:
        step = 30 if self.width() > 520 else 90
        self.plot.getAxis("bottom").setTicks([[(deg, f"{deg}°") for deg in range(0, 361, step)]])


class Unrolled(AzimuthAxes):
    """What the polar plot shows, as power against azimuth."""

    picked = Signal(float)
    dragged = Signal(float)

    def __init__(self) -> None:
        super().__init__("dBm")
        self.view.viewport().installEventFilter(self)
        self._shown: tuple[object, ...] = ()
        self._bands: list[Any] = []

    def draw(self, figure: Figure) -> None:
        series = [Series(curve.stroke, _DEGREES, curve.level_db) for curve in figure.curves]
        if figure.noise_floor_db is not None:
            series.append(Series(NOISE, [0, BINS], [figure.noise_floor_db] * 2))
        self.draw_lines(series, figure.faded)
        self.name_axis("left", f"Power, {figure.unit}")
        if (
            shown := (figure.range_db(), figure.wedges, figure.markers_deg, is_dark())
        ) != self._shown:
            self._shown = shown
            self.plot.setYRange(*figure.range_db(), padding=0.02)
            for band in self._bands:
                self.plot.removeItem(band)
            self._bands = [band for wedge in figure.wedges for band in _bands(wedge, shown[0][1])]
            self._bands += [_marker(*marker) for marker in enumerate(figure.markers_deg, 1)]
            for band in self._bands:
                self.plot.addItem(band)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.buttons() & Qt.MouseButton.LeftButton:
            in_scene = self.view.mapToScene(event.position().toPoint())
            azimuth_deg = min(max(self.plot.getViewBox().mapSceneToView(in_scene).x(), 0), BINS - 1)
            moved = event.type() == QEvent.Type.MouseMove
            (self.dragged if moved else self.picked).emit(azimuth_deg)
        return False


def _marker(number: int, azimuth_deg: int) -> Any:
    label = {"position": 0.08, "color": colour("text"), "fill": colour("card", 0.8)}
    return pg.InfiniteLine(azimuth_deg, pen=colour("text"), label=f"M{number}", labelOpts=label)


def _bands(wedge: Wedge, top_db: float) -> list[Any]:
    middle, half = wedge.beam.direction_deg, wedge.beam.width_deg / 2
    label = pg.TextItem(wedge.text, colour("text"), anchor=(0.5, 0))
    label.setPos(middle, top_db)
    if wedge.outline:
        radii = np.array(wedge.outline)
        level_db = np.where(radii > 0, top_db + OUTLINE_DEPTH_DB * (radii - 1), np.nan)
        pen = colour(wedge.shade[0], 0.8)
        return [label, pg.PlotCurveItem(_DEGREES, level_db, pen=pen, connect="finite")]
    spans = [(middle - half + turn, middle + half + turn) for turn in (-360, 0, 360)]
    style = {"brush": colour(*wedge.shade), "pen": colour(wedge.shade[0], 0.6), "movable": False}
    return [label, *(pg.LinearRegionItem(s, **style) for s in spans if s[1] > 0 and s[0] < BINS)]

"""The polar plot: 0° at the top, clockwise. pyqtgraph has none, so it is painted here."""

import math
from itertools import product

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QFont, QMouseEvent, QPainter, QPainterPath, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QSizePolicy, QWidget

from ...learning import BINS, Floats
from ..theme import colour, is_dark
from .figure import NOISE, Curve, Figure, Stroke, Wedge, signed

_RADIANS = np.radians(np.arange(BINS + 1))
_EAST, _SOUTH = np.sin(_RADIANS), -np.cos(_RADIANS)
_SHAKE = 4
"""A click that moves by so few pixels is no drag."""
_SMALL = 300
"""In fewer pixels than this, the rim has four labels and not twelve."""
_SPOKES_DEG = np.arange(15, 360, 30)
_BESIDE = (_SPOKES_DEG[:, None] + np.arange(-20, 21)) % BINS
_CENTRED = Qt.AlignmentFlag.AlignCenter


class Polar(QWidget):
    picked = Signal(float)
    dragged = Signal(float)

    def __init__(self, empty: str = "") -> None:
        super().__init__()
        self.figure = Figure(empty=empty)
        self._range_db = self.figure.range_db()
        self.labels_deg = 195
        """Along this direction the rings have their levels."""
        self._cursor: QPointF | None = None
        self._pressed: QPointF | None = None
        self._ground: tuple[object, QPixmap] | None = None
        self.setMouseTracking(True)
        self.setMinimumSize(120, 120)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def draw(self, figure: Figure) -> None:
        if figure.crowd_db is not self.figure.crowd_db:
            self._ground = None
        self.figure, self._range_db = figure, figure.range_db()
        self.labels_deg = self._clearest_deg()
        self.update()

    def point(self, azimuth_deg: float, level_db: float) -> QPointF:
        """Where a direction and a level lie in the widget."""
        return self._centre + _at(azimuth_deg, float(self._radius_of(level_db)))

    def reading(self) -> str:
        """What is under the cursor."""
        if self._cursor is None:
            return ""
        off, (low, high) = self._cursor - self._centre, self._range_db
        share = math.hypot(off.x(), off.y()) / self._radius
        level_db = low + share * (high - low) if share <= 1 else None
        return self.figure.reading(_azimuth_of(off), level_db)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        if event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(_azimuth_of(event.position() - self._centre))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._cursor = cursor = event.position()
        if self._pressed and (cursor - self._pressed).manhattanLength() > _SHAKE:
            self._pressed = None
        if event.buttons() & Qt.MouseButton.LeftButton and self._pressed is None:
            self.dragged.emit(_azimuth_of(cursor - self._centre))
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._cursor = None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._ground_now(painter.deviceTransform().m11()))
            painter.setFont(self._font)
            painter.translate(self._centre)
            for curve in reversed(self.figure.curves):
                self._paint_curve(painter, curve)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_peak(painter)
            self._paint_levels(painter)
            self._paint_markers(painter)
            self._paint_cursor(painter)

    @property
    def _centre(self) -> QPointF:
        return QPointF(self.width() / 2, self.height() / 2)

    @property
    def _radius(self) -> float:
        if self._is_small:
            return max(min(self.width() / 2 - 38, self.height() / 2 - 21), 10)
        return min(self.width() - 28, self.height()) / 2 - 32

    @property
    def _is_small(self) -> bool:
        return min(self.width(), self.height()) < _SMALL

    @property
    def _font(self) -> QFont:
        font = self.font()
        if self._is_small:
            font.setPixelSize(11)
        return font

    def _clearest_deg(self) -> int:
        """Where least is drawn. The labels stay put unless another direction is clearly better."""
        figure, (low, high) = self.figure, self._range_db
        drawn = [np.full(BINS, low), *(curve.level_db for curve in figure.curves)]
        drawn += [] if figure.crowd_db is None else [np.fmax.reduce(figure.crowd_db)]
        taken = (np.fmax.reduce(drawn)[_BESIDE].max(axis=1) - low) / (high - low)
        taken += 0.1 * abs(np.sin(np.radians(_SPOKES_DEG)))  # Side by side, labels need more room.
        taken -= 0.15 * (self.labels_deg == _SPOKES_DEG)
        return int(_SPOKES_DEG[taken.argmin()])

    def _radius_of(self, level_db: Floats | float) -> Floats:
        low, high = self._range_db
        return self._radius * np.minimum(np.maximum((level_db - low) / (high - low), 0), 1)

    def _path(self, level_db: Floats) -> QPainterPath:
        radius = self._radius_of(np.append(level_db, level_db[0]).astype(float))
        return arrayToQPath(radius * _EAST, radius * _SOUTH, connect="finite")

    def _ground_now(self, ratio: float) -> QPixmap:
        """All that changes seldom, painted once. A saved image has another `ratio` of pixels."""
        figure = self.figure
        noise_db = figure.noise_floor_db and round(figure.noise_floor_db, 1)
        key = (self.size(), ratio, is_dark(), self._range_db, figure.wedges, noise_db)
        if self._ground is None or self._ground[0] != key:
            pixmap = QPixmap((self.size() + QSize(1, 1)) * ratio)  # Or rounding leaves an edge.
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(colour("card"))
            with QPainter(pixmap) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setFont(self._font)
                painter.translate(self._centre)
                self._paint_grid(painter)
                self._paint_crowd(painter)
                for wedge in figure.wedges:
                    self._paint_wedge(painter, wedge)
                if noise_db is not None:
                    self._paint_line(painter, self._path(np.full(BINS, noise_db)), NOISE)
            self._ground = key, pixmap
        return self._ground[1]

    def _paint_grid(self, painter: QPainter) -> None:
        radius, origin, (low, high) = self._radius, QPointF(), self._range_db
        painter.setPen(QPen(colour("line"), 1))
        for level_db in range(low + 10, high + 1, 10):
            ring = float(self._radius_of(level_db))
            painter.drawEllipse(origin, ring, ring)
        for azimuth_deg in range(0, 360, 10):
            inner = radius if azimuth_deg % 30 else 0
            painter.drawLine(_at(azimuth_deg, inner), _at(azimuth_deg, radius + 4))
        painter.setPen(colour("muted"))
        for azimuth_deg in range(0, 360, 90 if self._is_small else 30):
            out = radius + (14 if self._is_small else 20)
            out += 7 * abs(math.sin(math.radians(azimuth_deg)))
            painter.drawText(_box(_at(azimuth_deg, out)), _CENTRED, f"{azimuth_deg}°")

    def _paint_crowd(self, painter: QPainter) -> None:
        figure = self.figure
        if figure.crowd_db is not None:
            opacity = (0.1 + 4 / len(figure.crowd_db)) * self.devicePixelRatioF()
            painter.setPen(QPen(colour("accent", min(0.7, opacity)), 0))
            for level_db in figure.crowd_db:
                painter.drawPath(self._path(level_db))
        painter.setPen(QPen(colour("accent"), 2))
        for azimuth_deg in figure.served_deg:
            painter.drawLine(_at(azimuth_deg, self._radius), _at(azimuth_deg, self._radius + 7))
        painter.setPen(colour("bad"))
        for azimuth_deg in figure.missed_deg:
            painter.drawText(_box(_at(azimuth_deg, self._radius + 5)), _CENTRED, "✗")

    def _paint_wedge(self, painter: QPainter, wedge: Wedge) -> None:
        beam, radius, (name, opacity) = wedge.beam, self._radius, wedge.shade
        painter.setPen(QPen(colour(name, 0.8), 2 if wedge.state in ("active", "best") else 1))
        painter.setBrush(colour(name, opacity))
        # Qt counts sixteenths of a degree, anticlockwise from three o'clock.
        start, span = 90 - beam.direction_deg - beam.width_deg / 2, beam.width_deg
        bounds = QRectF(-radius, -radius, 2 * radius, 2 * radius)
        if wedge.outline:
            radii = radius * np.append(wedge.outline, wedge.outline[0])
            painter.drawPath(arrayToQPath(radii * _EAST, radii * _SOUTH))
        else:
            painter.drawPie(bounds, round(16 * start), round(16 * span))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(colour("text"))
        painter.drawText(_box(_at(beam.direction_deg, radius - 17)), _CENTRED, wedge.text)

    def _paint_curve(self, painter: QPainter, curve: Curve) -> None:
        faded = self.figure.faded
        if curve.stroke.bold:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            solid = self._path(np.nan_to_num(curve.level_db, nan=self._range_db[0]))
            painter.fillPath(solid, colour("muted" if faded else curve.stroke.colour, 0.13))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._paint_line(painter, self._path(curve.level_db), curve.stroke, faded)

    def _paint_line(
        self, painter: QPainter, path: QPainterPath, stroke: Stroke, faded: bool = False
    ) -> None:
        """Qt is many times slower with a wide pen than with hairlines side by side."""
        ratio = self.devicePixelRatioF()
        across = round(ratio) + stroke.bold
        painter.setPen(stroke.pen(faded=faded))
        for right, down in product(range(across), repeat=2):
            if right == down or right + down == across - 1:
                shift = QPointF(right, down) - QPointF(across - 1, across - 1) / 2
                painter.drawPath(path.translated(shift / ratio))

    def _paint_peak(self, painter: QPainter) -> None:
        if (peak := self.figure.peak) is not None:
            painter.setPen(QPen(colour("muted" if self.figure.faded else "text"), 1.5))
            painter.drawEllipse(self.point(peak.azimuth_deg, peak.level_db) - self._centre, 5, 5)

    def _paint_levels(self, painter: QPainter) -> None:
        figure, (low, high) = self.figure, self._range_db
        painter.setPen(colour("muted"))
        if not figure.curves and figure.crowd_db is None:
            self._paint_tag(painter, QPointF(), figure.empty)
            return
        east, north = (abs(f(math.radians(self.labels_deg))) for f in (math.sin, math.cos))
        apart = min(17 / north, 48 / east)
        pixels_per_db = self._radius / (high - low)
        step = 10 * math.ceil(apart / pixels_per_db / 10)
        # Beams have their numbers just inside the rim.
        first_db = high - 10 * math.ceil(bool(figure.wedges) * 24 / pixels_per_db / 10)
        for level_db in range(first_db, low, -step):
            text = signed(level_db, 0) + f" {figure.unit}" * (level_db == first_db)
            where = _at(self.labels_deg, (level_db - low) * pixels_per_db - 6)
            self._paint_tag(painter, where, text)

    def _paint_markers(self, painter: QPainter) -> None:
        painter.setPen(QPen(colour("text"), 1))
        for number, azimuth_deg in enumerate(self.figure.markers_deg * bool(self.figure.curves), 1):
            painter.drawLine(QPointF(), _at(azimuth_deg, self._radius))
            if np.isfinite(level_db := self.figure.curves[0].level_db[azimuth_deg]):
                painter.fillRect(
                    QRectF(-3, -3, 6, 6).translated(
                        self.point(azimuth_deg, level_db) - self._centre
                    ),
                    colour("text"),
                )
            self._paint_tag(painter, _at(azimuth_deg, self._radius + 6), f"M{number}")

    def _paint_cursor(self, painter: QPainter) -> None:
        if self._cursor is None or not self.figure.curves:
            return
        off = self._cursor - self._centre
        painter.setPen(QPen(colour("text", 0.5), 0))
        painter.drawLine(QPointF(), _at(_azimuth_of(off), self._radius))
        painter.setPen(colour("text"))
        half = painter.fontMetrics().horizontalAdvance(self.reading()) / 2 + 4
        x = min(max(off.x(), half - self.width() / 2), self.width() / 2 - half)
        self._paint_tag(
            painter, QPointF(x, max(off.y() - 18, 10 - self.height() / 2)), self.reading()
        )

    def _paint_tag(self, painter: QPainter, where: QPointF, text: str) -> None:
        if text:
            box = _box(where, painter.fontMetrics().horizontalAdvance(text) + 6)
            painter.fillRect(box, colour("card", 0.8))
            painter.drawText(box, _CENTRED, text)


def _at(azimuth_deg: float, radius: float) -> QPointF:
    angle = math.radians(azimuth_deg)
    return QPointF(radius * math.sin(angle), -radius * math.cos(angle))


def _azimuth_of(off: QPointF) -> float:
    return math.degrees(math.atan2(off.x(), -off.y())) % 360


def _box(centre: QPointF, width: float = 60) -> QRectF:
    return QRectF(centre.x() - width / 2, centre.y() - 8, width, 16)

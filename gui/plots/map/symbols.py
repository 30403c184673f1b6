"""The map's small pictures. Each is painted once, and then stamped wherever it is needed."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap, QPolygonF

from ....report import MapStyle
from ...theme import colour

_ARM = 0.36
_PLUS = [(_ARM, -1.15), (_ARM, -_ARM), (1.15, -_ARM), (1.15, _ARM), (_ARM, _ARM), (_ARM, 1.15)]
_CORNERS = {
    "square": [(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
    "diamond": [(0, -1.3), (1.3, 0), (0, 1.3), (-1.3, 0)],
    "triangle": [(0, -1.2), (1.15, 0.8), (-1.15, 0.8)],
    "plus": (_PLUS := [*_PLUS, *((-x, -y) for x, y in _PLUS)]),
    "cross": [(0.707 * (x - y), 0.707 * (x + y)) for x, y in _PLUS],
}


def polygon(corners: Iterable[Any], scale: float = 1.0) -> QPolygonF:
    return QPolygonF([QPointF(scale * x, scale * y) for x, y in corners])


def paint_marker(painter: QPainter, style: MapStyle, radius: float) -> None:
    """At the origin. A filled one has an edge, so that any colour shows on any plan."""
    own = QColor(style.colour)
    painter.setPen(QPen(colour("text"), 0.7) if style.filled else QPen(own, 1.5))
    painter.setBrush(own if style.filled else QColor("white"))
    radius *= style.size
    if style.marker == "circle":
        painter.drawEllipse(QPointF(), radius, radius)
    else:
        painter.drawPolygon(polygon(_CORNERS[style.marker], radius))


def paint_arrow(painter: QPainter, toward_deg: float, length: float) -> None:
    """From the origin, clockwise from up."""
    painter.rotate(toward_deg)
    head = length / 3.5
    painter.setPen(QPen(colour("text"), 1))
    painter.drawLine(QPointF(), QPointF(0, head - length))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour("text"))
    painter.drawPolygon(
        polygon([(0, -length), (head / 2, head - length), (-head / 2, head - length)])
    )


def paint_wedge(painter: QPainter, toward_deg: float, width_deg: float, length: float) -> None:
    painter.setPen(QPen(colour("accent", 0.6), 0.6))
    painter.setBrush(colour("accent", 0.25))
    box = QRectF(-length, -length, 2 * length, 2 * length)
    painter.drawPie(box, round(16 * (90 - toward_deg - width_deg / 2)), round(16 * width_deg))


class Stamps:
    """For one size of marker, one screen and one theme. Each has its origin at its centre."""

    def __init__(self, radius: float, sharpness: float) -> None:
        self._radius, self._sharpness = radius, sharpness
        self.length = 4 * radius
        self.marker, self.arrow, self.wedge = map(cache, (self._marker, self._arrow, self._wedge))

    def _marker(self, style: MapStyle) -> QPixmap:
        return self._stamp(
            2 * self._radius, partial(paint_marker, style=style, radius=self._radius)
        )

    def _arrow(self, toward_deg: int) -> QPixmap:
        return self._stamp(self.length, lambda p: paint_arrow(p, toward_deg, self.length))

    def _wedge(self, toward_deg: int, width_deg: int) -> QPixmap:
        length = 1.2 * self.length
        return self._stamp(length, lambda p: paint_wedge(p, toward_deg, width_deg, length))

    def _stamp(self, reach: float, paint: Callable[[QPainter], None]) -> QPixmap:
        half = round((reach + 2) * self._sharpness)
        (pixmap := QPixmap(2 * half, 2 * half)).fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(half, half)
            painter.scale(self._sharpness, self._sharpness)
            paint(painter)
        return pixmap

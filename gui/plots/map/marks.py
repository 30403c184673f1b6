"""What is painted over the map in every frame: the base station, a sketch, and the keys."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from ....learning import Point
from ...theme import colour
from .symbols import paint_arrow, polygon

_LONGEST_BAR = 110
_CENTRED = Qt.AlignmentFlag.AlignCenter


@dataclass(frozen=True)
class Marks:
    """Points are in pixels of the plan's picture. What is None is not known, and not drawn."""

    base_px: Point | None = None
    px_per_m: float | None = None
    north_deg: float | None = None
    sketch_px: Sequence[Point] = ()
    held_px: Point | None = None
    """It has a ring."""
    movable: bool = False
    """The held point can be dragged. No other can, so that a pan never moves one."""


def paint_marks(painter: QPainter, marks: Marks, on_screen: Callable[[Point], QPointF]) -> None:
    if marks.base_px:
        _paint_base(painter, on_screen(marks.base_px))
    painter.setPen(QPen(colour("bad"), 2))
    painter.setBrush(colour("card"))
    painter.drawPolyline(QPolygonF(corners := [on_screen(corner) for corner in marks.sketch_px]))
    for corner in corners:
        painter.drawEllipse(corner, 4, 4)
    if marks.held_px:
        at = on_screen(marks.held_px)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for name, width in (("card", 6), ("bad", 3)):
            painter.setPen(QPen(colour(name), width))
            painter.drawEllipse(at, 12, 12)
            for arm in (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)):
                painter.drawLine(at + arm * 12, at + arm * 20)


def paint_keys(painter: QPainter, marks: Marks, zoom: float, box: QRectF) -> None:
    """A scale bar and a north arrow, in the left corners."""
    if marks.px_per_m:
        most_m = _LONGEST_BAR / (marks.px_per_m * zoom)
        decade = 10 ** math.floor(math.log10(most_m))
        length_m = max(step * decade for step in (1, 2, 5) if step * decade <= most_m * 1.001)
        bar = QRectF(10, box.bottom() - 26, _LONGEST_BAR * length_m / most_m, 18)
        painter.fillRect(bar.adjusted(-4, 0, 4, 4), colour("card", 0.85))
        painter.setPen(QPen(colour("text"), 2, c=Qt.PenCapStyle.FlatCap))
        painter.drawLine(bar.bottomLeft(), bar.bottomRight())
        painter.drawText(bar, _CENTRED, f"{length_m:g} m")
    if marks.north_deg is not None:
        painter.save()
        painter.translate(28, 28)
        painter.setPen(colour("line"))
        painter.setBrush(colour("card", 0.85))
        painter.drawEllipse(QPointF(), 23, 23)
        painter.setPen(colour("text"))
        north = math.radians(marks.north_deg)
        step = QPointF(math.sin(north), -math.cos(north))
        painter.drawText(QRectF(-8, -8, 16, 16).translated(step * 14), _CENTRED, "N")
        painter.translate(step * -18)
        paint_arrow(painter, marks.north_deg, 25)
        painter.restore()


def _paint_base(painter: QPainter, at: QPointF) -> None:
    turns = [(math.pi * index / 5, 0.42 if index % 2 else 1) for index in range(10)]
    star = polygon([(r * math.sin(turn), -r * math.cos(turn)) for turn, r in turns], 13)
    painter.setPen(QPen(colour("card"), 1.5))
    painter.setBrush(colour("bad"))
    painter.drawPolygon(star.translated(at))

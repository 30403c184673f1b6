"""The map under the mouse: drag to pan, the wheel to zoom, a click to choose."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ....learning import Point
from ....report import MapPoint
from ...theme import is_dark
from .marks import Marks, paint_keys, paint_marks
from .scene import TILE, Scene, Tiles

ZOOM_STEP = 1.4
_NEAR = 8
"""A click within so many pixels of a point is on it."""

_RING, _SHAKE, _MARGIN = 15, 5, 10
_MOST_ZOOM = 300
"""Against the whole scene in view."""
_ARROWS = {
    Qt.Key.Key_Left: (1, 0),
    Qt.Key.Key_Right: (-1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}


class MapView(QWidget):
    clicked = Signal(object, object)
    """Where on the picture, and the MapPoint there or None."""
    dropped = Signal(object)
    """Where on the picture the held point was dragged to."""

    def __init__(self) -> None:
        super().__init__()
        self.scene, self.marks = Scene(), Marks()
        self.zoom = 1.0
        self._centre_px = QPointF()
        self._fitted = True
        self._tiles: tuple[object, Tiles] | None = None
        self._pressed: QPointF | None = None
        self._moved = False
        self._dragged_px: Point | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def show_scene(self, scene: Scene) -> None:
        """The view stays where it is, unless the picture is another one."""
        before, self.scene = self.scene, scene
        if scene.backdrop is not before.backdrop or (self._fitted and not scene.backdrop):
            self.fit()
        self.update()

    def show_marks(self, marks: Marks) -> None:
        if marks != self.marks:
            self.marks = marks
            self.update()

    def on_screen(self, point_px: Point) -> QPointF:
        return self._origin + QPointF(*point_px) * self.zoom

    def on_picture(self, position: QPointF) -> Point:
        at = (position - self._origin) / self.zoom
        return at.x(), at.y()

    def fit(self) -> None:
        self.zoom, self._centre_px = self._fitting_zoom, self.scene.box_px.center()
        self._fitted = True
        self.update()

    def zoom_by(self, factor: float, position: QPointF | None = None) -> None:
        """What is at `position` stays there."""
        off = position - QRectF(self.rect()).center() if position else QPointF()
        least = self._fitting_zoom
        zoom = min(max(self.zoom * factor, least / 4), least * _MOST_ZOOM)
        self._centre_px += off / self.zoom - off / zoom
        self.zoom = zoom
        self.pan_by(QPointF())

    def pan_by(self, step: QPointF) -> None:
        self._centre_px -= step / self.zoom
        self._fitted = False
        self.update()

    def bring_into_view(self, point_px: Point) -> None:
        if not QRectF(self.rect()).contains(at := self.on_screen(point_px)):
            self.pan_by(QRectF(self.rect()).center() - at)

    def is_near(self, first_px: Point, second_px: Point, within: float = _NEAR) -> bool:
        return math.dist(first_px, second_px) * self.zoom <= within

    def point_at(self, at_px: Point) -> MapPoint | None:
        """The nearest, and of several at one spot the one on top."""
        away = np.linalg.norm(self.scene.points_px - at_px, axis=1)[::-1] * self.zoom
        return self.scene.styled[-1 - int(away.argmin())][1] if (away <= _NEAR).any() else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._moved, held_px = event.position(), False, self.marks.held_px
        on_ring = held_px and self.is_near(self.on_picture(self._pressed), held_px, _RING)
        self._dragged_px = held_px if on_ring and self.marks.movable and _is_left(event) else None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)
        self._moved = self._dragged_px is None  # It may pan, but it is no second click.

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            return
        step = event.position() - self._pressed
        self._moved |= step.manhattanLength() > _SHAKE
        if not self._moved:
            return
        self._pressed = event.position()
        if (at_px := self._dragged_px) is None:
            self.pan_by(step)
        else:
            self._dragged_px = at_px[0] + step.x() / self.zoom, at_px[1] + step.y() / self.zoom
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, dragged_px = self._pressed, self._dragged_px
        self._pressed = self._dragged_px = None
        self.update()
        if pressed is None or not _is_left(event):
            return
        if not self._moved:
            self.clicked.emit(at_px := self.on_picture(pressed), self.point_at(at_px))
        elif dragged_px and QRectF(self.rect()).contains(event.position()):
            self.dropped.emit(dragged_px)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(ZOOM_STEP ** (event.angleDelta().y() / 120), event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _ARROWS.get(Qt.Key(event.key())):
            self.pan_by(QPointF(*step) * 60)
        elif event.text() in ("+", "=", "-"):
            self.zoom_by(1 / ZOOM_STEP if event.text() == "-" else ZOOM_STEP)
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._fitted:
            self.fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint_tiles(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            marks = replace(self.marks, held_px=self._dragged_px or self.marks.held_px)
            paint_marks(painter, marks, self.on_screen)
            paint_keys(painter, marks, self.zoom, QRectF(self.rect()))

    @property
    def _origin(self) -> QPointF:
        """Where the picture's corner is: on a whole pixel, so that tiles are copied unchanged."""
        sharpness = self.devicePixelRatioF()
        at = QRectF(self.rect()).center() - self._centre_px * self.zoom
        return QPointF(round(at.x() * sharpness), round(at.y() * sharpness)) / sharpness

    @property
    def _fitting_zoom(self) -> float:
        box, least_px = self.scene.box_px, self.scene.frame.px_per_m * (not self.scene.backdrop)
        sides = ((self.width(), box.width()), (self.height(), box.height()))
        return min(max(room - 2 * _MARGIN, 1) / max(px, 10 * least_px, 1) for room, px in sides)

    def _paint_tiles(self, painter: QPainter) -> None:
        sharpness = self.devicePixelRatioF()
        key = self.scene, self.zoom, sharpness, is_dark()
        if self._tiles is None or self._tiles[0] != key:
            self._tiles = key, Tiles(self.scene, self.zoom, sharpness, self.font())
        left, top = round(self._origin.x() * sharpness), round(self._origin.y() * sharpness)
        right, bottom = (math.ceil(side * sharpness) for side in (self.width(), self.height()))
        painter.save()
        painter.scale(1 / sharpness, 1 / sharpness)
        for column in range(-left // TILE, (right - left) // TILE + 1):
            for row in range(-top // TILE, (bottom - top) // TILE + 1):
                tile = self._tiles[1].tile(column, row)
                painter.drawPixmap(left + column * TILE, top + row * TILE, tile)
        painter.restore()


def _is_left(event: QMouseEvent) -> bool:
    return event.button() == Qt.MouseButton.LeftButton

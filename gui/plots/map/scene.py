"""What lies still on the map, and the tiles that it is painted on, so that panning only copies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QPainter, QPen, QPixmap

from ....acquisition.campaign import Outline, PlanFrame
from ....learning import Floats, Point
from ....report import MapPoint, MapStyle
from ...theme import colour, is_dark
from .backdrop import Backdrop
from .symbols import Stamps, polygon

TILE = 192
"""Its side, in the screen's own pixels."""

_MOST_TILES = 400
_ROOM_FOR_NAMES, _NAME_WIDTH = 44, 110
_SAMPLED = 100
_NO_FRAME = PlanFrame(1, (0, 0))


@dataclass(frozen=True, eq=False)
class Scene:
    """Whatever ends in `_px` is in pixels of the plan's picture."""

    backdrop: Backdrop | None = None
    frame: PlanFrame = _NO_FRAME
    groups: Sequence[tuple[MapStyle, Sequence[MapPoint]]] = ()
    outlines: Sequence[Outline] = ()
    route_m: Sequence[Point] = ()
    uncovered_m: Sequence[Point] = ()
    """The centres of squares that have no scan near them."""
    uncovered_side_m: float = 0.0

    @cached_property
    def styled(self) -> list[tuple[MapStyle, MapPoint]]:
        return [(style, point) for style, points in self.groups for point in points]

    @cached_property
    def points_px(self) -> Floats:
        return self.to_px([(point.x_m, point.y_m) for _, point in self.styled])

    @cached_property
    def spacing_px(self) -> float:
        """How far a point usually is from the next."""
        some = self.points_px[:: len(self.points_px) // _SAMPLED + 1]
        apart = np.linalg.norm(some[:, None] - self.points_px, axis=2)
        nearest = np.where(apart > 0, apart, np.inf).min(axis=1, initial=np.inf)
        return float(np.median(nearest)) if len(nearest) else math.inf

    @cached_property
    def box_px(self) -> QRectF:
        """Round all that there is to see."""
        box = self.backdrop.box if self.backdrop else None
        ends = [box.topLeft().toTuple(), box.bottomRight().toTuple()] if box else []
        corners = np.vstack([self.points_px, np.array(ends or [self.frame.base_px], float)])
        return QRectF(QPointF(*corners.min(axis=0)), QPointF(*corners.max(axis=0)))

    def to_px(self, points_m: Sequence[Point]) -> Floats:
        return self.frame.to_px(np.reshape(points_m, (-1, 2)))


class Tiles:
    """A scene at one zoom. `sharpness` is the screen's pixels for each logical one."""

    def __init__(self, scene: Scene, zoom: float, sharpness: float, font: QFont) -> None:
        self._scene, self._sharpness = scene, sharpness
        self._scale = zoom * sharpness
        room = scene.spacing_px * zoom
        self._stamps = _stamps(2.5 if room < 6 else 3.5 if room < 14 else 5, sharpness, is_dark())
        self._named = room > _ROOM_FOR_NAMES
        self._reach = (_NAME_WIDTH + 12 if self._named else 1.3 * self._stamps.length) * sharpness
        self._points = (scene.points_px * self._scale).round()
        self._uncovered = scene.to_px(scene.uncovered_m) * self._scale
        self._route = scene.to_px(scene.route_m) * self._scale
        self._outlines = [
            polygon(scene.to_px(outline.corners_m), self._scale) for outline in scene.outlines
        ]
        self._font = QFont(font)
        self._font.setPixelSize(round(11 * sharpness))
        self._made: dict[tuple[int, int], QPixmap] = {}

    def tile(self, column: int, row: int) -> QPixmap:
        if (pixmap := self._made.pop((column, row), None)) is None:
            (pixmap := QPixmap(TILE, TILE)).fill(colour("card"))
            with QPainter(pixmap) as painter:
                painter.translate(-column * TILE, -row * TILE)
                self._paint(painter, (np.array([column, row]) + 0.5) * TILE)
        self._made[column, row] = pixmap
        if len(self._made) > _MOST_TILES:
            del self._made[next(iter(self._made))]
        return pixmap

    def _paint(self, painter: QPainter, centre: Floats) -> None:
        if backdrop := self._scene.backdrop:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setOpacity(0.3 if is_dark() else 0.7)  # The points stand out from it.
            box = QRectF(QPointF(), backdrop.box.size() * self._scale)
            painter.drawImage(box, backdrop.image(self._scale))
            painter.setOpacity(1)
        self._paint_uncovered(painter, centre)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._paint_lines(painter, centre)
        self._paint_points(painter, _near(self._points, centre, self._reach))

    def _paint_uncovered(self, painter: QPainter, centre: Floats) -> None:
        frame, half_m = self._scene.frame, self._scene.uncovered_side_m / 2
        corners_m = [(-half_m, -half_m), (half_m, -half_m), (half_m, half_m), (-half_m, half_m)]
        square = polygon(frame.to_px(corners_m) - frame.base_px, self._scale)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour("second", 0.3))
        for index in _near(self._uncovered, centre, square.boundingRect().width()):
            painter.drawPolygon(square.translated(*self._uncovered[index]))

    def _paint_lines(self, painter: QPainter, centre: Floats) -> None:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(colour("accent", 0.7), self._sharpness))
        starts, ends = self._route[:-1], self._route[1:]
        for index in _near((starts + ends) / 2, centre, np.abs(ends - starts) / 2 + 2):
            painter.drawLine(QPointF(*starts[index]), QPointF(*ends[index]))
        painter.setFont(self._font)
        painter.setPen(QPen(colour("third"), 2 * self._sharpness))
        for outline, corners in zip(self._scene.outlines, self._outlines, strict=True):
            painter.drawPolygon(corners)
            top = min(corners.toList(), key=lambda corner: corner.x() + corner.y())
            painter.drawText(top + QPointF(0, -5 * self._sharpness), outline.name)

    def _paint_points(self, painter: QPainter, indices: list[int]) -> None:
        stamps, north_deg = self._stamps, self._scene.frame.north_deg
        places = self._points[indices].astype(int).tolist()
        here = [(*self._scene.styled[i], x, y) for i, (x, y) in zip(indices, places, strict=True)]

        def stamp(pixmap: QPixmap, x: int, y: int) -> None:
            half = pixmap.width() // 2
            painter.drawPixmap(x - half, y - half, pixmap)

        for _, point, x, y in here:
            if beam := point.beam:
                toward_deg = round(beam.direction_deg + north_deg) % 360
                stamp(stamps.wedge(toward_deg, round(beam.width_deg)), x, y)
        for _, point, x, y in here:
            if point.arrow_deg is not None:
                stamp(stamps.arrow(round(point.arrow_deg + north_deg) % 360), x, y)
        for style, _, x, y in here:
            stamp(stamps.marker(style), x, y)
        painter.setPen(colour("text"))
        for _, point, x, y in here if self._named else ():
            self._paint_name(painter, point, x, y)

    def _paint_name(self, painter: QPainter, point: MapPoint, x: int, y: int) -> None:
        """On the side that the arrow leaves free."""
        metrics, unit = painter.fontMetrics(), self._sharpness
        name = ", ".join(filter(None, (point.location, point.beam_name)))
        name = metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, round(_NAME_WIDTH * unit))
        down = 90 < ((point.arrow_deg or 0) + self._scene.frame.north_deg) % 360 < 270
        left = x - metrics.horizontalAdvance(name) / 2
        painter.drawText(QPointF(left, y + (-9 if down else 18) * unit), name)


@lru_cache(maxsize=6)
def _stamps(radius: float, sharpness: float, _dark: bool) -> Stamps:
    return Stamps(radius, sharpness)


def _near(points: Floats, centre: Floats, reach: float | Floats) -> list[int]:
    """Those that may show on the tile round `centre`."""
    return np.flatnonzero((np.abs(points - centre) <= TILE / 2 + reach).all(axis=1)).tolist()

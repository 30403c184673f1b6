"""What each symbol on the map means, and how many points have it."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ....report import MapStyle
from ...theme import colour
from .symbols import paint_marker

_LINE, _SYMBOL, _BETWEEN = 15, 17, 10


class MapLegend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[tuple[MapStyle, str]] = ()
        self.setFixedHeight(2 * _LINE)

    def show_groups(self, groups: Sequence[tuple[MapStyle, Sequence[object]]]) -> None:
        self.entries = [(style, f"{style.label}: {len(points):,}") for style, points in groups]
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            (font := self.font()).setPixelSize(11)
            painter.setFont(font)
            left = top = 0
            for style, text in self.entries:
                width = _SYMBOL + painter.fontMetrics().horizontalAdvance(text)
                if left + width > self.width():
                    left, top = 0, top + _LINE
                painter.resetTransform()
                painter.translate(left + _SYMBOL / 2 - 1, top + _LINE / 2)
                paint_marker(painter, style, 4.5)
                painter.setPen(colour("text"))
                box = QRectF(_SYMBOL / 2 + 1, -_LINE / 2, width, _LINE)
                painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)
                left += width + _BETWEEN

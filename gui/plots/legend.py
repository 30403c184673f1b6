"""Say what each line is. pyqtgraph's legend would take a location's name for HTML."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ..theme import colour
from .figure import Stroke

_SAMPLE, _BETWEEN, _LINE = 18, 8, 13


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.strokes: list[Stroke] = []
        self._faded = False
        self.setFixedHeight(2 * _LINE)

    def draw(self, strokes: Sequence[Stroke], faded: bool = False) -> None:
        if (list(strokes), faded) != (self.strokes, self._faded):
            self.strokes, self._faded = list(strokes), faded
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        """In one line if it fits, or else in two."""
        strokes = self.strokes
        with QPainter(self) as painter:
            (font := self.font()).setPixelSize(11)
            painter.setFont(font)
            widths = [painter.fontMetrics().horizontalAdvance(s.name) + 2 for s in strokes]
            if sum(widths) <= self._room(len(strokes)):
                self._paint_line(painter, strokes, widths, _LINE // 2)
            else:
                half = (len(strokes) + 1) // 2
                self._paint_line(painter, strokes[:half], widths[:half], 0)
                self._paint_line(painter, strokes[half:], widths[half:], _LINE)

    def _room(self, names: int) -> int:
        return max(self.width() - names * (_SAMPLE + 3 + _BETWEEN) + _BETWEEN, 0)

    def _paint_line(
        self, painter: QPainter, strokes: list[Stroke], widths: list[int], top: int
    ) -> None:
        room, middle = self._room(len(strokes)), top + _LINE // 2
        while sum(widths) > room:
            widths[widths.index(max(widths))] -= 1
        x = (room - sum(widths)) // 2
        for stroke, width in zip(strokes, widths, strict=True):
            thickness = (1 + 2 * stroke.bold) * self.devicePixelRatioF()
            painter.setPen(stroke.pen(thickness, self._faded))
            painter.drawLine(x, middle, x + _SAMPLE, middle)
            painter.setPen(colour("text"))
            text = painter.fontMetrics().elidedText(
                stroke.name, Qt.TextElideMode.ElideMiddle, width
            )
            box = QRect(x + _SAMPLE + 3, top, width, _LINE)
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)
            x += _SAMPLE + 3 + width + _BETWEEN

"""Say what each line is. pyqtgraph's legend would take a location's name for HTML."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ..theme import colour
from .figure import Stroke

_SAMPLE, _BETWEEN = 22, 12


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.strokes: list[Stroke] = []
        self._faded = False
        self.setFixedHeight(20)

    def draw(self, strokes: Sequence[Stroke], faded: bool = False) -> None:
        if (list(strokes), faded) != (self.strokes, self._faded):
            self.strokes, self._faded = list(strokes), faded
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, middle = self.fontMetrics(), self.height() // 2
        widths = [metrics.horizontalAdvance(stroke.name) + 2 for stroke in self.strokes]
        room = self.width() - len(widths) * (_SAMPLE + 4 + _BETWEEN) + _BETWEEN
        while sum(widths) > max(room, 0):
            widths[widths.index(max(widths))] -= 1
        x = (room - sum(widths)) // 2
        with QPainter(self) as painter:
            for stroke, width in zip(self.strokes, widths, strict=True):
                thickness = (1 + 2 * stroke.bold) * self.devicePixelRatioF()
                painter.setPen(stroke.pen(thickness, self._faded))
                painter.drawLine(x, middle, x + _SAMPLE, middle)
                painter.setPen(colour("text"))
                text = metrics.elidedText(stroke.name, Qt.TextElideMode.ElideRight, width)
                box = QRect(x + _SAMPLE + 4, 0, width, self.height())
                painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)
                x += _SAMPLE + 4 + width + _BETWEEN

"""Results that are read at a glance: tiles as in the report, and words as large as they fit."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from .basics import ElidedText, column, row

_SMALLEST_PX = 13


def fitted_font(font: QFont, text: str, width: float, height: float) -> QFont:
    """The largest bold font in which one line fits the box."""
    font = QFont(font)
    font.setBold(True)
    font.setPixelSize(100)
    metrics = QFontMetricsF(font)
    share = min(0.97 * width / max(metrics.horizontalAdvance(text), 1), height / metrics.height())
    font.setPixelSize(max(int(100 * share), _SMALLEST_PX))
    return font


class LargeText(ElidedText):
    """One line that fills whatever room the layout gives it, and never asks for more."""

    def __init__(self, text: str = "", look: str = "", least_height: int = 28) -> None:
        super().__init__(text, look)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(least_height)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setFont(fitted_font(self.font(), self.text(), self.width(), self.height()))
            middle = Qt.TextElideMode.ElideMiddle  # Names differ at their ends.
            shown = painter.fontMetrics().elidedText(self.text(), middle, self.width())
            painter.drawText(self.rect(), self.alignment(), shown)


class Tile(QFrame):
    """A figure under its name, with a line on what it means."""

    def __init__(self, name: str = "") -> None:
        super().__init__()
        self.setObjectName("tile")
        self.name, self.note = ElidedText(name, "name"), ElidedText(look="small")
        self.value = LargeText("–", "figure")
        self.value.setFixedHeight(30)
        self.setLayout(layout := column(self.name, self.value, self.note, spacing=0))
        layout.setContentsMargins(9, 5, 7, 5)

    def show_figure(self, name: str, value: str, note: str = "") -> None:
        self.name.setText(name)
        self.value.setText(value)
        self.note.setText(note)


class Tiles(QWidget):
    """A row with a fixed number of tiles, so that it is the same size before there is a result."""

    def __init__(self, *names: str) -> None:
        super().__init__()
        self.tiles = [Tile(name) for name in names]
        self.setLayout(row(*self.tiles, spacing=6, even=True))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def show_figures(self, figures: Sequence[Sequence[str]]) -> None:
        """Each is a name, a value and a note. The tiles left over show a dash."""
        for index, tile in enumerate(self.tiles):
            tile.show_figure(*(figures[index] if index < len(figures) else (tile.name.text(), "–")))

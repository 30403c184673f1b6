"""The Capture page's way and verdict, large enough to read from three metres away."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF, QResizeEvent
from PySide6.QtWidgets import QFrame, QWidget

from ..theme import colour
from .basics import ElidedText, Prose, column, row, set_look
from .large import LargeText


class _Compass(QWidget):
    """An arrow for the cart's zero mark. The tick at the top is the campaign's 0°."""

    heading_deg: float | None = None

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setFixedWidth(self.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(QRectF(self.rect()).center())
            painter.scale(size := min(self.width(), self.height()) / 100, size)
            painter.setPen(QPen(colour("muted"), 3))
            painter.drawEllipse(QPointF(), 42, 42)
            painter.drawLine(0, -50, 0, -40)
            if self.heading_deg is not None:
                painter.rotate(self.heading_deg)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(colour("accent"))
                corners = ((0, -38), (22, 28), (0, 15), (-22, 28))
                painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))


class WayPanel(QFrame):
    """Where to go, and which way to face."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")
        self.title = ElidedText(look="heading")
        self.name, self.face, self._compass = LargeText(), LargeText(look="figure"), _Compass()
        layout = column(self.title, margin=8, spacing=0)
        layout.addWidget(self.name, 5)
        layout.addLayout(row(self.face, self._compass, grow=self.face), 4)
        self.setLayout(layout)

    def show_way(self, title: str, name: str, heading_deg: float | None) -> None:
        self.title.setText(title.upper())
        self.name.setText(name)
        self.face.setText("Heading?" if heading_deg is None else f"Face {heading_deg:.4g}°")
        set_look(self.face, "warning" if heading_deg is None else "figure")
        self._compass.heading_deg = heading_deg
        self._compass.update()


class Countdown:
    """The time left, from the pace so far, since a rig that steps takes its own time."""

    STARTING = "Starting"

    def __init__(self) -> None:
        self._first: tuple[float, float] | None = None

    def word(self, share: float, now_s: float) -> str:
        first_share, since_s = self._first = self._first or (share, now_s)
        if share >= 1:
            return "Stopping"
        if share <= first_share:
            return self.STARTING
        return f"{math.ceil((now_s - since_s) * (1 - share) / (share - first_share))} s"


class VerdictPanel(QFrame):
    """One word on a ground of its colour, or a countdown. The reasons stand small below it."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("verdict")
        self.tone = ""
        self.word, self.title, self.body = LargeText(), ElidedText(look="title"), Prose()
        layout = column(margin=8, spacing=0)
        layout.addWidget(self.word, 3)
        layout.addWidget(self.title)
        layout.addWidget(self.body, 1)
        self.setLayout(layout)

    def tell(self, tone: str, word: str, title: str = "", sentences: Sequence[str] = ()) -> None:
        self.tone = tone
        self.word.setText(word)
        self.title.setText(title)
        self.body.setPlainText(" ".join(sentences))
        for part in (self, self.word, self.title, self.body):
            set_look(part, tone, "tone")

"""Labels, buttons and boxes."""

import html
from collections.abc import Callable, Sequence
from typing import Self

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QCursor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPlainTextEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QStyle,
    QStyleOptionButton,
    QTabWidget,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

from ...report import for_window

Part = QWidget | QLayout | None
"""None is empty space that stretches."""
Need = Callable[[], str]
"""Says why something cannot be done now, or nothing."""

MARKS = {"good": "✓", "warning": "⚠", "bad": "✗"}


def tip(text: str) -> str:
    """A tooltip that shows this very text. Qt would take '<b>' in it for markup."""
    return text and f'<p style="white-space: pre-wrap">{html.escape(text)}</p>'


def set_look(widget: QWidget, look: str | bool, key: str = "look") -> None:
    """Choose among the widget's styles in style.qss."""
    if widget.property(key) != look:
        widget.setProperty(key, look)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


class Text(QLabel):
    def __init__(self, text: str = "", look: str = "", wrap: bool = True) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setProperty("look", look)
        self.setText(text)
        if wrap:
            self.setMinimumWidth(1)  # Or one long word, such as a path, widens the window.

    def setText(self, text: str) -> None:
        super().setText(for_window(text))


class ElidedText(Text):
    """One line that never moves its neighbours. What does not fit is in its tooltip."""

    def __init__(self, text: str = "", look: str = "") -> None:
        super().__init__(text, look, wrap=False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.splitlines()))
        self.setToolTip(tip(for_window(text)))

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, self.width()
        )
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), shown)


class Prose(QPlainTextEdit):
    """Sentences of any length, which scroll, and can be copied."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        self.setReadOnly(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.document().setDocumentMargin(0)

    def setPlainText(self, text: str) -> None:
        super().setPlainText(for_window(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(80, 2 * self.fontMetrics().lineSpacing())

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()


class Note(QFrame):
    """A verdict: a mark and a word, with its reasons below."""

    def __init__(self, title: str, text: str = "") -> None:
        super().__init__()
        self.setObjectName("note")
        self.tone = ""
        self.title, self.body = ElidedText(title, "strong"), Prose(text)
        self.setLayout(layout := column(self.title, self.body, spacing=2))
        layout.setContentsMargins(8, 5, 6, 5)

    def tell(self, tone: str, title: str, sentences: Sequence[str] = ()) -> None:
        self.tone = tone
        self.title.setText(f"{MARKS[tone]} {title}" if tone else title)
        self.body.setPlainText(" ".join(sentences))
        set_look(self.title, tone or "strong")
        set_look(self, tone)


class Button(QPushButton):
    """One that says why, whenever it cannot be used. A double click presses it once."""

    def __init__(self, text: str, needs: Sequence[Need] = (), look: str = "") -> None:
        super().__init__(text)
        self.setProperty("look", look)
        self.why_not = ""
        self.counts_every_click = False
        self._needs = needs
        self._hinted = False

    def with_hint(self) -> Self:
        """Have it give the reason on its face, without being asked."""
        self._hinted = True
        self.setFixedHeight(44)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        return self

    def check_needs(self) -> None:
        why_not = next(filter(None, (need() for need in self._needs)), "")
        if why_not != self.why_not:
            self.why_not = why_not
            if why_not:
                self.clearFocus()  # Or Qt hands it to a neighbour, which the next Enter presses.
            self.setEnabled(not why_not)
            self.setToolTip(tip(why_not))
            self.update()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonRelease and self.why_not:
            QToolTip.showText(QCursor.pos(), self.toolTip(), self)  # A finger cannot hover.
        return super().event(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.counts_every_click:
            super().mouseDoubleClickEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self.click()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not (self._hinted and self.why_not):
            super().paintEvent(event)
            return
        self.initStyleOption(option := QStyleOptionButton())
        box, middle = self.rect().adjusted(6, 3, -6, -3), Qt.AlignmentFlag.AlignHCenter
        with QPainter(self) as painter:
            bevel = QStyle.ControlElement.CE_PushButtonBevel
            self.style().drawControl(bevel, option, painter, self)
            painter.drawText(box, middle, self.text().replace("&&", "&"))
            (font := self.font()).setPixelSize(11)
            font.setBold(False)
            painter.setFont(font)
            right = Qt.TextElideMode.ElideRight
            reason = painter.fontMetrics().elidedText(self.why_not, right, box.width())
            painter.drawText(box, middle | Qt.AlignmentFlag.AlignBottom, reason)


def row(
    *parts: Part, margin: int = 0, spacing: int = 8, grow: Part = None, even: bool = False
) -> QHBoxLayout:
    """Spare room goes to the part `grow`, or if `even` to all parts alike."""
    _fill(layout := QHBoxLayout(), parts, margin, spacing, grow)
    for index in range(len(parts) * even):
        layout.setStretch(index, 1)
    return layout


def column(*parts: Part, margin: int = 0, spacing: int = 8, grow: Part = None) -> QVBoxLayout:
    _fill(layout := QVBoxLayout(), parts, margin, spacing, grow)
    return layout


def _fill(layout: QBoxLayout, parts: Sequence[Part], margin: int, spacing: int, grow: Part) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QWidget):
            layout.addWidget(part, int(part is grow))
        else:
            layout.addLayout(part, int(part is grow))


def form(*rows: tuple[str, QWidget | QLayout]) -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(4)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for label, part in rows:
        layout.addRow(Text(label, wrap=False), part)
    return layout


def heading(text: str) -> Text:
    return Text(text.upper(), "heading", wrap=False)


def card(title: str, *parts: Part, width: int | None = None, grow: Part = None) -> QFrame:
    frame = QFrame()
    frame.setObjectName("card")
    frame.setLayout(
        column(*([heading(title)] if title else []), *parts, margin=8, spacing=6, grow=grow)
    )
    if width is not None:
        frame.setFixedWidth(width)
    return frame


def boxed(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setObjectName("inside")
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    """For a form that a small screen, or a long message below it, leaves too little room."""
    area = QScrollArea(widgetResizable=True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(boxed(layout))
    return area


def tabs(pages: dict[str, QWidget]) -> QTabWidget:
    widget = QTabWidget()
    for name, page in pages.items():
        widget.addTab(boxed(inside := column(page)), name)
        inside.setContentsMargins(0, 6, 0, 0)
    return widget

"""One widget in two places, so that there are no two copies to disagree."""

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QLayout, QWidget

from .basics import column


class Borrowed(QWidget):
    """While it is on the screen, it holds a widget of a page that is not."""

    def __init__(self, part: QWidget) -> None:
        super().__init__()
        self._part, self._stand_in = part, QWidget()
        self._home: QLayout | None = None
        self.setLayout(layout := column(self._stand_in))
        self._own = layout

    def showEvent(self, event: QShowEvent) -> None:
        if self._home is None and (parent := self._part.parentWidget()):
            self._home = parent.layout()
            self._swap(self._part, self._stand_in)

    def hideEvent(self, event: QHideEvent) -> None:
        if self._home is not None and not event.spontaneous():
            self._swap(self._stand_in, self._part)
            self._home = None

    def _swap(self, comes: QWidget, goes: QWidget) -> None:
        assert self._home is not None
        self._home.replaceWidget(comes, goes)
        self._own.addWidget(comes)
        for part in (comes, goes):
            part.show()

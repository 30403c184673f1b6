"""The list of pages, down the left edge."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QButtonGroup, QFrame, QSizePolicy, QWidget

from ..widgets.basics import Button, column, heading

RAIL_WIDTH = 104
_TALLEST_BUTTON, _HEADING = 34, 30


class Rail(QFrame):
    chosen = Signal(str)

    def __init__(self, groups: Mapping[str, Sequence[str]]) -> None:
        super().__init__()
        self.setObjectName("rail")
        self.setFixedWidth(RAIL_WIDTH)
        self.buttons: dict[str, Button] = {}
        self._headings = [heading(name) for name in groups]
        self._group = QButtonGroup(self)
        layout = column(spacing=0)
        for name, titles in zip(self._headings, groups.values(), strict=True):
            name.setFixedHeight(_HEADING)
            layout.addWidget(name)
            for title in titles:
                layout.addWidget(self._button(title), 100)
            layout.addSpacing(6)
        layout.addStretch(1)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """On a low screen, the gaps alone show the groups."""
        needed = _TALLEST_BUTTON * len(self.buttons) + (_HEADING + 6) * len(self._headings)
        for name in self._headings:
            name.setVisible(self.height() >= needed)

    def _button(self, title: str) -> QWidget:
        button = self.buttons[title] = Button(title)
        button.setCheckable(True)
        button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        button.setMaximumHeight(_TALLEST_BUTTON)
        if (number := len(self.buttons)) <= 10:
            button.setShortcut(f"Ctrl+{number % 10}")
            button.setToolTip(f"Ctrl+{number % 10}")
        button.clicked.connect(lambda: self.chosen.emit(title))
        self._group.addButton(button)
        return button

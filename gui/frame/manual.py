"""The manual, read inside the window."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QWidget

from ..widgets.basics import Button, card, column, row

GUIDE = Path(__file__).parents[2] / "docs" / "guide.md"
"""The wheel holds `docs` beside `gui`, as the checkout does."""
_WIDEST_PICTURE = 720


class _Reader(QTextBrowser):
    def loadResource(self, type: int, name: QUrl | str) -> Any:
        found = super().loadResource(type, name)
        if type != QTextDocument.ResourceType.ImageResource or not isinstance(found, QByteArray):
            return found
        picture, ratio = QImage.fromData(found), self.devicePixelRatioF()
        if picture.width() > _WIDEST_PICTURE:
            smooth = Qt.TransformationMode.SmoothTransformation
            picture = picture.scaledToWidth(int(_WIDEST_PICTURE * ratio), smooth)
            picture.setDevicePixelRatio(ratio)
        return picture


class Manual(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.reader = _Reader(openExternalLinks=True)
        self.reader.setMaximumWidth(900)
        self.back, self.close_button = Button("← Back"), Button("Close")
        self.back.clicked.connect(self.reader.backward)
        self.back.setEnabled(False)
        self.reader.backwardAvailable.connect(self.back.setEnabled)
        buttons = row(self.back, None, self.close_button)
        text = row(self.reader, grow=self.reader)
        self.setLayout(column(card("", buttons, text, grow=text), margin=8))

    def open_guide(self) -> None:
        if self.reader.source().isEmpty():
            self.reader.setSource(QUrl.fromLocalFile(str(GUIDE)))
        self.reader.setFocus()

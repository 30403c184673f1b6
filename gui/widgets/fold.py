"""What few need, folded away below its title."""

from PySide6.QtWidgets import QLayout, QWidget

from .basics import Button, boxed, column


class Fold(QWidget):
    def __init__(self, title: str, content: QWidget | QLayout) -> None:
        super().__init__()
        self._title = title
        self.content = content if isinstance(content, QWidget) else boxed(content)
        self.button = Button("", look="fold")
        self.button.setCheckable(True)
        self.button.toggled.connect(self._follow)
        self.setLayout(column(self.button, self.content, spacing=4, grow=self.content))
        self._follow(False)

    def set_open(self, opened: bool) -> None:
        self.button.setChecked(opened)

    def _follow(self, opened: bool) -> None:
        self.button.setText(f"{'▾' if opened else '▸'} {self._title}")
        self.content.setVisible(opened)

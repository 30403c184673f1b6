"""A question in place of a dialog. It lies over the page alone, so STOP stays within reach."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from ..state.session import Prompt
from ..widgets.basics import Button, ElidedText, Prose, card, column, row


class Sheet(QFrame):
    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("sheet")
        self.prompt: Prompt | None = None
        self.title, self.text = ElidedText(look="headline"), Prose()
        self.yes, self.no = Button("", look="main"), Button("")
        self.yes.clicked.connect(self._agree)
        self.no.clicked.connect(self.dismiss)
        box = card("", self.title, self.text, row(None, self.no, self.yes), grow=self.text)
        box.setFixedSize(520, 230)
        self.setLayout(column(None, row(None, box, None), None))
        self.hide()

    def ask(self, prompt: Prompt) -> None:
        self.prompt = prompt
        self.title.setText(prompt.title)
        self.text.setPlainText(prompt.text)
        self.yes.setText(prompt.yes)
        self.yes.setVisible(bool(prompt.yes))
        self.no.setText("Cancel" if prompt.yes else "Close")
        self.show()
        self.raise_()
        self.no.setFocus()  # A stray Enter agrees to nothing.

    def dismiss(self) -> None:
        if self.prompt is not None:
            self.prompt = None
            self.hide()
            self.closed.emit()

    def _agree(self) -> None:
        prompt = self.prompt
        self.dismiss()
        if prompt is not None and prompt.then is not None:
            prompt.then()

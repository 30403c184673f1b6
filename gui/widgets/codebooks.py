"""Choose the codebook that the pages work with."""

from PySide6.QtWidgets import QWidget

from ...acquisition.exchange import read_codebook
from ..state.session import Session
from .dialogs import ask_file
from .fields import DropDown


class CodebookChoice(DropDown):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.activated.connect(lambda: session.choose_codebook(self.value()))

    def follow(self) -> None:
        self.offer([(path.name, path) for path in self._session.codebooks] or [("None yet", None)])
        self.set_value(self._session.codebook)


def open_codebook(parent: QWidget, session: Session) -> None:
    if path := ask_file(parent, "Open a codebook", "Codebooks (*.json *.csv)"):
        read_codebook(path)
        session.choose_codebook(path)

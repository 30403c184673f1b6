"""The one headline, the report's tiles, and the way to a verdict."""

from collections.abc import Sequence

from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from ...report import Summary
from .basics import ElidedText, Note, Prose, column, set_look
from .large import LargeText, Tiles

_TILES = ("Beams", "Estimate", "Test scans", "On the rig")
_STEPS = 1000


class Verdict:
    """The parts that show a Summary. Each page lays them out, and none changes its size."""

    def __init__(self) -> None:
        self.headline, self.tiles, self.details = Note(""), Tiles(*_TILES), Prose()
        self.headline.title.setObjectName("headline")
        self.details_title = "Details"
        """For their tab. It counts the warnings, so that none is folded away unseen."""

    def show_summary(self, summary: Summary, before: Sequence[str] = (), after: str = "") -> None:
        self.headline.tell(summary.tone, summary.verdict, [summary.body, summary.next_step])
        self.tiles.show_figures(summary.tiles)
        warnings = [f"⚠ {line}" for line in summary.warnings]
        lines = [*before, *warnings, summary.headline, " ".join(summary.grounds), after]
        self.details.setPlainText("\n\n".join(filter(None, lines)))
        self.details_title = f"Details ⚠{len(warnings)}" if warnings else "Details"

    def show_none(self, tone: str, title: str, why: str = "") -> None:
        self.headline.tell(tone, title, [why])
        self.tiles.show_figures([])
        self.details.setPlainText(why)
        self.details_title = "Details"


class ResultBanner(QFrame):
    """One location's result, to be read from the cart."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("note")
        self.tone = ""
        self.word, self.note = LargeText(), ElidedText()
        self.setLayout(layout := column(self.word, self.note, spacing=0, grow=self.word))
        layout.setContentsMargins(8, 3, 6, 4)

    def tell(self, tone: str, word: str, note: str) -> None:
        self.tone = tone
        self.word.setText(word)
        self.note.setText(note)
        set_look(self.word, tone)
        set_look(self, tone)


class VerdictBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.text = ElidedText(look="name")
        self.meter = QProgressBar(textVisible=False, maximum=_STEPS)
        self.meter.setObjectName("toward")
        self.setLayout(column(self.text, self.meter, spacing=2))

    def show_progress(self, share: float, text: str, tone: str = "") -> None:
        self.meter.setValue(int(_STEPS * share))
        set_look(self.meter, tone)
        self.text.setText(text)

"""Choose a plot's scale: automatic, or a fixed range below a reference level."""

from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ...acquisition.exchange import parse_number
from ...learning import InputError
from ..widgets.basics import row, tip
from ..widgets.fields import DropDown, TextField

_SPANS_DB = (10, 20, 30, 40, 50, 60, 80, 100)
_FURTHEST_DB = 300


class ScaleControl(QWidget):
    """Choosing a range holds the present reference level, and typing a level holds the range."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._now_db = (-90, -40)
        self.span = DropDown([("Auto", None), *((f"{span} dB", span) for span in _SPANS_DB)])
        self.top = TextField()
        self.span.setToolTip(tip("The scale: automatic, or a fixed range."))
        self.top.setToolTip(tip("Reference level: the top of the scale. Type one to fix it."))
        self.top.setFixedWidth(40)
        self.span.setMinimumWidth(60)
        for part, name in ((self.span, "Scale"), (self.top, "Reference level")):
            part.setProperty("look", "tool")
            part.setAccessibleName(name)
        self.setLayout(row(self.span, self.top, spacing=3))
        self.setMaximumWidth(130)
        self.span.currentIndexChanged.connect(self.changed)
        self.top.editingFinished.connect(self._take_top)

    def follow(self, automatic_db: tuple[int, int]) -> tuple[int, int]:
        """The range to draw."""
        span, top = self.span.value(), self._now_db[1]
        self._now_db = automatic_db if span is None else (top - span, top)
        if not self.top.isModified() and self.top.text() != str(self._now_db[1]):
            self.top.setText(str(self._now_db[1]))
        return self._now_db

    def _take_top(self) -> None:
        """What is no level goes back to the one in use, as on an analyser."""
        self.top.setModified(False)
        low, high = self._now_db
        with suppress(InputError):
            if abs(top := parse_number(self.top.text())) <= _FURTHEST_DB:
                self.span.set_value(high - low)
                self._now_db = (round(top) - (high - low), round(top))
        self.changed.emit()

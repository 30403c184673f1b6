"""Places to type and choose. Qt's own number fields follow the locale, and may drop a comma."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy

from ...acquisition.exchange import parse_number
from ...learning import InputError
from .basics import set_look


class TextField(QLineEdit):
    def __init__(self, hint: str = "") -> None:
        super().__init__(placeholderText=hint)
        self.setMinimumWidth(48)
        self.setProperty("empty", True)
        self.textChanged.connect(lambda text: set_look(self, not text, "empty"))

    def put(self, text: str) -> None:
        self.setText(text)
        self.setCursorPosition(0)

    def event(self, event: QEvent) -> bool:
        """With no typing of its own to take back, it leaves Ctrl+Z and Ctrl+Y to the window."""
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            keys = QKeySequence.StandardKey
            own = {keys.Undo: self.isUndoAvailable(), keys.Redo: self.isRedoAvailable()}
            if any(event.matches(key) and not available for key, available in own.items()):
                return False
        return super().event(event)


class FieldError(InputError):
    """What was typed cannot be used. `Page.attempt` points at the field."""

    def __init__(self, field: QLineEdit, reason: str) -> None:
        super().__init__(reason)
        self.field = field

    def point(self) -> None:
        set_look(self.field, "wrong")
        self.field.setFocus()


class Number(TextField):
    """'27,5' and '27.5' are both 27.5. It shows its value divided by `scale`, as in GHz or %."""

    def __init__(
        self, name: str, value: float | None = None, hint: str = "", scale: float = 1
    ) -> None:
        super().__init__(hint)
        self.setAccessibleName(name)
        self._scale = scale
        self.textChanged.connect(self._forgive)
        self.set_value(value)

    def set_value(self, value: float | None, digits: int = 12) -> None:
        text = "" if value is None else f"{value / self._scale:.{digits}g}"
        self._given = text, value
        self.put(text)

    def optional(self) -> float | None:
        """The number, or None if the field is empty."""
        if self.text() == self._given[0]:
            return self._given[1]  # Not rounded as it is shown.
        return self._parsed(self.text()) if self.text().strip() else None

    def set_several(self, values: Sequence[float] | None) -> None:
        self.put("; ".join(f"{value / self._scale:.12g}" for value in values or ()))

    def several(self) -> tuple[float, ...] | None:
        """Numbers with a semicolon between them, or None if the field is empty."""
        return tuple(self._parsed(part) for part in self.text().split(";") if part.strip()) or None

    def value(self) -> float:
        if (value := self.optional()) is None:
            raise self._refusal("give a number.")
        return value

    def whole(self) -> int | None:
        if (value := self.optional()) is not None and value != round(value):
            raise self._refusal(f"give a whole number, not {value:g}.")
        return None if value is None else round(value)

    def _parsed(self, text: str) -> float:
        try:
            return float(f"{parse_number(text) * self._scale:.14g}")
        except InputError as error:
            raise self._refusal(str(error)) from None

    def _refusal(self, reason: str) -> InputError:
        return FieldError(self, f"{self.accessibleName()}: {reason}")

    def _forgive(self) -> None:
        set_look(self, "")


def pair_of(first: Number, second: Number) -> tuple[float, float] | None:
    """Two numbers that go together, or None if both fields are empty."""
    if first.optional() is None and second.optional() is None:
        return None
    return first.value(), second.value()


class DropDown(QComboBox):
    """One of some (label, value) pairs."""

    escaped = Signal()
    """Esc was pressed while the list was open, where no shortcut gets it."""

    def __init__(self, options: Sequence[tuple[str, Any]] = ()) -> None:
        super().__init__()
        self._options: list[tuple[str, Any]] = []
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(16)
        self.view().installEventFilter(self)
        self.offer(options)

    def offer(self, options: Sequence[tuple[str, Any]]) -> None:
        """Change the options. The chosen one stays chosen if it is still among them."""
        if list(options) != self._options:
            chosen, self._options = self.value(), list(options)
            self.clear()
            self.addItems([label for label, _ in options])
            self.set_value(chosen)

    def value(self) -> Any:
        index = self.currentIndex()
        return self._options[index][1] if 0 <= index < len(self._options) else None

    def set_value(self, value: Any) -> None:
        values = [option for _, option in self._options]
        self.setCurrentIndex(values.index(value) if value in values else 0)

    def put(self, text: str) -> None:
        self.setCurrentText(text)

    def text(self) -> str:
        return self.currentText()

    def showPopup(self) -> None:
        labels = (label for label, _ in self._options[:200])
        widest = max(map(self.fontMetrics().horizontalAdvance, labels), default=0)
        self.view().setMinimumWidth(min(widest + 40, 700))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling down a form must not change a setting on the way.

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()
        return False

"""The one undo stack. An edit is stored by a job, so it counts only once that has succeeded."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

Step = Callable[[Callable[[bool], None]], object]
"""Starts a change. When it has ended, it tells its argument whether it succeeded."""


@dataclass(frozen=True)
class Edit:
    text: str
    """What was done, such as "Removed L003"."""
    apply: Step
    revert: Step


class History(QObject):
    said = Signal(str, str)
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._done: list[Edit] = []
        self._undone: list[Edit] = []

    @property
    def last(self) -> str:
        return self._done[-1].text if self._done else ""

    @property
    def last_undone(self) -> str:
        return self._undone[-1].text if self._undone else ""

    def add(self, edit: Edit) -> None:
        """Note an edit that has just been made."""
        self._done.append(edit)
        self._undone.clear()
        self.said.emit("good", f"{edit.text}. Ctrl+Z undoes it.")
        self.changed.emit()

    def clear(self) -> None:
        # New lists, so that a step still under way cannot add to them.
        self._done, self._undone = [], []

    def undo(self) -> None:
        self._move(self._done, self._undone, "undo", lambda edit: edit.revert)

    def redo(self) -> None:
        self._move(self._undone, self._done, "redo", lambda edit: edit.apply)

    def _move(
        self, source: list[Edit], target: list[Edit], verb: str, step: Callable[[Edit], Step]
    ) -> None:
        if not source:
            self.said.emit("warning", f"There is nothing to {verb}.")
            return
        edit = source.pop()

        def ended(succeeded: bool) -> None:
            (target if succeeded else source).append(edit)
            if succeeded:
                self.said.emit("good", f"{verb.capitalize()}ne: {edit.text}.")
            self.changed.emit()

        step(edit)(ended)

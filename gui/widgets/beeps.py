"""A verdict that is heard without a look at the screen."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QWidget

BEEPS = {"good": 1, "warning": 2, "bad": 3}
_BETWEEN_BEEPS_MS = 450


def beep(owner: QWidget, tone: str) -> None:
    """The system's own sound: once for good, twice for a warning, three times for bad."""
    for count in range(BEEPS[tone]):
        QTimer.singleShot(count * _BETWEEN_BEEPS_MS, owner, QApplication.beep)

"""The alarm, for a rig that may not be safe."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QFrame

from ..state.session import Session
from ..widgets.basics import Button, Text, column, row, set_look


class Alarm(QFrame):
    """Takes the place of the pages, flashes and beeps, until someone has seen to it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("alarm")
        self.text = Text()
        self.retry = Button("Try to stop it again")
        self.acknowledge = Button("I have switched it off by hand")
        for button in (self.retry, self.acknowledge):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # No stray key may dismiss it.
        self.retry.clicked.connect(session.rig.stop)
        self.acknowledge.clicked.connect(session.rig.acknowledge)
        title = Text("⚠ The rig may not be safe", "title")
        buttons = row(self.retry, self.acknowledge, None, spacing=20)
        self.setLayout(column(None, title, self.text, buttons, None, margin=30, spacing=20))
        self._pulse = QTimer(self, interval=800)
        self._pulse.timeout.connect(self._flash)

    def sound(self, text: str) -> None:
        """Start the alarm, or with no text end it."""
        self.text.setText(text)
        if not text:
            self._pulse.stop()
        elif not self._pulse.isActive():
            self._pulse.start()
            window = self.window()
            window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
            window.raise_()
            QApplication.alert(window)
            QApplication.beep()

    def _flash(self) -> None:
        set_look(self, "" if self.property("look") else "flash")
        QApplication.beep()

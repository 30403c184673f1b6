"""The menu, and every key that works on all pages."""

import platform
from collections.abc import Callable
from importlib.metadata import version

from PySide6.QtCore import Qt, Signal, qVersion
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu, QWidget

from ..state.session import Prompt, Session
from ..theme import apply_theme, is_dark

START_KEYS = ("F5", "Shift+F5")
"""No field or list uses these, and a presenter's clicker sends one for “start the show”."""


class Menu(QMenu):
    start_pressed = Signal()
    stop_pressed = Signal()
    help_pressed = Signal()

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        preferences = session.preferences
        self.undo = self._action("Undo", session.history.undo, "Ctrl+Z")
        self.redo = self._action("Redo", session.history.redo, "Ctrl+Y", "Ctrl+Shift+Z")
        self.addSeparator()
        self.dark = self._switch("Dark theme", is_dark(), self._set_dark)
        self.sound = self._switch("Sound after each scan", preferences.sound, self._set_sound)
        # Not remembered: on another day, Page Down must only scroll.
        self.clicker = self._switch(
            "Clicker: Page Down starts, Page Up stops", False, self._set_clicker
        )
        self.addSeparator()
        self.help = self._action("Help", self.help_pressed.emit, "F1")
        self.about = self._action("About beambook", lambda: session.ask(_about()))
        self._action("Quit", window.close, "Ctrl+Q")

        for key in START_KEYS:
            self._key(key, self.start_pressed.emit)
        self._key("Esc", self.stop_pressed.emit).setContext(Qt.ShortcutContext.ApplicationShortcut)
        self._clicker_keys = (
            self._key("PgDown", self.start_pressed.emit),
            self._key("PgUp", self.stop_pressed.emit),
        )
        self._set_clicker(False)
        self.aboutToShow.connect(self._name_edits)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:  # No shortcut gets it while the menu is open.
            self._session.rig.cancel()
        super().keyPressEvent(event)

    def _action(self, text: str, act: Callable[[], object], *keys: str) -> QAction:
        action = self.addAction(text)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setAutoRepeat(False)
        action.triggered.connect(lambda: act())
        self._window.addAction(action)
        return action

    def _switch(self, text: str, on: bool, act: Callable[[bool], object]) -> QAction:
        action = self.addAction(text)
        action.setCheckable(True)
        action.setChecked(on)
        action.toggled.connect(act)
        return action

    def _key(self, key: str, act: Callable[[], object]) -> QShortcut:
        shortcut = QShortcut(QKeySequence(key), self._window, autoRepeat=False)
        shortcut.activated.connect(act)
        return shortcut

    def _name_edits(self) -> None:
        history = self._session.history
        for action, word, edit in (
            (self.undo, "Undo", history.last),
            (self.redo, "Redo", history.last_undone),
        ):
            action.setText(f"{word}: {edit[:40]}".replace("&", "&&") if edit else word)

    def _set_dark(self, dark: bool) -> None:
        self._session.preferences.dark = dark
        apply_theme(dark)

    def _set_sound(self, on: bool) -> None:
        self._session.preferences.sound = on

    def _set_clicker(self, on: bool) -> None:
        for shortcut in self._clicker_keys:
            shortcut.setEnabled(on)


def _about() -> Prompt:
    return Prompt(
        f"beambook {version('beambook')}",
        "Measures where millimetre-wave signals come from, and learns a beam codebook.\n\n"
        f"Python {platform.python_version()}, Qt {qVersion()}, {platform.platform()}\n\n"
        "The window uses Qt and PySide6, under the LGPL version 3.",
    )

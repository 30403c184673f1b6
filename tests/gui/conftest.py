import gc
import multiprocessing
import threading

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QFileDialog

from beambook.gui.app import LAPTOP, open_window
from beambook.gui.jobs.rig import RigChoice
from beambook.gui.state.worker import Workers


class Technician:
    """Works the window with mouse and keys alone."""

    def __init__(self, qtbot, monkeypatch, home):
        self.qtbot, self._monkeypatch, self._home = qtbot, monkeypatch, home
        self.window = None

    def open(self, campaign=None, rig=None, real_time=False):
        self.close()
        rig = rig and str(rig)
        self.window = open_window(
            Workers(), self._home, campaign, rig, RigChoice(real_time=real_time)
        )
        self.window.resize(LAPTOP)
        with self.qtbot.waitActive(self.window):
            self.window.show()
        self.settle()
        return self.window

    def close(self):
        if self.window is not None:
            self.window.insist_on_closing()
            self.until(self.window.isHidden)
            self.window.deleteLater()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            self.window = None
            gc.collect()

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def settle(self):
        workers = vars(self.window.session.workers).values()
        self.until(lambda: not any(worker.busy for worker in workers))

    def go_to(self, title):
        self.click(self.window.rail.buttons[title])
        self.settle()
        return self.window.pages[title]

    def click(self, button):
        assert button.isVisible()
        assert button.isEnabled(), button.toolTip()
        near_edge = button.rect().center()
        near_edge.setX(8)  # A tick box ignores clicks on the empty space beside its text.
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton, pos=near_edge)

    def do(self, button):
        self.click(button)
        self.settle()

    def press(self, key):
        self.qtbot.keyClick(
            QApplication.focusWidget() or self.window, getattr(Qt.Key, f"Key_{key}")
        )

    def type(self, field, text):
        assert field.isVisible()
        field.setFocus()
        self.qtbot.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QApplication.clipboard().setText(str(text))
        self.qtbot.keyClick(field, Qt.Key.Key_Delete)
        self.qtbot.keyClick(field, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)

    def choose(self, choice, label):
        index = choice.findText(label, Qt.MatchFlag.MatchContains)
        assert index >= 0, [choice.itemText(index) for index in range(choice.count())]
        choice.setCurrentIndex(index)
        choice.activated.emit(index)

    def click_row(self, table, row):
        table.scrollTo(index := table.model().index(row, 0))
        middle = table.visualRect(index).center()
        self.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=middle)

    def will_pick(self, path):
        """Answer the next file dialog, which is the system's and cannot be clicked."""
        for name in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))

    @property
    def message(self):
        return self.window.footer.text.text()


@pytest.fixture
def technician(qtbot, monkeypatch, tmp_path):
    threads = set(threading.enumerate())
    yield (technician := Technician(qtbot, monkeypatch, tmp_path / "home"))
    technician.close()
    assert set(threading.enumerate()) <= threads
    assert not multiprocessing.active_children()

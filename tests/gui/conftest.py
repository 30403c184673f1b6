import gc
import multiprocessing
import pickle
import threading
from queue import SimpleQueue

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QFileDialog

from beambook.gui.app import LAPTOP, open_window
from beambook.gui.jobs import rig as rig_jobs
from beambook.gui.jobs.channel import Channel
from beambook.gui.jobs.child import _Child
from beambook.gui.jobs.rig import RigChoice
from beambook.gui.state.worker import Worker, Workers
from beambook.sim import Lobe
from beambook.workflows.sites import Site


class PipeEnd:
    def __init__(self, inbox, outbox):
        self._inbox, self._outbox = inbox, outbox

    @classmethod
    def pair(cls):
        there, back = SimpleQueue(), SimpleQueue()
        return cls(there, back), cls(back, there)

    def send(self, message):
        self._outbox.put(pickle.dumps(message))

    def recv(self):
        if (message := self._inbox.get()) is None:
            raise EOFError
        return pickle.loads(message)

    def close(self):
        self._inbox.put(None)
        self._outbox.put(None)


class ThreadWorker(Worker):
    """The same jobs and messages, without the seconds that a new process takes."""

    def _start(self):
        own_end, its_end = PipeEnd.pair()
        self.process = threading.Thread(target=self._serve, args=(its_end,), daemon=True)
        self.process.close = self.process.kill = lambda: None
        self.process.start()
        self._channel = Channel(own_end, self._post)
        return self._channel

    def _serve(self, connection):
        (child := _Child(connection, 0.0)).work()
        if self._critical:
            rig_jobs._let_go()
        connection.close()
        child.channel.close()


def thread_workers(processes=()):
    """Only those named in `processes` get a real one."""
    workers = Workers()
    for name, worker in vars(workers).items():
        if name not in processes:
            setattr(workers, name, ThreadWorker(worker._name, worker._critical))
    return workers


class Technician:
    """Works the window with mouse and keys alone."""

    def __init__(self, qtbot, monkeypatch, home):
        self.qtbot, self._monkeypatch, self._home = qtbot, monkeypatch, home
        self.window = None

    def open(self, campaign=None, rig=None, real_time=False, processes=()):
        self.close()
        rig = rig and str(rig)
        workers = thread_workers(processes)
        self.window = open_window(
            workers, self._home, campaign, rig, RigChoice(real_time=real_time)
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

    def double_click(self, widget):
        """As the system sends it: both clicks go to whatever is at that spot by then."""
        spot = widget.mapTo(self.window, widget.rect().center())
        self.qtbot.mouseClick(self.window.windowHandle(), Qt.MouseButton.LeftButton, pos=spot)
        self.settle()
        under = self.window.childAt(spot)
        at = under.mapFrom(self.window, spot)
        self.qtbot.mouseDClick(under, Qt.MouseButton.LeftButton, pos=at)
        self.qtbot.mouseRelease(under, Qt.MouseButton.LeftButton, pos=at)
        self.settle()

    def undo(self):
        self.qtbot.keyClick(self.window, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
        self.settle()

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
def planted_lobe(monkeypatch):
    """The built-in simulator, on its virtual clock, has one lobe at 100° wherever it stands."""
    monkeypatch.setattr("beambook.workflows.station.load_site", lambda *_: Site(Lobe(100.0)))


@pytest.fixture
def technician(qtbot, monkeypatch, tmp_path):
    threads = set(threading.enumerate())
    yield (technician := Technician(qtbot, monkeypatch, tmp_path / "home"))
    technician.close()
    assert set(threading.enumerate()) <= threads
    assert not multiprocessing.active_children()

"""Seeded clicks, double clicks and keys, all over a small window, under three rules."""

import os
import random
import re

import pytest
from campaigns import lobe, record
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QPlainTextEdit,
    QTabBar,
)

from beambook.acquisition import Campaign, Place
from beambook.acquisition.campaign import in_use
from beambook.acquisition.exchange import write_codebook
from beambook.gui.jobs import rig as rig_jobs
from beambook.gui.jobs.child import JobHandle
from beambook.gui.plots.map.view import MapView
from beambook.gui.widgets import setting_fields
from beambook.gui.window import SMALL
from beambook.learning import Beam, Codebook
from beambook.workflows import set_outline, set_up_floor_plan

SEEDS = range(int(os.environ.get("BEAMBOOK_CLICK_SEEDS", "1")))
MAP_CLICKS = 2 if len(SEEDS) == 1 else 20
"""On each of the map's tabs."""
POINTER = ["click", "click", "double click"]
MEANT_TO_MOVE = re.compile(
    r"F5|Capture  .*|Validate  .*|Start  .*|Replace .*|Redo last|Home|Go to|[+−]\d+°|Full check"
    r"|Turn a little|Measure the .*"
)
KEYS = ["Return", "Enter", "Space", "Tab", "Down", "Delete", "PageDown", "F5"]
TEXTS = ["L001", "L002", "30", "1"]
CONTROLS = (QAbstractButton, QLineEdit, QPlainTextEdit, QAbstractItemView, QComboBox, QTabBar)
CONTROLS += (MapView,)


class Monkey:
    def __init__(self, technician, campaign, seed):
        self.technician, self.window = technician, technician.window
        self.campaign, self.random = Campaign.open(campaign.folder), random.Random(seed)
        self.done, self.turned, self.moves, self.undos = [], [], 0, 0

    def act(self, kind):
        """`kind` is one of POINTER or KEYS. Returns the key, or the words on the button hit."""
        handle, left = self.window.windowHandle(), Qt.MouseButton.LeftButton
        if kind in KEYS:
            QTest.keyClick(handle, getattr(Qt.Key, f"Key_{kind}"))
            return kind
        hit = self.window.childAt(spot := self._spot())
        name = hit.text() if isinstance(hit, QAbstractButton) else type(hit).__name__
        (QTest.mouseClick if kind == "click" else QTest.mouseDClick)(handle, left, pos=spot)
        if kind == "double click" and isinstance(hit, QLineEdit):
            QTest.keyClicks(hit, self.random.choice(TEXTS))
        return name

    def step(self, kind):
        before, agreed = self._used(), self.window.sheet.prompt and self.window.sheet.yes.text()
        self.turned.clear()
        self.done.append(name := self.act(kind))
        if popup := QApplication.activePopupWidget():
            popup.close()
            self.window.activateWindow()  # Or no shortcut would work from here on.
            self.technician.until(self.window.isActiveWindow)
        self._check_stop()
        if self.window.session.rig.activity not in ("", "Capturing", "Validating"):
            self.technician.until(lambda: self.turned or not self.window.session.rig.activity)
            self.window.session.rig.cancel()  # Monitoring would never end.
        self.technician.settle()
        self._check_stop()
        assert not self.turned or MEANT_TO_MOVE.fullmatch(name), self.done[-8:]
        self.moves += bool(self.turned)
        if not before <= self._used() and name not in (agreed, "↶ Undo"):
            self.undos += 1
            self.window.session.history.undo()
            self.technician.settle()
            assert before <= self._used(), self.done[-8:]

    def try_each_tool(self):
        for tool in self.window.map.tools:
            self.window.map.choose(tool)
            for kind in (*self.random.choices(POINTER, k=MAP_CLICKS), "Return", "Space"):
                self.step(kind)

    def _used(self):
        return {scan.id for scan in in_use(self.campaign.scans())}

    def _spot(self):
        """Mostly on the page, whose rail the test works itself."""
        controls = [
            control
            for kind in CONTROLS
            for control in self.window.findChildren(kind)
            if control.isEnabled() and not control.visibleRegion().isEmpty()
            if control.window() is self.window and not self.window.rail.isAncestorOf(control)
            if control not in (self.window.campaign.example_button, self.window.strip.menu_button)
        ]
        box = (control := self.random.choice(controls)).visibleRegion().boundingRect()
        x, y = self.random.randrange(box.width()), self.random.randrange(box.height())
        return control.mapTo(self.window, box.topLeft() + QPoint(x, y))

    def _check_stop(self):
        stop = self.window.strip.stop
        assert (self.window.size(), QApplication.activeModalWidget()) == (SMALL, None)
        assert stop.isEnabled()
        for corner in (stop.rect().topLeft(), stop.rect().bottomRight()):
            assert self.window.childAt(stop.mapTo(self.window, corner)) is stop, self.done[-8:]


@pytest.fixture
def fenced(monkeypatch, tmp_path):
    """No file is picked, no port is listed, and a typed folder name lands in tmp_path."""
    for name in ("getOpenFileName", "getOpenFileNames", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: ("", ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: "")
    monkeypatch.setattr(setting_fields, "serial_ports", list)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("seed", SEEDS)
def test_only_a_motor_control_moves_no_scan_goes_unasked_and_stop_stays(
    fenced, technician, campaign, monkeypatch, seed
):
    for number in (1, 2):
        record(campaign, f"L00{number}", lobe(90 * number, turns=1), simulated=True)
    campaign.save_plan([Place("L001"), Place("L003", x_m=3, y_m=4)])
    set_up_floor_plan(campaign, grid=40)
    set_outline(campaign, "hall", [(0, 0), (15, 0), (0, 15)])
    write_codebook(Codebook((Beam(90, 20),)), campaign.codebooks_folder / "codebook.json")
    window = technician.open(campaign.folder)
    window.resize(SMALL)
    monkey = Monkey(technician, campaign, seed)
    tell = JobHandle.tell

    def overhear(task, event, droppable=False):
        if isinstance(event, rig_jobs.RigStatus) and event.turning:
            monkey.turned.append(event)
        tell(task, event, droppable)

    monkeypatch.setattr(JobHandle, "tell", overhear)
    for title, location in (("Validate", "L001"), ("Capture", "L002")):
        page = technician.go_to(title)
        page.scan_fields.seconds.setText("2")
        technician.type(page.form.location, location)
        monkey.step("F5")
    assert (monkey.moves, monkey.undos) == (2, 2), "the rules must see a start and a replacement"
    # The Campaign page is last, since it may open another campaign.
    for title in reversed(window.pages):
        page = technician.go_to(title)
        for key in KEYS:  # Before a field holds nonsense, which would refuse any start.
            monkey.step(key)
        for key in monkey.random.sample(KEYS * 2, 12):
            if not page.isVisible():
                technician.go_to(title)
            monkey.step(monkey.random.choice(POINTER))
            monkey.step(key)
        if page is window.map:
            monkey.try_each_tool()

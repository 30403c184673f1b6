"""The window: the pages, the frame around them, and a way out that leaves the rig safe."""

from pathlib import Path

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QGridLayout, QLineEdit, QSizePolicy, QStackedWidget, QWidget

from ..acquisition.campaign import Campaign, Place
from .frame.alarm import Alarm
from .frame.footer import Footer
from .frame.manual import Manual
from .frame.menu import Menu
from .frame.rail import Rail
from .frame.sheet import Sheet
from .frame.strip import StatusStrip
from .jobs import campaign as jobs
from .pages.calibrate import CalibratePage
from .pages.campaign import CampaignPage
from .pages.capture import CapturePage
from .pages.exporting import ExportPage
from .pages.importing import ImportPage
from .pages.learn import LearnPage
from .pages.map.page import MapPage
from .pages.monitor import MonitorPage
from .pages.page import Page
from .pages.radio import RadioPage
from .pages.rig import RigPage
from .pages.scans import ScansPage
from .pages.validate import ValidatePage
from .plots.saving import SaveImage, save_image
from .state.session import Prompt, Session
from .theme import apply_theme, system_is_dark
from .widgets.basics import boxed, column, row
from .widgets.fields import DropDown

SMALL = QSize(910, 480)
"""1366×768 at a scale of 150%. Every page must work in this."""
_SMALLEST = QSize(640, 400)
_RETRY_MS = 50


class Window(QWidget):
    def __init__(self, session: Session) -> None:
        dark = session.preferences.dark
        dark = system_is_dark() if dark is None else dark
        apply_theme(dark, styled=False)  # First, or the window keeps the system's size of text.
        super().__init__()
        self.session = session
        self._closing = self._insisting = False

        self.campaign = CampaignPage(session)
        self.rig, self.calibrate = RigPage(session), CalibratePage(session)
        self.learn, self.validate = LearnPage(session), ValidatePage(session)
        self.monitor, self.scans = MonitorPage(session), ScansPage(session)
        self.capture = CapturePage(session, self.learn.form.settings)
        self.importing, self.exporting = ImportPage(session), ExportPage(session)
        self.radio, self.map = RadioPage(session), MapPage(session, self.capture, self.validate)
        groups: dict[str, list[Page]] = {
            "Set up": [self.campaign, self.rig, self.calibrate],
            "Measure": [self.monitor, self.capture, self.map, self.scans],
            "Codebook": [self.learn, self.validate],
            "Files": [self.importing, self.exporting, self.radio],
        }
        self.pages = {page.title: page for pages in groups.values() for page in pages}
        self.rail = Rail({name: [page.title for page in pages] for name, pages in groups.items()})
        self.strip, self.footer = StatusStrip(session), Footer(session)
        self.alarm, self.sheet, self.manual = Alarm(session), Sheet(), Manual()
        self.menu = Menu(self, session)
        self._pages, self._body = QStackedWidget(), QStackedWidget()
        self._lay_out()
        apply_theme(dark)
        self._connect()
        self.go_to(session.preferences.page)
        self._follow()

    def go_to(self, title: str) -> None:
        page = self.pages.get(title, self.campaign)
        self.session.preferences.page = page.title
        self.rail.buttons[page.title].setChecked(True)
        self._turn_to(page)

    def insist_on_closing(self) -> None:
        """For a signal, where nobody may be there to acknowledge an alarm."""
        self._insisting = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        """Stay open until the rig has stopped, so that an alarm can still be seen."""
        rig = self.session.rig
        self._closing = bool(rig.activity)
        if rig.activity or (rig.alarm and not self._insisting):
            rig.cancel()
            event.ignore()
            return
        self.session.save_preferences()  # The pages then store what is still being typed.
        if self.session.workers.desk.busy:
            for chore in self.session.chores:
                chore.cancel()
            QTimer.singleShot(_RETRY_MS, self, self.close)
            event.ignore()
            return
        self.hide()
        self.session.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not Campaign.exists(paths[0]):
            self.go_to(self.importing.title)
            self.importing.take(paths)
        elif why_not := self.session.rig.why_not_still() or self.session.why_occupied():
            self.session.said.emit("warning", why_not)
        else:
            self.go_to(self.campaign.title)
            self.session.open(jobs.snapshot, paths[0])

    def _lay_out(self) -> None:
        for page in (*self.pages.values(), self.manual):
            self._pages.addWidget(page)
        layers = QGridLayout()
        layers.addWidget(self._pages, 0, 0)
        layers.addWidget(self.sheet, 0, 0)
        self._body.addWidget(boxed(row(self.rail, layers, spacing=0, grow=layers)))
        self._body.addWidget(self.alarm)
        # No page may widen the window, which would push STOP off a small screen.
        self._body.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setLayout(column(self.strip, self._body, self.footer, spacing=0, grow=self._body))
        self.setMinimumSize(_SMALLEST)
        self.setAcceptDrops(True)
        for field in self.findChildren(QLineEdit):
            field.setAcceptDrops(False)  # Or a file dropped there would be typed in.

    def _connect(self) -> None:
        session = self.session
        self.strip.menu_button.setMenu(self.menu)
        self.menu.start_pressed.connect(self._start)
        self.menu.stop_pressed.connect(session.rig.stop)
        self.menu.stop_pressed.connect(self.sheet.dismiss)
        self.menu.help_pressed.connect(self._help)
        self.manual.close_button.clicked.connect(lambda: self.go_to(session.preferences.page))
        self.rail.chosen.connect(self.go_to)
        self.sheet.closed.connect(self._uncover)
        for choice in self.findChildren(DropDown):
            choice.escaped.connect(session.rig.cancel)
        for button in self.findChildren(SaveImage):
            button.clicked.connect(lambda _=False, button=button: save_image(session, button))
        self.campaign.wants_example.connect(self._try_example)
        self.scans.wants_redo.connect(self._redo)
        session.asked.connect(self._ask)
        session.changed.connect(self._follow)

    def _turn_to(self, page: QWidget) -> None:
        self.sheet.dismiss()
        self._pages.setCurrentWidget(page)
        self._uncover()

    def _uncover(self) -> None:
        self._pages.setEnabled(True)
        if page := self._pages.currentWidget():
            page.setFocus()  # Not some button, which a stray key would press.

    def _follow(self) -> None:
        campaign, rig = self.session.campaign, self.session.rig
        self.setWindowTitle(f"{campaign.name} – beambook" if campaign else "beambook")
        self.alarm.sound(rig.alarm)
        self._body.setCurrentIndex(bool(rig.alarm))
        if self._closing and not rig.activity:
            self._closing = False
            QTimer.singleShot(0, self, self.close)

    def _start(self) -> None:
        if isinstance(page := self._pages.currentWidget(), Page) and self.sheet.prompt is None:
            page.press_start()

    def _ask(self, prompt: Prompt) -> None:
        self._pages.setEnabled(False)
        self.sheet.ask(prompt)

    def _help(self) -> None:
        self._turn_to(self.manual)
        self.manual.open_guide()

    def _try_example(self) -> None:
        self.session.open_example()
        self.go_to(self.monitor.title)
        self.monitor.press_start()

    def _redo(self, place: Place) -> None:
        self.go_to(self.capture.title)
        self.capture.go_to(place)

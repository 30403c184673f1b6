"""The window: the pages, the bars around them, and a way out that leaves the rig safe."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QButtonGroup, QFrame, QLineEdit, QPushButton, QStackedWidget, QWidget

from ..acquisition.campaign import Campaign, Place
from .bars import Alarm, HeaderBar, MessageBar, SimulatorBanner
from .jobs import campaign as jobs
from .pages.calibrate import CalibratePage
from .pages.campaign import CampaignPage
from .pages.capture import CapturePage
from .pages.exporting import ExportPage
from .pages.importing import ImportPage
from .pages.learn import LearnPage
from .pages.monitor import MonitorPage
from .pages.page import Page
from .pages.rig import RigPage
from .pages.scans import ScansPage
from .pages.validate import ValidatePage
from .state.session import Session
from .theme import apply_theme, is_dark, system_is_dark
from .widgets.basics import boxed, column, heading, row
from .widgets.fields import DropDown


class Window(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._closing = self._insisting = False
        dark = session.preferences.dark
        apply_theme(system_is_dark() if dark is None else dark)

        self.campaign = CampaignPage(session)
        self.rig, self.calibrate = RigPage(session), CalibratePage(session)
        self.learn, self.validate = LearnPage(session), ValidatePage(session)
        self.monitor, self.scans = MonitorPage(session), ScansPage(session)
        self.capture = CapturePage(session, self.learn.form.settings)
        self.importing, self.exporting = ImportPage(session), ExportPage(session)
        self._groups: dict[str, list[Page]] = {
            "Set up": [self.campaign, self.rig, self.calibrate],
            "Measure": [self.monitor, self.capture, self.scans],
            "Codebook": [self.learn, self.validate],
            "Files": [self.importing, self.exporting],
        }
        self.pages = {page.title: page for pages in self._groups.values() for page in pages}
        self.header, self.banner = HeaderBar(session), SimulatorBanner()
        self.message, self.alarm = MessageBar(), Alarm(session)
        self.page_buttons: dict[str, QPushButton] = {}
        self._pages, self._body = QStackedWidget(), QStackedWidget()
        self._body.addWidget(boxed(row(self._build_rail(), self._pages, spacing=0)))
        self._body.addWidget(self.alarm)
        parts = (self.header, self.banner, self._body, self.message)
        self.setLayout(column(*parts, spacing=0, grow=self._body))
        self.setWindowTitle("beambook")
        self.setAcceptDrops(True)
        for field in self.findChildren(QLineEdit):
            field.setAcceptDrops(False)  # Or a file dropped there would be typed in.

        escape = QShortcut(QKeySequence(Qt.Key.Key_Escape), self)
        escape.setContext(Qt.ShortcutContext.ApplicationShortcut)
        escape.activated.connect(session.rig.stop)
        for choice in self.findChildren(DropDown):
            choice.escaped.connect(session.rig.cancel)
        self.banner.example.clicked.connect(self._try_example)
        self.scans.wants_redo.connect(self._redo)
        session.said.connect(self.message.tell)
        session.changed.connect(self._follow)
        self.go_to(session.preferences.page)
        self._follow()

    def go_to(self, title: str) -> None:
        page = self.pages.get(title, self.campaign)
        self.session.preferences.page = page.title
        self.page_buttons[page.title].setChecked(True)
        self._pages.setCurrentWidget(page)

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
        self.session.save_preferences()
        self.hide()
        self.session.workers.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not Campaign.exists(paths[0]):
            self.go_to(self.importing.title)
            self.importing.take(paths)
        elif why_not := self.session.rig.why_not_still() or self.session.why_occupied():
            self.message.tell("warning", why_not)
        else:
            self.go_to(self.campaign.title)
            self.session.open(jobs.snapshot, paths[0])

    def _build_rail(self) -> QFrame:
        group = QButtonGroup(self)
        for number, (title, page) in enumerate(self.pages.items(), 1):
            button = self.page_buttons[title] = QPushButton(title)
            button.setCheckable(True)
            button.setShortcut(f"Ctrl+{number % 10}")
            button.setToolTip(f"Ctrl+{number % 10}")
            button.clicked.connect(lambda _=False, title=title: self.go_to(title))
            group.addButton(button)
            self._pages.addWidget(page)
        self.theme_button = QPushButton("◐ Theme")
        self.theme_button.clicked.connect(self._switch_theme)
        rail = QFrame()
        rail.setObjectName("rail")
        parts: list[QWidget] = []
        for name, pages in self._groups.items():
            parts += [heading(name), *(self.page_buttons[page.title] for page in pages)]
        rail.setLayout(column(*parts, None, self.theme_button, spacing=0))
        rail.setFixedWidth(116)
        return rail

    def _follow(self) -> None:
        session, rig = self.session, self.session.rig
        self.banner.setVisible(rig.simulated)
        fresh = rig.choice.path is None and not session.campaign and not session.chores
        self.banner.example.setVisible(fresh)
        self.alarm.sound(rig.alarm)
        self._body.setCurrentIndex(bool(rig.alarm))
        if self._closing and not rig.activity:
            self._closing = False
            QTimer.singleShot(0, self, self.close)

    def _try_example(self) -> None:
        self.session.open_example()
        self.go_to(self.monitor.title)
        self.monitor.start_button.click()

    def _redo(self, place: Place) -> None:
        self.go_to(self.capture.title)
        self.capture.form.show_place(place)

    def _switch_theme(self) -> None:
        self.session.preferences.dark = not is_dark()
        apply_theme(self.session.preferences.dark)

"""The window: the pages, the bars around them, and a way out that leaves the rig safe."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QButtonGroup, QFrame, QPushButton, QStackedWidget, QWidget

from .bars import Alarm, Header, MessageBar, SimulatorBanner
from .pages.campaign import CampaignPage
from .pages.capture import CapturePage
from .pages.monitor import MonitorPage
from .pages.page import Page
from .state.session import Session
from .theme import apply_theme, is_dark, system_is_dark
from .widgets.basics import boxed, column, row
from .widgets.fields import Choice


class Window(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._closing = self._insisting = False
        dark = session.preferences.dark
        apply_theme(system_is_dark() if dark is None else dark)

        self.campaign = CampaignPage(session)
        self.monitor = MonitorPage(session)
        self.capture = CapturePage(session)
        pages: list[Page] = [self.campaign, self.monitor, self.capture]
        self.pages = {page.title: page for page in pages}
        self.header, self.banner = Header(session), SimulatorBanner()
        self.message, self.alarm = MessageBar(), Alarm(session)
        self.page_buttons: dict[str, QPushButton] = {}
        self._pages, self._body = QStackedWidget(), QStackedWidget()
        self._body.addWidget(boxed(row(self._build_rail(), self._pages, spacing=0)))
        self._body.addWidget(self.alarm)
        parts = (self.header, self.banner, self._body, self.message)
        self.setLayout(column(*parts, spacing=0, grow=self._body))
        self.setWindowTitle("beambook")

        escape = QShortcut(QKeySequence(Qt.Key.Key_Escape), self)
        escape.setContext(Qt.ShortcutContext.ApplicationShortcut)
        escape.activated.connect(session.rig.stop)
        for choice in self.findChildren(Choice):
            choice.escaped.connect(session.rig.cancel)
        self.banner.example.clicked.connect(self._try_example)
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

    def _build_rail(self) -> QFrame:
        group = QButtonGroup(self)
        for number, (title, page) in enumerate(self.pages.items(), 1):
            button = self.page_buttons[title] = QPushButton(title)
            button.setCheckable(True)
            button.setShortcut(f"Ctrl+{number}")
            button.setToolTip(f"Ctrl+{number}")
            button.clicked.connect(lambda _=False, title=title: self.go_to(title))
            group.addButton(button)
            page.wants_page.connect(self.go_to)
            self._pages.addWidget(page)
        self.theme_button = QPushButton("◐ Theme")
        self.theme_button.clicked.connect(self._switch_theme)
        rail = QFrame()
        rail.setObjectName("rail")
        rail.setLayout(column(*self.page_buttons.values(), None, self.theme_button, spacing=0))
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

    def _switch_theme(self) -> None:
        self.session.preferences.dark = not is_dark()
        apply_theme(self.session.preferences.dark)

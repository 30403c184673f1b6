"""What stays on the screen whichever page is open: status, Stop, banners and the alarm."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QFrame, QProgressBar, QPushButton

from .state.session import Session
from .widgets.basics import MARKS, ElidedText, Prose, Text, boxed, column, row, set_look


class ProgressBar(QProgressBar):
    def __init__(self) -> None:
        super().__init__(textVisible=False, maximum=100)
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.setSizePolicy(policy)

    def show_share(self, share: float | None) -> None:
        self.setVisible(share is not None)
        self.setValue(int(100 * (share or 0)))


class HeaderBar(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("header")
        self._session = session
        self.campaign, self.frame = ElidedText(look="title"), ElidedText(look="muted")
        self.chore, self.chore_meter = ElidedText(), ProgressBar()
        self.status, self.rig_meter = ElidedText(look="strong"), ProgressBar()
        self.cancel = QPushButton("Cancel")
        self.stop = QPushButton("■  STOP  (Esc)")
        self.stop.setObjectName("stop")
        self.stop.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        # On the press: a finger that slides off a moving cart's screen makes no click.
        self.stop.pressed.connect(session.rig.stop)
        self.cancel.clicked.connect(self._cancel)

        progress = column(None, self.chore, self.chore_meter, None, spacing=4)
        self._chore_box = boxed(row(progress, self.cancel, grow=progress))
        self._chore_box.setFixedWidth(280)
        rig = boxed(column(None, self.status, self.rig_meter, None, spacing=4))
        rig.setFixedWidth(290)
        names = column(self.campaign, self.frame, spacing=0)
        layout = row(names, self._chore_box, rig, self.stop, spacing=20, grow=names)
        layout.setContentsMargins(14, 5, 10, 6)
        self.setLayout(layout)
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        campaign, rig, chores = self._session.campaign, self._session.rig, self._session.chores
        self.campaign.setText(campaign.name if campaign else "beambook")
        frame = campaign.frame if campaign else "no campaign is open"
        simulated = ". Its scans are simulated" if campaign and campaign.simulated else ""
        self.frame.setText(f"{frame[0].upper()}{frame[1:]}{simulated}")
        name = rig.choice.path.name if rig.choice.path else "Simulator"
        if rig.activity:
            self.status.setText(f"▶ {rig.stage}…")
        elif rig.connection.settings is None:
            self.status.setText(f"○ Not connected: {name}")
        else:
            self.status.setText(f"● Ready: {name}")
        self.rig_meter.show_share(rig.share)
        self._chore_box.setVisible(bool(chores))
        if chores:
            self.chore.setText(f"{chores[0].title}…")
            self.chore_meter.show_share(chores[0].share or 0)

    def _cancel(self) -> None:
        for chore in self._session.chores[:1]:
            chore.cancel()


class SimulatorBanner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("strip")
        self.setProperty("look", "warning")
        self.example = QPushButton("Try the example campaign")
        self.text = ElidedText(
            "The instruments are simulated: nothing that they read is a measurement."
        )
        layout = row(Text("SIMULATOR", "warning", False), self.text, self.example, grow=self.text)
        layout.setContentsMargins(14, 3, 10, 3)
        self.setLayout(layout)


class MessageBar(QFrame):
    """The latest fault or warning. It stays until the next action, or until it is dismissed."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("strip")
        self.mark, self.text = Text(wrap=False), Prose()
        dismiss = QPushButton("Dismiss")
        dismiss.clicked.connect(self.hide)
        layout = row(self.mark, self.text, dismiss, grow=self.text)
        layout.setContentsMargins(14, 6, 10, 6)
        self.setLayout(layout)
        self.hide()

    def tell(self, tone: str, text: str) -> None:
        self.setVisible(bool(text))
        self.text.setPlainText(text)
        if text:
            self.mark.setText(MARKS[tone])
            set_look(self.mark, tone)
            set_look(self, tone)
            metrics, room = self.text.fontMetrics(), self.window().width() - 200
            lines = sum(1 + metrics.horizontalAdvance(line) // room for line in text.splitlines())
            self.text.setFixedHeight(min(lines, 4) * metrics.lineSpacing() + 4)


class Alarm(QFrame):
    """Takes the place of the pages, flashes and beeps, until someone has seen to it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("alarm")
        self.text = Text()
        self.retry = QPushButton("Try to stop it again")
        self.acknowledge = QPushButton("I have switched it off by hand")
        for button in (self.retry, self.acknowledge):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # No stray key may dismiss it.
        self.retry.clicked.connect(session.rig.stop)
        self.acknowledge.clicked.connect(session.rig.acknowledge)
        title = Text("⚠ The rig may not be safe", "title")
        buttons = row(self.retry, self.acknowledge, None, spacing=20)
        self.setLayout(column(None, title, self.text, buttons, None, margin=60, spacing=30))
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

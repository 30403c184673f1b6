"""The foot of the window: the latest message, Undo, and work in the background."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QSizePolicy, QStackedWidget

from ..state.session import Prompt, Session
from ..widgets.basics import MARKS, Button, ElidedText, Text, boxed, column, row, set_look, tip
from .rail import RAIL_WIDTH

_HEIGHT = 38


class _TwoLines(Text):
    """As much as fits. “More” shows all of it."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, text = self.fontMetrics(), " ".join(self.text().split())
        shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, 2 * self.width() - 110)
        with QPainter(self) as painter:
            flags = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(self.rect(), flags, shown)


class Footer(QFrame):
    """A message stays until the next action."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("footer")
        self.setFixedHeight(_HEIGHT)
        self._session = session
        self.simulated = Text("SIMULATED", "badge", wrap=False)
        self.simulated.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.simulated.setFixedSize(RAIL_WIDTH - 12, 26)
        self.simulated.setToolTip(tip("The rig is simulated, or the scans come from one that was."))
        self.mark, self.text = Text(wrap=False), _TwoLines()
        self.mark.setFixedWidth(16)
        self.more, self.undo, self.cancel = Button("More"), Button("↶ Undo"), Button("Cancel")
        self.chore, self._meter = ElidedText(), QProgressBar(textVisible=False, maximum=100)
        self.more.clicked.connect(lambda: session.ask(Prompt("Message", self.text.text())))
        self.undo.clicked.connect(session.history.undo)
        self.cancel.clicked.connect(self._cancel)
        for part in (self.simulated, self.more):
            policy = part.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            part.setSizePolicy(policy)

        progress = column(None, self.chore, self._meter, None, spacing=2)
        self._right = QStackedWidget()
        self._right.addWidget(boxed(row(None, self.more, self.undo, spacing=6)))
        self._right.addWidget(boxed(row(progress, self.cancel, grow=progress)))
        self._right.setFixedWidth(200)
        layout = row(self.simulated, self.mark, self.text, self._right, grow=self.text)
        layout.setContentsMargins(6, 1, 6, 0)
        self.setLayout(layout)
        session.said.connect(self.tell)
        session.changed.connect(self._follow)
        self.tell("", "")
        self._follow()

    def tell(self, tone: str, text: str) -> None:
        self.text.setText(text)
        self.mark.setText(MARKS.get(tone, ""))
        self.more.setVisible(bool(text))
        set_look(self.mark, tone)
        set_look(self, tone)

    def _follow(self) -> None:
        session, chores = self._session, self._session.chores
        scans_simulated = session.campaign is not None and session.campaign.simulated
        self.simulated.setVisible(session.rig.simulated or scans_simulated)
        last = session.history.last
        self.undo.setEnabled(bool(last))
        self.undo.setToolTip(tip(f"Undo: {last} (Ctrl+Z)" if last else "Nothing to undo."))
        self._right.setCurrentIndex(bool(chores))
        if chores:
            self.chore.setText(f"{chores[0].title}…")
            self._meter.setValue(int(100 * (chores[0].share or 0)))

    def _cancel(self) -> None:
        for chore in self._session.chores[:1]:
            chore.cancel()

"""Try each exchange with a text or GRBL platform, and see the lines on the wire."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from ...acquisition import EXCHANGES, Tried
from ..jobs.child import Outcome
from ..state.rig_control import RigControl
from .basics import Button, Note, column, row
from .fields import TextField

_HOW = (
    "Each button tries one command of the saved rig file. “Send” sends your own text, to which "
    "the travel limits do not apply. The platform may turn."
)


class Console(QWidget):
    def __init__(
        self, rig: RigControl, motor_button: Callable[[str, Callable[[], object]], Button]
    ) -> None:
        super().__init__()
        self.setObjectName("inside")
        self._rig = rig
        self.text = TextField(r"Your own text. \n is LF, \r is CR")
        self.text.setAccessibleName("The text to send")
        self.result = Note("Nothing tried yet", _HOW)
        # Some boards home themselves when their port opens, so even Connect may move one.
        self.buttons = {
            what: motor_button("Try stop" if what == "stop" else what.capitalize(), act)
            for what in EXCHANGES
            for act in [partial(self._try, what)]
        }
        *described, send = self.buttons.values()
        own = row(self.text, send, spacing=5, grow=self.text)
        tries = row(*described, spacing=5, even=True)
        self.setLayout(column(tries, own, self.result, spacing=6, grow=self.result))

    def _try(self, what: str) -> None:
        self.result.tell("", "Trying…")
        text = self.text.text() if what == "send" else ""
        self._rig.try_platform(what, text, self._ended, self._told)

    def _told(self, event: Any) -> None:
        if isinstance(event, Tried):
            tone, title = ("good", "Done") if event.worked else ("bad", "That did not work")
            self.result.tell(tone, title, ["\n".join([event.said, *event.lines])])

    def _ended(self, outcome: Outcome) -> None:
        if outcome.stopped:
            self.result.tell("", "Stopped")
        elif outcome.fault and not self.result.tone:
            self.result.tell("bad", "That did not work", [outcome.fault])

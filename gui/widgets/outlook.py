"""“Can we stop measuring?”, worked out in the background as the campaign grows."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal

from ...learning import InputError, Outlook
from ...report import describe_outlook
from ..jobs import study
from ..jobs.child import Outcome
from ..state.question import LatestJob
from ..state.session import Session
from .basics import Note

_TITLE = "Can we stop measuring?"
_NO_SCAN = "The answer comes with the first scan."
_TONES = {"enough": "good", "more": "", "out-of-reach": "warning"}


class OutlookNote(Note):
    answered = Signal(Outlook)

    def __init__(self, session: Session, goal: Callable[[], dict[str, Any]]) -> None:
        """`goal` gives the keywords of `learn`."""
        super().__init__(_TITLE, _NO_SCAN)
        self._answered = False
        self._session, self._goal = session, goal
        self.question = LatestJob(session.workers.study, study.outlook, self._show)

    def ask(self) -> None:
        campaign = self._session.campaign
        try:
            if campaign is None or self._session.why_no_scans():
                raise InputError(_NO_SCAN)
            self.question.ask(campaign.folder, self._goal(), as_of=campaign)
            if not self._answered:
                self.tell("", _TITLE, ["Working it out…"])
        except InputError as error:
            self._answered = False
            self.question.drop()
            self.tell("", _TITLE, [str(error)])

    def _show(self, outcome: Outcome) -> None:
        self._answered = True
        if not outcome.succeeded:
            self.tell("warning", _TITLE, [outcome.fault])
            return
        outlook: Outlook = outcome.value
        first, *rest = describe_outlook(outlook)
        grounds = f"γ is {outlook.settings.gamma_db:g} dB{', simulated' * outlook.simulated}"
        self.tell(_TONES[outlook.state], _TITLE, [first, *rest, f"({grounds}.)"])
        self.answered.emit(outlook)

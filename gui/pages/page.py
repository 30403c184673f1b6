"""What every page does alike."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ...instruments import InstrumentError
from ...learning import InputError, describe_error
from ..jobs.campaign import Snapshot
from ..jobs.child import Outcome
from ..plots.live import LiveView
from ..state.session import Session
from ..widgets.basics import Button, Need, Part, row
from ..widgets.fields import DropDown, FieldError, TextField


class Page(QWidget):
    """A page follows the session only while it is on the screen, and catches up when shown."""

    title = ""
    start_button: Button | None = None
    """What F5 and a presenter's clicker press."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.rig = session.rig
        self.lent = False
        """Another page shows a part of this one, so it follows the session though hidden."""
        self._buttons: list[Button] = []
        self._kept: dict[str, tuple[TextField | DropDown, str]] = {}
        self._shown: Snapshot | None = None
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        session.changed.connect(self.catch_up)
        session.entered_campaign.connect(self._recall)
        session.leaving_campaign.connect(self._remember)

    def enter_campaign(self) -> None:
        """Another campaign has been opened."""

    def show_campaign(self, campaign: Snapshot) -> None:
        """The campaign has changed."""

    def show_state(self) -> None:
        """Anything may have changed. This is called often, so it must be quick."""

    def catch_up(self) -> None:
        if not (self.isVisible() or self.lent):
            return
        if (campaign := self.session.campaign) is not self._shown and campaign is not None:
            self._shown = campaign
            self.show_campaign(campaign)
        self.show_state()
        for button in self._buttons:
            button.check_needs()

    def showEvent(self, event: QShowEvent) -> None:
        self.catch_up()

    def lay_out(self, *parts: Part, grow: Part = None) -> None:
        self.setLayout(row(*parts, margin=8, spacing=8, grow=grow))

    def button(self, text: str, act: Callable[[], object], *needs: Need, look: str = "") -> Button:
        button = Button(text, needs, look)
        button.clicked.connect(lambda: self.attempt(act))
        self._buttons.append(button)
        return button

    def motor_button(
        self, text: str, act: Callable[[], object], *needs: Need, look: str = ""
    ) -> Button:
        """One that makes the platform move. It never has the focus, so no Enter can reach it."""
        button = self.button(text, act, *needs, look=look)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.setProperty("moves", True)
        return button

    def press_start(self) -> None:
        if (button := self.start_button) is not None:
            if button.why_not:
                self.session.said.emit("warning", button.why_not)
            button.click()

    def attempt(self, act: Callable[[], object]) -> None:
        """Do what the technician asked for, or say what is wrong with it."""
        self.session.said.emit("", "")
        try:
            act()
        except (InputError, InstrumentError, OSError) as error:
            self.session.said.emit("bad", " ".join(describe_error(error)))
            if isinstance(error, FieldError):
                error.point()
        self.catch_up()

    def keep(self, **fields: TextField | DropDown) -> None:
        """Have what is typed into these fields come back with the campaign."""
        for name, field in fields.items():
            self._kept[f"{self.title}.{name}"] = field, field.text()

    def run_live(
        self,
        view: LiveView,
        title: str,
        *job: Any,
        ended: Callable[[Outcome], object] | None = None,
        told: Callable[[Any], object] | None = None,
        run: Callable[..., None] | None = None,
    ) -> None:
        """Start a job of the rig, and draw its samples. `run` takes the place of `rig.run`."""

        def tell(event: Any) -> None:
            settings = self.rig.connection.settings
            view.unit = "dB" if settings and settings.relative else "dBm"
            view.simulated = self.rig.simulated
            view.take(event)
            if told is not None:
                told(event)

        def end(outcome: Outcome) -> None:
            view.end()
            if ended is not None:
                ended(outcome)

        (run or self.rig.run)(title, *job, ended=end, told=tell)
        view.begin()

    def _recall(self) -> None:
        self.enter_campaign()
        for key, (field, default) in self._kept.items():
            field.put(self.session.typed.get(key, default))

    def _remember(self) -> None:
        self.session.typed.update({key: field.text() for key, (field, _) in self._kept.items()})

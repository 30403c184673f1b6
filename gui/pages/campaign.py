"""Create or open a campaign."""

from pathlib import Path

from PySide6.QtCore import Signal

from ...learning import InputError
from ..jobs import campaign as jobs
from ..jobs.campaign import Snapshot
from ..state.session import Session
from ..widgets.basics import ElidedText, Prose, Text, card, column, form, row
from ..widgets.dialogs import ask_folder
from ..widgets.fields import DropDown, TextField
from ..widgets.large import Tiles
from ..widgets.table import TableView
from .page import Page

_STEPS = (
    "1. Create a campaign.\n2. Set up the Rig, and Calibrate it once.\n"
    "3. Capture a scan at each location.\n4. Learn the beams.\n5. Validate them at test locations."
)
_WELCOME = f"A campaign is a folder that holds all the scans of one site.\n\n{_STEPS}"
_ABOUT_ZERO = "North may be any fixed direction, if it is the same at every location."


class CampaignPage(Page):
    title = "Campaign"
    wants_example = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.folder = TextField("a name for a new folder")
        self.rotating_end = DropDown(
            [("The receiver's", "receiver"), ("The transmitter's", "transmitter")]
        )
        self.reference = DropDown([("North", "north"), ("Toward the base station", "base-station")])
        self.recent = TableView("Campaign", "Folder")
        self.about = Prose(_WELCOME)
        self.name = ElidedText("No campaign is open", "headline")
        self.tiles = Tiles("Good", "To repeat", "To do")
        needs = (self.rig.why_not_still, session.why_occupied)
        self.create_button = self.button("Create campaign", self._create, *needs, look="main")
        self.open_button = self.button("Open selected", self._open_recent, *needs, self._why_none)
        self.example_button = self.motor_button(
            "Try the example", self.wants_example.emit, *needs, self._why_no_example
        )
        self.folder.returnPressed.connect(self.create_button.click)
        self.recent.chosen.connect(self.catch_up)
        self.recent.activated.connect(self.open_button.click)

        fields = form(
            ("Folder", row(self.folder, self.button("Browse…", self._browse, *needs))),
            ("Turning horn", self.rotating_end),
            ("0° is", self.reference),
        )
        new = card(
            "New campaign", fields, Text(_ABOUT_ZERO, "muted"), self.create_button.with_hint()
        )
        other = self.button("Open another…", self._open_other, *needs)
        recent = card("Recent campaigns", self.recent, row(self.open_button, other, None))
        parts = (self.name, self.tiles, self.about, row(self.example_button, None))
        this = card("This campaign", *parts, grow=self.about)
        self.lay_out(both := row(column(new, recent, grow=recent), this, even=True), grow=both)

    def show_campaign(self, campaign: Snapshot) -> None:
        states = [stop.state for stop in campaign.stops]
        counts = {"Good": "good", "To repeat": "repeat", "To do": "to do"}
        self.name.setText(campaign.name)
        self.tiles.show_figures(
            [(name, f"{states.count(state):,}", "locations") for name, state in counts.items()]
        )
        warnings = [f"⚠ {warning}" for warning in campaign.warnings]
        simulated = ["Its scans come from simulated instruments."] * campaign.simulated
        facts = [f"Here {campaign.frame}.", *campaign.summary, *simulated, str(campaign.folder)]
        steps = [] if campaign.scans else [_STEPS.replace(".\n", ". ✓\n", 1)]
        self.about.setPlainText("\n\n".join(warnings + steps + facts))

    def show_state(self) -> None:
        rows = [(Path(folder).name, folder) for folder in self.session.preferences.recent]
        if rows != self.recent.rows:
            self.recent.show_rows(rows)
            self.recent.go_to(0)

    def _why_no_example(self) -> str:
        return "The example needs the simulator: choose it on Rig." if self.rig.choice.path else ""

    def _why_none(self) -> str:
        return "Select a campaign in the list." if self.recent.current is None else ""

    def _browse(self) -> None:
        if folder := ask_folder(self, "A folder for the new campaign"):
            taken = any(folder.iterdir())
            self.folder.setText(str(folder / "campaign" if taken else folder))

    def _create(self) -> None:
        if not (name := self.folder.text().strip()):
            raise InputError("Give the new campaign a folder: type a name, or use Browse.")
        # A window that was started from an icon has no working folder that its user knows.
        folder = Path.home() / Path(name.removeprefix("~/"))
        self.session.open(jobs.create, folder, self.rotating_end.value(), self.reference.value())

    def _open_recent(self) -> None:
        self.session.open(jobs.snapshot, Path(self.recent.rows[self.recent.current or 0][1]))

    def _open_other(self) -> None:
        if folder := ask_folder(self, "Open a campaign"):
            self.session.open(jobs.snapshot, folder)

"""Work down the list of locations, one key a scan."""

from collections.abc import Callable
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPlainTextEdit, QStackedWidget

from ...acquisition.campaign import Place
from ..jobs import campaign as campaign_jobs
from ..jobs import rig as rig_jobs
from ..jobs.campaign import Snapshot
from ..jobs.child import Outcome
from ..jobs.itinerary import PlannedLocation, next_place
from ..plots.live import LiveView
from ..state.session import Session
from ..widgets.basics import Note, Text, boxed, card, column, row, scrolling
from ..widgets.dialogs import ask_file
from ..widgets.forms import PlaceForm, ScanFields
from ..widgets.outlook import OutlookNote
from ..widgets.table import TableView
from .page import Page

_STATES = {"to do": "to do", "good": "✓ good", "repeat": "⚠ repeat"}
_HOW_TO_LIST = (
    "Type one name a line, or paste rows from a spreadsheet. A first row such as “location, "
    "distance, heading, label, notes” says what the columns are."
)


class CapturePage(Page):
    title = "Capture"

    def __init__(self, session: Session, goal: Callable[[], dict[str, Any]]) -> None:
        """`goal` gives the keywords of `learn`, for the advice on when to stop."""
        super().__init__(session)
        self.scan_fields = ScanFields()
        self.form = PlaceForm(self.scan_fields.rows())
        self.live = LiveView("The scan shows here as it is taken")
        self.verdict = Note("No scan yet", "Line the cart up, check the heading, and press Enter.")
        self.outlook = OutlookNote(session, goal)
        self.stops = TableView("Location", "Heading", "State", stretch=0)
        self.count = Text("Without a list, locations are numbered as they come.", "muted")
        self.list_text = QPlainTextEdit()
        self.capture_button = self.motor_button(
            "Capture  (F5)",
            self._capture,
            session.why_no_campaign,
            self.rig.why_not_free,
            self._why_listing,
            look="main",
        )
        self.start_button = self.capture_button
        self.stops.chosen.connect(self._choose)
        self.form.location.textChanged.connect(self._point_at_location)
        self.form.show_place(next_place([], None))
        self.keep(**self.scan_fields.fields)

        self.verdict.setFixedHeight(84)
        self.outlook.setFixedHeight(150)
        self._list = self._build_list()
        left = card("Locations", self._list, self.outlook, width=290, grow=self._list)
        middle = card("", self.live, self.verdict, grow=self.live)
        fields = scrolling(column(self.form, None))
        right = card("Next scan", fields, self.capture_button.with_hint(), width=290)
        self.lay_out(left, middle, right, grow=middle)

    def enter_campaign(self) -> None:
        campaign = self.session.campaign
        assert campaign is not None
        last = campaign.scans[-1] if campaign.scans else None
        if last is not None and not (last.used and last.good):
            self.form.show_place(last.place)
        else:
            self.form.show_place(next_place(campaign.stops, last and last.place))
        self.live.clear()
        self.verdict.tell("", "Ready", ["Line the cart up, check the heading, and press Enter."])

    def show_campaign(self, campaign: Snapshot) -> None:
        stops = campaign.stops
        self.stops.show_rows(
            [(s.place.location, f"{s.place.heading_deg:g}°", _STATES[s.state]) for s in stops]
        )
        left = sum(stop.state == "to do" for stop in stops)
        done = f"{len(stops) - left:,} of {len(stops):,} scanned."
        self.count.setText(done if left else f"{done} Further ones are numbered as they come.")
        self._point_at_location()
        self.outlook.ask()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.outlook.ask()  # The goal may have changed on the Learn page.

    def _build_list(self) -> QStackedWidget:
        needs = self.session.why_no_campaign
        self.add_button = self.button("Add…", lambda: self._list.setCurrentIndex(1), needs)
        self.remove_button = self.button("Remove", self._remove, needs, self._why_not_removable)
        self.done_button = self.button("Add these", self._add_typed)
        from_file = self.button("File…", self._add_file, self.rig.why_not_still)
        cancel = self.button("Cancel", self._close_editor)
        stack = QStackedWidget()
        listing = column(self.stops, self.count, row(self.add_button, self.remove_button))
        buttons = row(self.done_button, from_file, cancel, spacing=4)
        stack.addWidget(boxed(listing))
        stack.addWidget(boxed(column(Text(_HOW_TO_LIST, "muted"), self.list_text, buttons)))
        return stack

    @property
    def _stops(self) -> list[PlannedLocation]:
        return self.session.campaign.stops if self.session.campaign else []

    def _why_listing(self) -> str:
        return "Finish adding locations first." if self._list.currentIndex() else ""

    def _why_not_removable(self) -> str:
        if (index := self.stops.current) is None:
            return "Select a location in the list."
        location, campaign = self._stops[index].place.location, self.session.campaign
        if campaign and any(scan.place.location == location for scan in campaign.scans):
            return "This location has a scan. Exclude it on the Scans page."
        return ""

    def _choose(self, index: int) -> None:
        self.form.show_place(self._stops[index].place)
        self.catch_up()

    def _point_at_location(self) -> None:
        names, name = [cells[0] for cells in self.stops.rows], self.form.location.text().strip()
        self.stops.go_to(names.index(name) if name in names else None)

    def _add_typed(self) -> None:
        self.session.amend(campaign_jobs.add_places, self.list_text.toPlainText(), then=self._added)

    def _add_file(self) -> None:
        if path := ask_file(self, "A list of locations", "Lists (*.csv *.txt *.xlsx *.ods)"):
            self.session.amend(campaign_jobs.add_places, path, then=self._added)

    def _added(self) -> None:
        self._close_editor()
        self._go_to_first_open()

    def _go_to_first_open(self) -> None:
        """Unless the form is at a listed location already, whose details may now be new."""
        open_ = {s.place.location: s.place for s in self._stops if s.state == "to do"}
        if open_:
            first = next(iter(open_.values()))
            self.form.show_place(open_.get(self.form.location.text().strip(), first))

    def _close_editor(self) -> None:
        self.list_text.clear()
        self._list.setCurrentIndex(0)

    def _remove(self) -> None:
        location = self._stops[self.stops.current or 0].place.location
        self.session.amend(campaign_jobs.remove_place, location, then=self._go_to_first_open)

    def _capture(self) -> None:
        place = self.form.place()
        job = (rig_jobs.capture, self.session.folder, place, self.scan_fields.keywords())
        self.run_live(self.live, "Capturing", *job, ended=lambda end: self._judge(place, end))
        self.verdict.tell("", f"Scanning {place.location}", [f"Heading {place.heading_deg:g}°."])

    def _judge(self, place: Place, outcome: Outcome) -> None:
        self.session.amend()
        if not outcome.succeeded:
            why = "was stopped" if outcome.stopped else "ended in a fault"
            self.verdict.tell("bad", f"Repeat {place.location}", [f"The scan {why}."])
            return
        sentences = [line for line in outcome.value.sentences if line != "Good."]
        if not outcome.value.good:
            # The reason first, since the note may have to be scrolled.
            sentences.sort(key=lambda line: not line.startswith("Repeat."))
            reasons = [line.removeprefix("Repeat. ") for line in sentences]
            self.verdict.tell("warning", f"Repeat {place.location}", reasons)
            return
        self.verdict.tell("good", f"Good: {place.location}", sentences)
        if self.form.location.text().strip() == place.location:
            self.form.show_place(next_place(self._stops, place))

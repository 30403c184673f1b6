"""Try a codebook on the rig, one new location after another."""

import math
from typing import Any

from ...acquisition import Probes
from ...acquisition.campaign import Place
from ..jobs import rig as rig_jobs
from ..jobs import study
from ..jobs.campaign import Snapshot
from ..jobs.child import Outcome
from ..jobs.itinerary import next_place
from ..jobs.study import Standing
from ..plots.figure import Wedge, wedges_of
from ..plots.live import LiveView
from ..state.question import LatestJob
from ..state.session import Session
from ..widgets.basics import Note, card, column, row, scrolling, tabs
from ..widgets.codebooks import CodebookChoice, open_codebook
from ..widgets.forms import PlaceForm, ScanFields
from ..widgets.table import TableView
from .page import Page

_READY = "Go where the codebook has not been, check the heading, and press F5."


class ValidatePage(Page):
    title = "Validate"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.scan_fields, self.codebook = ScanFields(), CodebookChoice(session)
        self.form = PlaceForm(self.scan_fields.rows())
        self.live = LiveView("")
        self.result, self.verdict = Note("Ready", _READY), Note("Not decided yet")
        self.probes = TableView("Beam", "At", "Width", "Reading")
        self.history = TableView("Location", "Gap", "Result", stretch=0)
        self.question = LatestJob(session.workers.desk, study.standing, self._show_standing)
        self._drawn = ""
        self._offered: Place | None = None
        needs = (session.why_no_campaign, session.why_no_codebook, self.rig.why_not_free)
        self.sweep_button = self.motor_button("Validate  (F5)", self._sweep, *needs, look="main")
        opening = (session.why_no_campaign, self.rig.why_not_still)
        self.open_button = self.button("Open…", lambda: open_codebook(self, session), *opening)
        self.start_button = self.sweep_button
        self.keep(**self.scan_fields.fields)

        self.result.setFixedHeight(84)
        self.verdict.setFixedHeight(190)
        lists = tabs({"Probes": self.probes, "All results": self.history})
        chosen = row(self.codebook, self.open_button)
        left = card("Codebook", chosen, lists, self.verdict, width=300, grow=lists)
        middle = card("", self.live, self.result, grow=self.live)
        fields = scrolling(column(self.form, None))
        right = card("Next location", fields, self.sweep_button.with_hint(), width=290)
        self.lay_out(left, middle, right, grow=middle)

    def enter_campaign(self) -> None:
        self._offered, self._drawn, self.live.wedges = None, "", ()
        self.live.clear()
        self.result.tell("", "Ready", [_READY])
        self.verdict.tell("", "Not decided yet")
        self.probes.show_rows([])
        self.history.show_rows([])

    def show_campaign(self, campaign: Snapshot) -> None:
        """Offer the next open location, unless the technician has typed one."""
        offered, typed = self._offered, self.form.location.text()
        done = {stop.place.location for stop in campaign.stops if stop.state != "to do"}
        if offered is None or (typed == offered.location and typed in done):
            self._offer(campaign.scans[-1].place if campaign.scans else None)

    def show_state(self) -> None:
        session = self.session
        self.codebook.follow()
        if session.campaign and session.codebook:
            self.question.ask(session.folder, session.codebook, as_of=session.campaign)

    def _offer(self, last: Place | None) -> None:
        assert self.session.campaign is not None
        self._offered = next_place(self.session.campaign.stops, last)
        self.form.show_place(self._offered)

    def _sweep(self) -> None:
        session, place = self.session, self.form.place()
        job = (
            rig_jobs.validate,
            session.folder,
            session.codebook,
            place,
            self.scan_fields.keywords(),
        )
        self.run_live(
            self.live,
            "Validating",
            *job,
            ended=lambda end: self._judge(place, end),
            told=self._told,
        )
        self.live.wedges = ()
        self.probes.show_rows([])
        self.result.tell("", f"Testing at {place.location}", [f"Heading {place.heading_deg:g}°."])

    def _told(self, event: Any) -> None:
        if not isinstance(event, Probes):
            return
        wedges, rows = [], []
        for index, (beam, reading) in enumerate(zip(event.beams, event.readings_dbm, strict=True)):
            state = "waiting" if math.isnan(reading) else "plain"
            state = "best" if index == event.best else "active" if index == event.active else state
            wedges.append(wedge := Wedge(beam, str(index + 1), state))
            unread = "" if event.best is None else "out of reach"
            level = unread if math.isnan(reading) else f"{reading:.1f} {self.live.unit}"
            rows.append((wedge.text, f"{beam.direction_deg:g}°", f"{beam.width_deg:g}°", level))
        self.live.wedges = tuple(wedges)
        self.probes.show_rows(rows)
        self.probes.go_to(event.active if event.best is None else event.best)

    def _judge(self, place: Place, outcome: Outcome) -> None:
        self.session.amend()
        if not outcome.succeeded:
            why = "was stopped" if outcome.stopped else "ended in a fault"
            self.result.tell("warning", f"No result at {place.location}", [f"The run {why}."])
            return
        tone, word = ("good", "Pass") if outcome.value.good else ("bad", "Fail")
        self.result.tell(tone, word, outcome.value.sentences)
        if self.form.location.text().strip() == place.location:
            self._offer(place)

    def _show_standing(self, outcome: Outcome) -> None:
        if not outcome.succeeded:
            self.verdict.tell("bad", "This codebook cannot be used", [outcome.fault])
            return
        standing: Standing = outcome.value
        summary = standing.summary
        self.verdict.tell(summary.tone, summary.verdict, [summary.body, *summary.lines[1:]])
        self.history.show_rows(standing.rows)
        if standing.codebook.fingerprint != self._drawn and self.rig.activity != "Validating":
            self._drawn = standing.codebook.fingerprint
            self.live.wedges = wedges_of(standing.codebook.beams)
            self.live.clear()
            self.probes.show_rows([])

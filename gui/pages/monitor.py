"""Turn without recording, and watch."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...acquisition import Block, Place
from ...acquisition.exchange import read_codebook
from ..jobs import rig as jobs
from ..jobs.campaign import Snapshot
from ..plots.figure import outlined, wedges_of
from ..plots.live import STORED, LiveView, Overlay
from ..state.rig_control import MONITORING
from ..state.session import Session
from ..widgets.basics import card, form, heading, scrolling, tip
from ..widgets.fields import DropDown, Number, TextField
from ..widgets.forms import HEADING_TIP, ScanFields
from ..widgets.table import TimeCell
from .page import Page

_NONE = ("None", None)


class _TurnedView(LiveView):
    """The cart may be turned by hand in the middle of a run."""

    turn_deg = 0.0

    def take(self, event: Any) -> None:
        if isinstance(event, Block):
            event = replace(event, azimuth_deg=(event.azimuth_deg + self.turn_deg) % 360)
        super().take(event)


class MonitorPage(Page):
    title = "Monitor"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.live = _TurnedView("Press Start to see the live pattern")
        self.heading, self.scan_fields = Number("Heading", 0), ScanFields(timed=False)
        self.location = TextField("of the simulated cart")
        self.scans, self.codebook = [DropDown([_NONE]) for _ in STORED], DropDown([_NONE])
        self.heading.setToolTip(tip(HEADING_TIP))
        self.location.setToolTip(tip("Where the simulated cart stands."))
        self._started_deg = 0.0
        self.heading.editingFinished.connect(lambda: self.attempt(self._take_heading))
        for choice in self.scans:
            choice.activated.connect(self._lay_scans_over)
        self.codebook.activated.connect(lambda: self.attempt(self._lay_codebook_over))
        self.start_button = start = self.motor_button(
            "Start  (F5)", self.start, self.rig.why_not_free, self._why_running, look="main"
        )
        self.keep(**self.scan_fields.fields)

        self._form = form(
            ("Heading, °", self.heading), *self.scan_fields.rows(), ("Location", self.location)
        )
        stored = [(f"Stored scan {n}", choice) for n, choice in enumerate(self.scans, 1)]
        controls = card(
            "Turn without recording",
            self._form,
            start.with_hint(),
            self.button("Clear average and max-hold", self.live.clear),
            heading("Lay over the plot"),
            over := scrolling(form(("Codebook", self.codebook), *stored)),
            width=270,
            grow=over,
        )
        plot = card("", self.live)
        self.lay_out(plot, controls, grow=plot)

    def start(self) -> None:
        self._started_deg = heading_deg = self._heading_deg()
        self.live.turn_deg = 0.0
        job = (jobs.monitor, self.location.text().strip(), heading_deg, self.scan_fields.keywords())
        self.run_live(self.live, MONITORING, *job)

    def show_campaign(self, campaign: Snapshot) -> None:
        scans = reversed(campaign.scans)
        options = [
            _NONE,
            *((f"{s.place.location} ({TimeCell(s.started_utc)})", s.id) for s in scans),
        ]
        for choice in self.scans:
            choice.offer(options)
        self._lay_scans_over()

    def show_state(self) -> None:
        self._form.setRowVisible(self.location, self.rig.choice.path is None)
        for field in (self.location, *self.scan_fields.fields.values()):
            field.setEnabled(not self._why_running())  # These count only at the start.
        self.codebook.offer([_NONE, *((path.name, path) for path in self.session.codebooks)])
        if self.codebook.value() is None and self.live.wedges:
            self._lay_codebook_over()

    def _heading_deg(self) -> float:
        return Place("here", heading_deg=self.heading.optional() or 0.0).heading_deg

    def _take_heading(self) -> None:
        turn_deg = self._heading_deg() - self._started_deg
        if self._why_running() and turn_deg != self.live.turn_deg:
            self.live.turn_deg = turn_deg
            self.live.clear()

    def _why_running(self) -> str:
        running = self.rig.activity == MONITORING
        return "It is turning. Press Stop, or Esc, to end." if running else ""

    def _lay_scans_over(self) -> None:
        campaign, chosen = self.session.campaign, [choice.value() for choice in self.scans]
        stored = zip(campaign.scans, campaign.patterns_dbm, strict=True) if campaign else ()
        found = {
            scan.id: Overlay(scan.place.location, db.astype(float), scan.relative, scan.simulated)
            for scan, db in stored
            if scan.id in chosen and np.isfinite(db).any()
        }
        self.live.overlays = [found[scan_id] for scan_id in chosen if scan_id in found]
        self.live.redraw()

    def _lay_codebook_over(self) -> None:
        self.live.wedges = ()
        self.live.redraw()
        if (path := self.codebook.value()) is not None:
            codebook = read_codebook(path)
            self.live.wedges = outlined(wedges_of(codebook.beams), codebook)
            if codebook.uses_bearings:
                turned = "This codebook has a 0° of its own: its beams are drawn from that."
                self.session.said.emit("warning", turned)

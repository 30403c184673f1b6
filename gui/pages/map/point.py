"""One location: its pattern, and the corrections that the map brings to light."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import Signal

from ....acquisition.campaign import WHERE, Place
from ....learning import InputError, Point, place_of
from ....report import MapPoint
from ...jobs import campaign as jobs
from ...jobs import scans
from ...jobs.campaign import ScanRow
from ...jobs.child import Outcome
from ...plots.figure import Figure, Wedge, figure_of
from ...plots.map.marks import Marks
from ...plots.view import PlotView
from ...state.question import LatestJob
from ...widgets.basics import Prose, Text, column, row
from ...widgets.fields import DropDown, Number
from ..page import Page
from .board import Board
from .tool import Tool

_NOTHING = "Click a point"


class PointTool(Tool):
    title = "Point"
    wants_scan = Signal(str)

    def __init__(self, page: Page, board: Board) -> None:
        super().__init__(page, board)
        self.location, self.heading = DropDown(), Number("Heading")
        self.plot, self.about = PlotView(_NOTHING), Prose()
        self.scan_button = page.button("Scan…", self._scan, self._why_none)
        self._remarks = LatestJob(self.session.workers.desk, scans.describe, self._show_remarks)
        self._shown: object = None
        self._place: Place | None = None
        self._scan_row: ScanRow | None = None
        self._caption = ""
        self.about.setFixedHeight(50)
        self.heading.setFixedWidth(48)
        turn = (Text("Heading", "small", wrap=False), self.heading)
        top = row(self.location, *turn, self.scan_button, spacing=3, grow=self.location)
        self.setLayout(column(top, self.plot, self.about, spacing=3, grow=self.plot))
        self.location.activated.connect(self._find)
        self.heading.returnPressed.connect(lambda: page.attempt(self._turn))

    def hint(self) -> str:
        if self._place is None:
            return "Click a point to see its pattern."
        if self.board.on_picture(self._place) is None:
            return f"{self._place.location} has no position. Click where it is."
        return f"{self._place.location}: To move it, drag the ring."

    def click(self, at_px: Point, point: MapPoint | None) -> bool:
        if point:
            self.choose(point)
        elif self._place and self.board.on_picture(self._place) is None:
            self.drop(at_px)
        else:
            self.location.set_value(None)
        return True

    def choose(self, point: MapPoint) -> None:
        self.follow()
        self.location.set_value(place_of(point.location))

    def drop(self, at_px: Point) -> None:
        campaign, place, plan = self.session.campaign, self._place, self.board.plan
        if campaign is None or place is None or plan is None:
            raise InputError(self.board.why_no_plan() or self._why_none())
        key, position = place_of(place.location), plan.clicked(*at_px)
        if self.board.is_spot(place.location):
            raise InputError(
                f"{place.location} is a spot of the planned validation, so it cannot be moved. "
                "If you cannot reach it, replace it on the Validate tab."
            )
        if self._scan_row or not any(place_of(p.location) == key for p in campaign.plan):
            here = [scan for scan in campaign.scans if place_of(scan.place.location) == key]
            self._correct("Moved", here, position, WHERE)
            return
        moved = [
            replace(p, **position) if place_of(p.location) == key else p for p in campaign.plan
        ]
        undo = (jobs.save_plan, campaign.plan)
        self.session.edit(f"Moved {place.location}", (jobs.save_plan, moved), undo)

    def follow(self) -> None:
        campaign = self.session.campaign
        if (shown := (campaign, self.board.site, self.location.value())) == self._shown:
            return
        places = {place_of(s.place.location): s.place for s in campaign.stops} if campaign else {}
        self.location.offer([("None", None), *((p.location, key) for key, p in places.items())])
        self._shown, key = shown, self.location.value()
        self._place = places.get(key)
        point = next((p for p in self.board.site.points if place_of(p.location) == key), None)
        rows = enumerate(campaign.scans if campaign and self._place else ())
        used = [(i, scan) for i, scan in rows if scan.used and place_of(scan.place.location) == key]
        index, scan = next(
            (found for found in used if not point or found[1].id == point.scan_id), (0, None)
        )
        self._scan_row = scan
        self._caption = f"{point.caption}." if point else ""
        self.about.setPlainText(self._caption or " ".join(self.board.site.notes))
        self.heading.setEnabled(scan is not None)
        self.heading.set_value(scan and scan.place.heading_deg, digits=5)
        if campaign is None or scan is None:
            self._remarks.drop()
            self.plot.show_figure(Figure(empty="No scan yet" if self._place else _NOTHING))
        else:
            self._remarks.ask(campaign.folder, scan.id, as_of=shown)
            self.plot.show_figure(_figure(campaign.patterns_dbm[index], scan, point))

    def reset(self) -> None:
        self.location.set_value(None)

    def marks(self, usual: Marks) -> Marks:
        held_px = self._place and self.board.on_picture(self._place)
        return replace(usual, held_px=held_px, movable=True)

    def _why_none(self) -> str:
        return "" if self._place else "Click a point first."

    def _find(self) -> None:
        self.page.catch_up()
        if at_px := self._place and self.board.on_picture(self._place):
            self.board.view.bring_into_view(at_px)

    def _show_remarks(self, outcome: Outcome) -> None:
        self.about.setPlainText(" ".join([self._caption, *(outcome.value or [outcome.fault])]))

    def _scan(self) -> None:
        assert self._place is not None
        self.wants_scan.emit(self._place.location)

    def _turn(self) -> None:
        if (scan := self._scan_row) and self.heading.value() != scan.place.heading_deg:
            self._correct("Turned", [scan], {"heading_deg": self.heading.value()}, ("heading_deg",))

    def _correct(
        self, verb: str, rows: list[ScanRow], changes: dict[str, Any], names: tuple[str, ...]
    ) -> None:
        """`names` are the fields that the undo must put back."""
        new = {scan.id: changes for scan in rows}
        old = {scan.id: {name: getattr(scan.place, name) for name in names} for scan in rows}
        text = f"{verb} {rows[0].place.location}"
        self.session.edit(text, (scans.correct_all, new), (scans.correct_all, old))


def _figure(pattern_dbm: Any, scan: ScanRow, point: MapPoint | None) -> Figure:
    figure = figure_of(pattern_dbm, scan.relative, scan.place.location)
    if point is None or point.beam is None or point.arrow_deg is None or figure.peak is None:
        return figure
    # The arrow is the peak, so what parts them turns the map's beam back onto the pattern.
    beam = point.beam.turned(int(np.nanargmax(pattern_dbm)) - point.arrow_deg)
    return replace(figure, wedges=(Wedge(beam, "", "best"),))

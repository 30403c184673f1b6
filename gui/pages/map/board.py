"""The map with its legend and its controls, kept up to date with the campaign."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ....acquisition.campaign import FloorPlan, Place
from ....learning import Point, place_of, position_at
from ....report import ColourBy, SiteMap
from ...jobs import site as jobs
from ...jobs.child import Outcome
from ...plots.map.backdrop import Backdrop, BackdropReader
from ...plots.map.legend import MapLegend
from ...plots.map.marks import Marks
from ...plots.map.scene import Scene
from ...plots.map.view import ZOOM_STEP, MapView
from ...plots.saving import SaveImage
from ...state.question import LatestJob
from ...state.session import Session
from ...widgets.basics import Button, column, row, tip
from ...widgets.fields import DropDown

Colouring = tuple[ColourBy, bool]
"""With whether it needs the codebook's results."""
STATE: Colouring = ("state", False)
RESULT: Colouring = ("state", True)

_NOWHERE = SiteMap(None, (), 0)


class Board(QWidget):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.site = _NOWHERE
        self.view, self.legend, self.colouring = MapView(), MapLegend(), DropDown()
        self.zoom_in, self.zoom_out, self.fit = (Button(n, look="tool") for n in ("+", "−", "Fit"))
        self._question = LatestJob(session.workers.desk, jobs.site_map, self._show_answer)
        self._backdrop: tuple[Path | None, Backdrop | None] = (None, None)
        self._reader = BackdropReader(self)
        self.setLayout(column(self.view, self.legend, spacing=2, grow=self.view))
        zooms = (self.zoom_out, self.zoom_in, self.fit)
        self.controls = row(None, self.colouring, *zooms, SaveImage(self), spacing=3)
        self.controls.setStretch(1, 100)
        for button, factor in ((self.zoom_in, ZOOM_STEP), (self.zoom_out, 1 / ZOOM_STEP)):
            button.counts_every_click = True
            button.setFixedWidth(28)
            button.clicked.connect(lambda _=False, factor=factor: self.view.zoom_by(factor))
        self.fit.clicked.connect(self.view.fit)
        self.colouring.setProperty("look", "tool")
        self.colouring.setMaximumWidth(260)
        self.colouring.setToolTip(tip("What the colour and the shape of a point show"))
        self.colouring.activated.connect(self.changed)
        self._offer_colourings()

    @property
    def plan(self) -> FloorPlan | None:
        """The newest. That of `site` may be a moment older."""
        return self._session.campaign.floor_plan if self._session.campaign else None

    def why_no_plan(self) -> str:
        advice = "Load a floor plan first, or start a blank grid."
        return self._session.why_no_campaign() or advice * (self.plan is None)

    def is_spot(self, location: str) -> bool:
        """Of a planned validation, and still to do."""
        spots = self._session.campaign.spots if self._session.campaign else ()
        return any(place_of(spot.location) == place_of(location) for spot in spots)

    def forget(self) -> None:
        self._question.drop()
        self.site = _NOWHERE
        self._read_backdrop(None)
        self.changed.emit()

    def show_results(self) -> None:
        self._offer_colourings()
        if not self.colouring.value()[1]:
            self.colouring.set_value(RESULT)

    def show_scene(self, scene: Scene) -> None:
        self.view.show_scene(scene)
        self.legend.show_groups(scene.groups if self.site.points else ())

    def follow(self) -> None:
        session = self._session
        self._offer_colourings()
        if session.campaign:
            codebook = session.codebook if self.colouring.value()[1] else None
            self._question.ask(session.folder, codebook, as_of=session.campaign)

    def scene(self) -> Scene:
        site = self.site
        outlines = site.plan.outlines if site.plan else ()
        groups = site.groups(self.colouring.value()[0])
        return Scene(self._backdrop[1], site.frame, groups, outlines)

    def marks(self) -> Marks:
        frame = self.site.frame
        known = Marks(frame.base_px, frame.px_per_m, frame.north_deg)
        return known if self.site.plan or self.site.points else Marks()

    def on_picture(self, place: Place) -> Point | None:
        if place.x_m is not None and place.y_m is not None:
            position_m = place.x_m, place.y_m
        elif place.distance_m is not None and place.bearing_deg is not None:
            position_m = position_at(place.distance_m, place.bearing_deg)
        else:
            return None
        right_px, down_px = (self.plan or self.site).frame.to_px(position_m).tolist()
        return right_px, down_px

    def _offer_colourings(self) -> None:
        options = [("Colour: state", STATE), ("Colour: level", ("level", False))]
        options.append(("Colour: path loss", ("path loss", False)))
        if codebook := self._session.codebook:
            options.append((f"Pass or fail: {codebook.stem}", RESULT))
            options.append((f"Gap: {codebook.stem}", ("gap", True)))
        self.colouring.offer(options)

    def _show_answer(self, outcome: Outcome) -> None:
        self.site, fault = outcome.value if outcome.succeeded else (_NOWHERE, outcome.fault)
        if fault:
            self._session.said.emit("warning", fault)
            self.colouring.set_value(STATE)
        self.legend.setToolTip(tip(" ".join(["★ is the base station.", *self.site.notes])))
        self._read_backdrop(self.site.picture)
        self.changed.emit()

    def _read_backdrop(self, path: Path | None) -> None:
        def show(backdrop: Backdrop | None) -> None:
            self._backdrop = path, backdrop
            if backdrop is None:
                self._session.said.emit("bad", f"Cannot read {path}. Load the floor plan again.")
            self.changed.emit()

        if path == self._backdrop[0]:
            return
        self._backdrop = path, None
        self._reader.drop()
        try:
            if path:
                self._reader.read(path.read_bytes(), show)
        except OSError:
            show(None)

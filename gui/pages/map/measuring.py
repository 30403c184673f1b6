"""Click where you stand, then press F5. The Capture or Validate page does the work."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy

from ....acquisition.campaign import Place
from ....learning import InputError, Point, place_of
from ....report import MapPoint
from ...plots.map.marks import Marks
from ...widgets.basics import Button, Need, column, row, scrolling
from ...widgets.borrowed import Borrowed
from ..capture import CapturePage
from ..page import Page
from ..validate import ValidatePage
from .board import RESULT, STATE, Board
from .tool import Tool

_CLICK = "Click where you stand."


class Measuring(Tool):
    def __init__(self, page: Page, board: Board, worker: CapturePage | ValidatePage) -> None:
        super().__init__(page, board)
        self._worker, self.form = worker, worker.form
        self._twins: dict[Button, Button] = {}
        self._followed_px: Point | None = None
        assert worker.start_button is not None
        self._start = self._twin(worker.start_button, self._why_nowhere, look="main").with_hint()
        self.start_button = self._start
        self.fields = scrolling(column(Borrowed(self.form), None))
        # Queued, since a form that is half filled in has no sound position.
        self.form.changed.connect(page.catch_up, Qt.ConnectionType.QueuedConnection)

    def hint(self) -> str:
        if why_not := self.board.why_no_plan() if self._at_px is None else "":
            return why_not
        name, heading_deg = self.form.name, self.form.heading_deg()
        if self.form.locked:
            return f"Scanning {name}. Keep clear of the horn."
        if self._at_px is None:
            return f"{name}: {_CLICK}"
        face = "Heading?" if heading_deg is None else f"Face {heading_deg:.4g}°."
        return f"{name}: Stand at the ring. {face}"

    def click(self, at_px: Point, point: MapPoint | None) -> bool:
        if point and point.state != "to do":
            return False
        if self.form.locked:
            raise InputError("Wait for this scan to end.")
        if point:
            self.go_to(point.location)
        elif plan := self.board.plan:
            self.form.stand_at(plan, at_px)
        else:
            raise InputError(self.board.why_no_plan())
        return True

    def go_to(self, location: str) -> None:
        if (campaign := self.session.campaign) and not self.form.locked:
            places = (*(stop.place for stop in campaign.stops), *campaign.spots)
            found = (place for place in places if place_of(place.location) == place_of(location))
            if place := next(found, None):
                self.form.show_place(place)

    def follow(self) -> None:
        self.form.follow_plan(self.board.plan)
        for twin, button in self._twins.items():
            twin.setText(button.text())
        if (at_px := self._at_px) and at_px != self._followed_px and self.board.site.points:
            self._followed_px = at_px
            self.board.view.bring_into_view(at_px)

    def marks(self, usual: Marks) -> Marks:
        return replace(usual, held_px=self._at_px)

    def showEvent(self, event: QShowEvent) -> None:
        self._worker.lent = True
        self._worker.catch_up()

    def hideEvent(self, event: QHideEvent) -> None:
        self._worker.lent = event.spontaneous()

    def _twin(self, button: Button, *needs: Need, look: str = "") -> Button:
        """It presses one of the hidden page."""

        def why_not() -> str:
            button.check_needs()
            return button.why_not

        twin = self.page.motor_button(button.text(), button.click, why_not, *needs, look=look)
        self._twins[twin] = button
        return twin

    @property
    def _at_px(self) -> Point | None:
        try:
            return self.board.on_picture(Place("here", **self.form.where()))
        except InputError:
            return None

    def _why_nowhere(self) -> str:
        return "" if self._at_px else self.board.why_no_plan() or _CLICK


class CaptureTool(Measuring):
    title = "Capture"

    def __init__(self, page: Page, board: Board, worker: CapturePage) -> None:
        super().__init__(page, board, worker)
        verdict, self.redo_button = Borrowed(worker.verdict), self._twin(worker.redo_button)
        verdict.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.redo_button.setFixedHeight(44)
        buttons = row(self._start, self.redo_button, spacing=4, grow=self._start)
        self.setLayout(layout := column(verdict, self.fields, buttons, spacing=5))
        for index in (0, 1):
            layout.setStretch(index, 1)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.board.colouring.value() == RESULT:
            self.board.colouring.set_value(STATE)

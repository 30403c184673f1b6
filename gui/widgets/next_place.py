"""The form for the next scan. It follows the list of locations, so that no detail goes stale."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal

from ...acquisition.campaign import FloorPlan, Place, UnaimedPlace
from ...learning import InputError, Point, place_of
from ..jobs.itinerary import PlannedLocation, new_place, next_place, place_after
from .fields import FieldError, TextField
from .forms import PlaceForm, Rows


class NextPlaceForm(PlaceForm):
    changed = Signal()

    def __init__(self, more: Rows | None = None, validating: bool = False) -> None:
        super().__init__(more)
        self._validating = validating
        self._stops: dict[str, PlannedLocation] = {}
        self._last: Place | None = None
        self._offered: str | None = None
        """The name that the form came to by itself, while it was still to do."""
        self._typed: dict[TextField, str] = {}
        """What the technician has typed for this scan. It outlasts a change of name."""
        self._clicked: tuple[FloorPlan, Point] | None = None
        """Where they have clicked for this scan. It does too."""
        self.locked = False
        self._details = (self.heading, self.distance, self.bearing, self.tags, self.notes)
        self.heading.setPlaceholderText("type it here")
        self.location.textEdited.connect(self._take_name)
        for field in self._details:
            field.textEdited.connect(lambda text, field=field: self._typed.update({field: text}))
        for field in (self.location, self.heading, self.distance, self.bearing):
            field.textChanged.connect(self.changed)
        self.offer_next(None)

    @property
    def name(self) -> str:
        return self.location.text().strip()

    @property
    def stop(self) -> PlannedLocation | None:
        """The row of the list that has the form's name."""
        return self._stops.get(place_of(self.name))

    @property
    def has_scan(self) -> bool:
        return self.stop is not None and self.stop.state != "to do"

    def follow(self, stops: Sequence[PlannedLocation], last: Place | None) -> None:
        """Take the list as it is now. `last` is where the newest scan was taken."""
        before = self.stop
        self._stops = {place_of(stop.place.location): stop for stop in stops}
        self._last = last
        if self.locked:
            return
        if self.name == self._offered and (self.has_scan or (before and not self.stop)):
            self.offer_next(last)
        elif self.stop and self.stop.place != (before and before.place):
            self._take_name()
        self.changed.emit()

    def offer_next(self, last: Place | None) -> None:
        self.show_place(next_place(list(self._stops.values()), last, self._validating))

    def show_place(self, place: Place) -> None:
        self._typed, self._clicked = {}, None
        super().show_place(place)
        self._offered = None if self.has_scan else place.location

    def stand_at(self, plan: FloorPlan, at_px: Point) -> None:
        """A location that has its own spot or its scan keeps that, and this is a new one."""
        self._clicked = plan, at_px
        for field in (self.distance, self.bearing):
            self._typed.pop(field, None)
        if self._is_elsewhere:
            self._offered = new_place(list(self._stops.values()), self._last).location
            self.location.put(self._offered)
            chosen = self.sight.value() if self.sight.value() != self._given.label else None
            self._take_name()
            self.sight.set_value(chosen)
        self._show_clicked()

    def follow_plan(self, plan: FloorPlan | None) -> None:
        """A click stays put on the picture when the plan is corrected."""
        if self._clicked and plan and not self.locked:
            before, at_px = self._clicked
            if before != plan and before.picture == plan.picture:
                self._clicked = plan, at_px
                self._show_clicked()

    def hold(self) -> None:
        """Stay at this location, though it has a scan."""
        self._offered = None

    def lock(self, locked: bool) -> None:
        """During a scan, only its notes can change. Unlock it before going on to the next."""
        self.locked = locked
        self.sight.setEnabled(not locked)
        for field in (self.location, *self._details):
            field.setReadOnly(locked and field is not self.notes)
            field.style().polish(field)

    def heading_deg(self) -> float | None:
        """None until a usable one is typed."""
        try:
            return Place("here", heading_deg=self.heading.value()).heading_deg
        except InputError:
            return None

    def place(self) -> Place:
        if self.name and not self.heading.text().strip():
            ask = f"Which way does the cart face at {self.name}? Type the heading, and press F5."
            raise FieldError(self.heading, ask)
        return super().place()

    def show_details(self, place: Place) -> None:
        super().show_details(place)
        if isinstance(place, UnaimedPlace):
            self.heading.set_value(None)

    def _take_name(self) -> None:
        """A listed name brings its own details, and a new one none of another's."""
        stop = self.stop
        self.show_details(stop.place if stop else place_after(self._last, "none"))
        for field, typed in self._typed.items():
            if not (stop and field.text()):
                field.put(typed)
        self._show_clicked()

    @property
    def _is_elsewhere(self) -> bool:
        return self.stop is not None and (self.has_scan or self.stop.place.x_m is not None)

    def _show_clicked(self) -> None:
        if self._clicked is None or self._is_elsewhere:
            return
        plan, at_px = self._clicked
        self.show_position(plan.locate(replace(self._given, **plan.clicked(*at_px))))
        for field in self._typed.keys() & {self.distance, self.bearing, self.tags}:
            field.put(self._typed[field])
        self.changed.emit()

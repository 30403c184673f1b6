"""The Capture page's list of locations, and the two views in which it is changed."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from ...acquisition.campaign import Place
from ...learning import counted, place_of
from ..jobs import campaign as jobs
from ..jobs.itinerary import PlannedLocation
from ..widgets.basics import ElidedText, Text, card, column, row, scrolling
from ..widgets.dialogs import ask_file
from ..widgets.list_paste import ListPaste, heading_cell
from ..widgets.places_editor import PlacesEditor
from ..widgets.table import TableView, TimeCell
from .page import Page

_STATES = {"to do": "to do", "good": "✓ good", "repeat": "⚠ repeat"}
_TIME_COLUMN, _ROOM_FOR_TIME = 3, 320
_ONLY_TOUCHED = "Only what you change here is changed. Ctrl+Z undoes it."


class LocationList(QWidget):
    wants_view = Signal(object)
    """`adding` or `editing` is to take the whole page, or with None neither."""
    added = Signal()

    def __init__(self, page: Page) -> None:
        super().__init__()
        self._session = session = page.session
        self._stops: list[PlannedLocation] = []
        self._edited: list[Place] = []
        self.grid = TableView("Location", "Face", "State", "Time", stretch=0, many=True)
        self.paste, self.editor = ListPaste(session), PlacesEditor()
        self._edited_names = ElidedText(look="headline")
        needs = (session.why_no_campaign, self._why_not_planned)
        self.add_button = page.button("Add…", self._begin_adding, session.why_no_campaign)
        self.edit_button = page.button("Edit…", self._begin_editing, *needs)
        self.remove_button = page.button("Remove", self._remove, *needs)
        buttons = row(self.add_button, self.edit_button, self.remove_button, spacing=4)
        self.setLayout(column(self.grid, buttons, spacing=5))

        self.done_button = page.button(
            "Add these", self._add, self.paste.why_not_ready, look="main"
        )
        from_file = page.button("From a file…", self._read_file, page.rig.why_not_still)
        buttons = row(from_file, None, page.button("Cancel", self.close_views), self.done_button)
        self.adding = card("Add locations", self.paste, buttons, grow=self.paste)
        self.save_button = page.button("Save", self._save, look="main")
        buttons = row(None, page.button("Cancel", self.close_views), self.save_button)
        fields = scrolling(column(self.editor, Text(_ONLY_TOUCHED, "muted"), None))
        self.editing = card("Edit locations", self._edited_names, fields, buttons, grow=fields)
        self.editor.entered.connect(self.save_button.click)
        self.paste.changed.connect(page.catch_up)
        self.grid.selected_anew.connect(page.catch_up)

    def show_stops(self, stops: list[PlannedLocation]) -> None:
        selected = {stop.place.location for stop in self.selected}
        self._stops = stops
        self.grid.show_rows([_cells(stop) for stop in stops])
        self.grid.select(i for i, stop in enumerate(stops) if stop.place.location in selected)

    @property
    def selected(self) -> list[PlannedLocation]:
        return [self._stops[index] for index in self.grid.selected]

    def point_at(self, stop: PlannedLocation | None) -> None:
        if stop not in self.selected:
            self.grid.go_to(self._stops.index(stop) if stop and stop in self._stops else None)

    def close_views(self) -> None:
        self.paste.clear()
        self.wants_view.emit(None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.grid.setColumnHidden(_TIME_COLUMN, self.width() < _ROOM_FOR_TIME)

    @property
    def _plan(self) -> list[Place]:
        return self._session.campaign.plan if self._session.campaign else []

    def _why_not_planned(self) -> str:
        if not (selected := self.selected):
            return "Select one or more locations in the list."
        planned = {place_of(place.location) for place in self._plan}
        for stop in selected:
            if stop.state != "to do" or place_of(stop.place.location) not in planned:
                return f"{stop.place.location} has a scan. Edit or exclude it on the Scans page."
        return ""

    def _store(self, text: str, plan: list[Place], then: Callable[[], object] | None) -> None:
        """Of two places with one name, the later takes the row of the earlier."""
        plan = list({place_of(place.location): place for place in plan}.values())
        self._session.edit(text, (jobs.save_plan, plan), (jobs.save_plan, self._plan), then)

    def _begin_adding(self) -> None:
        self.wants_view.emit(self.adding)
        self.paste.text.setFocus()

    def _read_file(self) -> None:
        if path := ask_file(self, "A list of locations", "Lists (*.csv *.txt *.xlsx *.ods)"):
            self.paste.clear()
            self.paste.read(path)

    def _add(self) -> None:
        def added() -> None:
            self.close_views()
            self.added.emit()

        places = self.paste.places()
        self._store(f"Added {_names(places)}", [*self._plan, *places], added)

    def _begin_editing(self) -> None:
        self._edited = places = [stop.place for stop in self.selected]
        self._edited_names.setText(", ".join(place.location for place in places[:50]))
        self.editor.show_places(places)
        self.editor.location.setEnabled(False)  # Or it might swallow another row.
        self.wants_view.emit(self.editing)
        self.editor.heading.setFocus()

    def _save(self) -> None:
        places = [
            replace(Place(**vars(p)) if "heading_deg" in self.editor.touched else p, **changes)
            for p, changes in zip(self._edited, self.editor.changes(), strict=True)
        ]
        self._store(f"Edited {_names(places)}", [*self._plan, *places], self.close_views)

    def _remove(self) -> None:
        gone = [stop.place for stop in self.selected]
        names = {place.location for place in gone}
        plan = [place for place in self._plan if place.location not in names]
        self._store(f"Removed {_names(gone)}", plan, None)


def _names(places: list[Place]) -> str:
    return places[0].location if len(places) == 1 else counted(len(places), "location")


def _cells(stop: PlannedLocation) -> tuple[str, ...]:
    time = TimeCell(stop.scanned_utc) if stop.scanned_utc else ""
    return stop.place.location, heading_cell(stop.place), _STATES[stop.state], time

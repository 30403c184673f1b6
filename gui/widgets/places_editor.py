"""Edit the details of one location, or of many at once."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ...acquisition.campaign import WHERE, Place, UnaimedPlace, parse_tags, with_consequences
from .basics import ElidedText, column, row
from .fields import DropDown, Number, TextField

_VARIOUS = "various"


class PlacesEditor(QWidget):
    """A detail in which the places differ is left empty, and each keeps its own until it is set."""

    edited = Signal()
    entered = Signal()
    """Enter was pressed in a field."""

    def __init__(self) -> None:
        super().__init__()
        self.location, self.tags, self.notes = TextField(), TextField(), TextField()
        self.heading, self.distance = Number("Heading"), Number("Distance")
        self.bearing = Number("Bearing")
        self.sight = DropDown([("Not known", None), ("LoS", "los"), ("NLoS", "nlos")])
        self.places: Sequence[Place] = ()
        self._shown: dict[str, str] = {}
        # Each field of a Place, with its label, its share of the width, and how it is read.
        details: dict[str, tuple[str, TextField | DropDown, int, Any]] = {
            "location": ("Location", self.location, 5, self.location.text),
            "heading_deg": ("Heading, °", self.heading, 3, self.heading.value),
            "distance_m": ("Distance, m", self.distance, 3, self.distance.optional),
            "label": ("LoS or NLoS", self.sight, 4, self.sight.value),
            "bearing_deg": ("Bearing, °", self.bearing, 3, self.bearing.optional),
            "tags": ("Tags, as floor=2; wing=east", self.tags, 6, self._tags),
            "notes": ("Notes", self.notes, 6, self.notes.text),
        }
        self._fields = {name: field for name, (_, field, _, _) in details.items()}
        self._readers = {name: read for name, (*_, read) in details.items()}
        self._lay_out([detail[:3] for detail in details.values()])
        for field in self.findChildren(TextField):
            field.textEdited.connect(self.edited)
            field.returnPressed.connect(self.entered)
        self.sight.activated.connect(self.edited)
        self.show_places([])

    @property
    def touched(self) -> list[str]:
        """The details that have been edited since they were shown."""
        return [name for name, text in self._shown.items() if self._fields[name].text() != text]

    def show_places(self, places: Sequence[Place]) -> None:
        self.places = places
        self.setEnabled(bool(places))
        self.location.setEnabled(len(places) == 1)  # One name for many would keep only the newest.
        for name, field in self._fields.items():
            values = [getattr(place, name) for place in places]
            same = bool(values) and values.count(values[0]) == len(values)
            field.setPlaceholderText(_VARIOUS if values and not same else "")
            if isinstance(field, DropDown):
                field.set_value(values[0]) if same else field.setCurrentIndex(-1)
            elif isinstance(field, Number):
                field.set_value(values[0] if same else None, digits=5)
            elif name == "tags":
                field.put("; ".join(map("=".join, _shared_tags(places).items())))
            else:
                field.put(values[0] if same else "")
        if any(isinstance(place, UnaimedPlace) for place in places):
            self.heading.set_value(None)
            self.heading.setPlaceholderText("as listed, or asked at capture")
        self._shown = {name: field.text() for name, field in self._fields.items()}

    def changes(self) -> list[dict[str, Any]]:
        """For each place, the details that are now different. Raises InputError for a bad one."""
        values = {name: self._readers[name]() for name in self.touched}
        shared, found = _shared_tags(self.places), []
        for place in self.places:
            new = dict(values)
            if "tags" in new:  # Those that were not shown are not being edited.
                new["tags"] = {k: v for k, v in place.tags.items() if k not in shared} | new["tags"]
            after = vars(replace(place, **with_consequences(place, new)))
            changed = {name for name, value in vars(place).items() if after[name] != value}
            if place.x_m is not None and changed & set(WHERE):  # Only all of them can be undone.
                changed.update(WHERE)
            found.append({name: after[name] for name in changed})
        return found

    def _tags(self) -> dict[str, str]:
        return parse_tags(part for part in self.tags.text().split(";") if part.strip())

    def _lay_out(self, details: Sequence[tuple[str, QWidget, int]]) -> None:
        lines = row(spacing=6), row(spacing=6)
        for index, (label, field, share) in enumerate(details):
            lines[index >= 4].addLayout(column(ElidedText(label, "small"), field, spacing=0), share)
        self.setLayout(column(*lines, spacing=3))


def _shared_tags(places: Sequence[Place]) -> Mapping[str, str]:
    first = places[0].tags.items() if places else ()
    return {name: value for name, value in first if all(p.tags.get(name) == value for p in places)}

"""Edit the details of one location, or of many at once."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal

from ...acquisition.campaign import Place
from .fields import DropDown, TextField
from .forms import PlaceForm

_VARIOUS = "various"


class PlacesEditor(PlaceForm):
    """A detail in which the places differ is left empty, and each keeps its own until it is set."""

    edited = Signal()
    entered = Signal()
    """Enter was pressed in a field."""

    def __init__(self) -> None:
        super().__init__()
        self._fields: dict[str, TextField | DropDown] = {
            "location": self.location,
            "heading_deg": self.heading,
            "distance_m": self.distance,
            "label": self.sight,
            "bearing_deg": self.bearing,
            "tags": self.tags,
            "notes": self.notes,
        }
        self._hints = {f: f.placeholderText() for f in self._fields.values()}
        self._shown: dict[str, str] = {}
        self._places: Sequence[Place] = ()
        for field in self._fields.values():
            if isinstance(field, TextField):
                field.textEdited.connect(self.edited)
                field.returnPressed.connect(self.entered)
        self.sight.activated.connect(self.edited)
        self.show_places([])

    @property
    def touched(self) -> list[str]:
        """The details that have been edited since they were shown."""
        return [name for name, text in self._shown.items() if self._fields[name].text() != text]

    def show_places(self, places: Sequence[Place]) -> None:
        self._places = places
        self.setEnabled(bool(places))
        self.show_place(replace(places[0], tags=_shared_tags(places)) if places else Place("-"))
        for name, field in self._fields.items():
            differ = any(getattr(place, name) != getattr(places[0], name) for place in places)
            field.setPlaceholderText(_VARIOUS if differ else self._hints[field])
            if not places or (differ and name != "tags"):
                field.setCurrentIndex(-1) if isinstance(field, DropDown) else field.clear()
        self.location.setEnabled(len(places) == 1)  # One name for many would keep only the newest.
        self.settle()

    def settle(self) -> None:
        """Take what is typed as dealt with."""
        self._shown = {name: field.text() for name, field in self._fields.items()}

    def changes(self) -> list[dict[str, Any]]:
        """For each place, the details that are now different. Raises InputError for a bad one."""
        values = {name: self._value(name) for name in self.touched}
        shared, found = _shared_tags(self._places), []
        for place in self._places:
            new = dict(values)
            if "tags" in new:  # Those that were not shown are not being edited.
                new["tags"] = {k: v for k, v in place.tags.items() if k not in shared} | new["tags"]
            after = vars(replace(place, **new))
            found.append({name: after[name] for name in new if after[name] != vars(place)[name]})
        return found

    def _value(self, name: str) -> Any:
        readers = {
            "heading_deg": self.heading.value,
            "distance_m": self.distance.optional,
            "label": self.sight.value,
            "bearing_deg": self.bearing.optional,
            "tags": self._tags,
        }
        return readers.get(name, self._fields[name].text)()


def _shared_tags(places: Sequence[Place]) -> dict[str, str]:
    first = places[0].tags.items() if places else ()
    return {name: value for name, value in first if all(p.tags.get(name) == value for p in places)}

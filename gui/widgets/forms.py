"""The fields for a place, and for how to scan it."""

from typing import Any

from PySide6.QtWidgets import QLayout, QWidget

from ...acquisition import check_seconds
from ...acquisition.campaign import WHERE, Place, parse_tags, with_consequences
from .basics import Text, form, row, tip
from .fields import DropDown, Number, TextField, pair_of

Rows = list[tuple[str, QWidget | QLayout]]

HEADING_TIP = "Which way the cart's zero mark faces, clockwise from the campaign's 0°."


class PlaceForm(QWidget):
    def __init__(self, more: Rows | None = None) -> None:
        super().__init__()
        self.location = TextField()
        self.distance = Number("Distance", hint="not known")
        self.heading = Number("Heading", 0)
        self.sight = DropDown([("Not known", None), ("LoS", "los"), ("NLoS", "nlos")])
        self.bearing = Number("Bearing", hint="not known")
        self.tags = TextField("name=value; …")
        self.notes = TextField()
        self._given = Place("none")
        self.heading.setToolTip(tip(HEADING_TIP))
        self.distance.setToolTip(tip("To the base station. Only path loss needs it."))
        self.tags.setToolTip(tip("Your own labels, such as floor=2; wing=east"))
        self.bearing.setToolTip(tip("Where the base station is, clockwise from north. Optional."))
        rows: Rows = [
            ("Location", self.location),
            ("Heading, °", self.heading),
            ("Notes", self.notes),
            ("Distance, m", self.distance),
            ("LoS or NLoS", self.sight),
            ("Bearing, °", self.bearing),
            ("Tags", self.tags),
        ]
        self.setLayout(form(*rows, *(more or [])))

    def show_place(self, place: Place) -> None:
        self.location.put(place.location)
        self.show_details(place)

    def show_details(self, place: Place) -> None:
        """All but the name."""
        self.show_position(place)
        self.heading.set_value(place.heading_deg, digits=5)
        self.sight.set_value(place.label)
        self.notes.put(place.notes)

    def show_position(self, place: Place) -> None:
        """With the tags, since the zone is one."""
        self._given = place
        self.distance.set_value(place.distance_m, digits=5)
        self.bearing.set_value(place.bearing_deg, digits=4)
        self.tags.put(_tags_text(place))

    def where(self) -> dict[str, Any]:
        """The position that was given, moved by any distance or bearing typed since."""
        typed = {"distance_m": self.distance.optional(), "bearing_deg": self.bearing.optional()}
        given = {name: getattr(self._given, name) for name in WHERE}
        return given | with_consequences(self._given, typed)

    def place(self) -> Place:
        return Place(
            location=self.location.text(),
            heading_deg=self.heading.optional() or 0.0,
            label=self.sight.value(),
            notes=self.notes.text(),
            tags=self._tags(),
            **self.where(),
        )

    def _tags(self) -> dict[str, str]:
        if self.tags.text() == _tags_text(self._given):
            return dict(self._given.tags)  # An imported value may itself hold a semicolon.
        return parse_tags(part for part in self.tags.text().split(";") if part.strip())


def _tags_text(place: Place) -> str:
    return "; ".join(f"{name}={value}" for name, value in place.tags.items())


class ScanFields:
    """How long, how fast and over which sector. What is left empty comes from the rig file."""

    def __init__(self, timed: bool = True) -> None:
        self.seconds = Number("Scan time", 10) if timed else None
        self.rpm = Number("Speed", hint="the rig's")
        self.start = Number("Sector", hint="full")
        self.end = Number("Sector", hint="circle")

    @property
    def fields(self) -> dict[str, Number]:
        fields = {"seconds": self.seconds, "rpm": self.rpm, "start": self.start, "end": self.end}
        return {name: field for name, field in fields.items() if field is not None}

    def rows(self) -> Rows:
        rows: Rows = [("Scan time, s", self.seconds)] if self.seconds else []
        sector = row(self.start, Text("to", wrap=False), self.end, spacing=5)
        return [*rows, ("Speed, rpm", self.rpm), ("Sector, °", sector)]

    def keywords(self) -> dict[str, Any]:
        found: dict[str, Any] = {"rpm": self.rpm.optional()}
        if self.seconds is not None:
            check_seconds(self.seconds.value())
            found["seconds"] = self.seconds.value()
        return found | {"sector_deg": pair_of(self.start, self.end)}

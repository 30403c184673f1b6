"""The panels of a radio, one at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from ...learning import InputError, Row
from .basics import form, tip
from .fields import DropDown, Number, TextField

NEW_PANEL = {"facing_deg": 0, "elements": 8, "spacing_wavelengths": 0.5, "phase_bits": 4}

# Each key's label, what an empty field means, and its tooltip.
_OF_ROWS = {
    "elements": ("Elements", "", "Counted in azimuth. For a 4 × 4 array, give 4."),
    "spacing_wavelengths": ("Spacing, λ", "", "At 28 GHz, 5 mm is 0.467."),
    "phase_bits": ("Phase bits", "", "Of each phase shifter."),
    "steering_deg": ("Steering, ±°", f"if blank, {Row.steering_deg:g}", "To either side."),
    "element_width_deg": (
        "Element HPBW, °",
        f"if blank, {Row.element_width_deg:g}",
        "Of one element.",
    ),
    "front_to_back_db": (
        "Front to back, dB",
        f"if blank, {Row.front_to_back_db:g}",
        "0 is isotropic.",
    ),
}
_OF_STOCK = {
    "source_deg": (
        "Source at, °",
        "if blank, 0",
        "For scans of the radio on the platform: the azimuth at which the panel faced the source.",
    )
}
_OF_BOTH = {"facing_deg": ("Facing, °", "", "Clockwise from the campaign's 0°.")}
_WHOLE = ("elements", "phase_bits")


class RadioForm(QWidget):
    edited = Signal()

    def __init__(self, *browse: QWidget) -> None:
        """The buttons `browse` fill in `patterns`."""
        super().__init__()
        self.panel = DropDown()
        self.kind = DropDown([("Elements", False), ("Stock beams", True)])
        self.numbers: dict[str, Number] = {}
        for key, (label, hint, meaning) in (_OF_BOTH | _OF_ROWS | _OF_STOCK).items():
            self.numbers[key] = field = Number(label, hint=hint)
            field.setToolTip(tip(meaning))
        self.patterns = TextField("a table, or a campaign")
        self.angles_only, self.anticlockwise = QCheckBox("Angles only"), QCheckBox("Anticlockwise")
        self.angles_only.setToolTip(tip("The radio takes steering angles, and no phases."))
        self.anticlockwise.setToolTip(tip("The table's angles grow anticlockwise."))
        self._of_rows = [*self._rows(_OF_ROWS), ("", self.angles_only)]
        self._of_stock = [("Patterns", self.patterns), *(("", button) for button in browse)]
        self._of_stock += [("", self.anticlockwise), *self._rows(_OF_STOCK)]
        first = [("Panel", self.panel), *self._rows(_OF_BOTH), ("Made of", self.kind)]
        self._form = form(*first, *self._of_rows, *self._of_stock)
        self.setLayout(self._form)
        self._panels: list[dict[str, Any]] = []
        self._shown = 0
        for typed in (self.patterns, *self.numbers.values()):
            typed.textEdited.connect(self.edited)
        for signal in (self.kind.activated, self.angles_only.clicked, self.anticlockwise.clicked):
            signal.connect(self.edited)
        self.kind.currentIndexChanged.connect(self._offer_rows)
        self.show_panels([NEW_PANEL])

    @property
    def count(self) -> int:
        return len(self._panels)

    def show_panels(self, panels: Sequence[Mapping[str, Any]], shown: int = 0) -> None:
        self._panels, self._shown = [dict(panel) for panel in panels], shown
        self.panel.offer([(str(index), index) for index in range(len(panels))])
        self.panel.set_value(shown)
        values = self._panels[shown]
        for key, field in self.numbers.items():
            field.set_value(values.get(key))
        self.kind.set_value("patterns" in values)
        self.patterns.put(values.get("patterns", ""))
        self.angles_only.setChecked(not values.get("widen", True))
        self.anticlockwise.setChecked(values.get("anticlockwise", False))
        self._offer_rows()

    def panels(self) -> list[dict[str, Any]]:
        """The settings of every panel, as in a radio file."""
        self._panels[self._shown] = self._typed()
        return list(self._panels)

    def turn_to_chosen(self) -> None:
        """A panel with a mistake in it stays on show."""
        chosen = self.panel.value()
        self.panel.set_value(self._shown)
        self.show_panels(self.panels(), chosen)

    def add_panel(self) -> None:
        panels = self.panels()
        like = panels[self._shown]
        added = like | {"facing_deg": (like["facing_deg"] + 120) % 360}
        self.show_panels([*panels, added], len(panels))
        self.edited.emit()

    def remove_panel(self) -> None:
        self.show_panels([p for index, p in enumerate(self._panels) if index != self._shown])
        self.edited.emit()

    def _rows(self, table: Mapping[str, tuple[str, str, str]]) -> list[tuple[str, QWidget]]:
        return [(label, self.numbers[key]) for key, (label, _, _) in table.items()]

    def _typed(self) -> dict[str, Any]:
        stock, values = self.kind.value(), {}
        for key, (_, default, _) in (_OF_BOTH | (_OF_STOCK if stock else _OF_ROWS)).items():
            field = self.numbers[key]
            if (value := field.optional() if default else field.value()) is not None:
                values[key] = field.whole() if key in _WHOLE or value == round(value) else value
        if not stock:
            return values | ({"widen": False} if self.angles_only.isChecked() else {})
        if not (patterns := self.patterns.text().strip()):
            raise InputError("Patterns: name a table, or a campaign's folder.")
        turned = {"anticlockwise": True} if self.anticlockwise.isChecked() else {}
        return values | {"patterns": patterns} | turned

    def _offer_rows(self) -> None:
        for rows, of_stock in ((self._of_rows, False), (self._of_stock, True)):
            for _, widget in rows:
                self._form.setRowVisible(widget, of_stock == self.kind.value())

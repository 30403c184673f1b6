"""The rig file as a form, built from its settings and their labels.

What the form does not show, such as the calibration, is kept.
"""

from contextlib import suppress
from typing import Any, cast

from pydantic import BaseModel
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from ...acquisition.rig import BudgetSettings, RigSettings, ScanSettings, rig_settings
from ...instruments import (
    DRIVER_LABELS,
    Label,
    PlatformSettings,
    ReceiverSettings,
    Role,
    SourceSettings,
    driver_names,
    platform_defaults,
)
from ...learning import InputError
from .basics import Text, column, form, scrolling, tabs
from .fields import DropDown
from .fold import Fold
from .setting_fields import SettingField, choice, field_for

_SECTIONS: dict[str, tuple[str, type[BaseModel]]] = {
    "receiver": ("Receiver", ReceiverSettings),
    "platform": ("Platform", PlatformSettings),
    "source": ("Source", SourceSettings),
    "scan": ("Scan", ScanSettings),
    "budget": ("Link budget", BudgetSettings),
}
_LABEL_WIDTH = 124
_FREQUENCY = "frequency_hz"
"""The one setting outside the sections. It stands with the receiver's."""


class RigForm(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, SettingField] = {}
        self.folds: dict[str, Fold] = {}
        self._defaults: dict[str, Any] = {}
        self._layouts: dict[str, QFormLayout] = {}
        self._shown: dict[str, Any] = {}
        self._following: set[str] = set()
        """The platform's settings that the file leaves to their defaults."""
        self.tabs = tabs({title: self._build(name) for name, (title, _) in _SECTIONS.items()})
        self.setLayout(column(self.tabs))
        self.show_settings(None)

    def show_settings(self, settings: RigSettings | None) -> None:
        """None is a new rig, with the defaults."""
        values = settings.model_dump() if settings else {}
        self._following = set()
        self.blockSignals(True)
        for key, field in self.fields.items():
            section, _, name = key.rpartition(".")
            table = (values.get(section) or {}) if section else values
            field.write(table.get(name, self._defaults[key]))
        self.blockSignals(False)
        self._shown = {key: field.read() for key, field in self.fields.items()}
        given = settings.platform.model_fields_set if settings else set()
        self._following = {key for key in self._of_platform if _name(key) not in given}
        self._show_rows()

    def is_edited(self) -> bool:
        return any(self._is_edited(key) for key in self.fields if self._applies(key))

    def settings(self, base: RigSettings | None) -> RigSettings:
        """`base` with the form's changes. Raises InputError with what to change."""
        values = base.model_dump(exclude_unset=True) if base else {"receiver": {}, "platform": {}}
        for key in self.fields:
            section, _, name = key.rpartition(".")
            if self._applies(key) and self._is_edited(key):
                value = self._read_in_view(key)
            elif not self._applies(key) and any(map(self._is_edited, self._choosers(key))):
                value = None  # It was the old driver's, and the new one may refuse it.
            else:
                continue
            if section and values.get(section) is None:
                values[section] = {}
            table = values[section] if section else values
            table.pop(name, None) if value is None else table.update({name: value})
        if self.fields["source.driver"].read() is None:
            values.pop("source", None)
        return rig_settings(values, "The form")

    def _build(self, section: str) -> QWidget:
        known = _SECTIONS[section][1].model_fields
        settings = {f"{section}.{name}": info for name, info in known.items()}
        if section == "receiver":
            settings = {_FREQUENCY: RigSettings.model_fields[_FREQUENCY]} | settings
        usual, advanced = form(), form()
        for key in sorted(settings, key=lambda key: not key.endswith(".driver")):
            name, info = _name(key), settings[key]
            field = _driver(cast(Role, section)) if name == "driver" else field_for(name, info)
            if field is None:
                continue
            unset = info.is_required() or key == "source.driver"
            self._defaults[key] = None if unset else info.get_default(call_default_factory=True)
            self._add(key, field, advanced if field.label.advanced else usual)
        self.folds[section] = Fold("Advanced", advanced)
        layout = column(usual, self.folds[section], None, spacing=4)
        layout.setContentsMargins(0, 0, 4, 0)
        return scrolling(layout)

    def _add(self, key: str, field: SettingField, layout: QFormLayout) -> None:
        self.fields[key], self._layouts[key] = field, layout
        if isinstance(field.widget, QCheckBox):
            layout.addRow(field.widget)
        else:
            (label := Text(field.label.text)).setFixedWidth(_LABEL_WIDTH)
            layout.addRow(label, field.widget)
        for signal in field.edited:
            if isinstance(field.widget, DropDown):
                signal.connect(self._show_rows)
            signal.connect(self._show_defaults)
            signal.connect(self.edited)

    @property
    def _of_platform(self) -> list[str]:
        return [key for key in self.fields if key.startswith("platform.")]

    def _show_defaults(self) -> None:
        """What nobody has set shows as it will be saved, such as a controller's baud rate."""
        values = {}
        for key in filter(self._applies, self._of_platform if self._following else ()):
            with suppress(InputError):
                values[_name(key)] = self.fields[key].read()
        suited = platform_defaults(values)
        for key in self._following:
            default = suited.get(_name(key), self._defaults[key])
            if default != self._shown[key] and not self._is_edited(key):
                self._shown[key] = default
                self.fields[key].write(default)

    def _applies(self, key: str) -> bool:
        """Whether the chosen driver has a use for this setting."""
        if not (choosers := self._choosers(key)):
            return True
        driver, label = self.fields[choosers[0]].read(), self.fields[key].label
        if driver not in DRIVER_LABELS:
            return driver is not None
        if label.drivers and driver not in label.drivers:
            return False
        if label.only_with and self._applies(other := choosers[1]):
            return self.fields[other].read() in label.only_with[1]
        return True

    def _choosers(self, key: str) -> list[str]:
        """The settings that decide whether this one is in use, the driver first."""
        section, only_with = key.rpartition(".")[0], self.fields[key].label.only_with
        keys = [f"{section}.driver", *([f"{section}.{only_with[0]}"] if only_with else [])]
        return [each for each in keys if each in self.fields and each != key]

    def _show_rows(self) -> None:
        for key, field in self.fields.items():
            self._layouts[key].setRowVisible(field.widget, self._applies(key))
        advanced = [k for k, f in self.fields.items() if f.label.advanced and self._applies(k)]
        for section, fold in self.folds.items():
            fold.setHidden(not any(key.startswith(section) for key in advanced))

    def _is_edited(self, key: str) -> bool:
        try:
            return self.fields[key].read() != self._shown[key]
        except InputError:
            return True

    def _read_in_view(self, key: str) -> Any:
        """A field that cannot be read is brought into view, wherever it is folded away."""
        try:
            return self.fields[key].read()
        except InputError:
            section = key.rpartition(".")[0] or "receiver"
            self.tabs.setCurrentIndex(list(_SECTIONS).index(section))
            if self.fields[key].label.advanced:
                self.folds[section].set_open(True)
            raise


def _name(key: str) -> str:
    return key.rpartition(".")[2]


def _driver(role: Role) -> SettingField:
    options = [(DRIVER_LABELS.get(name, name), name) for name in driver_names(role)]
    by_hand = [("None: it is switched by hand", None)] * (role == "source")
    return choice(Label("Driver"), DropDown([*by_hand, *options]))

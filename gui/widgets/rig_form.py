"""The rig file as a form. What the form does not show, such as the calibration, is kept."""

from typing import Any

from pydantic import BaseModel
from PySide6.QtWidgets import QCheckBox, QComboBox, QLayout, QWidget

from ...acquisition.rig import BudgetSettings, RigSettings, ScanSettings, rig_settings
from ...instruments import (
    PlatformSettings,
    ReceiverSettings,
    Role,
    SourceSettings,
    driver_names,
    serial_ports,
)
from .basics import Text, column, form, row, scrolling, tabs
from .fields import DropDown, Number, TextField, pair_of

_SECTIONS: dict[str, type[BaseModel]] = {
    "": RigSettings,
    "receiver": ReceiverSettings,
    "platform": PlatformSettings,
    "source": SourceSettings,
    "scan": ScanSettings,
    "budget": BudgetSettings,
}
_DRIVERS = {
    "auto": "Whatever it says it is",
    "keysight": "Keysight X-Series analyser",
    "rs": "R&S FSW or FSV analyser",
    "nrp": "R&S NRP power sensor",
    "meter": "Another SCPI meter",
    "tmcl": "Trinamic stepper (TMCL)",
    "rotctld": "Rotator through Hamlib's rotctld",
    "scpi": "SCPI signal generator",
}
_SYNCS = [
    ("The best that the instruments can do", "auto"),
    ("Timestamps, while turning", "timestamps"),
    ("The platform's index pulse", "index"),
    ("Step and dwell", "step"),
]


class Address(DropDown):
    """Any address may be typed. The list has this computer's serial ports, as they are now."""

    def __init__(self, hint: str) -> None:
        super().__init__()
        self.setEditable(True)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        if line := self.lineEdit():
            line.setPlaceholderText(hint)
        self.activated.connect(lambda index: self.setEditText(self._options[index][1]))

    def showPopup(self) -> None:
        typed = self.currentText()
        ports = [(f"{port}  ({what})", port) for port, what in serial_ports()]
        self.offer(ports or [("No serial port found: is the cable in?", typed)])
        self.setEditText(typed)
        super().showPopup()

    def value(self) -> str | None:
        return self.currentText().strip() or None

    def set_value(self, value: str | None) -> None:
        self.setEditText(value or "")


class _Pair(QWidget):
    def __init__(self, name: str, first_hint: str, second_hint: str) -> None:
        super().__init__()
        self.ends = Number(name, hint=first_hint), Number(name, hint=second_hint)
        self.setLayout(row(self.ends[0], Text("to", wrap=False), self.ends[1]))


class _Commands(TextField):
    """Several, with a semicolon between them."""


Field = DropDown | TextField | QCheckBox | _Pair
_Rows = dict[str, tuple[str, Field]]


def _drivers(role: Role) -> list[tuple[str, str | None]]:
    return [(_DRIVERS.get(name, name), name) for name in driver_names(role)]


def _number(label: str, hint: str = "", scale: float = 1) -> tuple[str, Number]:
    return label, Number(label.partition(",")[0], hint=hint, scale=scale)


def _receiver() -> _Rows:
    units = [("dBm", "dbm"), ("mW", "mw"), ("W", "w")]
    return {
        "receiver.driver": ("Driver", DropDown(_drivers("receiver"))),
        "receiver.address": ("Address", Address("TCPIP::192.168.0.10::5025::SOCKET")),
        "frequency_hz": _number("Frequency, GHz", scale=1e9),
        "receiver.if_hz": _number("Down-converter's IF, GHz", "none", 1e9),
        "receiver.sample_rate_hz": _number("Samples a second"),
        "receiver.bandwidth_hz": _number("RBW, kHz", scale=1e3),
        "receiver.search_ppm": _number("Look for the tone within, ppm"),
        "receiver.baud": _number("Baud rate, on a serial port"),
        "receiver.timeout_s": _number("Wait for a reply, s"),
        "receiver.index_trigger": ("", QCheckBox("The index pulse is wired to its trigger")),
        "receiver.relative": ("", QCheckBox("Its levels are relative, not true dBm")),
        "receiver.query": ("Meter: query", TextField("READ?")),
        "receiver.setup": ("Set-up commands", _Commands("POW:GAIN ON")),
        "receiver.unit": ("Meter: answers in", DropDown(units)),
    }


def _platform() -> _Rows:
    return {
        "platform.driver": ("Driver", DropDown(_drivers("platform"))),
        "platform.address": ("Port or address", Address("COM3, or 127.0.0.1:4533 for rotctld")),
        "platform.baud": _number("Baud rate"),
        "platform.rotary_joint": ("", QCheckBox("It has a rotary joint, and may turn for ever")),
        "platform.travel_deg": ("Travel without one, °", _Pair("Travel", "−180", "180")),
        "platform.max_rpm": _number("Highest speed, rpm"),
        "platform.acceleration_rpm_per_s": _number("Acceleration, rpm a second"),
        "platform.gear_ratio": _number("Motor turns for one turn"),
        "platform.home_switch": ("", QCheckBox("It has a home switch")),
        "platform.encoder": ("", QCheckBox("It has an encoder")),
        "platform.tolerance_deg": _number("Comes to rest within, °"),
        "platform.module_address": _number("TMCL module address"),
        "platform.timeout_s": _number("Wait for a reply, s"),
    }


def _source() -> _Rows:
    by_hand = ("None: it is switched by hand", None)
    return {
        "source.driver": ("Driver", DropDown([by_hand, *_drivers("source")])),
        "source.address": ("Address", Address("TCPIP::192.168.0.11::5025::SOCKET")),
        "source.power_dbm": _number("Power, dBm"),
        "source.max_power_dbm": _number("Never above, dBm"),
        "source.baud": _number("Baud rate, on a serial port"),
        "source.timeout_s": _number("Wait for a reply, s"),
    }


def _scan() -> _Rows:
    return {
        "scan.rpm": _number("Speed, rpm"),
        "scan.sector_deg": ("Sector, clockwise, °", _Pair("Sector", "full", "circle")),
        "scan.sync": ("Angles come from", DropDown(_SYNCS)),
        "scan.step_deg": _number("In steps: step, °"),
        "scan.settle_s": _number("In steps: settle for, s"),
        "scan.dwell_s": _number("In steps: read for, s"),
    }


def _budget() -> _Rows:
    needed = "only for path loss"
    return {
        "budget.transmit_power_dbm": _number("Transmit power, dBm", needed),
        "budget.transmit_gain_dbi": _number("Transmit antenna, dBi", needed),
        "budget.receive_gain_dbi": _number("Receive antenna, dBi", needed),
        "budget.cable_loss_db": _number("Cable losses, dB"),
        "budget.beamwidth_deg": _number("HPBW of the turning horn, °"),
    }


class RigForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        groups = {
            "Receiver": _receiver(),
            "Platform": _platform(),
            "Source": _source(),
            "Scan": _scan(),
            "Link budget": _budget(),
        }
        self.fields = {key: field for rows in groups.values() for key, (_, field) in rows.items()}
        self._shown: dict[str, Any] = {}
        self.tabs = tabs({name: scrolling(_laid_out(rows)) for name, rows in groups.items()})
        self.setLayout(column(self.tabs))
        self.show_settings(None)

    def show_settings(self, settings: RigSettings | None) -> None:
        """None is a new rig, with the defaults."""
        values = settings.model_dump() if settings else {}
        for key, field in self.fields.items():
            section, _, name = key.rpartition(".")
            known = _SECTIONS[section].model_fields[name]
            default = None if known.is_required() or key == "source.driver" else known.default
            _write(field, ((values.get(section) or {}) if section else values).get(name, default))
        self._shown = self._values()

    def is_edited(self) -> bool:
        try:
            return self._values() != self._shown
        except ValueError:
            return True

    def settings(self, base: RigSettings | None) -> RigSettings:
        """`base` with the form's changes. Raises InputError with what to change."""
        values = base.model_dump(exclude_unset=True) if base else {"receiver": {}, "platform": {}}
        typed = self._values()
        for key, value in typed.items():
            section, _, name = key.rpartition(".")
            if value == self._shown[key]:
                continue
            if section and values.get(section) is None:
                values[section] = {}
            table = values[section] if section else values
            table.pop(name, None) if value is None else table.update({name: value})
        if typed["source.driver"] is None:
            values.pop("source", None)
        return rig_settings(values, "The form")

    def _values(self) -> dict[str, Any]:
        return {key: _read(field) for key, field in self.fields.items()}


def _laid_out(rows: _Rows) -> QLayout:
    layout = column(form(*rows.values()), None)
    layout.setContentsMargins(0, 0, 4, 0)
    return layout


def _read(field: Field) -> Any:
    match field:
        case Number():
            return field.optional()
        case _Commands():
            return tuple(filter(None, map(str.strip, field.text().split(";"))))
        case TextField():
            return field.text().strip() or None
        case _Pair():
            return pair_of(*field.ends)
        case QCheckBox():
            return field.isChecked()
    return field.value()


def _write(field: Field, value: Any) -> None:
    match field:
        case Number() | DropDown():
            field.set_value(value)
        case TextField():
            field.put("; ".join(value) if isinstance(field, _Commands) else value or "")
        case _Pair():
            for end, number in zip(field.ends, value or (None, None), strict=True):
                end.set_value(number)
        case QCheckBox():
            field.setChecked(value)

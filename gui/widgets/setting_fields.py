"""A field for any setting of a rig file, chosen by the setting's type."""

from collections.abc import Callable
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo
from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QCheckBox, QComboBox, QPlainTextEdit, QWidget

from ...acquisition.rig import commands_text, parse_commands
from ...instruments import NO_LABEL, Label, serial_ports
from .basics import Text, boxed, row
from .fields import DropDown, Number, TextField, pair_of


@dataclass(frozen=True, eq=False)
class SettingField:
    label: Label
    widget: QWidget
    read: Callable[[], Any]
    """None for an empty field. Raises InputError."""
    write: Callable[[Any], object]
    edited: tuple[SignalInstance, ...]


class Address(DropDown):
    """Any address may be typed. The list has this computer's serial ports, as they are now."""

    def __init__(self, hint: str) -> None:
        super().__init__()
        self.setEditable(True)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setLineEdit(TextField(hint))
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


def field_for(name: str, info: FieldInfo) -> SettingField | None:
    """None for a setting that only the file can hold, such as a nested table."""
    unlabelled = Label(name.replace("_", " ").capitalize(), advanced=True)
    label = next((item for item in info.metadata if isinstance(item, Label)), unlabelled)
    kinds = _kinds(info.annotation)
    kind, optional = kinds[0], NoneType in kinds
    parts = [_kinds(part)[0] for part in get_args(kind)] if get_origin(kind) is tuple else []
    if label == NO_LABEL:
        return None
    if name == "address":
        return choice(label, Address(label.hint))
    if name == "commands":
        return _commands(label)
    if kind is bool and not optional:
        box = QCheckBox(label.text)
        return SettingField(
            label, box, box.isChecked, lambda on: box.setChecked(bool(on)), (box.toggled,)
        )
    if kind is bool or get_origin(kind) is Literal:
        return choice(label, DropDown(_options(label, kinds)))
    if kind in (int, float):
        number = _number(label, label.hint)
        return SettingField(label, number, number.optional, number.set_value, (number.textChanged,))
    if parts == [float, float]:
        return _pair(label)
    if parts == [float, ...]:
        return _numbers(label)
    return _text(label, several=kind is not str) if kind is str or parts == [str, ...] else None


def choice(label: Label, box: DropDown) -> SettingField:
    return SettingField(label, box, box.value, box.set_value, (box.currentTextChanged,))


def _kinds(annotation: Any) -> list[Any]:
    """The alternatives of a type, without their constraints."""
    if get_origin(annotation) is Annotated:
        return _kinds(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for part in get_args(annotation) for kind in _kinds(part)]
    return [annotation]


def _options(label: Label, kinds: list[Any]) -> list[tuple[str, Any]]:
    if kinds[0] is bool:
        values, words = [True, False], ("Yes", "No")
    else:
        values = [value for kind in kinds for value in get_args(kind)]
        words = label.choices or map(str, values)
    unset = [(label.hint or "Not set", None)] * (NoneType in kinds)
    return [*unset, *zip(words, values, strict=True)]


def _number(label: Label, hint: str) -> Number:
    return Number(label.text.partition(",")[0], hint=hint, scale=label.scale)


def _pair(label: Label) -> SettingField:
    ends = _number(label, "not set"), _number(label, "not set")

    def write(values: tuple[float, float] | None) -> None:
        for end, value in zip(ends, values or (None, None), strict=True):
            end.set_value(value)

    widget = boxed(row(ends[0], Text("to", wrap=False), ends[1]))
    edited = tuple(end.textChanged for end in ends)
    return SettingField(label, widget, lambda: pair_of(*ends), write, edited)


def _numbers(label: Label) -> SettingField:
    line = _number(label, label.hint)
    return SettingField(label, line, line.several, line.set_several, (line.textChanged,))


def _commands(label: Label) -> SettingField:
    box = QPlainTextEdit(placeholderText=label.hint, tabChangesFocus=True)
    box.setAccessibleName(label.text)
    box.setFixedHeight(170)
    return SettingField(
        label,
        box,
        lambda: parse_commands(box.toPlainText()),
        lambda commands: box.setPlainText(commands_text(commands)),
        (box.textChanged,),
    )


def _text(label: Label, several: bool) -> SettingField:
    """Several texts have a semicolon between them."""
    line = TextField(label.hint)

    def read() -> str | tuple[str, ...] | None:
        parts = tuple(filter(None, map(str.strip, line.text().split(";"))))
        return (parts if several else line.text().strip()) or None

    def write(value: Any) -> None:
        line.put("; ".join(value or ()) if several else value or "")

    return SettingField(label, line, read, write, (line.textChanged,))

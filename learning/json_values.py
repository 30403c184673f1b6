"""Dataclasses to and from the plain values of JSON, checked against their annotations."""

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from .errors import InputError

T = TypeVar("T")

_WANTED = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}
_LARGEST = 1e30

IF_GIVEN = {"if_given": True}
"""Metadata of a field that is left out while it is None, so that older fingerprints stand."""


def to_plain(value: Any) -> Any:
    """Dictionaries, lists and single values only."""
    if isinstance(value, str | float | int | None):
        return value
    if is_dataclass(value):
        items = ((field, getattr(value, field.name)) for field in fields(value))
        return {f.name: to_plain(v) for f, v in items if v is not None or f.metadata != IF_GIVEN}
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    return value.item()  # a numpy scalar


def from_plain(kind: type[T], value: Any, where: str) -> T:
    """Build `kind`. Unknown keys are skipped; `where` names the value in a refusal."""
    return cast(T, _build(kind, value, where))


def _build(kind: Any, value: Any, where: str) -> Any:
    if kind in _WANTED:
        return _single(kind, value, where)
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        (other,) = (part for part in parts if part is not NoneType)
        return None if value is None else _build(other, value, where)
    if origin is Literal:
        _require(value in parts, where, " or ".join(map(repr, parts)), value)
        return value
    if origin is tuple:
        _require(isinstance(value, list | tuple), where, "a list", value)
        return tuple(_build(parts[0], item, f"{where}[{i}]") for i, item in enumerate(value))
    _require(isinstance(value, Mapping), where, "a set of named values", value)
    if origin is Mapping:
        return {key: _build(parts[1], item, f"{where}.{key}") for key, item in value.items()}
    return _dataclass(kind, value, where)


def _single(kind: type, value: Any, where: str) -> Any:
    if kind is float and type(value) is int and abs(value) < _LARGEST:
        value = float(value)
    fits = type(value) is kind and (kind is not float or math.isfinite(value))
    _require(fits, where, _WANTED[kind], value)
    return value


def _dataclass(kind: Any, value: Mapping[str, Any], where: str) -> Any:
    hints, given = _hints(kind), {}
    for field in fields(kind):
        if field.name in value:
            given[field.name] = _build(
                hints[field.name], value[field.name], f"{where}.{field.name}"
            )
        elif field.default is MISSING and field.default_factory is MISSING:
            raise InputError(f"{where} has no '{field.name}'.")
    return kind(**given)


_hints = cache(get_type_hints)


def _require(fits: bool, where: str, wanted: str, value: Any) -> None:
    if not fits:
        raise InputError(f"{where} must be {wanted}, not {value!r:.60}.")

"""Are scans comparable? Not if the rig's frequency, zero, sense or power scale has changed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ...learning import counted, same_band
from .details import ScanDetails
from .notes import Event, caution

SAME_ZERO_DEG = 2.0
SAME_OFFSET_DB = 1.0
"""Calibrating a rig again moves its zero and its offset by less than these."""
_MOST_LISTED = 3


@dataclass(frozen=True)
class _Setting:
    name: str
    read: Callable[[ScanDetails], Any]
    """None where a scan does not say."""
    same: Callable[[Any, Any], bool]
    text: Callable[[Any], str]
    advice: str


def _calibrated(key: str) -> Callable[[ScanDetails], Any]:
    return lambda details: (details.calibration.get(key) or 0) if details.calibration else None


_SETTINGS = (
    _Setting(
        "frequency",
        lambda details: details.frequency_hz,
        same_band,
        lambda hertz: f"{hertz / 1e9:g} GHz",
        "Use one campaign for each frequency, or learn with ‹by=frequency›.",
    ),
    _Setting(
        "zero",
        _calibrated("zero_deg"),
        lambda first, second: abs((first - second + 180) % 360 - 180) <= SAME_ZERO_DEG,
        lambda zero_deg: f"{zero_deg:.1f}°",
        "If the horn was not moved on the platform, some azimuths are wrong. Correct their "
        "heading, or scan again.",
    ),
    _Setting(
        "direction of rotation",
        _calibrated("reversed"),
        lambda first, second: bool(first) == bool(second),
        lambda is_reversed: "reversed" if is_reversed else "not reversed",
        "On one platform, some scans are then mirrored. Exclude those and scan again.",
    ),
    _Setting(
        "power offset",
        _calibrated("power_offset_db"),
        lambda first, second: abs(first - second) <= SAME_OFFSET_DB,
        lambda offset_db: f"{offset_db:.1f} dB",
        "If the cables and the receiver are the same, some path losses are wrong.",
    ),
    _Setting(
        "level unit",
        lambda details: bool(details.relative),
        lambda first, second: first == second,
        lambda relative: "relative dB" if relative else "dBm",
        "Levels and path losses cannot be compared.",
    ),
)


def changes_since(last: ScanDetails, new: ScanDetails) -> Iterator[Event]:
    """A caution for a new scan, for each setting that differs from the last scan's."""
    for setting in _SETTINGS:
        before, now = setting.read(last), setting.read(new)
        if before is not None and now is not None and not setting.same(before, now):
            yield caution(
                f"Another {setting.name}",
                f"it is {setting.text(now)}, but was {setting.text(before)} in the scan before. "
                f"{setting.advice}",
            )


def mixed_setups(scans: Sequence[ScanDetails]) -> Iterator[str]:
    """A warning for each setting in which some of the scans differ."""
    for setting in _SETTINGS:
        groups: dict[Any, list[str]] = {}
        for details in scans:
            if (value := setting.read(details)) is not None:
                alike = next((known for known in groups if setting.same(known, value)), value)
                groups.setdefault(alike, []).append(details.place.location)
        if len(groups) > 1:
            parts = [
                f"{setting.text(value)} in {counted(len(names), 'scan')} (first at {names[0]})"
                for value, names in list(groups.items())[:_MOST_LISTED]
            ]
            parts += [f"and {len(groups) - _MOST_LISTED} more"] * (len(groups) > _MOST_LISTED)
            yield f"The scans differ in {setting.name}: {', '.join(parts)}. {setting.advice}"

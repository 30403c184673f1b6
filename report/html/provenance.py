"""The rig, calibration and settings behind a report, folded from every scan into a few lists."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from numbers import Real
from typing import Any

from ...learning import Radio
from ..findings import Findings

Rows = list[tuple[str, str]]

_MOST_VALUES = 3


def provenance(findings: Findings) -> dict[str, Rows]:
    """Titled lists of (setting, value). Settings keep the names that they have in the files."""
    codebook = findings.codebook
    promise = {name: getattr(codebook, name) for name in ("gamma_db", "target", "confidence")}
    learning = asdict(codebook.record.settings) if codebook.record else promise
    scans = findings.data.used
    measured = [scan for scan in scans if not scan.details.source]
    details = [scan.details for scan in measured]
    groups = {
        "Instruments": folded(item.instruments for item in details),
        "Calibration": folded(item.calibration for item in details),
        "Scans": folded(
            {
                "frequency_hz": scan.details.frequency_hz,
                "heading_deg": scan.details.place.heading_deg,
                **{k: v for k, v in scan.details.settings.items() if k != "rig_file"},
                "software_version": scan.software_version,
            }
            for scan in measured
        ),
        "Rig file": folded(item.settings.get("rig_file", {}) for item in details),
        "Imported from": folded(scan.details.source for scan in scans),
        "Radio": _radio(codebook.radio) if codebook.radio else [],
        "Codebook": folded([{"fingerprint": codebook.fingerprint, **learning}]),
    }
    return {title: rows for title, rows in groups.items() if rows}


def _radio(radio: Radio) -> Rows:
    panels = {
        f"panel {index}": {
            "facing_deg": panel.facing_deg,
            **(asdict(panel.row) if panel.row else {"stock beams": len(panel.stock)}),
        }
        for index, panel in enumerate(radio.panels)
    }
    return folded([{"horn_width_deg": radio.horn_width_deg, **panels}])


def folded(records: Iterable[Mapping[str, Any]]) -> Rows:
    """One row a setting: its value, or its range or commonest values where scans differ."""
    values: dict[str, list[Any]] = {}
    for record in records:
        for name, value in _flat(record):
            values.setdefault(name, []).append(value)
    return [(name, _told(found)) for name, found in values.items()]


def _flat(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{name}.")
        elif value not in (None, "", [], ()):
            yield f"{prefix}{name}", value


def _told(values: list[Any]) -> str:
    counts = Counter(map(_text, values))
    if len(counts) == 1:
        return next(iter(counts))
    if len(counts) > _MOST_VALUES and all(isinstance(value, Real) for value in values):
        return f"{_text(min(values))} to {_text(max(values))}"
    common = [f"{text} (in {count:,})" for text, count in counts.most_common(_MOST_VALUES)]
    others = len(counts) - len(common)
    return "; ".join(common) + (f" and {others:,} more" if others else "")


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value / 1e9:.9g}e9" if abs(value) >= 1e9 else f"{value:.7g}"
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    return str(value)

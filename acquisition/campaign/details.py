"""All that a scan says about itself before its first sample."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar

from ...learning import Conditions, Pattern
from ...learning.model.binning import Floats
from ...learning.model.survey import BeamReading, Fault
from .place import Place

UNUSABLE_TAG = "unusable"
NO_FLOOR_TAG = "rig_noise"
"""Exports say with these tags that a scan has a fault, or that it comes from a rig whose noise
floor is not known. It is then scored after an import just as before."""

_Record = TypeVar("_Record")


@dataclass(frozen=True)
class ScanDetails:
    """Where, how and with what a scan was taken. The mappings hold whatever JSON can."""

    place: Place
    frequency_hz: float | None = None
    simulated: bool = False
    relative: bool = False
    """The levels are dB from an unknown reference, not dBm."""
    link_budget_dbm: float | None = None
    """The isotropic power that a path without loss would give."""
    noise_floor_dbm: float | None = None
    sector_deg: tuple[float, float] | None = None
    """The azimuths at which the scanned sector starts and ends, clockwise. None: the circle."""
    purpose: Literal["survey", "reference"] = "survey"
    """A reference scan is the one on which a validation was scored."""
    instruments: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    calibration: Mapping[str, Any] = field(default_factory=dict)
    source: Mapping[str, Any] = field(default_factory=dict)
    """The file from which the scan was imported. Empty for a scan from the rig."""
    step_deg: float | None = None
    """The step of a step-and-dwell scan, whose bins between steps are empty by design."""
    beam_readings: tuple[BeamReading, ...] = ()
    """If a radio swept its own beams: those that gave a reading, by number."""
    horn_width_deg: float | None = None
    """The turning horn's HPBW, for a scan that has no rig file to say it."""

    def pattern(self, power_dbm: Floats, scan_id: str = "") -> Pattern:
        """360 bins of power, with what the learners need of these details."""
        conditions = Conditions(
            from_rig=NO_FLOOR_TAG in self.place.tags,
            noise_floor_dbm=self.noise_floor_dbm,
            fault=tagged_fault(self.place),
            is_reference=self.purpose == "reference",
        )
        own = {"power_dbm": power_dbm, "scan_id": scan_id, "conditions": conditions}
        budget = self.settings.get("rig_file", {}).get("budget", {})
        own["horn_width_deg"] = self.horn_width_deg or budget.get("beamwidth_deg")
        return from_known_keys(Pattern, vars(self) | vars(self.place) | own)


def tagged_fault(place: Place) -> Fault | None:
    reason = place.tags.get(UNUSABLE_TAG)
    if reason in ("no-tone", "overloaded"):
        return reason
    return "untrusted" if reason else None


def details_to_dict(details: ScanDetails) -> dict[str, Any]:
    return {**vars(details), "place": vars(details.place)}


def details_from_dict(values: Mapping[str, Any]) -> ScanDetails:
    sector = values.get("sector_deg")
    typed = {
        "place": from_known_keys(Place, values["place"]),
        "sector_deg": sector and tuple(sector),
        "beam_readings": tuple(BeamReading(*beam) for beam in values.get("beam_readings", ())),
    }
    return from_known_keys(ScanDetails, {**values, **typed})


def from_known_keys(kind: type[_Record], values: Mapping[str, Any]) -> _Record:
    """A dataclass from stored values. Unknown keys are skipped, so a format can gain some."""
    known = {item.name for item in fields(kind)}  # pyright: ignore[reportArgumentType]
    return kind(**{name: value for name, value in values.items() if name in known})

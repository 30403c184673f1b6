"""The record of one validation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...learning import Beam, Role, to_plain
from ...learning.json_values import from_plain
from .details import from_known_keys


@dataclass(frozen=True)
class Validation:
    """A codebook tried on the rig at one location."""

    location: str
    codebook: str
    """The codebook's fingerprint."""
    beams: Sequence[Beam]
    """The beams that were probed, as azimuths."""
    readings_dbm: Sequence[float]
    """One for each beam. NaN where the platform could not reach the beam."""
    beam: int
    """The index of the strongest reading."""
    class_name: str | None
    gap_db: float
    """The chosen beam's gap, scored on the reference scan."""
    gamma_db: float
    success: bool
    probes: int
    seconds: float
    reference_scan: str
    """The id of the reference scan."""
    learned_from: bool = False
    """The codebook learned from this location, so the result proves nothing."""
    simulated: bool = False
    target: float = 0.9
    confidence: float = 0.9
    """The codebook's target and confidence, so that a verdict does not need its file."""
    extra: Mapping[str, Any] = field(default_factory=dict)
    """Anything else worth keeping that JSON can hold."""
    id: str = ""
    """Given when it is stored. Ids sort in the order of measuring."""
    finished_utc: str = ""
    not_scored: Role | None = None
    """Why it is neither a pass nor a failure, such as 'near-noise'. `success` is then False."""
    inferred: Beam | None = None
    """The beam that the codebook's rule made of the readings. None for a plain list."""

    @property
    def chosen(self) -> Beam:
        """The beam that was scored, as an azimuth."""
        return self.inferred or self.beams[self.beam]

    @property
    def emulated(self) -> bool:
        """The beams are a radio's, and the horn stood in for it."""
        return self.chosen.panel is not None

    @property
    def out_of_view(self) -> bool:
        return self.emulated and self.gap_db == float("inf")


def validation_to_dict(validation: Validation) -> dict[str, Any]:
    return {
        **vars(validation),
        "beams": to_plain(list(validation.beams)),
        "inferred": to_plain(validation.inferred),
        "readings_dbm": [_or_null(reading) for reading in validation.readings_dbm],
        "gap_db": _or_null(validation.gap_db),
    }


def validation_from_dict(values: Mapping[str, Any]) -> Validation:
    typed: dict[str, Any] = {
        "beams": tuple(from_plain(Beam, beam, "beam") for beam in values["beams"]),
        "readings_dbm": tuple(float("nan" if r is None else r) for r in values["readings_dbm"]),
        "gap_db": float("inf" if values["gap_db"] is None else values["gap_db"]),
    }
    if inferred := values.get("inferred"):
        typed["inferred"] = from_plain(Beam, inferred, "beam")
    return from_known_keys(Validation, {**values, **typed})


def _or_null(value: float) -> float | None:
    """Strict JSON has no NaN or infinity."""
    return float(value) if abs(value) < float("inf") else None

"""A codebook: the beams that a device tries, and what they promise."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..assess.bounds import check_share
from ..classify.classifier import Classifier
from ..errors import InputError
from ..json_values import from_plain, to_plain
from ..settings import check_gamma
from .beams import Beam
from .frames import zero_means, zero_of
from .record import Record
from .survey import Pattern, Reference, RotatingEnd

FORMAT_VERSION = 1
MOST_BEAMS = 3600


@dataclass(frozen=True)
class Codebook:
    """The overall beams and, where it was learned by class, each class's own."""

    beams: tuple[Beam, ...]
    gamma_db: float = 5.0
    target: float = 0.9
    confidence: float = 0.9
    classes: Mapping[str, tuple[Beam, ...]] = field(default_factory=dict)
    classifier: Classifier | None = None
    rotating_end: RotatingEnd | None = None
    reference: Reference | None = None
    """What 0° means for the beams."""
    uses_bearings: bool = False
    """It was learned from scans in the other frame, and serves such scans by their bearings."""
    simulated: bool = False
    record: Record | None = field(default=None, repr=False)
    """How it was made. None for beams that someone typed in."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "beams", tuple(self.beams))
        for name in ("gamma_db", "target", "confidence"):
            object.__setattr__(self, name, float(getattr(self, name)))
        check_gamma(self.gamma_db)
        check_share("target", self.target)
        check_share("confidence", self.confidence)
        for beams in (self.beams, *self.classes.values()):
            if not 1 <= len(beams) <= MOST_BEAMS:
                raise InputError(f"A codebook holds 1 to {MOST_BEAMS} beams, not {len(beams)}.")
        if self.classes and self.classifier is None:
            raise InputError("A codebook with classes needs a 'classifier' to choose among them.")
        if self.uses_bearings and self.reference is None:
            raise InputError("A codebook that uses bearings must name its 'reference'.")

    @property
    def fingerprint(self) -> str:
        """A short hash of all that decides a location's result."""
        frame = self.reference if self.uses_bearings else None
        decisive = [self.beams, self.classes, self.classifier, self.gamma_db, self.target, frame]
        plain = to_plain(decisive)
        if self.needs_isotropic_power:
            # Stored validations are matched by the fingerprint that the first release gives.
            del plain[2]["sight"]["span_deg"]
        text = json.dumps(plain, sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:12]

    @property
    def needs_isotropic_power(self) -> bool:
        return self.classifier is not None and self.classifier.sight is not None

    def learned_from(self, location: str) -> bool:
        return self.record is not None and self.record.training.has_place(location)

    def class_of(self, pattern: Pattern) -> str | None:
        """The class whose beams serve this location, or None for the overall beams."""
        name = self.classifier.class_of(pattern) if self.classifier else None
        return name if name in self.classes else None

    def beams_of(self, class_name: str | None) -> tuple[Beam, ...]:
        return self.beams if class_name is None else self.classes[class_name]

    def zero_deg(self, pattern: Pattern, reference: Reference | None = None) -> int:
        """Where the codebook's 0° lies in a pattern whose own 0° means `reference`."""
        if not self.uses_bearings or self.reference is None or reference == self.reference:
            return 0
        return zero_of(self.reference, pattern)

    def beams_for(
        self, pattern: Pattern, reference: Reference | None = None
    ) -> tuple[str | None, tuple[Beam, ...]]:
        """The location's class, and the beams to try there as azimuths of its own pattern.

        `reference` is what 0° means in the pattern; by default, what it meant when learning.
        """
        name, zero = self.class_of(pattern), self.zero_deg(pattern, reference)
        return name, tuple(beam.turned(zero) for beam in self.beams_of(name))

    def check_matches(self, rotating_end: RotatingEnd | None, reference: Reference | None) -> None:
        """Refuse scans whose angles mean something else. None matches either."""
        if rotating_end and self.rotating_end and rotating_end != self.rotating_end:
            raise InputError(
                f"The codebook holds beams for the {self.rotating_end}, but in these scans the "
                f"{rotating_end} rotates. Use a codebook that was learned with that end rotating."
            )
        if reference and self.reference and reference != self.reference and not self.uses_bearings:
            end = rotating_end or self.rotating_end
            raise InputError(
                f"In the codebook 0° is {zero_means(self.reference, end)}, but in these scans it "
                f"is {zero_means(reference, end)}. Learn a codebook with ‹reference={reference}›."
            )

    def to_dict(self) -> dict[str, Any]:
        """The content of the codebook's JSON file."""
        plain = to_plain(self)
        plain["classes"] = {name: {"beams": beams} for name, beams in plain["classes"].items()}
        if not self.classes:
            del plain["classes"], plain["classifier"]
        return {"format_version": FORMAT_VERSION, **plain}

    @classmethod
    def from_dict(cls, content: Any) -> "Codebook":
        """Check and read what `to_dict` gave, or what someone wrote in its manner."""
        if not isinstance(content, Mapping):
            raise InputError("This is not a codebook: it has no 'beams'.")
        version = from_plain(int, content.get("format_version", 1), "codebook.format_version")
        if not 1 <= version <= FORMAT_VERSION:
            raise InputError(
                f"The codebook has format version {version}, and this beambook reads version "
                f"{FORMAT_VERSION}. Install a newer beambook."
            )
        classes = content.get("classes") or {}
        if isinstance(classes, Mapping):
            classes = {
                name: entry.get("beams") if isinstance(entry, Mapping) else entry
                for name, entry in classes.items()
            }
        return from_plain(cls, {**content, "classes": classes}, "codebook")

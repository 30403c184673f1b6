"""A codebook: the beams that a device tries, and what they promise."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..assess.bounds import check_share
from ..classify.classifier import Classifier
from ..errors import InputError
from ..json_values import IF_GIVEN, from_plain, to_plain
from ..settings import check_gamma
from .beams import Beam, Ints, against_peak, beam_gaps_db
from .binning import Floats
from .frames import zero_means, zero_of
from .inference import Inference
from .radio.radio import Radio
from .record import Record
from .survey import Pattern, Reference, RotatingEnd

FORMAT_VERSION = 2
"""Only for codebooks that a reader of version 1 would misread."""
MOST_BEAMS = 3600


@dataclass(frozen=True)
class Codebook:
    """The overall beams to probe and, where it was learned by class, each class's own."""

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
    inference: Inference | None = field(default=None, repr=False)
    """How the beam follows from the readings of the overall beams. None: take the strongest."""
    class_inference: Mapping[str, Inference] = field(default_factory=dict, repr=False)
    radio: Radio | None = field(default=None, repr=False, metadata=IF_GIVEN)
    """Whose beams these are. None for flat sectors."""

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
        for name, rule in self._rules.items():
            if name not in (None, *self.classes) or rule.probes != len(self.beams_of(name)):
                raise InputError(
                    "The codebook's inference rule was made for other beams. Learn it again."
                )
        self._check_radio()

    def _check_radio(self) -> None:
        for beam in self.loaded_beams:
            flat = (beam.panel, beam.phase_deg, beam.stock_beam) == (None, None, None)
            if not (self.radio.forms(beam) if self.radio else flat):
                raise InputError(
                    f"The beam at {beam.direction_deg:g}° does not fit the codebook's 'radio'. "
                    "Learn the codebook again."
                )

    @property
    def loaded_beams(self) -> tuple[Beam, ...]:
        """Every beam that a device must be able to form, once. The overall beams come first."""
        lists = (self.beams_of, self.final_beams_of)
        return tuple({b: 0 for of in lists for name in (None, *self.classes) for b in of(name)})

    @property
    def _rules(self) -> dict[str | None, Inference]:
        rules = [(None, self.inference), *self.class_inference.items()]
        return {name: rule for name, rule in rules if rule}

    @property
    def infers(self) -> bool:
        """Whether the beam is inferred anywhere. The probes alone do not meet the target then."""
        return bool(self._rules)

    @property
    def probe_noise_db(self) -> float:
        """The rms noise of a reading under which it is scored. A plain list has none."""
        return max((rule.probe_noise_db for rule in self._rules.values()), default=0.0)

    @cached_property
    def fingerprint(self) -> str:
        """A short hash of all that decides a location's result."""
        frame = self.reference if self.uses_bearings else None
        decisive = [self.beams, self.classes, self.classifier, self.gamma_db, self.target, frame]
        decisive += [self.inference, self.class_inference] * self.infers
        plain = to_plain(decisive + [self.radio] * bool(self.radio))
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

    def inference_of(self, class_name: str | None) -> Inference | None:
        return self._rules.get(class_name)

    def final_beams_of(self, class_name: str | None) -> tuple[Beam, ...]:
        """The beams that `choose` may give."""
        rule = self.inference_of(class_name)
        return rule.final_beams if rule else self.beams_of(class_name)

    def choose(self, readings_dbm: ArrayLike, class_name: str | None = None) -> Beam:
        """The beam that a device uses: the strongest, or the inferred one.

        Give one reading for each beam of the class, in order, with any common offset. NaN or None
        is a missing reading.
        """
        if class_name not in (None, *self.classes):
            known = ", ".join(map(repr, [None, *self.classes]))
            raise InputError(f"The codebook has no class {class_name!r}. Use one of {known}.")
        readings = _checked_readings(readings_dbm, len(self.beams_of(class_name)))
        return self.final_beams_of(class_name)[pick(self, class_name, readings[None])[0]]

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
        for name, rule in plain.pop("class_inference").items():
            plain["classes"][name]["inference"] = rule
        if not self.classes:
            del plain["classes"], plain["classifier"]
        if not self.inference:
            del plain["inference"]
        return {"format_version": FORMAT_VERSION if self.infers or self.radio else 1, **plain}

    @classmethod
    def from_dict(cls, content: Any) -> "Codebook":
        """Check and read what `to_dict` gave, or what someone wrote in its manner."""
        if not isinstance(content, Mapping):
            raise InputError("This is not a codebook: it has no 'beams'.")
        version = from_plain(int, content.get("format_version", 1), "codebook.format_version")
        if not 1 <= version <= FORMAT_VERSION:
            raise InputError(
                f"The codebook has format version {version}, and this beambook reads up to "
                f"version {FORMAT_VERSION}. Install a newer beambook."
            )
        classes, rules = content.get("classes") or {}, {}
        if isinstance(classes, Mapping):
            entries = {n: e if isinstance(e, Mapping) else {"beams": e} for n, e in classes.items()}
            classes = {name: entry.get("beams") for name, entry in entries.items()}
            rules = {name: e["inference"] for name, e in entries.items() if e.get("inference")}
        plain = {**content, "classes": classes, "class_inference": rules}
        codebook = from_plain(cls, plain, "codebook")
        if record := codebook.record:
            findings = [(None, record.overall), *record.classes.items()]
            if any(f.kind == "infer" and not codebook.inference_of(n) for n, f in findings):
                raise InputError("The codebook has lost its inference rule. Learn it again.")
        return codebook


def pick(codebook: Codebook, class_name: str | None, readings_db: Floats) -> Ints:
    """`Codebook.choose` for many rows of readings, as indices of the final beams."""
    if (rule := codebook.inference_of(class_name)) is None:
        return np.fmax(readings_db, -np.inf).argmax(axis=1)
    with np.errstate(invalid="ignore"):  # Readings that are all −inf count as missing.
        return rule.decide(against_peak(readings_db))


def _checked_readings(readings_dbm: ArrayLike, count: int) -> Floats:
    try:
        readings = np.asarray(readings_dbm, dtype=float)
    except (TypeError, ValueError):
        raise InputError("Readings must be numbers in dBm, or NaN where one is missing.") from None
    if readings.shape != (count,):
        raise InputError(
            f"Give one reading for each of the {count} beams, not the shape {readings.shape}."
        )
    if (readings == np.inf).any():
        raise InputError("A reading is infinite. Give NaN where one is missing.")
    return readings


def gaps_of(codebook: Codebook, power_dbm: Floats, beams: Sequence[Beam]) -> Floats:
    """The gaps of beams of the codebook's kind, shape (scans, beams), in what `batches` gives."""
    if codebook.radio:
        return codebook.radio.table.gaps_db(power_dbm, beams)
    return beam_gaps_db(power_dbm, beams)

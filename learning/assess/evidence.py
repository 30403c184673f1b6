"""What a scan is to a codebook: training, retired, test, or not scored, and why."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median_high
from typing import Literal, NamedTuple

import numpy as np

from ..errors import InputError
from ..model.beams import Bools
from ..model.binning import BINS, Floats, to_dbm, to_mw
from ..model.codebook import Codebook
from ..model.locations import checked_patterns
from ..model.marks import copies
from ..model.sector import SLACK_DEG, Sector
from ..model.survey import Pattern, Survey, identity, place_of

LEAST_ABOVE_NOISE_DB = 10.0
NOISE_MARGIN_DB = 5.0
"""Beyond γ, so that a beam that sees only noise cannot pass."""
CONTRAST_MARGIN_DB = 3.0
"""Likewise above the weakest bin, where the noise floor is not known."""
SAME_BAND = 0.02
"""Frequencies within this share of each other have the same beams."""

Role = Literal[
    "test",
    # Scored, but no evidence about new locations:
    "training",
    "other-frequency",
    # From before a change of the site:
    "retired",
    # Neither a success nor a failure:
    "empty",
    "no-tone",
    "overloaded",
    "untrusted",
    "near-noise",
    "narrow-sector",
    "other-antenna",
    "few-beams",
    "copy",
    # Only for results on the rig:
    "excluded",
    "wrong-heading",
    "no-reference",
    "simulated",
    "repeat",
    # Only where a validation is planned:
    "off-spot",
    "replaced",
    "unplanned",
    "other-plan",
]
SCORED: tuple[Role, ...] = ("test", "training", "other-frequency")

_NOTHING_TO_LEARN = {
    "no-tone": "no tone was found. Check that the source is on and on frequency",
    "overloaded": "the receiver was overloaded. Add attenuation",
    "untrusted": "the rig had a fault during the scan. Fix that",
    "near-noise": "the peak is too near the noise. Check that the source is on, or raise its power",
}


class Spot(NamedTuple):
    """The spot of a plan for which a result was taken."""

    plan: str
    name: str
    not_scored: Role | None = None
    """As it was found at the time. No later correction changes it."""
    deleted_before: bool = False
    """An earlier result at this spot has gone."""


@dataclass(frozen=True)
class RigResult:
    """A codebook tried on the rig at one location."""

    location: str
    success: bool
    reference: Pattern | None
    """The scan on which it was scored, as it is now. None if it is missing."""
    learned_from: bool = False
    """It was known at the time that the codebook had learned from this location."""
    simulated: bool = False
    void: Role | None = None
    """A reason not to count it that only the caller can know, such as 'excluded'."""
    out_of_view: bool = False
    spot: Spot | None = None


def needed_above_noise_db(gamma_db: float) -> float:
    return max(LEAST_ABOVE_NOISE_DB, gamma_db + NOISE_MARGIN_DB)


def signal_fault(pattern: Pattern, gamma_db: float) -> Role | None:
    """Why this scan cannot tell a good beam from a bad one. None if it can."""
    conditions, peak_dbm = pattern.conditions, np.fmax.reduce(pattern.power_dbm)
    if not peak_dbm > -np.inf:
        return "empty"
    if conditions.fault:
        return conditions.fault
    if conditions.noise_floor_dbm is not None:
        weak = peak_dbm - conditions.noise_floor_dbm < needed_above_noise_db(gamma_db)
    else:
        weak = conditions.from_rig and _contrast_db(pattern) < gamma_db + CONTRAST_MARGIN_DB
    return "near-noise" if weak else None


def are_flat(power_dbm: Floats, gamma_db: float) -> Bools:
    """For each of some patterns, whether any beam passes, as all is within γ of the peak."""
    return _depth_db(power_dbm) <= gamma_db


def same_band(first_hz: float, second_hz: float) -> bool:
    return abs(first_hz - second_hz) <= SAME_BAND * min(first_hz, second_hz)


def frequencies_of(patterns: Iterable[Pattern]) -> tuple[float, ...]:
    """The distinct frequencies, to 1 MHz."""
    return tuple(sorted({float(round(p.frequency_hz, -6)) for p in patterns if p.frequency_hz}))


def not_scored(patterns: Sequence[Pattern], roles: Sequence[Role]) -> dict[Role, int]:
    """For each reason, the locations that it leaves without a scored or retired scan."""
    pairs = list(zip((place_of(p.location) for p in patterns), roles, strict=True))
    used = {place for place, role in pairs if role in (*SCORED, "retired")}
    reasons: dict[str, Role] = {place: role for place, role in pairs if place not in used}
    return dict(Counter(reasons.values()))


def training_scans(survey: Survey, gamma_db: float) -> tuple[list[Pattern], dict[Role, int]]:
    """The scans to learn from, and the locations left out. Refuses a survey with none."""
    patterns = checked_patterns(survey)
    faults: list[Role] = [signal_fault(pattern, gamma_db) or "training" for pattern in patterns]
    roles: list[Role] = _without_copies(patterns, faults)
    sound = [pattern for pattern, role in zip(patterns, roles, strict=True) if role == "training"]
    narrow = _narrower_than_usual(sound)
    roles = ["narrow-sector" if p in narrow else r for p, r in zip(patterns, roles, strict=True)]
    kept = [pattern for pattern, role in zip(patterns, roles, strict=True) if role == "training"]
    if not kept:
        fault, count = Counter(role for role in roles if role != "empty").most_common(1)[0]
        raise InputError(
            f"No scan has a usable signal. In {count:,} of {len(patterns):,}, "
            f"{_NOTHING_TO_LEARN[fault]}, and scan again."
        )
    return kept, not_scored(patterns, roles)


class Evidence:
    """Gives each scan of a survey, and each result on the rig, its role for one codebook."""

    def __init__(self, codebook: Codebook, survey: Survey | None = None) -> None:
        self._codebook, self._record = codebook, codebook.record
        self._survey = survey = survey or Survey(())
        self._gamma_db, self._loaded = codebook.gamma_db, codebook.loaded_beams
        record, history = self._record, survey.history
        self.trained_on = record.training.among(history) if record else []
        """The survey's scans that the codebook learned from, whatever they are called now."""
        retired = {identity(p) for p in record.retired.among(history)} if record else set()
        self._retired = retired - {identity(pattern) for pattern in self.trained_on}
        self._renamed = {place_of(pattern.location) for pattern in self.trained_on}
        # Where the codebook does not say what it was made for, the scans around it do.
        like = self.trained_on if record else [p for p in history if not p.conditions.is_reference]
        like = [pattern for pattern in like if not signal_fault(pattern, self._gamma_db)]
        narrow = _narrower_than_usual(like)
        like = [pattern for pattern in like if pattern not in narrow]
        self.sector = (record and record.sector) or self._sector_of(like)
        """What a scan must cover to be scored, in the codebook's frame."""
        self._frequencies_hz = (record and record.frequencies_hz) or frequencies_of(like)

    def role(self, pattern: Pattern) -> Role:
        if identity(pattern) in self._retired:
            return "retired"
        if fault := signal_fault(pattern, self._gamma_db):
            return fault
        if (radio := self._codebook.radio) and not radio.can_judge(pattern):
            return "other-antenna"
        if radio and radio.swept_too_few(pattern, self._loaded):
            return "few-beams"
        if not self.sector.is_covered_by(pattern.measured, self._zero_deg(pattern)):
            return "narrow-sector"
        if not self._in_band(pattern.frequency_hz):
            return "other-frequency"
        return "training" if self.learned_at(pattern.location) else "test"

    def roles(self, patterns: Sequence[Pattern]) -> list[Role]:
        return _without_copies(patterns, [self.role(pattern) for pattern in patterns])

    def learned_at(self, location: str) -> bool:
        return self._codebook.learned_from(location) or place_of(location) in self._renamed

    def rig_roles(self, results: Sequence[RigResult]) -> list[Role]:
        """The role of each result, given in the order of measuring. Only 'test' ones count."""
        any_real = not all(result.simulated for result in results)
        roles: list[Role] = []
        counted: set[str] = set()
        for result in results:
            role = result.void or self._rig_role(result, any_real)
            if role == "test":
                # Were the newest to count, repeating each failure would pass any codebook.
                role = "repeat" if place_of(result.location) in counted else role
                counted.add(place_of(result.location))
            roles.append(role)
        return roles

    def _rig_role(self, result: RigResult, any_real: bool) -> Role:
        if result.simulated and any_real:
            return "simulated"
        if result.reference is None:
            return "no-reference"
        role = self.role(result.reference)
        learned = result.learned_from or self.learned_at(result.location)
        return "training" if role == "test" and learned else role

    def _zero_deg(self, pattern: Pattern) -> int:
        return self._codebook.zero_deg(pattern, self._survey.reference)

    def _sector_of(self, patterns: Sequence[Pattern]) -> Sector:
        if not patterns:
            return Sector(self._record.measured_deg if self._record else BINS)
        return Sector.of(np.array([np.roll(p.measured, -self._zero_deg(p)) for p in patterns]))

    def _in_band(self, hertz: float | None) -> bool:
        if not hertz or not self._frequencies_hz:
            return True
        bands = self._codebook.classifier.bands if self._codebook.classifier else ()
        return any(same_band(hertz, known) for known in self._frequencies_hz) or any(
            band.low_hz <= hertz <= band.high_hz for band in bands
        )


def _narrower_than_usual(patterns: Sequence[Pattern]) -> set[Pattern]:
    """Only among rig scans: an imported file may leave out directions in which all was quiet."""
    spans = {p: p.span_deg for p in patterns if p.conditions.from_rig}
    usual_deg = median_high(spans.values()) if spans else 0
    return {pattern for pattern, span_deg in spans.items() if span_deg < usual_deg - SLACK_DEG}


def _depth_db(power_dbm: Floats) -> Floats:
    return np.fmax.reduce(power_dbm, axis=-1) - np.fmin.reduce(power_dbm, axis=-1)


def _contrast_db(pattern: Pattern) -> float:
    """The peak above the weakest bin, or above the scatter from bin to bin if that is more.

    A power sensor's noise lies around zero, so its weakest bin can be any number of dB down.
    """
    bends = np.abs(np.diff(to_mw(pattern.power_dbm - pattern.peak_power_dbm), 2))
    bends = bends[~np.isnan(bends)]
    above_scatter_db = -float(to_dbm(np.median(bends))) if len(bends) else np.inf
    return min(float(_depth_db(pattern.power_dbm)), above_scatter_db)


def _without_copies(patterns: Sequence[Pattern], roles: list[Role]) -> list[Role]:
    """One measured scan under two names is one location."""
    pairs = list(zip(patterns, roles, strict=True))
    copied = copies([pattern for pattern, role in pairs if role in SCORED])
    return ["copy" if pattern in copied else role for pattern, role in pairs]

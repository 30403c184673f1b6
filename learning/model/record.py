"""How a codebook was made, and what its locations could show. Stored in the codebook's file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from ..assess.bounds import Tally, fixed_count_state
from ..classify.classifier import SightModel
from ..json_values import IF_GIVEN
from ..settings import Settings
from .marks import KnownScans
from .radio.view import View
from .sector import Sector

Kind = Literal["cover", "even-grid", "dirichlet", "infer"]


@dataclass(frozen=True)
class SizePoint:
    """One point of the curve of success against size."""

    size: int
    success_rate: float
    """At locations left out of the learning."""
    lower_bound: float
    training_rate: float
    """At the very locations learned from, which overestimates."""


@dataclass(frozen=True)
class Finding:
    """What a learner found for one list of beams: the overall one, or a class's."""

    kind: Kind
    left_out: Tally
    """Each location scored by beams that were learned without it."""
    ceiling: float
    """The share of the locations that some beam of an allowed width, aimed at a measured
    direction, serves. No codebook can do better."""
    ceiling_inside: float
    """The same for beams that stay wholly inside what was measured, as learned ones do."""
    curve: tuple[SizePoint, ...] = ()
    """Learned beams of each size. Empty for the dirichlet method, and with very few locations."""
    grid_curve: tuple[SizePoint, ...] = ()
    smoothing_deg: float = 0.0
    plain_size: int | None = None
    """Where the beam is inferred: how many probes a plain list takes."""


@dataclass(frozen=True)
class Separation:
    """How well line of sight and blockage can be told apart."""

    model: SightModel
    count: int
    los_count: int
    apart_db: float
    """How much more the blocked locations lose, on average, than line of sight would there."""
    accuracy: float
    """With labels, the share right under cross-validation; without, the model's own estimate."""
    labelled: bool
    separates: bool


@dataclass(frozen=True)
class Prediction:
    """What is known of a radio's gains that were predicted from a horn's scans."""

    view: View
    best_view: View
    resolved: bool
    """False if the horn is too wide for any claim about this radio."""
    lobe_width_deg: float
    """The HPBW of the scans' narrowest lobes, which should be the horn's."""
    held_out_of_view: int = 0


@dataclass(frozen=True)
class Record:
    """What a codebook promises, and on what grounds."""

    settings: Settings
    locations: int
    """How many it learned from."""
    expected: Tally
    """Left-out success of the whole codebook, each location under its predicted class."""
    overall: Finding
    measured_deg: int
    """How much of the circle the scans cover, which is how many probes a full search takes."""
    classes: Mapping[str, Finding] = field(default_factory=dict)
    small_classes: Mapping[str, int] = field(default_factory=dict)
    """Classes with too few locations for beams of their own, and how many each has."""
    separation: Separation | None = None
    holdout: Tally | None = None
    flat: int = 0
    """Locations whose every direction is within γ of the peak, so that any beam serves them."""
    empty: int = 0
    """Scans without a single level, which were skipped."""
    scans: Mapping[str, str] = field(default_factory=dict)
    """For each location learned from, a mark of each of its scans."""
    retired_scans: Mapping[str, str] = field(default_factory=dict)
    """Likewise for scans from before a change of the site, which an update leaves out."""
    not_scored: Mapping[str, int] = field(default_factory=dict)
    """For each reason, the locations whose scans were not fit to learn from."""
    missed: tuple[str, ...] | None = None
    """The locations learned from that it does not serve. None in files of the first release."""
    sector: Sector | None = None
    """What the scans cover, in the codebook's frame. None in files of the first release."""
    frequencies_hz: tuple[float, ...] = ()
    of_radio: bool | None = field(default=None, metadata=IF_GIVEN)
    """True if the beams were chosen among a radio's."""
    prediction: Prediction | None = field(default=None, metadata=IF_GIVEN)
    positions_m: tuple[tuple[float, ...], ...] | None = field(default=None, metadata=IF_GIVEN)
    """East and north, for those of the locations learned from that have a position."""

    @cached_property
    def training(self) -> KnownScans:
        return KnownScans(self.scans)

    @cached_property
    def retired(self) -> KnownScans:
        return KnownScans(self.retired_scans)

    @property
    def refuted(self) -> bool:
        """The held-out locations did so badly that the target cannot be claimed."""
        target, confidence = self.settings.target, self.settings.confidence
        return bool(self.holdout and fixed_count_state(self.holdout, target, confidence) == "fails")

    @property
    def shown(self) -> bool:
        """Whether the codebook claims its target."""
        if self.prediction and not self.prediction.resolved:
            return False
        # The dirichlet method gives unlike codebooks from like scans, so its folds speak for the
        # method but not for this codebook. Only held-out locations can.
        proof = self.holdout if self.settings.method == "dirichlet" else self.expected
        return proof is not None and proof.lower_bound >= self.settings.target and not self.refuted

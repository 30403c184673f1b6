"""How a device picks its class, and with it its codebook."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model.beams import Bools
from ..model.binning import BINS, Floats
from ..model.survey import Pattern, Sight

_SPAN_SLACK = 0.25
"""A sector that much wider or narrower moves the mean level by about 1 dB."""


@dataclass(frozen=True)
class Line:
    """Path loss against log-distance for one group of locations."""

    sight: Sight
    loss_at_1m_db: float
    slope_db_per_decade: float
    spread_db: float
    weight: float
    """The group's share of the locations."""

    def __post_init__(self) -> None:
        if not (self.spread_db > 0 and self.weight > 0):
            raise InputError("A path-loss line needs a spread and a weight above 0.")

    def loss_db(self, distance_m: ArrayLike) -> Floats:
        return self.loss_at_1m_db + self.slope_db_per_decade * np.log10(distance_m)

    def log_density(self, distance_m: Floats, loss_db: Floats) -> Floats:
        """Weighted by the group's share, and but for a constant that all lines have alike."""
        spreads = (loss_db - self.loss_db(distance_m)) / self.spread_db
        return math.log(self.weight / self.spread_db) - spreads**2 / 2


@dataclass(frozen=True)
class SightModel:
    """Tells line of sight from blockage, by distance and isotropic power."""

    lines: tuple[Line, ...]
    link_budget_dbm: float | None = None
    """That of the scans learned from. None if unknown: 'loss' is then minus the isotropic power."""
    relative: bool = False
    span_deg: int | None = None
    """How much of the circle those scans cover. Below 360, 'loss' is less than the path loss.
    None in files of the first release."""

    def loss_db(self, pattern: Pattern) -> float | None:
        """The pattern's place on the lines' scale, or None if its levels are on another scale."""
        if pattern.relative != self.relative or np.isnan(pattern.power_dbm).all():
            return None
        if self.span_deg and abs(pattern.span_deg - self.span_deg) > _SPAN_SLACK * self.span_deg:
            return None
        if self.link_budget_dbm is None:
            return -pattern.isotropic_power_dbm
        own = pattern.link_budget_dbm
        return (self.link_budget_dbm if own is None else own) - pattern.isotropic_power_dbm

    @property
    def is_path_loss(self) -> bool:
        """Whether the lines' scale is true path loss."""
        return self.link_budget_dbm is not None and self.span_deg in (None, BINS)

    def chance_of_los(self, distance_m: Floats, loss_db: Floats) -> Floats:
        """The chance of line of sight at each location."""
        fitted = np.array([line.loss_db(distance_m) for line in self.lines])
        # Beyond the outermost lines, the widest spread would win on both sides.
        held = np.clip(loss_db, fitted.min(axis=0), fitted.max(axis=0))
        score = np.array([line.log_density(distance_m, held) for line in self.lines])
        odds = np.exp(score - score.max(axis=0))
        return odds[[line.sight == "los" for line in self.lines]].sum(axis=0) / odds.sum(axis=0)

    def is_los(self, distance_m: Floats, loss_db: Floats) -> Bools:
        return self.chance_of_los(distance_m, loss_db) > 0.5

    def sight_of(self, pattern: Pattern) -> Sight | None:
        if not has_distance(pattern) or (loss_db := self.loss_db(pattern)) is None:
            return None
        los = self.is_los(np.array([pattern.distance_m]), np.array([loss_db]))[0]
        return "los" if los else "nlos"


def has_distance(pattern: Pattern) -> bool:
    return pattern.distance_m is not None and 0 < pattern.distance_m < math.inf


@dataclass(frozen=True)
class Band:
    """The frequencies that share a codebook."""

    name: str
    low_hz: float
    high_hz: float


@dataclass(frozen=True)
class Classifier:
    """Names a location's class. None means that the overall codebook serves it."""

    by: str
    """'sight', 'frequency', 'label' or the name of a tag."""
    sight: SightModel | None = None
    bands: tuple[Band, ...] = ()

    def __post_init__(self) -> None:
        if self.by == "sight" and not (self.sight and self.sight.lines):
            raise InputError("A classifier by sight needs its path-loss lines.")

    def class_of(self, pattern: Pattern) -> str | None:
        if self.sight is not None:
            return self.sight.sight_of(pattern)
        if self.by == "frequency":
            hertz = math.nan if pattern.frequency_hz is None else pattern.frequency_hz
            return next((b.name for b in self.bands if b.low_hz <= hertz <= b.high_hz), None)
        details = {name.casefold(): value for name, value in pattern.tags.items()}
        details.setdefault("label", pattern.label or "")
        return details.get(self.by.casefold(), "").strip() or None

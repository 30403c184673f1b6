"""What the learners learn from: one pattern for each location."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .binning import Floats, to_dbm, to_mw

Sight = Literal["los", "nlos"]
RotatingEnd = Literal["receiver", "transmitter"]
Reference = Literal["north", "base-station"]


@dataclass(frozen=True, eq=False)
class Pattern:
    """Power against azimuth at one location, with what is known of the place."""

    location: str
    power_dbm: Floats
    """Shape (360,); bin i is centred on i°. NaN where nothing was measured."""
    distance_m: float | None = None
    label: Sight | None = None
    frequency_hz: float | None = None
    bearing_deg: float | None = None
    """The direction of the base station from here, clockwise from north."""
    link_budget_dbm: float | None = None
    """The isotropic power that a path without loss would give. None if it is not known."""
    relative: bool = False
    """The levels are dB from an unknown reference, so they give no path loss."""
    simulated: bool = False
    tags: Mapping[str, str] = field(default_factory=dict)
    scan_id: str = ""
    """The stored scan behind the pattern; empty for one read straight from a user's file."""

    @property
    def peak_azimuth_deg(self) -> float:
        return float(np.nanargmax(self.power_dbm))

    @property
    def peak_power_dbm(self) -> float:
        return float(np.nanmax(self.power_dbm))

    @property
    def isotropic_power_dbm(self) -> float:
        return float(to_dbm(np.nanmean(to_mw(self.power_dbm))))

    @property
    def path_loss_db(self) -> float | None:
        if self.relative or self.link_budget_dbm is None:
            return None
        return self.link_budget_dbm - self.isotropic_power_dbm


@dataclass(frozen=True)
class PathLoss:
    """One row of a path-loss table: a location without a pattern, for the sight classifier."""

    location: str
    distance_m: float
    path_loss_db: float
    label: Sight | None = None
    frequency_hz: float | None = None


@dataclass(frozen=True, eq=False)
class Survey:
    """The patterns of one site, in the order in which they were measured."""

    patterns: tuple[Pattern, ...]
    rotating_end: RotatingEnd | None = None
    """Which end turns. None where the source does not say, which matches either."""
    reference: Reference | None = None
    """What 0° means. None where the source does not say, which matches either."""
    path_losses: tuple[PathLoss, ...] = ()

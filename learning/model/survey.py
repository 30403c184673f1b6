"""What the learners learn from: one pattern for each location."""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .binning import BINS, Floats, to_dbm, to_mw

Sight = Literal["los", "nlos"]
Fault = Literal["no-tone", "overloaded", "untrusted"]
RotatingEnd = Literal["receiver", "transmitter"]
Reference = Literal["north", "base-station"]


@lru_cache(maxsize=2**16)
def place_of(location: str) -> str:
    """The same for names that differ only in case, Unicode form, spaces or invisible characters."""
    visible = "".join(char for char in location if unicodedata.category(char) != "Cf")
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", visible).casefold())
    return " ".join(folded.split())


@dataclass(frozen=True)
class Conditions:
    """What is known of how a scan was taken. The defaults are those of an imported file."""

    from_rig: bool = False
    noise_floor_dbm: float | None = None
    """On the scale of the pattern's levels."""
    fault: Fault | None = None
    """Why its levels cannot be used, whatever γ is."""
    is_reference: bool = False
    """It was taken to score a validation, not for the survey."""
    heading_corrected: bool = False
    walk: str = ""
    """The walk through random spots that it lies on, as its campaign knows."""
    walk_unfinished: bool = False


class BeamReading(NamedTuple):
    """The level on one of a radio's own beams."""

    number: int
    """As the radio counts them."""
    azimuth_deg: float
    """Where it points, in [0, 360), with the heading added."""
    power_dbm: float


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
    conditions: Conditions = Conditions()
    beam_readings: tuple[BeamReading, ...] = ()
    """If a radio swept its own beams: those that gave a reading, by number."""
    horn_width_deg: float | None = None
    """The HPBW of the horn that made the scan. None if it is not known."""
    x_m: float | None = None
    """East of the base station."""
    y_m: float | None = None
    """North of the base station."""

    @property
    def measured(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.power_dbm)

    @property
    def span_deg(self) -> int:
        """How much of the circle was measured."""
        return int(np.count_nonzero(self.measured))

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
        """None for a sector: the mean over a part of the circle is not the isotropic power."""
        if self.relative or self.link_budget_dbm is None or self.span_deg < BINS:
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
    earlier: tuple[Pattern, ...] = ()
    """Scans that later ones replaced, oldest first. A repeat is compared with them."""

    @property
    def history(self) -> list[Pattern]:
        """The patterns and the earlier ones, in the order of measuring."""
        return in_order((*self.earlier, *self.patterns)) if self.earlier else list(self.patterns)


def identity(pattern: Pattern) -> object:
    """Equal for two readings of one stored scan."""
    return pattern.scan_id or pattern


def in_order(patterns: Iterable[Pattern]) -> list[Pattern]:
    """Stored scans in the order of measuring, which their ids give. Others stay as they come."""
    given = list(patterns)
    return sorted(given, key=lambda p: p.scan_id) if all(p.scan_id for p in given) else given

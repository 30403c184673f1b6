"""What every site hands to the bench (a scene) and to a test (the truth)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from .fading import MOST_GAIN, Fading

CELLS_PER_DEG = 10
CELLS = 360 * CELLS_PER_DEG
# Cell k covers a tenth of a degree, laid so that cells 0 to 9 make up the 1° bin round 0°.
CELL_AZIMUTH_DEG = (np.arange(CELLS) + 0.5) / CELLS_PER_DEG - 0.5

# The source level at which a site's powers hold. A simulated generator scales them from here.
NOMINAL_SOURCE_DBM = 22.0


@dataclass(frozen=True)
class Truth:
    """A location as a perfect, noiseless rig would find it on average."""

    power_dbm: np.ndarray  # (360,), bin i centred on i°
    distance_m: float | None = None
    los: bool | None = None
    bearing_deg: float | None = None  # true bearing of the transmitter
    heading_error_deg: float = 0.0  # already in power_dbm, which it turns clockwise
    position_m: tuple[float, float] | None = None


@dataclass(frozen=True)
class Scene:
    """The power at one location, split into groups of paths that fade independently."""

    groups_mw: np.ndarray  # (groups, CELLS)
    fading: Fading | None = None

    @cached_property
    def ceiling_mw(self) -> float:
        """No azimuth ever gets more than this."""
        return float(self.groups_mw.sum(axis=0).max()) * MOST_GAIN

    def power_mw(self, azimuth_deg: np.ndarray, time_s: np.ndarray) -> np.ndarray:
        """Power (looks, n) for azimuths (looks, n); the looks of a column share a time (n,)."""
        cells = np.floor((azimuth_deg + 0.5) * CELLS_PER_DEG).astype(np.intp) % CELLS
        groups_mw = self.groups_mw.take(cells, axis=1)
        if self.fading is None:
            return groups_mw.sum(axis=0)
        power_mw = np.einsum("gln,gn->ln", groups_mw, self.fading.gains(time_s))
        return power_mw * self.fading.shadow(azimuth_deg[0], time_s)


class Site(Protocol):
    def locations(self, count: int) -> list[str]: ...

    def truth(self, name: str) -> Truth: ...

    def scene(self, name: str) -> Scene: ...


def numbered(count: int, prefix: str = "") -> list[str]:
    return [f"{prefix}L{number:03d}" for number in range(1, count + 1)]

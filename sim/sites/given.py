"""Sites whose patterns are given, not traced: measured ones played back, and a planted lobe."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np

from .horn import gaussian
from .scene import CELL_AZIMUTH_DEG, CELLS_PER_DEG, Scene, Truth, numbered

# Every simulated receiver can take this level on some range.
_HIGHEST_DBM = 0.0
_SHIFTED_PEAK_DBM = -20.0


class Playback:
    """Patterns (360 bins in dBm, NaN where not measured) by location name, as they are.

    If the strongest bin of all would overload a receiver, every pattern is shifted by `offset_db`.
    """

    def __init__(self, patterns: Mapping[str, np.ndarray]) -> None:
        self._patterns = {name: np.asarray(bins, dtype=float) for name, bins in patterns.items()}
        if not self._patterns:
            raise ValueError("There are no patterns to play back.")
        for name, bins in self._patterns.items():
            if bins.shape != (360,) or np.isposinf(bins).any():
                raise ValueError(f"The pattern of {name!r} is not 360 levels in dBm.")
        peak_dbm = max(np.nanmax(bins, initial=-np.inf) for bins in self._patterns.values())
        too_high = peak_dbm > _HIGHEST_DBM
        self.offset_db = float(math.floor(_SHIFTED_PEAK_DBM - peak_dbm)) if too_high else 0.0

    def locations(self, count: int | None = None) -> list[str]:
        return list(islice(self._patterns, count))

    def truth(self, name: str) -> Truth:
        if name not in self._patterns:
            known = ", ".join(map(repr, self.locations(5)))
            more = f" and {len(self._patterns) - 5} more" if len(self._patterns) > 5 else ""
            raise ValueError(f"The site has no location {name!r}. It has {known}{more}.")
        return Truth(self._patterns[name] + self.offset_db)

    def scene(self, name: str) -> Scene:
        power_mw = np.nan_to_num(10 ** (self.truth(name).power_dbm / 10))
        return Scene(np.repeat(power_mw, CELLS_PER_DEG)[None])


@dataclass(frozen=True)
class Lobe:
    """One steady Gaussian lobe on a flat floor, the same at every location."""

    azimuth_deg: float
    width_deg: float = 10.0
    peak_dbm: float = -40.0
    floor_db: float = -40.0  # against the peak

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, vars(self).values())) or self.width_deg <= 0:
            raise ValueError(f"A lobe needs finite numbers and a width above 0, unlike {self}.")

    def locations(self, count: int) -> list[str]:
        return numbered(count)

    def truth(self, name: str = "") -> Truth:
        bins_mw = self.scene(name).groups_mw.reshape(360, CELLS_PER_DEG).mean(axis=1)
        return Truth(10 * np.log10(bins_mw), los=True, bearing_deg=self.azimuth_deg % 360)

    def scene(self, name: str) -> Scene:
        off_deg = (CELL_AZIMUTH_DEG - self.azimuth_deg + 180) % 360 - 180
        shape = np.maximum(gaussian(off_deg, self.width_deg), 10 ** (self.floor_db / 10))
        return Scene(10 ** (self.peak_dbm / 10) * shape[None])

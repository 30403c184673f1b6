"""How a location changes from turn to turn: slow fading, and people who walk past."""

import math
import random

import numpy as np

GROUPS = 4
_DEPTH = 0.25  # of each of two ripples: about 1.1 dB rms, as in a building where little moves
MOST_GAIN = 1 + 2 * _DEPTH
_RIPPLE_HZ = (0.2, 1.1)
_SLOT_S = 8.0  # at most one person passes in each slot
_PASSING_CHANCE = 0.3
_PASSING_S = 0.3
_SHADOW_DEG = 30.0
_BODY_LOSS = 0.95  # 13 dB


class Fading:
    """A pure function of time, so it does not matter when or how often it is asked."""

    def __init__(self, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self._seed = seed
        self._rad_per_s = 2 * np.pi * rng.uniform(*_RIPPLE_HZ, (2, GROUPS, 1))
        self._phase_rad = rng.uniform(0, 2 * np.pi, (2, GROUPS, 1))

    def gains(self, time_s: np.ndarray) -> np.ndarray:
        """Power gain (GROUPS, n) of each group of paths at rising times. Its mean is 1."""
        start_rad = (self._rad_per_s * time_s[0] + self._phase_rad) % (2 * np.pi)
        # Single precision makes the cosine several times quicker, and is ample from a near start.
        angle_rad = (self._rad_per_s * (time_s - time_s[0]) + start_rad).astype(np.float32)
        ripples = np.cos(angle_rad)
        return 1.0 + _DEPTH * (ripples[0] + ripples[1]).astype(float)

    def shadow(self, azimuth_deg: np.ndarray, time_s: np.ndarray) -> np.ndarray | float:
        """The share of the power that gets past whoever is walking by."""
        share: np.ndarray | float = 1.0
        for slot in range(math.floor(time_s[0] / _SLOT_S), math.floor(time_s[-1] / _SLOT_S) + 1):
            draw = random.Random(self._seed + slot).random
            if draw() > _PASSING_CHANCE:
                continue
            passes_s = (slot + 0.15 + 0.7 * draw()) * _SLOT_S
            if time_s[0] - 4 * _PASSING_S < passes_s < time_s[-1] + 4 * _PASSING_S:
                off_deg = (azimuth_deg - 360 * draw() + 180) % 360 - 180
                away = ((time_s - passes_s) / _PASSING_S) ** 2 + (off_deg / _SHADOW_DEG) ** 2
                share = share * (1 - _BODY_LOSS * np.exp(-away))
        return share

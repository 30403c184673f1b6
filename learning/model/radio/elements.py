"""A row of elements with phase shifters: the beams that it can form, and their patterns."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ..beams import Ints, apart_deg
from ..binning import BINS, Floats, to_mw
from .lobes import half_power_widths

ELEMENT_GAIN_DBI = 8.0
"""With the defaults of `Row`, the element of 3GPP TR 38.901, table 7.3-1."""

_LIMITS = {
    "elements": (2, 64),
    "spacing_wavelengths": (0.1, 2),
    "phase_bits": (1, 16),
    "steering_deg": (1, 90),
    "element_width_deg": (20, 360),
    "front_to_back_db": (0, 60),
}
_BENDS_DEG = (0, 45, 70, 100, 140, 200, 280, 400, 560, 800)
"""A phase that grows as the square of the distance from the middle widens a beam. These are its
values at the row's ends."""
_WIDEST_FAN = 0.65
"""The most by which a bend steers the row's ends off the beam's direction, as a sine."""
_FINE_DEG = 0.5


class Steered(NamedTuple):
    """One entry for each beam."""

    steering_deg: Ints
    bends: Ints
    """0 for a plainly steered beam, and 1, 2, … for ever wider ones."""
    phases_deg: Floats
    widths_deg: Floats


@dataclass(frozen=True)
class Row:
    """Elements count from 0, left to right as seen from behind the panel."""

    elements: int
    spacing_wavelengths: float
    phase_bits: int
    steering_deg: float = 60.0
    """To either side."""
    widen: bool = True
    """False for a radio that takes only steering angles."""
    element_width_deg: float = 65.0
    front_to_back_db: float = 30.0

    def __post_init__(self) -> None:
        for name, (low, high) in _LIMITS.items():
            if not low <= (value := getattr(self, name)) <= high:
                raise InputError(f"{name} must be from {low} to {high}, not {value:g}.")

    def gains(self, phases_deg: ArrayLike, off_deg: Floats) -> Floats:
        """Linear gain, shape (beams, angles), for waves from angles clockwise of the facing."""
        path = 2 * np.pi * self.spacing_wavelengths * np.sin(np.radians(off_deg))
        waves = np.exp(1j * np.outer(np.arange(self.elements), path))
        field = np.exp(1j * np.radians(phases_deg)) @ waves
        roll_off_db = 12 * (apart_deg(off_deg, 0) / self.element_width_deg) ** 2
        element = to_mw(ELEMENT_GAIN_DBI - np.minimum(roll_off_db, self.front_to_back_db))
        return np.abs(field) ** 2 * (element / self.elements)

    def phases_deg(self, steering_deg: ArrayLike, bend_deg: float = 0) -> Floats:
        """The nearest that the phase shifters can set, shape (beams, elements)."""
        places = np.arange(self.elements)
        slopes = -BINS * self.spacing_wavelengths * np.sin(np.radians(steering_deg))
        bend = bend_deg * ((2 * places / (self.elements - 1) - 1) ** 2 - 1)
        step = BINS / 2**self.phase_bits
        return np.rint((np.outer(slopes, places) + bend) / step) % 2**self.phase_bits * step

    def is_plain(self, phases_deg: ArrayLike, steering_deg: float) -> bool:
        """Whether the steering angle alone gives these phases."""
        return bool(np.abs(apart_deg(phases_deg, self.phases_deg(steering_deg))).max() < 1e-6)

    @cached_property
    def steered(self) -> Steered:
        """The candidates: every whole degree of the steering range, plain and widened."""
        angles = np.arange(-math.floor(self.steering_deg), math.floor(self.steering_deg) + 1)
        most_deg = _WIDEST_FAN * BINS / 4 * self.spacing_wavelengths * (self.elements - 1)
        bends_deg = [bend for bend in _BENDS_DEG if bend <= most_deg * self.widen]
        phases = np.concatenate([self.phases_deg(angles, bend) for bend in bends_deg])
        bends, steering = np.indices((len(bends_deg), len(angles))).reshape(2, -1)
        # Coarse phases give one beam for a run of angles. Its middle names it.
        starts = np.flatnonzero(np.diff(np.c_[phases, bends], axis=0, prepend=-1).any(axis=1))
        kept = (starts + np.r_[starts[1:], len(phases)]) // 2
        front = np.arange(-90, 90, _FINE_DEG)
        widths = half_power_widths(self.gains(phases[kept], front), _FINE_DEG)
        return Steered(angles[steering[kept]], bends[kept], phases[kept], widths.round(1))

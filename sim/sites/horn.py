"""The rotating horn: 24 dBi, 10° wide, with side lobes and a back lobe."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .scene import CELLS, CELLS_PER_DEG

GAIN_DBI = 24.0
_WIDTH_DEG = 10.0


def gaussian(off_deg: np.ndarray, width_deg: float) -> np.ndarray:
    """A lobe of height 1 that is at half power `width_deg` / 2 off its axis."""
    return np.exp2(-((2 * off_deg / width_deg) ** 2))


def gain(off_deg: np.ndarray) -> np.ndarray:
    """Linear power gain `off_deg` off the axis."""
    off_deg = np.abs((off_deg + 180) % 360 - 180)
    side_lobes = 10**-2.4 * gaussian(off_deg - 17, 8) + 10**-3.2 * gaussian(off_deg - 30, 14)
    return 10 ** (GAIN_DBI / 10) * (gaussian(off_deg, _WIDTH_DEG) + side_lobes + 10**-4.2)


def seen_by_cell(arrival_deg: np.ndarray) -> np.ndarray:
    """The gain (paths, CELLS) toward each path with the horn on each cell."""
    return _turned(1)[_first_cell(arrival_deg)]


def seen_by_bin(arrival_deg: np.ndarray) -> np.ndarray:
    """The same, (paths, 360), averaged over each 1° bin."""
    return _turned(CELLS_PER_DEG)[_first_cell(arrival_deg), ::CELLS_PER_DEG]


def _first_cell(arrival_deg: np.ndarray) -> np.ndarray:
    return np.rint(-arrival_deg * CELLS_PER_DEG).astype(np.intp) % CELLS


@cache
def _turned(cells_averaged: int) -> np.ndarray:
    """Every rotation of the pattern, as views of one table: a look-up instead of exponentials."""
    off_deg = (np.arange(2 * CELLS + cells_averaged) + 0.5) / CELLS_PER_DEG - 0.5
    table = sliding_window_view(gain(off_deg), cells_averaged).mean(axis=1)
    return sliding_window_view(table, CELLS)

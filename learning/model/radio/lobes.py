"""What a pattern's main lobe shows: its width, and the step in which it was measured."""

import numpy as np

from ..beams import Ints
from ..binning import BINS, WIDEST_FILLED_HOLE_DEG, Floats

_STRAIGHT = 0.1
"""A bend under this share of the peak's is only the rounding of a file's numbers."""


def half_power_widths(gains: Floats, step_deg: float = 1.0) -> Floats:
    """The HPBW around each row's peak. Rows are linear gains at even steps, and wrap around."""
    count = gains.shape[1]
    peaks, rows = gains.argmax(axis=1)[:, None], np.arange(len(gains))
    widths = np.zeros(len(gains))
    for sense in (1, -1):
        side = np.take_along_axis(gains, (peaks + sense * np.arange(count)) % count, axis=1)
        half = side[:, 0] / 2
        first = (side < half[:, None]).argmax(axis=1)
        inner, outer = side[rows, first - 1], side[rows, first]
        reach = first - 1 + (inner - half) / np.where(first > 0, inner - outer, np.inf)
        widths += np.where(first > 0, reach, count)
    return np.minimum(widths, count) * step_deg


def steps_deg(power: Floats) -> Ints:
    """From each scan's peak to the next reading. The bins between lie on a straight line."""
    around = np.arange(-WIDEST_FILLED_HOLE_DEG - 1, WIDEST_FILLED_HOLE_DEG + 2)
    peaks = np.nan_to_num(power).argmax(axis=1)[:, None]
    bends = np.abs(np.diff(np.take_along_axis(power, (peaks + around) % BINS, axis=1), 2))
    middle = WIDEST_FILLED_HOLE_DEG
    straight = bends < _STRAIGHT * bends[:, [middle]]
    both = straight[:, middle + 1 :] & straight[:, middle - 1 :: -1]
    return 1 + both.cumprod(axis=1).sum(axis=1)

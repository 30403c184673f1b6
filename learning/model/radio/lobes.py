"""The width of a pattern's main lobe."""

import numpy as np

from ..binning import Floats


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

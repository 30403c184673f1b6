"""Take the scanning horn out of scans, to leave the power that arrives from each direction."""

import numpy as np

from ..beams import against_peak, apart_deg
from ..binning import BINS, Floats, to_dbm

ROUNDS = 60
LEFT_OVER = 0.33
"""After so many rounds a single path is still about this share of the horn's HPBW wide."""
_FLOOR_SHARE = 0.1
"""The level under which this share of a scan lies is noise, or the horn's back lobe. It did not
arrive from all round, and would hide a panel that faces away."""
_FAINTEST = 1e-7
_CHUNK = 64


def arriving_dbm(power_dbm: Floats, horn_widths_deg: Floats) -> Floats:
    """Richardson–Lucy deconvolution by Gaussian horns, of scans of shape (scans, 360).

    A bin holds the power from its degree, so the result sums to the scan's mean. NaN stays NaN.
    """
    starts = range(0, len(power_dbm), _CHUNK)
    parts = [slice(start, start + _CHUNK) for start in starts]
    return np.vstack([_arriving_dbm(power_dbm[part], horn_widths_deg[part]) for part in parts])


def _arriving_dbm(power_dbm: Floats, horn_widths_deg: Floats) -> Floats:
    horn = np.exp2(-((2 * apart_deg(np.arange(BINS), 0) / horn_widths_deg[:, None]) ** 2))
    spectrum = np.fft.rfft(horn / horn.sum(axis=1, keepdims=True)).real

    def blurred(values: Floats) -> Floats:
        return np.maximum(np.fft.irfft(np.fft.rfft(values) * spectrum), _FAINTEST**2)

    power, measured = against_peak(power_dbm), ~np.isnan(power_dbm)
    weakest = (_FLOOR_SHARE * measured.sum(axis=1, keepdims=True)).astype(int)
    floor = np.take_along_axis(np.sort(power), weakest, axis=1)
    scan = np.where(measured, np.maximum(power - floor, _FAINTEST), 0.0)
    arriving, seen = scan, blurred(measured.astype(float))
    for _ in range(ROUNDS):
        arriving = arriving * blurred(scan / blurred(arriving)) / seen
    peak_dbm = np.fmax.reduce(power_dbm, -1, keepdims=True)
    return np.where(measured, to_dbm(np.maximum(arriving, _FAINTEST**2) / BINS) + peak_dbm, np.nan)

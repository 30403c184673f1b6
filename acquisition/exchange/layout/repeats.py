"""Sweeps over the same angles: find them, and tell repeats from different patterns."""

import numpy as np

from ....learning import Floats
from ....learning.model.binning import bin_of
from ...campaign import Block, ScanDetails
from .groups import Codes

# The power that differs between two sweeps, as a share of their mean: about 3 dB.
_ALIKE = 0.7
_MOST_SAMPLES, _MOST_SCANS = 2000, 1000


def describe_sweeps(scans: list[tuple[ScanDetails, Block]]) -> list[str]:
    """A note if sweeps were averaged, which names a scan whose sweeps differ if there is one."""
    notes = []
    for details, block in scans[:_MOST_SCANS]:
        if notes and len(block) > _MOST_SAMPLES:
            continue  # A spinning platform's many turns. One note will do, and it saves time.
        some = slice(None, None, len(block) // _MOST_SAMPLES + 1)
        degrees = block.azimuth_deg[some]
        if (np.diff((degrees[:-1] - degrees[0]) % 360) >= 0).all():
            continue
        bins = bin_of(degrees)
        later = _is_revisit(bins)
        if 4 * len(np.unique(bins[later])) <= max(len(np.unique(bins)), 8):
            continue  # The end of a turn may overlap its start.
        name = details.place.location
        note = f"'{name}' sweeps its angles more than once. The sweeps were averaged"
        # In 10° cells, the noise of single samples does not pass for a difference.
        if _difference(later, bins // 10, block.power_mw[some]) > _ALIKE:
            return [
                f"{note}, although their levels differ. If they are different locations or"
                " polarisations, add a column that names them."
            ]
        notes = notes or [f"{note}."]
    return notes


def _is_revisit(bins: Codes) -> np.ndarray:
    """For each sample, whether the scan had been in its bin before and had moved well away."""
    moves = np.cumsum(np.diff(bins, prepend=bins[0]) != 0)
    found, first, index = np.unique(bins, return_index=True, return_inverse=True)
    # Jitter on the edge of a bin is many moves, but over few different bins.
    seen = np.searchsorted(np.sort(first), np.arange(len(bins)), "right")
    away = (seen - seen[first][index] > len(found) / 4) | (seen == len(found))
    return away & (moves - moves[first][index] > max(2, len(found) / 4))


def _difference(later: np.ndarray, bins: Codes, power: Floats) -> float:
    """How far the later samples are from the first sweep, in the bins that they share."""
    read = np.isfinite(power)
    with np.errstate(invalid="ignore", divide="ignore"):
        first, again = (
            np.bincount(bins[part], power[part], 360) / np.bincount(bins[part], minlength=360)
            for part in (read & ~later, read & later)
        )
        share = 2 * np.nansum(abs(again - first)) / np.nansum(abs(again + first))
    return float(share) if np.isfinite(share) else np.inf

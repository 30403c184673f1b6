"""How far a scan is from a planted lobe."""

from dataclasses import dataclass

import numpy as np

from beambook.learning.model.binning import Floats
from beambook.sim import Lobe


@dataclass(frozen=True)
class Errors:
    peak_deg: float
    """Of the strongest bin."""
    centre_deg: float
    """Of the lobe's centre of mass."""
    widening_deg: float
    rms_db: float
    """Over the top 15 dB."""


def errors(power_dbm: Floats, lobe: Lobe) -> Errors:
    truth_dbm = lobe.truth().power_dbm
    off_deg = (np.arange(360) - lobe.azimuth_deg + 180) % 360 - 180
    near, top = np.abs(off_deg) < 25, truth_dbm >= truth_dbm.max() - 15
    weights = 10 ** (power_dbm[near] / 10)
    centre_deg = np.average(off_deg[near], weights=weights)
    width_deg = 2.3548 * np.average((off_deg[near] - centre_deg) ** 2, weights=weights) ** 0.5
    return Errors(
        abs(off_deg[np.nanargmax(power_dbm)]),
        abs(centre_deg),
        width_deg - lobe.width_deg,
        np.mean((power_dbm[top] - truth_dbm[top]) ** 2) ** 0.5,
    )


def worst(found: list[Errors]) -> str:
    peak, centre, widening, rms = np.max([list(vars(each).values()) for each in found], axis=0)
    return (
        f"strongest bin {peak:.2f}° off, centre {centre:.2f}° off, {widening:.2f}° wider, "
        f"{rms:.2f} dB rms"
    )

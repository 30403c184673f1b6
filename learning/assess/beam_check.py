"""Does the radio form a beam as the codebook predicts it?"""

import math

import numpy as np

from ..errors import InputError
from ..model.codebook import Codebook
from ..model.radio.checking import BeamCheck, compare
from ..model.survey import Pattern
from .evidence import signal_fault

_LEAST_DEPTH_DB = 10.0


def check_beam(codebook: Codebook, beam: int, scan: Pattern, source_deg: float = 0.0) -> BeamCheck:
    """Compare a scan of the radio on the platform with its loaded beam, numbered from 1.

    `source_deg` is the scan's azimuth at which the panel faced the source.
    """
    radio, beams = codebook.radio, codebook.loaded_beams
    if radio is None or not radio.has_patterns:
        raise InputError("The codebook holds no beam patterns. Learn it with a file as ‹radio›.")
    if not 1 <= beam <= len(beams):
        raise InputError(f"The codebook has the beams 1 to {len(beams)}, and no beam {beam}.")
    if not math.isfinite(source_deg):
        raise InputError(f"The source's azimuth must be in degrees, not {source_deg}.")
    if (
        signal_fault(scan, _LEAST_DEPTH_DB)
        or np.ptp(scan.power_dbm[scan.measured]) < _LEAST_DEPTH_DB
    ):
        raise InputError(
            f"The scan {scan.location!r} shows no clear beam. Check the source and the input "
            "range, and that the radio is on. Then scan again."
        )
    if (found := compare(radio, beams, beam - 1, scan, source_deg)) is None:
        raise InputError(
            f"The scan {scan.location!r} does not cover beam {beam} on both sides of the source at "
            f"{source_deg:g}°. Scan a wider sector, or correct ‹source_deg›."
        )
    return found

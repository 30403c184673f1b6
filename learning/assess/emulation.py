"""What a radio would read, and how it would do, worked out from one scan of the horn."""

import numpy as np

from ..errors import InputError
from ..model.beams import Beam
from ..model.binning import BINS, to_dbm, to_mw
from ..model.codebook import Codebook, gaps_of
from ..model.radio.radio import Radio
from ..model.survey import Pattern, Reference
from .evaluation import batches


def check_can_emulate(radio: Radio, horn_width_deg: float) -> None:
    """Refuse a validation whose result could not count."""
    if not radio.predicted:
        raise InputError(
            "This codebook was learned from the radio's own scans, so a horn cannot validate it. "
            "Scan new locations with the radio, and score those with ‹evaluate()›."
        )
    if not radio.resolved:
        raise InputError(
            "This codebook's scans were too blurred for its radio, so no result would count. Learn "
            "it from sharper scans, or from the radio's own."
        )
    horn = Pattern("", np.zeros(BINS), horn_width_deg=horn_width_deg)
    if not radio.can_judge(horn):
        raise InputError(
            f"A horn of {horn_width_deg:g}° is too wide for "
            f"this codebook's beams of {radio.beam_width_deg:.1f}°. Use a narrower horn, or learn "
            "from the radio's own scans."
        )


def emulated_readings_dbm(
    codebook: Codebook, scan: Pattern, reference: Reference | None
) -> tuple[float, ...]:
    """For the beams of the scan's class. The strongest beam's pattern has the weight 1."""
    assert codebook.radio is not None
    ((_, _, power_dbm, beams),) = batches(codebook, [scan], reference)
    table = codebook.radio.table.searched
    weights = codebook.radio.gains(beams) * BINS / table[table.max(axis=1).argmax()].sum()
    readings_mw = weights @ np.nan_to_num(to_mw(power_dbm[0]))
    return tuple(np.where(readings_mw > 0, to_dbm(readings_mw), np.nan).tolist())


def gap_on(codebook: Codebook, beam: Beam, scan: Pattern, reference: Reference | None) -> float:
    """The gap of one of the codebook's beams, of any kind."""
    ((_, _, power_dbm, _),) = batches(codebook, [scan], reference)
    return float(gaps_of(codebook, power_dbm, [beam])[0, 0])

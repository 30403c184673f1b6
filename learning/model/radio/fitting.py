"""Fit a radio to the scans that it is to learn from: a horn's, or its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..beams import against_peak, apart_deg
from ..binning import Floats
from ..locations import stack
from ..survey import Pattern
from .lobes import half_power_widths, steps_deg
from .panels import Panel, StockBeam
from .radio import SAME_HORN, Radio

_SAMPLE = 500


def fitted(radio: Radio, patterns: Sequence[Pattern], horn_width_deg: float | None) -> Radio:
    """`horn_width_deg` serves for scans that do not record their horn."""
    own = sum(bool(pattern.beam_readings) for pattern in patterns)
    if own == len(patterns):
        return Radio((_own_panel(radio, patterns),))
    if own:
        raise InputError(
            f"Only {own:,} of the {len(patterns):,} scans were made by a radio's own beams. "
            "Keep those and the horn's scans in separate campaigns."
        )
    if not radio.has_patterns:
        raise InputError(
            "These scans have no beam numbers. Import the radio's table with its column of beam "
            "numbers, or give a radio file as ‹radio›."
        )
    step_deg = int(np.quantile(steps_deg(_sample(patterns)), 0.9, method="higher"))
    return replace(radio, horn_width_deg=_horn_deg(patterns, horn_width_deg), step_deg=step_deg)


def narrowest_lobes_deg(patterns: Sequence[Pattern]) -> float:
    """A lobe of a single path is as wide as the horn."""
    return _lobe_width_deg(patterns, 0.1)


def _lobe_width_deg(patterns: Sequence[Pattern], share: float) -> float:
    """The HPBW under which this share of the scans' main lobes lie."""
    power = np.nan_to_num(_sample(patterns))
    without_ripple = power + np.roll(power, 1, axis=1) + np.roll(power, -1, axis=1)
    return round(float(np.quantile(half_power_widths(without_ripple), share)))


def _sample(patterns: Sequence[Pattern]) -> Floats:
    return against_peak(stack(patterns[:: -(-len(patterns) // _SAMPLE)]))


def _horn_deg(patterns: Sequence[Pattern], given_deg: float | None) -> float:
    widths_deg = [pattern.horn_width_deg or given_deg or 0.0 for pattern in patterns]
    if not min(widths_deg):
        raise InputError(
            "The scans do not record the HPBW of the horn that made them. Give it as ‹horn_width›. "
            f"Their narrowest lobes are {narrowest_lobes_deg(patterns):g}° wide."
        )
    if max(widths_deg) > SAME_HORN * min(widths_deg):
        raise InputError(
            f"The scans were made with horns from {min(widths_deg):g}° to {max(widths_deg):g}° "
            "wide. Learn a radio's beams from the scans of one horn."
        )
    return max(widths_deg)


def _own_panel(radio: Radio, patterns: Sequence[Pattern]) -> Panel:
    """The beams that the scans hold. A radio file only adds their patterns, to be drawn."""
    azimuths_deg = {r.number: r.azimuth_deg for p in reversed(patterns) for r in p.beam_readings}
    width_deg = _lobe_width_deg(patterns, 0.5)
    facing_deg, known = 0.0, {}
    if radio.has_patterns:
        facing_deg, known = radio.panels[0].facing_deg, {b.number: b for b in radio.panels[0].stock}
        if len(radio.panels) > 1 or not known or azimuths_deg.keys() - known.keys():
            raise InputError(
                "These scans were made by a radio's own beams, and the radio file is not one panel "
                "with those beam numbers. Use ‹radio=scans›, which needs no file."
            )
    beams = []
    for number, azimuth_deg in sorted(azimuths_deg.items()):
        beam = known.get(number) or StockBeam(number, 0, width_deg)
        beams.append(replace(beam, off_deg=round(float(apart_deg(azimuth_deg, facing_deg)), 6)))
    return Panel(facing_deg, stock=tuple(beams))

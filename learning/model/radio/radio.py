"""A radio: its panels, and the one table of all their beams by which gaps are judged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, groupby

import numpy as np

from ...errors import InputError
from ..beams import Beam, BeamTable, Bools, Ints, against_peak
from ..binning import BINS, Floats, bin_of, bin_samples, to_dbm, to_mw
from ..survey import Pattern
from .horn import LEFT_OVER, arriving_dbm
from .lobes import steps_deg
from .panels import Panel

MOST_PANELS = 8
WIDEST_HORN_DEG = 120
OUT_OF_VIEW_DB = 10.0
"""A location that loses more by the way the panels face is never a success."""
MOST_HORN_TO_BEAM = 2.0
"""Beyond this ratio of HPBWs, no margin was found to keep a prediction true."""
SAME_HORN = 1.1
_STEP_TO_HORN, _STEP_TO_BEAM = 0.75, 1 / 3
"""In steps coarser than both, paths seem to come from the angles that were measured."""
_LEFT_OF_STEP = 0.7


def check_horn_width(width_deg: float | None) -> None:
    if width_deg is not None and not 1 <= width_deg <= WIDEST_HORN_DEG:
        raise InputError(
            f"The horn's HPBW must be from 1° to {WIDEST_HORN_DEG}°, not {width_deg:g}°."
        )


@dataclass(frozen=True)
class Radio:
    """Without panels, it stands for the radio that made the scans."""

    panels: tuple[Panel, ...] = ()
    horn_width_deg: float | None = None
    """In a codebook: of the horn from whose scans the gains are predicted. None where the radio
    made the scans itself, and nothing is predicted."""
    step_deg: int = 1
    """Between the readings of those scans."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "panels", tuple(self.panels))
        if len(self.panels) > MOST_PANELS:
            raise InputError(f"A radio has at most {MOST_PANELS} panels, not {len(self.panels)}.")
        check_horn_width(self.horn_width_deg)
        if not 1 <= self.step_deg <= BINS:
            raise InputError(f"The radio's step_deg must be from 1 to 360, not {self.step_deg}.")

    @property
    def predicted(self) -> bool:
        return self.horn_width_deg is not None

    @property
    def has_patterns(self) -> bool:
        return bool(self.panels) and all(beam.gain_db for p in self.panels for beam in p.stock)

    @cached_property
    def searched_beams(self) -> list[Beam]:
        """All that a full search tries: every beam that is not widened."""
        parts = (zip(*panel.beams(index), strict=True) for index, panel in enumerate(self.panels))
        return [beam for beam, bend in chain(*parts) if not bend]

    @cached_property
    def beam_width_deg(self) -> float:
        """The HPBW of its narrower beams."""
        panels = groupby(self.searched_beams, lambda beam: beam.panel)
        return min(float(np.quantile([b.width_deg for b in own], 0.25)) for _, own in panels)

    @cached_property
    def margin(self) -> float:
        """The factor on each predicted gap in dB. The blur of the scans widens every beam."""
        horn_deg, step_deg = self.horn_width_deg or 0, self.step_deg - 1
        blur_deg = math.hypot(LEFT_OVER * horn_deg, _LEFT_OF_STEP * step_deg)
        return 1 + (blur_deg / self.beam_width_deg) ** 2

    @property
    def widest_horn_deg(self) -> float:
        return MOST_HORN_TO_BEAM * self.beam_width_deg

    @property
    def widest_step_deg(self) -> float:
        horn_deg = min(self.horn_width_deg or 0, self.widest_horn_deg)
        return max(_STEP_TO_HORN * horn_deg, _STEP_TO_BEAM * self.beam_width_deg, 1)

    @property
    def resolved(self) -> bool:
        """Whether the scans are sharp enough for any claim."""
        horn_deg = self.horn_width_deg or 0
        return horn_deg <= self.widest_horn_deg and self.step_deg <= self.widest_step_deg

    def forms(self, beam: Beam) -> bool:
        if not self.predicted and (beam.panel or beam.stock_beam is None):
            return False
        return beam.panel in range(len(self.panels)) and self.panels[beam.panel or 0].forms(beam)

    def can_judge(self, pattern: Pattern) -> bool:
        """Whether the scan was made in the way that the margin was made for."""
        if self.horn_width_deg is None:
            return any(reading.number in self._slots for reading in pattern.beam_readings)
        widest_deg = max(SAME_HORN * self.horn_width_deg, self.beam_width_deg)
        if pattern.beam_readings or (pattern.horn_width_deg or 0) > widest_deg:
            return False
        (step_deg,) = steps_deg(against_peak(pattern.power_dbm[None]))
        return bool(step_deg <= max(self.step_deg + 1, _STEP_TO_BEAM * self.beam_width_deg))

    def swept_too_few(self, pattern: Pattern, loaded: Sequence[Beam]) -> bool:
        """A sweep of only the loaded beams would find the best among them, and always pass."""
        if self.predicted:
            return False
        read = self._slots.keys() & {reading.number for reading in pattern.beam_readings}
        only_loaded = read <= {beam.stock_beam for beam in loaded} and len(read) < len(self._slots)
        return only_loaded or 2 * len(read) < len(self._slots)

    def gains(self, beams: Sequence[Beam]) -> Floats:
        """The linear gain patterns of some of its beams, shape (beams, 360)."""
        gains = np.zeros((len(beams), BINS))
        for index, panel in enumerate(self.panels):
            if rows := [row for row, beam in enumerate(beams) if beam.panel == index]:
                gains[rows] = panel.gains([beams[row] for row in rows])
        return gains

    def weights(self, beams: Sequence[Beam]) -> Floats:
        """What turns `meets_dbm`, in linear power, into each beam's level."""
        if self.predicted:
            return self.gains(beams)
        return np.eye(BINS)[[self._slots[beam.stock_beam] for beam in beams]]

    def meets_dbm(self, patterns: Sequence[Pattern], power_dbm: Floats) -> Floats:
        """What the beams meet at some scans, whose power is given in the codebook's frame."""
        if self.horn_width_deg is None:
            return np.array([self._readings_dbm(pattern) for pattern in patterns])
        widths_deg = [pattern.horn_width_deg or self.horn_width_deg for pattern in patterns]
        return arriving_dbm(power_dbm, np.array(widths_deg))

    @cached_property
    def table(self) -> "RadioTable":
        """The beams of a full search. To widen them saved no beam in a plain list."""
        return self._table(widened=False)

    @cached_property
    def probe_table(self) -> "RadioTable":
        """Those and their widened forms, which suit inference."""
        return self._table(widened=True)

    def _table(self, widened: bool) -> "RadioTable":
        parts = (zip(*panel.beams(index), strict=True) for index, panel in enumerate(self.panels))
        beams, bends = zip(*(pair for pair in chain(*parts) if widened or not pair[1]), strict=True)
        weights, directions = self.weights(beams), bin_of([beam.direction_deg for beam in beams])
        # Of a family's beams in one direction the last stands for all, so that is the strongest.
        order = weights[np.arange(len(beams)), directions].argsort(kind="stable")
        families = np.unique(bends, return_inverse=True)[1]
        widths_deg = np.array([beam.width_deg for beam in beams])
        own = tuple(beams[row] for row in order)
        return RadioTable(
            weights[order], directions[order], widths_deg[order], families[order], own, self
        )

    @cached_property
    def _slots(self) -> dict[int | None, int]:
        """A bin for each beam's own reading: that of its direction, or else the next free one."""
        beams = self.panels[0].beams(0)[0]
        if len(beams) > BINS:
            raise InputError(f"Scans by a radio may have up to {BINS} beams, not {len(beams):,}.")
        slots: dict[int, int | None] = {}
        for beam in beams:
            slot = int(bin_of(beam.direction_deg))
            while slot in slots:
                slot = (slot + 1) % BINS
            slots[slot] = beam.stock_beam
        return {number: slot for slot, number in slots.items()}

    def _readings_dbm(self, pattern: Pattern) -> Floats:
        """The bins between the beams are filled in, so that the scan can be turned a little."""
        levels = {reading.number: reading.power_dbm for reading in pattern.beam_readings}
        # A beam that gave no reading heard nothing.
        nothing_dbm = pattern.peak_power_dbm - 100
        read_dbm = [levels.get(n, nothing_dbm) for n in self._slots if n is not None]
        return bin_samples(list(self._slots.values()), read_dbm)


@dataclass(frozen=True, eq=False)
class RadioTable(BeamTable):
    """A gap is against the best beam of a full search. Patterns are as `Radio.meets_dbm` gives."""

    own: tuple[Beam, ...]
    radio: Radio

    def beams(self, rows: Sequence[int] | Ints) -> tuple[Beam, ...]:
        return tuple(self.own[row] for row in self.in_order(np.unique(rows)))

    def inside(self, measured: Bools) -> Bools:
        if not (inside := measured[self.directions]).any():
            raise InputError(
                "No beam of the radio points into the sector that was scanned. Check facing_deg "
                "in the radio file."
            )
        return inside

    def power(self, power_dbm: Floats) -> Floats:
        """Zero where the location is out of view. Nothing is taken to arrive through a hole."""
        power = np.nan_to_num(against_peak(power_dbm))
        if not self.radio.predicted:
            return power
        best, loss_db = self.best_and_loss(power)
        return power / np.where(loss_db <= OUT_OF_VIEW_DB, best, np.inf)[:, None]

    @property
    def margin(self) -> float:
        return self.radio.margin

    def gaps_db(self, power_dbm: Floats, beams: Sequence[Beam]) -> Floats:
        """Shape (scans, beams). Infinite where the location is out of view."""
        gains = self.power(power_dbm) @ self.radio.weights(beams).T
        return np.maximum(-self.margin * to_dbm(gains), 0.0)

    def facing_loss_db(self, power_dbm: Floats) -> Floats:
        """What the best beam loses against the strongest beam, with its panel turned at will."""
        return self.best_and_loss(np.nan_to_num(against_peak(power_dbm)))[1]

    def best_and_loss(self, power: Floats) -> tuple[Floats, Floats]:
        best = (power @ self.searched.T).max(axis=1)
        facing = np.fft.irfft(np.fft.rfft(power) * self._strongest_spectrum).max(axis=1)
        return best, np.maximum(to_dbm(facing / np.maximum(best, facing * to_mw(-99))), 0.0)

    @cached_property
    def searched(self) -> Floats:
        """The weights of a full search."""
        return np.asarray(self.radio.table.weights)

    @cached_property
    def _strongest_spectrum(self) -> np.ndarray:
        return np.fft.rfft(self.searched[self.searched.max(axis=1).argmax()]).conj()

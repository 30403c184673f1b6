"""One flat antenna of a radio: a row of elements, or a set of stock beams."""

import math
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...errors import InputError
from ..beams import Beam, Ints, apart_deg
from ..binning import BINS, Floats, to_mw
from .elements import Row
from .lobes import half_power_widths

MOST_STOCK_BEAMS = 512
_AZIMUTHS_DEG = np.arange(BINS, dtype=float)


@dataclass(frozen=True)
class StockBeam:
    """A beam from the radio's own table."""

    number: int
    off_deg: float
    """Where it points, clockwise from the panel's facing."""
    width_deg: float
    gain_db: str = field(default="", repr=False)
    """At 0°…359° from the facing, between spaces; nan if not measured. Empty if not known."""

    @classmethod
    def measured(cls, number: int, gain_db: Floats) -> "StockBeam":
        """From its 360 bins."""
        gains = np.nan_to_num(to_mw(gain_db - np.nanmax(gain_db)))
        off_deg, width_deg = apart_deg(gains.argmax(), 0), half_power_widths(gains[None])[0]
        text = " ".join(f"{level:.2f}" for level in gain_db.tolist())
        return cls(number, float(off_deg), round(float(width_deg), 1), text)

    @cached_property
    def gains(self) -> Floats:
        """Linear, shape (360,). What was not measured is not counted on."""
        try:
            gain_db = np.array(self.gain_db.split(), float)
        except ValueError:
            gain_db = np.zeros(0)
        if len(gain_db) != BINS or not -300 < np.fmax.reduce(gain_db) < 300:
            raise InputError(f"stock beam {self.number} has no usable pattern.")
        return np.nan_to_num(to_mw(gain_db))


@dataclass(frozen=True)
class Panel:
    facing_deg: float
    """Clockwise from the codebook's 0°."""
    row: Row | None = None
    stock: tuple[StockBeam, ...] = ()

    def __post_init__(self) -> None:
        if not (math.isfinite(self.facing_deg) and abs(self.facing_deg) <= BINS):
            raise InputError(f"facing_deg must be from -360 to 360, not {self.facing_deg:g}.")
        if (self.row is None) == (not self.stock):
            raise InputError("a panel has either elements or stock beams.")
        if len(self.stock) > MOST_STOCK_BEAMS:
            raise InputError(
                f"a panel has at most {MOST_STOCK_BEAMS} stock beams, not {len(self.stock):,}."
            )
        for number, count in Counter(beam.number for beam in self.stock).items():
            if count > 1:
                raise InputError(f"stock beam {number} is given {count} times.")

    def beams(self, panel: int) -> tuple[list[Beam], Ints]:
        """All that it can form, as panel number `panel`, and how far each is widened."""
        if self.row is None:
            stock = [
                Beam(self.facing_deg + beam.off_deg, beam.width_deg, panel, None, beam.number)
                for beam in self.stock
            ]
            return stock, np.zeros(len(stock), np.intp)
        steering_deg, bends, phases_deg, widths_deg = (a.tolist() for a in self.row.steered)
        beams = [
            Beam(self.facing_deg + off_deg, width_deg, panel, tuple(phases))
            for off_deg, phases, width_deg in zip(steering_deg, phases_deg, widths_deg, strict=True)
        ]
        return beams, np.array(bends)

    def forms(self, beam: Beam) -> bool:
        if self.row is None:
            return beam.phase_deg is None and beam.stock_beam in self._by_number
        return beam.stock_beam is None and len(beam.phase_deg or ()) == self.row.elements

    def gains(self, beams: list[Beam], azimuths_deg: Floats = _AZIMUTHS_DEG) -> Floats:
        """The linear gain of some of its beams, shape (beams, azimuths)."""
        off_deg = azimuths_deg - self.facing_deg
        if self.row:
            return self.row.gains(np.array([beam.phase_deg for beam in beams]), off_deg)
        patterns = (self._by_number[beam.stock_beam].gains for beam in beams)
        return np.array([np.interp(off_deg, _AZIMUTHS_DEG, p, period=BINS) for p in patterns])

    @cached_property
    def _by_number(self) -> dict[int | None, StockBeam]:
        return {beam.number: beam for beam in self.stock}

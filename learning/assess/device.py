"""What a device does with a codebook at some locations: it reads the probes, and picks a beam."""

import zlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..model.beams import Ints
from ..model.binning import Floats
from ..model.codebook import Codebook, gaps_of, pick
from ..model.survey import Pattern, place_of


class Picked(NamedTuple):
    """One value for each scan."""

    strongest: Ints
    """The index of the probe with the most gain."""
    final: Ints
    """The index of the beam that is used, in `Codebook.final_beams_of`."""
    gaps_db: Floats
    """Of that beam. Infinite if it points where nothing was measured, or out of a radio's view."""


class Device:
    """At some scans of one class. Under an inferring rule, its readings have that rule's noise."""

    def __init__(self, codebook: Codebook, name: str | None, patterns: Sequence[Pattern]) -> None:
        self._codebook, self._name = codebook, name
        self._probes, self._rule = codebook.beams_of(name), codebook.inference_of(name)
        self._noise_db: Floats | float = 0.0
        if self._rule and (rms_db := self._rule.probe_noise_db):
            # Drawn from the location's name, so that it has one result wherever it is scored.
            seeds = (zlib.crc32(place_of(p.location).encode(errors="replace")) for p in patterns)
            draws = [np.random.default_rng(s).normal(0, rms_db, len(self._probes)) for s in seeds]
            self._noise_db = np.array(draws)

    def use(self, power_dbm: Floats, read: Callable[[Floats], Floats] = np.negative) -> Picked:
        """The scans' power is as `batches` gives it. `read` turns gaps into readings in dB."""
        gaps_db = gaps_of(self._codebook, power_dbm, self._probes)
        # A radio's margin is on the verdict, not on what the device reads.
        down_db = gaps_db / self._codebook.radio.margin if self._codebook.radio else gaps_db
        readings_db = np.where(gaps_db < np.inf, read(down_db) + self._noise_db, np.nan)
        final, strongest = pick(self._codebook, self._name, readings_db), gaps_db.argmin(axis=1)
        if self._rule:
            gaps_db = gaps_of(self._codebook, power_dbm, self._rule.final_beams)
        return Picked(strongest, final, gaps_db[np.arange(len(final)), final])

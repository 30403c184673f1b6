"""The rule by which a device infers its beam from the readings of all its probes."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..settings import check_probe_noise
from .beams import Beam, Ints
from .binning import Floats

Reals = NDArray[np.floating]
"""Single precision while learning, which is quicker; double in a stored rule."""

FULL_LEVEL, MOST_VOTES = 999, 9
_CHUNK = 128
_DAMAGED = "The codebook's inference rule is damaged. Learn it again."


@dataclass(frozen=True)
class Kernel:
    """How a location's readings are compared with a template's."""

    exponent: float
    """Of the readings in milliwatts. At 1 the strong probes decide; lower, the weak count too."""
    centring: float
    """The share of their mean that is taken off, so that a high noise floor does not count."""
    softness: float
    """The squared distance below which all templates are about equally near."""

    def __post_init__(self) -> None:
        if not (0 < self.exponent <= 4 and 0 <= self.centring < 1 and 1e-5 <= self.softness <= 4):
            raise InputError(_DAMAGED)

    def levels(self, power: Reals) -> Reals:
        """Linear readings, shape (…, probes), against the strongest. NaN stays NaN."""
        return (power / np.fmax.reduce(power, -1, keepdims=True, initial=1e-30)) ** self.exponent

    def signatures(self, levels: Reals) -> Reals:
        centred = levels - self.centring * levels.mean(axis=-1, keepdims=True)
        length = np.sqrt(np.einsum("...i,...i", centred, centred))[..., None]
        return centred / (length + 1e-12)

    def nearness(self, signatures: Reals, templates: Reals) -> Reals:
        """1 / (squared distance + softness), shape (signatures, templates)."""
        apart = signatures @ (-2 * templates.T)
        apart += 2 + self.softness
        return np.reciprocal(apart, out=apart)

    def elect(self, levels: Reals, templates: Reals, votes: Reals) -> Ints:
        """For each row of levels, the final beam with the most votes. NaN is a missing reading.

        `templates` has shape (templates, probes), and `votes` (templates, final beams).
        """
        elected = np.empty(len(levels), np.intp)
        read = ~np.isnan(levels)
        for probes in read[:1] if (read == read[:1]).all() else np.unique(read, axis=0):
            (rows,) = (read == probes).all(axis=1).nonzero()
            if not probes.any():
                elected[rows] = votes.sum(axis=0).argmax()
                continue
            known = self.signatures(templates[:, probes])
            for start in range(0, len(rows), _CHUNK):
                part = rows[start : start + _CHUNK]
                near = self.nearness(self.signatures(levels[part][:, probes]), known)
                elected[part] = ((near * near * near) @ votes).argmax(axis=1)
        return elected


@dataclass(frozen=True)
class Inference:
    """Templates vote for the final beams that serve them, the nearest ones loudest.

    Each template is one line of text in `levels` and one in `votes`, which keeps the JSON small.
    """

    final_beams: tuple[Beam, ...]
    kernel: Kernel
    probe_noise_db: float
    """The rms noise of one reading, for which the rule was learned and under which it is scored."""
    levels: tuple[str, ...] = field(repr=False)
    """What each probe reads, raised to the kernel's exponent: whole numbers between spaces."""
    votes: tuple[str, ...] = field(repr=False)
    """One digit for each final beam."""

    def __post_init__(self) -> None:
        check_probe_noise(self.probe_noise_db)
        levels, votes = self._tables
        if votes.shape != (len(levels), len(self.final_beams)) or not votes.any():
            raise InputError(_DAMAGED)

    @classmethod
    def of(
        cls, finals: tuple[Beam, ...], kernel: Kernel, noise_db: float, power: Floats, votes: Reals
    ) -> "Inference":
        """From each template's linear readings and its votes."""
        levels = np.rint(FULL_LEVEL * kernel.levels(power)).astype(int)
        level_lines = (" ".join(map(str, row)) for row in levels.tolist())
        vote_lines = (row.tobytes().decode() for row in votes.astype(np.uint8) + ord("0"))
        return cls(finals, kernel, float(noise_db), tuple(level_lines), tuple(vote_lines))

    @cached_property
    def _tables(self) -> tuple[Floats, Reals]:
        try:
            levels = np.array([list(map(int, line.split())) for line in self.levels], float)
            votes = np.array([np.frombuffer(line.encode(), np.uint8) for line in self.votes])
        except (ValueError, OverflowError):
            raise InputError(_DAMAGED) from None
        votes = votes - np.float64(ord("0"))
        for table, most in ((levels, FULL_LEVEL), (votes, MOST_VOTES)):
            if not table.size or table.min() < 0 or table.max() > most:
                raise InputError(_DAMAGED)
        return levels, votes

    @property
    def probes(self) -> int:
        return self._tables[0].shape[1]

    def decide(self, power: Floats) -> Ints:
        """The index of the final beam for each row of linear readings."""
        return self.kernel.elect(self.kernel.levels(power), *self._tables)

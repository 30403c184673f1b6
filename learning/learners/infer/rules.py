"""Make rules of any size from one task, and try them on its scans."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...model.beams import BeamTable, Ints, beam_gains, reaches
from ...model.binning import BINS, Floats, to_mw
from ...model.inference import Inference, Kernel
from ..cover.candidates import width_ladder
from ..task import Task
from .probes import ProbeSearch
from .templates import Templates, final_rows

KERNEL = Kernel(0.6, 0.95, 0.01)
MOST_TEMPLATES, FEWEST_TEMPLATES = 3000, 100
MOST_BYTES = 900_000
"""For all the rules in one codebook's JSON."""
_WIDTHS = 11
_READINGS, _MOST_DRAWS = 1500, 8
"""Few scans are each read several times, so that the luck of the noise does not choose a size."""


class NoRoom(Exception):
    """The rule's share of the codebook's file is too small for it."""


class Rules:
    """Probes are rows of a table of beams: the radio's, or flat sectors within the width limits."""

    def __init__(self, task: Task, most_probes: int, table: BeamTable | None = None) -> None:
        radio = task.settings.radio
        self._task, self.table = task, table or (radio.probe_table if radio else _sectors(task))
        self._weights = self.table.weights @ np.eye(BINS)
        steered = self.table.aimed(self.table.inside(task.measured))
        steered = steered[self.table.widths_deg[steered].mean(axis=1).argsort(kind="stable")]
        self._finals = self.table.in_order(final_rows(task, self.table, steered))
        finals = self._weights[self._finals]
        self._templates = Templates(task, self.table, finals, _room(task, most_probes, len(finals)))
        self._search = ProbeSearch(task, self.table, steered, self._templates)
        self._ranks = task.ranks[self._templates.scans]
        self._power = self.table.power(task.as_met_dbm)
        gamma_db = task.settings.gamma_db / self.table.margin
        self._serving = reaches(beam_gains(self._power, finals).T, gamma_db)

    def even_probes(self, size: int) -> Ints:
        return self._search.even(size)

    def learned_probes(self, size: int, without: Sequence[int] | Ints = (), seed: int = 0) -> Ints:
        """`without` holds the ranks of locations that the search must not see."""
        rng = np.random.default_rng([self._task.settings.seed, 7, size, seed])
        return self._search.learned(size, np.flatnonzero(~np.isin(self._ranks, without)), rng)

    def success(self, probes: Ints, runs: Iterable[Ints], *, seen: bool = False) -> Floats:
        """Each scan's chance to be served, or NaN if it is in none of the runs.

        The templates of a run's own locations vote for it only if `seen`.
        """
        task, weights = self._task, self._weights[probes]
        known = KERNEL.levels(beam_gains(self._templates.power, weights).T).astype(np.float32)
        chances = np.full(task.count, np.nan)
        for scans in runs:
            voting = seen | ~np.isin(self._ranks, task.ranks[scans])
            levels = KERNEL.levels(self._readings(weights, scans)).astype(np.float32)
            elected = KERNEL.elect(levels, known[voting], self._templates.votes[voting])
            chances[scans] = self._serving[scans, elected.reshape(-1, len(scans))].mean(axis=0)
        return chances

    def _readings(self, weights: Floats, scans: Ints) -> Floats:
        """Shape (draws × scans, probes), linear. Every set of probes meets the same noise."""
        task, noise_db = self._task, self._task.settings.probe_noise_db
        draws = min(max(_READINGS // task.count, 1), _MOST_DRAWS) if noise_db else 1
        power = np.tile(beam_gains(self._power[scans], weights).T, (draws, 1))
        rng = np.random.default_rng([task.settings.seed, 8, int(scans[0])])
        return np.where(power > 0, power, np.nan) * to_mw(rng.normal(0, noise_db, power.shape))

    def rule(self, probes: Ints) -> Inference:
        """For readings in the order of `table.beams(probes)`."""
        power = beam_gains(self._templates.power, self._weights[self.table.in_order(probes)]).T
        finals, noise_db = self.table.beams(self._finals), self._task.settings.probe_noise_db
        return Inference.of(finals, KERNEL, noise_db, power, self._templates.votes)


def _sectors(task: Task) -> BeamTable:
    """In even steps, as it is a probe's edges that count."""
    ladder = width_ladder(task.measured, task.settings.min_width_deg, task.settings.max_width_deg)
    between = np.rint(np.linspace(ladder[0], ladder[-1], _WIDTHS)[1:-1])
    widths_deg = np.clip([ladder[0], *between, ladder[-1]], ladder[0], ladder[-1])
    return BeamTable.of_sectors(np.unique(widths_deg))


def _room(task: Task, probes: int, finals: int) -> int:
    """How many templates fit. The numbers are the bytes of indented JSON."""
    free = MOST_BYTES * task.share - 110 * finals
    count = min(int(free / (4 * probes + finals + 28)), MOST_TEMPLATES)
    if count < FEWEST_TEMPLATES:
        raise NoRoom
    return count

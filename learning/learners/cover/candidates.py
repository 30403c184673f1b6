"""Which of the allowed beams serves which scan, as a table of bits.

A set of scans is one Python integer with a bit for each, so unions and counts are quick. Scans
are stored in the order of their peaks: a beam then touches few 64-bit words, and the rest can be
skipped. Scans of unlike weight never share a word.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...model.beams import BeamTable, Bools, EveryTurn, Ints
from ...model.binning import BINS, Floats
from ..task import OnProgress, Task

Counts = NDArray[np.int64]
Words = NDArray[np.uint64]

_LADDER_STEP = 1.08
_WIDTHS_KEPT = 5
_SCANS_FOR_WIDTHS = 128
_NEAR_DEG = 16
_WORD = np.dtype("<u8")


class Coverage:
    """For each candidate beam, the set of scans that it serves."""

    def __init__(self, beams: BeamTable, words: Words, weights: Ints) -> None:
        self.beams = beams
        self.words = words
        """Shape (words, candidates)."""
        self.weights = weights
        """What each scan in each word weighs."""
        self._sets: dict[int, int] = {}
        self._alike = bool((weights == 1).all())

    def weigh(self, scans: int) -> int:
        if self._alike:
            return scans.bit_count()
        return int(np.bitwise_count(self.as_words(scans)) @ self.weights)

    def served_by(self, candidate: int) -> int:
        if candidate not in self._sets:
            self._sets[candidate] = int.from_bytes(self.words[:, candidate].tobytes(), "little")
        return self._sets[candidate]

    def served_by_any(self, candidates: Iterable[int]) -> int:
        return reduce(or_, map(self.served_by, candidates), 0)

    def servable(self, allowed: Bools) -> int:
        """The weight of the scans that some allowed candidate serves."""
        union = np.bitwise_or.reduce(self.words, axis=1, where=allowed)
        return int(np.bitwise_count(union) @ self.weights)

    def counts(self, scans: int) -> Counts:
        """What weight of these scans each candidate serves."""
        return self._count(scans, self.words)

    def counts_near(self, scans: int, direction: int) -> Counts:
        """The same for only the candidates that point close to it, which is ten times quicker."""
        near, firsts, words = self.ring
        return self._count(scans, words[:, firsts[direction] : firsts[direction] + len(near[0])])

    @cached_property
    def ring(self) -> tuple[Ints, Ints, Words]:
        """For each degree, the candidates near it and where they start in the words, clockwise."""
        starts = (self.beams.directions + _NEAR_DEG) % BINS
        ring = np.tile(np.argsort(starts, kind="stable"), 2)
        firsts = np.searchsorted(np.sort(np.r_[starts, starts + BINS]), np.arange(2 * BINS))
        most = (firsts[2 * _NEAR_DEG + 1 :][:BINS] - firsts[:BINS]).max()
        near = ring[firsts[:BINS, None] + np.arange(most)]
        return near, firsts, self.words.take(ring[: len(starts) + most], axis=1)

    def as_words(self, scans: int) -> Words:
        return np.frombuffer(scans.to_bytes(8 * len(self.words), "little"), _WORD)

    def _count(self, scans: int, words: Words) -> Counts:
        mask = self.as_words(scans)
        (used,) = mask.nonzero()
        total = np.zeros(words.shape[1], np.int64)
        # Few enough words at a time to stay in the processor's cache, and to sum in 16 bits.
        step = min(2**15 // words.shape[1] + 1, 1000)
        for start in range(0, len(used), step):
            rows = used[start : start + step]
            part = words[rows]
            part &= mask[rows, None]
            if self._alike:
                total += np.add.reduce(np.bitwise_count(part), axis=0, dtype=np.uint16)
            else:
                total += self.weights[rows] @ np.bitwise_count(part)
        return total

    def in_copies(self, scans: int, copies: int) -> int:
        """The same set of scans in a table made by `Candidates.with_turns`."""
        octets = self.as_words(scans).view(np.uint8)
        return int.from_bytes(octets.repeat(copies).tobytes(), "little")


class Candidates:
    """A table of beams (the radio's, or flat sectors), and which of a task's scans each serves."""

    def __init__(self, task: Task, progress: OnProgress, table: BeamTable | None = None) -> None:
        table = table or task.radio_table or BeamTable.of_sectors(_useful_widths(task))
        self.task, self.table = task, table
        self.allowed = self.table.inside(task.measured)
        self._rows = _rows_of_words(task)
        self._bits = np.empty(task.count, np.intp)
        """The bit of each scan."""
        for index, rows in enumerate(self._rows):
            self._bits[rows] = 64 * index + np.arange(len(rows))
        self.as_measured = self._coverage(task.power_dbm, progress)
        self.as_met = self._coverage(task.as_met_dbm) if task.errors_deg.any() else self.as_measured
        """With each scan's compass error. Success is always counted here."""

    def _coverage(self, power_dbm: Floats, progress: OnProgress = lambda _: None) -> Coverage:
        words = np.zeros((len(self._rows), len(self.allowed)), _WORD)
        for index, word in enumerate(words):
            progress(index / len(words))
            serving = self.table.serving(power_dbm[self._rows[index]], self.task.settings.gamma_db)
            octets = np.packbits(serving, axis=1, bitorder="little")
            word[:, None].view(np.uint8)[:, : octets.shape[1]] = octets
        return Coverage(self.table, words, self.task.weights[[rows[0] for rows in self._rows]])

    def with_turns(self, turns_deg: Sequence[int]) -> Coverage:
        """Every scan several times, turned by each of these angles.

        The copies are interleaved byte by byte, so that scans with close peaks still share words.
        """
        if len(turns_deg) == 1:
            return self.as_met
        copies = [self._turned(turn)[..., None].view(np.uint8) for turn in turns_deg]
        octets = np.stack(copies, axis=3).reshape(len(copies[0]), len(self.allowed), -1)
        words = octets.view(_WORD).transpose(0, 2, 1).reshape(-1, len(self.allowed))
        weights = self.as_met.weights.repeat(len(turns_deg))
        return Coverage(self.table, np.ascontiguousarray(words), weights)

    def _turned(self, turn_deg: int) -> Words:
        if not isinstance(self.table.weights, EveryTurn):
            return self._coverage(np.roll(self.task.power_dbm, turn_deg, axis=1)).words
        # Turning the beams back is the same, and quicker.
        return self.as_measured.words[:, self.table.turned(np.arange(len(self.allowed)), -turn_deg)]

    def as_set(self, chosen: Bools) -> int:
        bits = np.zeros(64 * len(self._rows), bool)
        bits[self._bits] = chosen
        return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")

    def as_flags(self, scans: int) -> Bools:
        octets = self.as_met.as_words(scans).view(np.uint8)
        return np.unpackbits(octets, bitorder="little")[self._bits].astype(bool)

    def servable(self) -> int:
        """The weight of the scans that some allowed beam serves."""
        return self.as_met.servable(self.allowed)

    def ceilings(self) -> tuple[float, float]:
        """The share served by some beam aimed at a measured bin, and by some allowed beam."""
        aimed = self.as_met.servable(self.task.measured[self.table.directions])
        return aimed / self.task.total, self.servable() / self.task.total


def _rows_of_words(task: Task) -> list[Ints]:
    """The scans in each word: up to 64 of one weight, in the order of their peaks."""
    order = np.argsort(np.fmax(task.power_dbm, -np.inf).argmax(axis=1), kind="stable")
    groups = (order[task.weights[order] == weight] for weight in np.unique(task.weights))
    return [group[start : start + 64] for group in groups for start in range(0, len(group), 64)]


def width_ladder(measured: Bools, narrowest_deg: float, widest_deg: float) -> Floats:
    """Widths in small steps, whole degrees but for the limits, that fit in what was measured."""
    steps = math.ceil(math.log(widest_deg / narrowest_deg, _LADDER_STEP)) + 1
    between = np.rint(np.geomspace(narrowest_deg, widest_deg, steps))
    ladder = np.unique(np.clip([narrowest_deg, *between, widest_deg], narrowest_deg, widest_deg))
    sectors = BeamTable.of_sectors(ladder)
    if not (fits := sectors.inside(measured)).any():
        raise InputError(
            f"No beam of {narrowest_deg:g}° fits in the {measured.sum()}° that were measured. "
            "Lower ‹min_width_deg›, or measure in steps of 30° or less over a wider sector."
        )
    return np.unique(sectors.widths_deg[fits])


def _sample(task: Task) -> Ints:
    """Some scans, at even steps of their weight."""
    step = -(-task.total // _SCANS_FOR_WIDTHS)
    return np.cumsum(task.weights).searchsorted(np.arange(0, task.total, step), side="right")


def _useful_widths(task: Task) -> Floats:
    """The narrowest width, and those at which a beam serves the scans from the most directions.

    Too narrow a beam must be aimed well, and too wide a one loses more than γ, so only a few
    steps of the ladder matter. Which ones depends on γ and on the shape of the lobes.
    """
    settings = task.settings
    ladder = width_ladder(task.measured, settings.min_width_deg, settings.max_width_deg)
    sample = task.power_dbm[_sample(task)]
    table = BeamTable.of_sectors(ladder)
    serving = table.serving(sample, settings.gamma_db)
    reach = (serving & table.inside(task.measured)[:, None]).reshape(len(ladder), BINS, -1).sum(1).T
    # Of equal reaches take the middle one: it has room to spare on both sides.
    best = [np.median(np.flatnonzero(row == row.max())) for row in reach if row.any()]
    quantiles = np.linspace(0.02, 0.95, _WIDTHS_KEPT)
    steps = np.quantile(best or [0], quantiles).round().astype(int)
    return ladder[np.unique([0, *steps])]

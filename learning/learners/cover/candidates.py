"""Which of the allowed beams serves which scan, as a table of bits.

A set of scans is one Python integer with a bit for each, so unions and counts are quick. Scans
are stored in the order of their peaks: a beam then touches few 64-bit words, and the rest can be
skipped.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...model.beams import ROUNDING_DB, Beam, Bools, Ints, against_peak, apart_deg
from ...model.binning import BINS, Floats
from ..task import OnProgress, Task

Counts = NDArray[np.int32]
Words = NDArray[np.uint64]

_LADDER_STEP = 1.08
_WIDTHS_KEPT = 5
_SCANS_FOR_WIDTHS = 128
_NEAR_DEG = 16
_CHUNK = 256
_WORD = np.dtype("<u8")


class Table:
    """For each candidate beam, the set of scans that it serves."""

    def __init__(self, words: Words) -> None:
        self.words = words
        """Shape (words, candidates)."""
        self._sets: dict[int, int] = {}

    def served_by(self, candidate: int) -> int:
        if candidate not in self._sets:
            self._sets[candidate] = int.from_bytes(self.words[:, candidate].tobytes(), "little")
        return self._sets[candidate]

    def served_by_any(self, candidates: Iterable[int]) -> int:
        scans = 0
        for candidate in candidates:
            scans |= self.served_by(candidate)
        return scans

    def servable(self, allowed: Bools) -> int:
        """The scans that some allowed candidate serves."""
        union = np.bitwise_or.reduce(self.words, axis=1, where=allowed)
        return int.from_bytes(union.tobytes(), "little")

    def counts(self, scans: int) -> Counts:
        """How many of these scans each candidate serves."""
        return self._count(scans, self.words)

    def counts_near(self, scans: int, direction: int) -> Counts:
        """The same for only the candidates `near[direction]`, which is ten times quicker."""
        widths = len(self.near[0]) // (2 * _NEAR_DEG + 1)
        first = direction * widths
        return self._count(scans, self._by_direction[:, first : first + len(self.near[0])])

    @cached_property
    def near(self) -> Ints:
        """For each direction, the candidates that point close to it."""
        directions = (np.arange(BINS)[:, None] + np.arange(-_NEAR_DEG, _NEAR_DEG + 1)) % BINS
        return (directions[:, :, None] + np.arange(0, self.words.shape[1], BINS)).reshape(BINS, -1)

    @cached_property
    def _by_direction(self) -> Words:
        """The columns reordered and wrapped, so that each row of `near` is one slice."""
        directions = np.arange(-_NEAR_DEG, BINS + _NEAR_DEG) % BINS
        columns = directions[:, None] + np.arange(0, self.words.shape[1], BINS)
        return self.words.take(columns.ravel(), axis=1)

    def as_words(self, scans: int) -> Words:
        return np.frombuffer(scans.to_bytes(8 * len(self.words), "little"), _WORD)

    def _count(self, scans: int, words: Words) -> Counts:
        mask = self.as_words(scans)
        (used,) = mask.nonzero()
        total = np.zeros(words.shape[1], np.int32)
        # Few enough words at a time to stay in the processor's cache, and to sum in 16 bits.
        step = min(2**15 // words.shape[1] + 1, 1000)
        for start in range(0, len(used), step):
            rows = used[start : start + step]
            part = words[rows]
            part &= mask[rows, None]
            total += np.add.reduce(np.bitwise_count(part), axis=0, dtype=np.uint16)
        return total

    def with_turns(self, turns_deg: Sequence[int]) -> "Table":
        """A table that holds every scan several times, turned by each of these angles.

        The copies are interleaved byte by byte, so that scans with close peaks still share words.
        """
        if list(turns_deg) == [0]:
            return self
        count, candidates = self.words.shape
        octets = self.words.view(np.uint8).reshape(count, -1, BINS, 8).transpose(0, 3, 1, 2).copy()
        copies = np.stack([np.roll(octets, turn, axis=3) for turn in turns_deg], axis=2)
        return Table(
            copies.reshape(-1, 8, candidates).transpose(0, 2, 1).copy().view(_WORD)[..., 0]
        )

    def in_copies(self, scans: int, copies: int) -> int:
        """The same set of scans in a table made by `with_turns`."""
        octets = self.as_words(scans).view(np.uint8)
        return int.from_bytes(octets.repeat(copies).tobytes(), "little")


@dataclass(frozen=True, eq=False)
class Candidates:
    """Every whole degree at each of a few widths. Number w × 360 + d is width w, direction d."""

    widths_deg: Floats
    allowed: Bools
    """Whether each candidate lies wholly within what was measured."""
    measured: Bools
    order: Ints
    """The scan behind each bit."""
    as_measured: Table
    as_met: Table
    """With each scan's compass error. Success is always counted here."""

    @classmethod
    def of(cls, task: Task, progress: OnProgress, widths_deg: Floats | None = None) -> "Candidates":
        widths = _useful_widths(task) if widths_deg is None else widths_deg
        peaks = np.fmax(task.power_dbm, -np.inf).argmax(axis=1)
        order = np.argsort(peaks, kind="stable")
        gamma_db = task.settings.gamma_db
        as_measured = as_met = _table(task.power_dbm, order, widths, gamma_db, progress)
        if task.errors_deg.any():
            as_met = _table(task.as_met_dbm, order, widths, gamma_db, lambda _: progress(1))
        allowed = inside(task.measured, widths).ravel()
        return cls(widths, allowed, task.measured, order, as_measured, as_met)

    def beams(self, candidates: Iterable[int]) -> tuple[Beam, ...]:
        """The beams behind some numbers, clockwise from 0°."""
        spans = sorted((c % BINS, self.widths_deg[c // BINS]) for c in candidates)
        return tuple(Beam(*span) for span in spans)

    def as_set(self, chosen: Bools) -> int:
        return int.from_bytes(
            np.packbits(chosen[self.order], bitorder="little").tobytes(), "little"
        )

    def as_flags(self, scans: int) -> Bools:
        count = len(self.order)
        packed = np.frombuffer(scans.to_bytes(-(-count // 8), "little"), np.uint8)
        flags = np.empty(count, dtype=bool)
        flags[self.order] = np.unpackbits(packed, count=count, bitorder="little")
        return flags

    def servable(self) -> int:
        return self.as_met.servable(self.allowed)

    def ceilings(self) -> tuple[float, float]:
        """The share served by some beam aimed at a measured bin, and by some allowed beam."""
        aimed = self.as_met.servable(np.tile(self.measured, len(self.widths_deg)))
        return aimed.bit_count() / len(self.order), self.servable().bit_count() / len(self.order)


def inside(measured: Bools, widths_deg: Floats) -> Bools:
    """Whether each beam lies wholly in measured bins, shape (widths, 360)."""
    return np.array([sums < 1e-9 for sums in _span_sums((~measured).astype(float), widths_deg)])


def nearest_inside(fits: Bools, directions_deg: Floats) -> Ints:
    """For each direction, the nearest whole degree at which a beam fits."""
    (choices,) = fits.nonzero()
    return choices[np.abs(apart_deg(directions_deg[:, None], choices)).argmin(axis=1)]


def width_ladder(measured: Bools, narrowest_deg: float, widest_deg: float) -> Floats:
    """Widths in small steps, whole degrees but for the limits, that fit in what was measured."""
    steps = math.ceil(math.log(widest_deg / narrowest_deg, _LADDER_STEP)) + 1
    between = np.rint(np.geomspace(narrowest_deg, widest_deg, steps))
    ladder = np.unique(np.clip([narrowest_deg, *between, widest_deg], narrowest_deg, widest_deg))
    ladder = ladder[inside(measured, ladder).any(axis=1)].astype(float)
    if not len(ladder):
        raise InputError(
            f"No beam of {narrowest_deg:g}° fits in the {measured.sum()}° that were measured. "
            "Lower ‹min_width_deg›, or measure in steps of 30° or less over a wider sector."
        )
    return ladder


def _useful_widths(task: Task) -> Floats:
    """The narrowest width, and those at which a beam serves the scans from the most directions.

    Too narrow a beam must be aimed well, and too wide a one loses more than γ, so only a few
    steps of the ladder matter. Which ones depends on γ and on the shape of the lobes.
    """
    settings = task.settings
    ladder = width_ladder(task.measured, settings.min_width_deg, settings.max_width_deg)
    sample = task.power_dbm[:: -(-task.count // _SCANS_FOR_WIDTHS)]
    serving = _serving(sample, ladder, settings.gamma_db) & inside(task.measured, ladder)
    reach = serving.sum(axis=2)
    # Of equal reaches take the middle one: it has room to spare on both sides.
    best = [np.median(np.flatnonzero(row == row.max())) for row in reach if row.any()]
    quantiles = np.linspace(0.02, 0.95, _WIDTHS_KEPT)
    steps = np.quantile(best or [0], quantiles).round().astype(int)
    return ladder[np.unique([0, *steps])]


def _table(
    power_dbm: Floats, order: Ints, widths_deg: Floats, gamma_db: float, progress: OnProgress
) -> Table:
    words = np.zeros((-(-len(order) // 64), len(widths_deg) * BINS), _WORD)
    for start in range(0, len(order), _CHUNK):
        progress(start / len(order))
        serving = _serving(power_dbm[order[start : start + _CHUNK]], widths_deg, gamma_db)
        bits = np.zeros((words.shape[1], -(-len(serving) // 64) * 64), dtype=bool)
        bits[:, : len(serving)] = serving.reshape(len(serving), -1).T
        packed = np.packbits(bits, axis=1, bitorder="little").view(_WORD).T
        words[start // 64 : start // 64 + len(packed)] = packed
    return Table(words)


def _serving(power_dbm: Floats, widths_deg: Floats, gamma_db: float) -> Bools:
    """Whether each beam serves each scan, shape (scans, widths, 360)."""
    power, measured = against_peak(power_dbm)
    # The mean over the measured part reaches the floor if the sum of the excesses is not negative.
    excess = np.where(measured, power - 10 ** (-(gamma_db + ROUNDING_DB) / 10), 0.0)
    serving = np.stack([sums >= 0 for sums in _span_sums(excess, widths_deg)], axis=1)
    if not measured.all():
        spans = _span_sums(measured.astype(float), widths_deg)
        serving &= np.stack([span > 1e-9 for span in spans], axis=1)
    return serving


def _span_sums(values: Floats, widths_deg: Floats) -> Iterator[Floats]:
    """For each width, the sum over a beam on every whole degree. Shapes are (…, 360)."""
    margin = math.ceil(max(widths_deg) / 2) + 1
    wrapped = np.concatenate([values[..., -margin:], values, values[..., :margin]], axis=-1)
    running = np.cumsum(wrapped, axis=-1)
    for width in widths_deg:
        whole, part = divmod(width / 2 - 0.5, 1)
        left, right = margin - int(whole) - 1, margin + int(whole)
        sums = running[..., right : right + BINS] - running[..., left : left + BINS]
        if part:
            edges = wrapped[..., left : left + BINS] + wrapped[..., right + 1 : right + 1 + BINS]
            sums += part * edges
        yield sums

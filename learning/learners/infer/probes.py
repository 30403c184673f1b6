"""Where to put the probes: start them spread out, then move and resize them by gradient."""

from typing import NamedTuple

import numpy as np

from ...model.beams import BeamTable, Bools, Ints, beam_gains
from ...model.binning import BINS, Floats
from ...model.inference import MOST_VOTES, Kernel, Reals
from ..even_grid import measured_in_order
from ..task import Task
from .templates import Templates

STEPS = 80
_ASKED, _ANSWERING = 128, 320
"""In each step, so many templates stand for new locations, and so many others vote."""
_KERNEL = Kernel(0.5, 0.8, 0.01)
"""Gentler than the rule's own, since fewer templates vote."""
_OVERLAP = 1.5
"""Probes this much wider than their spacing have evenly spaced edges. The edges locate a lobe."""
_CROWDING = 0.8
"""Probes start with a density that is this power of the density of the peaks."""
_HOPELESS = 0.05
"""A location with much less than this share of the votes stops pulling on the probes."""
_LOOK_DEG = 3
_PACE = (0.08, 0.7)
"""The first steps: in direction, as a share of the probes' spacing; in width, in families."""


class _Draw(NamedTuple):
    asked: Ints
    answering: Ints
    noise: Reals
    """A factor on each level of the asked templates."""
    apart: Bools
    """Copies of one location must not answer each other."""


class ProbeSearch:
    """A probe is a point (direction, family). Sets of probes have the shape (2, size)."""

    def __init__(self, task: Task, table: BeamTable, steered: Ints, templates: Templates) -> None:
        """`steered` is `table.aimed(…)`, with the families in order of width."""
        self._steered, self._templates = steered, templates
        self._noise_db = task.settings.probe_noise_db
        self._ranks = task.ranks[templates.scans].astype(np.int32)
        self._widths_deg = table.widths_deg[steered].mean(axis=1)
        self._bins = measured_in_order(task.measured)
        self._peaks = templates.power.argmax(axis=1)
        gains = beam_gains(templates.power, table.weights).astype(np.float32)
        self._levels = np.maximum(gains, 1e-12) ** np.float32(_KERNEL.exponent)
        """Shape (candidates, templates)."""

    def even(self, size: int) -> Ints:
        """Evenly spaced probes: what one does without learning where to put them."""
        return np.unique(self._rows(self._spread(size, np.ones(BINS), 0.5)))

    def learned(self, size: int, among: Ints, rng: np.random.Generator) -> Ints:
        """Probes for some of the templates, as rows of the table."""
        spacing_deg = len(self._bins) / size
        peaks = np.bincount(self._peaks[among], minlength=BINS)
        blur = np.exp(-0.5 * (3 * np.fft.fftfreq(BINS, 1 / BINS) / spacing_deg) ** 2)
        density = np.fft.irfft(np.fft.rfft(peaks) * np.fft.rfft(blur)).clip(1e-9) ** _CROWDING
        trial = self._draw(size, among, 3 * _ASKED, rng)
        starts = [self._spread(size, density, (step + rng.random()) / 4) for step in range(4)]
        probes = max(starts, key=lambda start: self._slope(start, trial)[0])

        pace = np.array([[_PACE[0] * spacing_deg], [_PACE[1]]])
        mean = square = np.zeros_like(probes)
        for step in range(STEPS):  # Adam, with a pace that falls to nothing
            slope = self._slope(probes, self._draw(size, among, _ASKED, rng))[1]
            mean, square = 0.7 * mean + 0.3 * slope, 0.95 * square + 0.05 * slope**2
            usual = np.sqrt(square / (1 - 0.95 ** (step + 1))) + 1e-9
            probes = probes + pace * (1 - step / STEPS) * mean / usual
            probes[1] = probes[1].clip(0, len(self._steered) - 1)
        return np.unique(self._rows(probes))

    def _draw(self, size: int, among: Ints, count: int, rng: np.random.Generator) -> _Draw:
        drawn = among[rng.integers(len(among), size=count + _ANSWERING)]
        asked, answering = drawn[:count], drawn[count:]
        noise_db = self._noise_db * rng.standard_normal((count, size), np.float32)
        apart = self._ranks[asked, None] != self._ranks[answering]
        return _Draw(asked, answering, 10 ** (_KERNEL.exponent / 10 * noise_db), apart)

    def _spread(self, size: int, density: Floats, phase: float) -> Floats:
        """Probes that share a density equally."""
        running = np.cumsum(density[self._bins]) / density[self._bins].sum()
        places = running.searchsorted((np.arange(size) + phase) / size).clip(max=len(running) - 1)
        spacing_deg = density[self._bins].sum() / size / density[self._bins[places]]
        families = np.interp(_OVERLAP * spacing_deg, self._widths_deg, range(len(self._steered)))
        return np.array([self._bins[places], families], float)

    def _rows(self, probes: Floats) -> Ints:
        directions, families = np.rint(probes).astype(np.intp)
        return self._steered[families.clip(0, len(self._steered) - 1), directions % BINS]

    def _slope(self, probes: Floats, draw: _Draw) -> tuple[float, Floats]:
        """The mean log of the share of the votes that are right, and its gradient."""
        asked, answering, noise, apart = draw
        moves = np.array([[0, _LOOK_DEG, -_LOOK_DEG, 0, 0], [0, 0, 0, 1, -1]])
        rows = self._rows(probes[:, None] + moves[:, :, None])
        drawn = np.concatenate([asked, answering])
        levels, *moved = self._levels[rows].take(drawn, 2).transpose(0, 2, 1)
        levels[: len(asked)] *= noise
        centred = levels - _KERNEL.centring * levels.mean(axis=1, keepdims=True)
        length = np.linalg.norm(centred, axis=1, keepdims=True) + 1e-12
        signatures = centred / length
        new, known = signatures[: len(asked)], signatures[len(asked) :]

        near = _KERNEL.nearness(new, known)
        weights = near * near * near * apart
        total = np.einsum("ij->i", weights)[:, None] + 1e-30
        right = (self._templates.votes[asked] / MOST_VOTES).take(self._templates.best[answering], 1)
        share = np.einsum("ij,ij->i", weights, right)[:, None] / total

        # The chain rule, back through the same steps.
        pull = (right - share) * weights * near * (1 / (total * (share + _HOPELESS)))
        toward = np.concatenate([pull @ known, pull.T @ new])
        toward = (toward - signatures * (toward * signatures).sum(axis=1, keepdims=True)) / length
        toward -= _KERNEL.centring * toward.mean(axis=1, keepdims=True)
        toward[: len(asked)] *= noise
        slopes = [(toward * (more - less)).sum(axis=0) for more, less in (moved[:2], moved[2:])]
        return float(np.log(share + _HOPELESS).mean()), np.array(slopes)

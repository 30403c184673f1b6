"""The examples from which a rule infers: scans, turned copies of them, and their votes."""

import numpy as np

from ...model.beams import BeamTable, Ints, against_peak, beam_gains
from ...model.binning import BINS, Floats, to_dbm
from ...model.frames import turned
from ...model.inference import MOST_VOTES, Reals
from ..task import Task

_BEAMS_A_LOBE = 5
_SCANS_FOR_FINALS = 200
_RAMP = 1.0
"""Votes fall from all to none while the gap grows by this share of γ, centred on γ."""
_AS_MANY = 0.005
_SMOOTHING, _MOST_SMOOTHING_DEG = 4.0, 10.0
"""A typical copy is turned by so many times the mean angle between two locations' peaks."""
_GOLDEN = (5**0.5 - 1) / 2
"""Steps of this size, modulo 1, spread any run of copies more evenly than random draws do."""


def spread_over(task: Task, count: int) -> Ints:
    """So many scans, at even steps of their weight. Scans repeat if there are fewer."""
    steps = (np.arange(count) + 0.5) * task.total / count
    return np.cumsum(task.weights).searchsorted(steps, side="right")


def final_rows(task: Task, table: BeamTable, steered: Ints) -> Ints:
    """The beams that the rule may end on: one family, steered in steps of a part of a lobe.

    Of the families that can serve the most scans, it is the one that needs the least aim.
    """
    power_dbm = task.power_dbm[spread_over(task, _SCANS_FOR_FINALS)]
    serving = table.serving(power_dbm, task.settings.gamma_db)
    reach = serving[steered[:, task.measured]].sum(axis=1)
    servable = (reach > 0).mean(axis=1)
    lobes_deg = np.quantile(reach, 0.25, axis=1)
    lobes_deg[servable < servable.max() - _AS_MANY] = -1
    family = int(lobes_deg.argmax())
    step = max(1, round(lobes_deg[family] / _BEAMS_A_LOBE))
    return np.unique(steered[family, task.measured][::step])


class Templates:
    """Copies of a task's scans, and their votes for some final beams."""

    def __init__(self, task: Task, table: BeamTable, finals: Floats, count: int) -> None:
        error_deg = task.settings.compass_error_deg
        smoothing_deg = min(_SMOOTHING * task.measured.sum() / task.locations, _MOST_SMOOTHING_DEG)
        rng = np.random.default_rng([task.settings.seed, 6])
        self.scans = spread_over(task, count)
        # Most copies lie near their scan, and a few anywhere: new locations bring new directions.
        cauchy = np.tan(np.pi * (rng.random() + _GOLDEN * np.arange(count)))
        turns = smoothing_deg * cauchy + rng.uniform(-1, 1, count) * error_deg
        power = against_peak(task.power_dbm[self.scans])
        power = np.where(np.isnan(power), np.nanmin(power, axis=1, keepdims=True), power)
        power = turned(power, np.rint(turns % BINS).astype(np.intp)) * task.measured
        self.power = power / np.maximum(power.max(axis=1, keepdims=True), 1e-30)
        """Shape (templates, 360), linear. A sector's copies are filled in with their floor."""
        gains = beam_gains(table.power(to_dbm(self.power + 1e-30)), finals)
        gaps_db = -table.margin * to_dbm(gains.T + 1e-12)
        self.best = gaps_db.argmin(axis=1)
        margin = 1 - gaps_db / task.settings.gamma_db
        votes = np.rint(MOST_VOTES * np.clip(0.5 + margin / _RAMP, 0, 1))
        self.votes: Reals = votes.astype(np.float32)
        """Shape (templates, final beams)."""

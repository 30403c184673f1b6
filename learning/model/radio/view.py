"""What a radio loses by the way that its panels face, and which way it would lose the least."""

from dataclasses import dataclass

import numpy as np

from ..beams import Ints, against_peak
from ..binning import Floats
from .radio import OUT_OF_VIEW_DB, RadioTable

_TURNS_DEG = sorted(range(-175, 181, 5), key=abs)
_SAMPLE, _BEAMS = 300, 128
_DB_A_LOCATION = 30
"""To be out of view counts as this much more loss."""
_AS_GOOD_DB = 0.1


@dataclass(frozen=True)
class View:
    """The training locations, with the whole radio turned clockwise by some angle."""

    turn_deg: int
    out_of_view: int
    median_loss_db: float


def views(table: RadioTable, power_dbm: Floats, ranks: Ints) -> tuple[View, View]:
    """As the radio faces, and at its best turn. `ranks` numbers each scan's location."""

    def view(turn_deg: int) -> View:
        loss_db = table.facing_loss_db(np.roll(power_dbm, -turn_deg, axis=1))
        unseen = np.unique(ranks[loss_db > OUT_OF_VIEW_DB])
        return View(turn_deg, len(unseen), round(float(np.median(loss_db)), 2))

    return view(0), view(_best_turn_deg(table, power_dbm))


def _best_turn_deg(table: RadioTable, power_dbm: Floats) -> int:
    """From a sample of the scans and the beams. Of equal turns, the smallest."""
    power = np.nan_to_num(against_peak(power_dbm[:: -(-len(power_dbm) // _SAMPLE)]))
    best, loss_db = table.best_and_loss(power)
    facing_db = 10 * np.log10(best + 1e-30) + loss_db
    rows = table.in_order(np.arange(len(table.own)))
    gains = table.searched[rows[:: -(-len(rows) // _BEAMS)]].T
    costs = []
    for turn_deg in _TURNS_DEG:
        best = (np.roll(power, -turn_deg, axis=1) @ gains).max(axis=1)
        loss_db = facing_db - 10 * np.log10(best + 1e-30)
        unseen = loss_db > OUT_OF_VIEW_DB
        costs.append(np.where(unseen, OUT_OF_VIEW_DB + _DB_A_LOCATION, loss_db).mean())
    return _TURNS_DEG[int(np.argmax(np.array(costs) <= min(costs) + _AS_GOOD_DB))]

"""A rig on a simulated bench, and measures of a planted lobe that use no product code."""

import math
import sys
from contextlib import contextmanager

import numpy as np

from beambook.acquisition import Block, write_rig_file
from beambook.acquisition.rig.connection import rig_on_wires
from beambook.acquisition.rig.settings_errors import rig_settings
from beambook.sim import Bench, BenchSettings, Lobe, RealClock, VirtualClock, serve
from beambook.workflows.simulated_rig_file import settings_for
from beambook.workflows.sites import Site

NO_JOINT = {"platform": {"rotary_joint": False}}
INDEX = {"receiver": {"index_trigger": True}}
STEP = {"scan": {"sync": "step", "dwell_s": 0.01, "settle_s": 0}}


def make_bench(site=None, **made):
    return Bench(site or Lobe(100.0), VirtualClock(), BenchSettings(**made))


@contextmanager
def connected(bench, *changes, calibrated=True):
    """The bench's rig, with sections of its rig file changed."""
    values = settings_for(bench, Site(bench.site), calibrated=calibrated).model_dump()
    for change in changes:
        for section, value in change.items():
            merged = isinstance(value, dict)
            values[section] = (values[section] or {}) | value if merged else value
    with rig_on_wires(rig_settings(values), bench.connect, bench.clock) as rig:
        yield rig


@contextmanager
def served(path, terminal=sys.platform != "win32", **made):
    """A bench in real time on loopback, with its rig file at `path`."""
    bench = Bench(Lobe(100.0), RealClock(), BenchSettings(start_deg=-20, **made))
    with serve(bench, terminal) as addresses:
        write_rig_file(settings_for(bench, Site(bench.site), vars(addresses)), path)
        yield bench


class StopAfter:
    """Both the watcher and the stop flag of a run, which it ends after some blocks."""

    def __init__(self, blocks=math.inf, on_first=None):
        self.events, self.blocks, self._most, self._on_first = [], [], blocks, on_first

    def __call__(self, event):
        self.events.append(event)
        if isinstance(event, Block):
            self.blocks.append(event)
            if len(self.blocks) == 1 and self._on_first:
                self._on_first()

    def is_set(self):
        return len(self.blocks) >= self._most

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]


def off_deg(azimuth_deg, truth_deg):
    return (np.asarray(azimuth_deg) - truth_deg + 180) % 360 - 180


def lobe_of(pattern_dbm, truth_deg):
    """How far a lone lobe's centre is from the truth, and its half-power width, by its moments."""
    off = off_deg(np.arange(360), truth_deg)
    near = (np.abs(off) < 25) & np.isfinite(pattern_dbm)
    weights = 10 ** (pattern_dbm[near] / 10)
    centre = np.average(off[near], weights=weights)
    return centre, 2.3548 * np.sqrt(np.average((off[near] - centre) ** 2, weights=weights))


def planted_dbm(azimuth_deg, lobe):
    """The level of a planted lobe, from the definition of a half-power width."""
    shape_db = -3.0103 * (2 * off_deg(azimuth_deg, lobe.azimuth_deg) / lobe.width_deg) ** 2
    return lobe.peak_dbm + np.maximum(shape_db, lobe.floor_db)


def rms_over_top_db(pattern_dbm, truth_dbm, top_db=15):
    top = truth_dbm >= np.nanmax(truth_dbm) - top_db
    return float(np.sqrt(np.mean((pattern_dbm[top] - truth_dbm[top]) ** 2)))


def worst_angle_error_deg(block, lobe):
    """Each sample's level says how far from the lobe the horn really pointed."""
    with np.errstate(invalid="ignore"):
        level_dbm = np.maximum(10 * np.log10(block.power_mw), lobe.peak_dbm - 25)
    wanted_dbm = np.maximum(planted_dbm(block.azimuth_deg, lobe), lobe.peak_dbm - 25)
    read, wanted = (
        lobe.width_deg / 2 * np.sqrt(np.maximum(lobe.peak_dbm - level, 0) / 3.0103)
        for level in (level_dbm, wanted_dbm)
    )
    return float(np.nanmax(np.abs(read - wanted)))

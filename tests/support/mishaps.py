"""Scans of a planted lobe on random rigs, with random quirks and faults.

A new driver joins with a row in RIGS. A new fault of the simulator joins by itself.
"""

import random
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace

import numpy as np
from rigs import INDEX, connected, make_bench, off_deg

from beambook.acquisition import Place, Progress, capture
from beambook.instruments import InstrumentError
from beambook.sim import Lobe
from beambook.sim.faults import FAULTS

TRAVEL_DEG = (-180, 180)
CABLED = {"platform": {"rotary_joint": False, "travel_deg": TRAVEL_DEG}}
ROTATOR = {"platform": "rotctld", "rotator_deg_per_s": 30}
STEPS = {"scan": {"sync": "step", "step_deg": 3, "dwell_s": 0.01, "settle_s": 0}}
SLOW_RADIO = {"receiver": {"iq_rate_hz": 1.024e6}}

# By sync mode: what the bench is made of, and the changes to its rig file.
RIGS = {
    "timestamps": [
        ({"receiver": "keysight"}, []),
        ({"receiver": "rs"}, [{"scan": {"rpm": 300}}]),
        ({"receiver": "nrp"}, []),
        ({"receiver": "keysight"}, [CABLED]),
        ({"receiver": "fsv"}, [CABLED]),
        ({"receiver": "vna"}, []),
        ({"receiver": "vna-rs"}, [CABLED]),
        ({"receiver": "stream"}, [SLOW_RADIO]),
        ({"receiver": "stream-zmq", "flowgraph_rate_hz": 4e5}, [CABLED]),
        ({"receiver": "stream-detector"}, []),
    ],
    "index": [
        ({"receiver": "keysight"}, [INDEX]),
        ({"receiver": "rs"}, [INDEX, {"scan": {"rpm": 300}}]),
    ],
    "step": [
        ({"receiver": "keysight"}, [STEPS, CABLED]),
        ({"receiver": "nrp"}, [STEPS]),
        ({"receiver": "meter"}, [STEPS, CABLED]),
        ({"receiver": "rs", **ROTATOR, "rotator_model": 1}, [STEPS, CABLED]),
        ({"receiver": "nrp", **ROTATOR}, [STEPS]),
        ({"receiver": "vna-cmt"}, [STEPS]),
        ({"receiver": "vna-fieldfox"}, [STEPS, CABLED]),
        ({"receiver": "stream-detector"}, [STEPS]),
    ],
}

# What a sound rig may have. None of it is a reason to flag a scan.
QUIRKS = {
    "slow line": lambda draw: {"baud": 9600, "platform_jitter_s": draw(0, 0.001)},
    "hidden lag": lambda draw: {"hidden_lag_s": draw(0, 0.02)},
    "start jitter": lambda draw: {"sweep_jitter_s": draw(0, 0.0003)},
    "slow hand-over": lambda draw: {"dead_time_s": draw(0.005, 0.04)},
    "slow retune": lambda draw: {"retune_delay_s": draw(0.03, 0.3)},
    "frequent alignment": lambda draw: {"align_every_s": draw(0.5, 5)},
    "drift": lambda draw: {"frequency_offset_hz": draw(-56e3, 56e3), "drift_hz_per_s": 100},
    "mirrored and geared": lambda draw: {"reversed": True, "gearing": draw(1, 4)},
    "points on ends": lambda draw: {"points_on_ends": True},
    "wide home flag": lambda draw: {"home_flag_deg": draw(4, 10)},
    "external encoder": lambda draw: {"external_encoder": True, "tmcl_module": 1260},
    "no unit mode": lambda draw: {"tmcl_module": 1230, "external_encoder": False},
    "whole degrees": lambda draw: {"rotator_step_deg": 1},
    "lossy cable": lambda draw: {"power_offset_db": draw(-6, 0)},
}

# What someone does at a front panel, before or during a scan. A model ignores what it lacks.
MEDDLING = {
    "external gain": ("receiver", "CORR:SA:GAIN 20"),
    "level offset": ("receiver", "DISP:WIND:TRAC:Y:RLEV:OFFS 3"),
    "watts": ("receiver", "UNIT:POW W"),
    "retuned": ("receiver", "FREQ:CENT 28.000012GHZ"),
    "sweep time": ("receiver", "SWE:TIME 0.3"),
    "free run": ("receiver", "TRIG:SOUR IMM"),
    "preset": ("receiver", "*RST"),
    "old error": ("receiver", "NO:SUCH:COMMAND"),
    "source offset": ("source", "POW:OFFS -3"),
    "source level": ("source", "POW 17"),
    "port power": ("receiver", "SOUR:POW -3"),
    "averaging": ("receiver", "SENS:AVER ON"),
    "source off": ("source", "OUTP OFF"),
    "source sweeps": ("source", "FREQ:MODE LIST"),
    "source pulsed": ("source", "PULM:STAT ON;:OUTP:MOD ON"),
}

MISHAPS = (*FAULTS, *MEDDLING, "laptop sleeps")


def press(bench, role, commands):
    """As at the instrument's front panel."""
    if role == "source" and bench.settings.receiver.startswith("vna"):
        role = "receiver"
    if role == "receiver" and bench.settings.receiver.startswith("stream"):
        return  # It has none.
    hands = SimpleNamespace(closed=False, reply=lambda data: None)
    bench.ports[role].device.answer(hands)(f"{commands}\n".encode())


class At:
    """A watcher that does something once, when a share of the scan is done."""

    def __init__(self, share, action):
        self._share, self._action = share, action

    def __call__(self, event):
        if self._action and isinstance(event, Progress) and event.share >= self._share:
            action, self._action = self._action, None
            action()


@dataclass(frozen=True)
class Outcome:
    what: str
    verdict: str
    """One of good, flagged and failed."""
    accurate: bool
    within_travel: bool
    why: str
    repeat: tuple[str, bool, str]
    """The same verdict, accuracy and reason for the next scan, once the faults are over."""

    @property
    def wrong_but_good(self):
        return ("good", False) in ((self.verdict, self.accurate), self.repeat[:2])

    @property
    def breaks_a_rule(self):
        return not self.within_travel or self.wrong_but_good


def trial(campaign, seed, sync, mishaps, seconds=10):
    """One scan with these mishaps. The seed draws the rig, up to two quirks, and all times.

    Unless it is good, it is repeated as a technician would, and that scan must not be wrong either.
    """
    rng = random.Random(f"{seed} {sync} {mishaps}")
    made, changes = rng.choice(RIGS[sync])
    quirks = rng.sample(sorted(QUIRKS), rng.randint(0, 2))
    needs_generator = any(name.startswith("source") and name != "source_lost" for name in mishaps)
    made = made | {"source": needs_generator or rng.random() < 0.5, "seed": seed}
    for name in quirks:
        made |= QUIRKS[name](rng.uniform)
    if "platform_stalls" not in mishaps and rng.random() < 0.4:
        made["encoder"] = False  # The manual lists a stall without one as unseen.
    lobe = Lobe(rng.uniform(0, 360), peak_dbm=-25, floor_db=-35)
    bench = make_bench(lobe, **made)
    bench.move_to("here", heading_deg := rng.uniform(0, 360))
    scan = partial(_scan, campaign, Place("here", heading_deg=heading_deg), lobe, seconds)
    with connected(bench, *changes) as rig:
        watchers = [_plant(bench, name, rng) for name in mishaps]
        verdict, accurate, why = scan(rig, lambda event: _tell(watchers, event))
        bench.clock.sleep(10)
        bench.faults.clear()
        repeat = scan(rig) if verdict != "good" else ("good", True, "")
    bench.clock.sleep(5)
    low, high = bench.travelled_deg
    within = CABLED not in changes or TRAVEL_DEG[0] - 1 <= low <= high <= TRAVEL_DEG[1] + 1
    what = f"seed {seed}, {sync}, {mishaps}, {made}, {changes}, turned {low:.0f}° to {high:.0f}°"
    return Outcome(what, verdict, accurate, within, why, repeat)


def _scan(campaign, place, lobe, seconds, rig, watch=None):
    try:
        scan = capture(rig, campaign, place, seconds=seconds, watch=watch)
    except InstrumentError as error:
        return "failed", False, str(error)
    verdict = "good" if scan.quality.good else "flagged"
    return verdict, _accurate(scan, lobe), " ".join(scan.quality.problems)


def _accurate(scan, lobe):
    if (pattern := scan.pattern) is None:
        return False
    aimed = abs(off_deg(pattern.peak_azimuth_deg, lobe.azimuth_deg))
    level = abs(pattern.peak_power_dbm - lobe.peak_dbm)
    true_peak = aimed <= max(2, scan.details.step_deg or 0) and level <= 1
    return bool(true_peak and false_lobe_db(pattern, lobe) < -25)


def false_lobe_db(pattern, lobe):
    """The highest level, against the peak, where a 10° lobe has sunk to a floor of −35 dB."""
    away = abs(off_deg(range(360), lobe.azimuth_deg)) > 18
    return np.nanmax(pattern.power_dbm[away]) - pattern.peak_power_dbm


def _tell(watchers, event):
    for watcher in watchers:
        watcher(event)


def _plant(bench, name, rng):
    """It strikes before the run or in the scan, for a moment or for good."""
    delay_s, for_s = rng.uniform(0, 0.5), rng.choice([0.02, 0.4, 1.5, 4, None])
    if name == "receiver_starts_late":
        bench.faults.starts_late_s = rng.choice([0.004, 0.01, 0.03, 0.3])
        for_s = for_s or 4  # Late for good is a changed lag, which the manual lists as unseen.

    def strike():
        at_s = bench.clock.now_s() + delay_s
        if name in MEDDLING:
            bench.timeline.at(at_s, press, bench, *MEDDLING[name])
        elif name == "laptop sleeps":
            bench.clock.jump(for_s or 60, at_s)
        else:
            bench.faults.start(name, at_s=at_s, for_s=for_s)

    watcher = At(rng.uniform(0, 0.95), strike)
    if rng.random() < 0.2:
        delay_s = rng.choice([0, delay_s, 4 * delay_s])
        watcher(Progress(1.0))
    return watcher

"""The GRBL and text platforms, each as a bench and the changes to its rig file."""

import random
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from mishaps import At
from rigs import StopAfter, make_bench, off_deg, planted_dbm

from beambook.acquisition import Place, Stopped, capture, steering, validate
from beambook.acquisition.rig.connection import rig_on_wires
from beambook.acquisition.rig.settings_errors import rig_settings
from beambook.instruments import InstrumentError, SafetyError
from beambook.learning import Beam, Codebook
from beambook.sim import Lobe
from beambook.workflows.simulated_rig_file import settings_for
from beambook.workflows.sites import Site

# By name: the simulated device, its settings, and the commands that its rig file leaves out.
KINDS = {
    "grbl": ("grbl", {}, ()),
    "grbl backwards": ("grbl", {"grbl_settings": ((23, 1), (10, 0)), "reversed": True}, ()),
    "grbl without switch": ("grbl", {"grbl_settings": ((22, 0),), "start_deg": 0}, ()),
    "home-built": ("text", {}, ()),
    "no banner": ("text", {"resets_on_opening": False}, ("banner",)),
    "blind": ("text", {"start_deg": 0}, ("position", "home")),
    "no stop": ("text", {"start_deg": 0}, ("stop", "home")),
    "blind, no stop": ("text", {"start_deg": 0}, ("position", "stop", "home")),
    "newport-esp": ("newport-esp", {}, ()),
    "ets-emcenter": ("ets-emcenter", {}, ()),
    "ets-2090": ("ets-2090", {}, ()),
    "diamond-d6050": ("diamond-d6050", {"start_deg": 0}, ()),
    "flir-ptu": ("flir-ptu", {}, ()),
    "grblhal": ("grblhal", {}, ()),
    "fluidnc": ("fluidnc", {}, ()),
}
UNCONFIRMED = ("blind", "no stop", "blind, no stop", "diamond-d6050")
TRAVEL_DEG = {"ets-emcenter": (0, 360), "ets-2090": (0, 360), "flir-ptu": (-159, 159)}
# A stalled stepper counts on, which nothing here can see.
FAULTS = [
    f"platform_{name}"
    for name in ("silent", "late", "vanishes", "stray_byte", "slow", "ignores_stop", "restarts")
] + ["receiver_silent"]


def bench_of(kind, lobe=None, **made):
    device, usual, _ = KINDS[kind]
    return make_bench(lobe, platform=device, **{"receiver": "nrp"} | usual | made)


def settings_of(kind, bench, step_deg=5, calibrated=True, **platform):
    values = settings_for(bench, Site(bench.site), calibrated=calibrated).model_dump()
    for key in KINDS[kind][2]:
        values["platform"]["commands"][key] = None
    values["platform"] |= platform
    values["scan"] |= {"step_deg": step_deg, "dwell_s": 0.01, "settle_s": 0}
    return rig_settings(values)


@contextmanager
def rig_of(kind, bench, notebook=None, zero=True, **changes):
    """Connected; and if it cannot find its zero, told that it stands there."""
    settings = settings_of(kind, bench, **changes)
    with rig_on_wires(settings, bench.connect, bench.clock, None, notebook) as rig:
        if zero and not getattr(rig.mount.driver, "can_home", True):
            steering.set_zero(rig)
        yield rig


def within_travel(kind, bench):
    bench.clock.sleep(60)
    (low, high), (least, most) = bench.travelled_deg, TRAVEL_DEG.get(kind, (-180, 180))
    return least - 1 <= low <= high <= most + 1


def broken_rules(campaign, kind, fault, seed):
    """Scan with one fault at a random time. Returns how it ended, and what must never happen."""
    rng = random.Random(f"{kind} {fault} {seed}")
    lobe = Lobe(rng.uniform(-140, 140) % 360, peak_dbm=-25, floor_db=-35, width_deg=30)
    bench, broken = bench_of(kind, lobe, seed=seed), []
    delay_s, for_s = rng.uniform(0, 0.5), rng.choice([0.02, 0.4, 1.5, 4, None])

    def strike():
        bench.faults.start(fault, at_s=bench.clock.now_s() + delay_s, for_s=for_s)

    with rig_of(kind, bench, step_deg=10) as rig:
        watch = At(rng.uniform(0, 0.95), strike)
        if rng.random() < 0.25:
            delay_s, watch = rng.uniform(0, 12), None
            strike()
        try:
            scan = capture(rig, campaign, Place("here"), seconds=2, watch=watch)
        except InstrumentError as error:
            end = str(error)
        else:
            end = "good" if scan.quality.good else "flagged"
            missed_deg = abs(off_deg(scan.pattern.peak_azimuth_deg, lobe.azimuth_deg))
            if end == "good" and missed_deg > (scan.details.step_deg or 2) / 2 + 2:
                broken.append(f"called good, {missed_deg:.0f}° off")
    if bench.speed_rpm and not ("STILL BE TURNING" in end or "NOT CONFIRMED" in end):
        broken.append("turning without an alarm")
    if not within_travel(kind, bench):
        broken.append(f"turned to {bench.travelled_deg}")
    return end, broken


class Paired(NamedTuple):
    off_deg: float
    off_db: float
    stepped: bool
    misses: list[str]


def pair_trial(campaign, receiver, kind, seed, step_deg=6):
    """Validate two beams at a planted lobe, one on it and one away. Then stop a scan midway."""
    rng = random.Random(f"{receiver} {kind} {seed}")
    lobe = Lobe(rng.uniform(20, 130), peak_dbm=-30, floor_db=-30, width_deg=5 * step_deg)
    bench = bench_of(kind, lobe, receiver=receiver, seed=seed, flowgraph_rate_hz=4e5)
    middle_deg, half = round(lobe.azimuth_deg), 2 * step_deg
    codebook = Codebook((Beam(middle_deg + 180, 2 * half + 1), Beam(middle_deg, 2 * half + 1)))
    inside_dbm = planted_dbm(middle_deg + np.arange(-half, half + 1), lobe)
    beam_dbm = 10 * np.log10(np.mean(10 ** (inside_dbm / 10)))
    with rig_of(kind, bench, step_deg=step_deg) as rig:
        if kind == "flir-ptu":  # Less than a circle is scored only against a survey of the same.
            capture(rig, campaign, Place("survey"))
        result = validate(rig, campaign, codebook, Place("here"), seconds=2)
        try:
            capture(rig, campaign, Place("here"), watch=(stop := StopAfter(2)), stop=stop)
            end = None
        except (Stopped, SafetyError) as error:
            end = type(error)
    scan = campaign.scan(result.reference_scan)
    missed_deg = abs(float(off_deg(scan.pattern.peak_azimuth_deg, lobe.azimuth_deg)))
    missed_db = abs(scan.pattern.peak_power_dbm - lobe.peak_dbm)
    stepped = rig.sync == "step"
    rules = {
        "a good scan": scan.quality.good,
        "the bearing": missed_deg <= max(1, stepped * step_deg / 2 + 0.1),
        "the level": missed_db <= 0.5,
        "the beam": (result.beam, result.success, result.not_scored) == (1, True, None),
        "the beam's level": abs(result.readings_dbm[1] - beam_dbm) <= 0.5,
        "the stop": end is (SafetyError if kind in UNCONFIRMED else Stopped),
        "standstill": kind in UNCONFIRMED or bench.speed_rpm == 0,
        "RF off": not ("vna" in receiver and bench.source_on),
        "the travel": within_travel(kind, bench),
    }
    return Paired(
        missed_deg, missed_db, stepped, [name for name, kept in rules.items() if not kept]
    )

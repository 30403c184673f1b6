"""The GRBL and text platforms, each as a bench and the changes to its rig file."""

import random
from contextlib import contextmanager

from mishaps import At
from rigs import make_bench, off_deg

from beambook.acquisition import Place, capture, steering
from beambook.acquisition.rig.connection import rig_on_wires
from beambook.acquisition.rig.settings_errors import rig_settings
from beambook.instruments import InstrumentError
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
}
TRAVEL_DEG = {"ets-emcenter": (0, 360), "ets-2090": (0, 360), "flir-ptu": (-159, 159)}
# A stalled stepper counts on, which nothing here can see.
FAULTS = [
    f"platform_{name}"
    for name in ("silent", "late", "vanishes", "stray_byte", "slow", "ignores_stop", "restarts")
] + ["receiver_silent"]


def bench_of(kind, lobe=None, **made):
    device, usual, _ = KINDS[kind]
    return make_bench(lobe, platform=device, **{"receiver": "nrp"} | usual | made)


@contextmanager
def rig_of(kind, bench, notebook=None, zero=True, step_deg=5, **platform):
    """Connected; and if it cannot find its zero, told that it stands there."""
    values = settings_for(bench, Site(bench.site)).model_dump()
    for key in KINDS[kind][2]:
        values["platform"]["commands"][key] = None
    values["platform"] |= platform
    values["scan"] |= {"step_deg": step_deg, "dwell_s": 0.01, "settle_s": 0}
    with rig_on_wires(rig_settings(values), bench.connect, bench.clock, None, notebook) as rig:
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

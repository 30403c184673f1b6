"""Capture in real time against `beambook sim`, and a working day of it on the virtual clock."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from beambook.acquisition import Block, Campaign, Place, capture, open_rig, read_rig_file
from beambook.demo import open_station
from beambook.sim import Lobe

from ._lobes import errors, worst

COMMAND = [sys.executable, "-m", "beambook.cli"]
LOBE = Lobe(359.5)


def main(quick: bool) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        with served(folder / "rig.toml") as rig_file:
            _first_block(rig_file, folder / "first")
            campaign = Campaign.create(folder / "real-time")
            _accuracy_and_overhead(rig_file, campaign, 2 if quick else 5)
            for rate_hz in (740, 74_000):
                _load(rig_file, campaign, rate_hz)
        _long_capture(Campaign.create(folder / "long"), hours=0.5 if quick else 8)


@contextmanager
def served(rig_file: Path, *options: str) -> Iterator[Path]:
    command = [*COMMAND, "sim", "--rig-out", rig_file, "--lobe", str(LOBE.azimuth_deg), *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as simulator:
        try:
            assert simulator.stdout and simulator.stdout.readline(), "the simulator did not start"
            yield rig_file
        finally:
            simulator.terminate()


def _first_block(rig_file: Path, folder: Path) -> None:
    for state in ("with homing", "once homed"):
        campaign, started_s = Campaign.create(folder / state), time.perf_counter()
        command = [*COMMAND, "capture", campaign.folder, "--rig", rig_file, "--location", "a"]
        with subprocess.Popen([*command, "--seconds", "2"], stdout=subprocess.DEVNULL) as process:
            while process.poll() is None and not any(s.samples for s in campaign.scans()):
                time.sleep(0.02)
            took_s = time.perf_counter() - started_s
        print(f"First block on disk, {state}: {took_s:.1f} s after the command (target: 4 s)")


def _accuracy_and_overhead(rig_file: Path, campaign: Campaign, scans: int) -> None:
    found, beyond_s, between_s = [], [], []
    with open_rig(rig_file) as rig:
        ramps_s = 2 * rig.mount.ramp_s(150)
        for _ in range(scans):
            started_s = time.perf_counter()
            scan = capture(rig, campaign, Place("a"))
            took_s = time.perf_counter() - started_s
            span_s = float(np.ptp(campaign.samples(scan).time_s))
            beyond_s.append(took_s - span_s - ramps_s)
            between_s.append(span_s - scan.samples / 740)
            assert scan.pattern is not None
            found.append(errors(scan.pattern.power_dbm, LOBE))
    print(f"A lobe on 359.5°, worst of {scans} scans (targets: 1.5°, 1 dB): {worst(found)}")
    print(
        f"Per location beyond the scan (first to last sample) and the ramps: "
        f"{np.median(beyond_s):.3f} s (target: 0.2 s). Within the scan, "
        f"{np.median(between_s):.2f} s pass between sweeps."
    )


def _load(rig_file: Path, campaign: Campaign, rate_hz: float) -> None:
    settings = read_rig_file(rig_file)
    receiver = settings.receiver.model_copy(update={"sample_rate_hz": rate_hz})
    with open_rig(settings.model_copy(update={"receiver": receiver})) as rig:
        started_s, cpu_s = time.perf_counter(), time.process_time()
        scan = capture(rig, campaign, Place("a"))
        share = (time.process_time() - cpu_s) / (time.perf_counter() - started_s)
    target = " (target: 5%)" * (rate_hz == 740)
    print(
        f"{rate_hz:,} samples/s for 10 s: {scan.samples:,} stored, {len(scan.gaps)} gaps, "
        f"{share:.1%} of one core{target}"
    )


def _long_capture(campaign: Campaign, hours: float) -> None:
    process, sizes_mb, handed_out = psutil.Process(), [], []

    def watch(event: object) -> None:
        if isinstance(event, Block):
            handed_out.append(len(event))
            if len(handed_out) % 100 == 0:
                sizes_mb.append(process.memory_info().rss / 1e6)

    with open_station() as station:
        scan = capture(station.rig, campaign, Place("a"), seconds=hours * 3600, watch=watch)
    early_mb, sealed_mb = sizes_mb[len(sizes_mb) // 10], process.memory_info().rss / 1e6
    print(
        f"{hours:g} simulated hours: {scan.samples:,} of {sum(handed_out):,} samples stored, "
        f"{len(scan.gaps)} gaps; memory at the end {sizes_mb[-1] / early_mb:.2f} times that after "
        f"a tenth ({early_mb:.0f} MB), and {sealed_mb / early_mb:.2f} times once sealed"
    )

"""Storage: speed and size beside QCoDeS and PyMeasure, kills, a long capture, and `info`."""

import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from beambook.acquisition.campaign import Block, Campaign, Place, Scan, ScanDetails

from . import _storage_peers
from ._kills import kill_and_check

RATE_HZ = 740
DETAILS = ScanDetails(Place("benchmark", 10), frequency_hz=28e9, simulated=True)


def main(quick: bool) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        long_capture(folder / "long", hours=0.5 if quick else 8)
        beside_peers(folder, repeats=1 if quick else 3)
        listing(folder, scans=30 if quick else 300)
        kills(folder / "kills", count=10 if quick else 200)


def noisy_blocks(count: int, rows: int = 74) -> Iterator[Block]:
    """A lobe under noise, with jittered times and an uneven speed: nothing that packs well."""
    random = np.random.default_rng(0)
    for index in range(count):
        time_s = (index * rows + np.arange(rows)) / RATE_HZ + random.uniform(0, 1e-3)
        azimuth_deg = time_s * random.normal(893.7, 1e-4) % 360
        mean_mw = 1e-12 + 1e-6 * np.exp(-(((azimuth_deg - 100) / 6) ** 2))
        yield Block(time_s, azimuth_deg, mean_mw * random.exponential(size=rows))


def store(campaign: Campaign, blocks: Iterable[Block]) -> Scan:
    with campaign.record(DETAILS) as writer:
        for block in blocks:
            writer.append(block)
        return writer.finish()


def beambook(blocks: Sequence[Block], folder: Path) -> tuple[float, int]:
    """Seconds and bytes, with creating, sealing and syncing the file."""
    campaign = Campaign.create(folder / "campaign")
    start_s = time.perf_counter()
    scan = store(campaign, blocks)
    return time.perf_counter() - start_s, scan.path.stat().st_size


def beside_peers(folder: Path, repeats: int) -> None:
    blocks = list(noisy_blocks(3000))
    rows = sum(map(len, blocks))
    print(f"{rows:,} rows in blocks of 74, each flushed; the median of {repeats} runs:")
    speeds = {}
    for name, writer in (
        ("beambook", beambook),
        ("QCoDeS", _storage_peers.qcodes),
        ("QCoDeS, never syncing", partial(_storage_peers.qcodes, synced=False)),
        ("PyMeasure", _storage_peers.pymeasure),
    ):
        runs = [writer(blocks, Path(tempfile.mkdtemp(dir=folder))) for _ in range(repeats)]
        speeds[name] = rows / statistics.median(seconds for seconds, _ in runs)
        print(f"  {name:22}{speeds[name]:12,.0f} rows/s {runs[0][1] / rows:6.1f} bytes a row")
    ours, safest, unsynced, _ = speeds.values()
    print(
        f"  beambook is {ours / safest:.1f} times QCoDeS at its safest (target: at least 1.5), "
        f"and {ours / unsynced:.1f} times QCoDeS never syncing"
    )
    size = beambook(blocks[:100], folder)[1]
    print(f"  a 10 s scan, with its details: {size / 7400:.1f} bytes a row (target: at most 16)")


def long_capture(folder: Path, hours: float) -> None:
    """Storage alone, fed as fast as it takes blocks."""
    campaign, process = Campaign.create(folder), psutil.Process()
    store(campaign, noisy_blocks(1000))
    sizes_mb, done = [process.memory_info().rss / 1e6], threading.Event()

    def watch() -> None:
        while not done.wait(0.05):
            sizes_mb.append(process.memory_info().rss / 1e6)

    count = round(hours * 3600 * 2)
    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        scan = store(campaign, noisy_blocks(count, RATE_HZ // 2))
    finally:
        done.set()
        watcher.join()
    print(
        f"{hours:g} hours of samples: {sum(map(len, campaign.blocks(scan))):,} read back of "
        f"{count * RATE_HZ // 2:,}; memory {sizes_mb[0]:.0f} MB before, at most "
        f"{max(sizes_mb):.0f} MB while streaming and sealing (target: flat)"
    )


def listing(folder: Path, scans: int) -> None:
    (block,) = noisy_blocks(1, 10 * RATE_HZ)
    seconds = []
    for count in (scans, 10 * scans):
        campaign = Campaign.create(folder / str(count))
        campaign.add_scans((ScanDetails(Place(str(number))), block) for number in range(count))
        seconds.append(statistics.median(_time_info(campaign.folder) for _ in range(3)))
    print(
        f"info, the whole command: {seconds[0]:.2f} s on {scans} scans (target: 1 s on 300), and "
        f"{seconds[1] / seconds[0]:.1f} times that on {10 * scans:,} (target: at most 12)"
    )


def _time_info(folder: Path) -> float:
    start_s = time.perf_counter()
    command = [sys.executable, "-m", "beambook.cli", "info", folder]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start_s


def kills(folder: Path, count: int) -> None:
    outcome = kill_and_check(folder, count, seed=0)
    print(
        f"{count} kills at random moments left {outcome.files} files, {outcome.interrupted} of "
        f"them interrupted. Files that did not open or lost a stored block: "
        f"{len(outcome.faults)} (target: 0)",
        *outcome.faults,
        sep="\n",
    )

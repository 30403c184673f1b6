"""How quickly the paper's campaign imports from one CSV, and whether ten times that scales."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

LOCATIONS, SAMPLES = 300, 7400
TARGET_S, TARGET_RATIO, TARGET_MB = 10, 12, 2000


def write_campaign(path: Path, locations: int) -> None:
    """Each location 10 s at 740 samples a second and 149 rpm: a lobe in noise, as a tidy CSV."""
    random = np.random.default_rng(0)
    with path.open("w", encoding="ascii") as file:
        file.write("location,azimuth_deg,power_dbm,distance_m\n")
        for number in range(locations):
            azimuth = (random.uniform(0, 360) + np.arange(SAMPLES) / 740 * 149 * 6) % 360
            lobe = 30 * np.cos(np.radians(azimuth - random.uniform(0, 360)))
            level = -85 + lobe + random.normal(0, 2, SAMPLES)
            row = f"room {number},%.3f,%.3f,{random.uniform(2, 110):.1f}\n"
            file.write(row * SAMPLES % tuple(np.column_stack([azimuth, level]).ravel().tolist()))


def run(*arguments: str | Path) -> tuple[float, float, float]:
    """Run Python afresh: seconds on the clock, seconds of CPU, and the most memory in MB."""
    started = time.perf_counter()
    child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    watched = psutil.Process(child.pid)
    cpu_s = peak_bytes = 0
    while child.poll() is None:
        with suppress(psutil.Error):
            peak_bytes = max(peak_bytes, watched.memory_info().rss)
            cpu_s = sum(watched.cpu_times()[:2])
        time.sleep(0.01)
    if child.returncode:
        raise RuntimeError(f"{arguments} ended with status {child.returncode}")
    return time.perf_counter() - started, cpu_s, peak_bytes / 1e6


def measure(locations: int) -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path, campaign = Path(folder, "scans.csv"), Path(folder, "campaign")
        write_campaign(path, locations)
        seconds, cpu_s, peak_mb = run("-m", "beambook.cli", "import", campaign, path)
        if (stored := len(list(campaign.glob("scans/*.h5")))) != locations:
            raise RuntimeError(f"{stored} of {locations} scans were stored")
        peer = "import sys, numpy; numpy.loadtxt(sys.argv[1], 'U9,f8,f8,f8', '#', ',', skiprows=1)"
        peer_s, _, peer_mb = run("-c", peer, path)
        print(
            f"{locations * SAMPLES:>10,} rows, {path.stat().st_size / 1e6:.0f} MB: import"
            f" {seconds:.1f} s ({cpu_s:.1f} s of CPU), {peak_mb:.0f} MB. numpy.loadtxt, which only"
            f" reads: {peer_s:.1f} s, {peer_mb:.0f} MB. Ratio {seconds / peer_s:.1f}.",
            flush=True,
        )
    return seconds, cpu_s, peak_mb


def main(quick: bool) -> None:
    locations = LOCATIONS // 10 if quick else LOCATIONS
    small, large = measure(locations), measure(10 * locations)
    paper = large if quick else small
    print(f"The paper's campaign: {paper[0]:.1f} s (target: at most {TARGET_S} s)")
    print(
        f"Ten times the rows: {large[0] / small[0]:.1f} times the time, {large[1] / small[1]:.1f}"
        f" times the CPU (target: at most {TARGET_RATIO}), in {large[2]:.0f} MB (target: at most"
        f" {TARGET_MB} MB)"
    )

"""Kill a recording program at random moments, and check what it left."""

import subprocess
import sys
import time
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from beambook.acquisition.campaign import Block, Campaign, Place, ScanDetails

ROWS = 74
BLOCKS = 150  # Few enough that kills fall while starting and sealing too, not only in appending.


@dataclass(frozen=True)
class Outcome:
    files: int
    interrupted: int
    faults: list[str]


def block(index: int) -> Block:
    """A block that tells its own place in the scan."""
    rows = np.arange(index * ROWS, (index + 1) * ROWS)
    return Block(rows / 740, rows * 1.25 % 360, 10.0 ** -(3 + rows % 7))


def kill_and_check(folder: Path, kills: int, seed: int) -> Outcome:
    """Every block that `append` returned from must be there, once, in beambook and in h5py."""
    Campaign.create(folder)
    random = np.random.default_rng(seed)
    stored: dict[str, int] = {}
    for run in range(kills):
        stored |= _run_until_killed(folder, run, random.uniform(0, 0.06))
    campaign = Campaign.open(folder)
    scans = {scan.location: scan for scan in campaign.scans()}
    faults = [*campaign.warnings, *(f"{name} is lost" for name in stored.keys() - scans.keys())]
    for name, scan in scans.items():
        blocks = stored.get(name, 0)
        if scan.samples not in (blocks * ROWS, (blocks + 1) * ROWS):
            faults.append(f"{name} has {scan.samples} samples after {blocks} blocks")
        if scan.status != "interrupted" and (scan.status, blocks) != ("complete", BLOCKS):
            faults.append(f"{name} is {scan.status} after {blocks} blocks")
    paths = list(folder.glob("scans/*.h5"))
    faults += [f"{path.name} holds wrong rows" for path in paths if not _reads_right(path)]
    return Outcome(len(paths), sum(s.status == "interrupted" for s in scans.values()), faults)


def _run_until_killed(folder: Path, run: int, delay_s: float) -> dict[str, int]:
    """How many blocks of each scan the program said that it had stored."""
    command = [sys.executable, __file__, str(folder), str(run)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as program:
        assert program.stdout is not None
        first = program.stdout.readline()
        time.sleep(delay_s)
        program.kill()
        lines = [first, *program.stdout]
    return {name: int(blocks) for name, blocks in map(str.split, lines)}


def _reads_right(path: Path) -> bool:
    with h5py.File(path) as file:
        samples: Any = file["samples"]
        rows = samples[:]
    index = np.arange(len(rows))
    return (
        np.array_equal(rows["time_s"], index / 740)
        and np.array_equal(rows["azimuth_deg"], index * 1.25 % 360)
        and np.allclose(rows["power_dbm"], -10 * (3 + index % 7))
    )


def _record_for_ever(folder: str, run: str) -> None:
    campaign = Campaign.open(folder)
    for number in count():
        name = f"{run}-{number}"
        with campaign.record(ScanDetails(Place(name), simulated=True)) as writer:
            for index in range(BLOCKS):
                writer.append(block(index))
                sys.stdout.write(f"{name} {index + 1}\n")
                sys.stdout.flush()
            writer.finish()


if __name__ == "__main__":
    _record_for_ever(*sys.argv[1:])

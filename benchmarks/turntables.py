"""Each VNA and stream with each GRBL and text platform, and random faults, on the virtual clock."""

import sys
from collections import Counter
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

from beambook.acquisition import Campaign
from beambook.sim.settings import StreamKind, VnaKind

# The same trials as in the tests, many more of them.
sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from turntables import (  # pyright: ignore[reportMissingImports]
    FAULTS,
    KINDS,
    broken_rules,
    pair_trial,
)

RECEIVERS = (*get_args(VnaKind), *get_args(StreamKind))
PLATFORMS = [kind for kind, (device, *_) in KINDS.items() if kind in (device, "home-built")]


def main(quick: bool) -> None:
    for receiver in RECEIVERS:
        pairs(receiver, PLATFORMS[:2] if quick else PLATFORMS)
    faults(1 if quick else 2)


def pairs(receiver: str, kinds: list[str]) -> None:
    trials = {}
    for kind in kinds:
        with TemporaryDirectory() as folder:
            trials[kind] = pair_trial(Campaign.create(folder), receiver, kind, 0)
    moving, stepped = (
        max((f"{t.off_deg:.2f}°" for t in trials.values() if t.stepped == way), default="none")
        for way in (False, True)
    )
    missed = {kind: trial.misses for kind, trial in trials.items() if trial.misses}
    print(
        f"{receiver}, worst of {len(kinds)} platforms (targets: 1° or half a 6° step, 0.5 dB): "
        f"{moving} on the move, {stepped} in steps, "
        f"{max(t.off_db for t in trials.values()):.2f} dB; missed: {missed or 'nothing'}"
    )


def faults(seeds: int) -> None:
    ends = Counter[str]()
    for kind, fault, seed in product(KINDS, FAULTS, range(seeds)):
        with TemporaryDirectory() as folder:
            end, broken = broken_rules(Campaign.create(folder), kind, fault, seed)
        ends.update(["scans", end if end in ("good", "flagged") else "ended with a message"])
        ends["broke a rule"] += bool(broken)
        if broken:
            print(f"  {kind}, {fault}, seed {seed}: {broken}")
    print(f"One fault each: {', '.join(f'{count} {name}' for name, count in ends.items())}")

"""Scans with random quirks and faults, on the virtual clock: is a wrong one ever called good?"""

import random
import sys
from collections import Counter
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from beambook.acquisition import Campaign, Place, capture
from beambook.acquisition.steering import home
from beambook.sim import Bench, Corridor, Lobe

# The same trials as in the tests, many more of them.
sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from mishaps import (  # pyright: ignore[reportMissingImports]
    MISHAPS,
    RIGS,
    At,
    false_lobe_db,
    trial,
)
from rigs import connected, make_bench  # pyright: ignore[reportMissingImports]

_LOOK_S = 0.01


def main(quick: bool) -> None:
    for unforeseen in (False, True):
        late_sweeps(5 if quick else 40, unforeseen)
    planted(range(100 if quick else 1000))
    fading(10 if quick else 50)


def late_sweeps(trials: int, unforeseen: bool) -> None:
    """Each retune delays a sweep by 30 ms, and an alignment is due. One more may be 0.3 s late."""
    false_db, took_s, turned_s = [], [], []
    for seed in range(trials):
        lobe = Lobe(9.0 * seed, floor_db=-35)
        bench = make_bench(lobe, seed=seed, align_every_s=1, receiver=("keysight", "rs")[seed % 2])
        late = At(seed / (trials + 5), partial(bench.faults.start, "receiver_starts_late", times=1))
        with TemporaryDirectory() as folder, connected(bench) as rig:
            home(rig)
            started_s = bench.clock.now_s()
            turning = _watch_motor(bench)
            watch = late if unforeseen else None
            pattern = capture(rig, Campaign.create(folder), Place("here"), watch=watch).pattern
        assert pattern is not None
        false_db.append(false_lobe_db(pattern, lobe))
        took_s.append(bench.clock.now_s() - started_s)
        turned_s.append(sum(turning) * _LOOK_S)
    print(
        f"Late sweeps{', one unforeseen' * unforeseen}, "
        f"worst of {trials} (targets: −25 dB, 12 s): {max(false_db):.1f} dB away from "
        f"the lobe; a 10 s scan turns the motor for {max(turned_s):.2f} s, and takes "
        f"{max(took_s):.2f} s in all"
    )


def _watch_motor(bench: Bench) -> list[bool]:
    """Fills with whether the platform truly turns, ramps included, at each look from now on."""
    turning: list[bool] = []
    for at_s in bench.clock.now_s() + np.arange(0, 20, _LOOK_S):
        bench.timeline.at(at_s, lambda: turning.append(bench.speed_rpm != 0))
    return turning


def planted(seeds: range) -> None:
    """A quarter of the scans are sound, a quarter have one fault, and half have two."""
    counts: dict[int, Counter[str]] = {0: Counter(), 1: Counter(), 2: Counter()}
    for seed in seeds:
        mishaps = tuple(random.Random(seed).sample(MISHAPS, min(seed % 4, 2)))
        with TemporaryDirectory() as folder:
            outcome = trial(Campaign.create(folder), seed, list(RIGS)[seed % len(RIGS)], mishaps)
        count = counts[len(mishaps)]
        count.update(["scans", outcome.verdict])
        count["wrong but good"] += outcome.wrong_but_good
        count["not good when repeated"] += outcome.repeat[0] != "good"
        count["right but flagged"] += outcome.verdict == "flagged" and outcome.accurate
        count["past the travel"] += not outcome.within_travel
        if (
            outcome.breaks_a_rule
            or outcome.repeat[0] != "good"
            or (not mishaps and outcome.verdict != "good")
        ):
            print(f"  {outcome}")
    print("Targets: none wrong but good, none past the travel, under 2% of sound scans flagged.")
    for faults, count in counts.items():
        print(f"{faults} faults: {', '.join(f'{n} {name}' for name, n in sorted(count.items()))}")


def fading(locations: int) -> None:
    """Sound rigs in the corridor, where paths fade and people walk past."""
    site = Corridor(1)
    for sync, (made, changes) in [*((s, r[0]) for s, r in RIGS.items()), ("passes", _passes())]:
        bench, flagged = make_bench(site, **made), Counter[str]()
        with TemporaryDirectory() as folder, connected(bench, *changes) as rig:
            campaign = Campaign.create(folder)
            for name in site.locations(locations):
                bench.move_to(name)
                flagged.update(capture(rig, campaign, Place(name)).quality.names[:1])
        print(f"Corridor, {sync}: {flagged.total()} of {locations} flagged {dict(flagged)}")


def _passes() -> tuple[dict, list]:
    return {}, [{"platform": {"rotary_joint": False}}]

"""Inference: its probes against `cover`'s, its success at test locations and on the rig, its speed.

The measured and ray-traced sets are used if BEAMBOOK_TEST_DATA names their folder.
"""

import json
import os
import time
import tracemalloc
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from beambook.acquisition.campaign import Campaign, Place
from beambook.acquisition.exchange import ImportOptions, read_survey
from beambook.acquisition.scanning import capture
from beambook.acquisition.validation import validate
from beambook.learning import Survey, evaluate, learn
from beambook.learning.learners.infer.rules import Rules
from beambook.sim import Corridor
from beambook.workflows.station import open_station

from .learning import LEARNED_ON, SCORED_ON, scored, walk

FIRST_CORRIDOR = 3000
"""The learner's constants were chosen on corridors with lower seeds."""
OWN_BEAMS = {"gamma_db": 1, "min_width_deg": 1, "max_width_deg": 1, "probe_noise_db": 0}
VALIDATED = 200


class Trial(NamedTuple):
    cover: int
    probes: int
    success: float
    claimed: bool


def main(quick: bool) -> None:
    speed(largest=3000 if quick else 30_000)
    if folder := os.environ.get("BEAMBOOK_TEST_DATA"):
        deepsense(Path(folder))
        traced(Path(folder))
    else:
        print("\nThe measured and ray-traced sets are skipped: BEAMBOOK_TEST_DATA is not set.")
    with ProcessPoolExecutor() as pool:
        print_corridors(list(pool.map(corridor, range(2 if quick else 100))))
        print_rig(list(pool.map(on_the_rig, range(1 if quick else 5))))


def trial(own: Survey, new: Survey, **settings: Any) -> Trial:
    cover = learn(own, **settings)
    return Trial(len(cover.beams), *scored(learn(own, method="infer", **settings), new))


def split(survey: Survey, count: int) -> tuple[Survey, Survey]:
    return Survey(survey.patterns[:count]), Survey(survey.patterns[count:])


def print_trials(title: str, trials: Mapping[str, Trial], target: str) -> None:
    print(f"\n{title}\n  {'':<24}cover  infer  success")
    for name, (cover, probes, success, claimed) in trials.items():
        print(f"  {name:<24}{cover:5}{probes:7}{success:9.1%}{'' if claimed else '  no claim'}")
    cover, probes, success, _ = np.array(list(trials.values())).T
    print(
        f"  {probes.sum():.0f} probes against {cover.sum():.0f}: {probes.sum() / cover.sum():.2f} "
        f"times; success {success.mean():.1%}, {success.min():.1%} at worst ({target})"
    )


def deepsense(folder: Path) -> None:
    sites = {}
    for number in (1, 2, 5, 8, 9):
        survey = read_survey(folder / f"deepsense-60ghz-s{number}/scans.csv")
        sites[f"DeepSense {number}"] = split(survey, round(0.7 * len(survey.patterns)))
    trials = {name: trial(*site, **OWN_BEAMS) for name, site in sites.items()}
    title = "Measured, γ = 1 dB: the first 70% teach, and each probe is one real beam"
    print_trials(title, trials, "targets: 0.6 times, 90%, 87%")
    with patch.object(
        Rules, "learned_probes", lambda rules, size, *_, **__: rules.even_probes(size)
    ):
        trials = {name: trial(*site, **OWN_BEAMS) for name, site in sites.items()}
    print_trials("The same, with evenly spaced probes", trials, "no target")


def traced(folder: Path) -> None:
    sites = {}
    for city in ("munich", "etoile"):
        for end in ("receiver", "transmitter"):
            options = ImportOptions(horn_width=10, rotating_end=end)
            survey = read_survey(folder / f"traced-28ghz-{city}/paths.csv", options)
            sites[f"{city}, {end}"] = split(survey, LEARNED_ON)
    for gamma, ratio in ((3, 0.45), (5, 0.7)):
        trials = {name: trial(*site, gamma_db=gamma) for name, site in sites.items()}
        title = f"Ray-traced, γ = {gamma} dB: {LEARNED_ON} locations teach"
        print_trials(title, trials, f"targets: {ratio} times, 90%, 87%")


def corridor(number: int) -> Trial:
    site = Corridor(FIRST_CORRIDOR + number)
    return trial(walk(site, LEARNED_ON), walk(site, SCORED_ON, 1), gamma_db=3)


def print_corridors(trials: list[Trial]) -> None:
    cover, probes, success, claimed = np.array(trials).T
    print(
        f"\n{len(trials)} simulated corridors, γ = 3 dB: {probes.mean():.1f} probes against "
        f"{cover.mean():.1f}: {probes.sum() / cover.sum():.3f} times (target: 0.6); success "
        f"{success.mean():.1%}, {success.min():.1%} at worst; {claimed.sum():.0f} claim the "
        f"target, and {claimed @ (success >= 0.9):.0f} keep it (target: 88 of 100)"
    )


def on_the_rig(number: int) -> tuple[float, float, float]:
    """Success: as predicted, as validated, and as scored on the validations' reference scans."""
    seed = FIRST_CORRIDOR + number
    places = [Place(name) for name in Corridor(seed).locations(LEARNED_ON + VALIDATED)]
    with TemporaryDirectory() as folder, open_station(seed=seed) as station:
        campaign = Campaign.create(Path(folder))
        for place in places[:LEARNED_ON]:
            capture(station.rig, campaign, station.arrive(place))
        codebook = learn(campaign.survey(), method="infer", gamma_db=3)
        assert codebook.record and codebook.infers
        passed = [
            validate(station.rig, campaign, codebook, station.arrive(place)).success
            for place in places[LEARNED_ON:]
        ]
        on_scans = evaluate(codebook, campaign.survey()).fresh.success_rate
    return codebook.record.expected.success_rate, float(np.mean(passed)), on_scans


def print_rig(results: list[tuple[float, float, float]]) -> None:
    print(f"\nThe simulated rig with fading, γ = 3 dB, {VALIDATED} validations a corridor")
    for name, row in [*enumerate(results, FIRST_CORRIDOR), ("mean", np.mean(results, axis=0))]:
        print("  {}: predicted {:.1%}, validated {:.1%}, on the scans {:.1%}".format(name, *row))
    print("  (target: validated within 3 points of predicted)")


def speed(largest: int) -> None:
    print("Processor time to learn at γ = 3 dB, cross-validation included")
    patterns = walk(Corridor(FIRST_CORRIDOR), largest).patterns
    for count, target in ((300, "5 s"), (largest, "60 s and 2 GB for 30,000")):
        run = partial(learn, Survey(patterns[:count]), method="infer", gamma_db=3)
        calls = [time.process_time()]
        codebook = run(progress=lambda _, calls=calls: calls.append(time.process_time()))
        tracemalloc.start()  # In a second run, since tracing is slow.
        run()
        peak = tracemalloc.get_traced_memory()[1] + count * patterns[0].power_dbm.nbytes
        tracemalloc.stop()
        size = len(json.dumps(codebook.to_dict()["inference"], indent=2))
        readings = np.random.default_rng(0).normal(-60, 5, (1001, len(codebook.beams)))
        codebook.choose(readings[0])
        started = time.process_time()
        for row in readings[1:]:
            codebook.choose(row)
        print(
            f"  {count:,} locations: {calls[-1] - calls[0]:.1f} s, {peak / 1e9:.2f} GB (target: "
            f"{target}); Cancel waits {np.diff(calls).max():.1f} s at most; the rule takes "
            f"{size / 1e6:.2f} MB and {time.process_time() - started:.2f} ms (targets: 1 and 1)"
        )

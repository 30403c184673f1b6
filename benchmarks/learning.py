"""Learning: size, success and honesty beside the peers; classes; changes; speed.

The measured sets are used if BEAMBOOK_TEST_DATA names their folder. All else is simulated.
"""

import os
import time
import tracemalloc
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from beambook.acquisition.exchange import read_survey
from beambook.learning import (
    Beam,
    Codebook,
    Pattern,
    Settings,
    Survey,
    evaluate,
    learn,
    separate,
    update,
)
from beambook.learning.assess.baselines import fewest_even_beams
from beambook.learning.model.locations import stack
from beambook.report import describe_separation
from beambook.sim import Corridor

from ._learning_peers import exact_size, scikit_learn_beams, searched_size

LEARNED_ON, SCORED_ON, LIMIT = 210, 2000, 4000
GAMMAS_DB = (5, 3)
EVEN_GRID = "even grid, fitted to the scored locations"
AT_THE_LIMIT = f"the limit: cover on {LIMIT:,} locations"

Result = tuple[int, float, bool]
"""Beams, success at the scored locations, and whether the target was claimed."""


def main(quick: bool) -> None:
    speed(largest=10_000 if quick else 100_000)
    corridors(campaigns=2 if quick else 100)  # Twenty cannot tell 80% of claims from 95%.
    changes(buildings=2 if quick else 20)
    if folder := os.environ.get("BEAMBOOK_TEST_DATA"):
        measured_scans(Path(folder))
        measured_path_losses(Path(folder))
    else:
        print("\nThe measured sets are skipped: BEAMBOOK_TEST_DATA is not set.")


def walk(site: Corridor, count: int, number: int = 0) -> Survey:
    """The true patterns along one walk, without labels."""
    patterns = []
    for name in site.locations(count, walk=number):
        truth = site.truth(name)
        patterns.append(
            Pattern(
                name,
                truth.power_dbm,
                truth.distance_m,
                frequency_hz=28e9,
                link_budget_dbm=site.link_budget_dbm,
                simulated=True,
            )
        )
    return Survey(tuple(patterns))


def without_direction(survey: Survey, rng: np.random.Generator) -> Survey:
    """The same lobes, each pattern turned at random: a site with no favoured direction."""
    turned = (
        replace(p, power_dbm=np.roll(p.power_dbm, rng.integers(360))) for p in survey.patterns
    )
    return Survey(tuple(turned))


def scored(codebook: Codebook, new: Survey) -> Result:
    claimed = codebook.record is not None and codebook.record.shown
    return len(codebook.beams), evaluate(codebook, new).success_rate, claimed


def given(beams: Sequence[Beam], gamma_db: float, new: Survey) -> Result:
    return scored(Codebook(tuple(beams), gamma_db), new)


def one_campaign(seed: int) -> tuple[dict[tuple[str, int, str], Result], dict[int, int], float]:
    """Results by site, γ and learner; beams above the optimum by γ; and the share sorted right."""
    site, rng = Corridor(seed), np.random.default_rng(seed)
    own, new, many = walk(site, LEARNED_ON), walk(site, SCORED_ON, 1), walk(site, LIMIT, 2)
    own_turned, new_turned = without_direction(own, rng), without_direction(new, rng)
    own_dbm, results, over_optimum = stack(own.patterns), {}, {}
    for gamma in GAMMAS_DB:
        settings = Settings(gamma_db=gamma)
        peer = scikit_learn_beams(own_dbm, settings)
        grid = fewest_even_beams(stack(new.patterns), settings)
        rows = {
            "cover": scored(learn(own, gamma_db=gamma), new),
            AT_THE_LIMIT: scored(learn(many, gamma_db=gamma), new),
            "dirichlet": scored(learn(own, gamma_db=gamma, method="dirichlet"), new),
            "scikit-learn's BayesianGaussianMixture": given(peer, gamma, new),
            EVEN_GRID: given(grid, gamma, new),
        }
        results |= {("Corridor", gamma, name): row for name, row in rows.items()}
        grid = fewest_even_beams(stack(new_turned.patterns), settings)
        rows = {
            "cover": scored(learn(own_turned, gamma_db=gamma), new_turned),
            EVEN_GRID: given(grid, gamma, new_turned),
        }
        results |= {("No favoured direction", gamma, name): row for name, row in rows.items()}
        over_optimum[gamma] = searched_size(own_dbm, settings) - exact_size(own_dbm, settings)
    model, sample = separate(own).model, new.patterns[:500]
    right = [(model.sight_of(p) == "los") == site.truth(p.location).los for p in sample]
    return results, over_optimum, float(np.mean(right))


def corridors(campaigns: int) -> None:
    with ProcessPoolExecutor() as pool:
        found, excesses, sorted_right = zip(*pool.map(one_campaign, range(campaigns)), strict=True)
    results: dict[tuple[str, int], dict[str, list[Result]]] = defaultdict(dict)
    for site, gamma, name in found[0]:
        results[site, gamma][name] = [campaign[site, gamma, name] for campaign in found]
    over_optimum = {gamma: [excess[gamma] for excess in excesses] for gamma in GAMMAS_DB}
    print(
        f"\n{campaigns} simulated campaigns of {LEARNED_ON}, scored on {SCORED_ON:,} new locations"
    )
    for (name, gamma), rows in sorted(results.items()):
        print_table(f"{name}, γ = {gamma} dB", rows)
    print()
    for gamma, excess in over_optimum.items():
        print(
            f"Search against the exact optimum, γ = {gamma} dB: {np.mean(excess):+.2f} beams, "
            f"{max(excess):+d} at worst (target: at most +1)"
        )
    print(
        f"Sight without labels, at new locations: {np.mean(sorted_right):.1%} right, "
        f"{min(sorted_right):.1%} at worst (target: 95%)"
    )


def print_table(title: str, rows: dict[str, list[Result]]) -> None:
    print(f"\n{title:<46}beams  success  claims kept (target: 85%)")
    sizes = {}
    for name, results in rows.items():
        size, success, claimed = np.array(results).T
        sizes[name] = size.mean()
        kept = f"{(success[claimed > 0] >= 0.9).sum()} of {claimed.sum():.0f}" * int(claimed.any())
        print(f"  {name:<44}{size.mean():5.1f}  {success.mean():7.1%}  {kept}")
    if AT_THE_LIMIT in sizes:
        print(f"  cover / limit: {sizes['cover'] / sizes[AT_THE_LIMIT]:.2f} (target: at most 1.2)")
    else:
        print(f"  cover − even grid: {sizes['cover'] - sizes[EVEN_GRID]:+.2f} (target: at most +1)")


def changes(buildings: int, walks: int = 10) -> None:
    print(f"\nChanges of the simulated site, {buildings} buildings × {walks} walks")
    for gamma in GAMMAS_DB:
        noticed, false_alarms = [], []
        for seed in range(buildings):
            site, moved = Corridor(seed), Corridor(seed, transmitter_moved=True)
            codebook = learn(walk(site, LEARNED_ON), gamma_db=gamma)
            for number in range(1, walks + 1):
                noticed.append(update(codebook, walk(moved, 30, number)).changed)
                count = 30 if number % 2 else 150
                false_alarms.append(update(codebook, walk(site, count, number)).changed)
        print(
            f"  γ = {gamma} dB: a moved transmitter noticed within 30 locations in "
            f"{np.mean(noticed):.1%}; false alarms over 30 or 150 in {np.mean(false_alarms):.1%} "
            "(target: at most 5%)"
        )


def seconds_to_learn(survey: Survey, repeats: int, **settings: Any) -> float:
    """The least processor time of some runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        learn(survey, **settings)
        times.append(time.process_time() - start)
    return min(times)


def speed(largest: int) -> None:
    print("Processor time to learn, cross-validation included")
    patterns = walk(Corridor(0), largest).patterns
    for method, target_s in (("cover", 0.3), ("dirichlet", 2)):
        for gamma in GAMMAS_DB:
            seconds = seconds_to_learn(Survey(patterns[:300]), 4, method=method, gamma_db=gamma)
            print(
                f"  {method}, 300 locations, γ = {gamma} dB: {seconds:.2f} s (target: {target_s} s)"
            )
    before = None
    for count in (count for count in (100, 1000, 10_000, 100_000) if count <= largest):
        seconds = seconds_to_learn(Survey(patterns[:count]), 2)
        growth = f", {seconds / before:.1f} times the last (target: at most 12)" if before else ""
        print(f"  cover, {count:,} locations: {seconds:.2f} s{growth}")
        before = seconds
    tracemalloc.start()
    learn(Survey(patterns))
    peak = tracemalloc.get_traced_memory()[1] + sum(p.power_dbm.nbytes for p in patterns)
    tracemalloc.stop()
    print(f"  {peak / 1e9:.2f} GB at most, the patterns included (targets at 100,000: 60 s, 2 GB)")


def measured_scans(folder: Path) -> None:
    print("\nMeasured sets: learned on the first 70% of the locations, scored on the rest")
    print(f"  {'':<32}γ   {'cover':<26}{'dirichlet':<12}even grid, fitted to the rest")
    sets = [(f"deepsense-60ghz-s{n}", gamma, 1) for n in (1, 5, 9) for gamma in (2, 1)]
    sets += [("mmrapid-60ghz", 3, 1), ("rice-60ghz-horn7", 5, 10), ("rice-60ghz-horn80", 3, 10)]
    for name, gamma, width in sets:
        patterns = read_survey(folder / name / "scans.csv").patterns
        split = round(0.7 * len(patterns))
        own, rest = Survey(patterns[:split]), Survey(patterns[split:])
        cover = learn(own, gamma_db=gamma, min_width_deg=width)
        paper = learn(own, gamma_db=gamma, min_width_deg=width, method="dirichlet")
        grid = fewest_even_beams(stack(rest.patterns), Settings(gamma, min_width_deg=width))
        ours, papers, even = (
            f"{size}, {success:.0%}" + ", claimed" * claimed
            for size, success, claimed in (
                scored(cover, rest),
                scored(paper, rest),
                given(grid, gamma, rest),
            )
        )
        ours += " (grid)" * (cover.record is not None and cover.record.overall.kind != "cover")
        print(f"  {f'{name}, from {width}°':<32}{gamma:<4}{ours:<26}{papers:<12}{even}")


def measured_path_losses(folder: Path) -> None:
    print("\nMeasured path losses (targets: utfsm 95% without labels; usna overlaps, 75% with)")
    for name in ("utfsm-18ghz-pathloss", "usna-28ghz-pathloss"):
        survey = read_survey(folder / name / "pathloss.csv")
        rows = survey.path_losses
        blind = separate(Survey((), path_losses=tuple(replace(r, label=None) for r in rows)))
        distance_m, loss_db = np.array([(r.distance_m, r.path_loss_db) for r in rows]).T
        right = blind.model.is_los(distance_m, loss_db) == [r.label == "los" for r in rows]
        print(f"  {name}: {right.mean():.1%} right without labels. {describe_separation(blind)[0]}")
        print(f"    With labels, under cross-validation: {separate(survey).accuracy:.1%}")

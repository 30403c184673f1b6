"""Do positions make the bounds true? Folds on a survey walked twice, and planned validations.

Both sites are made up, so their true success is known. The cost of folds by position is measured
on a traced site, if BEAMBOOK_TEST_DATA names its folder.
"""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from beambook.acquisition.campaign import Outline
from beambook.acquisition.exchange import ImportOptions, read_survey
from beambook.learning import (
    Beam,
    Codebook,
    Pattern,
    Plan,
    RigResult,
    Spot,
    Survey,
    assess,
    evaluate,
    learn,
    verdict,
)
from beambook.learning.model.walks import random_spots, short_walk

HALL = Outline(((0, 0), (100, 0), (100, 10), (0, 10)))
TRUE_SUCCESS = 0.895
BOOK = Codebook((Beam(0, 10),))


def main(quick: bool) -> None:
    for off_m in (0.3, 2.0):
        print(*walked_twice(100, off_m, campaigns=5 if quick else 50), sep="\n")
    for count in (22, 78):
        print(planned(count, campaigns=100 if quick else 1000))
    if folder := os.environ.get("BEAMBOOK_TEST_DATA"):
        print(*cost(Path(folder), draws=2 if quick else 10), sep="\n")


def lobe(azimuth_deg: float) -> np.ndarray:
    off_deg = (np.arange(360) - azimuth_deg + 180) % 360 - 180
    return -50 - np.minimum(3.01 * (off_deg / 5) ** 2, 40)


def directions_deg(count: int, rng: np.random.Generator) -> np.ndarray:
    """Four in five spots hear one of three paths. The rest hear a reflection of their own."""
    common = rng.choice((0, 90, 200), count) + rng.normal(0, 3, count)
    return np.where(rng.random(count) < 0.8, common, rng.uniform(0, 360, count))


def survey_twice(spots: int, off_m: float, rng: np.random.Generator) -> Survey:
    """Spots 10 m apart, and each again later under another name, a little to one side."""
    heard_deg = directions_deg(spots, rng)
    patterns = []
    for lap, spot in np.ndindex(2, spots):
        side = lap * off_m * np.exp(2j * np.pi * rng.random())
        where = {"x_m": 10 * (spot % 10) + side.real, "y_m": 10 * (spot // 10) + side.imag}
        patterns.append(Pattern(f"{lap}-{spot}", lobe(heard_deg[spot] + rng.normal()), **where))
    return Survey(tuple(patterns))


def without_positions(survey: Survey) -> Survey:
    return replace(survey, patterns=tuple(replace(p, x_m=None, y_m=None) for p in survey.patterns))


def walked_twice(spots: int, off_m: float, campaigns: int) -> list[str]:
    fresh_deg = directions_deg(3000, np.random.default_rng(2**31))
    fresh = Survey(tuple(Pattern(f"new {n}", lobe(deg)) for n, deg in enumerate(fresh_deg)))
    rows: dict[str, list[tuple[float, ...]]] = {"time": [], "position": []}
    for seed in range(campaigns):
        survey = survey_twice(spots, off_m, np.random.default_rng(seed))
        for folds, scans in (("time", without_positions(survey)), ("position", survey)):
            codebook = learn(scans)
            record = codebook.record
            assert record is not None
            true, bound = evaluate(codebook, fresh).success_rate, record.expected.lower_bound
            wrong = record.shown and true < codebook.target
            estimate = record.expected.success_rate
            rows[folds].append((bound <= true, wrong, estimate, true, len(codebook.beams)))
    text = (
        "the bound holds in {:.0%}, 'target met' is wrong in {:.0%}, estimate {:.1%}, true {:.1%}, "
        "{:.1f} beams"
    )
    return [
        f"{spots} spots twice, {off_m} m off, {campaigns} campaigns, folds by {folds}: "
        + text.format(*np.mean(found, axis=0))
        for folds, found in rows.items()
    ]


def walk_a_plan(name: str, count: int, rng: np.random.Generator) -> tuple[Plan, list[RigResult]]:
    """The codebook fails at the far end of the hall, which the walk reaches last."""
    spots_m = random_spots([HALL], count, rng)
    passes = (spots_m[short_walk(spots_m), 0] < 100 * TRUE_SUCCESS).tolist()
    names = tuple(f"{name}-{number}" for number in range(count))
    results = [
        RigResult(spot, passed, Pattern(spot, lobe(0 if passed else 90)), spot=Spot(name, spot))
        for spot, passed in zip(names, passes, strict=True)
    ]
    return Plan(name, names, first=name == "first"), results


def planned(count: int, campaigns: int) -> str:
    rows = []
    for rng in map(np.random.default_rng, range(campaigns)):
        (first, rig), (second, more) = (walk_a_plan(name, count, rng) for name in ("first", "next"))
        once = assess(BOOK, rig=rig, plans=[first]).state == "holds"
        twice = assess(BOOK, rig=rig + more, plans=[first, second]).state == "holds"
        unguarded = (
            once or assess(BOOK, rig=more, plans=[replace(second, first=True)]).state == "holds"
        )
        early = verdict([result.success for result in rig[:34]]).state == "holds"
        rows.append((once, twice, unguarded, early))
    return (
        f"A codebook of {TRUE_SUCCESS:.1%}, {count} spots, {campaigns} campaigns. Confirmed in "
        "{:.1%}; with a second plan {:.1%}. If that could confirm: {:.1%}. By the any-time bound "
        "along the walk: {:.1%}."
    ).format(*np.mean(rows, axis=0))


def cost(folder: Path, draws: int) -> list[str]:
    """On random locations, which need no such care."""
    paths = folder / "traced-28ghz-munich" / "paths.csv"
    survey, rows = read_survey(paths, ImportOptions(rotating_end="receiver")), []
    for rng in map(np.random.default_rng, range(draws)):
        drawn = [survey.patterns[row] for row in rng.permutation(len(survey.patterns))]
        own, new = (replace(survey, patterns=tuple(part)) for part in (drawn[:210], drawn[210:]))
        assert own.patterns[0].x_m is not None
        books = [learn(scans) for scans in (without_positions(own), own)]
        rows.append([(len(book.beams), evaluate(book, new).success_rate) for book in books])
    return [
        f"Munich, 210 locations, {draws} draws, folds by {folds}: {size:.1f} beams, {rate:.1%}"
        for folds, (size, rate) in zip(("time", "position"), np.mean(rows, axis=0), strict=True)
    ]

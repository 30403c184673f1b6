"""A radio's beams, learned from horn scans of ray-traced sites and scored on their true rays.

It needs the traced sites in the folder that BEAMBOOK_TEST_DATA names. The truth is worked out
here from the rays and the codebook's phases, with none of the product's patterns.
"""

import csv
import os
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, product
from pathlib import Path

import numpy as np

from beambook.acquisition.exchange import ImportOptions, read_survey
from beambook.acquisition.exchange.radios.patterns import read_stock_beams
from beambook.learning import Beam, Panel, Radio, Row, Survey, bin_of, evaluate, learn
from beambook.learning.model.survey import BeamReading

FACINGS_DEG = (0, 120, 240)
GAMMA_DB, TARGET, LEARNED_ON = 3, 0.9, 210
ENDS = {"departure": "transmitter", "arrival": "receiver"}


def main(quick: bool) -> None:
    if not (folder := os.environ.get("BEAMBOOK_TEST_DATA")):
        print("Skipped: BEAMBOOK_TEST_DATA is not set.")
        return
    for elements, site, end in product((8, 16), ("munich", "etoile"), ENDS):
        print(trial(Path(folder), site, end, elements, draws=3 if quick else 40))
    print(talon(Path(folder), draws=3 if quick else 40))
    print(*(deepsense(Path(folder), gamma_db) for gamma_db in (2, 1)), sep="\n")
    survey = scans(Path(folder), "etoile", "arrival")
    started = time.process_time()
    learn(replace(survey, patterns=survey.patterns[:300]), gamma_db=GAMMA_DB, radio=radio_of(8))
    print(f"300 locations take {time.process_time() - started:.1f} s of CPU.")


def radio_of(elements: int) -> Radio:
    return Radio(tuple(Panel(facing, Row(elements, 0.5, 4)) for facing in FACINGS_DEG))


def scans(folder: Path, site: str, end: str) -> Survey:
    return read_survey(_paths(folder, site), ImportOptions(rotating_end=ENDS[end]))


def trial(folder: Path, site: str, end: str, elements: int, draws: int) -> str:
    survey, radio = scans(folder, site, end), radio_of(elements)
    truth = Truth(_paths(folder, site), end, elements, [p.location for p in survey.patterns])
    rows = []
    for draw in range(draws):
        order = np.random.default_rng(draw).permutation(len(survey.patterns))
        own, new = order[:LEARNED_ON], order[LEARNED_ON:]
        learned_on = replace(survey, patterns=tuple(survey.patterns[i] for i in own))
        codebook = learn(learned_on, gamma_db=GAMMA_DB, radio=radio)
        record, true = codebook.record, truth.served(codebook.beams)[new].mean()
        grid = next((p.size for p in record.overall.grid_curve if p.lower_bound >= TARGET), np.nan)
        sizes = len(codebook.beams), grid, truth.even_grid(new)
        rows.append((*sizes, record.expected.success_rate, true, record.shown, true >= TARGET))
    size, grid, fitted, predicted, true, claimed, met = np.array(rows).T
    return (
        f"{site} {end}, {elements} elements: {size.mean():.1f} beams; even grid "
        f"{np.nanmean(grid):.1f} for the same claim, {fitted.mean():.1f} fitted to the true rays; "
        f"predicted {predicted.mean():.1%}, true {true.mean():.1%}; "
        f"{claimed @ met:.0f} of {claimed.sum():.0f} claims kept in {draws} draws"
    )


def talon(folder: Path, draws: int) -> str:
    """Measured stock beams on Munich's arrivals, facing south-west."""
    survey, table = scans(folder, "munich", "arrival"), folder / "arrays" / "talon-60ghz-beams.csv"
    truth = Truth(_paths(folder, "munich"), "arrival", 2, [p.location for p in survey.patterns])
    radio, levels = Radio((Panel(220, stock=read_stock_beams(table, False, None)),)), {}
    cells = np.loadtxt(table, delimiter=",", skiprows=1)
    for number in np.unique(cells[:, 0]):
        levels[number] = truth.under(*cells[cells[:, 0] == number, 1:].T, facing_deg=220)
    best, rows = np.max(list(levels.values()), axis=0), []
    for draw in range(draws):
        own, new = np.split(np.random.default_rng(draw).permutation(len(best)), [LEARNED_ON])
        learned_on = replace(survey, patterns=tuple(survey.patterns[i] for i in own))
        codebook = learn(learned_on, gamma_db=GAMMA_DB, radio=radio)
        in_view = [not result.out_of_view for result in evaluate(codebook, survey).locations]
        chosen = np.max([levels[beam.stock_beam] for beam in codebook.beams], axis=0)
        true = ((chosen >= best / 10 ** (GAMMA_DB / 10)) & in_view)[new].mean()
        rows.append((len(codebook.beams), codebook.record.expected.success_rate, true))
    return "Talon: {:.1f} of 36 beams; predicted {:.1%}, true {:.1%}".format(*np.mean(rows, axis=0))


def deepsense(folder: Path, gamma_db: float) -> str:
    """The radio's own scans: the first 70% of the passes teach, and the later ones score."""
    survey = read_survey(folder / "deepsense-60ghz-s5" / "scans.csv")
    azimuths_deg = 37.3 - 1.39 * np.arange(64)
    levels = np.array([p.power_dbm[bin_of(azimuths_deg)] for p in survey.patterns])
    passes = [pattern.location.split("-")[0] for pattern in survey.patterns]
    first_later = passes.index(sorted(set(passes))[len(set(passes)) * 7 // 10])
    swept = (
        replace(pattern, beam_readings=tuple(map(BeamReading, range(64), azimuths_deg % 360, row)))
        for pattern, row in zip(survey.patterns[:first_later], levels, strict=False)
    )
    codebook = learn(Survey(tuple(swept)), gamma_db=gamma_db, radio=Radio())
    later = levels[first_later:]
    gaps_db = later.max(axis=1) - later[:, [b.stock_beam for b in codebook.beams]].max(axis=1)
    return (
        f"DeepSense 5, {gamma_db} dB: {len(codebook.beams)} of 64 beams; predicted "
        f"{codebook.record.expected.success_rate:.1%}, later {(gaps_db <= gamma_db).mean():.1%}"
    )


class Truth:
    """The paths of each location, added in power under each beam."""

    def __init__(self, paths: Path, end: str, elements: int, names: Sequence[str]) -> None:
        rays = defaultdict(list)
        with paths.open(encoding="utf-8") as file:
            for row in csv.DictReader(file):
                rays[row["location"]].append((row[f"{end}_azimuth_deg"], row["gain_db"]))
        self._azimuths_deg, gains_db = np.array([r for n in names for r in rays[n]], float).T
        self._power, self._places = 10 ** (gains_db / 10), np.arange(elements)
        self._starts = np.cumsum([0, *(len(rays[name]) for name in names[:-1])])
        offs_deg = np.arange(-60, 61)
        slopes = -180 * np.sin(np.radians(offs_deg))
        steered = np.round(np.outer(slopes, self._places) / 22.5) * 22.5
        self._levels = np.vstack([self._level(facing, steered) for facing in FACINGS_DEG])
        self._directions = np.concatenate([facing + offs_deg for facing in FACINGS_DEG])
        best = self._levels.max(axis=0)
        facing = np.vstack([self._level(turn, steered[[60]]) for turn in range(360)]).max(axis=0)
        self._needed = np.where(facing <= 10 * best, best / 10 ** (GAMMA_DB / 10), np.inf)

    def served(self, beams: Sequence[Beam]) -> np.ndarray:
        levels = [self._level(FACINGS_DEG[b.panel], np.array([b.phase_deg])) for b in beams]
        return np.vstack(levels).max(axis=0) >= self._needed

    def under(self, angles_deg: np.ndarray, gains_db: np.ndarray, facing_deg: float) -> np.ndarray:
        """Each location's level under a measured pattern."""
        off_deg = (self._azimuths_deg - facing_deg + 180) % 360 - 180
        gains = np.interp(off_deg, angles_deg, 10 ** (gains_db / 10), left=0, right=0)
        return np.add.reduceat(gains * self._power, self._starts)

    def even_grid(self, locations: np.ndarray) -> int:
        """The fewest evenly steered beams that serve the target share of these locations."""
        for size in count(1):
            apart = (self._directions - np.arange(size)[:, None] * 360 / size + 180) % 360 - 180
            served = self._levels[np.abs(apart).argmin(axis=1)].max(axis=0) >= self._needed
            if served[locations].mean() >= TARGET or size == 360:
                return size

    def _level(self, facing_deg: float, phases_deg: np.ndarray) -> np.ndarray:
        off_deg = (self._azimuths_deg - facing_deg + 180) % 360 - 180
        waves = np.exp(1j * np.pi * np.outer(self._places, np.sin(np.radians(off_deg))))
        element = 10 ** (-np.minimum(12 * (off_deg / 65) ** 2, 30) / 10)
        gains = np.abs(np.exp(1j * np.radians(phases_deg)) @ waves) ** 2 * element
        return np.add.reduceat(gains * self._power, self._starts, axis=1)


def _paths(folder: Path, site: str) -> Path:
    return folder / f"traced-28ghz-{site}" / "paths.csv"

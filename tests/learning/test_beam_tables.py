"""The gain of beams that are not flat sectors, and learning among them."""

import numpy as np
import pytest
from planted import anywhere, around, in_sector

from beambook.learning import Settings
from beambook.learning.learners.cover.candidates import Candidates
from beambook.learning.learners.cover.sizing import learn_cover
from beambook.learning.learners.even_grid import EvenGrids
from beambook.learning.learners.task import Task
from beambook.learning.model.beams import BeamTable, EveryTurn, beam_gains


def bell(direction, width=20):
    return 0.5 ** (((np.arange(360) - direction + 180) % 360 - 180) / (width / 2)) ** 2


def table_of(patterns, directions, families=None):
    directions = np.array(directions)
    families = np.array(families or 0 * directions)
    return BeamTable(np.array(patterns) / 20, directions, 20.0 + 0 * directions, families)


def task_of(powers, **settings):
    scans = np.arange(len(powers))
    return Task(np.array(powers), scans, 0 * scans, Settings(**settings))


def served(table, rows, powers):
    power = 10 ** (np.array(powers) / 10)
    return (power @ table.weights[list(rows)].T).max(axis=1) >= power.max(axis=1) / 10**0.5


def unwatched(share):
    pass


def test_gain_by_hand_with_a_side_lobe_and_a_hole():
    weights, power = np.zeros((1, 360)), np.zeros((2, 360))
    weights[0, [10, 200]] = 3, 1
    power[:, [10, 200]] = [[2, 5], [2, np.nan]]
    assert beam_gains(power, weights)[0] == pytest.approx([3 * 2 + 1 * 5, 4 * 2])


def test_every_turn_is_the_matrix_of_the_turned_patterns():
    shapes, power = np.random.default_rng(0).random((2, 3, 360))
    matrix = np.array([np.roll(shape, turn - 180) for shape in shapes for turn in range(360)])
    assert beam_gains(power, EveryTurn(shapes)) == pytest.approx(matrix @ power.T, rel=1e-9)


def test_the_search_finds_the_one_beam_whose_side_lobe_serves_a_second_cluster():
    directions = [300, 41, 7, 170, 95, 222, 260, 130, 41]
    patterns = [*map(bell, directions[:-1]), bell(41) + bell(222)]
    table = table_of(patterns, directions, [0] * 8 + [1])
    powers = around([41, 222, 130], 90, scatter_deg=2)
    fit = learn_cover(task_of(powers), unwatched, table)
    assert sorted(fit.rows) == [7, 8]
    assert fit.finding.left_out.lower_bound > 0.9
    assert served(table, fit.rows, around([41, 222, 130], 300, 1, scatter_deg=2)).mean() > 0.95


def test_the_folds_do_not_credit_a_beam_that_only_its_own_fold_asks_for():
    directions = list(range(0, 360, 30))
    powers = around([90], 90, scatter_deg=0) + around([210], 10, scatter_deg=0)
    fit = learn_cover(
        task_of(powers, beams=2), unwatched, table_of([*map(bell, directions)], directions)
    )
    assert sorted(fit.rows) == [3, 7]
    assert fit.left_out.tolist() == [True] * 90 + [False] * 10


def test_the_even_grid_of_a_panel_spreads_over_what_it_faces():
    directions = list(range(40, 141, 2))
    table = table_of([*map(bell, directions)], directions)
    (grid,) = EvenGrids(Candidates(task_of(anywhere(20)), unwatched, table)).of_size(3)
    assert table.directions[grid] == pytest.approx([43, 90, 137], abs=1)


@pytest.mark.parametrize("seed", range(4))
def test_any_table_gives_beams_inside_the_sector_and_true_counts(seed):
    rng = np.random.default_rng(seed)
    directions = rng.integers(0, 360, 60)
    patterns = [bell(d) + 0.2 * bell(rng.uniform(0, 360)) for d in directions]
    table = table_of(patterns, directions, rng.integers(0, 5, 60).tolist())
    powers = anywhere(60, seed)
    fit = learn_cover(task_of(powers, beams=4), unwatched, table)
    assert fit.finding.ceiling == served(table, range(60), powers).mean()
    assert served(table, fit.rows, powers).mean() >= served(table, range(4), powers).mean()
    sector = [in_sector(power, 0, 180) for power in around([5, 90], 40, seed)]
    assert all(
        10 <= b.direction_deg <= 170 for b in learn_cover(task_of(sector), unwatched, table).beams
    )

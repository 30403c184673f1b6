import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planted import anywhere, around, furthest_miss_deg, in_sector, lobe, survey_of

from beambook.learning import InputError, Settings, Survey, evaluate, learn
from beambook.learning.learners.cover.candidates import Candidates
from beambook.learning.learners.cover.search import Search
from beambook.learning.learners.dirichlet.mixture import find_lobes
from beambook.learning.learners.task import Task
from beambook.learning.model.beams import BeamTable, bin_shares
from beambook.report import Data, Findings, describe_codebook, summarise

both_methods = pytest.mark.parametrize("method", ["cover", "dirichlet"])


def told(codebook):
    summary = summarise(Findings(codebook, Data("", Survey(()))))
    return " ".join([*summary.lines, *describe_codebook(codebook)])


@both_methods
def test_planted_clusters_are_recovered_also_on_north(method):
    codebook = learn(survey_of(around([0, 100, 230], 90)), method=method)
    assert len(codebook.beams) == 3
    assert furthest_miss_deg(codebook.beams, [0, 100, 230]) <= 2
    assert evaluate(codebook, survey_of(around([0, 100, 230], 300, seed=1))).success_rate > 0.95


def test_a_run_through_north_is_one_lobe():
    power = np.full(360, -90.0)
    power[np.arange(-7, 5)] = -60
    power[100:121] = -64
    power[200:220] = -66
    lobes = find_lobes(power[None], Settings())
    assert sorted(zip(lobes.direction_deg, lobes.width_deg, strict=True)) == [
        (110, 21),
        (358.5, 12),
    ]


@both_methods
@settings(max_examples=4)
@given(st.integers(0, 1000), st.sampled_from([-40.0, 0.0, 77.0]))
def test_one_seed_gives_one_result_at_any_level(method, seed, offset_db):
    powers = around([20, 140], 30, seed, scatter_deg=12)
    first = learn(survey_of(powers), method=method, seed=seed, shuffle=True)
    shifted = survey_of([power + offset_db for power in powers])
    again = learn(shifted, method=method, seed=seed, shuffle=True)
    assert (again.beams, again.record.expected) == (first.beams, first.record.expected)


@settings(max_examples=5)
@given(st.integers(0, 359))
def test_a_turned_site_gives_a_turned_codebook(turn):
    powers = around([20, 140], 40)
    plain = learn(survey_of(powers))
    turned = learn(survey_of([np.roll(power, turn) for power in powers]))
    assert len(turned.beams) == len(plain.beams)
    assert furthest_miss_deg(turned.beams, [b.direction_deg + turn for b in plain.beams]) <= 1


def test_a_claim_is_kept_at_new_locations():
    new = survey_of(around([0, 120], 1000, seed=99, scatter_deg=25))
    codebooks = [learn(survey_of(around([0, 120], 120, s, scatter_deg=25))) for s in range(10)]
    assert all(codebook.record.shown for codebook in codebooks)
    assert sum(evaluate(codebook, new).success_rate >= 0.9 for codebook in codebooks) >= 9
    assert np.mean([len(codebook.beams) for codebook in codebooks]) < 13


def test_without_a_favoured_direction_it_needs_about_the_even_grid():
    codebook = learn(survey_of(anywhere(400)))
    # One beam serves a 10° lobe from 19.8° of azimuth, so an even grid needs 17 for 90%.
    assert len(codebook.beams) in (17, 18)
    assert evaluate(codebook, survey_of([lobe(a + 0.3) for a in range(360)])).success_rate >= 0.9


@pytest.mark.parametrize("seed", [3, 6, 9])
def test_a_grid_that_holds_for_any_direction_wins_a_tie(seed):
    # 17 beams serve 17 × 19.8° = 93.5% of the circle. No learned 17 can do better but by luck.
    codebook = learn(survey_of(anywhere(210, seed)))
    assert (codebook.record.overall.kind, len(codebook.beams)) == ("even-grid", 17)


def test_folds_are_runs_of_neighbours_unless_shuffled():
    # Each run of ten locations has a direction of its own, which no other run can teach.
    survey = survey_of([lobe(36 * (index // 10) + 7 * (index // 10 % 2)) for index in range(100)])
    assert learn(survey, gamma_db=2).record.overall.kind == "even-grid"
    assert len(learn(survey, gamma_db=2, shuffle=True).beams) == 10


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_the_search_finds_the_best_pair(seed):
    power = np.array(around([10, 40], 40, seed, scatter_deg=15))
    scans = np.arange(40)
    task = Task(power, scans, 0 * scans, Settings())
    candidates = Candidates(task, lambda share: None, BeamTable.of_sectors(np.array([25.0])))
    table = candidates.as_met
    search = Search(table, 2**40 - 1, candidates.allowed)
    assert search.grow() and search.grow()
    search.polish(np.random.default_rng(0))
    sets = {table.served_by(candidate) for candidate in range(360)}
    best = max((a | b).bit_count() for a, b in itertools.combinations(sets, 2))
    assert table.served_by_any(search.chosen).bit_count() >= best - 1


@pytest.mark.parametrize(("count", "shown"), [(21, False), (22, True)])
def test_fewer_than_22_locations_cannot_show_the_target(count, shown):
    codebook = learn(survey_of(around([70], count)))
    assert len(codebook.beams) == 1
    assert codebook.record.shown == shown
    assert ("at least 22" in told(codebook)) != shown


@pytest.mark.parametrize("count", [1, 2, 9])
def test_a_handful_of_locations_gets_a_grid_that_serves_any_direction(count):
    codebook = learn(survey_of([lobe(0)] * count))
    assert not codebook.record.shown
    assert "too few locations to trust" in told(codebook)
    assert evaluate(codebook, survey_of(anywhere(500))).success_rate > 0.87


@pytest.mark.parametrize("options", [{"method": "dirichlet"}, {"beams": 1}])
def test_one_location_gets_its_own_beam_and_no_promise(options):
    codebook = learn(survey_of([lobe(123)]), **options)
    assert furthest_miss_deg(codebook.beams, [123]) <= 1
    assert codebook.record.expected.lower_bound == 0


@both_methods
def test_flat_patterns_and_noise_need_one_beam_and_raise_a_doubt(method):
    noise = np.random.default_rng(0).normal(-126, 0.4, (30, 360))
    for powers in (noise, np.full((30, 360), -70.0)):
        codebook = learn(survey_of(powers), method=method)
        assert len(codebook.beams) == 1
        assert "any beam passes" in told(codebook)


@both_methods
def test_peaks_that_no_beam_can_serve_name_the_ceiling_and_the_way_out(method):
    sharp = [lobe(40 * index, width_deg=1) for index in range(30)]
    for powers, ceiling in ((sharp, "0%"), (sharp + around([0], 30), "50%")):
        codebook = learn(survey_of(powers), method=method)
        assert not codebook.record.shown
        assert f"best achievable success is {ceiling}" in told(codebook)
        assert "lower ‹min_width_deg›" in told(codebook)


@both_methods
@pytest.mark.parametrize("count", [3, 60])
def test_beams_stay_out_of_what_was_not_measured(method, count):
    powers = [in_sector(power, 320, 40) for power in around([322, 0, 39], count)]
    codebook = learn(survey_of(powers), method=method, min_width_deg=12.5)
    assert not bin_shares(codebook.beams)[:, 41:320].any()
    assert all(12.5 <= beam.width_deg <= 60 for beam in codebook.beams)
    assert evaluate(codebook, survey_of(powers)).success_rate >= 0.9


def test_scans_that_cannot_be_learned_from():
    with pytest.raises(InputError, match="no complete scan"):
        learn(Survey(()))
    with pytest.raises(InputError, match="no complete scan"):
        learn(survey_of([np.full(360, np.nan)]))
    with pytest.raises(InputError, match="Lower ‹min_width_deg›"):
        learn(survey_of([in_sector(lobe(2), 0, 5)]))
    with pytest.raises(InputError, match="360 bins"):
        learn(survey_of([np.zeros(72)]))
    assert learn(survey_of([lobe(0), np.full(360, np.nan)])).record.empty == 1


def test_the_holdout_is_the_last_share_and_can_refute_a_claim():
    codebook = learn(survey_of(around([0], 70) + around([180], 30)), holdout=0.3)
    assert codebook.learned_from("L69") and not codebook.learned_from("L70")
    assert codebook.record.expected.lower_bound > 0.9
    assert (codebook.record.holdout.count, codebook.record.holdout.successes) == (30, 0)
    assert not codebook.record.shown
    assert "Target missed" in told(codebook)


def test_only_test_locations_confirm_dirichlet():
    survey = survey_of(around([0, 90], 100))
    assert not learn(survey, method="dirichlet").record.shown
    assert learn(survey, method="dirichlet", holdout=0.3).record.shown


def test_a_budget_goes_to_the_busiest_directions_and_is_used_up():
    survey = survey_of(around([50, 50, 50, 170, 170, 300], 60))
    two = learn(survey, beams=2)
    assert len(two.beams) == 2
    assert furthest_miss_deg(two.beams, [50, 170]) <= 2
    assert "Too few beams" in told(two)
    assert len(learn(survey, beams=12).beams) == 12


def test_learning_for_a_compass_error_serves_turned_devices():
    survey, turned = survey_of(around([100], 100)), survey_of(around([84, 116], 100, seed=1))
    assert evaluate(learn(survey), turned).success_rate < 0.2
    assert evaluate(learn(survey, compass_error_deg=20), turned).success_rate > 0.9


def test_learning_in_the_frame_of_the_base_station():
    bearings = np.random.default_rng(0).uniform(0, 360, 40).tolist()
    north = survey_of([lobe(bearing + 30) for bearing in bearings], bearing_deg=bearings)
    north = replace(north, reference="north", rotating_end="transmitter")
    codebook = learn(north, reference="base-station")
    assert len(codebook.beams) == 1
    assert furthest_miss_deg(codebook.beams, [30]) <= 1
    assert evaluate(codebook, north).success_rate == 1
    assert furthest_miss_deg(codebook.beams_for(north.patterns[0])[1], [bearings[0] + 30]) <= 2
    toward = replace(survey_of([lobe(30)]), reference="base-station")
    assert evaluate(codebook, toward).success_rate == 1
    with pytest.raises(InputError, match="transmitter"):
        evaluate(codebook, replace(north, rotating_end="receiver"))
    with pytest.raises(InputError, match="0° is north"):
        evaluate(learn(north), toward)
    with pytest.raises(InputError, match="no bearing"):
        learn(toward, reference="north")


def test_learning_in_the_frame_of_north():
    bearings = np.random.default_rng(0).uniform(0, 360, 40).tolist()
    toward = survey_of([lobe(70 - bearing) for bearing in bearings], bearing_deg=bearings)
    (beam,) = learn(replace(toward, reference="base-station"), reference="north").beams
    assert beam.direction_deg == pytest.approx(70, abs=1)


@both_methods
def test_progress_rises_to_one_and_can_cancel(method):
    survey, shares = survey_of(around([0, 90], 40)), []
    learn(survey, method=method, progress=shares.append)
    assert shares == pytest.approx(sorted(shares)) and shares[-1] == 1

    def cancel(share):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        learn(survey, method=method, progress=cancel)


@pytest.mark.parametrize(
    "options",
    [
        {"gamma_db": 0},
        {"gamma_db": math.nan},
        {"target": 90},
        {"confidence": 1},
        {"method": "best"},
        {"min_width_deg": 70},
        {"min_width_deg": 0},
        {"max_width_deg": math.inf},
        {"beams": 0},
        {"beams": 3, "method": "dirichlet"},
        {"by": "frequency"},
        {"by": "floor"},
        {"by": "sight"},
        {"reference": "south"},
        {"compass_error_deg": -1},
        {"holdout": 1},
        {"holdout": 0.9},
        {"seed": -1},
    ],
    ids=str,
)
def test_bad_settings_are_refused(options):
    with pytest.raises(InputError):
        learn(survey_of([lobe(0)] * 2), **options)


def test_beams_are_centred_on_lobes_that_do_not_scatter():
    codebook = learn(survey_of(around([40, 200], 60, scatter_deg=0)), gamma_db=3.5)
    assert [beam.direction_deg for beam in codebook.beams] == pytest.approx([40, 200], abs=1)

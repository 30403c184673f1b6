import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import anywhere, in_sector, lobe, survey_of

from beambook.learning import (
    Beam,
    Codebook,
    InputError,
    Settings,
    Survey,
    beam_gain_dbm,
    bin_samples,
    compare_baselines,
    compass_curve,
    evaluate,
    gap_db,
)
from beambook.learning.learners.cover.candidates import Candidates
from beambook.learning.learners.task import Task
from beambook.learning.model.beams import BeamTable, beam_gaps_db, bin_shares

beams = st.builds(Beam, st.floats(-720, 720), st.floats(0.5, 360))
patterns = st.integers(0, 10**6).map(lambda seed: np.random.default_rng(seed).normal(-70, 8, 360))


def ten_bins_on_north():
    power = np.full(360, -90.0)
    power[np.arange(-5, 5)] = -60
    return power


def test_the_worked_example():
    assert beam_gain_dbm(ten_bins_on_north(), Beam(359.5, 20)) == pytest.approx(-63.006, abs=5e-4)
    assert gap_db(ten_bins_on_north(), [Beam(359.5, 20)]) == pytest.approx(3.006, abs=5e-4)


def test_a_bin_partly_inside_counts_by_its_share():
    power = np.full(360, -200.0)
    power[[10, 11]] = 0, 10
    # 9.5° to 10.75° holds all of the 1 mW bin and a quarter of the 10 mW one.
    assert beam_gain_dbm(power, Beam(10.125, 1.25)) == pytest.approx(10 * math.log10(3.5 / 1.25))


def test_bins_average_in_milliwatts_and_wide_holes_stay_empty():
    pattern = bin_samples([359.6, 0.4, 10, 100], [0, 10, 0, 0])
    assert pattern[0] == pytest.approx(10 * math.log10(5.5))
    assert pattern[5] == pytest.approx(10 * math.log10(3.25))
    assert np.flatnonzero(~np.isnan(pattern)).tolist() == [*range(11), 100]


def test_only_the_measured_part_of_a_span_counts():
    power = in_sector(np.full(360, -60.0), 350, 20)
    assert beam_gain_dbm(power, Beam(20, 40)) == pytest.approx(-60)
    assert math.isnan(beam_gain_dbm(power, Beam(25.5, 10)))
    (result,) = evaluate(Codebook((Beam(180, 10),)), survey_of([power])).locations
    assert (result.gap_db, result.beam, result.success) == (math.inf, None, False)


def test_a_gap_of_exactly_gamma_succeeds():
    power = np.full(360, -63.3)
    power[0] = -60.3
    assert evaluate(Codebook((Beam(100, 17),), gamma_db=3), survey_of([power])).success_rate == 1


@pytest.mark.parametrize("span", [(math.nan, 10), (math.inf, 10), (0, 0), (0, 361), (0, math.nan)])
def test_absurd_beams_are_refused(span):
    with pytest.raises(InputError):
        Beam(*span)


@given(beams)
def test_a_beam_holds_as_many_bins_as_it_is_wide(beam):
    assert 0 <= beam.direction_deg < 360
    assert bin_shares([beam]).sum() == pytest.approx(beam.width_deg)


@given(patterns, st.lists(beams, min_size=1, max_size=4), st.floats(-300, 300))
def test_adding_a_constant_changes_no_gap(power, some, offset_db):
    assert gap_db(power + offset_db, some) == pytest.approx(gap_db(power, some), abs=1e-9)


@given(patterns, st.lists(beams, min_size=1, max_size=4), st.integers(-360, 360))
def test_turning_pattern_and_beams_alike_changes_no_gap(power, some, turn):
    turned = [beam.turned(turn) for beam in some]
    assert gap_db(np.roll(power, turn), turned) == pytest.approx(gap_db(power, some), abs=1e-9)


@given(st.lists(beams, min_size=1, max_size=4), beams)
def test_one_more_beam_never_lowers_success(some, extra):
    survey = survey_of([in_sector(power, 300, 200) for power in anywhere(30)])
    fewer, more = (evaluate(Codebook(tuple(b)), survey) for b in (some, [*some, extra]))
    assert more.success_rate >= fewer.success_rate
    assert (more.gaps_db <= fewer.gaps_db + 1e-9).all()


@given(st.integers(0, 1000), st.floats(1, 360), st.booleans())
def test_the_learners_table_agrees_with_plain_scoring(seed, width, sector):
    power = np.random.default_rng(seed).normal(-70, 3, (70, 360))
    if sector:
        power[::2] = in_sector(power[::2], 330, 80)
    scans = np.arange(70)
    task = Task(power, scans, 0 * scans, Settings(gamma_db=7))
    candidates = Candidates(task, lambda share: None, BeamTable.of_sectors(np.array([width])))
    table = [candidates.as_flags(candidates.as_met.served_by(d)) for d in range(0, 360, 7)]
    plain = beam_gaps_db(power, [Beam(d, width) for d in range(0, 360, 7)]) <= 7
    assert (plain == np.array(table).T).all()


def test_evaluation_counts_and_bounds():
    survey = survey_of([lobe(0)] * 86 + [lobe(90)] * 4)
    evaluation = evaluate(Codebook((Beam(200, 20), Beam(0, 20))), survey)
    assert evaluation.success_rate == 86 / 90
    assert evaluation.locations[0].beam == 1
    # The bound is the rate at which 86 or more of 90 has a chance of one in ten.
    p = evaluation.lower_bound
    tail = sum(math.comb(90, k) * p**k * (1 - p) ** (90 - k) for k in range(86, 91))
    assert tail == pytest.approx(0.1)
    assert evaluation.shown
    assert evaluate(Codebook((Beam(0, 20),)), survey, gamma_db=1).success_rate == 0


def test_scans_of_one_location_weigh_as_one_in_the_bound():
    once = survey_of([lobe(0)] * 10)
    codebook = Codebook((Beam(0, 10),))
    thrice = evaluate(codebook, Survey(once.patterns * 3))
    assert thrice.lower_bound == pytest.approx(0.1 ** (1 / 10))


def test_baselines_without_noise():
    survey = survey_of([lobe(azimuth) for azimuth in range(0, 360, 3)])
    own, grid, hierarchical, exhaustive = compare_baselines(Codebook((Beam(0, 20),)), survey)
    assert (own.probes, own.success_rate) == (1, 5 / 120)
    assert (exhaustive.probes, exhaustive.gap_db_at(1)) == (360, 0)
    assert (hierarchical.probes, hierarchical.feedback_rounds) == (10, 5)
    # 30° lies in the last level's beam from 22.5° to 33.75°.
    assert hierarchical.gaps_db[10] == pytest.approx(gap_db(lobe(30), [Beam(28.125, 11.25)]))
    # One beam serves a 10° lobe from about 20° of azimuth, and 90% of the circle is 324°.
    assert grid.probes in (16, 17)
    assert grid.success_rate >= 0.9


def test_probe_noise_hurts_wide_beams_first_and_is_seeded():
    codebook, survey = Codebook((Beam(0, 20),)), survey_of(anywhere(200))
    first, again, other = (
        compare_baselines(codebook, survey, probe_snr_db=12, seed=seed) for seed in (1, 1, 2)
    )
    assert first[2].success_rate < 0.7 < 0.95 < first[3].success_rate
    assert (first[2].gaps_db == again[2].gaps_db).all()
    assert (first[2].gaps_db != other[2].gaps_db).any()


def test_compass_curve_by_hand():
    power = np.full(360, -100.0)
    power[0] = -60
    # The beam holds the one strong bin while it is turned by at most 5°.
    curve = compass_curve(Codebook((Beam(0, 11),), gamma_db=11), survey_of([power]))
    assert [(p.success_rate, p.worst_rate) for p in curve[5:7]] == [(1, 1), (11 / 13, 0)]
    assert curve[20].success_rate == pytest.approx(11 / 41)

"""Near locations do not test each other, and a planned validation keeps its error rate."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from planted import anywhere, around, lobe, survey_of

from beambook.acquisition.campaign import Outline
from beambook.learning import (
    Beam,
    Codebook,
    Pattern,
    Plan,
    RigResult,
    Spot,
    assess,
    evaluate,
    learn,
)
from beambook.learning.assess.plans import chance_to_confirm, passes_needed
from beambook.learning.model.locations import consecutive_folds, fold_order
from beambook.learning.model.walks import coverage_of, random_spots, short_walk
from beambook.report import describe_assessment


def twice(powers, off_m=0.3):
    """Spots 10 m apart along a line, then the same again under other names."""
    x_m = [10.0 * spot + lap * off_m for lap in (0, 1) for spot in range(len(powers))]
    return survey_of(powers * 2, x_m=x_m, y_m=5.0)


@pytest.mark.parametrize("method", ["cover", "dirichlet", "infer"])
def test_folds_by_time_are_too_hopeful_on_spots_passed_twice_and_by_position_are_not(method):
    # Each spot hears a direction of its own, so only its twin can tell a learner of it.
    powers = [lobe(azimuth, 2) for azimuth in np.random.default_rng(0).permutation(12) * 30 + 7]
    asked = {"method": method, "gamma_db": 1, "min_width_deg": 1, "max_width_deg": 1}
    asked |= {} if method == "dirichlet" else {"beams": 11}
    fresh = survey_of([lobe(azimuth, 2) for azimuth in range(360)], "new")
    for survey, holds in ((survey_of(powers * 2), False), (twice(powers), True)):
        codebook = learn(survey, **asked)
        true_rate = evaluate(codebook, fresh).success_rate
        assert (codebook.record.expected.lower_bound <= true_rate) == holds


def test_a_spot_counts_once_in_a_bound_and_is_held_out_whole():
    codebook = learn(survey := twice(around([40], 20)), holdout=0.28)
    assert codebook.record.locations == 28  # 11 of 40 would split a spot.
    assert codebook.record.holdout.lower_bound == pytest.approx(0.1 ** (1 / 6))
    assert codebook.record.expected.lower_bound == pytest.approx(0.1 ** (1 / 14))
    found = assess(codebook, survey)
    assert (found.near_training, found.state) == ((), "not-shown")
    assert "within a metre of each other count as one" in " ".join(describe_assessment(found))


@pytest.mark.parametrize("shuffle_seed", [None, 3])
def test_no_fold_splits_a_spot_and_a_location_without_a_position_stands_alone(shuffle_seed):
    patterns = list(twice(anywhere(37)).patterns)
    patterns[5] = replace(patterns[5], x_m=None, y_m=None)
    ranks, spots = fold_order(patterns, shuffle_seed)
    assert sorted(ranks) == list(range(74)) and len(set(spots)) == 38
    folds = consecutive_folds(spots, 10)
    assert (np.delete(folds[:37], 5) == np.delete(folds[37:], 5)).all()


def test_a_second_pass_further_off_mostly_shares_its_folds_too():
    folds = consecutive_folds(fold_order(twice(anywhere(100), off_m=3).patterns)[1], 10)
    assert (folds[:100] == folds[100:]).mean() > 0.8


def test_a_hold_out_of_random_locations_is_not_left_in_clumps():
    x_m, y_m = np.random.default_rng(0).uniform(0, 300, (2, 600))
    ranks, _ = fold_order(survey_of([lobe(0)] * 600, x_m=list(x_m), y_m=list(y_m)).patterns)
    held = np.histogram2d(x_m[ranks >= 420], y_m[ranks >= 420], 4, [(0, 300)] * 2)[0]
    assert held.min() > 0 and held.var() < 2 * held.mean()  # A random sample's is its mean.


def test_a_survey_all_at_one_spot_is_learned_but_claims_nothing():
    codebook = learn(survey_of(around([40], 30), x_m=3.0, y_m=4.0))
    assert codebook.record.expected.lower_bound == pytest.approx(0.1)


def test_a_test_location_within_a_metre_of_a_training_one_is_named():
    own = survey_of(around([40], 3), x_m=[0.0, 10.0, 20.0], y_m=5.0)
    new = survey_of(around([40], 3, seed=1), "T", x_m=[0.9, 11.1, None], y_m=[5.0, 5.0, None])
    codebook = Codebook.from_dict(learn(own).to_dict())
    for survey in (new, replace(own, patterns=own.patterns + new.patterns)):
        assert (found := assess(codebook, survey)).near_training == ("T0",)
        assert "training location: 1 test location (T0)" in " ".join(describe_assessment(found))


def test_over_every_outcome_a_plan_passes_a_codebook_at_the_target_as_seldom_as_allowed():
    book, names, chance = Codebook((Beam(0, 10),), target=0.5), tuple("abcdefg"), 0
    for passes in product((True, False), repeat=7):
        rig = [
            RigResult(name, passed, Pattern(name, lobe(0)), spot=Spot("p", name))
            for name, passed in zip(names, passes, strict=True)
        ]
        chance += (
            assess(book, rig=rig, plans=[Plan("p", names, first=True)]).state == "holds"
        ) / 128
    assert chance == 8 / 128 == pytest.approx(chance_to_confirm(7, 0.5, 0.5, 0.9))


def test_the_chance_of_confirming():
    assert [passes_needed(count, 0.9, 0.9) for count in (21, 22, 37, 38)] == [22, 22, 37, 37]
    assert chance_to_confirm(22, 0.94, 0.9, 0.9) == pytest.approx(0.94**22)
    assert chance_to_confirm(21, 0.99, 0.9, 0.9) == 0
    assert max(chance_to_confirm(count, 0.9, 0.9, 0.9) for count in range(1, 300)) <= 0.1


def box(west, south, east, north):
    return Outline(((west, south), (east, south), (east, north), (west, north)))


def test_spots_are_even_over_outlines_that_overlap_or_fill_little_of_their_box():
    shapes = [box(0, 0, 10, 10), box(5, 0, 15, 10), Outline(((20, 0), (30, 0), (30, 10)))]
    x_m, y_m = random_spots(shapes, 8000, np.random.default_rng(0)).T
    shares = np.histogram(x_m, (0, 5, 10, 15, 20, 30))[0] / 8000
    assert shares == pytest.approx([0.25, 0.25, 0.25, 0, 0.25], abs=0.02)
    assert (y_m[x_m > 20] <= x_m[x_m > 20] - 20).all()


def test_the_walk_is_short():
    spots_m = np.random.default_rng(0).uniform(0, 100, (200, 2))
    order = short_walk(spots_m)
    assert sorted(order) == list(range(200))
    # The shortest tour of n random points in an area A is about 0.76 √(nA) at this size.
    assert np.linalg.norm(np.diff(spots_m[order], axis=0), axis=1).sum() < 0.85 * 100 * 200**0.5


def test_the_parts_with_no_scan_near():
    found = coverage_of([box(0, 0, 100, 1)], [(20, 0.5), (30, 0.5)], within_m=10)
    assert found.share == pytest.approx(0.3, abs=0.01)
    (far, far_m2), (near, near_m2) = found.patches
    assert (far[0], near[0]) == pytest.approx((70, 5), abs=0.3)
    assert (far_m2, near_m2) == pytest.approx((60, 10), rel=0.1)

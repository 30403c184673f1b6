"""In learning, each location weighs one, however many frequencies it was scanned at."""

import numpy as np
import pytest
from planted import around, furthest_miss_deg, lobe

from beambook.learning import Codebook, Pattern, Survey, compare_baselines, learn
from beambook.learning.learners.dirichlet.mixture import Lobes
from beambook.learning.model.beams import Beam

both_methods = pytest.mark.parametrize("method", ["cover", "dirichlet"])


def site(locations):
    """From each location's list of patterns."""
    return Survey(
        tuple(
            Pattern(f"L{index}", power, frequency_hz=27e9 + 1e8 * step)
            for index, powers in enumerate(locations)
            for step, power in enumerate(powers)
        )
    )


@both_methods
def test_twenty_locations_with_one_frequency_get_their_beam(method):
    survey = site([[lobe(90)] * 21, [lobe(90)] * 21, [lobe(270)]] * 20)
    codebook = learn(survey, method=method)
    assert len(codebook.beams) == 2
    assert furthest_miss_deg(codebook.beams, [90, 270]) <= 2
    assert codebook.record.expected.lower_bound == pytest.approx(0.1 ** (1 / 60))


def test_one_beam_is_said_to_serve_two_thirds():
    record = learn(site([[lobe(90)] * 21, [lobe(90)] * 21, [lobe(270)]] * 20), beams=1).record
    (point,) = record.overall.curve
    rates = record.expected.success_rate, point.success_rate, point.training_rate
    assert rates == pytest.approx([2 / 3] * 3)
    assert not record.shown


def test_one_beam_goes_to_the_most_locations_and_shares_count_exactly():
    group = [[lobe(90)] * 21, [lobe(270)], [lobe(270), lobe(0)], [lobe(270), lobe(0), lobe(180)]]
    codebook = learn(site(group * 10), beams=1)
    assert furthest_miss_deg(codebook.beams, [270]) <= 2
    assert codebook.record.expected.success_rate == pytest.approx((1 + 1 / 2 + 1 / 3) / 4)


@both_methods
def test_the_ceiling_is_a_share_of_locations(method):
    survey = site([[lobe(90)] * 9, [lobe(270, width_deg=1)]] * 12)
    assert learn(survey, method=method).record.overall.ceiling == pytest.approx(0.5)


@pytest.mark.parametrize("seed", range(3))
def test_repeating_a_locations_pattern_changes_no_promise(seed):
    powers = around([20, 140, 250], 60, seed, scatter_deg=2)
    repeats = np.random.default_rng(seed).integers(1, 8, 60) + [9, 0, 0] * 20
    plain = learn(site([[power] for power in powers]))
    repeated = learn(site([[power] * n for power, n in zip(powers, repeats, strict=True)]))
    assert len(repeated.beams) == len(plain.beams) == 3
    assert repeated.record.expected.lower_bound == pytest.approx(plain.record.expected.lower_bound)


def test_thinning_keeps_the_share_of_the_few_heavy_lobes():
    weight = np.r_[np.ones(10), np.full(10_000, 1e-3)]
    lobes = Lobes(weight, weight, np.arange(len(weight)), weight)
    few = lobes.thinned(100, np.random.default_rng(0))
    assert len(few.scan) == 100
    assert few.weight[few.scan < 10].sum() / few.weight.sum() == pytest.approx(0.5)


def test_the_rival_even_grid_must_serve_locations_not_patterns():
    survey = site([[lobe(0)] * 21, [lobe(0)] * 21, [lobe(180)]] * 5)
    assert compare_baselines(Codebook((Beam(0, 20),)), survey)[1].probes == 2

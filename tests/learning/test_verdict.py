import numpy as np
import pytest

from beambook.learning import InputError, verdict
from beambook.learning.assess.bounds import fewest_to_show


def results(successes, failures):
    return [True] * successes + [False] * failures


def chance_of_ever(state, rate, most_locations):
    """Exactly, for someone who looks after every location and stops at the first `state`."""
    going = np.array([1.0])  # By the number of failures so far.
    edge = 0 if state == "holds" else 1
    for count in range(1, most_locations + 1):
        going = np.convolve(going, [rate, 1 - rate])
        if state == "holds":
            edge += verdict(results(count - edge, edge)).state == "holds"
            going[:edge] = 0
        else:
            edge += verdict(results(count - edge, edge)).state != "fails"
            going[edge:] = 0
    return 1 - going.sum()


def test_looking_after_every_location_keeps_the_confidence():
    assert 0.02 < chance_of_ever("holds", 0.9, 300) <= 0.1
    assert chance_of_ever("fails", 0.9, 200) <= 0.1


def test_clear_cases_are_decided():
    assert verdict(results(60, 0)).state == "holds"
    assert verdict(results(10, 10)).state == "fails"
    assert verdict(results(27, 2)).state == "not-shown"


@pytest.mark.parametrize("so_far", [(0, 0), (5, 0), (27, 2), (8, 2)])
def test_fewest_more_is_exact(so_far):
    good, bad = so_far
    more = verdict(results(good, bad)).fewest_more
    just, almost = (verdict(results(good + n, bad)) for n in (more, more - 1))
    assert just.state == "holds" and just.lower_bound >= 0.9
    assert almost.state == "not-shown" and almost.lower_bound < 0.9


def test_more_needed_goes_on_at_the_rate_so_far():
    total = 20 + verdict(results(19, 1)).more_needed
    assert verdict(results(19, 1) * (total // 20 + 1)).state == "holds"
    assert verdict(results(19, 1) * (total // 20 - 1)).state == "not-shown"
    assert verdict(results(9, 1)).more_needed is None


def test_22_locations_are_the_fewest_for_a_fixed_count():
    assert fewest_to_show(0.9, 0.9) == 22


@pytest.mark.parametrize("share", [0, 1, 90, float("nan")])
def test_absurd_targets_are_refused(share):
    with pytest.raises(InputError, match="target"):
        verdict([], share)

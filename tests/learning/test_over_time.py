"""Updating a codebook, and deciding when to stop measuring."""

import numpy as np
import pytest
from planted import anywhere, around, furthest_miss_deg, lobe, survey_of

from beambook.learning import Beam, Codebook, Survey, enough, learn, update
from beambook.report import describe_move, describe_outlook, describe_update

EARLIER = survey_of(around([0, 120], 60), "old")


@pytest.fixture(scope="module")
def codebook():
    return learn(EARLIER, gamma_db=4)


def then(*later):
    return Survey(EARLIER.patterns + survey_of([p for part in later for p in part], "new").patterns)


def test_nothing_new_changes_nothing(codebook):
    result = update(codebook, EARLIER)
    assert (result.codebook, result.relearned, result.test) == (codebook, False, None)
    assert "seen all" in describe_update(result)[0]


def test_an_unchanged_site_is_learned_again_from_everything(codebook):
    result = update(codebook, then(around([0, 120], 30, seed=1)))
    assert not result.changed
    assert (result.test.total.count, result.codebook.record.locations) == (30, 90)
    assert result.codebook.gamma_db == 4


def test_new_scans_alone_do_not_replace_a_codebook_that_knows_more(codebook):
    result = update(codebook, survey_of(around([0, 120], 5, seed=1), "new"))
    assert (result.codebook, result.relearned) == (codebook, False)
    assert "stays as it is" in describe_update(result)[-1]


def test_a_change_is_dated_and_earlier_scans_stay_out_for_good(codebook):
    before, after = around([0, 120], 20, seed=1), around([250, 5], 40, seed=2)
    result = update(codebook, then(before, after))
    assert (result.changed_at, result.left_out) == ("new20", 80)
    assert furthest_miss_deg(result.codebook.beams, [250, 5]) <= 2
    changes = [describe_move(move).split()[0] for move in result.moves]
    assert sorted(changes) == ["dropped", "new", "turned"]

    again = update(result.codebook, then(before, after, around([250, 5], 10, seed=3)))
    assert (again.changed, again.test.total.count, again.left_out) == (False, 10, 80)
    assert again.codebook.record.locations == 50


def test_keep_all_learns_from_both_sides_of_a_change(codebook):
    result = update(codebook, then(around([250], 30)), keep_all=True)
    assert result.changed
    assert result.codebook.record.locations == 90


def test_a_location_measured_again_counts_as_unseen(codebook):
    assert update(codebook, survey_of(around([60], 30), "old")).changed_at == "old0"


def test_a_codebook_that_just_keeps_its_promise_seldom_raises_an_alarm():
    typed, rng, lobes = Codebook((Beam(0, 20),)), np.random.default_rng(0), (lobe(0), lobe(90))
    surveys = (survey_of([lobes[int(x)] for x in rng.random(9) > 0.9]) for _ in range(60))
    assert sum(update(typed, survey).changed for survey in surveys) <= 3


def test_too_few_locations_are_counted_up_to_22():
    outlook = enough(survey_of(around([0], 15)))
    assert (outlook.state, outlook.more_needed) == ("more", 7)
    assert "at least 7 more locations" in describe_outlook(outlook)[0]


def test_a_simple_site_is_soon_done():
    outlook = enough(survey_of(around([0, 120], 60)))
    assert (outlook.state, outlook.more_needed) == ("enough", 0)
    assert [(s.locations, s.shown) for s in outlook.steps[1:3]] == [(20, False), (30, True)]
    assert describe_outlook(outlook)[0] == "You can stop: 60 locations show 90% with 2 beams."


def test_a_few_odd_locations_call_for_more_and_more_do_help():
    # One location in 25 hears from anywhere, which only a long campaign can afford to ignore.
    powers = around([0, 120], 200)
    powers[3::25] = anywhere(8)
    early = enough(survey_of(powers[:50]))
    assert (early.state, early.size_in_reach) == ("more", 2)
    assert early.steps[-1].size > 10
    assert len(learn(survey_of(powers[: 50 + early.more_needed + 20])).beams) == 2


def test_no_number_of_locations_lifts_a_ceiling():
    outlook = enough(survey_of([lobe(0), lobe(90, width_deg=1)] * 15))
    assert (outlook.state, outlook.more_needed) == ("out-of-reach", None)
    assert "ceiling of 50%" in describe_outlook(outlook)[0]

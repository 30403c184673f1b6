"""Updating a codebook, and deciding when to stop measuring."""

from dataclasses import replace

import numpy as np
import pytest
from planted import anywhere, around, furthest_miss_deg, lobe, measured, of_first_release, survey_of

from beambook.learning import (
    Beam,
    Codebook,
    Conditions,
    Pattern,
    RigResult,
    Survey,
    assess,
    enough,
    evaluate,
    learn,
    update,
)
from beambook.report import describe_outlook, describe_update
from beambook.report.text.outlook import describe_move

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
    assert "stays as it is" in describe_update(result)[0]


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


def with_misses(count=100):
    """Stored scans, of which every 25th hears from elsewhere."""
    powers = around([0, 120], count)
    powers[3::25] = [lobe(200 + 15 * index) for index in range(len(powers[3::25]))]
    return survey_of(powers, scan_id=[f"{index:03}" for index in range(count)])


def rescanned(survey, names, turn_deg=0):
    old = [p for p in survey.patterns if p.location in names]
    again = [
        replace(p, power_dbm=np.roll(p.power_dbm, turn_deg) + 0.5, scan_id=f"9{p.scan_id}")
        for p in old
    ]
    return Survey((*(p for p in survey.patterns if p not in old), *again), earlier=tuple(old))


def without_names(survey):
    """As a file holds them: no ids, and no scans that were replaced."""
    return Survey(tuple(replace(pattern, scan_id="") for pattern in survey.patterns))


@pytest.fixture(scope="module")
def site():
    survey = with_misses(150)
    codebook = learn(survey, beams=2)
    assert codebook.record.shown and len(codebook.record.missed) == 6
    return survey, codebook


@pytest.mark.parametrize("kept", [lambda survey: survey, without_names])
@pytest.mark.parametrize("release", [lambda codebook: codebook, of_first_release])
def test_going_back_to_the_misses_is_no_change_but_new_misses_are(site, kept, release):
    survey, codebook = site
    result = update(release(codebook), kept(rescanned(survey, codebook.record.missed)))
    assert (result.changed, result.left_out, result.test.total.count) == (False, 0, 6)
    assert result.codebook.record.locations == 150
    served = [f"L{index}" for index in range(10, 16)]
    assert update(release(codebook), kept(rescanned(survey, served, 60))).changed_at == "L10"


def test_going_back_to_missed_test_locations_is_no_change(site):
    survey, codebook = site
    early = learn(Survey(survey.patterns[:25]), beams=2)
    assert not update(early, rescanned(survey, codebook.record.missed[1:])).changed


@pytest.mark.parametrize("release", [lambda codebook: codebook, of_first_release])
def test_corrected_headings_are_learned_from_and_are_no_change(site, release):
    survey, codebook = site
    fixed = Conditions(heading_corrected=True)
    turned = [replace(p, power_dbm=lobe(120.4), conditions=fixed) for p in survey.patterns[4:12:2]]
    others = [p for p in survey.patterns if p.scan_id not in {t.scan_id for t in turned}]
    result = update(release(codebook), Survey((*others, *turned)))
    assert (result.changed, result.corrected, result.relearned) == (False, 4, True)
    assert (result.test, result.left_out, result.codebook.record.locations) == (None, 0, 150)


def test_a_confirmed_codebook_is_not_replaced_by_one_that_cannot_be_confirmed(codebook):
    result = update(codebook, survey := then(around([250], 8)))
    assert (result.changed_at, result.relearned, result.codebook) == ("new0", False, codebook)
    assert (result.unconfirmed.record.locations, result.left_out) == (8, 0)
    assert assess(codebook, survey).state == "fails"
    assert update(codebook, then(around([250], 22))).relearned

    typed, few = Codebook((Beam(0, 20),)), survey_of(around([0], 5))
    on_rig = [RigResult(f"rig{index}", True, few.patterns[0]) for index in range(34)]
    assert update(typed, few).relearned and not update(typed, few, rig=on_rig).relearned


def test_retired_scans_are_no_test_scans_whatever_they_are_called():
    before, after = measured([0], 40), measured([250], 30, seed=1)
    old = learn(survey_of(before[:30]))
    new = update(old, survey := survey_of(before + after)).codebook
    for scans in (survey, survey_of(before + after, "exported")):
        found = assess(new, scans)
        assert (found.state, found.basis, found.not_scored) == ("holds", "estimate", {})
        assert (found.evaluation.retired, found.evaluation.total.count) == (40, 30)
    # A new scan at a retired location is one that it has never seen.
    assert evaluate(new, survey_of(measured([250], 1, seed=2))).fresh.count == 1
    assert update(new, survey).test is None
    assert update(new, survey, keep_all=True).codebook.record.locations == 70


def test_a_source_that_was_off_changes_nothing(codebook):
    dead = survey_of([lobe(250)] * 30, "new", conditions=Conditions(fault="no-tone"))
    result = update(codebook, Survey(EARLIER.patterns + dead.patterns))
    assert (result.changed, result.relearned) == (False, False)
    assert result.test.not_scored == {"no-tone": 30}


def test_excluding_scans_does_not_stop_an_update(codebook):
    survey = Survey(then(around([0, 120], 2, seed=1)).patterns[10:])
    assert update(codebook, survey).codebook.record.locations == 52


def test_a_location_at_many_frequencies_is_one_trial(codebook):
    hertz = [28e9 + 1e7 * step for step in range(10)]
    patterns = [
        Pattern(f"new{index}", lobe(250 if step == index + 1 else 0), frequency_hz=frequency_hz)
        for step, frequency_hz in enumerate(hertz)
        for index in range(9)
    ]
    assert not update(codebook, Survey(tuple(patterns))).changed


@pytest.mark.parametrize(
    ("learned_in", "frame"),
    [("base-station", "base-station"), ("north", "base-station"), ("base-station", "north")],
)
def test_scans_that_name_no_reference_are_tested_and_learned_in_one_frame(learned_in, frame):
    def scans(prefix, seed):
        bearings = np.random.default_rng(seed).integers(0, 360, 30).tolist()
        sign = 0 if learned_in == frame else 1 if learned_in == "north" else -1
        powers = [lobe(40 + sign * bearing, peak_dbm=-50 - seed) for bearing in bearings]
        return survey_of(powers, prefix, bearing_deg=bearings)

    old = learn(replace(scans("old", 0), reference=learned_in), reference=frame)
    result = update(old, scans("new", 1))
    assert (result.test.total.successes, result.relearned) == (30, True)
    assert furthest_miss_deg(result.codebook.beams, [40]) <= 2
    assert evaluate(result.codebook, scans("more", 2)).total.successes == 30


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
    assert (
        describe_outlook(outlook)[0]
        == "You can stop: the estimate from 60 locations meets 90% with 2 beams."
    )


def test_a_few_odd_locations_call_for_more_and_more_do_help():
    # One location in 25 hears from anywhere, which only a long campaign can afford to ignore.
    powers = around([0, 120], 200)
    powers[3::25] = anywhere(8)
    early = enough(survey_of(powers[:50]))
    assert (early.state, early.size_in_reach) == ("more", 2)
    assert early.steps[-1].size > 10
    for shown in (True, False):
        now = replace(early.steps[-1], locations=3000, shown=shown)
        far_off = replace(early, steps=(now,), more_needed=2500)
        assert "many more locations" in describe_outlook(far_off)[0]
    assert len(learn(survey_of(powers[: 50 + early.more_needed + 20])).beams) == 2


def test_no_number_of_locations_lifts_a_ceiling():
    outlook = enough(survey_of([lobe(0), lobe(90, width_deg=1)] * 15))
    assert (outlook.state, outlook.more_needed) == ("out-of-reach", None)
    assert "best achievable success is 50%" in describe_outlook(outlook)[0]

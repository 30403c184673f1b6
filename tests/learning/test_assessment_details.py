"""The counts and settings that stand beside a verdict."""

from dataclasses import replace

import numpy as np
import pytest
from planted import around, in_sector, lobe, of_first_release, survey_of

from beambook.learning import (
    Beam,
    Codebook,
    Conditions,
    InputError,
    Pattern,
    RigResult,
    Survey,
    assess,
    learn,
    verdict,
)
from beambook.learning.assess.assessment import assess_rig
from beambook.learning.assess.bounds import Tally, fewest_to_show, fixed_count_state, lower_bound
from beambook.learning.assess.evidence import are_flat

TYPED = Codebook((Beam(90, 20),))
FLAT = np.maximum(lobe(90), -54)
DEAD = Pattern("dead", lobe(90), conditions=Conditions(fault="no-tone"))


def on_rig(survey, success=True):
    return [RigResult(pattern.location, success, pattern) for pattern in survey.patterns]


def test_bounds_worked_by_hand():
    assert lower_bound(1, 1, 0.9) == pytest.approx(0.1)
    assert fewest_to_show(0.05, 0.9) == 1
    assert fewest_to_show(0.5, 0.75) == 2  # 0.5² is exactly 1 − 0.75.


def test_a_share_of_a_location_is_no_failure():
    # Six failures of 30 decide, as 90% gives that many in 7.3% of draws. Five give 17.5%.
    assert fixed_count_state(Tally(30, 24, 0.0), 0.9, 0.9) == "fails"
    assert fixed_count_state(Tally(30, 24, 0.0, partial=0.9), 0.9, 0.9) == "not-shown"


def test_the_forecast_of_a_failure_comes_true():
    so_far = verdict([True, False])
    assert so_far.state == "not-shown"
    assert 0 < so_far.more_needed <= 8
    decided = verdict([True, False] * 5)
    assert (decided.state, decided.more_needed) == ("fails", 0)


def test_the_bound_on_the_rig_is_the_highest_target_that_holds():
    results = [True] * 57 + [False] * 3
    bound = verdict(results).lower_bound
    states = [verdict(results, target).state for target in (bound - 1e-4, bound + 1e-4)]
    assert states == ["holds", "not-shown"]


def test_test_scans_lead_where_the_estimate_decides_nothing():
    found = assess(learn(survey_of(around([90], 12), "old")), survey_of([lobe(90), lobe(270)]))
    assert (found.state, found.basis) == ("not-shown", "test")


def test_one_location_gives_no_estimate_and_two_can_miss():
    lobes = [lobe(90), lobe(270)]
    states = [assess(learn(survey_of(lobes[:count]), beams=1)).state for count in (1, 2)]
    assert states == ["not-shown", "fails"]


def test_a_first_release_codebook_keeps_the_sector_that_it_learned_from():
    sector = survey_of([in_sector(power, 60, 120) for power in around([90], 30)], "old")
    results = on_rig(survey_of([in_sector(lobe(90), 60, 120)]))
    assert assess(of_first_release(learn(sector)), None, results).rig_roles == ("test",)


@pytest.mark.parametrize(("target", "confidence"), [(0.6, 0.9), (0.9, 0.6)])
def test_the_rig_is_judged_by_the_codebooks_own_target_and_confidence(target, confidence):
    codebook = replace(TYPED, target=target, confidence=confidence)
    results = on_rig(survey_of([lobe(90)] * 20))
    found = assess(codebook, None, results)
    assert (found.state, found.rig.target, found.rig.confidence) == ("holds", target, confidence)
    assert assess(TYPED, None, results).state == "not-shown"


def test_flat_references_are_counted_on_the_rig():
    found = assess(TYPED, None, on_rig(survey_of([FLAT] * 3 + [lobe(90)] * 4)))
    assert (found.basis, found.ground.flat, found.many_flat) == ("rig", 3, True)


def test_each_pattern_is_flat_by_its_own_peak():
    assert are_flat(np.array([FLAT, lobe(90) + 30]), 5).tolist() == [True, False]


def test_a_hold_out_keeps_its_share_of_flat_patterns_and_the_locations_left_out():
    survey = survey_of([FLAT, lobe(90), lobe(90), lobe(90)] * 10)
    found = assess(learn(Survey((DEAD, *survey.patterns)), holdout=0.5)).grounds["test"]
    assert (found.score.count, found.flat, found.not_scored) == (20, 5, {"no-tone": 1})


def test_locations_not_scored_are_those_of_the_evidence_in_hand():
    codebook = learn(Survey((*survey_of(around([90], 30), "old").patterns, DEAD)))
    loud = Pattern("loud", lobe(90), conditions=Conditions(fault="overloaded"))
    survey = Survey((loud, Pattern("new", lobe(90))))
    found = assess(codebook, survey)
    assert found.not_scored == found.grounds["test"].not_scored == {"overloaded": 1}

    found = assess(codebook, None, on_rig(Survey((*survey.patterns, Pattern("old0", lobe(91))))))
    assert found.rig_roles == ("overloaded", "test", "training")
    assert found.not_scored == {"overloaded": 1}


def test_by_the_rig_alone_the_survey_gives_only_the_sector():
    sector = survey_of([in_sector(lobe(90), 60, 120)] * 3, "rig")
    assert assess_rig(TYPED, Survey(()), on_rig(sector)).rig_roles == ("narrow-sector",) * 3
    found = assess_rig(TYPED, survey_of([in_sector(lobe(70), 60, 120)] * 30), on_rig(sector))
    assert (list(found.grounds), found.rig.count) == (["rig"], 3)


def test_results_that_do_not_count_are_no_change_of_the_site():
    codebook = learn(survey_of(around([90], 40), "old"))
    failed = on_rig(survey_of([lobe(270)] * 8), success=False)
    assert assess(codebook, None, failed).changed_at == "L0"
    assert assess(codebook, None, [replace(r, void="excluded") for r in failed]).changed_at is None


def test_misses_at_another_gamma_are_no_change_of_the_site():
    codebook = learn(survey_of(around([90], 40), "old"))
    assert assess(codebook, survey_of([lobe(270)] * 8), gamma_db=1).changed_at is None


def test_scans_with_the_other_end_rotating_are_refused():
    survey = replace(survey_of([lobe(90)]), rotating_end="transmitter")
    with pytest.raises(InputError, match="the transmitter rotates"):
        assess(replace(TYPED, rotating_end="receiver"), survey)


def test_the_refusal_to_learn_names_the_fault_of_the_scans_that_hold_readings():
    empty = survey_of([np.full(360, np.nan)] * 3).patterns
    with pytest.raises(InputError, match="no tone was found"):
        learn(Survey((*empty, DEAD)))


def test_the_sector_is_compared_in_the_frame_of_the_codebook():
    powers = [in_sector(power, 60, 120) for power in around([90], 30)]
    north = replace(survey_of(powers, "old", bearing_deg=90.0), reference="north")
    codebook = learn(north, reference="base-station")
    seen = survey_of([in_sector(lobe(0), 330, 30)] * 3, bearing_deg=90.0)
    found = assess(codebook, replace(seen, reference="base-station"))
    assert (found.grounds["test"].score.successes, found.not_scored) == (3, {})

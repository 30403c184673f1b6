"""One verdict for a codebook, from the best evidence that is decided."""

from dataclasses import replace

import numpy as np
import pytest
from planted import around, lobe, survey_of, two_classes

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
)

TYPED = Codebook((Beam(90, 20),))
TRAINING = survey_of(around([90], 40), "old")
REFERENCE = Conditions(from_rig=True, is_reference=True)


@pytest.fixture(scope="module")
def codebook():
    return learn(TRAINING)


def outcomes(passed, count):
    """With the failures spread evenly, from the start."""
    failed = np.linspace(0, count, count - passed, endpoint=False).astype(int)
    return [index not in failed for index in range(count)]


def scans(passed, count, prefix="new", **details):
    return survey_of([lobe(90 if ok else 270) for ok in outcomes(passed, count)], prefix, **details)


def rig(passed, count, prefix="rig"):
    references = scans(passed, count, prefix, conditions=REFERENCE).patterns
    return [
        RigResult(reference.location, ok, reference)
        for reference, ok in zip(references, outcomes(passed, count), strict=True)
    ]


def said(*evidence, **more):
    found = assess(*evidence, **more)
    return found.state, found.basis


@pytest.mark.parametrize(
    ("on_rig", "on_scans", "expected"),
    [
        ((0, 0), (0, 0), ("holds", "estimate")),
        ((9, 10), (21, 21), ("holds", "estimate")),
        ((0, 0), (22, 22), ("holds", "test")),
        ((8, 9), (22, 22), ("holds", "test")),
        ((33, 33), (0, 0), ("holds", "estimate")),
        ((34, 34), (22, 22), ("holds", "rig")),
        ((34, 34), (26, 30), ("holds", "rig")),
        # Below the target but not decided: the estimate no longer stands.
        ((0, 0), (26, 30), ("not-shown", "test")),
        ((0, 0), (25, 30), ("not-shown", "test")),
        ((0, 0), (0, 1), ("not-shown", "test")),
        ((8, 9), (5, 5), ("not-shown", "rig")),
        ((5, 5), (8, 9), ("not-shown", "test")),
        # P(6 or more failures of 30 at 90%) is 7.3%, and P(5 or more) is 17.5%.
        ((0, 0), (24, 30), ("fails", "test")),
        ((34, 34), (24, 30), ("fails", "test")),
        ((10, 20), (22, 22), ("fails", "rig")),
        ((10, 20), (24, 30), ("fails", "rig")),
    ],
)
def test_the_verdict_is_that_of_the_best_decided_evidence(codebook, on_rig, on_scans, expected):
    assert said(codebook, scans(*on_scans), rig(*on_rig)) == expected


def test_every_kind_of_evidence_keeps_its_own_count(codebook):
    found = assess(codebook, scans(26, 30), rig(8, 9))
    scores = [(b, g.score.successes, g.score.count, g.state) for b, g in found.grounds.items()]
    assert scores == [
        ("rig", 8, 9, "not-shown"),
        ("test", 26, 30, "not-shown"),
        ("estimate", 40, 40, "holds"),
    ]
    assert found.ground is found.grounds["rig"]
    assert (found.sector.full, found.changed_at, found.simulated) == (True, None, False)


def test_typed_beams_have_no_estimate():
    assert said(TYPED) == ("not-shown", None)
    assert assess(TYPED).ground is None and not assess(TYPED).many_flat
    assert said(TYPED, scans(5, 5)) == ("not-shown", "test")
    assert said(TYPED, scans(5, 5), rig(1, 1)) == ("not-shown", "rig")


def test_an_estimate_that_misses_stands_only_while_no_test_passes():
    poor = learn(survey_of(around([90, 90, 200], 30), "old"), beams=1)
    assert said(poor) == said(poor, scans(8, 9)) == ("fails", "estimate")
    assert said(poor, scans(5, 5)) == ("not-shown", "test")
    assert said(poor, scans(22, 22)) == ("holds", "test")
    few = learn(survey_of(around([90], 12), "old"))
    assert said(few) == ("not-shown", "estimate")
    assert said(few, scans(5, 5)) == ("not-shown", "test")


def test_a_source_that_is_off_confirms_nothing():
    dead = survey_of(
        [np.full(360, -99.0)] * 40, conditions=replace(REFERENCE, noise_floor_dbm=-100)
    )
    results = [RigResult(pattern.location, True, pattern) for pattern in dead.patterns]
    for survey, on_rig in ((dead, results), (None, results), (dead, ())):
        found = assess(TYPED, survey, on_rig)
        assert (found.state, found.grounds) == ("not-shown", {})
        assert found.not_scored == {"near-noise": 40}
    found = assess(TYPED, None, [*results, *rig(1, 1, "L"), *rig(1, 1, "L")])
    assert (found.rig.count, found.grounds["rig"].not_scored) == (1, {"near-noise": 39})


def test_the_scans_that_validations_leave_are_not_judged_again_as_a_fixed_sample():
    results = rig(22, 22)
    references = tuple(result.reference for result in results)
    assert said(TYPED, Survey(references, earlier=scans(1, 1).patterns), results) == (
        "not-shown",
        "rig",
    )
    # But validating where a test scan failed does not take that failure away.
    tests, again = scans(24, 30).patterns, rig(0, 1, "new")
    survey = Survey((*tests[1:], again[0].reference), earlier=tests[:1])
    assert said(TYPED, survey, again) == ("fails", "test")


def test_a_change_of_the_site_withdraws_every_confirmation(codebook):
    confirmed, later = rig(200, 200), rig(0, 8)
    assert said(codebook, None, confirmed) == ("holds", "rig")
    found = assess(codebook, None, confirmed + later)
    assert (found.state, found.changed_at, found.rig.count) == ("not-shown", "rig0", 200)

    rescanned = Survey(scans(0, 8).patterns, earlier=scans(8, 8).patterns)
    survey = replace(rescanned, patterns=scans(200, 200, "x").patterns + rescanned.patterns)
    found = assess(TYPED, survey)
    assert (found.grounds["test"].state, found.state) == ("holds", "not-shown")
    assert found.changed_at == "new0"
    assert said(codebook, scans(0, 4, "old")) == ("not-shown", "estimate")
    assert said(codebook, scans(0, 8)) == ("fails", "test")


def test_going_back_to_failures_is_no_change_and_typed_beams_may_just_be_bad(codebook):
    results = rig(190, 200)
    again = [replace(r, reference=replace(r.reference)) for r in results if not r.success]
    assert said(codebook, None, results + again) == said(codebook, None, results)
    assert assess(codebook, None, results + again).changed_at is None
    assert assess(TYPED, scans(0, 8)).changed_at is None


def test_scans_and_validations_are_put_in_the_order_of_measuring():
    failed = scans(0, 8, scan_id=[f"1{index}" for index in range(8)])
    passed = [
        replace(result, reference=replace(result.reference, scan_id=f"0{index:03}"))
        for index, result in enumerate(rig(40, 40))
    ]
    assert assess(TYPED, failed, passed).changed_at == "new0"


def test_held_out_locations_are_test_locations():
    survey = survey_of(around([90], 60))
    good = learn(survey, holdout=0.4)
    assert said(good) == said(good, survey) == ("holds", "test")
    assert assess(good, survey).ground.score == assess(good).ground.score
    assert said(good, scans(0, 2)) == ("fails", "test")
    assert said(good, scans(8, 9)) == ("not-shown", "test")
    assert said(good, Survey(survey.patterns[:36])) == ("holds", "estimate")

    survey = survey_of(around([90], 36) + around([270], 24))
    bad = learn(survey, holdout=0.4)
    for others in (None, survey, Survey(survey.patterns[:37]), scans(30, 30)):
        assert said(bad, others) == ("fails", "test")
    assert assess(bad, scans(0, 2)).ground.score.count == 2
    corrected = survey_of(around([90], 60))
    assert said(bad, corrected) == ("holds", "test")


def test_held_out_locations_stay_out_of_the_classifier():
    survey = two_classes(100)
    stronger = [replace(p, power_dbm=p.power_dbm + 9) for p in survey.patterns[70:]]
    codebook = learn(Survey((*survey.patterns[:70], *stronger)), by="sight", holdout=0.3, beams=2)
    alone = learn(Survey(survey.patterns[:70]), by="sight", beams=2)
    assert codebook.record.separation.count == 70
    assert codebook.classifier == alone.classifier is not None


def test_an_estimate_falls_with_the_scans_that_it_rests_on(codebook):
    def turned(count):
        corrected = Conditions(heading_corrected=True)
        patterns = [
            replace(p, power_dbm=np.roll(p.power_dbm, 90), conditions=corrected) if i < count else p
            for i, p in enumerate(TRAINING.patterns)
        ]
        return Survey(tuple(patterns))

    def noise(count):
        floors = [Conditions(noise_floor_dbm=-55 if i < count else -99) for i in range(40)]
        return survey_of(around([90], 40), "old", conditions=floors)

    stored = survey_of(around([90], 40), "old", scan_id=[f"{index:02}" for index in range(40)])
    book = learn(stored)
    for count, state in ((4, "holds"), (5, "not-shown")):
        pairs = zip(turned(count).patterns, stored.patterns, strict=True)
        found = assess(book, Survey(tuple(replace(p, scan_id=s.scan_id) for p, s in pairs)))
        assert (found.state, found.changed_at) == (state, None)
    # 22 locations are the fewest that confirm 90%.
    assert [assess(codebook, noise(count)).state for count in (18, 19)] == ["holds", "not-shown"]


def test_at_another_gamma_only_the_scans_speak(codebook):
    found = assess(codebook, scans(5, 5), rig(34, 34), gamma_db=6)
    assert (found.state, list(found.grounds), found.gamma_db) == ("not-shown", ["test"], 6)
    assert said(codebook, None, rig(34, 34), gamma_db=5) == ("holds", "rig")


@pytest.mark.parametrize(("flat", "many"), [(2, False), (3, True)])
def test_many_flat_imports_are_pointed_out(flat, many):
    survey = survey_of([np.maximum(lobe(0), -55)] * flat + [lobe(90)] * (50 - flat))
    for found in (assess(TYPED, survey), assess(learn(survey))):
        assert (found.state, found.ground.flat, found.many_flat) == ("holds", flat, many)


def test_anything_simulated_marks_the_assessment():
    assert assess(replace(TYPED, simulated=True)).simulated
    assert assess(TYPED, scans(1, 1, simulated=True)).simulated
    assert assess(TYPED, None, [replace(rig(1, 1)[0], simulated=True)]).simulated


def test_locations_not_learned_from_are_counted_beside_the_estimate():
    dead = Pattern("dead", lobe(0), conditions=Conditions(fault="no-tone"))
    found = assess(learn(Survey((*TRAINING.patterns, dead))))
    assert found.not_scored == found.ground.not_scored == {"no-tone": 1}


def test_scans_in_another_frame_are_refused():
    with pytest.raises(InputError, match="0° is north"):
        assess(replace(TYPED, reference="north"), replace(scans(1, 1), reference="base-station"))

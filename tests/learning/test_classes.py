import json
from dataclasses import replace

import numpy as np
import pytest
from planted import around, furthest_miss_deg, lobe, survey_of, two_classes

from beambook.learning import (
    Beam,
    Codebook,
    InputError,
    PathLoss,
    Survey,
    evaluate,
    learn,
    separate,
)
from beambook.report import describe_codebook


@pytest.fixture(scope="module")
def by_sight():
    return learn(two_classes(100, link_budget_dbm=26.0, frequency_hz=28e9), by="sight")


def test_each_sight_gets_its_own_beams(by_sight):
    los, nlos = by_sight.classes["los"], by_sight.classes["nlos"]
    assert (len(los), len(nlos), len(by_sight.beams)) == (1, 2, 3)
    assert max(furthest_miss_deg(los, [0]), furthest_miss_deg(nlos, [90, 200])) <= 2
    assert by_sight.needs_isotropic_power
    assert by_sight.record.separation.apart_db == pytest.approx(25, abs=1.5)
    results = evaluate(by_sight, two_classes(40, seed=1)).locations
    assert [result.class_name for result in results] == ["los", "nlos"] * 20


def test_success_is_counted_under_the_predicted_class(by_sight):
    # So strong that it passes for line of sight, whatever its label says.
    survey = survey_of([lobe(90, peak_dbm=-40)], distance_m=10.0, label="nlos")
    (result,) = evaluate(by_sight, survey).locations
    assert (result.class_name, result.success) == ("los", False)


@pytest.mark.parametrize("details", [{}, {"distance_m": 10.0, "relative": True}])
def test_the_overall_beams_serve_where_the_class_cannot_be_told(by_sight, details):
    (result,) = evaluate(by_sight, survey_of([lobe(90, peak_dbm=-40)], **details)).locations
    assert (result.class_name, result.success) == (None, True)


def test_another_link_budget_does_not_change_the_class(by_sight):
    weaker = survey_of([lobe(0, peak_dbm=-70)], distance_m=10.0, link_budget_dbm=-4.0)
    assert by_sight.class_of(weaker.patterns[0]) == "los"


def test_the_stronger_line_is_line_of_sight_without_a_link_budget():
    survey = two_classes(60, relative=True)
    model = separate(survey).model
    assert [model.sight_of(pattern) for pattern in survey.patterns] == ["los", "nlos"] * 30


def test_planted_lines_are_recovered():
    rng = np.random.default_rng(0)
    rows = []
    for index, distance in enumerate(np.geomspace(2, 200, 300)):
        at_1m, slope, spread = (90, 28, 5) if index % 3 else (61, 17, 2)
        loss = at_1m + slope * np.log10(distance) + rng.normal(0, spread)
        rows.append(PathLoss(str(index), distance, loss))
    los, nlos = separate(Survey((), path_losses=tuple(rows))).model.lines
    for line, truth in ((los, (61, 17, 2)), (nlos, (90, 28, 5))):
        found = line.loss_at_1m_db, line.slope_db_per_decade, line.spread_db
        assert found == pytest.approx(truth, rel=0.08, abs=0.5)


def test_a_site_far_above_free_space_is_all_blocked():
    rows = [PathLoss(str(d), d, 95 + 20 * np.log10(d), frequency_hz=28e9) for d in range(2, 30)]
    assert separate(Survey((), path_losses=tuple(rows))).los_count == 0


@pytest.mark.parametrize("labels", [None, ["los", "nlos"] * 40])
def test_overlapping_classes_keep_one_codebook(labels):
    codebook = learn(two_classes(80, blockage_db=2, label=labels), by="sight")
    assert not codebook.classes and not codebook.needs_isotropic_power
    assert "classes overlap" in " ".join(describe_codebook(codebook))


def test_a_few_labels_are_used_beside_unlabelled_locations():
    separation = separate(two_classes(80, label=["los", "nlos"] * 4 + [None] * 72))
    assert (separation.labelled, separation.accuracy, separation.los_count) == (True, 1, 40)


@pytest.mark.parametrize("count", [1, 2, 5])
def test_a_handful_of_locations_gives_no_classes(count):
    assert not learn(two_classes(count), by="sight").classes


def test_classes_by_tag_leave_a_small_one_to_the_overall_beams():
    tags = [{"Floor": "1"}] * 30 + [{"Floor": "2"}] * 30 + [{"Floor": "attic"}] * 3
    survey = survey_of(around([10], 30) + around([200], 33), tags=tags)
    codebook = learn(survey, by="floor", shuffle=True)
    assert {name: len(beams) for name, beams in codebook.classes.items()} == {"1": 1, "2": 1}
    assert codebook.record.small_classes == {"attic": 3}
    assert [r.class_name for r in evaluate(codebook, survey).locations[-4:-2]] == ["2", None]
    with pytest.raises(InputError, match="'Floor'"):
        learn(survey, by="storey")


def test_frequencies_within_a_coherence_bandwidth_share_their_beams():
    carriers = {28.0e9: 10, 28.05e9: 10, 28.4e9: 200}
    surveys = [survey_of(around([a], 30), frequency_hz=hertz) for hertz, a in carriers.items()]
    survey = Survey(tuple(pattern for part in surveys for pattern in part.patterns))
    codebook = learn(survey, by="frequency", coherence_bandwidth_hz=100e6)
    assert list(codebook.classes) == ["28.025 GHz", "28.4 GHz"]
    assert furthest_miss_deg(codebook.classes["28.4 GHz"], [200]) <= 2
    assert codebook.record.locations == 30
    probes = survey_of([lobe(0)] * 3, frequency_hz=[28.38e9, 28.2e9, None]).patterns
    assert [codebook.class_of(pattern) for pattern in probes] == ["28.4 GHz", None, None]


def test_a_codebook_comes_back_from_its_file_unchanged(by_sight):
    content = json.loads(json.dumps(by_sight.to_dict(), allow_nan=False))
    assert set(content["classes"]["los"]["beams"][0]) == {"direction_deg", "width_deg"}
    assert Codebook.from_dict(content) == by_sight
    assert Codebook.from_dict(content).fingerprint == by_sight.fingerprint


def test_the_fingerprint_follows_what_decides_a_result(by_sight):
    assert replace(by_sight, record=None, gamma_db=5).fingerprint == by_sight.fingerprint
    changes = [{"gamma_db": 3}, {"target": 0.8}, {"beams": (Beam(1, 10),)}, {"classes": {}}]
    assert len({replace(by_sight, **change).fingerprint for change in [{}, *changes]}) == 5


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format_version": 3}, "format version 3"),
        ({"beams": []}, "1 to 3600 beams"),
        ({"beams": [{"direction_deg": 1}]}, r"beams\[0\] has no 'width_deg'"),
        ({"beams": [{"direction_deg": "north", "width_deg": 9}]}, "must be a number"),
        ({"beams": [{"direction_deg": 10**400, "width_deg": 9}]}, "must be a number"),
        ({"gamma_db": -1}, "Gamma"),
        ({"target": True}, "must be a number"),
        ({"reference": "up"}, "'north' or 'base-station'"),
        ({"classifier": None}, "needs a 'classifier'"),
        ({"classes": {"los": {}}}, "must be a list"),
        ({"record": []}, "record must be"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_damaged_codebook_is_refused_with_the_reason(by_sight, change, words):
    with pytest.raises(InputError, match=words):
        Codebook.from_dict({**by_sight.to_dict(), **change})

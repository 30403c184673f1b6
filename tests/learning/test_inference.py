"""The learner that infers the beam, and `Codebook.choose`."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from planted import anywhere, around, in_sector, lobe, survey_of

from beambook.learning import (
    Beam,
    Codebook,
    InputError,
    Settings,
    beam_gain_dbm,
    compare_baselines,
    compass_curve,
    evaluate,
    gap_db,
    learn,
    update,
)
from beambook.learning.learners.infer.rules import Rules
from beambook.learning.learners.infer.sizing import learn_infer
from beambook.learning.learners.task import Task
from beambook.learning.model.beams import BeamTable

NEW = anywhere(200, seed=1)


@pytest.fixture(scope="module")
def codebook():
    return learn(survey_of(anywhere(80)), method="infer", gamma_db=3)


def readings_in(power_dbm, beams):
    return np.array([beam_gain_dbm(power_dbm, beam) for beam in beams])


def success_of(codebook, powers, spoil=lambda readings: readings, name=None):
    """As a device would find it, with nothing but `choose`."""
    beams = codebook.beams_of(name)
    chosen = [codebook.choose(spoil(readings_in(power, beams)), name) for power in powers]
    gaps_db = np.array([gap_db(power, [beam]) for power, beam in zip(powers, chosen, strict=True)])
    return np.mean(gaps_db <= codebook.gamma_db)


def test_a_plain_codebook_chooses_the_strongest_reading():
    plain = Codebook((Beam(0, 10), Beam(90, 10), Beam(180, 10)))
    assert plain.choose([-70, -60, -65]) == Beam(90, 10)
    assert plain.choose([-70, None, float("nan")]) == Beam(0, 10)


@pytest.mark.parametrize("bad", [[1, 2], [[1, 2, 3]], ["a", 1, 2], [1, 2, np.inf], None], ids=str)
def test_readings_that_do_not_fit_are_refused(bad):
    with pytest.raises(InputError, match=r"(?i)reading"):
        Codebook((Beam(0, 10), Beam(90, 10), Beam(180, 10))).choose(bad)


def test_half_the_probes_meet_the_target_at_new_locations(codebook):
    assert codebook.record.shown
    assert len(codebook.beams) <= codebook.record.overall.plain_size / 2
    rng = np.random.default_rng(0)
    noisy = success_of(codebook, NEW, lambda readings: rng.normal(readings + 37, 0.5))
    assert noisy >= 0.9
    assert evaluate(codebook, survey_of(NEW, "N")).success_rate == pytest.approx(noisy, abs=0.04)
    assert evaluate(Codebook(codebook.beams, 3), survey_of(NEW, "N")).success_rate < 0.1


def test_every_score_is_of_the_inferred_beam_under_the_same_noise(codebook):
    new = survey_of(NEW[:60], "N")
    found = evaluate(codebook, new)
    for power, result in zip(NEW, found.locations, strict=False):
        assert result.gap_db == pytest.approx(gap_db(power, [result.chosen]))
    assert evaluate(codebook, replace(new, patterns=new.patterns[::-1])).locations[::-1] == (
        pytest.approx(found.locations)
    )
    own, *_, exhaustive = compare_baselines(codebook, new)
    assert own.gaps_db == pytest.approx([r.gap_db for r in found.locations if r.role == "test"])
    assert exhaustive.gaps_db.max() > 0
    assert compass_curve(codebook, new, largest_deg=0)[0].success_rate == pytest.approx(
        found.fresh.success_rate
    )


def test_a_missing_reading_costs_little(codebook):
    def without_first(readings):
        return np.r_[np.nan, readings[1:]]

    assert success_of(codebook, NEW[:100], without_first) > 0.75
    assert codebook.choose([None] * len(codebook.beams)) in codebook.final_beams_of(None)


def test_the_manuals_lines_choose_the_same_beam(codebook):
    page = (Path(__file__).parents[2] / "docs/inference.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], manual := {})
    rule, rng = json.loads(json.dumps(codebook.to_dict()))["inference"], np.random.default_rng(0)
    for power in NEW[:8]:
        readings = rng.normal(readings_in(power, codebook.beams), 2)
        readings[rng.random(len(readings)) < 0.1] = np.nan
        assert Beam(**manual["choose"](rule, readings)) == codebook.choose(readings)


def test_the_file_holds_the_rule_and_the_fingerprint_covers_it(codebook):
    content = json.loads(json.dumps(codebook.to_dict()))
    assert (content["format_version"], Codebook.from_dict(content)) == (2, codebook)
    content["inference"]["kernel"]["softness"] *= 2
    others = Codebook.from_dict(content), replace(codebook, inference=None)
    assert len({book.fingerprint for book in (codebook, *others)}) == 3


@pytest.mark.parametrize(
    "damage",
    [
        lambda book: book["beams"].pop(),
        lambda book: book["inference"]["votes"].pop(),
        lambda book: book["inference"]["final_beams"].pop(),
        lambda book: book["inference"]["levels"].append("1 x"),
        lambda book: book["inference"].update(levels=[], votes=[]),
        lambda book: book["inference"]["kernel"].update(softness=0),
        lambda book: book.pop("inference"),
    ],
)
def test_a_damaged_rule_is_refused(codebook, damage):
    damage(content := codebook.to_dict())
    with pytest.raises(InputError, match="Learn it again"):
        Codebook.from_dict(content)


def test_where_a_plain_list_is_as_short_it_is_returned():
    survey = survey_of(around([40, 200], 30))
    found = learn(survey, method="infer")
    assert found.fingerprint == learn(survey).fingerprint
    assert found.to_dict()["format_version"] == 1


def test_scans_that_tell_nothing_of_each_other_get_no_claim():
    """Each peak is a lone bin in its own noise, so only a leak between folds could find it."""
    powers = np.random.default_rng(0).normal(-80, 3, (40, 360))
    powers[np.arange(40), np.arange(40) * 9] = -70
    limits = {"min_width_deg": 1, "beams": 6, "probe_noise_db": 0}
    record = learn(survey_of(powers), method="infer", gamma_db=1, **limits).record
    assert record.expected.success_rate < 0.15


def learned_with_bad_luck(monkeypatch, is_unlucky):
    """Searches give even probes, but an unlucky one leaves a third of the circle unheard."""

    def search(rules, size, without=(), seed=0):
        probes = rules.even_probes(size)
        return probes[: 2 * size // 3] if is_unlucky(without) else probes

    monkeypatch.setattr(Rules, "learned_probes", search)
    return learn(survey_of(anywhere(60)), method="infer", gamma_db=3, beams=12)


def test_bad_luck_in_the_last_searches_does_not_break_the_claim(monkeypatch):
    found = learned_with_bad_luck(monkeypatch, lambda without: not len(without))
    assert found.record.shown
    assert success_of(found, NEW[:100]) >= 0.9


def test_the_estimate_is_no_better_than_the_worst_search(monkeypatch):
    """The average of one search at about 75% and four at 100% would be 95%."""
    found = learned_with_bad_luck(monkeypatch, lambda without: 0 in without)
    assert found.infers
    assert found.record.expected.success_rate < 0.87


def test_probes_and_final_beams_keep_to_the_sector_and_the_widths():
    rng = np.random.default_rng(0)
    powers = [in_sector(lobe(azimuth), 300, 60) for azimuth in rng.uniform(-50, 50, 60)]
    limits = {"min_width_deg": 12, "max_width_deg": 30, "beams": 5, "holdout": 0.25}
    found = learn(survey_of(powers), method="infer", gamma_db=3, **limits)
    assert (len(found.beams), found.infers) == (5, True)
    assert found.record.holdout.success_rate > 0.8
    for beam in (*found.beams, *found.final_beams_of(None)):
        assert 12 <= beam.width_deg <= 30
        assert abs((beam.direction_deg + 180) % 360 - 180) + beam.width_deg / 2 <= 60.5


def test_each_class_has_its_rule_in_the_frame_of_the_base_station():
    rng = np.random.default_rng(0)
    bearings, floors = rng.integers(0, 360, 80).tolist(), ["a", "b"] * 40
    offsets = rng.uniform(-50, 50, 80) + 180 * (np.arange(80) % 2)
    powers = [lobe(azimuth) for azimuth in offsets + bearings]
    survey = survey_of(powers, bearing_deg=bearings, tags=[{"floor": name} for name in floors])
    asked = {"by": "floor", "reference": "base-station", "beams": 4, "gamma_db": 3}
    found = learn(survey, method="infer", **asked)
    assert len(json.dumps(found.to_dict(), indent=2)) < 1e6
    assert Codebook.from_dict(found.to_dict()) == found
    assert success_of(found, [lobe(azimuth) for azimuth in range(140, 220, 2)], name="b") > 0.85
    assert evaluate(found, survey).success_rate > 0.85
    with pytest.raises(InputError, match="no class 'c'"):
        found.choose([0] * 4, "c")


def test_an_update_learns_a_rule_again():
    powers = [lobe(azimuth) for azimuth in np.random.default_rng(0).uniform(0, 90, 50)]
    old = learn(survey_of(powers[:35]), method="infer", beams=4, gamma_db=3, probe_noise_db=0.2)
    done = update(old, survey_of(powers))
    assert (done.relearned, done.changed, done.codebook.probe_noise_db) == (True, False, 0.2)


def test_any_gain_patterns_can_be_the_probes():
    directions = np.tile(np.arange(0, 360, 2), 2)
    widths_deg = np.repeat([40.0, 8.0], 180)
    gains = 10 ** (
        np.array([lobe(d, w, 0) for d, w in zip(directions, widths_deg, strict=True)]) / 10
    )
    table = BeamTable(gains / gains.sum(1)[:, None], directions, widths_deg, np.arange(360) // 180)
    scans = np.arange(60)
    task = Task(np.array(anywhere(60)), scans, 0 * scans, Settings(3, method="infer", beams=12))
    fit = learn_infer(task, lambda share: None, table)
    assert {beam.width_deg for beam in fit.inference.final_beams} == {8}
    assert fit.left_out.mean() > 0.9


def test_progress_rises_and_can_cancel():
    shares = []

    def stop_half_way(share):
        shares.append(share)
        if share > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        learn(survey_of(anywhere(40)), method="infer", progress=stop_half_way)
    assert shares == sorted(shares)
    assert shares[-1] < 0.3

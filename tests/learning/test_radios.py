"""A radio's beams: their patterns, learning among them, and what may be claimed of them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from planted import in_sector, lobe, survey_of
from radios import gain_db, horn_scans, on_platform, radio_of, rays, true_gaps_db

from beambook.learning import (
    Codebook,
    InputError,
    Panel,
    Radio,
    Row,
    Survey,
    assess,
    bin_samples,
    check_beam,
    compare_baselines,
    enough,
    evaluate,
    gap_db,
    learn,
    update,
)
from beambook.learning.model.survey import BeamReading
from beambook.report import describe_assessment, describe_beam_check, headline

DOORS = [20, 95, 215]


@pytest.fixture(scope="module")
def codebook():
    return learn(horn_scans(rays(DOORS, 90)), gamma_db=3, radio=radio_of())


def test_sign_and_order_by_hand():
    # From 30° to the right, each element further right hears the wave a quarter turn earlier.
    beams, _ = Panel(100, Row(4, 0.5, 2, front_to_back_db=0)).beams(0)
    beam = min(beams, key=lambda beam: abs(beam.direction_deg - 130))
    assert beam.phase_deg == (0, 270, 180, 90)
    gains = Radio((Panel(100, Row(4, 0.5, 2, front_to_back_db=0)),)).gains([beam])[0]
    assert gains[[130, 100, 70]] == pytest.approx([4 * 10**0.8, 0, 0], abs=1e-9)


@pytest.mark.parametrize("row", [Row(8, 0.5, 4), Row(16, 0.62, 2), Row(5, 0.4, 6, 45)], ids=str)
def test_patterns_agree_with_an_outside_library(row):
    outside = pytest.importorskip("phased_array")
    radio, off_deg = Radio((Panel(37, row),)), np.arange(-90, 91)
    beams, x = radio.panels[0].beams(0)[0][::23], row.spacing_wavelengths * np.arange(row.elements)
    element_db = 8 - np.minimum(12 * (off_deg / 65) ** 2, 30)
    for beam, gains in zip(beams, radio.gains(beams), strict=True):
        weights = np.exp(1j * np.radians(beam.phase_deg)) / np.sqrt(row.elements)
        theta = np.radians(off_deg)
        field = outside.array_factor_vectorized(theta, 0 * theta, x, 0 * x, weights, 2 * np.pi)
        wanted_db = 20 * np.log10(np.abs(field) + 1e-12) + element_db
        own_db = 10 * np.log10(gains[(37 + off_deg) % 360] + 1e-12)
        assert own_db[wanted_db > -40] == pytest.approx(wanted_db[wanted_db > -40], abs=0.1)
        assert not np.any(np.array(beam.phase_deg) % (360 / 2**row.phase_bits))


def test_predicted_gaps_are_those_of_the_rays_and_the_claim_holds(codebook):
    new = rays(DOORS, 300, seed=1)
    truth, scored = true_gaps_db(codebook, new), evaluate(codebook, horn_scans(new, "N"))
    assert scored.gaps_db[truth < 4] == pytest.approx(truth[truth < 4], abs=0.4)
    assert codebook.record.shown and (truth <= 3).mean() >= 0.9
    own, grid, full = compare_baselines(codebook, horn_scans(new, "N"))
    assert own.probes < grid.probes / 3 and (full.name, full.success_rate) == ("exhaustive", 1)


def test_a_margin_keeps_narrow_beams_from_being_overrated():
    narrow = learn(horn_scans(rays(DOORS, 60)), gamma_db=3, radio=radio_of(elements=16), beams=4)
    new = rays(DOORS, 300, seed=1)
    predicted = evaluate(narrow, horn_scans(new, "N")).success_rate
    assert 0 <= (true_gaps_db(narrow, new) <= 3).mean() - predicted < 0.08


def test_no_claim_is_made_of_beams_far_narrower_than_the_horn():
    own, new = (horn_scans(rays([20], 60, n, 1), f"{n}-", width_deg=30) for n in (0, 1))
    found = learn(own, gamma_db=3, radio=radio_of([0]))
    judged = assess(found, new)
    assert judged.evaluation.success_rate == 1 and not judged.evaluation.shown
    assert (judged.state, assess(found).state, found.record.shown) == ("not-shown",) * 2 + (False,)
    assert "a horn of 30° cannot resolve" in headline(judged)
    assert enough(own, gamma_db=3, radio=radio_of([0])).state == "out-of-reach"


def test_coarse_steps_give_no_claim_and_cannot_test_a_codebook(codebook):
    angles = np.arange(0, 360, 15)
    powers = [bin_samples(angles, lobe(ray)[angles]).round(2) for ray in rays(DOORS, 60)]
    coarse = survey_of(powers, "N", horn_width_deg=10)
    assert "steps of 15° cannot resolve" in headline(assess(learn(coarse, radio=radio_of())))
    assert evaluate(codebook, coarse).not_scored == {"other-antenna": 60}


@pytest.mark.parametrize("floor_db", [40, 13])
def test_a_panel_that_faces_away_fails_and_is_told_where_to_face(floor_db):
    noise = np.random.default_rng(0).normal(-50 - floor_db, 0.3, (40, 360))
    powers = 10 * np.log10(
        10 ** (np.array([*map(lobe, rays([200], 40))]) / 10) + 10 ** (noise / 10)
    )
    found = learn(survey_of(powers), radio=radio_of([20]), horn_width_deg=10)
    judged = assess(found, survey_of(powers))
    assert (judged.state, judged.ground.out_of_view, judged.evaluation.success_rate) == (
        "fails",
        40,
        0,
    )
    assert "Out of the radio's view, and so failed: 40 locations" in headline(judged)
    assert abs(found.record.prediction.best_view.turn_deg) >= 170
    assert "A better facing is" in " ".join(describe_assessment(judged))


def test_the_loss_by_facing_is_the_elements_roll_off():
    single = learn(horn_scans(rays([0], 30)), radio=radio_of([0]))
    results = evaluate(single, horn_scans([0, 45, 75, 180], "N")).locations
    assert [r.facing_loss_db for r in results[:2]] == pytest.approx([0, 5.75], abs=0.3)
    assert [r.out_of_view for r in results] == [False, False, True, True]


def test_beams_stay_in_a_scanned_sector():
    powers = [in_sector(lobe(azimuth), 330, 60) for azimuth in rays([10, 45], 50)]
    found = learn(survey_of(powers), radio=radio_of(), horn_width_deg=10, gamma_db=3)
    assert (true_gaps_db(found, rays([10, 45], 200, 1)) <= 3).mean() > 0.85
    with pytest.raises(InputError, match="Check facing_deg"):
        learn(survey_of(powers), radio=radio_of([190]), horn_width_deg=10)


def test_the_file_keeps_all_and_refuses_beams_without_their_radio(codebook):
    content = json.loads(json.dumps(codebook.to_dict()))
    assert content["format_version"] == 2
    assert set(content["beams"][0]) == {"direction_deg", "width_deg", "panel", "phase_deg"}
    assert Codebook.from_dict(content) == codebook
    turned = replace(codebook, radio=replace(radio_of([5, 120, 240]), horn_width_deg=10))
    assert turned.fingerprint != codebook.fingerprint
    with pytest.raises(InputError, match="does not fit"):
        Codebook.from_dict(content | {"radio": None})
    with pytest.raises(InputError, match="not a flat sector"):
        gap_db(lobe(20), codebook.beams)


def test_an_update_keeps_the_radio(codebook):
    both = horn_scans([*rays(DOORS, 90), *rays(DOORS, 30, seed=2)])
    done = update(codebook, both)
    assert done.relearned and done.codebook.radio == codebook.radio


def test_the_horn_must_be_known_and_a_wider_one_is_not_scored(codebook):
    with pytest.raises(InputError, match=r"‹horn_width›.* 20° wide"):
        learn(survey_of([lobe(0, 20)] * 3), radio=radio_of())
    assert evaluate(codebook, horn_scans(DOORS, "N", 25)).not_scored == {"other-antenna": 3}
    hopeful = learn(survey_of([lobe(n, 20) for n in range(9)]), radio=radio_of(), horn_width_deg=10)
    assert "success is overestimated" in " ".join(describe_assessment(assess(hopeful)))


def test_inference_ends_on_beams_of_the_radio_with_fewer_probes():
    own, new = (np.random.default_rng(seed).uniform(-50, 50, 120) for seed in (0, 1))
    found = learn(horn_scans(own), gamma_db=1, radio=radio_of([0]), method="infer", beams=5)
    assert found.infers and found.record.overall.plain_size == 5
    readings = np.array([gain_db(beam.phase_deg, new) for beam in found.beams]).T
    gaps = [
        true_gaps_db(replace(found, beams=(found.choose(row),), inference=None), ray[None])
        for row, ray in zip(readings, new, strict=True)
    ]
    assert (np.array(gaps) <= 1).mean() >= found.record.expected.success_rate - 0.05 > 0.7


def swept(favourites, prefix="L"):
    """Beams 10 to 19, in pairs that point the same way. One of them is 6 dB the strongest."""
    patterns = []
    for pattern, best in zip(
        horn_scans(np.zeros(len(favourites)), prefix).patterns, favourites, strict=True
    ):
        levels = {number: -60.0 + 6 * (number == best) for number in range(10, 20)}
        readings = tuple(BeamReading(n, 5.0 * (n // 2), level) for n, level in levels.items())
        patterns.append(replace(pattern, beam_readings=readings))
    return Survey(tuple(patterns))


def test_a_radios_own_scans_give_its_numbers_even_where_two_beams_point_alike(codebook):
    found = learn(swept([12, 17] * 20), radio=Radio(), gamma_db=3)
    assert [beam.stock_beam for beam in found.beams] == [12, 17]
    assert evaluate(found, swept([12, 13, 17], "N")).gaps_db == pytest.approx([0, 6, 0])
    assert evaluate(found, horn_scans([30], "N")).not_scored == {"other-antenna": 1}
    assert evaluate(codebook, swept([12], "N")).not_scored == {"other-antenna": 1}
    (scan,) = swept([13], "N").patterns
    loaded_only = Survey((replace(scan, beam_readings=scan.beam_readings[2::5]),))
    assert evaluate(found, loaded_only).not_scored == {"few-beams": 1}
    with pytest.raises(InputError, match="‹radio=scans›"):
        learn(swept([12] * 3), radio=radio_of())
    with pytest.raises(InputError, match="no beam numbers"):
        learn(horn_scans([0] * 3), radio=Radio())


@pytest.fixture(scope="module")
def fan():
    found = learn(horn_scans(rays([90, 120, 165], 30, scatter_deg=0.2)), radio=radio_of([120]))
    steered = {beam.direction_deg: beam for beam in found.radio.table.own}
    return replace(found, beams=(steered[90], steered[120], steered[165]))


@pytest.mark.parametrize(
    ("told", "formed", "order", "outcome", "other"),
    [
        (1, 1, range(8), "matches", None),
        (3, 3, range(8), "matches", None),
        (1, 1, range(7, -1, -1), "mirrored", None),
        (1, 3, range(8), "other-beam", 3),
        (3, 3, [0, 2, 1, 3, 4, 6, 5, 7], "differs", None),
        (2, 2, range(7, -1, -1), "symmetric", 3),
    ],
)
def test_one_scan_of_the_radio_finds_a_wrong_table(fan, told, formed, order, outcome, other):
    rng = np.random.default_rng(0)
    phases = np.array(fan.beams[formed - 1].phase_deg)[list(order)] + rng.normal(0, 8, 8)
    askew_db = np.maximum(gain_db(phases, np.arange(360) - 2), -12) + rng.normal(0, 0.3, 360)
    found = check_beam(fan, told, on_platform(askew_db, source_deg=70), source_deg=70)
    assert found.outcome == outcome
    assert found.other_beam in ((1, 3) if outcome == "symmetric" else (other,))


def test_a_table_that_is_off_by_one_row_is_no_match_where_beams_crowd(fan):
    steered = {beam.direction_deg: beam for beam in fan.radio.table.own}
    crowded = replace(fan, beams=tuple(steered[deg] for deg in (90, 150, 153, 156)))
    # Told beam 3, the radio forms beam 4. Its mounting and the room hide the difference.
    ripple_db = 0.7 * (-1) ** np.arange(360)
    scan = on_platform(gain_db(steered[156].phase_deg, np.arange(360) + 2) + ripple_db)
    found = check_beam(crowded, 3, scan)
    assert (found.outcome, found.other_beam) == ("like-neighbour", 1)
    assert "Check beam 1" in describe_beam_check(found)[-1]


def test_a_check_needs_a_signal_and_both_sides(fan):
    scan = on_platform(gain_db(fan.beams[0].phase_deg, np.arange(360)))
    with pytest.raises(InputError, match="both sides"):
        check_beam(fan, 1, replace(scan, power_dbm=in_sector(scan.power_dbm, 0, 90)))
    with pytest.raises(InputError, match="no clear beam"):
        check_beam(fan, 1, on_platform(np.zeros(360)))

"""What a scan is worth to a codebook."""

import unicodedata
from dataclasses import replace

import numpy as np
import pytest
from planted import around, in_sector, lobe, measured, of_first_release, survey_of

from beambook.learning import (
    Beam,
    Bins,
    Codebook,
    Conditions,
    Evidence,
    InputError,
    Pattern,
    RigResult,
    Sector,
    Survey,
    bin_samples,
    compare_baselines,
    compass_curve,
    enough,
    evaluate,
    learn,
    place_of,
    separate,
    signal_fault,
    zero_means,
)
from beambook.learning.model.sector import Arc

AT_90 = Codebook((Beam(90, 10),))
RIG = Conditions(from_rig=True)
NOISE = Conditions(from_rig=True, noise_floor_dbm=-100)
TRAINING = survey_of(measured([90], 25), "Tür ", frequency_hz=28e9)


@pytest.fixture(scope="module")
def codebook():
    return learn(TRAINING, beams=1)


def roles(codebook, *patterns, beside=(), **frame):
    survey = Survey((*beside, *patterns), **frame)
    return Evidence(codebook, survey).roles(survey.patterns)[len(beside) :]


@pytest.mark.parametrize(
    ("above_db", "gamma_db", "fault"),
    [(10, 3, None), (9.9, 3, "near-noise"), (13, 8, None), (12.9, 8, "near-noise")],
)
def test_the_peak_must_stand_10_db_and_gamma_plus_5_above_the_floor(above_db, gamma_db, fault):
    pattern = Pattern("a", lobe(0, peak_dbm=-100 + above_db), conditions=NOISE)
    assert signal_fault(pattern, gamma_db) == fault


@pytest.mark.parametrize(("depth_db", "fault"), [(8, None), (7.9, "near-noise")])
def test_without_a_floor_a_rig_scan_must_be_gamma_plus_3_deep(depth_db, fault):
    power_dbm = np.maximum(lobe(0), -50 - depth_db)
    assert signal_fault(Pattern("a", power_dbm, conditions=RIG), 5) == fault
    assert signal_fault(Pattern("imported", power_dbm), 5) is None


@pytest.mark.parametrize("gamma_db", [5, 10])
def test_a_power_sensors_noise_is_no_signal_although_its_weakest_bin_is_far_down(gamma_db):
    rng = np.random.default_rng(0)
    for _ in range(30):
        noise, signal = Bins(), Bins()
        noise.add(np.arange(360), scatter_mw := rng.normal(0, 1e-7, 360))
        signal.add(np.arange(360), scatter_mw + 10 ** (lobe(40) / 10))
        faults = [
            signal_fault(
                Pattern("a", in_sector(bins.pattern_dbm(), 0, 300), conditions=RIG), gamma_db
            )
            for bins in (noise, signal)
        ]
        assert faults == ["near-noise", None]


def test_scans_without_a_usable_signal_are_neither_success_nor_failure():
    dead = survey_of([np.full(360, -100.0)] * 3, "dead", conditions=NOISE).patterns
    loud = Pattern("loud", lobe(90), conditions=Conditions(fault="overloaded"))
    empty = Pattern("empty", np.full(360, np.nan))
    half = Pattern("DEAD0", lobe(200))  # One good scan is enough to score a location.
    survey = Survey((*dead, loud, empty, half, Pattern("good", lobe(90))))
    result = evaluate(AT_90, survey)
    assert (result.fresh.successes, result.fresh.count) == (1, 2)
    assert result.not_scored == {"near-noise": 2, "overloaded": 1, "empty": 1}
    record = learn(survey).record
    assert (record.locations, record.not_scored, record.empty) == (2, result.not_scored, 1)
    assert enough(survey).not_scored == result.not_scored
    assert compare_baselines(AT_90, Survey(dead)) == compass_curve(AT_90, Survey(dead)) == ()
    with pytest.raises(InputError, match=r"No scan has a usable signal. In 3 of 5, the peak"):
        learn(Survey((*dead, empty, loud)))


def test_a_wider_gamma_asks_for_a_stronger_signal():
    survey = survey_of([lobe(90, peak_dbm=-88)], conditions=NOISE)
    assert [evaluate(AT_90, survey, gamma_db).total.count for gamma_db in (7, 8)] == [1, 0]


def test_a_scan_narrower_than_the_training_scans_is_not_scored(codebook):
    powers = [in_sector(lobe(90), 0, last) for last in (60, 353, 354)]
    found = roles(codebook, *survey_of(powers).patterns)
    assert found == ["narrow-sector", "narrow-sector", "test"]


def test_a_sector_must_also_lie_where_the_training_scans_did():
    codebook = learn(survey_of([in_sector(p, 300, 60) for p in around([0], 5)], "old"))
    assert codebook.record.sector == Sector(121, (Arc(300, 60),))
    assert not codebook.record.sector.full and Sector().full
    sectors = [(300, 60), (305, 65), (306, 66), (294, 54), (0, 359)]
    found = roles(codebook, *survey_of(in_sector(lobe(0), *ends) for ends in sectors).patterns)
    assert found == ["test", "test", "narrow-sector", "narrow-sector", "test"]


def test_a_sector_is_what_nine_scans_in_ten_cover():
    halves = ~np.isnan([in_sector(lobe(0), first, first + 179) for first in (0, 180)])
    assert Sector.of(halves) == Sector(180)
    two = np.isin(np.arange(360) // 10, [35, 0, 9])
    assert Sector.of(two[None]) == Sector(30, (Arc(90, 99), Arc(350, 9)))
    assert Sector.of(np.array([two] + [np.ones(360, bool)] * 9)) == Sector()
    assert Sector.of(np.array([two] * 2 + [np.ones(360, bool)] * 8)).width_deg == 30


def test_a_sector_turns_with_the_bearing():
    def scan(name, bearing_deg, first_deg):
        power_dbm = in_sector(lobe(bearing_deg), first_deg, first_deg + 100)
        return Pattern(name, power_dbm, bearing_deg=bearing_deg)

    old = Survey(tuple(scan(f"old{b}", b, b - 50) for b in (20, 130, 250)), reference="north")
    codebook, new = learn(old, reference="base-station"), (scan("a", 70, 20), scan("b", 70, -30))
    for book in (codebook, of_first_release(codebook)):
        assert roles(book, *new, beside=old.patterns) == ["test", "narrow-sector"]


def test_typed_beams_are_held_to_the_survey_scans_or_else_to_the_circle():
    narrow = in_sector(lobe(90), 240, 300)
    reference = Pattern("a", narrow, conditions=Conditions(from_rig=True, is_reference=True))
    reference = replace(reference, power_dbm=in_sector(lobe(270), 240, 300))
    assert roles(AT_90, reference) == ["narrow-sector"]
    assert roles(AT_90, reference, beside=TRAINING.patterns) == ["narrow-sector"]
    assert roles(AT_90, reference, beside=[Pattern("survey", narrow)]) == ["test"]
    dead = Pattern("survey", narrow, conditions=Conditions(fault="no-tone"))
    assert roles(AT_90, reference, beside=[dead]) == ["narrow-sector"]


def test_a_few_sector_scans_from_the_rig_do_not_lower_the_standard():
    powers = [in_sector(lobe(90), 0, last) for last in (120, 353, 354, 359, 359, 359, 359)]
    survey = survey_of(powers, conditions=RIG)
    assert learn(survey).record.not_scored == {"narrow-sector": 2}
    survey = survey_of([powers[0]] * 2 + [lobe(90)] * 3, conditions=RIG)
    assert evaluate(AT_90, survey).not_scored == {"narrow-sector": 2}
    assert learn(survey_of(powers)).record.locations == 7


def test_a_sector_gives_no_path_loss_and_no_class_among_full_scans():
    details = {"link_budget_dbm": 20, "distance_m": [3.0 + index for index in range(8)]}
    full = survey_of([lobe(90)] * 8, **details)
    sectors = survey_of([in_sector(lobe(90), 60, 120)] * 8, **details)
    assert full.patterns[0].path_loss_db == pytest.approx(85.27, abs=0.02)
    assert sectors.patterns[0].path_loss_db is None
    mixed = separate(Survey(full.patterns + sectors.patterns[:3]))
    assert (mixed.count, mixed.model.is_path_loss) == (8, True)
    assert mixed.model.sight_of(sectors.patterns[0]) is None
    alone = separate(sectors)
    assert (alone.count, alone.model.is_path_loss) == (8, False)


@pytest.mark.parametrize(
    "name",
    ["tür 3", "TÜR  3", unicodedata.normalize("NFD", "Tür 3"), " Tür\u00a03\u200b", "Tür \uff13"],
)
def test_one_place_has_many_spellings(codebook, name):
    assert roles(codebook, Pattern(name, lobe(90))) == ["training"]
    assert evaluate(AT_90, Survey((Pattern(name, lobe(0)), TRAINING.patterns[3]))).total.count == 1


def test_other_places_stay_apart():
    assert len({place_of(name) for name in ("Tür 3", "Tur 3", "Tür 33", "Tür 3 3", "Tür3")}) == 5


def test_training_scans_are_known_after_an_export_a_new_name_and_a_new_heading():
    rng = np.random.default_rng(0)
    azimuth_deg = rng.uniform(0, 360, 4000)

    def site(count):
        lobes = [lobe(rng.uniform(0, 360), 30, rng.uniform(-70, -60)) for _ in range(3 * count)]
        power_mw = (10 ** (np.array(lobes) / 10)).reshape(count, 3, 360).sum(axis=1)
        levels = [np.interp(azimuth_deg, np.arange(360), mw, period=360) for mw in power_mw]
        return 10 * np.log10(levels) + rng.normal(0, 0.5, (count, 4000))

    samples = site(40)
    codebook = learn(survey_of(bin_samples(azimuth_deg, dbm) for dbm in samples), beams=1)
    codebook = Codebook.from_dict(codebook.to_dict())
    for turn_deg in (0, 17, 101.4):
        powers = [bin_samples(azimuth_deg + turn_deg, dbm).round(2) for dbm in samples]
        assert evaluate(codebook, survey_of(powers, "renamed")).fresh.count == 0
    others = survey_of((bin_samples(azimuth_deg, dbm) for dbm in site(100)), "other")
    assert evaluate(codebook, others).fresh.count == 100


def in_steps(count, seed):
    """A reading every 20°, as a slow rig or a radio's beams give, joined by straight lines."""
    steps_deg = np.arange(0, 360, 20)
    readings_mw = (10 ** (power[steps_deg] / 10) for power in measured([100], count, seed))
    return [10 * np.log10(np.interp(range(360), steps_deg, mw, period=360)) for mw in readings_mw]


@pytest.mark.parametrize("scans", [in_steps, lambda count, seed: measured([100], count, seed)])
def test_training_scans_are_known_when_their_levels_count_from_the_peak(scans):
    powers = scans(30, 0)
    codebook = learn(survey_of(powers), beams=1)
    assert evaluate(codebook, survey_of([p - p.max() for p in powers], "dB")).fresh.count == 0
    assert evaluate(codebook, survey_of(scans(200, 1), "other")).fresh.count == 200


def test_a_scan_in_coarse_steps_under_many_names_is_one_location():
    result = evaluate(AT_90, survey_of(in_steps(5, 0) * 8))
    assert (result.fresh.count, result.not_scored) == (5, {"copy": 35})


def test_alike_scans_of_other_places_are_not_taken_for_training_scans(codebook):
    assert evaluate(codebook, survey_of(measured([90], 200, seed=1), "new")).fresh.count == 200
    computed = survey_of([lobe(90), lobe(90), lobe(91)])
    codebook, twins = learn(computed), survey_of([lobe(90), lobe(91)], "new").patterns
    assert roles(codebook, *twins) == ["test", "training"]
    assert roles(codebook, *twins, beside=computed.patterns) == ["test", "test"]


def test_a_renamed_training_location_stays_one_when_it_is_scanned_again():
    old = survey_of(around([90], 3), scan_id=["1", "2", "3"])
    renamed = replace(old.patterns[0], location="hall", power_dbm=lobe(200))
    survey = Survey((Pattern("Hall", lobe(91), scan_id="4"),), earlier=(renamed,))
    (result,) = evaluate(learn(old), survey).locations
    assert (result.role, result.learned_from) == ("training", True)


def test_a_codebook_of_the_first_release_knows_its_scans_by_their_peaks(codebook):
    old = of_first_release(codebook)
    renamed = [replace(p, location=f"x{p.location}") for p in TRAINING.patterns]
    assert roles(old, *renamed) == ["training"] * 25
    others = Pattern("a", lobe(90), frequency_hz=39e9), Pattern("b", in_sector(lobe(90), 0, 99))
    assert roles(old, *others, beside=TRAINING.patterns) == ["other-frequency", "narrow-sector"]
    assert roles(old, *others) == ["test", "narrow-sector"]


def test_one_scan_under_two_names_is_one_location():
    powers = measured([90], 3, seed=1)
    twice = Survey(survey_of(powers, "a").patterns + survey_of(powers, "b").patterns)
    result = evaluate(AT_90, twice)
    assert (result.fresh.count, result.not_scored) == (3, {"copy": 3})
    assert learn(twice).record.locations == 3


def test_scans_at_another_frequency_are_scored_but_prove_nothing(codebook):
    hertz = [28.5e9, 27.5e9, None, 28.6e9, 39e9]
    result = evaluate(codebook, survey_of([lobe(90)] * 5, frequency_hz=hertz))
    assert [r.role for r in result.locations] == ["test"] * 3 + ["other-frequency"] * 2
    assert (result.total.count, result.fresh.count, result.not_scored) == (5, 3, {})


def test_a_codebook_by_frequency_serves_its_whole_bands():
    banded = learn(TRAINING, by="frequency", coherence_bandwidth_hz=4e9, beams=1)
    new = survey_of([lobe(90)] * 4, frequency_hz=[25.9e9, 26e9, 30e9, 30.1e9]).patterns
    assert roles(banded, *new) == ["other-frequency", "test", "test", "other-frequency"]


def test_each_location_weighs_one():
    many = [Pattern(f"a{i}", lobe(90), frequency_hz=28e9 + f) for i in range(40) for f in range(21)]
    survey = Survey((*many, *survey_of([lobe(270)] * 20).patterns))
    total = evaluate(AT_90, survey).total
    assert (total.successes, total.count) == (40, 60)
    own, *_ = compare_baselines(AT_90, survey)
    assert (own.success_rate, own.locations) == (pytest.approx(2 / 3), 60)
    assert own.gap_db_at(0.7) == pytest.approx(40)
    assert compass_curve(AT_90, survey)[0].success_rate == pytest.approx(2 / 3)
    assert len(learn(survey).beams) == 2


def test_a_location_that_passes_at_some_frequencies_is_that_share_of_a_success():
    powers = {"a": [lobe(90)], "b": [lobe(90), lobe(0), lobe(0), lobe(0)]}
    survey = Survey(tuple(Pattern(name, p) for name in powers for p in powers[name]))
    total = evaluate(AT_90, survey).total
    assert (total.count, total.successes, total.success_rate) == (2, 1, 0.625)


def test_baselines_are_compared_on_the_test_locations(codebook):
    survey = Survey((*TRAINING.patterns, Pattern("a", lobe(90)), Pattern("b", lobe(200))))
    baselines = compare_baselines(codebook, survey)
    assert {(b.locations, b.on_test_locations) for b in baselines} == {(2, True)}
    assert baselines[0].success_rate == compass_curve(codebook, survey)[0].success_rate == 0.5
    own, *_ = compare_baselines(codebook, TRAINING)
    assert (own.locations, own.on_test_locations) == (25, False)


def test_only_the_first_scored_result_at_each_test_location_counts(codebook):
    good = Pattern("", lobe(90), frequency_hz=28e9)
    cases = [
        (RigResult("a", True, replace(good, conditions=Conditions(fault="no-tone"))), "no-tone"),
        (RigResult("a", False, good), "test"),
        (RigResult("A ", True, good), "repeat"),
        (RigResult("tür 1", True, good), "training"),
        (RigResult("b", True, good, learned_from=True), "training"),
        (RigResult("c", True, good, simulated=True), "simulated"),
        (RigResult("c", True, None), "no-reference"),
        (RigResult("c", True, good, void="excluded"), "excluded"),
        (RigResult("c", True, replace(good, frequency_hz=39e9)), "other-frequency"),
        (RigResult("c", True, replace(good, power_dbm=in_sector(lobe(9), 0, 60))), "narrow-sector"),
        (RigResult("c", True, good), "test"),
    ]
    results, expected = zip(*cases, strict=True)
    assert Evidence(codebook).rig_roles(results) == list(expected)
    assert Evidence(codebook).rig_roles([results[5]]) == ["test"]


def test_with_a_rotating_transmitter_the_base_station_frame_has_the_direct_path_at_180():
    bearings = [10.0, 100.0, 250.0]
    toward_location = survey_of([lobe(b + 180) for b in bearings] * 8, bearing_deg=bearings * 8)
    survey = replace(toward_location, rotating_end="transmitter", reference="north")
    (beam,) = learn(survey, reference="base-station", beams=1).beams
    assert beam.direction_deg == pytest.approx(180, abs=2)
    assert "direct path is at 180°" in zero_means("base-station", "transmitter")
    assert zero_means("base-station", "receiver") == "toward the base station"
    assert zero_means("north", "transmitter") == "north"

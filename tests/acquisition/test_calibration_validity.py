"""A scan says when its calibration is missing, or was made for another set-up."""

import pytest
from rigs import INDEX, STEP, connected, lobe_of, make_bench

from beambook.acquisition import Place, capture, check_rig, read_rig_file, validate, write_rig_file
from beambook.acquisition import calibration as steps
from beambook.acquisition.campaign import assess_in
from beambook.learning import Beam, Codebook
from beambook.report import describe_scan, describe_validation

HERE = Place("here")
BUDGET = {"budget": {"transmit_power_dbm": 22, "transmit_gain_dbi": 10, "receive_gain_dbi": 24}}


def cautions(rig, campaign):
    return " ".join(capture(rig, campaign, HERE, seconds=3).quality.cautions)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A whole calibration at 28 GHz and an RBW of 20 kHz, as read back from its rig file."""
    path = tmp_path_factory.mktemp("rig") / "rig.toml"
    with connected(make_bench(), calibrated=False) as rig:
        write_rig_file(rig.settings, path)
        steps.set_sense(rig, turned_clockwise=True)
        steps.measure_lag(rig)
        write_rig_file(rig.settings, path)
        steps.measure_power_offset(rig, known_dbm=-40)
        steps.measure_noise_floor(rig)
        write_rig_file(rig.settings, path)
    return {"calibration": read_rig_file(path).calibration.model_dump()}


def test_an_uncalibrated_rig_takes_the_scan_and_does_not_call_it_good(campaign):
    with connected(make_bench(hidden_lag_s=0.028), calibrated=False) as rig:
        scan = capture(rig, campaign, HERE)
    assert scan.pattern.peak_azimuth_deg == pytest.approx(74, abs=1)
    assert "Angles not calibrated" in " ".join(describe_scan(scan))
    assert "Good" not in " ".join(describe_scan(scan))
    assert len(campaign.survey().patterns) == 1


def test_a_validation_on_an_uncalibrated_rig_says_so(campaign):
    """The lag turns the fast reference scan further than the slow probes, so the gap is wrong."""
    codebook = Codebook((Beam(100, 10), Beam(200, 10)))
    with connected(make_bench(hidden_lag_s=0.028), calibrated=False) as rig:
        result = validate(rig, campaign, codebook, HERE, seconds=3)
    said = describe_validation(campaign, result, assess_in(campaign, codebook))
    assert said[-1].startswith("Caution. Angles not calibrated")


def test_only_what_a_scan_needs_is_missed(campaign):
    sense = {"calibration": {"sense_checked": True}}
    narrow = {"scan": {"sector_deg": (90, 110)}}
    with connected(make_bench(), STEP, narrow, sense, calibrated=False) as rig:
        assert cautions(rig, campaign) == ""
    with connected(make_bench(), STEP, narrow, sense, BUDGET, calibrated=False) as rig:
        assert "Levels not calibrated: the power offset is missing" in cautions(rig, campaign)


@pytest.mark.parametrize(
    ("made", "change", "said"),
    [
        ({}, {}, ""),
        ({"frequency_hz": 28.1e9}, {}, ""),
        ({"frequency_hz": 39e9}, {}, "power offset was calibrated for 28 GHz, not 39 GHz"),
        ({}, {"receiver": {"bandwidth_hz": 300e3}}, "for RBW 20 kHz, not RBW 300 kHz"),
        ({"baud": 9600}, {}, "Angles not calibrated: the timing lag was calibrated for 115200"),
        ({"receiver": "rs"}, {}, "timing lag was calibrated for receiver N9030B"),
        ({}, {"platform": {"reversed": True}}, "sense of rotation was calibrated for reversed"),
        ({}, INDEX, "the timing lag is missing"),
    ],
    ids=str,
)
def test_a_change_of_set_up_marks_the_scan_and_fails_the_check(campaign, saved, made, change, said):
    with connected(make_bench(**made), saved, change) as rig:
        found = cautions(rig, campaign)
        (check,) = [check for check in check_rig(rig) if check.name == "Calibration"]
    assert said in found
    assert (found == "") == check.passed == (said == "")


def test_a_noise_floor_for_another_rbw_is_not_used(campaign, saved):
    with connected(make_bench(), saved, {"receiver": {"bandwidth_hz": 300e3}}) as rig:
        details = capture(rig, campaign, HERE, seconds=1).details
    # −174 dBm/Hz, 54.8 dB for 300 kHz, and a noise figure of 5 dB.
    floor_dbm = details.noise_floor_dbm - details.settings["attenuation_db"]
    assert floor_dbm == pytest.approx(-114.2, abs=2)


@pytest.mark.parametrize("flag_deg", [0, 8, 20])
def test_two_speeds_tell_the_home_flags_edge_from_a_delay(campaign, flag_deg):
    with connected(make_bench(home_flag_deg=flag_deg), INDEX, calibrated=False) as rig:
        for _ in range(2):
            steps.measure_lag(rig)
            assert rig.settings.calibration.index_deg == pytest.approx(-flag_deg / 2, abs=0.15)
            assert rig.settings.calibration.index_lag_s == pytest.approx(0, abs=2e-4)
        for rpm in (40, 300):
            pattern = capture(rig, campaign, HERE, rpm=rpm, seconds=4).pattern
            assert abs(lobe_of(pattern.power_dbm, 100)[0]) < 0.3

import re

import pytest
from rigs import INDEX, NO_JOINT, STEP, connected, lobe_of, make_bench

from beambook.acquisition import Place, capture, check_rig
from beambook.sim import Lobe


def checked(bench, *changes, **how):
    with connected(bench, *changes, **how) as rig:
        return {check.name: check for check in check_rig(rig)}


def failed(checks):
    return [name for name, check in checks.items() if not check.passed]


@pytest.mark.parametrize(
    ("made", "change"),
    [
        ({}, {}),
        ({"receiver": "rs", "source": True}, INDEX),
        ({"receiver": "nrp"}, NO_JOINT),
        ({"receiver": "meter", "platform": "rotctld"}, {}),
        ({"baud": 9600, "platform_jitter_s": 0.002}, {}),
        ({}, {"scan": {"sector_deg": (10, 50)}}),
    ],
    ids=str,
)
def test_a_good_rig_passes_and_is_left_still(made, change):
    bench = make_bench(Lobe(30.0, peak_dbm=-20), **made)
    assert failed(checked(bench, change)) == []
    assert bench.speed_rpm == 0


def test_the_link_delay_is_given_in_degrees():
    # 18 bytes of 10 bits at 9600 baud are 18.75 ms, and the simulator adds 0.5 ms: 17.3°.
    found = checked(make_bench(baud=9600))["Platform link"].found
    assert float(re.search(r"\((\S+)° at 150 rpm", found)[1]) == pytest.approx(17.3, abs=0.2)


def test_a_jittery_sweep_start_is_predicted_and_the_advised_speed_mends_it(campaign):
    fast = {"scan": {"rpm": 300}}
    check = checked(make_bench(sweep_jitter_s=0.002), fast)["Sweep timing"]
    predicted_deg = float(re.search(r"lobe reads (\S+)°", check.found)[1])
    advised_rpm = float(re.search(r"rpm = (\d+)", check.advice)[1])
    with connected(make_bench(sweep_jitter_s=0.002, seed=1)) as rig:
        blurred, calm = (
            lobe_of(capture(rig, campaign, Place("a"), rpm=rpm, seconds=s).pattern.power_dbm, 100)
            for rpm, s in ((300, 40), (advised_rpm, 10))
        )
    assert blurred[1] == pytest.approx(predicted_deg, abs=1)
    assert blurred[1] > 12
    assert abs(calm[0]) < 0.5
    assert calm[1] < 11
    assert failed(checked(make_bench(sweep_jitter_s=0.002), fast, INDEX)) == []


@pytest.mark.parametrize(
    ("made", "change", "name"),
    [
        ({"frequency_offset_hz": 3e6}, {}, "Tone"),
        ({"dead_time_s": 0.6}, {}, "Sample rate"),
        ({}, {"receiver": {"sample_rate_hz": 40}, "scan": {"rpm": 300}}, None),
        ({"receiver": "nrp"}, {"receiver": {"sample_rate_hz": 40}}, "Expected coverage"),
        ({}, {"calibration": {"lag_s": None}}, "Calibration"),
        ({}, {"calibration": {"sense_checked": False}}, "Calibration"),
    ],
    ids=str,
)
def test_each_flaw_fails_its_own_line(made, change, name):
    assert failed(checked(make_bench(**made), change)) == ([name] if name else [])


@pytest.mark.parametrize(
    ("gearing", "in_file", "baud"),
    [
        (1, 2, 115200),
        (2, 1, 115200),
        (4, 4.1, 115200),
        (72, 90, 9600),
        (72, 72, 9600),
        (1, 1, 9600),
    ],
)
def test_the_gear_ratio_is_measured_from_the_home_mark_round_to_it_again(gearing, in_file, baud):
    bench = make_bench(gearing=gearing, baud=baud, start_deg=-20)
    with connected(bench, STEP, {"platform": {"gear_ratio": in_file}}) as rig:
        (check,) = [check for check in check_rig(rig) if check.name == "Gear ratio"]
    assert check.passed == (gearing == in_file)
    if not check.passed:
        measured = float(check.advice.partition("about ")[2].partition(",")[0])
        assert measured == pytest.approx(gearing, rel=0.03)

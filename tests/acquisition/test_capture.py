"""A capture recovers what was planted, however the rig is built."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rigs import (
    INDEX,
    NO_JOINT,
    STEP,
    StopAfter,
    connected,
    lobe_of,
    make_bench,
    off_deg,
    planted_dbm,
    rms_over_top_db,
    worst_angle_error_deg,
)

from beambook.acquisition import Notice, Place, Stopped, capture, monitor
from beambook.acquisition.sampling.spin import interleaving_rate_hz
from beambook.acquisition.steering import jog, set_zero
from beambook.learning import InputError
from beambook.sim import Corridor, Lobe

HERE = Place("here")
WAYS = {"timestamps": {}, "index": INDEX, "step": STEP, "passes": NO_JOINT}
every_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


@every_way
@pytest.mark.parametrize("azimuth_deg", [100.0, 359.5, 180.2])
def test_a_planted_lobe_is_recovered(campaign, way, azimuth_deg):
    lobe = Lobe(azimuth_deg)
    with connected(make_bench(lobe), way) as rig:
        scan = capture(rig, campaign, HERE)
    assert scan.coverage == 1
    assert scan.quality.good
    assert abs(off_deg(scan.pattern.peak_azimuth_deg, azimuth_deg)) <= 0.5
    assert abs(lobe_of(scan.pattern.power_dbm, azimuth_deg)[0]) < 0.2
    assert rms_over_top_db(scan.pattern.power_dbm, planted_dbm(np.arange(360), lobe)) < 0.3


def test_the_corridor_without_fading_is_recovered(campaign):
    site = Corridor(3, fading=False)
    bench = make_bench(site)
    with connected(bench) as rig:
        for name in site.locations(12):
            bench.move_to(name)
            found_dbm = capture(rig, campaign, Place(name)).pattern.power_dbm
            assert rms_over_top_db(found_dbm, site.truth(name).power_dbm) < 0.3


@pytest.mark.parametrize("receiver", ["keysight", "rs", "fsv", "nrp", "meter"])
@pytest.mark.parametrize("platform", ["tmcl", "rotctld"])
def test_every_pair_of_instruments_finds_the_same_lobe(campaign, receiver, platform):
    bench = make_bench(Lobe(40.0, peak_dbm=-20), receiver=receiver, platform=platform, source=True)
    with connected(bench) as rig:
        scan = capture(rig, campaign, HERE, seconds=4, sector_deg=(10, 70))
    moving = platform == "tmcl" and receiver != "meter"
    assert scan.details.settings["sync"] == ("timestamps" if moving else "step")
    assert scan.pattern.peak_azimuth_deg == 40
    assert scan.pattern.peak_power_dbm == pytest.approx(-20, abs=0.3)
    assert scan.details.simulated
    assert not bench.source_on


@every_way
def test_a_sector_through_north_holds_only_its_own_bins(campaign, way):
    bench = make_bench(Lobe(5.0))
    bench.move_to("here", heading_deg=170)
    with connected(bench, way) as rig:
        scan = capture(rig, campaign, Place("here", heading_deg=170), sector_deg=(-30, 40))
    measured = np.flatnonzero(np.isfinite(scan.pattern.power_dbm))
    assert list(measured) == [*range(41), *range(330, 360)]
    assert scan.pattern.peak_azimuth_deg == 5
    assert scan.quality.good


@every_way
def test_monitoring_shows_true_angles(way):
    lobe, watch = Lobe(100.0), StopAfter(400 if way is STEP else 20)
    bench = make_bench(lobe)
    with connected(bench, way) as rig:
        monitor(rig, watch, watch)
    assert max(worst_angle_error_deg(block, lobe) for block in watch.blocks) < 1
    assert max(block.power_dbm.max() for block in watch.blocks) > -40.3
    assert bench.speed_rpm == 0


@pytest.mark.parametrize("rpm", [150, 300, 75, 37])
def test_every_bin_fills_at_speeds_that_divide_the_sample_rate(campaign, rpm):
    quiet = {"sweep_jitter_s": 0, "platform_jitter_s": 0, "receiver_jitter_s": 0}
    with connected(make_bench(**quiet)) as rig:
        scan = capture(rig, campaign, HERE, rpm=rpm)
    assert (scan.samples, scan.coverage) == (7400, 1)


@given(st.floats(100, 1e5), st.floats(1, 300))
def test_the_rate_is_nudged_by_less_than_a_sample_a_turn(rate_hz, rpm):
    per_turn = interleaving_rate_hz(rate_hz, rpm) * 60 / rpm
    assert abs(per_turn - rate_hz * 60 / rpm) < 1
    assert 0.3 < per_turn % 1 < 0.5


@pytest.mark.parametrize(
    ("made", "change"),
    [
        ({"reversed": True}, {}),
        ({"gearing": 3.6}, {}),
        ({"gearing": 7.0, "reversed": True, "zero_offset_deg": -33.0}, INDEX),
        ({"reversed": True}, NO_JOINT),
        ({"platform": "rotctld", "travel_deg": (-180, 180)}, {}),
        ({"platform": "rotctld", "travel_deg": (0, 360), "rotator_step_deg": 1}, {}),
        ({"platform": "rotctld", "travel_deg": (0, 360), "reversed": True}, {}),
        ({"points_on_ends": True, "encoder": False}, {}),
        ({"local_oscillator_hz": 26e9, "frequency_offset_hz": -50e3}, {}),
    ],
    ids=str,
)
def test_a_source_lands_on_its_bearing_with_any_platform(campaign, made, change):
    bench = make_bench(Lobe(250.0), **made)
    bench.move_to("here", heading_deg=75)
    with connected(bench, change) as rig:
        scan = capture(rig, campaign, Place("here", heading_deg=75))
    assert abs(lobe_of(scan.pattern.power_dbm, 250)[0]) < 0.2
    assert scan.coverage == 1


@pytest.mark.parametrize("way", [{}, STEP], ids=["spin", "step"])
def test_the_bearing_holds_across_the_counters_wrap_and_in_the_next_program(campaign, way):
    bench = make_bench(Lobe(250.0), start_deg=0, start_position=2**31 - 30_000)
    no_switch = {"platform": {"home_switch": False}}
    with connected(bench, no_switch, way) as rig:
        zero = {"calibration": {"zero_deg": set_zero(rig).calibration.zero_deg}}
        scans = [capture(rig, campaign, HERE)]
    assert bench.travelled_deg[1] > 30_000 / 51_200 * 360
    with connected(bench, no_switch, way, zero) as rig:
        scans.append(capture(rig, campaign, HERE))
    assert all(abs(lobe_of(scan.pattern.power_dbm, 250)[0]) < 0.2 for scan in scans)


@settings(max_examples=15)
@given(st.floats(0, 360), st.floats(-360, 360), st.floats(20, 300))
def test_heading_and_speed_do_not_move_a_source(azimuth_deg, heading_deg, rpm):
    lobe, watch = Lobe(azimuth_deg), StopAfter(15)
    bench = make_bench(lobe)
    bench.move_to("here", heading_deg)
    with connected(bench) as rig:
        monitor(rig, watch, watch, heading_deg=heading_deg, rpm=rpm)
    assert max(worst_angle_error_deg(block, lobe) for block in watch.blocks) < 1.2


def test_a_controller_that_was_switched_off_is_homed_again(campaign):
    bench = make_bench(Lobe(250.0))
    with connected(bench) as rig:
        capture(rig, campaign, HERE, seconds=1)
        jog(rig, 77)
        bench.power_cycle_platform()
        assert capture(rig, campaign, HERE).pattern.peak_azimuth_deg == 250


def test_stop_keeps_what_was_taken_and_an_earlier_scan_still_counts(campaign):
    bench, watch = make_bench(source=True), StopAfter(3)
    with connected(bench) as rig:
        first = capture(rig, campaign, HERE, seconds=2)
        with pytest.raises(Stopped) as stopped:
            capture(rig, campaign, HERE, watch=watch, stop=watch)
    assert (stopped.value.scan.status, stopped.value.scan.samples) == ("aborted", 3 * 370)
    assert (bench.speed_rpm, bench.source_on) == (0, False)
    assert [pattern.scan_id for pattern in campaign.survey().patterns] == [first.id]


def test_a_scan_records_its_calibration_and_what_the_search_chose(campaign):
    bench = make_bench(frequency_offset_hz=-56e3, hidden_lag_s=0.01)
    with connected(bench) as rig:
        capture(rig, campaign, HERE, seconds=1)
    details = campaign.scans()[0].details
    assert details.settings["tuned_hz"] == pytest.approx(28e9 - 56e3, abs=500)
    assert details.calibration["lag_s"] == pytest.approx(0.0107, abs=2e-4)
    assert "N9030B" in details.instruments["receiver"]


def test_a_drifting_tone_is_followed(campaign):
    with connected(make_bench(drift_hz_per_s=500)) as rig:  # 30 kHz in all: 27 dB if it is lost
        scan = capture(rig, campaign, HERE, seconds=60)
    assert scan.pattern.peak_power_dbm == pytest.approx(-40, abs=0.15)


def test_a_tone_that_only_the_main_lobe_hears_is_found(campaign):
    weak = Lobe(200.0, peak_dbm=-100, floor_db=-60)
    for way in ({}, NO_JOINT):
        with connected(make_bench(weak, frequency_offset_hz=40e3), way) as rig:
            scan = capture(rig, campaign, HERE)
        assert scan.pattern.peak_power_dbm == pytest.approx(-100, abs=0.5)


def test_no_tone_is_a_warning_that_stays_with_the_scan(campaign):
    watch = StopAfter()
    with connected(make_bench(frequency_offset_hz=5e6)) as rig:
        scan = capture(rig, campaign, HERE, seconds=2, watch=watch)
    assert "No tone was found" in watch.of(Notice)[0].text
    assert "No tone was found" in scan.events[0].text
    assert not scan.quality.good


@pytest.mark.parametrize("peak_dbm", [-5, 15, -110])
def test_the_range_follows_the_level(campaign, peak_dbm):
    lobe = Lobe(200.0, peak_dbm=peak_dbm, floor_db=-80)
    with connected(make_bench(lobe)) as rig:
        scan = capture(rig, campaign, HERE)
    assert scan.pattern.peak_power_dbm == pytest.approx(peak_dbm, abs=0.6)
    assert not np.any(campaign.samples(scan).overload)


def test_an_overload_beyond_every_range_is_flagged(campaign):
    with connected(make_bench(Lobe(200.0, peak_dbm=45))) as rig:
        scan = capture(rig, campaign, HERE, seconds=2)
    assert "overload" in scan.quality.names
    assert np.all(campaign.samples(scan).overload)


def test_negative_watts_are_kept_for_the_mean_but_are_no_level(campaign):
    with connected(make_bench(Lobe(100.0, peak_dbm=-30, floor_db=-80), receiver="nrp")) as rig:
        scan = capture(rig, campaign, HERE)
    samples = campaign.samples(scan)
    negative = samples.power_mw < 0
    assert 0.3 < negative.mean() < 0.5
    assert np.isnan(samples.power_dbm[negative]).all()
    assert np.isfinite(scan.pattern.power_dbm).all()


def test_not_a_number_is_never_a_level(campaign):
    bench = make_bench()
    watch = StopAfter(on_first=lambda: bench.faults.start("receiver_not_a_number", times=2))
    with connected(bench) as rig:
        scan = capture(rig, campaign, HERE, watch=watch)
    assert np.isnan(campaign.samples(scan).power_mw).sum() == 74
    assert scan.pattern.peak_power_dbm == pytest.approx(-40, abs=0.2)


@pytest.mark.parametrize(
    ("given_", "says"),
    [
        ({"rpm": 301}, "limit of 300 rpm"),
        ({"rpm": 0}, "limit of 300 rpm"),
        ({"rpm": math.nan}, "limit of 300 rpm"),
        ({"seconds": 0}, "more than 0"),
        ({"seconds": math.inf}, "at most"),
        ({"sector_deg": (10, 10)}, "clockwise from one azimuth"),
        ({"sector_deg": (0, math.nan)}, "clockwise from one azimuth"),
    ],
)
def test_bad_values_are_refused_before_anything_moves(campaign, given_, says):
    bench = make_bench()
    with connected(bench) as rig, pytest.raises(InputError, match=says):
        capture(rig, campaign, HERE, **given_)
    assert bench.travelled_deg == (25, 25)
    assert campaign.scans() == []


@pytest.mark.parametrize(("which", "late_s"), [(0, 0.012), (0, 0.003), (3, 0.003), (3, 0.012)])
def test_a_sweep_that_a_busy_computer_starts_late_is_taken_again(campaign, which, late_s):
    lobe, starts = Lobe(100.0), itertools.count()
    with connected(bench := make_bench(lobe)) as rig:
        start = rig.sweeper.start_sweep

        def start_when_there_is_time():
            if abs(bench.speed_rpm) > 149 and next(starts) == which:
                bench.clock.sleep(late_s)
            start()

        rig.sweeper.start_sweep = start_when_there_is_time
        scan = capture(rig, campaign, HERE, seconds=3)
    assert scan.samples == 3 * 740
    assert worst_angle_error_deg(campaign.samples(scan), lobe) < 1

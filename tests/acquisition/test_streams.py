"""Receivers fed by samples: right angles by count, and no lost sample at a wrong angle."""

import numpy as np
import pytest
from mishaps import CABLED, SLOW_RADIO, STEPS, At
from rigs import StopAfter, connected, lobe_of, make_bench, worst_angle_error_deg

from beambook.acquisition import Place, capture, check_rig
from beambook.acquisition.calibration import measure_lag, measure_noise_floor, measure_power_offset
from beambook.instruments import InstrumentError
from beambook.learning import InputError
from beambook.sim import Lobe

STREAMS = ["stream", "stream-zmq", "stream-detector"]
LOBE = Lobe(100.0, peak_dbm=-25, floor_db=-35)
HERE = Place("here")


def bench_of(kind, lobe=LOBE, **made):
    return make_bench(lobe, receiver=kind, **{"flowgraph_rate_hz": 4e5} | made)


def assert_planted(scan):
    off_deg, width_deg = lobe_of(scan.pattern.power_dbm, 100)
    assert scan.quality.problems == ()
    assert (off_deg, width_deg) == (pytest.approx(0, abs=0.6), pytest.approx(10, abs=0.6))
    assert scan.pattern.peak_power_dbm == pytest.approx(-25, abs=0.3)


@pytest.mark.parametrize("kind", STREAMS)
@pytest.mark.parametrize("way", ["spin", "passes", "steps"])
def test_a_planted_lobe_is_recovered(campaign, kind, way):
    sector = {"scan": {"sector_deg": (82, 118), "step_deg": 2}}
    changes = {"spin": [], "passes": [CABLED], "steps": [STEPS, sector]}[way]
    with connected(bench_of(kind, frequency_offset_hz=-50e3), *changes) as rig:
        scan = capture(rig, campaign, HERE, seconds=2, watch=(seen := StopAfter()))
    assert_planted(scan)
    if way == "spin":  # No time is lost between blocks.
        time_s = np.concatenate([block.time_s for block in seen.blocks])
        assert np.diff(time_s).max() < 1.1 / 740


@pytest.mark.parametrize(
    ("kind", "fault", "times"),
    [
        ("stream", "receiver_loses_samples", 1),
        ("stream-zmq", "receiver_loses_samples", 1),  # In the radio: the index runs on.
        ("stream-zmq", "receiver_silent", 1),  # On the way: the index jumps.
        ("stream-detector", "receiver_loses_samples", 1),
        ("stream-detector", "receiver_loses_samples", 80),
    ],
)
def test_lost_samples_are_a_dropout_and_never_a_wrong_angle(campaign, kind, fault, times):
    bench, seen = bench_of(kind), StopAfter()
    lose = At(0.3, lambda: bench.faults.start(fault, at_s=bench.clock.now_s() + 0.2, times=times))
    with connected(bench) as rig:
        scan = capture(rig, campaign, HERE, seconds=2, watch=lambda e: (seen(e), lose(e)))
    assert bench.faults.struck[fault] == times
    assert len([event for event in scan.events if event.end_s is not None]) == 1
    assert max(worst_angle_error_deg(block, LOBE) for block in seen.blocks) < 1.5
    assert_planted(scan)


def test_a_delay_that_wanders_by_a_millisecond_is_no_loss(campaign):
    port = (bench := bench_of("stream-zmq")).ports["receiver"]
    port.device.block = 512  # Shorter than the change, so that a sweep's start moves to another.
    with connected(bench) as rig:
        slower = At(0.1, lambda: setattr(port, "delay_s", port.delay_s + 0.0015))
        assert not capture(rig, campaign, HERE, seconds=2.5, watch=slower).gaps


def test_a_delay_that_changes_in_mid_scan_is_flagged(campaign):
    bench = bench_of("stream-detector")
    bench.faults.late_s = 0.01
    late = At(0.4, lambda: bench.faults.start("receiver_late"))
    with connected(bench) as rig:
        assert "turns disagree" in capture(rig, campaign, HERE, seconds=4, watch=late).quality.names


def test_a_drifting_tone_is_followed(campaign):
    with connected(bench_of("stream-zmq", drift_hz_per_s=1000)) as rig:
        assert_planted(capture(rig, campaign, HERE, seconds=12))  # By then 12 kHz: 4 dB down.


@pytest.mark.parametrize(("offset_hz", "drift_hz_per_s"), [(-55e3, -4000), (75e3, 4000)])
def test_a_tone_that_drifts_out_of_reach_ends_the_scan(campaign, offset_hz, drift_hz_per_s):
    bench = bench_of("stream-zmq", frequency_offset_hz=offset_hz, drift_hz_per_s=drift_hz_per_s)
    with connected(bench) as rig, pytest.raises(InstrumentError, match="DC spike or at the end"):
        capture(rig, campaign, HERE, seconds=2)
    assert not any(scan.quality.good for scan in campaign.scans())


def test_a_slope_of_the_wrong_sign_is_named(campaign):
    with (
        connected(bench_of("stream-detector"), {"receiver": {"slope_per_db": 5.1}}) as rig,
        pytest.raises(InstrumentError, match="Check slope_per_db, its sign"),
    ):
        capture(rig, campaign, HERE, seconds=1)


@pytest.mark.parametrize(
    ("kind", "made", "problem"),
    [
        ("stream", {"power_offset_db": 17}, "overload"),
        ("stream-zmq", {"power_offset_db": 17}, "overload"),
        ("stream-detector", {"power_offset_db": 25}, "overload"),
        ("stream-zmq", {"frequency_offset_hz": -100e3}, "no tone"),  # On the DC spike.
    ],
)
def test_clipping_and_a_tone_on_the_spike_are_flagged(campaign, kind, made, problem):
    with connected(bench_of(kind, **made)) as rig:
        assert problem in capture(rig, campaign, HERE, seconds=1).quality.names


@pytest.mark.parametrize("kind", ["stream-zmq", "stream-detector"])
def test_calibration_finds_the_hidden_delay_and_the_scale(campaign, kind):
    bench = bench_of(kind, hidden_lag_s=0.03, power_offset_db=-3)
    with connected(bench, calibrated=False) as rig:
        assert capture(rig, campaign, HERE, seconds=1).pattern.relative
        measure_lag(rig)
        measure_power_offset(rig, -25)
        assert rig.settings.calibration.lag_s == pytest.approx(-0.040, abs=0.001)
        scan = capture(rig, campaign, HERE, seconds=2)
    assert_planted(scan)
    assert not scan.pattern.relative


def test_a_radios_noise_floor_is_found_beside_the_tone_and_another_gain_is_relative(campaign):
    bench = bench_of("stream")
    with connected(bench) as rig:
        measure_noise_floor(rig)
        calibration = rig.settings.calibration.model_dump()
    # I and Q each have 0.008² of noise and (1/127.5)²/12 of rounding, over 2.048 MHz.
    assert calibration["noise_floor_dbm"] == pytest.approx(-58.7, abs=0.5)
    calibration["valid_for"]["power_offset"] = calibration["valid_for"]["noise_floor"]
    with connected(bench, {"calibration": calibration, "receiver": {"gain_db": 10}}) as rig:
        scan = capture(rig, campaign, HERE, seconds=1)
    assert scan.pattern.relative
    assert "for gain 20 dB, not gain 10 dB" in scan.quality.cautions[0]


def test_a_wrong_sample_rate_is_refused_with_the_true_one():
    with (
        pytest.raises(InstrumentError, match=r"sends 399,9\d\d samples a second, not 410,000"),
        connected(bench_of("stream-zmq"), {"receiver": {"iq_rate_hz": 4.1e5}}),
    ):
        pass


def test_a_slow_detector_is_refused_at_speed(campaign):
    bench = bench_of("stream-detector")
    bench.ports["receiver"].device.rate_hz = 160
    with connected(bench) as rig, pytest.raises(InputError, match="only 160 readings a second"):
        capture(rig, campaign, HERE)


@pytest.mark.parametrize(
    ("kind", "made", "failed"),
    [
        ("stream", {}, []),
        (
            "stream-zmq",
            {"power_offset_db": 12, "frequency_offset_hz": -45e3},
            ["Tone's place", "Headroom"],
        ),
        ("stream-detector", {"power_offset_db": -40}, ["Headroom"]),
    ],
)
def test_the_rig_check_advises(kind, made, failed):
    with connected(bench_of(kind, **made), CABLED) as rig:
        assert [check.name for check in check_rig(rig) if not check.passed] == failed


@pytest.mark.parametrize("azimuth_deg", [45, 165])
def test_a_tone_heard_only_in_a_narrow_lobe_is_not_missed_between_two_blocks(campaign, azimuth_deg):
    bench = bench_of("stream", Lobe(azimuth_deg, peak_dbm=-25, floor_db=-35))
    with connected(bench, SLOW_RADIO) as rig:
        assert capture(rig, campaign, HERE, seconds=0.5).details.settings["tone_found"]


@pytest.mark.parametrize("azimuth_deg", [60, 90, 120])
def test_nor_is_it_missed_while_a_slow_platform_is_asked_for_its_angle(campaign, azimuth_deg):
    bench = bench_of("stream-zmq", Lobe(azimuth_deg, peak_dbm=-25, floor_db=-45), baud=9600)
    with connected(bench, CABLED) as rig:
        scan = capture(rig, campaign, HERE, seconds=0.5, sector_deg=(40, 140))
    assert scan.details.settings["tone_found"]

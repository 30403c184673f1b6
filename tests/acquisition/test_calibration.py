"""Calibration recovers the errors that the simulator hides."""

import pytest
from rigs import INDEX, NO_JOINT, connected, lobe_of, make_bench

from beambook.acquisition import Place, capture
from beambook.acquisition import calibration as steps
from beambook.instruments import InstrumentError
from beambook.learning import InputError
from beambook.sim import Corridor, Lobe

HERE = Place("here")
SLOW_LINE = {"baud": 9600, "platform_jitter_s": 0.002}


def assert_true_lobe(rig, campaign, rpm):
    centre_deg, width_deg = lobe_of(capture(rig, campaign, HERE, rpm=rpm).pattern.power_dbm, 100)
    assert abs(centre_deg) < 0.5
    assert width_deg < 11


@pytest.mark.parametrize(("seed", "lag_s"), [(0, 0), (1, 0.007), (2, 0.02)])
@pytest.mark.parametrize("way", [{}, INDEX], ids=["timestamps", "index"])
def test_a_hidden_lag_on_a_slow_jittery_line_is_calibrated_out(campaign, seed, lag_s, way):
    jitter = {"sweep_jitter_s": 0.002} if way else {}
    bench = make_bench(seed=seed, hidden_lag_s=lag_s, **SLOW_LINE, **jitter)
    with connected(bench, way, calibrated=False) as rig:
        steps.measure_lag(rig)
        assert rig.settings.calibration.lag_s == pytest.approx(bench.lag_s, abs=7e-4)
        assert_true_lobe(rig, campaign, 150)
        assert_true_lobe(rig, campaign, 300)


def test_without_calibration_that_lag_moves_the_peak(campaign):
    with connected(make_bench(hidden_lag_s=0.02), calibrated=False) as rig:
        assert capture(rig, campaign, HERE).pattern.peak_azimuth_deg == pytest.approx(81, abs=1)


def test_the_lag_is_found_in_passes_and_calibrating_again_keeps_it():
    bench = make_bench(hidden_lag_s=0.015)
    with connected(bench, NO_JOINT, calibrated=False) as rig:
        for _ in range(2):
            steps.measure_lag(rig)
            assert rig.settings.calibration.lag_s == pytest.approx(bench.lag_s, abs=7e-4)


def test_the_lag_is_found_among_reflections_and_fading():
    bench = make_bench(Corridor(1), hidden_lag_s=0.012)
    with connected(bench, calibrated=False) as rig:
        steps.measure_lag(rig)
    assert rig.settings.calibration.lag_s == pytest.approx(bench.lag_s, abs=5e-4)


@pytest.mark.parametrize("mirrored", [True, False])
@pytest.mark.parametrize("file_says", [True, False])
def test_watching_the_turn_puts_a_mirrored_platform_right(campaign, mirrored, file_says):
    bench = make_bench(reversed=mirrored, zero_offset_deg=12.3)
    with connected(bench, {"platform": {"reversed": file_says}}, calibrated=False) as rig:
        speeds = []
        sleep = bench.clock.sleep
        bench.clock.sleep = lambda seconds: (sleep(seconds), speeds.append(bench.speed_rpm))
        steps.show_turn(rig)
        bench.clock.sleep = sleep
        slow_rpm = [speed for speed in speeds if speed][-10]
        assert abs(slow_rpm) == pytest.approx(3, rel=0.01)
        for _ in range(2):  # The same answer twice must not undo itself.
            steps.set_sense(rig, turned_clockwise=slow_rpm > 0)
        steps.measure_lag(rig)
        steps.measure_zero(rig, source_at_deg=100)
        assert rig.settings.calibration.zero_deg == pytest.approx(-12.3, abs=0.1)
        bench.move_to("here", heading_deg=40)
        assert capture(rig, campaign, Place("here", heading_deg=40)).pattern.peak_azimuth_deg == 100


@pytest.mark.parametrize("receiver", ["keysight", "rs", "nrp", "meter"])
def test_a_power_offset_is_recovered_with_the_source_off_frequency_and_drifting(receiver):
    hidden = {"power_offset_db": -3.7, "frequency_offset_hz": 56e3, "drift_hz_per_s": 200}
    bench = make_bench(Lobe(100.3, peak_dbm=-20), receiver=receiver, **hidden)
    with connected(bench, calibrated=False) as rig:
        for _ in range(2):
            steps.measure_power_offset(rig, known_dbm=-20)
            assert rig.settings.calibration.power_offset_db == pytest.approx(3.7, abs=0.15)


def test_path_loss_is_absolute_after_calibrating_by_distance(campaign):
    # By hand: at 28 GHz, 10 m of free space lose 81.39 dB. 22 + 10 + 24 − 2 − 81.39 = −27.39 dBm.
    budget = {"transmit_power_dbm": 22, "transmit_gain_dbi": 10, "receive_gain_dbi": 24}
    bench = make_bench(Lobe(100.0, peak_dbm=-27.39, floor_db=-60), power_offset_db=-5)
    with connected(bench, {"budget": budget | {"cable_loss_db": 2}}, calibrated=False) as rig:
        assert steps.free_space_level_dbm(rig, 10) == pytest.approx(-27.39, abs=0.01)
        steps.measure_power_offset(rig, steps.free_space_level_dbm(rig, 10))
        assert capture(rig, campaign, HERE).pattern.path_loss_db == pytest.approx(81.39, abs=0.1)


def test_levels_behind_a_down_converter_are_relative_until_calibrated(campaign):
    with connected(make_bench(local_oscillator_hz=26e9), calibrated=False) as rig:
        assert capture(rig, campaign, HERE, seconds=1).pattern.relative
        steps.measure_power_offset(rig, known_dbm=-40)
        assert not capture(rig, campaign, HERE, seconds=1).pattern.relative


def test_the_noise_floor_is_measured_beside_the_tone():
    with connected(make_bench(), calibrated=False) as rig:
        steps.measure_noise_floor(rig)
    # −174 dBm/Hz, 43 dB for 20 kHz, and a noise figure of 5 dB.
    assert rig.settings.calibration.noise_floor_dbm == pytest.approx(-126, abs=0.4)


def test_a_pattern_without_a_peak_is_refused_and_changes_nothing():
    with connected(make_bench(Lobe(0.0, floor_db=-1)), calibrated=False) as rig:
        before = rig.settings
        with pytest.raises(InstrumentError, match="No direction stands out"):
            steps.measure_lag(rig)
        with pytest.raises(InputError, match=r"\[budget\]"):
            steps.free_space_level_dbm(rig, 3)
        assert rig.settings == before

"""A calibration outlives its run, so one that a fault may have spoiled is never kept."""

import pytest
from mishaps import STEPS, At, press
from rigs import NO_JOINT, connected, make_bench

from beambook.acquisition import Stage
from beambook.acquisition import calibration as steps
from beambook.instruments import InstrumentError
from beambook.sim import Corridor, Lobe

LOBE = Lobe(100.0, peak_dbm=-25, floor_db=-35)
NARROW = {"scan": {"sector_deg": (80, 120)}}


def assert_refused(rig, says, step, *values, watch=None):
    before = rig.settings
    with pytest.raises(InstrumentError, match=says):
        step(rig, *values, watch=watch)
    assert rig.settings == before


@pytest.mark.parametrize("way", [{}, NO_JOINT], ids=["spin", "passes"])
@pytest.mark.parametrize("share", [0.5, 1.0])
def test_a_cart_that_is_turned_does_not_pass_for_a_lag(way, share):
    with connected(bench := make_bench(LOBE), way) as rig:
        bump = At(0.98 * share, lambda: bench.move_to(bench.location, heading_deg=20))
        assert_refused(rig, "Turns disagree", steps.measure_lag, watch=bump)


def test_a_source_that_is_lost_before_its_peak_sets_no_zero():
    with connected(bench := make_bench(LOBE), STEPS, NARROW) as rig:
        lost = At(0.4, lambda: bench.faults.start("source_lost"))
        assert_refused(rig, "Source lost", steps.measure_zero, 100, watch=lost)


@pytest.mark.parametrize("receiver", ["nrp", "meter"])
def test_noise_is_no_known_level(receiver):
    with connected(bench := make_bench(LOBE, receiver=receiver), NARROW) as rig:
        bench.faults.start("source_lost")
        steps.measure_noise_floor(rig)
        assert_refused(rig, "Source lost|too near the noise", steps.measure_power_offset, -25)


@pytest.mark.parametrize(
    ("step", "values", "commands", "says"),
    [
        (steps.measure_power_offset, [-25], ("source", "OUTP OFF"), "OUTP:STAT went"),
        (steps.measure_power_offset, [-25], ("receiver", "CORR:SA:GAIN 1"), "GAIN went"),
        (steps.measure_power_offset, [-25], None, "changed by more than 10 dB"),
        (steps.measure_noise_floor, [], ("receiver", "CORR:SA:GAIN 20"), "GAIN went"),
    ],
)
def test_a_level_that_changes_while_it_is_measured_is_refused(step, values, commands, says):
    def watch(event):
        if isinstance(event, Stage) and event.text.startswith("Measuring"):
            at_s = bench.clock.now_s() + 1.5
            if commands:
                bench.timeline.at(at_s, press, bench, *commands)
            else:
                bench.faults.start("source_lost", at_s=at_s)

    with connected(bench := make_bench(LOBE, source=True, start_deg=0)) as rig:
        assert_refused(rig, says, step, *values, watch=watch)


def test_an_offset_that_no_cable_explains_is_kept_with_a_warning():
    with connected(make_bench(LOBE, power_offset_db=-30), calibrated=False) as rig:
        assert "Check the source" in steps.measure_power_offset(rig, -25)
    assert rig.settings.calibration.power_offset_db == pytest.approx(30, abs=0.15)


def test_a_level_that_fades_is_kept_with_a_warning():
    with connected(make_bench(Corridor(0))) as rig:
        assert "The level varied by" in steps.measure_power_offset(rig, -30)

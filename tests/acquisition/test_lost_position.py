"""A dead encoder, a stall or a restart must neither wind the cable nor misplace a lobe."""

from contextlib import suppress

import numpy as np
import pytest
from rigs import INDEX, NO_JOINT, StopAfter, connected, make_bench, worst_angle_error_deg

from beambook.acquisition import Place, capture
from beambook.acquisition.steering import home, jog, set_zero
from beambook.instruments import InstrumentError
from beambook.sim import Lobe

HERE = Place("here")
LOBE = Lobe(200.0)
STEP = {"scan": {"sync": "step", "dwell_s": 0.01, "settle_s": 0, "step_deg": 5}}
ENCODER = {"platform": {"encoder": True}}
WAYS = {"step": (NO_JOINT, STEP), "passes": (NO_JOINT,), "spin": (), "index": (INDEX,)}


def assert_within(bench, low=-180, high=180):
    assert low - 0.1 <= bench.travelled_deg[0] <= bench.travelled_deg[1] <= high + 0.1
    assert bench.speed_rpm == 0


def striking(bench, fault, after_s, for_s):
    start = lambda: bench.faults.start(fault, at_s=bench.clock.now_s() + after_s, for_s=for_s)  # noqa: E731
    return StopAfter(on_first=start)


@pytest.mark.parametrize("task", ["jog", "home", "capture"])
def test_a_dead_encoder_stops_the_motor_however_often_it_is_tried(campaign, task):
    bench = make_bench(encoder=False)
    tasks = {
        "jog": lambda rig: jog(rig, 170),
        "home": home,
        "capture": lambda rig: capture(rig, campaign, HERE),
    }
    for _ in range(12):
        with connected(bench, NO_JOINT, ENCODER) as rig, pytest.raises(InstrumentError) as error:
            tasks[task](rig)
        assert "encoder" in str(error.value)
    assert_within(bench)


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
@pytest.mark.parametrize(
    ("fault", "encoder"),
    [("platform_restarts", False), ("platform_restarts", True), ("platform_encoder_stops", True)],
)
def test_a_scan_homes_again_and_keeps_every_sample_true(campaign, way, fault, encoder):
    dropouts = 0
    for after_s in (0.05, 0.9):
        bench = make_bench(LOBE, encoder=encoder)
        with connected(bench, *way) as rig:
            watch = striking(bench, fault, after_s, 0.4)
            scan = capture(rig, campaign, HERE, seconds=4, watch=watch)
        dropouts += len(scan.gaps)
        assert scan.pattern.peak_azimuth_deg == pytest.approx(200, abs=1)
        assert worst_angle_error_deg(campaign.samples(scan), LOBE) < 1.5
        if NO_JOINT in way:
            assert_within(bench)
    assert dropouts


@pytest.mark.parametrize("seed", range(24))
def test_no_fault_at_any_moment_takes_it_past_its_travel(campaign, seed):
    rng = np.random.default_rng(seed)
    travel_deg = [(-180, 180), (-90, 270), (-200, 100)][seed % 3]
    bench = make_bench(LOBE, start_deg=rng.uniform(-28, 28), reversed=bool(rng.integers(2)))
    for fault in rng.choice(["platform_restarts", "platform_encoder_stops", "platform_stalls"], 2):
        bench.faults.start(str(fault), at_s=rng.uniform(0.5, 7), for_s=rng.choice([0.1, 0.4, 3]))
    way = {"scan": STEP["scan"] | {"step_deg": 10}} if seed % 2 else {}
    limits = {"platform": {"travel_deg": travel_deg}}
    with connected(bench, NO_JOINT, limits, way) as rig, suppress(InstrumentError):
        scan = capture(rig, campaign, HERE, seconds=3)
        assert worst_angle_error_deg(campaign.samples(scan), LOBE) < 2
    assert_within(bench, *travel_deg)


def test_a_restart_while_homing_is_not_taken_for_the_home_mark():
    bench = make_bench(start_deg=-25)
    with connected(bench, NO_JOINT) as rig:
        bench.faults.start("platform_restarts", at_s=bench.clock.now_s() + 0.2, for_s=0.1)
        home(rig)
    assert bench.platform_deg == pytest.approx(0, abs=0.06)


def test_without_a_home_switch_a_restart_ends_the_scan_until_the_zero_is_set(campaign):
    bench = make_bench(LOBE, start_deg=0)
    with connected(bench, NO_JOINT, STEP, {"platform": {"home_switch": False}}) as rig:
        set_zero(rig)
        with pytest.raises(InstrumentError, match=r"restarted.*set_zero"):
            capture(rig, campaign, HERE, watch=striking(bench, "platform_restarts", 1, 0.4))
    assert_within(bench)


@pytest.mark.parametrize(
    ("travel_deg", "start_deg"),
    [((0, 360), 20), ((-100, 10), 8), ((-100, 10), -25), ((-45, 45), 12)],
)
def test_homing_fits_into_a_lopsided_or_narrow_travel(travel_deg, start_deg):
    bench = make_bench(start_deg=start_deg)
    with connected(bench, NO_JOINT, {"platform": {"travel_deg": travel_deg}}) as rig:
        home(rig)
    assert bench.platform_deg == pytest.approx(0, abs=0.06)
    # The controller itself brakes only once it is on the switch.
    assert_within(bench, min(travel_deg[0], -1), travel_deg[1])


def test_failed_homing_goes_back_to_where_it_began():
    bench = make_bench(start_deg=120)
    for _ in range(5):
        with connected(bench, NO_JOINT) as rig, pytest.raises(InstrumentError, match="within 30°"):
            home(rig)
    assert bench.platform_deg == pytest.approx(120, abs=15)
    assert_within(bench)


def test_an_external_encoder_is_read_where_the_built_in_one_is_dead(campaign):
    bench = make_bench(LOBE, encoder=False, external_encoder=True)
    external = {"platform": {"encoder": True, "external_encoder": True}}
    with connected(bench, NO_JOINT, external) as rig:
        scan = capture(rig, campaign, HERE, watch=striking(bench, "platform_stalls", 0.3, 0.2))
    assert (scan.pattern.peak_azimuth_deg, len(scan.gaps)) == (200, 1)

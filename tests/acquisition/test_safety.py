"""The platform's limits, its heartbeat, and the source's ceiling."""

import pytest
from rigs import NO_JOINT, STEP, StopAfter, connected, make_bench

from beambook.acquisition import Block, Notice, Place, capture, check_rig, monitor, validate
from beambook.acquisition.steering import home, jog, pointing_deg, set_zero
from beambook.instruments import InstrumentError, SafetyError
from beambook.learning import Beam, Codebook, InputError
from beambook.sim import Lobe

HERE = Place("here")


@pytest.mark.parametrize("way", [{}, STEP], ids=["passes", "step"])
@pytest.mark.parametrize("travel_deg", [None, (-90, 120), (-200, 270)])
def test_without_a_rotary_joint_it_keeps_inside_its_travel_and_unwinds(campaign, way, travel_deg):
    bench, watch = make_bench(), StopAfter(30)
    with connected(bench, NO_JOINT, {"platform": {"travel_deg": travel_deg}}, way) as rig:
        monitor(rig, watch, watch)
        scan = capture(rig, campaign, HERE)
        validate(rig, campaign, Codebook((Beam(180, 40), Beam(100, 10))), HERE, seconds=1)
    low, high = travel_deg or (-180, 180)
    assert low - 0.01 <= bench.travelled_deg[0] < bench.travelled_deg[1] <= high + 0.01
    assert bench.platform_deg == pytest.approx(0, abs=0.06)
    assert (scan.pattern.peak_azimuth_deg, scan.coverage) == (100, 1)


def test_homing_on_a_cable_gives_up_before_it_winds_the_cable(campaign):
    bench = make_bench(start_deg=150)
    with connected(bench, NO_JOINT) as rig, pytest.raises(InstrumentError, match="within 30°"):
        capture(rig, campaign, HERE)
    assert 110 < bench.travelled_deg[0] < bench.travelled_deg[1] < 190
    assert bench.speed_rpm == 0


def test_a_search_for_home_that_ignores_stop_still_ends_inside_the_travel(campaign):
    bench = make_bench(start_deg=140)
    with connected(bench, NO_JOINT) as rig, pytest.raises(InstrumentError, match="within 30°"):
        bench.faults.start("platform_ignores_stop")
        capture(rig, campaign, HERE)
    assert 90 < bench.travelled_deg[0] < bench.travelled_deg[1] <= 180
    assert bench.speed_rpm == 0


def test_a_search_for_home_that_stops_late_ends_the_run_and_says_so(campaign, monkeypatch):
    bench = make_bench(start_deg=140)
    with connected(bench, NO_JOINT) as rig, pytest.raises(InstrumentError, match="stopped late"):
        stop = rig.mount.driver.stop
        monkeypatch.setattr(rig.mount.driver, "stop", lambda: bench.clock.sleep(1) or stop())
        capture(rig, campaign, HERE)
    assert bench.speed_rpm == 0
    assert not campaign.scans()


def test_a_lost_zero_without_a_home_switch_is_refused_until_it_is_set(campaign):
    with connected(make_bench(), {"platform": {"home_switch": False}}) as rig:
        with pytest.raises(InstrumentError, match="set_zero"):
            capture(rig, campaign, HERE)
        jog(rig, -25)
        set_zero(rig)
        assert capture(rig, campaign, HERE).pattern.peak_azimuth_deg == 100


@pytest.mark.parametrize("way", [{}, NO_JOINT], ids=["joint", "cable"])
def test_home_jog_and_zero(way):
    bench = make_bench()
    with connected(bench, way) as rig:
        with pytest.raises(InputError, match="Home it"):
            set_zero(rig)
        home(rig)
        assert jog(rig, 140) == pytest.approx(140, abs=0.06)
        assert set_zero(rig).calibration.zero_deg == pytest.approx(140, abs=0.06)
        jog(rig, -30)
        assert pointing_deg(rig) == pytest.approx(330, abs=0.06)
        home(rig)
    assert bench.platform_deg % 360 == pytest.approx(140, abs=0.06)


def test_a_jog_past_the_travel_is_refused():
    with connected(make_bench(), NO_JOINT) as rig, pytest.raises(InputError, match="travel"):
        jog(rig, 200)


def test_the_motor_keeps_to_the_rig_files_acceleration():
    bench = make_bench()
    with connected(bench, {"platform": {"acceleration_rpm_per_s": 50}}) as rig:
        rig.mount.spin(150)
        bench.clock.sleep(0.9)
        assert bench.speed_rpm == pytest.approx(45, abs=1)


def test_the_heartbeat_stops_the_motor_when_the_computer_falls_silent():
    bench = make_bench()
    with connected(bench) as rig:
        rig.mount.spin(150)
        bench.clock.sleep(2)
        assert bench.speed_rpm == 0


def test_a_platform_found_spinning_is_stopped_even_if_the_receiver_is_away(campaign):
    bench, watch = make_bench(spinning_rpm=200), StopAfter()
    bench.faults.start("receiver_drops_link")
    with pytest.raises(InstrumentError, match="receiver"), connected(bench):
        pass
    assert bench.speed_rpm == 0
    with connected(make_bench(spinning_rpm=200)) as rig:
        capture(rig, campaign, HERE, seconds=1, watch=watch)
    assert "found turning" in watch.of(Notice)[0].text


def test_one_that_cannot_be_stopped_on_connecting_is_an_alarm():
    bench = make_bench(spinning_rpm=200)
    bench.faults.start("platform_ignores_stop")
    with pytest.raises(SafetyError, match="MAY STILL BE TURNING"), connected(bench):
        pass


def test_the_source_is_on_only_during_a_run(campaign):
    bench, seen = make_bench(Lobe(100.0), source=True), set()
    with connected(bench, {"source": {"power_dbm": 12}}) as rig:
        assert not bench.source_on
        watch = lambda event: isinstance(event, Block) and seen.add(bench.source_on)  # noqa: E731
        scan = capture(rig, campaign, HERE, watch=watch)
        assert (seen, bench.source_on) == ({True}, False)
    assert scan.pattern.peak_power_dbm == pytest.approx(-50, abs=0.2)


@pytest.mark.parametrize("way", [{}, NO_JOINT], ids=["joint", "cable"])
@pytest.mark.parametrize("covers_the_port", [True, False])
def test_the_check_tries_the_heartbeat_out(way, covers_the_port):
    bench = make_bench(heartbeat=covers_the_port)
    with connected(bench, way) as rig:
        failed = [check.name for check in check_rig(rig) if not check.passed]
    assert (failed, bench.speed_rpm) == ([] if covers_the_port else ["Heartbeat"], 0)

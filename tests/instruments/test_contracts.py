"""What every receiver and every platform must do, whoever made it."""

import numpy as np
import pytest
from rigs import make_bench

from beambook.instruments import Link, PassingError, Sweep
from beambook.instruments.drivers import driver_names, find_driver
from beambook.instruments.protocols import Platform, Ranged, Receiver, Source, Spinner, Sweeper
from beambook.sim import Lobe
from beambook.workflows.simulated_rig_file import settings_for
from beambook.workflows.sites import Site

RECEIVERS = [name for name in driver_names("receiver") if name != "auto"]
RECEIVERS += ["vna-rs", "vna-cmt", "vna-fieldfox", "stream-zmq", "stream-detector"]


def driver_on(bench, role, name, settings):
    link = Link(f"The {role}", lambda: bench.connect(role), bench.clock)
    return find_driver(role, name)(link, settings)


@pytest.fixture(params=RECEIVERS)
def receiving(request):
    """A receiver whose horn points at −25 dBm."""
    name = request.param
    bench = make_bench(Lobe(25.0, peak_dbm=-25), receiver=name, frequency_offset_hz=0)
    settings = settings_for(bench, Site(bench.site))
    receiver = driver_on(bench, "receiver", name.partition("-")[0], settings.receiver)
    receiver.set_up(settings.tuned_hz)
    if isinstance(receiver, Ranged):
        receiver.set_range(0)
    if isinstance(receiver, Source):
        receiver.switch(True)
    if name == "stream-zmq":
        receiver.tune(settings.tuned_hz + 250e3)
    return receiver, bench, settings.calibration.power_offset_db


def level_dbm(readings):
    return 10 * np.log10(readings.power_mw.mean())


def test_a_receiver_names_itself_and_reads_a_known_level(receiving):
    receiver, bench, offset_db = receiving
    assert isinstance(receiver, Receiver)
    assert receiver.identity
    # A stream's protocol has no place for a name of its own.
    assert "SIMULATED" in receiver.identity or bench.settings.receiver.startswith("stream")
    readings = receiver.read(0.05)
    assert level_dbm(readings) + offset_db == pytest.approx(-25, abs=0.1)
    assert not readings.overload
    if isinstance(receiver, Sweeper):
        for wanted in (Sweep(370, 0.5), Sweep(7, 0.01), Sweep(40_000, 0.5)):
            sweep = receiver.plan_sweep(wanted)
            receiver.start_sweep()
            assert len(receiver.fetch_sweep(sweep.seconds).power_mw) == sweep.points
            assert sweep.seconds <= wanted.seconds * 1.01


def test_a_receivers_late_reply_is_not_taken_for_the_next_reading(receiving):
    receiver, bench, offset_db = receiving
    receiver.read(0.05)
    bench.faults.start("receiver_late", times=1)
    with pytest.raises(PassingError, match=r"does not answer|sends no samples"):
        receiver.read(0.05)
    bench.move_to("here", heading_deg=5)
    bench.clock.sleep(10)
    assert level_dbm(receiver.read(0.05)) + offset_db == pytest.approx(-28.01, abs=0.15)


@pytest.fixture(params=[*driver_names("platform"), "newport-esp"])
def turning(request):
    bench = make_bench(platform=request.param, start_deg=0, heartbeat=False, rotator_model=1)
    settings = settings_for(bench, Site(bench.site)).platform.model_copy(update={"encoder": False})
    platform = driver_on(bench, "platform", settings.driver, settings)
    platform.set_up()
    return platform, bench


def test_a_platform_goes_where_it_is_sent_and_says_where_it_is(turning):
    platform, bench = turning
    assert isinstance(platform, Platform)
    for angle_deg in (40.2, -100.2, 399.9):
        platform.move_to(angle_deg, 10)
        bench.clock.sleep(0.5)
        assert platform.is_moving()
        bench.clock.sleep(100)
        assert not platform.is_moving()
        assert bench.platform_deg == pytest.approx(angle_deg, abs=0.01)
        assert platform.position_deg() == pytest.approx(angle_deg, abs=0.01)


def test_a_platform_stops_and_is_set_up_again_without_losing_its_place(turning):
    platform, bench = turning
    if isinstance(platform, Spinner):
        platform.spin(-150)
        bench.clock.sleep(1)
        assert platform.speed_rpm() == pytest.approx(bench.speed_rpm) == -150
    else:
        platform.move_to(-170, 10)
        bench.clock.sleep(1)
    platform.stop()
    bench.clock.sleep(1)
    platform.set_up()
    assert bench.speed_rpm == 0
    assert platform.position_deg() == pytest.approx(bench.platform_deg, abs=0.01)


def test_a_silent_platform_is_a_passing_fault_within_seconds(turning):
    platform, bench = turning
    started_s = bench.clock.now_s()
    bench.faults.start("platform_silent", for_s=2)
    with pytest.raises(PassingError, match="The platform does not answer"):
        platform.position_deg()
    assert bench.clock.now_s() - started_s < 3
    bench.clock.sleep(2)
    assert platform.position_deg() == 0

"""However a run in the window ends, the motor stops, or the technician is told that it has not."""

import multiprocessing
import os
import signal
import sys
import threading

import pytest
from processes import started, wait_until
from rigs import served

from beambook.acquisition import Campaign


@pytest.fixture
def bench(technician, tmp_path):
    with served(tmp_path / "rig.toml", source=True, heartbeat=False) as bench:
        yield bench
        bench.faults.clear()
        technician.close()


def spin(technician, bench):
    page = technician.window.capture
    technician.press("F5")
    technician.until(lambda: page.live.turns.count)
    assert (round(bench.speed_rpm, -1), bench.source_on) == (150, True)


@pytest.fixture
def spinning(technician, bench, campaign, tmp_path, request):
    """The capture page, in the middle of a long scan."""
    processes = getattr(request, "param", ["rig"])
    technician.open(campaign.folder, tmp_path / "rig.toml", processes=processes)
    page = technician.go_to("Capture")
    technician.type(page.scan_fields.seconds, 100)
    spin(technician, bench)
    return page


def test_each_stop_halts_the_motor_and_keeps_the_samples(technician, spinning, bench, campaign):
    for count, how in enumerate(["button", "escape", "escape from an open list"], 1):
        if count > 1:
            spin(technician, bench)
        if how == "button":
            technician.click(technician.window.strip.stop)
        else:
            if "list" in how:
                spinning.form.sight.showPopup()
            technician.press("Escape")
        technician.settle()
        assert (bench.speed_rpm, bench.source_on) == (0, False), how
        assert len(scans := campaign.scans()) == count
        assert (scans[-1].status, scans[-1].samples > 0) == ("aborted", True)
        assert f"The {scans[-1].samples:,} samples so far are kept" in technician.message


@pytest.mark.parametrize("spinning", [["rig", "desk", "study"]], indirect=True, ids=["processes"])
def test_closing_in_mid_spin_stops_the_motor_and_leaves_nothing(technician, spinning, bench):
    technician.window.close()
    technician.until(technician.window.isHidden)
    assert (bench.speed_rpm, bench.source_on) == (0, False)
    assert not multiprocessing.active_children()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("pipe")]


def test_a_stop_that_is_ignored_is_an_alarm_until_the_platform_obeys(technician, spinning, bench):
    window = technician.window
    bench.faults.start("platform_ignores_stop")
    window.close()
    technician.until(window.alarm.isVisible)
    assert "MAY STILL BE TURNING" in window.alarm.text.text()
    bench.faults.clear()
    technician.do(window.alarm.retry)
    assert (window.alarm.isVisible(), bench.speed_rpm) == (False, 0)


def test_when_the_rigs_process_dies_a_new_one_stops_the_motor(technician, spinning, bench):
    technician.window.session.workers.rig.process.kill()
    technician.until(lambda: "A new one has stopped the platform" in technician.message)
    assert (bench.speed_rpm, bench.source_on) == (0, False)


def test_a_lost_receiver_is_named_and_the_next_scan_needs_no_restart(
    technician, spinning, bench, campaign
):
    bench.faults.start("receiver_drops_link")
    technician.settle()
    assert ("receiver" in technician.message, bench.speed_rpm) == (True, 0)
    bench.faults.clear()
    technician.type(spinning.scan_fields.seconds, 1)
    technician.press("F5")
    technician.settle()
    assert [scan.status for scan in campaign.scans()][1:] == ["complete"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs signals, and XDG_DATA_HOME")
def test_the_command_opens_a_window_that_a_signal_closes(tmp_path):
    environment = os.environ | {"XDG_DATA_HOME": str(tmp_path)}
    with started("gui", tmp_path / "new", env=environment) as process:
        wait_until((tmp_path / "beambook" / "window.json").exists)
        process.send_signal(signal.SIGTERM)
        errors = process.communicate()[1]
    assert (process.returncode, "Traceback" in errors) == (0, False)
    assert Campaign.exists(tmp_path / "new")

"""Through real pyvisa and pyserial, to devices that this test serves on loopback."""

import shutil
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest
from processes import started, wait_until
from rigs import off_deg, planted_dbm, rms_over_top_db, served

from beambook.acquisition import Campaign, Place, capture, open_rig, read_rig_file, write_rig_file
from beambook.acquisition.rig.settings_errors import rig_settings
from beambook.instruments import InstrumentError
from beambook.sim import Lobe

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def samples_in(folder):
    return Campaign.exists(folder) and sum(scan.samples for scan in Campaign.open(folder).scans())


def test_capture_recovers_a_lobe_on_north_from_beambook_sim(tmp_path, beambook):
    rig, trace = tmp_path / "rig.toml", tmp_path / "trace.txt"
    with started("sim", "--rig-out", rig, "--lobe", 359.5) as simulator:
        wait_until(rig.exists)
        arguments = ("--rig", rig, "--location", "a", "--seconds", 4, "--trace", trace)
        status, _, errors = beambook("capture", tmp_path / "c", *arguments)
        simulator.terminate()
        assert "Traceback" not in simulator.communicate()[1]
    assert status == 0, errors
    (scan,) = Campaign.open(tmp_path / "c").scans()
    assert scan.details.simulated
    assert abs(off_deg(scan.pattern.peak_azimuth_deg, 359.5)) <= 1.5
    assert rms_over_top_db(scan.pattern.power_dbm, planted_dbm(np.arange(360), Lobe(359.5))) < 1
    assert "> b'INIT;*OPC?\\n'" in trace.read_text(encoding="utf-8")


@posix
@pytest.mark.parametrize("signals", [["SIGINT"], ["SIGINT"] * 2, ["SIGTERM"]], ids="+".join)
def test_a_signal_keeps_the_samples_and_leaves_the_rig_safe(tmp_path, signals):
    rig, folder = tmp_path / "rig.toml", tmp_path / "c"
    with (
        served(rig, source=True, heartbeat=False) as bench,
        started("capture", folder, "--rig", rig, "--location", "a", "--seconds", 100) as process,
    ):
        taken = wait_until(lambda: samples_in(folder))
        for name in signals:
            process.send_signal(getattr(signal, name))
            wait_until(lambda: bench.speed_rpm < 140)
        errors = process.communicate()[1]
        assert (process.returncode, bench.speed_rpm, bench.source_on) == (130, 0, False)
    assert "marked aborted" in errors
    (scan,) = Campaign.open(folder).scans()
    assert scan.status == "aborted"
    assert scan.samples >= taken


@posix
def test_ctrl_c_is_heeded_while_connecting_to_an_analyser_that_hangs_in_its_reset(tmp_path):
    with served(rig := tmp_path / "rig.toml") as bench:
        analyser = bench.ports["receiver"].device
        analyser.on("*RST", lambda: bench.faults.start("receiver_silent"))
        with started("capture", tmp_path / "c", "--rig", rig, "--location", "a") as process:
            wait_until(lambda: bench.faults.struck["receiver_silent"])
            process.send_signal(signal.SIGINT)
            errors = process.communicate()[1]
    assert (process.returncode, errors.strip()) == (130, "")


def test_after_a_kill_the_next_run_stops_the_motor_and_goes_on(tmp_path, beambook):
    rig, folder = tmp_path / "rig.toml", tmp_path / "c"
    arguments = ("capture", folder, "--rig", rig, "--location", "a", "--seconds")
    with served(rig, terminal=False, source=True, heartbeat=False) as bench:
        with started(*arguments, 100):
            wait_until(lambda: samples_in(folder))
            status, _, errors = beambook("rig", "check", rig)
            assert (status, "in use by another beambook" in errors) == (3, True)
        assert bench.speed_rpm == pytest.approx(150)
        status, _, errors = beambook(*arguments, 1)
        assert (status, bench.speed_rpm, bench.source_on) == (0, 0, False)
    assert "found turning" in errors
    assert [scan.status for scan in Campaign.open(folder).scans()] == ["interrupted", "complete"]


@posix
def test_a_serial_port_that_vanishes_and_a_link_that_drops_are_reconnected(tmp_path, campaign):
    with served(tmp_path / "rig.toml") as bench, open_rig(tmp_path / "rig.toml") as rig:
        faults = ["platform_vanishes", "receiver_drops_link"]

        def strike(event):
            if faults and hasattr(event, "power_mw"):
                bench.faults.start(faults.pop(), for_s=0.3)

        scan = capture(rig, campaign, Place("a"), seconds=1.5, watch=strike)
    assert (scan.status, len(scan.gaps) >= 2) == ("complete", True)
    assert abs(off_deg(scan.pattern.peak_azimuth_deg, 100)) <= 3


@pytest.mark.parametrize(
    ("fault", "says"),
    [
        ("receiver_silent", "receiver at TCPIP.* does not answer"),
        ("platform_silent", "platform at"),
    ],
)
def test_an_instrument_that_does_not_answer_is_named(tmp_path, fault, says):
    with served(tmp_path / "rig.toml") as bench:
        bench.faults.start(fault)
        values = read_rig_file(tmp_path / "rig.toml").model_dump()
        values["receiver"]["timeout_s"] = 0.2
        with pytest.raises(InstrumentError, match=says), open_rig(rig_settings(values)):
            pass


def test_a_serial_port_that_is_not_there_is_exit_status_3(tmp_path, beambook):
    with served(rig := tmp_path / "rig.toml"):
        values = read_rig_file(rig).model_dump()
        values["platform"]["address"] = str(tmp_path / "no-port")
        write_rig_file(rig_settings(values), rig)
        status, out, errors = beambook("capture", tmp_path / "c", "--rig", rig, "--location", "a")
    assert (status, out, errors.count("\n")) == (3, "", 1)
    assert "no-port cannot be reached" in errors
    assert not (tmp_path / "c").exists()


@pytest.mark.skipif(not shutil.which("rotctld"), reason="Hamlib is not installed")
def test_a_sector_is_scanned_in_steps_against_hamlibs_own_rotctld(tmp_path, campaign):
    with socket.create_server(("127.0.0.1", 0)) as reserved:
        port = reserved.getsockname()[1]
    command = ["rotctld", "-m", "1", "-T", "127.0.0.1", "-t", str(port)]
    with served(tmp_path / "rig.toml", receiver="meter"), subprocess.Popen(command) as daemon:
        try:
            wait_until(lambda: listens(port))
            values = read_rig_file(tmp_path / "rig.toml").model_dump()
            values["platform"] = {"driver": "rotctld", "address": f"127.0.0.1:{port}"}
            with open_rig(rig_settings(values)) as rig:
                scan = capture(rig, campaign, Place("a"), sector_deg=(358, 4))
        finally:
            daemon.kill()
    assert rig.identities["platform"] == "rotctld: Dummy rotator"
    assert campaign.samples(scan).azimuth_deg == pytest.approx([358, 359, 0, 1, 2, 3, 4], abs=0.05)


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0

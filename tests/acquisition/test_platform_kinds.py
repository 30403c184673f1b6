"""Gears, other TMCL modules, GS-232 rotators, and one rig under two spellings."""

import os
import select
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import pytest
from rigs import connected, make_bench

from beambook.acquisition import Place, capture, open_rig
from beambook.acquisition.rig.connection import rig_on_wires
from beambook.acquisition.rig.settings_errors import rig_settings
from beambook.acquisition.rig.sole_use import instrument_at, sole_use
from beambook.instruments import InstrumentError
from beambook.instruments.links.wires import open_wire
from beambook.learning import InputError
from beambook.sim import Lobe

HERE = Place("here")
COARSE = {"scan": {"step_deg": 10, "settle_s": 0, "dwell_s": 0.01}}


def test_a_gear_of_72_scans_with_the_defaults(campaign):
    with connected(make_bench(gearing=72)) as rig:
        assert rig.settings.platform.max_rpm == 41.7  # 3000 rpm at the motor
        assert capture(rig, campaign, HERE, seconds=3).pattern.peak_azimuth_deg == 100


def test_too_steep_a_ramp_names_its_own_setting():
    steep = {"platform": {"acceleration_rpm_per_s": 300}}
    refused = pytest.raises(InstrumentError, match=r"21600 rpm.*acceleration_rpm_per_s \(now 300")
    with refused, connected(make_bench(gearing=72), steep):
        pass


def test_a_module_without_a_unit_mode_is_used_unless_it_counts_in_internal_units(campaign):
    with connected(make_bench(tmcl_module=1230)) as rig:
        assert capture(rig, campaign, HERE, seconds=3).pattern.peak_azimuth_deg == 100
    refused = pytest.raises(InstrumentError, match=r"TMCM-1140.*internal units")
    with refused, connected(make_bench(tmcl_module=1140)):
        pass


def scan_thrice(rig, campaign):
    """Twice round, then across 0°."""
    scans = [capture(rig, campaign, HERE, sector_deg=s) for s in (None, None, (330, 30))]
    assert [scan.gaps for scan in scans] == [()] * 3
    assert [scan.pattern.peak_azimuth_deg for scan in scans] == pytest.approx([350] * 3, abs=5)


def test_a_simulated_gs232_scans_again_and_across_north(campaign):
    bench = make_bench(Lobe(350.0), platform="rotctld", rotator_step_deg=1, rotator_deg_per_s=60)
    with connected(bench, COARSE) as rig:
        scan_thrice(rig, campaign)
    assert bench.travelled_deg[0] >= 0


def test_a_travel_that_a_gs232_would_halve_is_refused(campaign):
    both_sides = {"platform": {"travel_deg": (-180, 180)}}
    refused = pytest.raises(InputError, match="own range, 0° to 450°")
    with connected(make_bench(platform="rotctld"), both_sides) as rig, refused:
        capture(rig, campaign, HERE)


@contextmanager
def hamlib_gs232(turn_to):
    """Hamlib's own daemon, on a pseudo-terminal whose far end is a GS-232B that turns at once."""
    far, near = os.openpty()
    done = threading.Event()

    def controller():
        azimuth, heard = 25, b""
        while not done.is_set():
            if select.select([far], [], [], 0.05)[0]:
                *lines, heard = (heard + os.read(far, 256)).split(b"\r")
                for line in map(bytes.strip, lines):
                    if line.startswith(b"W"):
                        turn_to(azimuth := int(line[1:4]))
                    elif line == b"C2":
                        os.write(far, b"AZ=%03d  EL=000\r\n" % azimuth)

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = f"rotctld -m 603 -r {os.ttyname(near)} -T 127.0.0.1 -t {port} -C post_write_delay=0"
    thread = threading.Thread(target=controller)
    thread.start()
    daemon = subprocess.Popen(command.split())
    try:
        for _ in range(200):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.05)
        yield f"127.0.0.1:{port}"
    finally:
        daemon.kill()
        daemon.wait()
        done.set()
        thread.join()
        os.close(far)
        os.close(near)


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("rotctld"), reason="needs Hamlib")
def test_hamlibs_own_gs232_back_end_scans_again_and_across_north(campaign):
    bench, sent = make_bench(Lobe(350.0), receiver="meter", start_deg=0), []

    def turn_to(azimuth):
        sent.append(azimuth)
        bench.move_to("here", heading_deg=azimuth)

    with hamlib_gs232(turn_to) as address:
        meter = {"address": "simulator", "driver": "meter", "query": "MEAS:POW?"}
        platform = {"address": address, "driver": "rotctld"}
        values = {"simulated": True, "receiver": meter, "platform": platform, **COARSE}

        def connect(role):
            return open_wire(address, 9600) if role == "platform" else bench.connect(role)

        with rig_on_wires(rig_settings(values), connect, bench.clock) as rig:
            scan_thrice(rig, campaign)
    # The peak and the steepest edge are measured twice.
    assert set(sent[-9:]) == set(range(330, 391, 10))


SPELLINGS = [
    "TCPIP::127.0.0.1::5025::SOCKET tcpip0::localhost::5025::socket 127.0.0.1:5025 "
    "socket://LOCALHOST:5025 TCPIP::127.0.0.1::INSTR TCPIP0::127.0.0.1::inst0::INSTR "
    "TCPIP0::127.0.0.1::hislip0::INSTR TCPIP::127.0.0.1",
    "TCPIP::127.0.0.1::5026::SOCKET localhost:5026",
    "TCPIP::127.0.0.1::gpib0,7::INSTR TCPIP0::127.0.0.1::GPIB0,7",
    "TCPIP::127.0.0.1::gpib0,8::INSTR",
    r"COM3 com3 ASRL3::INSTR ASRLCOM3::INSTR \\.\COM3",
    "COM4",
    "/dev/ttyUSB0 ASRL/dev/ttyUSB0::INSTR /dev/../dev/ttyUSB0",
    "GPIB::18 GPIB0::18::INSTR",
    "GPIB1::18::INSTR",
    "USB::0x0AAD::0x0138::101::INSTR USB0::2733::312::101::0::INSTR",
]


def test_spellings_of_one_instrument_share_a_name_and_no_others_do():
    names = [{instrument_at(address) for address in group.split()} for group in SPELLINGS]
    assert [len(group) for group in names] == [1] * len(SPELLINGS)
    assert len(set.union(*names)) == len(SPELLINGS)


def test_a_rig_in_use_is_refused_under_another_spelling_before_it_is_touched():
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        other = {"address": f"socket://localhost:{port}"}
        settings = rig_settings({"receiver": other, "platform": other})
        refused = pytest.raises(InstrumentError, match="in use by another")
        with sole_use([f"127.0.0.1:{port}"]), refused, open_rig(settings):
            pass
        assert select.select([server], [], [], 0)[0] == []

import socket
import sys
import threading
import time
from pathlib import Path

import pytest
import serial
from sim_talk import GAP, bench_at, frame, until

from beambook.sim import Bench, BenchSettings, Lobe, RealClock, serve

FULL_STEPS = bytes.fromhex("02 01 64 06 00 00 00 C8 35")
needs_terminal = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pty")


@pytest.fixture
def bench():
    return Bench(Lobe(0), RealClock(), BenchSettings(source=True))


def dial(resource):
    _, host, port, _ = resource.split("::")
    assert host == "127.0.0.1"
    return socket.create_connection((host, int(port)), timeout=30)


def ask(connection, message):
    connection.sendall(message + b"\n")
    with connection.makefile("rb") as replies:
        return replies.readline()


@pytest.mark.parametrize("terminal", [False, pytest.param(True, marks=needs_terminal)])
def test_the_controller_takes_one_program_after_another(bench, terminal):
    with serve(bench, terminal) as addresses:
        for _ in range(2):
            with serial.serial_for_url(addresses.platform, timeout=30) as line:
                line.write(frame(GAP, 202))
                assert line.read(9) == FULL_STEPS


@needs_terminal
def test_a_serial_port_vanishes_and_comes_back_under_its_name(bench):
    with serve(bench) as addresses:
        with serial.Serial(addresses.platform, timeout=30) as line:
            bench.faults.start("platform_vanishes")
            with pytest.raises(serial.SerialException):
                line.read(1)
        assert not Path(addresses.platform).exists()
        bench.faults.clear()
        until(Path(addresses.platform).exists)
        with serial.Serial(addresses.platform, timeout=30) as line:
            line.write(frame(GAP, 202))
            assert line.read(9) == FULL_STEPS
    assert not Path(addresses.platform).parent.exists()


def test_replies_come_when_the_server_polls_as_it_does_on_windows(bench, monkeypatch):
    monkeypatch.setattr("beambook.sim.server._SELECT_TICK_S", 0.016)
    with serve(bench, terminal=False) as addresses, dial(addresses.receiver) as connection:
        assert ask(connection, b"SWE:TIME 0.05;:INIT;*OPC?") == b"1\n"


def test_a_dropped_link_and_a_new_one(bench):
    with serve(bench) as addresses:
        bench.faults.start("receiver_drops_link", times=1)
        for reply in (b"", b"1\n"):
            with dial(addresses.receiver) as connection:
                assert ask(connection, b"*OPC?") == reply


def test_a_last_command_before_closing_is_obeyed(bench):
    with serve(bench) as addresses:
        with dial(addresses.source) as connection:
            connection.sendall(b"OUTP ON\n")
        until(lambda: bench.source_on)


def test_a_sweep_takes_its_time_and_a_client_that_never_reads_holds_nobody_up(bench):
    with (
        serve(bench) as addresses,
        dial(addresses.receiver) as deaf,
        dial(addresses.receiver) as good,
    ):
        deaf.sendall(b"SWE:POIN 100001;:FORM REAL,64" + b";:TRAC? TRACE1" * 12 + b"\n")
        deaf.recv(1)
        start_s = time.perf_counter()
        assert ask(good, b"SWE:TIME 0.1;:INIT;*OPC?") == b"1\n"
        assert time.perf_counter() - start_s > 0.1


def test_it_stops_in_mid_sweep_and_leaves_nothing_behind(bench):
    threads = set(threading.enumerate())
    with serve(bench) as addresses:
        connection = dial(addresses.receiver)
        assert ask(connection, b"*OPC?\nSWE:TIME 1000;:INIT;*OPC?") == b"1\n"
    with connection:
        assert connection.recv(1) == b""
    assert set(threading.enumerate()) == threads


def test_a_virtual_clock_cannot_be_served():
    with pytest.raises(ValueError, match="real clock"), serve(bench_at()):
        pass

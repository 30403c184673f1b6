"""What pyvisa raises reaches the user as one message, never as a traceback."""

import socket
import struct
import threading

import pytest
import pyvisa

from beambook.instruments import Link, PassingError
from beambook.instruments.links.wires import open_wire
from beambook.sim import RealClock


def link_to(address):
    return Link("The receiver", lambda: open_wire(address, 9600, "@py"), RealClock())


def hislip_that_hangs_up(server):
    """The opening of IVI-6.1, and then no more."""

    def answer(connection, kind, parameter=0, payload=b""):
        connection.recv(1024)
        connection.sendall(
            struct.pack("!2sBBIQ", b"HS", kind, 0, parameter, len(payload)) + payload
        )

    with server.accept()[0] as synchronous:
        answer(synchronous, 1, 0x0100_0001)
        with server.accept()[0] as asynchronous:
            answer(asynchronous, 18)
            answer(asynchronous, 16, payload=struct.pack("!Q", 1 << 20))
            while b"*IDN?" not in (data := synchronous.recv(1024)) and data:
                pass


def test_a_dropped_hislip_connection_is_a_passing_fault():
    with socket.create_server(("127.0.0.1", 0)) as server:
        thread = threading.Thread(target=hislip_that_hangs_up, args=[server], daemon=True)
        thread.start()
        link = link_to(f"TCPIP::127.0.0.1::hislip0,{server.getsockname()[1]}::INSTR")
        link.write(b"*IDN?\n")
        with pytest.raises(PassingError, match="cannot be reached"):
            link.read_line(5)
        thread.join()


@pytest.mark.parametrize("hangs_up", [False, True])
def test_discarding_a_sockets_input_ends_even_if_the_instrument_has_hung_up(hangs_up):
    with socket.create_server(("127.0.0.1", 0)) as server:
        link = link_to(f"TCPIP::127.0.0.1::{server.getsockname()[1]}::SOCKET")
        link.open()
        with server.accept()[0] as instrument:
            instrument.sendall(b"first\nstale\nhalf a li")
            assert link.read_line(5) == "first"
            if hangs_up:
                instrument.close()
            link.discard_input()
            if not hangs_up:
                instrument.sendall(b"fresh\n")
                assert link.read_line(5) == "fresh"
        link.close()


@pytest.mark.parametrize(
    ("address", "complaint", "advice"),
    [
        ("USB0::1::2::3::INSTR", "Please install PyUSB to use this resource type.", "pyusb"),
        ("USB0::1::2::3::INSTR", "PyUSB does not seem to be properly installed.", "R&S VISA"),
        ("GPIB0::18::INSTR", "Please install linux-gpib (Linux) or gpib-ctypes", "NI-VISA"),
        ("USB0::1::2::3::INSTR", "No device found.", "on and plugged in"),
    ],
)
def test_usb_and_gpib_say_what_to_install(monkeypatch, address, complaint, advice):
    def refuse(*_, **__):
        raise ValueError(complaint)

    monkeypatch.setattr(pyvisa.ResourceManager, "open_resource", refuse)  # No bus is touched.
    with pytest.raises(PassingError, match=advice):
        link_to(address).write(b"*IDN?\n")

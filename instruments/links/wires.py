"""The ways bytes reach an instrument: VISA, a serial port, or a TCP socket."""

import re
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol

CONNECT_TIMEOUT_S = 3.0

_SERIAL_WAIT_S = 0.01
_HOST_AND_PORT = re.compile(r"(?:socket://)?([\w.-]+):(\d{1,5})")

_VENDOR_VISA = "Install Keysight IO Libraries, R&S VISA or NI-VISA"
_DRIVER_ADVICE = {
    "USB": f"USB needs a driver. {_VENDOR_VISA}, or run 'pip install pyusb libusb-package'.",
    "GPIB": (
        "GPIB needs the adapter's driver. Install its maker's VISA (Keysight IO Libraries or "
        "NI-VISA), or on Linux install linux-gpib and run 'pip install gpib-ctypes'."
    ),
}


class MissingDriverError(OSError):
    """This computer lacks the software for that kind of address. The text says what to install."""


class Wire(Protocol):
    """An open connection. A silent one raises TimeoutError, a broken one OSError."""

    def write(self, data: bytes, /) -> None: ...

    def read(self, count: int, timeout_s: float, /) -> bytes: ...

    def read_line(self, timeout_s: float, /) -> bytes: ...

    def read_some(self, timeout_s: float, /) -> bytes:
        """Whatever has come, as soon as anything has. It may give up early."""
        ...

    def discard_input(self) -> None: ...

    def close(self) -> None: ...


def open_wire(
    address: str, baud: int, visa_library: str | None = None, rtscts: bool = False
) -> Wire:
    """The form of the address says which kind of wire it is."""
    if address.lower().startswith("tcp://"):
        from .zmq_wire import ZmqWire

        return ZmqWire(address.lower())
    if "::" in address:
        return VisaWire(address, baud, visa_library, rtscts)
    if found := _HOST_AND_PORT.fullmatch(address):
        return TcpWire(found[1], int(found[2]))
    return SerialWire(address, baud, rtscts)


def serial_ports() -> list[tuple[str, str]]:
    """This computer's serial ports, each with its description. None is opened."""
    from serial.tools.list_ports import comports

    return sorted((port.device, port.description) for port in comports())


class VisaWire:
    def __init__(self, address: str, baud: int, library: str | None, rtscts: bool) -> None:
        import pyvisa.constants

        self._is_socket = address.upper().endswith("::SOCKET")
        if library is None:
            # A plain socket gains nothing from a vendor's VISA, and looking for one is slow.
            library = "@py" if self._is_socket else ""
        options: dict[str, Any] = {"baud_rate": baud} if address.upper().startswith("ASRL") else {}
        if options and rtscts:
            options["flow_control"] = pyvisa.constants.ControlFlow.rts_cts
        try:
            self._resource: Any = pyvisa.ResourceManager(library).open_resource(
                address,
                open_timeout=round(CONNECT_TIMEOUT_S * 1000),
                read_termination="\n",
                **options,
            )
        except Exception as error:  # pyvisa-py raises anything down to a bare Exception here.
            bus = re.split(r"[\d:]", address.upper())[0]
            if bus in _DRIVER_ADVICE and re.search("install|backend|librar", str(error), re.I):
                raise MissingDriverError(f"{_DRIVER_ADVICE[bus]} Or connect by LAN.") from error
            raise OSError(_first_line(error)) from error

    def write(self, data: bytes, /) -> None:
        with self._waiting(CONNECT_TIMEOUT_S):
            self._resource.write_raw(data)

    def read(self, count: int, timeout_s: float, /) -> bytes:
        with self._waiting(timeout_s):
            # Otherwise each 0x0A in a binary block would end one read and start another.
            self._resource.read_termination = None
            try:
                return self._resource.read_bytes(count)
            finally:
                self._resource.read_termination = "\n"

    def read_line(self, timeout_s: float, /) -> bytes:
        with self._waiting(timeout_s):
            return self._resource.read_raw()

    def read_some(self, timeout_s: float, /) -> bytes:
        raise OSError("samples cannot come through VISA; give a serial port or host:port")

    def discard_input(self) -> None:
        if self._is_socket:
            # It has no Device Clear, and pyvisa-py's never returns once the far end has hung up.
            with suppress(TimeoutError):
                self.read(1 << 20, 0.1)
            return
        with self._waiting(CONNECT_TIMEOUT_S):
            self._resource.clear()

    def close(self) -> None:
        with self._waiting(CONNECT_TIMEOUT_S):
            self._resource.close()

    @contextmanager
    def _waiting(self, timeout_s: float) -> Iterator[None]:
        import pyvisa.constants

        try:
            self._resource.timeout = timeout_s * 1000
            yield
        except OSError:
            raise
        except Exception as error:  # A dropped HiSLIP connection is a plain RuntimeError.
            timed_out = getattr(error, "error_code", 0) == pyvisa.constants.VI_ERROR_TMO
            raise (TimeoutError if timed_out else OSError)(_first_line(error)) from error


def _first_line(error: Exception) -> str:
    return str(error).splitlines()[0] if str(error) else repr(error)


class SerialWire:
    def __init__(self, port: str, baud: int, rtscts: bool) -> None:
        import serial

        self._line = b""
        try:
            self._port = serial.Serial(
                port, baud, rtscts=rtscts, write_timeout=CONNECT_TIMEOUT_S, exclusive=True
            )
        except ValueError as error:
            raise OSError(str(error)) from error

    def write(self, data: bytes, /) -> None:
        self._port.write(data)

    def read(self, count: int, timeout_s: float, /) -> bytes:
        self._wait_at_most(timeout_s)
        data = self._port.read(count)
        if len(data) < count:
            raise TimeoutError
        return data

    def read_line(self, timeout_s: float, /) -> bytes:
        self._wait_at_most(timeout_s)
        self._line += self._port.read_until()
        if not self._line.endswith(b"\n"):
            raise TimeoutError
        line, self._line = self._line, b""
        return line

    def read_some(self, timeout_s: float, /) -> bytes:
        self._wait_at_most(_SERIAL_WAIT_S)
        if not (first := self._port.read(1)):
            raise TimeoutError
        return first + self._port.read(self._port.in_waiting)

    def discard_input(self) -> None:
        self._line = b""
        # reset_input_buffer() raises termios.error, which is no OSError, once the port is gone.
        if waiting := self._port.in_waiting:
            self._port.read(waiting)

    def close(self) -> None:
        self._port.close()

    def _wait_at_most(self, timeout_s: float) -> None:
        if self._port.timeout != timeout_s:  # Each change configures the port anew.
            self._port.timeout = timeout_s


class TcpWire:
    def __init__(self, host: str, port: int) -> None:
        try:
            self._socket = socket.create_connection((host, port), CONNECT_TIMEOUT_S)
        except (OverflowError, UnicodeError) as error:
            raise OSError(str(error)) from error
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._received = b""

    def write(self, data: bytes, /) -> None:
        self._socket.settimeout(CONNECT_TIMEOUT_S)
        self._socket.sendall(data)

    def read(self, count: int, timeout_s: float, /) -> bytes:
        self._receive_until(lambda: len(self._received) >= count, timeout_s)
        return self._take(count)

    def read_line(self, timeout_s: float, /) -> bytes:
        self._receive_until(lambda: b"\n" in self._received, timeout_s)
        return self._take(self._received.index(b"\n") + 1)

    def read_some(self, timeout_s: float, /) -> bytes:
        self._receive_until(lambda: bool(self._received), timeout_s)
        return self._take(len(self._received))

    def discard_input(self) -> None:
        self._received = b""
        self._socket.setblocking(False)
        try:
            self._socket.recv(1 << 16)
        except BlockingIOError:
            return

    def close(self) -> None:
        self._socket.close()

    def _receive_until(self, enough: Callable[[], bool], timeout_s: float) -> None:
        deadline_s = time.monotonic() + timeout_s
        while not enough():
            left_s = deadline_s - time.monotonic()
            if left_s <= 0:
                raise TimeoutError
            self._socket.settimeout(left_s)
            if not (data := self._socket.recv(1 << 16)):
                raise ConnectionResetError("the other end closed the connection")
            self._received += data

    def _take(self, count: int) -> bytes:
        taken, self._received = self._received[:count], self._received[count:]
        return taken

"""Keep two programs on this computer from driving one instrument, however they spell it."""

import hashlib
import os
import re
import socket
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ...instruments import InstrumentError

_SCPI_PORT = 5025
_NETWORK = re.compile(
    r"(?:socket://)?(?P<host>[\w.-]+):(?P<port>\d+)"
    r"|tcpip\d*::(?P<visa_host>\[.*\]|[^:]+)(?:::(?P<visa_port>\d+)::socket|::(?P<device>.*))?"
)
_MAIN_DEVICES = {"", "instr", "inst0", "hislip0", "hislip0,4880"}


@contextmanager
def sole_use(addresses: Iterable[str]) -> Iterator[None]:
    """Refuse the instruments if another beambook is using one of them."""
    with ExitStack() as stack:
        for name, address in {instrument_at(address): address for address in addresses}.items():
            stack.enter_context(_locked(name, address))
        yield


def instrument_at(address: str) -> str:
    """One name for all the spellings of an address."""
    if found := _NETWORK.fullmatch(address.casefold()):
        host = _resolved((found["host"] or found["visa_host"]).strip("[]"))
        if port := found["port"] or found["visa_port"]:
            return f"{host}:{int(port)}"
        # VXI-11, HiSLIP and the SCPI socket are three ways into one instrument.
        device = (found["device"] or "").removesuffix("::instr")
        return f"{host}:{_SCPI_PORT if device in _MAIN_DEVICES else device}"
    if found := re.fullmatch(r"(?i)asrl(.+?)(?:::instr)?", address):
        address = f"COM{found[1]}" if found[1].isdigit() else found[1]
    if address.startswith("/"):
        return os.path.realpath(address)
    kind, *parts = address.casefold().removeprefix("\\\\.\\").removesuffix("::instr").split("::")
    if kind in ("gpib", "usb"):
        kind += "0"
    if kind.startswith("usb"):
        parts = parts[:3]  # Maker, model and serial number, without the interface.
    numbers = (str(int(part, 16)) if re.fullmatch("0x[0-9a-f]+", part) else part for part in parts)
    return "::".join([kind, *numbers])


def notebook_of(address: str) -> Path:
    """Where to note what the next program must know of an instrument."""
    return _file_of(instrument_at(address), ".json")


def _file_of(name: str, suffix: str) -> Path:
    import platformdirs

    digest = hashlib.sha256(name.encode()).hexdigest()[:16]
    return platformdirs.user_cache_path("beambook") / f"{digest}{suffix}"


def _resolved(host: str) -> str:
    try:
        return socket.gethostbyname(host)
    except (OSError, UnicodeError):
        return host


@contextmanager
def _locked(name: str, address: str) -> Iterator[None]:
    import filelock

    lock = filelock.FileLock(_file_of(name, ".lock"))
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        raise InstrumentError(
            f"{address} is in use by another beambook program or window. Close that one first."
        ) from None
    except (OSError, NotImplementedError):
        pass  # No lock can be kept here. A serial port is still opened exclusively.
    try:
        yield
    finally:
        lock.release()

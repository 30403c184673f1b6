"""The cable to a device: delay, jitter, the time that bytes take, and the faults of a link."""

import random
from collections.abc import Callable
from typing import Literal

from .devices.device import Device, World
from .settings import mean_jitter_s

Role = Literal["receiver", "platform", "source"]

_LAN_BYTE_S = 1e-8
_BITS_A_BYTE = 10  # 8N1
_STRAY_BYTE = b"\x00"


class Port:
    """Where connections to one device are made."""

    def __init__(self, role: Role, device: Device, world: World) -> None:
        settings = world.settings
        self.role = role
        self.device = device
        self.world = world
        self.serial = role == "platform" and settings.platform != "rotctld"
        self.byte_s = _BITS_A_BYTE / settings.baud if self.serial else _LAN_BYTE_S
        self.serial |= role == "receiver" and settings.receiver == "stream-detector"  # USB: fast
        self.publishes = role == "receiver" and settings.receiver == "stream-zmq"
        self.delay_s, jitter_s = (
            (settings.platform_delay_s, settings.platform_jitter_s)
            if role == "platform"
            else (settings.receiver_delay_s, settings.receiver_jitter_s)
        )
        self.mean_jitter_s = mean_jitter_s(jitter_s)
        self.random = random.Random(f"{settings.seed} {role}").random
        self.loss = "platform_vanishes" if role == "platform" else f"{role}_drops_link"
        self.links: list[Link] = []
        world.faults.watchers.append(self._faults_changed)

    @property
    def gone(self) -> bool:
        return self.world.faults.holds(self.loss)

    def _faults_changed(self) -> None:
        if self.gone:
            for link in list(self.links):
                link.hang_up()


class Link:
    """One connection. `deliver` gets the replies, and `lost` hears if the device's end closes."""

    def __init__(
        self, port: Port, deliver: Callable[[bytes], None], lost: Callable[[], None]
    ) -> None:
        self.closed = False
        self.sent_until_s = self._replied_until_s = port.world.timeline.now_s
        self._port = port
        self._timeline = port.world.timeline
        self._deliver = deliver
        self._lost = lost
        self._receive = port.device.answer(self)
        port.links.append(self)

    def send(self, data: bytes, written_s: float) -> None:
        start_s = max(written_s + self._port.delay_s, self.sent_until_s)
        self.sent_until_s = start_s + len(data) * self._port.byte_s
        self._timeline.at(self.sent_until_s, self._arrive, data)

    def close(self) -> None:
        """Close the computer's end. What it has already written still arrives."""
        self._timeline.at(self.sent_until_s, self._end)

    def reply(self, data: bytes) -> None:
        port, faults = self._port, self._port.world.faults
        delay_s = port.delay_s + 2 * port.mean_jitter_s * port.random()
        if faults.any_on:
            if faults.strikes(port.loss):
                self.hang_up()
            if self.closed or faults.strikes(f"{port.role}_silent"):
                return
            if faults.strikes(f"{port.role}_late"):
                delay_s += faults.late_s
            if faults.strikes(f"{port.role}_stray_byte"):
                data = _STRAY_BYTE + data
        start_s = max(self._timeline.now_s + delay_s, self._replied_until_s)
        self._replied_until_s = start_s + len(data) * port.byte_s
        self._timeline.at(self._replied_until_s, self._return, data)

    def hang_up(self) -> None:
        if not self.closed:
            self._end()
            self._lost()

    def _arrive(self, data: bytes) -> None:
        if not self.closed:
            self._receive(data)

    def _return(self, data: bytes) -> None:
        if not self.closed:
            self._deliver(data)

    def _end(self) -> None:
        if not self.closed:
            self.closed = True
            self._port.links.remove(self)

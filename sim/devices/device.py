"""What a device is to a link, and what it stands in."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..faults import Faults
from ..radio import Radio
from ..settings import BenchSettings
from ..timeline import Timeline
from ..turntable import Turntable

SERIAL_NUMBER = "SIMULATED"  # in every identity, so that a simulated scan can always be told


@dataclass(frozen=True)
class World:
    settings: BenchSettings
    timeline: Timeline
    faults: Faults
    turntable: Turntable
    radio: Radio
    rng: np.random.Generator


class Caller(Protocol):
    """The far end of one connection, as a device sees it."""

    closed: bool

    def reply(self, data: bytes) -> None: ...

    def hang_up(self) -> None: ...


class Device(Protocol):
    def answer(self, caller: Caller) -> Callable[[bytes], None]:
        """Take a new connection. Returns what to call with the bytes that arrive on it."""
        ...

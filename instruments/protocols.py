"""What a receiver, a platform and a source can do.

A driver is built from a link and its settings. It needs only its plain protocol; each further one
that it meets is found and used. `set_up` is called after every connection, also after a fault, and
returns the settings that it read back, for the scan's record. A receiver's and a source's is also
called at the start of every run, and must undo whatever anyone has left on the instrument.
"""

from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

ReadBack = dict[str, Any]

HOMING_ON_A_CABLE_RPM = 10.0
"""Without a rotary joint no driver searches faster, so that the rig can stop it in time."""


@dataclass(frozen=True, eq=False)
class Readings:
    """Evenly spaced powers. NaN is no reading; a sensor's noise may be negative."""

    power_mw: NDArray[np.float64]
    overload: bool = False


@dataclass(frozen=True)
class Sweep:
    """The length of a run of readings."""

    points: int
    seconds: float


@dataclass(frozen=True)
class Finding:
    name: str
    found: str
    advice: str = ""


@runtime_checkable
class Receiver(Protocol):
    identity: str

    def set_up(self, frequency_hz: float) -> ReadBack: ...

    def read(self, seconds: float) -> Readings:
        """Measure now, for about this long, and wait for the result."""
        ...


@runtime_checkable
class Sweeper(Receiver, Protocol):
    """Takes readings on its own time base, so that the platform need not stand still."""

    can_trigger: bool

    def plan_sweep(self, wanted: Sweep, triggered: bool = False) -> Sweep:
        """Prepare for sweeps as near as possible to the wanted one, and say what they will be."""
        ...

    def start_sweep(self) -> None:
        """Start one, or arm the trigger, with a single write and no wait."""
        ...

    def fetch_sweep(self, wait_s: float) -> Readings:
        """Collect it. It should be over within `wait_s`."""
        ...


@runtime_checkable
class ReportsEnd(Protocol):
    """A sweeper that says when a sweep has ended, before the slower hand-over of its data."""

    def await_sweep(self, wait_s: float) -> None: ...


@runtime_checkable
class SelfAligning(Protocol):
    """Would interrupt a run to align itself. Either call may come twice in a row."""

    def suspend_alignment(self) -> None: ...

    def restore_alignment(self) -> None: ...


@runtime_checkable
class Watched(Protocol):
    """A receiver or a source that can tell whether its settings are still its own."""

    def changes(self) -> list[str]:
        """What someone else changed since the last call, even if a set-up has undone it."""
        ...


@runtime_checkable
class Tunable(Receiver, Protocol):
    """Has a narrow filter, which must sit on the tone."""

    bandwidth_hz: float

    def tune(self, frequency_hz: float) -> None: ...

    def spectrum(self, centre_hz: float, span_hz: float) -> Readings:
        """Power at evenly spaced frequencies, from one end of the span to the other."""
        ...


@runtime_checkable
class Ranged(Tunable, Protocol):
    """Also has an input range."""

    def set_range(self, reference_dbm: float) -> float:
        """Make room for levels up to this one. Returns the attenuation in dB."""
        ...


@runtime_checkable
class Platform(Protocol):
    """Angles and speeds are the motor's own: the rig applies gearing, direction and zero."""

    identity: str
    travel_deg: tuple[float, float] | None
    """The limits that the controller knows of."""

    def set_up(self) -> ReadBack: ...

    def position_deg(self) -> float:
        """Counted on through whole turns."""
        ...

    def move_to(self, angle_deg: float, rpm: float) -> None:
        """Start a move and return at once."""
        ...

    def stop(self) -> None: ...

    def is_moving(self) -> bool: ...


@runtime_checkable
class Spinner(Platform, Protocol):
    """Holds a steady speed."""

    def spin(self, rpm: float) -> None: ...

    def speed_rpm(self) -> float: ...


@runtime_checkable
class Homer(Platform, Protocol):
    """Counts steps, and so forgets where it is when it is switched off."""

    def knows_zero(self) -> bool: ...

    def mark_zero(self, known: bool) -> None: ...

    def start_homing(self, forward: bool) -> None: ...

    def is_homing(self) -> bool:
        """Raises PassingError if the search ended without finding the mark."""
        ...


@runtime_checkable
class OwnHomer(Homer, Protocol):
    """Homes in its own way, whatever `forward` says. Its lost position goes on as a best guess."""

    can_home: bool
    homing_sense: int
    """1 or -1 if it always searches up or down its count, and otherwise 0."""

    @property
    def why_lost(self) -> str: ...

    def searched_deg(self) -> float:
        """How far the last search has gone."""
        ...


@runtime_checkable
class Tracked(Platform, Protocol):
    """Cannot spin, but reports its position promptly enough for sampling on the move."""

    poll_s: float
    """It should not be asked more often."""
    top_rpm: float


@runtime_checkable
class Described(Platform, Protocol):
    """Can do only what its rig file has commands for. `position_deg` sees each move on."""

    reads_position: bool
    can_stop: bool
    stop_in_doubt: bool
    """The last move was cut short, and nothing can confirm that it has ended."""

    @property
    def under_way(self) -> bool: ...


@runtime_checkable
class Advising(Protocol):
    def findings(self) -> list[Finding]:
        """What `rig check` should say about the device's own settings."""
        ...


@runtime_checkable
class Encoded(Homer, Protocol):
    """With `encoder = true` its position is the encoder's, and it has a second opinion."""

    def counted_deg(self) -> float:
        """The position by the steps that were sent. `mark_zero(True)` makes the two agree."""
        ...


@runtime_checkable
class Source(Protocol):
    identity: str

    def set_up(self, frequency_hz: float) -> ReadBack:
        """Leaves the output off."""
        ...

    def switch(self, on: bool) -> None:
        """Raises unless the output reads back as asked."""
        ...

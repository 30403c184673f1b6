"""What a run tells whoever watches it, and how it is told to stop. All of it can be pickled."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ..learning import Beam
from .campaign import Block, Scan


@dataclass(frozen=True)
class Stage:
    """What the rig is doing now, in a few words."""

    text: str


@dataclass(frozen=True)
class Notice:
    """A warning for the technician. The run goes on."""

    text: str


@dataclass(frozen=True)
class Progress:
    share: float
    """Of the current scan, 0 to 1."""


@dataclass(frozen=True)
class Tuned:
    """The receiver's range has been set."""

    noise_floor_dbm: float | None


@dataclass(frozen=True)
class Probes:
    """The state of a validation."""

    beams: tuple[Beam, ...]
    readings_dbm: tuple[float, ...]
    """NaN for a beam that is not yet probed, or out of the platform's reach."""
    active: int | None = None
    best: int | None = None
    inferred: Beam | None = None
    """With `best`, if the codebook infers: the beam that is used."""


Event = Block | Stage | Notice | Progress | Tuned | Probes
Watch = Callable[[Event], object]
"""Called between sweeps, so it must return at once."""


class Flag(Protocol):
    """Such as a threading.Event."""

    def is_set(self) -> bool: ...


class Stopped(Exception):
    """The run was told to stop. The motor has stopped and the source is off."""

    scan: Scan | None = None
    """What had been recorded by then, kept in the campaign as aborted."""

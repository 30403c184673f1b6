"""What only a VNA or a stream of samples can do, beyond `protocols.py`.

The read-back of their `set_up` may also hold "gain" and "timing": a few words each, whose change
makes the calibration of levels or of the lag stale.
"""

from typing import Protocol, runtime_checkable


@runtime_checkable
class Borrowed(Protocol):
    """Is the rig's only from its set-up to the end of a run."""

    def hand_back(self) -> None:
        """Leave it as it was found. It may be called twice in a row."""
        ...


@runtime_checkable
class KnowsNoise(Protocol):
    def noise_mw(self) -> float:
        """Its noise floor, measured with the source on."""
        ...


@runtime_checkable
class Paced(Protocol):
    def top_rate_hz(self) -> float:
        """The most readings that it gives in a second. Raises if it may not sample on the move."""
        ...


@runtime_checkable
class Streamed(Protocol):
    """A sweeper whose samples never stop, so that each sweep can begin where the last ended."""

    def start_sweep_at(self, start_s: float) -> None: ...

    def listen(self, seconds: float) -> bool:
        """Take in samples for up to this long. True once the sweep can be fetched."""
        ...

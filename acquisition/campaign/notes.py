"""What the rig notes during a scan. The notes are stored with it."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Event:
    """A note made during a scan. With times, it is a dropout."""

    text: str
    start_s: float | None = None
    end_s: float | None = None
    mark: Literal["untrusted", "caution"] | None = None


def untrusted(name: str, sentence: str) -> Event:
    """The scan may be wrong, so it is never learned from or scored. `name` is a word or two."""
    return Event(f"{name}: {sentence}", mark="untrusted")


def caution(name: str, sentence: str) -> Event:
    """The scan is used, but is never called good without this: say, no zero is calibrated."""
    return Event(f"{name}: {sentence}", mark="caution")

"""A radio site, and devices that answer the same bytes as real ones. See docs/simulator.md."""

from .bench import Bench
from .clocks import RealClock, VirtualClock
from .server import serve
from .settings import BenchSettings
from .sites.corridor import Corridor
from .sites.given import Lobe, Playback

__all__ = [
    "Bench",
    "BenchSettings",
    "Corridor",
    "Lobe",
    "Playback",
    "RealClock",
    "VirtualClock",
    "serve",
]

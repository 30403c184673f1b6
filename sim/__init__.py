"""A radio site, and devices that answer the same bytes as real ones. See docs/simulator.md."""

from .clocks import RealClock, VirtualClock
from .sites.corridor import Corridor
from .sites.given import Lobe, Playback

__all__ = ["Corridor", "Lobe", "Playback", "RealClock", "VirtualClock"]

"""The one place that plugs the simulator into a rig."""

from .station import open_station

__all__ = ["open_station"]

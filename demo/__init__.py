"""The example campaign."""

from ..workflows.station import open_station

__all__ = ["open_station"]

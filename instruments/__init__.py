"""Drivers for receivers, platforms and sources. The public names are what a new driver needs."""

from .errors import InstrumentError, PassingError, SafetyError
from .links.link import Link
from .protocols import Readings, Sweep

__all__ = ["InstrumentError", "Link", "PassingError", "Readings", "SafetyError", "Sweep"]

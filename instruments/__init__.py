"""Drivers for receivers, platforms and sources. The public names are what a new driver needs."""

from .drivers import Role, driver_names
from .errors import InstrumentError, PassingError, SafetyError
from .labels import DRIVER_LABELS, NO_LABEL, Label
from .links.link import Link
from .links.wires import serial_ports
from .protocols import Readings, Sweep
from .settings import PlatformSettings, ReceiverSettings, SourceSettings, platform_defaults

__all__ = ["InstrumentError", "Link", "PassingError", "Readings", "SafetyError", "Sweep"]

"""A vector network analyser, driven in the dialect that its identity calls for."""

import re

from ...errors import InstrumentError
from ...links.link import Link
from ...links.scpi import Scpi
from ...settings import ReceiverSettings
from .dialects import BY_IDENTITY, TimedDialect
from .stepped import Vna
from .timed import SweepingVna, TracedVna


def vna(link: Link, settings: ReceiverSettings) -> Vna:
    scpi = Scpi(link, settings.timeout_s)
    identity = scpi.identify()
    for pattern, dialect in BY_IDENTITY.items():
        if re.match(pattern, identity.lower().replace(" ", "")):
            if not isinstance(dialect, TimedDialect):
                return Vna(scpi, settings, dialect)
            return (TracedVna if settings.frequencies_hz else SweepingVna)(scpi, settings, dialect)
    raise InstrumentError(
        f"{link.name} calls itself {identity[:80]!r}, which is no VNA that beambook knows. It "
        "knows Keysight PNA and FieldFox, R&S ZNA, ZNB and ZVA, and Copper Mountain."
    )

"""Rohde & Schwarz FSW and FSV signal analysers."""

from ..links.link import Link
from ..links.scpi import Scpi
from ..settings import ReceiverSettings
from .analyser import Analyser, Dialect

FSW_AND_FSV = Dialect(
    mode=(),  # A reset leaves both in the spectrum application, which they name differently.
    neutral={"DISP:WIND:TRAC:Y:RLEV:OFFS": "0"},
    keywords={"DET": "RMS", "CALC:UNIT:POW": "DBM"},  # Always little-endian: no FORM:BORD.
    attenuation="INP:ATT",
    external_trigger="EXT",
    rising_edge="TRIG:SLOP",
    trigger_level="TRIG:LEV:EXT",
    overload_register="STAT:QUES:POW",
    overload_bits=0b1101,
)


def rohde_schwarz(link: Link, settings: ReceiverSettings) -> Analyser:
    return Analyser(Scpi(link, settings.timeout_s), settings, FSW_AND_FSV)

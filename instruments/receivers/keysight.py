"""Keysight (and Agilent) X-series signal analysers."""

from ..links.link import Link
from ..links.scpi import Scpi
from ..settings import ReceiverSettings
from .analyser import Analyser, Dialect

X_SERIES = Dialect(
    mode=("INST:SEL SA", "CONF:SAN"),
    neutral={
        "FEED": "RF",
        "CORR:SA:GAIN": "0",
        "CORR:CSET:ALL": "OFF",
        "DISP:WIND:TRAC:Y:RLEV:OFFS": "0",
    },
    keywords={
        "DET:TRAC": "AVER",
        "AVER:TYPE": "RMS",  # Or the detector may average decibels, which reads noise 2.5 dB low.
        "UNIT:POW": "DBM",
        "FORM:BORD": "SWAP",
    },
    attenuation="POW:ATT",
    external_trigger="EXT1",
    rising_edge="TRIG:EXT1:SLOP",
    trigger_level="TRIG:EXT1:LEV",
    overload_register="STAT:QUES:INT",
    overload_bits=0b110000,
    auto_alignment="CAL:AUTO",
)


def keysight(link: Link, settings: ReceiverSettings) -> Analyser:
    return Analyser(Scpi(link, settings.timeout_s), settings, X_SERIES)

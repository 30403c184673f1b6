"""Receivers that send samples without being asked: a software radio, or a log detector."""

from ...links.link import Link
from ...settings import ReceiverSettings
from .detector import Detector
from .feeds import GnuRadio, RtlTcp
from .iq import IqReceiver
from .receiver import StreamReceiver


def stream(link: Link, settings: ReceiverSettings) -> StreamReceiver:
    if settings.feed == "detector":
        return Detector(link, settings)
    return IqReceiver(
        link, settings, (GnuRadio if settings.feed == "zmq" else RtlTcp)(link, settings)
    )

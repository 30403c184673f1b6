"""Find a driver by the name in the rig file: our own, or one that another package plugs in."""

import re
from collections.abc import Callable
from typing import Any, Literal

from .errors import InstrumentError
from .links.link import Link
from .links.scpi import Scpi
from .platforms.grbl import Grbl
from .platforms.rotctld import Rotator
from .platforms.text.counting import text_platform
from .platforms.tmcl import TmclPlatform
from .protocols import Receiver
from .receivers.keysight import keysight
from .receivers.meter import Meter
from .receivers.nrp import NrpSensor
from .receivers.rohde_schwarz import rohde_schwarz
from .receivers.stream import stream
from .receivers.vna import vna
from .settings import ReceiverSettings
from .sources.generator import Generator

Role = Literal["receiver", "platform", "source"]
Driver = Callable[[Link, Any], Any]

_BY_IDENTITY: dict[str, Driver] = {
    r"(keysight|agilent)[^,]*,n90\d\d": keysight,
    r"rohde&schwarz,fs[wv]": rohde_schwarz,
    r"rohde&schwarz,nrp": NrpSensor,
}


def _by_identity(link: Link, settings: ReceiverSettings) -> Receiver:
    identity = Scpi(link, settings.timeout_s).identify()
    for pattern, driver in _BY_IDENTITY.items():
        if re.match(pattern, identity.lower().replace(" ", "")):
            return driver(link, settings)
    raise InstrumentError(
        f"{link.name} calls itself {identity[:80]!r}, which is no model that beambook knows. Name "
        f"a driver under [receiver] in the rig file: {', '.join(driver_names('receiver')[1:])}."
    )


_OWN: dict[Role, dict[str, Driver]] = {
    "receiver": {
        "auto": _by_identity,
        "keysight": keysight,
        "rs": rohde_schwarz,
        "nrp": NrpSensor,
        "meter": Meter,
        "vna": vna,
        "stream": stream,
    },
    "platform": {"tmcl": TmclPlatform, "rotctld": Rotator, "grbl": Grbl, "text": text_platform},
    "source": {"scpi": Generator},
}


def driver_names(role: Role) -> list[str]:
    return list(dict.fromkeys([*_OWN[role], *_plugged_in(role)]))


def find_driver(role: Role, name: str) -> Driver | None:
    if name in _OWN[role]:
        return _OWN[role][name]
    if (entry := _plugged_in(role).get(name)) is None:
        return None
    try:
        return entry.load()
    except Exception as error:
        raise InstrumentError(
            f"The {role} driver '{name}' cannot be loaded ({error}). Install its package again."
        ) from error


def _plugged_in(role: Role) -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {entry.name.lower(): entry for entry in entry_points(group=f"beambook.{role}s")}

"""What a rig is doing at this moment, for a display."""

from dataclasses import dataclass, replace

from ...instruments.protocols import Homer
from .connection import Rig


@dataclass(frozen=True)
class RigStatus:
    turning: bool = False
    """From the command to move until the platform reads back as still."""
    rpm: float | None = 0.0
    """As commanded. None while the platform looks for its home mark."""
    angle_deg: float | None = None
    """Clockwise from the cart's zero mark. None where it changes too fast to show."""
    homed: bool = False
    source_on: bool | None = None
    """None for a source that is switched by hand."""


def known_status(rig: Rig, homed: bool) -> RigStatus:
    """From what has been sent and read already. It asks nothing, so it cannot delay a sweep."""
    mount = rig.mount
    rpm = mount.sent_rpm if mount.may_be_moving else 0.0
    readable = rpm is not None and rpm <= mount.travel_rpm
    angle_deg = (mount.whereabouts.last_deg - rig.settings.calibration.zero_deg) % 360
    return RigStatus(
        turning=mount.may_be_moving,
        rpm=rpm,
        angle_deg=round(angle_deg, 1) if readable else None,
        homed=homed or mount.whereabouts.homed,
        source_on=None if rig.source is None else rig.source_may_be_on,
    )


def read_status(rig: Rig) -> RigStatus:
    """Ask the platform, between runs. The receiver is left alone, since someone may be using it."""
    driver = rig.mount.driver
    rig.mount.angle_deg()
    homed = not isinstance(driver, Homer) or driver.knows_zero()
    return replace(known_status(rig, homed), homed=homed)

"""Point the horn by hand: jog, home, and say which way is 0°."""

import math
from contextlib import suppress

from ..instruments.protocols import Homer
from ..learning import InputError
from .events import Flag, Watch
from .rig.abilities import has_home_switch
from .rig.connection import Rig
from .rig.homing import ensure_zero, find_home
from .rig.motion import go_to
from .rig.mount import reach
from .rig.run import running
from .rig.settings import RigSettings
from .rig.whereabouts import ZeroLost

__all__ = ["home", "jog", "point_at", "set_zero"]


def pointing_deg(rig: Rig) -> float:
    """Where the horn points, clockwise from the cart's zero mark."""
    return (rig.mount.angle_deg() - rig.settings.calibration.zero_deg) % 360


def jog(rig: Rig, by_deg: float, *, watch: Watch | None = None, stop: Flag | None = None) -> float:
    """Turn clockwise by some degrees, or anticlockwise if negative. Returns `pointing_deg`."""
    if not abs(by_deg) <= 360:
        raise InputError(f"A jog is from -360° to 360°, not {by_deg:g}°.")
    with running(rig, watch, stop) as run:
        driver = rig.mount.driver
        if isinstance(driver, Homer) and not run.attempt(driver.knows_zero):
            # No second try: a restart would go unseen, and the move would be made twice.
            go_to(run, run.attempt(rig.mount.angle_deg) + by_deg)
        else:
            run.prepare(lambda: ensure_zero(run))
            target_deg = run.attempt(rig.mount.angle_deg) + by_deg
            run.attempt(lambda: go_to(run, target_deg))
    return pointing_deg(rig)


def point_at(
    rig: Rig, angle_deg: float, *, watch: Watch | None = None, stop: Flag | None = None
) -> float:
    """Turn to an angle clockwise from the cart's zero mark. Returns `pointing_deg`."""
    if not abs(angle_deg) <= 360:
        raise InputError(f"An angle is from -360° to 360°, not {angle_deg:g}°.")
    mount, target_deg = rig.mount, angle_deg + rig.settings.calibration.zero_deg
    with running(rig, watch, stop) as run:
        run.prepare(lambda: ensure_zero(run))
        if not (ways := reach(target_deg, 0, mount.travel_deg, run.attempt(mount.angle_deg))):
            raise InputError(f"{angle_deg:g}° is outside the platform's travel. Turn the cart.")
        run.attempt(lambda: go_to(run, ways[0][0]))
    return pointing_deg(rig)


def home(rig: Rig, *, watch: Watch | None = None, stop: Flag | None = None) -> float:
    """Find the home switch, if there is one, and point at 0°. Returns `pointing_deg`."""
    mount = rig.mount

    def go_near(angle_deg: float) -> None:
        for near_deg, _ in reach(angle_deg, 0, mount.travel_deg, mount.angle_deg()):
            go_to(run, near_deg)

    def go_home() -> None:
        if isinstance(mount.driver, Homer) and has_home_switch(mount):
            with suppress(ZeroLost):
                mount.verify()
                if mount.whereabouts.homed:
                    go_near(-10)
                    # Without an encoder, a knock may have moved it unseen.
                    mount.whereabouts.left_alone()
            find_home(run, mount.driver)
        go_near(rig.settings.calibration.zero_deg)

    with running(rig, watch, stop) as run:
        run.attempt(go_home)
    return pointing_deg(rig)


def set_zero(rig: Rig, *, watch: Watch | None = None, stop: Flag | None = None) -> RigSettings:
    """Make the horn's present direction 0°. Returns the settings to save in the rig file."""
    mount, driver = rig.mount, rig.mount.driver
    with running(rig, watch, stop):
        if isinstance(driver, Homer) and not _is_homed(rig):
            if has_home_switch(mount):
                raise InputError(
                    "The platform has not been homed since it was switched on or stalled, so a "
                    "zero set now would not last. Home it, turn the horn to 0°, and set the zero "
                    "again."
                )
            driver.mark_zero(True)
        zero_deg = math.remainder(mount.angle_deg(), 360)
    rig.adopt(rig.settings.calibrated(zero_deg=round(zero_deg, 3)))
    return rig.settings


def _is_homed(rig: Rig) -> bool:
    try:
        rig.mount.verify()
    except ZeroLost:
        return False
    return rig.mount.whereabouts.homed

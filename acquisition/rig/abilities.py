"""What a platform can and cannot do, and what a scan and a check must say about that."""

import math
from collections.abc import Iterator

from ...instruments.protocols import Described, Finding, OwnHomer, Tracked
from ..campaign import caution
from ..campaign.notes import Event
from .mount import Mount


def has_home_switch(mount: Mount) -> bool:
    driver = mount.driver
    return driver.can_home if isinstance(driver, OwnHomer) else mount.settings.home_switch


def reads_position(mount: Mount) -> bool:
    return not isinstance(mount.driver, Described) or mount.driver.reads_position


def least_poll_s(mount: Mount) -> float:
    return mount.driver.poll_s if isinstance(mount.driver, Tracked) else 0.0


def top_rpm(mount: Mount) -> float:
    """The controller's own limit, to which it would cut a move without a word."""
    driver = mount.driver
    return driver.top_rpm / mount.settings.gear_ratio if isinstance(driver, Tracked) else math.inf


def shortcomings(mount: Mount) -> Iterator[Finding]:
    """With any of these, no stop can be confirmed."""
    if not reads_position(mount):
        yield Finding(
            "Angles commanded",
            "the platform does not report its position, so a stall cannot be seen",
            "Jog 90°, and watch that the horn turns by 90°. If the controller can report its "
            "position, add position under [platform.commands].",
        )
    if isinstance(mount.driver, Described) and not mount.driver.can_stop:
        yield Finding(
            "No stop command",
            "the platform moves in short steps, and Stop lets the current one end",
            "Keep the motor's power switch within reach.",
        )


def platform_cautions(mount: Mount) -> list[Event]:
    return [caution(lack.name, f"{lack.found}.") for lack in shortcomings(mount)]


def doubt_stop(mount: Mount) -> None:
    """Someone has pressed Stop. Even between moves, such a platform cannot say that it is still."""
    if isinstance(driver := mount.driver, Described) and any(shortcomings(mount)):
        driver.stop_in_doubt = True


def unconfirmed_stop(mount: Mount) -> str:
    """The alarm after Stop, or a move that was cut short, on such a platform. It is given once."""
    if not (isinstance(driver := mount.driver, Described) and driver.stop_in_doubt):
        return ""
    driver.stop_in_doubt = False
    why = "cannot report its position" if driver.can_stop else "has no stop command"
    return f"THE STOP IS NOT CONFIRMED: the platform {why}. Look whether it stands still."

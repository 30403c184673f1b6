"""Homing where the controller searches in its own way, and can only be started and stopped."""

from ...instruments.errors import MarkNotFoundError, PassingError
from ...instruments.protocols import HOMING_ON_A_CABLE_RPM, OwnHomer
from .abilities import least_poll_s, reads_position
from .motion import POLL_S, Approach
from .run import Run
from .whereabouts import Span, hull

_MARGIN_DEG = 5.0
_LONGEST_S = 120.0


def search_from_behind(run: Run, driver: OwnHomer, near_deg: float) -> bool:
    """It stands where it was last seen, or someone has turned it to its mark by hand."""
    known, last_deg = run.mount.whereabouts, run.mount.angle_deg()
    # Unless it was homed, the count began wherever it was switched on.
    doubt_deg = known.span_deg if known.homed else (last_deg - near_deg, last_deg + near_deg)
    seen = hull(last_deg, *doubt_deg)
    known.homed = False  # Or each look would report the same loss again.
    either = hull(*seen, -near_deg, near_deg)
    if _search(run, driver, either, near_deg):
        return True
    # That span may have been too wide for one search to cover.
    return either != (-near_deg, near_deg) and _search(run, driver, seen, near_deg)


def side_to_start_on(run: Run, driver: OwnHomer) -> str:
    """For a message. A short travel may leave no room to get behind the mark."""
    side = {1: "anticlockwise", -1: "clockwise"}.get(driver.homing_sense * _counting(run))
    return f" on its {side} side" if side else ""


def _search(run: Run, driver: OwnHomer, span_deg: Span, near_deg: float) -> bool:
    """Turn until the mark lies ahead, search as far as the travel allows, or else turn back."""
    mount = run.mount
    low, high = mount.travel_deg
    start, end = (min(max(angle, low), high) for angle in span_deg)
    sense = driver.homing_sense * _counting(run)
    wanted_deg = {1: -_MARGIN_DEG - end, -1: _MARGIN_DEG - start, 0: -(start + end) / 2}[sense]
    shift_deg = min(
        max(wanted_deg, min(low + _MARGIN_DEG - start, 0)), max(high - _MARGIN_DEG - end, 0)
    )
    _turn_by(run, shift_deg)
    # A mark at the end of the travel must still be reached.
    least_deg = near_deg + 2 * _MARGIN_DEG
    rooms_deg = {
        1: max(high, least_deg) - end - shift_deg,
        -1: start + shift_deg - min(low, -least_deg),
    }
    room_deg = rooms_deg.get(sense, min(rooms_deg.values())) - _MARGIN_DEG
    deadline_s = run.now_s() + _LONGEST_S
    mount.may_be_moving = True
    driver.start_homing(sense >= 0)
    try:
        while (way_deg := abs(driver.searched_deg()) / mount.settings.gear_ratio) < room_deg:
            if not driver.is_homing():
                return True
            if run.now_s() > deadline_s:
                break
            run.pause(POLL_S)
    except MarkNotFoundError:
        pass
    except PassingError as error:
        # Another try would start from a place that nobody knows.
        mount.halt()
        driver.mark_zero(False)
        raise MarkNotFoundError(
            f"{error} Turn the platform by hand to within {near_deg:.0f}° of its home mark, with "
            "the cable slack, and home it again."
        ) from error
    mount.halt()
    way_deg = driver.searched_deg() / mount.settings.gear_ratio
    driver.set_up()
    if sense or reads_position(mount):
        _turn_by(run, -shift_deg - way_deg * (sense or _counting(run)))
    return False


def _turn_by(run: Run, way_deg: float) -> None:
    """The count means nothing yet, so the travel cannot be checked against it."""
    if abs(way_deg) > 1:
        mount = run.mount
        target_deg = mount.angle_deg() + way_deg
        gear = mount.settings.gear_ratio
        mount.may_be_moving = True
        mount.driver.move_to(
            target_deg * gear * _counting(run), gear * min(HOMING_ON_A_CABLE_RPM, mount.travel_rpm)
        )
        approach = Approach(run, target_deg)
        while not approach.arrived(mount.angle_deg()):
            run.pause(least_poll_s(mount) or POLL_S)
        mount.halt()


def _counting(run: Run) -> int:
    """1 if the controller counts up clockwise."""
    return -1 if run.mount.settings.reversed else 1

"""Find the home mark, without winding a cable past the travel on the way."""

from collections.abc import Callable

from ...instruments import InstrumentError
from ...instruments.protocols import HOMING_ON_A_CABLE_RPM, Homer, OwnHomer
from ..events import Stage
from .abilities import has_home_switch
from .motion import POLL_S, go_to
from .own_homing import search_from_behind, side_to_start_on
from .run import Run
from .whereabouts import NEAR_HOME_DEG, Span, ZeroLost, hull

_HOMING_S = 60.0
_ENDLESS_SEARCH_DEG = 800.0
_PAST_THE_MARK_DEG = 5.0
_OFF_THE_MARK_DEG = 45.0
_REACTION_S = 0.15
"""From the reading that ends a search until the stop command arrives, on a slow line."""

_Follow = Callable[[float], None]


def ensure_zero(run: Run) -> None:
    """Home a platform that was switched off, or whose encoder and step counter have parted."""
    mount, driver = run.mount, run.mount.driver
    if not isinstance(driver, Homer):
        return
    cause = "The platform has been switched off, so its position is not known."
    try:
        mount.verify()
        if mount.whereabouts.homed:
            return
    except ZeroLost as lost:
        cause = lost.cause
    if not has_home_switch(mount):
        cause = driver.why_lost if isinstance(driver, OwnHomer) else cause
        raise InstrumentError(
            f"{cause} It has no home switch. Line the horn up with the cart's zero mark, with the "
            "cable slack, then use ‹set_zero()›."
        )
    find_home(run, driver)


def find_home(run: Run, driver: Homer, follow: _Follow = lambda counted_deg: None) -> None:
    run.tell(Stage("Finding the home mark"))
    mount, known = run.mount, run.mount.whereabouts
    driver.set_up()  # A restart has also cleared the ramps.
    mount.halt()
    if mount.endless:
        driver.mark_zero(False)
        found, near_deg = _search(run, driver, _ENDLESS_SEARCH_DEG, follow), 0.0
    else:
        near_deg = _near_deg(run)
        if isinstance(driver, OwnHomer):
            found = search_from_behind(run, driver, near_deg)
        else:
            found = _search_within_travel(run, driver, near_deg)
    driver.mark_zero(found)
    known.reset()
    if not found:
        side = side_to_start_on(run, driver) if isinstance(driver, OwnHomer) else ""
        near = f"within {near_deg:.0f}° of that mark{side}"
        turn = f"Turn it by hand to {near}, with the cable slack. "
        raise InstrumentError(
            f"The platform did not find its home mark. {'' if mount.endless else turn}Check the "
            "home switch and gear_ratio, or set home_switch = false in the rig file."
        )
    mount.verify()


def measure_turn(run: Run, driver: Homer) -> tuple[float, float]:
    """The angle counted from the home mark round to it again, and how far that may be off."""
    find_home(run, driver)
    counted_deg = [go_to(run, _OFF_THE_MARK_DEG)] * 2
    find_home(run, driver, counted_deg.append)
    return counted_deg[-1], abs(counted_deg[-1] - counted_deg[-2])


def _search_within_travel(run: Run, driver: Homer, near_deg: float) -> bool:
    """First to the side with more room, then to the other, then back to where it began."""
    mount, known = run.mount, run.mount.whereabouts
    low, high = mount.travel_deg
    start, end = known.estimate(near_deg)
    known.span_deg = span = min(max(start, low), high), min(max(end, low), high)
    first = 1 if high - span[1] >= span[0] - low else -1
    if span[0] > 0 or span[1] < 0:
        first = -1 if span[0] > 0 else 1
    origin_deg = mount.counted_deg()
    for sense in (first, -first):
        way_deg = _way_deg(run, known.span_deg, sense)
        if way_deg > 0 and _search(run, driver, sense * way_deg):
            return True
    # Or every failed try would wind the cable further.
    back_deg = origin_deg - mount.counted_deg()
    return abs(back_deg) > _PAST_THE_MARK_DEG and _search(run, driver, back_deg)


def _way_deg(run: Run, span_deg: Span, sense: int) -> float:
    """How far to search: past the mark from anywhere in the span, as far as the travel allows."""
    behind, ahead = sorted(sense * angle for angle in span_deg)
    limit_deg = max(sense * limit for limit in run.mount.travel_deg)
    if ahead <= 0:
        # The mark comes first, and may itself be at the end of the travel.
        limit_deg = max(limit_deg, 2 * _near_deg(run) + _PAST_THE_MARK_DEG + _overrun_deg(run))
    return min(_PAST_THE_MARK_DEG - behind, limit_deg - ahead - _overrun_deg(run))


def _near_deg(run: Run) -> float:
    """How near its mark a platform must stand for a blind search to fit into the travel."""
    room_deg = max(map(abs, run.mount.travel_deg)) - _PAST_THE_MARK_DEG - _overrun_deg(run)
    return min(NEAR_HOME_DEG, max(room_deg / 2, 1.0))


def _overrun_deg(run: Run) -> float:
    rpm = min(HOMING_ON_A_CABLE_RPM, run.mount.settings.max_rpm)
    return 6 * rpm * (_REACTION_S + run.mount.ramp_s(rpm) / 2)


def _search(
    run: Run, driver: Homer, way_deg: float, follow: _Follow = lambda counted_deg: None
) -> bool:
    """Search this far clockwise, by the step counter: an encoder may be dead."""
    mount, known = run.mount, run.mount.whereabouts
    start, end = known.span_deg
    counted_deg, read_deg = mount.counted_deg(), mount.angle_deg()
    deadline_s = run.now_s() + _HOMING_S + abs(way_deg) / (6 * mount.settings.max_rpm)
    # If a fault ends the search, all of its way is in doubt.
    known.span_deg = hull(start, end, start + way_deg, end + way_deg)
    mount.may_be_moving = True
    driver.start_homing((way_deg > 0) != mount.settings.reversed)
    while True:
        # The readings first: once the search is over, the counter has jumped to zero.
        moved_deg = abs((now_deg := mount.counted_deg()) - counted_deg)
        slipped = known.slipped(mount.angle_deg(), before_deg=counted_deg - read_deg)
        if not driver.is_homing():
            return True
        follow(now_deg)
        if slipped or moved_deg > abs(way_deg) or run.now_s() > deadline_s:
            break
        run.pause(POLL_S)
    mount.halt()
    moves_deg = mount.counted_deg() - counted_deg, mount.angle_deg() - read_deg
    known.span_deg = start + min(moves_deg), end + max(moves_deg)
    beyond_deg = abs(moves_deg[0]) - abs(way_deg) - _overrun_deg(run)
    if not mount.endless and beyond_deg > _PAST_THE_MARK_DEG:
        raise InstrumentError(
            f"The platform stopped late in its search for home, and may be {beyond_deg:.0f}° "
            "past its travel. Check the cable and the controller before you go on."
        )
    if slipped:
        raise ZeroLost.by_slip()
    return False

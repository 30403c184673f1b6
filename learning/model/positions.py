"""Positions, in metres east and north of the base station, and directions on a map of them."""

import math

from .survey import Reference, RotatingEnd

Point = tuple[float, float]


def distance_and_bearing(x_m: float, y_m: float) -> tuple[float | None, float | None]:
    """From a position to the base station. Neither is known at the base station itself."""
    if not (distance_m := math.hypot(x_m, y_m)):
        return None, None
    return distance_m, math.degrees(math.atan2(-x_m, -y_m)) % 360 % 360


def position_at(distance_m: float, bearing_deg: float) -> Point:
    """Where the base station is this far away, at this bearing."""
    bearing = math.radians(bearing_deg)
    return -distance_m * math.sin(bearing), -distance_m * math.cos(bearing)


def direct_path_deg(bearing_deg: float, reference: Reference, rotating_end: RotatingEnd) -> float:
    """The azimuth of the direct path in a location's pattern."""
    from_zero_deg = bearing_deg if reference == "north" else 0.0
    return (from_zero_deg + (180 if rotating_end == "transmitter" else 0)) % 360


def arrow_deg(
    azimuth_deg: float, bearing_deg: float, reference: Reference, rotating_end: RotatingEnd
) -> float:
    """An azimuth of a location's pattern as a direction on the map, clockwise from north.

    The direct path always points at the base station. So where the transmitter turns, the arrow
    points against the direction in which the signal left it.
    """
    return (azimuth_deg - direct_path_deg(bearing_deg, reference, rotating_end) + bearing_deg) % 360

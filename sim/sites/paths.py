"""The paths from the transmitter to a spot, by the image method.

Powers add, not fields: the cart is never placed to a millimetre, so phases are anybody's guess.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from .building import (
    AXIS_BEARING_DEG,
    LENGTH_M,
    OFFICE_DEPTH_M,
    WIDTH_M,
    WING_LENGTH_M,
    WING_X_M,
    Building,
    Office,
    Spot,
)

FREQUENCY_HZ = 28e9
TRANSMIT_GAIN_DBI = 10.0
_TRANSMIT_WIDTH_DEG = 55.0
_GAIN_AT_1_M = (299_792_458 / FREQUENCY_HZ / (4 * math.pi)) ** 2

_BOUNCES = 4
_PERMITTIVITY = 3.0  # plasterboard
_ROUGHNESS = 10**-0.15  # door recesses and notice boards scatter some of each bounce
_HEAD_ON = 10**-1.0  # a wall met squarely
_DOOR_FRAME_M2 = 0.1  # radar cross-sections
_FURNITURE_M2 = 0.25
_OPEN_DOOR = 10**-3.0  # what turns off the corridor into an office, seen from 1 m
_CLOSED_DOOR = 10**-3.5
_THROUGH_WALL = 10**-3.2
_CORNER = 10**-3.0


class Path(NamedTuple):
    bearing_deg: float  # where it arrives from
    gain: float  # power at an isotropic antenna over the power radiated along the horn's axis


@dataclass(frozen=True)
class Transmitter:
    x_m: float
    y_m: float
    facing: int  # along +x or -x


def bearing_deg(dx_m: float, dy_m: float) -> float:
    return (AXIS_BEARING_DEG - math.degrees(math.atan2(dy_m, dx_m))) % 360


def trace(building: Building, transmitter: Transmitter, spot: Spot) -> list[Path]:
    if isinstance(spot.area, Office):
        return _into_office(transmitter, spot, spot.area)
    if spot.area == "wing":
        return _round_the_corner(transmitter, spot)
    return _along_corridor(building, transmitter, spot)


def _along_corridor(building: Building, transmitter: Transmitter, spot: Spot) -> list[Path]:
    paths = _guided(transmitter, spot.x_m, spot.y_m)
    far_end_m = LENGTH_M if transmitter.facing > 0 else 0.0
    echoes = _guided(transmitter, 2 * far_end_m - spot.x_m, spot.y_m, bounces=2)
    mirror_deg = 2 * AXIS_BEARING_DEG + 180
    near = [frame for frame in building.door_frames_m if abs(frame[0] - spot.x_m) < 5]
    return [
        *paths,
        *(Path((mirror_deg - echo.bearing_deg) % 360, echo.gain * _HEAD_ON) for echo in echoes),
        *_scattered(_total(paths), near, _DOOR_FRAME_M2, spot),
    ]


def _into_office(transmitter: Transmitter, spot: Spot, office: Office) -> list[Path]:
    wall_y_m = office.side * WIDTH_M / 2
    outside = _total(_guided(transmitter, office.door_x_m, 0.0))
    at_door = outside * (_OPEN_DOOR if office.door_open else _CLOSED_DOOR)
    back_y_m = wall_y_m + office.side * OFFICE_DEPTH_M
    paths = []
    for x_m, y_m, onward, reflected in (
        (office.door_x_m, wall_y_m, transmitter.facing, 1.0),
        (2 * office.from_x_m - office.door_x_m, wall_y_m, -transmitter.facing, 2 * _HEAD_ON),
        (2 * office.to_x_m - office.door_x_m, wall_y_m, -transmitter.facing, 2 * _HEAD_ON),
        (office.door_x_m, 2 * back_y_m - wall_y_m, transmitter.facing, _HEAD_ON),
    ):
        dx_m, dy_m = x_m - spot.x_m, y_m - spot.y_m
        range_m = math.hypot(dx_m, dy_m)
        # An edge bends a wave a little more readily than a lot, and spreads it as a cylinder.
        forward = 10 ** (0.5 * -onward * dx_m / range_m)
        paths.append(Path(bearing_deg(dx_m, dy_m), at_door * reflected * forward / range_m))
    # What leaks through the corridor's wall keeps its grazing direction, and crosses partitions.
    depth_m = abs(spot.y_m - wall_y_m)
    upstream_m = min(abs(spot.x_m - transmitter.x_m), 12.0)
    leak = Path(
        bearing_deg(-transmitter.facing * upstream_m, wall_y_m - spot.y_m),
        outside * _THROUGH_WALL * 10 ** (-0.1 * depth_m),
    )
    return [*paths, leak, *_scattered(at_door / 2, list(office.furniture_m), _FURNITURE_M2, spot)]


def _round_the_corner(transmitter: Transmitter, spot: Spot) -> list[Path]:
    """The lit edge of the wing's mouth is a second source, guided by the wing's walls."""
    at_corner = _total(_guided(transmitter, WING_X_M, 0.0)) * _CORNER
    edge_m = transmitter.facing * WIDTH_M / 2 * 0.9
    along_m = spot.y_m - WIDTH_M / 2
    paths = []
    for across_m, kept in _images(edge_m, spot.x_m - WING_X_M, along_m, _BOUNCES):
        gain = at_corner * kept / math.hypot(along_m, across_m)
        paths.append(Path(bearing_deg(across_m, -along_m), gain))
    echo = at_corner * _HEAD_ON / (2 * WING_LENGTH_M - spot.y_m)
    return [*paths, Path(bearing_deg(0, 1), echo)]


def _guided(
    transmitter: Transmitter, x_m: float, y_m: float, bounces: int = _BOUNCES
) -> list[Path]:
    """The direct path to a point of the main corridor, and those off its two walls."""
    along_m = max(abs(x_m - transmitter.x_m), 1.0)
    paths = []
    for across_m, kept in _images(transmitter.y_m, y_m, along_m, bounces):
        off_axis_deg = math.degrees(math.atan2(across_m, along_m))
        horn = max(2 ** -((2 * off_axis_deg / _TRANSMIT_WIDTH_DEG) ** 2), 0.01)
        gain = _GAIN_AT_1_M * horn * kept / (along_m**2 + across_m**2)
        paths.append(Path(bearing_deg(-transmitter.facing * along_m, across_m), gain))
    return paths


def _images(
    source_m: float, receiver_m: float, along_m: float, bounces: int
) -> list[tuple[float, float]]:
    """Each image of a source between two walls: how far across it lies, and the power it keeps."""
    images = []
    for order in range(-bounces, bounces + 1):
        across_m = order * WIDTH_M + (-source_m if order % 2 else source_m) - receiver_m
        sine = abs(across_m) / math.hypot(along_m, across_m)
        # Fresnel's coefficient for a vertical field on a vertical wall, by the grazing angle.
        root = math.sqrt(_PERMITTIVITY - 1 + sine**2)
        bounce = ((sine - root) / (sine + root)) ** 2 * _ROUGHNESS
        images.append((across_m, bounce ** abs(order)))
    return images


def _scattered(
    incident: float, objects_m: list[tuple[float, float]], cross_section_m2: float, spot: Spot
) -> list[Path]:
    paths = []
    for x_m, y_m in objects_m:
        dx_m, dy_m = x_m - spot.x_m, y_m - spot.y_m
        sphere_m2 = 4 * math.pi * max(dx_m**2 + dy_m**2, 0.5)
        paths.append(Path(bearing_deg(dx_m, dy_m), incident * cross_section_m2 / sphere_m2))
    return paths


def _total(paths: list[Path]) -> float:
    return sum(path.gain for path in paths)

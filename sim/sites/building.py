"""The floor plan. x runs along the main corridor and y across it, from its centre line, in metres.

                                | |  wing
    offices                     | |
T ==============================+ +=================   110 m x 1.8 m
    offices
"""

import math
import random
from dataclasses import dataclass
from typing import Literal

LENGTH_M = 110.0
WIDTH_M = 1.8
WING_X_M = 72.0  # the wing's centre line
WING_LENGTH_M = 30.0
OFFICE_DEPTH_M = 4.5
AXIS_BEARING_DEG = 62.0  # of +x; +y is 90° anticlockwise of it

_CLEARANCE_M = 0.4  # the cart cannot stand closer to a wall
_END_CLEARANCE_M = 3.0
_DOOR_M = 0.9
_CORRIDOR_SHARE = 0.4  # of the stops along the main corridor; the rest are in its offices

Point = tuple[float, float]


@dataclass(frozen=True)
class Office:
    side: int  # the sign of its y
    from_x_m: float
    to_x_m: float
    door_x_m: float
    door_open: bool
    furniture_m: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Spot:
    x_m: float
    y_m: float
    area: Office | Literal["corridor", "wing"]


_Room = tuple[Point, Point, Office | Literal["corridor", "wing"]]

_END_M, _SIDE_M = LENGTH_M - _CLEARANCE_M, WIDTH_M / 2 + OFFICE_DEPTH_M - _CLEARANCE_M
AREAS = {
    "main": ((_CLEARANCE_M, -_SIDE_M), (_END_M, _SIDE_M)),
    "wing": ((WING_X_M - WIDTH_M / 2, _SIDE_M), (WING_X_M + WIDTH_M / 2, WING_LENGTH_M - 1)),
}
"""Where devices will be, each by two opposite corners."""


class Building:
    def __init__(self, rng: random.Random) -> None:
        self._offices = {
            -1: _row(-1, 0, LENGTH_M, rng),
            1: _row(1, 0, WING_X_M - WIDTH_M / 2, rng)
            + _row(1, WING_X_M + WIDTH_M / 2, LENGTH_M, rng),
        }
        self.door_frames_m = [
            (office.door_x_m, side * WIDTH_M / 2)
            for side, row in self._offices.items()
            for office in row
        ]

    def spot(self, progress: float, rng: random.Random) -> Spot:
        """Somewhere to stand, `progress` (0 to 1) along a round: the corridor, then the wing."""
        corridor_m = LENGTH_M - 2 * _END_CLEARANCE_M
        wing_m = WING_LENGTH_M - 2 * _END_CLEARANCE_M
        # The wing has no offices to visit, so it takes fewer stops for its length.
        along_m = progress * (corridor_m + wing_m / 2)
        across_m = rng.uniform(-1, 1) * (WIDTH_M / 2 - _CLEARANCE_M)
        if along_m > corridor_m:
            return Spot(WING_X_M + across_m, _END_CLEARANCE_M + 2 * (along_m - corridor_m), "wing")
        x_m = _END_CLEARANCE_M + along_m
        row = self._offices[rng.choice((-1, 1))]
        office = next((each for each in row if each.from_x_m <= x_m < each.to_x_m), None)
        if office is None or rng.random() < _CORRIDOR_SHARE:
            return Spot(x_m, across_m, "corridor")
        return Spot(*_inside(office.side, office.from_x_m, office.to_x_m, rng), office)

    def spot_at(self, x_m: float, y_m: float) -> Spot:
        """The nearest place to stand."""

        def nearest(room: _Room) -> Spot:
            (left_m, low_m), (right_m, high_m), area = room
            inside_x_m = min(max(x_m, left_m + 0.05), right_m - 0.05)
            return Spot(inside_x_m, min(max(y_m, low_m + 0.05), high_m - 0.05), area)

        spots = map(nearest, self._rooms())
        return min(spots, key=lambda spot: math.dist((spot.x_m, spot.y_m), (x_m, y_m)))

    def walls(self) -> list[tuple[Point, Point]]:
        half_m, walls = WIDTH_M / 2, []
        for (left_m, low_m), (right_m, high_m), area in self._rooms():
            walls += [((x_m, low_m), (x_m, high_m)) for x_m in (left_m, right_m)]
            if area != "corridor":
                back_m = max(low_m, high_m, key=abs)
                walls.append(((left_m, back_m), (right_m, back_m)))
            if isinstance(area, Office):
                y_m, opening_m = area.side * half_m, area.door_open * _DOOR_M / 2
                walls.append(((left_m, y_m), (area.door_x_m - opening_m, y_m)))
                walls.append(((area.door_x_m + opening_m, y_m), (right_m, y_m)))
        return walls

    def _rooms(self) -> list[_Room]:
        half_m = WIDTH_M / 2
        rooms: list[_Room] = [
            ((0, -half_m), (LENGTH_M, half_m), "corridor"),
            ((WING_X_M - half_m, half_m), (WING_X_M + half_m, WING_LENGTH_M), "wing"),
        ]
        for office in (office for row in self._offices.values() for office in row):
            low_m, high_m = sorted(office.side * y_m for y_m in (half_m, half_m + OFFICE_DEPTH_M))
            rooms.append(((office.from_x_m, low_m), (office.to_x_m, high_m), office))
        return rooms


def _row(side: int, from_x_m: float, to_x_m: float, rng: random.Random) -> list[Office]:
    count = round((to_x_m - from_x_m) / 3.6)
    width_m = (to_x_m - from_x_m) / count
    offices = []
    for number in range(count):
        left_m = from_x_m + number * width_m
        right_m = left_m + width_m
        door_x_m = rng.choice((left_m + 0.7, right_m - 0.7))
        furniture_m = tuple(_inside(side, left_m, right_m, rng) for _ in range(4))
        offices.append(Office(side, left_m, right_m, door_x_m, rng.random() < 0.7, furniture_m))
    return offices


def _inside(side: int, from_x_m: float, to_x_m: float, rng: random.Random) -> tuple[float, float]:
    x_m = rng.uniform(from_x_m + _CLEARANCE_M, to_x_m - _CLEARANCE_M)
    depth_m = rng.uniform(2 * _CLEARANCE_M, OFFICE_DEPTH_M - _CLEARANCE_M)
    return x_m, side * (WIDTH_M / 2 + depth_m)

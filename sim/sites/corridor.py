"""The built-in site: one floor of an office building, with a transmitter at the corridor's end."""

import math
import random
import re
from typing import Any, NamedTuple

import numpy as np

from . import horn
from .building import AREAS, AXIS_BEARING_DEG, LENGTH_M, Building, Point, Spot
from .fading import GROUPS, Fading
from .paths import TRANSMIT_GAIN_DBI, Transmitter, bearing_deg, trace
from .scene import CELL_AZIMUTH_DEG, NOMINAL_SOURCE_DBM, Scene, Truth, numbered

_RADIATED_DBM = NOMINAL_SOURCE_DBM + TRANSMIT_GAIN_DBI
_STOPS_A_ROUND = 29.6
_PATH_SPREAD_DB = 2.0  # what a floor plan does not say: the make of a wall, a coat on a door
_ON_A_WALK = re.compile(r"(?:W(\d{1,9})-)?L(\d{3,9})")
_SIN, _COS = math.sin(math.radians(AXIS_BEARING_DEG)), math.cos(math.radians(AXIS_BEARING_DEG))
_COMPASS = np.array([[_SIN, -_COS], [_COS, _SIN]])  # From the building's x and y to east and north.


class Drawing(NamedTuple):
    """The floor plan, in metres east and north of the transmitter."""

    walls_m: np.ndarray  # (walls, 2 ends, 2)
    areas_m: dict[str, np.ndarray]  # the corners of each area where devices will be
    north_deg: float  # clockwise from up, with the main corridor drawn from left to right


class Corridor:
    """The seed decides the building, and with a location's name the spot and all about it."""

    def __init__(
        self,
        seed: int = 0,
        transmitter_moved: bool = False,
        fading: bool = True,
        heading_error_deg: float = 20.0,
    ) -> None:
        self._seed = seed
        self._fading = fading
        self._heading_error_deg = heading_error_deg
        self._building = Building(self._random("building"))
        self._placed: dict[str, Spot] = {}
        self._transmitter = (
            Transmitter(LENGTH_M - 1, -0.2, -1) if transmitter_moved else Transmitter(1, 0.2, 1)
        )
        #: The mean of a pattern at a path loss of 0 dB.
        self.link_budget_dbm = _RADIATED_DBM + 10 * math.log10(horn.gain(CELL_AZIMUTH_DEG).mean())

    def locations(self, count: int, walk: int = 0) -> list[str]:
        """Names in walking order. Each `walk` stops at other spots of the same building.

        A walk goes round the floor again and again, about 30 stops a round.
        """
        return numbered(count, f"W{walk}-" if walk else "")

    def put(self, name: str, east_m: float, north_m: float) -> None:
        """Have a location lie at this position from the transmitter, or as near as walls allow."""
        x_m, y_m = (_COMPASS.T @ (east_m, north_m) + self._origin_m).tolist()
        self._placed[name] = self._building.spot_at(x_m, y_m)

    def drawing(self) -> Drawing:
        def seen(points_m: Any) -> np.ndarray:
            return (np.array(points_m, float) - self._origin_m) @ _COMPASS.T

        areas = {
            name: seen([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])
            for name, ((x0, y0), (x1, y1)) in AREAS.items()
        }
        return Drawing(seen(self._building.walls()), areas, 90 - AXIS_BEARING_DEG)

    @property
    def _origin_m(self) -> Point:
        return self._transmitter.x_m, self._transmitter.y_m

    def truth(self, name: str) -> Truth:
        spot, error_deg, arrival_deg, power_mw = self._paths(name)
        dx_m, dy_m = self._transmitter.x_m - spot.x_m, self._transmitter.y_m - spot.y_m
        return Truth(
            power_dbm=10 * np.log10(np.einsum("p,pb->b", power_mw, horn.seen_by_bin(arrival_deg))),
            distance_m=math.hypot(dx_m, dy_m),
            los=spot.area == "corridor",
            bearing_deg=bearing_deg(dx_m, dy_m),
            heading_error_deg=error_deg,
            position_m=(spot.x_m, spot.y_m),
        )

    def scene(self, name: str) -> Scene:
        _, _, arrival_deg, power_mw = self._paths(name)
        paths_mw = horn.seen_by_cell(arrival_deg) * power_mw[:, None]
        if not self._fading:
            return Scene(paths_mw.sum(axis=0, keepdims=True))
        groups_mw = np.array([paths_mw[group::GROUPS].sum(axis=0) for group in range(GROUPS)])
        return Scene(groups_mw, Fading(self._random(f"fading {name}").getrandbits(48)))

    def _paths(self, name: str) -> tuple[Spot, float, np.ndarray, np.ndarray]:
        """The spot, its heading error, and each path's apparent azimuth and power."""
        rng = self._random(f"spot {name}")
        spot = self._building.spot(self._progress(name, rng), rng)
        spot = self._placed.get(name, spot)
        error_deg = rng.uniform(-1, 1) * self._heading_error_deg
        arrival_deg, gain = np.array(trace(self._building, self._transmitter, spot)).T
        level_dbm = np.array([rng.gauss(_RADIATED_DBM, _PATH_SPREAD_DB) for _ in gain])
        return spot, error_deg, arrival_deg + error_deg, gain * 10 ** (level_dbm / 10)

    def _progress(self, name: str, rng: random.Random) -> float:
        match = _ON_A_WALK.fullmatch(name)
        if match is None:
            return rng.random()
        start = self._random(f"walk {match[1]}").random() if match[1] else 0.0
        return (start + (int(match[2]) - rng.random()) / _STOPS_A_ROUND) % 1

    def _random(self, purpose: str) -> random.Random:
        return random.Random(f"{self._seed} {purpose}".encode(errors="replace"))

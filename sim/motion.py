"""Motion under limited acceleration, in closed form: a list of pieces, each a parabola."""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

_PIECES_KEPT = 1024  # far more than one sweep can span


class Piece(NamedTuple):
    """Holds from `start_s` until the next one. The speed never changes sign inside a piece."""

    start_s: float
    angle_deg: float
    speed_deg_s: float
    acceleration_deg_s2: float = 0.0

    def at(self, time_s: float) -> "Piece":
        """The same motion, told from `time_s`."""
        start_s, angle, speed, acceleration = self
        elapsed_s = time_s - start_s
        angle += (speed + acceleration * elapsed_s / 2) * elapsed_s
        return Piece(time_s, angle, speed + acceleration * elapsed_s, acceleration)


def ramp(state: Piece, speed_deg_s: float, acceleration: float) -> list[Piece]:
    """From a state to a steady speed. The last piece is that steady motion."""
    start_s, angle, speed, _ = state
    if speed * speed_deg_s < 0:
        *stopping, still = ramp(state, 0.0, acceleration)
        return stopping + ramp(still, speed_deg_s, acceleration)
    changing = Piece(start_s, angle, speed, math.copysign(acceleration, speed_deg_s - speed))
    end = changing.at(start_s + abs(speed_deg_s - speed) / acceleration)
    return [changing, Piece(end.start_s, end.angle_deg, speed_deg_s)]


def move(
    state: Piece, target_deg: float, top_deg_s: float, acceleration: float, braking: float
) -> list[Piece]:
    """From a state to rest on a target, by a trapezoid. The last piece is the rest."""
    speed = abs(state.speed_deg_s)
    way_deg = target_deg - state.angle_deg
    before = []
    if speed and (way_deg * state.speed_deg_s < 0 or speed**2 / (2 * braking) > abs(way_deg)):
        *before, state = ramp(state, 0.0, braking)
        speed, way_deg = 0.0, target_deg - state.angle_deg
    reachable = math.sqrt(
        (2 * acceleration * abs(way_deg) + speed**2) * braking / (acceleration + braking)
    )
    peak = min(top_deg_s, reachable)
    if peak == 0:
        return before + ramp(state, 0.0, braking)
    rate = acceleration if peak >= speed else braking
    speeding, cruising = ramp(state, math.copysign(peak, way_deg), rate)
    cruise_deg = max(abs(target_deg - cruising.angle_deg) - peak**2 / (2 * braking), 0.0)
    slowing, still = ramp(cruising.at(cruising.start_s + cruise_deg / peak), 0.0, braking)
    return [*before, speeding, cruising, slowing, Piece(still.start_s, target_deg, 0.0)]


class Track:
    """An angle against time: the recent past, and the future as far as it is planned."""

    def __init__(self, start: Piece) -> None:
        self._pieces = [start]
        self._starts_s = [start.start_s]
        self._extremes_deg = (start.angle_deg, start.angle_deg)  # of the pieces that were dropped

    @property
    def settles_s(self) -> float:
        """When the last change of speed is over."""
        return self._starts_s[-1]

    def at(self, time_s: float) -> Piece:
        return self._pieces[self._index(time_s)].at(time_s)

    def angle_deg(self, time_s: float) -> float:
        start_s, angle, speed, acceleration = self._pieces[self._index(time_s)]
        return angle + (speed + acceleration * (time_s - start_s) / 2) * (time_s - start_s)

    def angles_deg(self, times_s: np.ndarray) -> np.ndarray:
        """The angle at rising times."""
        first, last = self._index(times_s[0]), self._index(times_s[-1])
        if first == last:
            start_s, angle, speed, acceleration = self._pieces[first]
        else:
            which = np.searchsorted(self._starts_s[first + 1 : last + 1], times_s, side="right")
            start_s, angle, speed, acceleration = np.array(self._pieces[first : last + 1])[which].T
        elapsed_s = times_s - start_s
        return angle + (speed + acceleration / 2 * elapsed_s) * elapsed_s

    def replan(self, pieces: list[Piece]) -> None:
        """Replace everything from the first of these pieces on."""
        kept = bisect_right(self._starts_s, pieces[0].start_s)
        self._pieces[kept:] = pieces
        self._starts_s[kept:] = [piece.start_s for piece in pieces]
        if len(self._pieces) > 2 * _PIECES_KEPT:
            self._extremes_deg = self.extremes_deg(pieces[0].start_s)
            del self._pieces[:-_PIECES_KEPT], self._starts_s[:-_PIECES_KEPT]

    def extremes_deg(self, until_s: float) -> tuple[float, float]:
        past = [piece.angle_deg for piece in self._pieces[: self._index(until_s) + 1]]
        angles = [*self._extremes_deg, *past, self.angle_deg(until_s)]
        return min(angles), max(angles)

    def passes_zero_s(self, after_s: float, early_deg: float = 0.0) -> float:
        """When the angle is next `early_deg` short of a whole turn; infinity if it never is."""
        first = self._index(after_s)
        pieces = [self.at(after_s), *self._pieces[first + 1 :]]
        for piece, end_s in zip(pieces, [*self._starts_s[first + 1 :], math.inf], strict=True):
            sign = math.copysign(1, piece.speed_deg_s or piece.acceleration_deg_s2)
            speed, acceleration = sign * piece.speed_deg_s, sign * piece.acceleration_deg_s2
            # The margin keeps a pulse that has just fired from firing again.
            way_deg = (-sign * piece.angle_deg - early_deg - 1e-4) % 360 + 1e-4
            final_squared = speed**2 + 2 * acceleration * way_deg
            if final_squared > 0:
                time_s = piece.start_s + 2 * way_deg / (speed + math.sqrt(final_squared))
                if time_s <= end_s:
                    return time_s
        return math.inf

    def _index(self, time_s: float) -> int:
        return max(bisect_right(self._starts_s, time_s) - 1, 0)

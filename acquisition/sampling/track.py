"""Timed position readings, and the steady spin that best explains them."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...instruments import PassingError
from ...learning.model.binning import Floats

WINDOW_S = 10.0
"""Long enough to average out jitter, short enough to follow two clocks that drift apart."""

_SPEED_TOLERANCE = 0.02
_MAD_TO_SIGMA = 1.4826


class Fix(NamedTuple):
    """A position, read at some moment of an exchange."""

    time_s: float
    """The middle of the exchange."""
    exchange_s: float
    angle_deg: float


@dataclass(frozen=True)
class SpinFit:
    time_s: float
    angle_deg: float
    speed_deg_per_s: float
    scatter_deg: float
    """Of single readings about the line."""

    def angle_at(self, time_s: Floats) -> Floats:
        return self.angle_deg + self.speed_deg_per_s * (time_s - self.time_s)


def middle(values: Floats) -> float:
    """The median, or its upper neighbour: ten times quicker than np.median on short arrays."""
    return float(np.sort(values)[len(values) // 2])


def scatter(values: Floats) -> float:
    """A standard deviation that a few outliers do not inflate."""
    return _MAD_TO_SIGMA * middle(np.abs(values - middle(values)))


class SpinTrack:
    """The last seconds of a spin at a known nominal speed."""

    def __init__(self, speed_deg_per_s: float) -> None:
        self._nominal = speed_deg_per_s
        self._batches: deque[Floats] = deque()
        self._line: SpinFit | None = None

    def extend(self, fixes: list[Fix]) -> SpinFit:
        """Add the readings of one block. Raises unless the platform turned steadily through it."""
        self._batches.append(np.array(fixes))
        while self._batches[0][-1, 0] < fixes[-1].time_s - WINDOW_S:
            self._batches.popleft()
        time_s, exchange_s, angle_deg = np.concatenate(self._batches).T
        late_s = exchange_s - middle(exchange_s)
        # A slow exchange says little about when its position was read.
        prompt = late_s <= 3 * scatter(exchange_s) + 0.001
        line = self._fit(time_s[prompt], angle_deg[prompt])
        new = slice(-len(fixes), None)
        # Held against the line from before this block, which a slip in it cannot have bent.
        before, self._line = self._line or line, line
        error_deg = np.abs(angle_deg[new] - before.angle_at(time_s[new]))
        doubt_deg = 1 + 6 * before.scatter_deg + np.abs(self._nominal * late_s[new])
        off_speed = abs(line.speed_deg_per_s / self._nominal - 1) > _SPEED_TOLERANCE
        if off_speed or np.any(error_deg > doubt_deg):
            raise PassingError(
                "The platform stalled or did not turn steadily. Check that nothing holds it, or "
                "choose a lower speed; and keep the computer from sleeping."
            )
        return line

    def _fit(self, time_s: Floats, angle_deg: Floats) -> SpinFit:
        mean_s, mean_deg = time_s.sum() / len(time_s), angle_deg.sum() / len(time_s)
        since_s, turned_deg = time_s - mean_s, angle_deg - mean_deg
        spread = max(float(since_s @ since_s), 1e-12)
        speed = float(since_s @ turned_deg) / spread
        scatter_deg = scatter(turned_deg - speed * since_s)
        # A stepper keeps its speed to a crystal, better than a few jittered readings can tell it.
        if abs(speed - self._nominal) < 4 * scatter_deg / spread**0.5:
            speed = self._nominal
        return SpinFit(float(mean_s), float(mean_deg), speed, scatter_deg)

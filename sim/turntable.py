"""The mechanics under the horn. Angles are clockwise from the zero mark, and never wrap."""

import math
from collections.abc import Callable

from .faults import Faults
from .motion import Piece, Track, move, ramp
from .timeline import Timeline

_SLOW_SHARE = 0.6


class Turntable:
    """`driven` is where the motor was told to be, `actual` where the platform is.

    They part when a stepper stalls. A `closed_loop` rotator knows where it is, and they never do.
    """

    def __init__(
        self,
        timeline: Timeline,
        faults: Faults,
        start_deg: float,
        closed_loop: bool,
        flag_deg: float,
    ) -> None:
        self.driven = Track(Piece(timeline.now_s, start_deg, 0.0))
        self.actual = Track(Piece(timeline.now_s, start_deg, 0.0))
        self._timeline = timeline
        self._faults = faults
        self._closed_loop = closed_loop
        self._flag_deg = flag_deg
        self._stalled = self._slow = False
        self._order: Callable[[Piece], list[Piece]] = _standing
        self._on_index: Callable[[], None] | None = None
        faults.watchers.append(self._faults_changed)

    @property
    def settled(self) -> bool:
        return self._timeline.now_s >= self.driven.settles_s

    def spin(self, speed_deg_s: float, acceleration: float) -> None:
        self._obey(lambda state: ramp(state, speed_deg_s * self._speed_share, acceleration))

    def go(self, target_deg: float, top_deg_s: float, acceleration: float, braking: float) -> None:
        self._obey(
            lambda state: move(
                state, target_deg, top_deg_s * self._speed_share, acceleration, braking
            )
        )

    def await_index(self, action: Callable[[], None] | None) -> None:
        """Call `action` once, when the home flag next arrives. None calls that off."""
        self._on_index = action
        self._timeline.cancel(self._index_pulse)
        due_s = self.actual.passes_zero_s(self._timeline.now_s, self._flag_deg / 2)
        if action and due_s < math.inf:
            self._timeline.at(due_s, self._index_pulse)

    @property
    def _speed_share(self) -> float:
        return _SLOW_SHARE if self._slow else 1.0

    def _obey(self, order: Callable[[Piece], list[Piece]]) -> None:
        self._order = order
        driven, actual = self.driven.at(self._timeline.now_s), self.actual.at(self._timeline.now_s)
        pieces = _standing(driven) if self._stalled and self._closed_loop else order(driven)
        self.driven.replan(pieces)
        lost_deg = driven.angle_deg - actual.angle_deg
        if self._stalled:
            pieces = _standing(actual)
        elif lost_deg:
            pieces = [piece._replace(angle_deg=piece.angle_deg - lost_deg) for piece in pieces]
        self.actual.replan(pieces)
        if self._on_index:
            self.await_index(self._on_index)

    def _index_pulse(self) -> None:
        action, self._on_index = self._on_index, None
        if action:
            action()

    def _faults_changed(self) -> None:
        state = (self._faults.holds("platform_stalls"), self._faults.holds("platform_slow"))
        if state != (self._stalled, self._slow):
            self._stalled, self._slow = state
            self._obey(self._order)


def _standing(state: Piece) -> list[Piece]:
    return [Piece(state.start_s, state.angle_deg, 0.0)]

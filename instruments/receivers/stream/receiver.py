"""What all streams share: a sweep is a stretch of the tape, averaged into points."""

from abc import ABC, abstractmethod
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ...errors import Retake
from ...links.link import Link
from ...protocols import Finding, Readings, Sweep
from ...settings import ReceiverSettings
from .tape import LOSS_REMEDY, Feed, Samples, Tape

_HEED_EVERY_S = 0.1
_TRIES = 3


class StreamReceiver(ABC):
    can_trigger = False

    def __init__(
        self, link: Link, settings: ReceiverSettings, feed: Feed, rate_hz: float | None
    ) -> None:
        self.identity = ""
        self.tape = Tape(feed, link, settings.timeout_s, rate_hz)
        self._link = link
        self._settings = settings
        self._sweep = Sweep(0, 0.0)
        self._start_s = 0.0

    @property
    @abstractmethod
    def _frame_s(self) -> float:
        """The time that gives one power."""

    @abstractmethod
    def _frames(self, samples: Samples) -> Readings: ...

    def top_rate_hz(self) -> float:
        return 1 / self._frame_s

    def plan_sweep(self, wanted: Sweep, triggered: bool = False) -> Sweep:
        self.tape.wake()
        most = max(1, int(1.05 * wanted.seconds / self._frame_s))
        self._sweep = Sweep(min(wanted.points, most), wanted.seconds)
        return self._sweep

    def start_sweep(self) -> None:
        self.start_sweep_at(self._link.clock.now_s())

    def start_sweep_at(self, start_s: float) -> None:
        self._start_s = start_s
        self.tape.want(start_s, start_s + self._sweep.seconds + self._frame_s)

    def listen(self, seconds: float) -> bool:
        return self.tape.listen(seconds)

    def fetch_sweep(self, wait_s: float) -> Readings:
        samples, first_s = self._cut()
        frames = self._frames(samples)
        edges_s = self._start_s + np.linspace(0, self._sweep.seconds, self._sweep.points + 1)
        edges = (edges_s - first_s) / self._frame_s
        unread = np.isnan(frames.power_mw)
        power_mw = _means(np.where(unread, 0.0, frames.power_mw), edges)
        if unread.any():
            power_mw[_means(unread.astype(float), edges) > 0] = np.nan
        return Readings(power_mw, frames.overload)

    def read(self, seconds: float) -> Readings:
        return self._frames(self._standing(seconds))

    def findings(self) -> list[Finding]:
        rate_hz, breaks = 1 / self.tape.period_s, self.tape.breaks
        found = f"{rate_hz:,.0f} samples a second, with {breaks or 'no'} loss{'es' * (breaks > 1)}"
        return [Finding("Stream", found, LOSS_REMEDY if breaks else "")]

    def _standing(self, seconds: float, reach_back_s: float = 0.0) -> Samples:
        """The next samples, whatever their angle. After a loss, later ones serve as well.

        They include all since the last ones, if those ended within `reach_back_s`.
        """

        def take(back_s: float) -> Samples:
            last_s = self._start_s + self._sweep.seconds
            self.tape.wake()
            now_s = self._link.clock.now_s()
            since_s = now_s - last_s if 0 < now_s - last_s < back_s else 0.0
            self.plan_sweep(Sweep(1, max(seconds, since_s)))
            self.start_sweep_at(now_s - since_s)
            return self._cut()[0]

        for back_s in [reach_back_s] + [0.0] * (_TRIES - 2):
            with suppress(Retake):
                return take(back_s)
        return take(0.0)

    def _cut(self) -> tuple[Samples, float]:
        while not self.listen(_HEED_EVERY_S):
            self._link.heed_stop()
        return self.tape.cut()


def _means(values: NDArray[np.float64], edges: NDArray[np.float64]) -> NDArray[np.float64]:
    """The mean between each two edges, of values that each hold from their index to the next."""
    edges = edges.clip(0, len(values))
    sums = np.interp(edges, np.arange(len(values) + 1), np.r_[0.0, values.cumsum()])
    return np.diff(sums) / np.diff(edges)

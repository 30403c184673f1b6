"""The latest samples of a stream, and the time of each on the computer's clock.

A sample's time comes from its count. No sample arrives before it is taken, so the earliest
arrivals tie the count to the clock. If arrivals stay later than that, samples were lost.
"""

import math
from collections import deque
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ...errors import InstrumentError, PassingError, Retake
from ...links.link import Link

PROMPT_S = 0.002
"""A loss that is shorter than this cannot be told from jitter."""
LOSS_REMEDY = "Close other programs, use a cable and not Wi-Fi, or lower the stream's sample rate."

_SLOT_S, _SLOTS = 0.25, 4
_PATIENCE_S = 0.5
_STALE_S = 1.0
_FIRST_LISTEN_S, _LONGEST_LISTEN_S = 0.3, 4.0
_LEARNING_S = 2.0
_RATE_TOLERANCE = 0.01

Samples = NDArray[Any]


class Feed(Protocol):
    holds_s: float
    """How long its samples can wait unread."""
    waking_s: float
    """How long after `open` the first may take."""

    def open(self) -> None:
        """Start afresh, with nothing queued."""
        ...

    def receive(self, timeout_s: float) -> tuple[int, Samples] | None:
        """How many it knows to be missing, and the samples after them. None if none came."""
        ...


class Arrival(NamedTuple):
    """By this time, this many samples had been taken."""

    samples: int
    time_s: float


class Tape:
    def __init__(self, feed: Feed, link: Link, timeout_s: float, rate_hz: float | None) -> None:
        """Without `rate_hz` it is measured: a microcontroller keeps no exact time."""
        self.period_s = 1 / rate_hz if rate_hz else 0.0
        self.received = 0
        self.breaks = 0
        """How often samples were lost."""
        self._feed = feed
        self._link = link
        self._now_s = link.clock.now_s
        self._timeout_s = timeout_s
        self._exact = rate_hz is not None
        self._rate_seen = False
        self._chunks: deque[tuple[int, Samples]] = deque()
        self._count = self._confirmed = 0
        self._earliest: deque[Arrival] = deque(maxlen=_SLOTS)
        self._first = Arrival(0, 0.0)
        self._baseline_s = self._origin_s = 0.0
        self._doubt: tuple[Arrival, float] | None = None
        """The earliest of the late arrivals, and how long we had listened when they began."""
        self._listened_s = self._heard_at_s = 0.0
        self._left_s = -math.inf
        self._span_s = (0.0, 0.0)

    def rewind(self) -> None:
        """Start the feed afresh, and listen until its timing is known."""
        self._left_s = -math.inf
        self._feed.open()
        self._chunks.clear()
        self._heard_at_s = self._listened_s + self._feed.waking_s
        arrivals: list[Arrival] = []
        least_s = _FIRST_LISTEN_S if self.period_s else _LEARNING_S
        while True:
            self._link.heed_stop()
            if arrival := self._receive(0.1, math.inf):
                arrivals.append(arrival)
            heard_s = arrivals[-1].time_s - arrivals[0].time_s if arrivals else 0.0
            if heard_s >= least_s and len(arrivals) >= 6:
                if self._rate_holds(_period_s(arrivals), heard_s > _LONGEST_LISTEN_S):
                    break
                least_s = heard_s + _FIRST_LISTEN_S
        self._restart(min(arrivals, key=self._late_s))
        self._left_s = self._now_s()

    def wake(self) -> None:
        """After a long pause, what waits in the queues is too old to be worth reading."""
        if self._now_s() - self._left_s > self._feed.holds_s:
            self.rewind()

    def want(self, start_s: float, end_s: float) -> None:
        self._span_s = start_s, end_s

    def listen(self, seconds: float) -> bool:
        """Take in samples for this long. True once those wanted are here, and shown to be whole."""
        until_s = self._now_s() + seconds
        while self._confirmed < self._index(self._span_s[1]):
            if (left_s := until_s - self._now_s()) < 1e-6:
                return False
            # A little more is kept, since the tie to the clock may yet move.
            if arrival := self._receive(left_s, self._index(self._span_s[0] - _SLOT_S)):
                self._judge(arrival)
            self._left_s = self._now_s()
        return True

    def cut(self) -> tuple[Samples, float]:
        """The wanted samples, and the time at which the first begins."""
        first, end = math.floor(self._index(self._span_s[0])), self._index(self._span_s[1])
        if not self._chunks or self._chunks[0][0] > first:
            raise Retake(f"{self._link.name} lost samples. {LOSS_REMEDY}")
        last = math.ceil(end)
        parts = [data[max(first - at, 0) : last - at] for at, data in self._chunks if at < last]
        return np.concatenate(parts), self._origin_s + first * self.period_s

    def _index(self, time_s: float) -> float:
        return (time_s - self._origin_s) / self.period_s

    def _late_s(self, arrival: Arrival) -> float:
        return arrival.time_s - self._origin_s - arrival.samples * self.period_s

    def _receive(self, timeout_s: float, kept_from: float) -> Arrival | None:
        before_s = self._now_s()
        received = self._feed.receive(timeout_s)
        now_s = self._now_s()
        self._listened_s += min(now_s - before_s, timeout_s)  # Not while the computer slept.
        if received is None or not len(received[1]):
            if self._listened_s - self._heard_at_s > self._timeout_s:
                raise PassingError(
                    f"{self._link.name} sends no samples. Check that it runs, that no other "
                    "program reads it, and its address in the rig file."
                )
            return None
        self._heard_at_s = self._listened_s
        missing, data = received
        if missing:
            self.breaks += 1
            self._chunks.clear()
        self._count += missing + len(data)
        self.received += len(data)
        # The newest chunk always stays, so that an empty tape means a loss.
        while self._chunks and self._chunks[0][0] + len(self._chunks[0][1]) < kept_from:
            self._chunks.popleft()
        self._chunks.append((self._count - len(data), data))
        return Arrival(self._count, now_s)

    def _judge(self, arrival: Arrival) -> None:
        prompt_s = PROMPT_S + self.period_s
        if abs(late_s := self._late_s(arrival)) <= prompt_s:
            self._accept(arrival)
            return
        if late_s > 0:
            best, since_s = self._doubt or (arrival, self._listened_s)
            if late_s < self._late_s(best) - _SLOT_S:  # Still working through a queue.
                since_s = self._listened_s
            arrival = min(best, arrival, key=self._late_s)
            self._doubt = arrival, since_s
            if self._listened_s - since_s < _PATIENCE_S:
                return
        if abs(self._late_s(arrival)) > _STALE_S:
            raise PassingError(
                f"{self._link.name} fell behind by {abs(self._late_s(arrival)):.0f} s. Check its "
                "network, and close other programs."
            )
        self.breaks += 1
        self._chunks.clear()
        self._restart(arrival)

    def _restart(self, arrival: Arrival) -> None:
        self._earliest.clear()
        self._first = arrival
        self._accept(arrival)

    def _accept(self, arrival: Arrival) -> None:
        """Keep the earliest arrival of each slot of time, so that drifting clocks are followed."""
        self._confirmed, self._doubt = arrival.samples, None
        slots = self._earliest
        if slots and slots[-1].time_s // _SLOT_S == arrival.time_s // _SLOT_S:
            slots[-1] = min(slots[-1], arrival, key=self._late_s)
        else:
            if slots and not self._exact:
                self._refine(slots[-1])
            slots.append(arrival)
        self._origin_s = min(each.time_s - each.samples * self.period_s for each in slots)

    def _refine(self, arrival: Arrival) -> None:
        if (since_s := arrival.time_s - self._first.time_s) > self._baseline_s:
            self.period_s = since_s / (arrival.samples - self._first.samples)
            self._baseline_s = min(since_s, 10 * _LEARNING_S)

    def _rate_holds(self, period_s: float, last_try: bool) -> bool:
        if not self.period_s:
            self.period_s, self._baseline_s = period_s, _LEARNING_S
        if abs(period_s / self.period_s - 1) <= _RATE_TOLERANCE:
            self._rate_seen = True
            return True
        if not last_try:
            return False
        found = f"{self._link.name} sends {1 / period_s:,.0f} samples a second"
        if self._exact and not self._rate_seen:
            raise InstrumentError(
                f"{found}, not {1 / self.period_s:,.0f}. Set iq_rate_hz under [receiver] to the "
                "stream's rate. If it is right, the computer or the network is too slow for it."
            )
        self.period_s *= self._exact
        remedy = LOSS_REMEDY if self._exact else "Send at a steady rate."
        raise PassingError(f"{found}, which is not what it sent before. {remedy}")


def _period_s(arrivals: list[Arrival]) -> float:
    """The slope of the line that lies under all arrivals, and nearest to them in the middle."""
    hull: list[Arrival] = []
    for arrival in arrivals:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-2], arrival):
            hull.pop()
        hull.append(arrival)
    middle_s = (arrivals[0].time_s + arrivals[-1].time_s) / 2
    return _slope(*next(pair for pair in pairwise(hull) if pair[1].time_s >= middle_s))


def _slope(first: Arrival, second: Arrival) -> float:
    return (second.time_s - first.time_s) / (second.samples - first.samples)

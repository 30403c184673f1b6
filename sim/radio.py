"""The signal at the receiver's connector: site, cart, horn, transmitter and cable together."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from .motion import Track
from .settings import BenchSettings
from .sites.scene import NOMINAL_SOURCE_DBM, Scene

_LOOK_DEG = 0.45  # a reading averages over the angle that it spans, in steps of about this
_MOST_LOOKS = 1_000_000


class Emission(NamedTuple):
    since_s: float
    on: bool
    frequency_hz: float
    level_dbm: float

    @property
    def gain(self) -> float:
        return 10 ** ((self.level_dbm - NOMINAL_SOURCE_DBM) / 10) if self.on else 0.0


class Radio:
    def __init__(self, settings: BenchSettings, horn: Track, scene: Scene, start_s: float) -> None:
        self.scene = scene
        self.heading_deg = 0.0
        self.emissions = deque(
            [Emission(start_s, True, settings.frequency_hz, NOMINAL_SOURCE_DBM)], maxlen=16
        )
        self._outage_edges_s: list[float] = []  # lost, back, lost, ...
        self._settings = settings
        self._cable = 10 ** (settings.power_offset_db / 10)
        self._horn = horn
        self._start_s = start_s

    @property
    def ceiling_mw(self) -> float:
        return self.scene.ceiling_mw * self._cable * self.emissions[-1].gain

    def set_lost(self, lost: bool, now_s: float) -> None:
        """No signal arrives, whatever the generator believes."""
        if lost != len(self._outage_edges_s) % 2:
            self._outage_edges_s.append(now_s)

    def azimuth_deg(self, platform_deg: np.ndarray | float) -> np.ndarray | float:
        return platform_deg + (self.heading_deg + self._settings.zero_offset_deg)

    def tone_hz(self, time_s: float) -> float:
        """The carrier as the receiver finds it, against its own reference."""
        settings = self._settings
        past = (each for each in reversed(self.emissions) if each.since_s <= time_s)
        nominal_hz = next(past, self.emissions[0]).frequency_hz - settings.local_oscillator_hz
        drifted_hz = settings.drift_hz_per_s * (time_s - self._start_s)
        return abs(nominal_hz + settings.frequency_offset_hz + drifted_hz)

    def power_mw(self, start_s: float, step_s: float, count: int) -> np.ndarray:
        """The power (looks, count) in `count` adjoining spans of time, a few looks in each."""
        edges_s = start_s + step_s * np.arange(count + 1)
        edges_deg = self._horn.angles_deg(edges_s)
        spans_deg = edges_deg[1:] - edges_deg[:-1]
        looks = math.ceil(min(np.abs(spans_deg).max() / _LOOK_DEG, _MOST_LOOKS / count)) or 1
        within = (np.arange(looks)[:, None] + 0.5) / looks
        azimuth_deg = self.azimuth_deg(edges_deg[:-1]) + within * spans_deg
        time_s = edges_s[:-1] + step_s / 2
        gain = self._cable * self._source_gain(time_s)
        if self._outage_edges_s:
            gain = gain * (np.searchsorted(self._outage_edges_s, time_s) % 2 == 0)
        return self.scene.power_mw(azimuth_deg, time_s) * gain

    def _source_gain(self, time_s: np.ndarray) -> np.ndarray | float:
        if self.emissions[-1].since_s <= time_s[0]:
            return self.emissions[-1].gain
        changes_s = [emission.since_s for emission in self.emissions][1:]
        gains = np.array([emission.gain for emission in self.emissions])
        return gains[np.searchsorted(changes_s, time_s, side="right")]

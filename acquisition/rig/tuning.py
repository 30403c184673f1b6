"""Find the tone, keep the receiver's filter on it, and keep its input range above it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...instruments import PassingError
from ...instruments.protocols import Ranged, Readings, Tunable
from ...learning.model.binning import Floats, to_dbm
from ..events import Stage, Tuned
from .calibrated import change_since
from .run import Retake, Run

LOWEST_REFERENCE_DBM = -40.0
SAFE_REFERENCE_DBM = 10.0
HIGHEST_REFERENCE_DBM = 30.0
HEADROOM_DB = 40.0
"""The search may see the tone through the horn's back, this far below the pattern's peak."""
FOLLOW_S = (3.0, 20.0)
"""How soon and how late to look for the tone again. A steady one is left alone for longer."""

_FOUND_DB = 15.0
"""Over the median of a trace. Noise alone gets there in about one trace in ten million."""
_FOLLOWED_DB = 20.0
_HARMLESS_DRIFT = 0.03
"""Of the filter's width: a loss of 0.01 dB."""
_LEVELS_OF_NOISE = 10
"""Noise never repeats. A trace with fewer different levels may be clipped or coarsely rounded."""


@dataclass(frozen=True)
class Tone:
    offset_hz: float
    level_dbm: float
    above_noise_db: float


def strongest_tone(power_mw: Floats, span_hz: float, bandwidth_hz: float) -> Tone | None:
    """The strongest line of a spectrum, with its offset from the middle. None if it is noise."""
    power_mw = np.nan_to_num(power_mw)
    peak = int(power_mw.argmax())
    noise_mw = float(np.partition(power_mw, len(power_mw) // 2)[len(power_mw) // 2])
    if noise_mw <= 0 or power_mw[peak] < noise_mw * 10 ** (_FOUND_DB / 10):
        return None
    offsets_hz = (np.arange(len(power_mw)) / (len(power_mw) - 1) - 0.5) * span_hz
    # Noise moves the highest point about the filter's flat top, but hardly its centre of mass.
    weights = power_mw * (np.abs(offsets_hz - offsets_hz[peak]) <= 1.5 * bandwidth_hz)
    return Tone(
        offset_hz=float(offsets_hz @ weights / weights.sum()),
        level_dbm=10 * math.log10(power_mw[peak]),
        above_noise_db=10 * math.log10(power_mw[peak] / noise_mw),
    )


class Tuner:
    """For a receiver without a filter or ranges, every method does nothing."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._receiver = run.rig.tunable
        self._ranged = self._receiver if isinstance(self._receiver, Ranged) else None
        self._centre_hz = run.rig.settings.tuned_hz
        self._reference_dbm = SAFE_REFERENCE_DBM
        self._attenuation_db = 0.0
        self._seen_floor_dbm: float | None = None
        self._looked_s = run.now_s()
        self._follow_after_s = FOLLOW_S[0]
        self._last_mw = np.empty(0)
        self.tone: Tone | None = None
        self.mistuned = 0.0
        """The furthest that the tone was found from the middle of the filter, in RBWs."""

    @property
    def chosen(self) -> dict[str, Any]:
        """For the scan's record."""
        if self._receiver is None:
            return {}
        tuning = {"tone_found": self.tone is not None, "tuned_hz": round(self._centre_hz)}
        ranges = {
            "reference_level_dbm": self._reference_dbm,
            "attenuation_db": self._attenuation_db,
        }
        return tuning | ranges if self._ranged else tuning

    @property
    def noise_floor_dbm(self) -> float | None:
        """In the present range, and in calibrated dBm."""
        calibration = self._run.rig.settings.calibration
        stale = change_since(self._run.rig, "noise_floor")
        floor_dbm = None if stale else calibration.noise_floor_dbm
        if floor_dbm is None and (floor_dbm := self._seen_floor_dbm) is None:
            return None
        return floor_dbm + self._attenuation_db + (calibration.power_offset_db or 0.0)

    def search(self, look_around: Callable[[], Iterator[None]]) -> None:
        """Find the tone, turning the horn with `look_around` if it is too weak from here."""
        if (receiver := self._receiver) is not None:
            self._run.tell(Stage("Finding the tone"))
            self.tone = self._run.attempt(lambda: self._find(receiver, look_around))
            if self.tone is None:
                self._run.warn(
                    f"No tone was found within {self._span_hz(receiver) / 2e3:.0f} kHz of "
                    f"{self._centre_hz / 1e9:g} GHz, so this scan may be only noise. Check that "
                    "the source is on and at that frequency, or raise search_ppm in the rig file."
                )
            else:
                self._centre_hz += self.tone.offset_hz
                self._reference_dbm = _reference_for(self.tone.level_dbm)
            self._run.prepare(lambda: self._apply(receiver))
        self._run.tell(Tuned(self.noise_floor_dbm))

    def follow(self, now: bool = False) -> None:
        """Centre on the tone again, if it is time to. Call it between sweeps."""
        receiver, since_s = self._receiver, self._run.now_s() - self._looked_s
        if receiver is None or not (now or since_s >= self._follow_after_s):
            return
        tone = self._look(receiver)
        if tone is not None and tone.above_noise_db >= _FOLLOWED_DB:
            self._centre_hz += tone.offset_hz
            self.mistuned = max(self.mistuned, abs(tone.offset_hz) / receiver.bandwidth_hz)
            calm_s = since_s * _HARMLESS_DRIFT * receiver.bandwidth_hz / max(abs(tone.offset_hz), 1)
            self._follow_after_s = min(max(calm_s, FOLLOW_S[0]), FOLLOW_S[1])
        receiver.tune(self._centre_hz)

    def check_range(self, readings: Readings) -> None:
        """Refuse a stale trace. After an overload, make room and retake, while there is room."""
        last_mw, self._last_mw = self._last_mw, readings.power_mw
        if np.array_equal(last_mw, self._last_mw) and len(set(last_mw)) > _LEVELS_OF_NOISE:
            raise PassingError(
                "The receiver sent the same trace twice. Check that its trace is not on View or "
                "Hold, or restart it."
            )
        if readings.overload and self._ranged and self._reference_dbm < HIGHEST_REFERENCE_DBM:
            self._reference_dbm = min(self._reference_dbm + 20, HIGHEST_REFERENCE_DBM)
            self._apply(self._ranged)
            raise Retake(f"Overload: the reference level went up to {self._reference_dbm:g} dBm.")

    def _find(self, receiver: Tunable, look_around: Callable[[], Iterator[None]]) -> Tone | None:
        # With attenuation first: the source may stand a metre away.
        self._reference_dbm = SAFE_REFERENCE_DBM
        self._apply(receiver)
        if tone := self._look(receiver):
            return tone
        self._reference_dbm = LOWEST_REFERENCE_DBM
        self._apply(receiver)
        if tone := self._look(receiver):
            return tone
        return next((tone for _ in look_around() if (tone := self._look(receiver))), None)

    def _look(self, receiver: Tunable) -> Tone | None:
        span_hz = self._span_hz(receiver)
        power_mw = receiver.spectrum(self._centre_hz, span_hz).power_mw
        self._looked_s = self._run.now_s()
        if self._seen_floor_dbm is None and np.all(power_mw > 0):
            self._seen_floor_dbm = float(to_dbm(np.median(power_mw))) - self._attenuation_db
        return strongest_tone(power_mw, span_hz, receiver.bandwidth_hz)

    def _span_hz(self, receiver: Tunable) -> float:
        settings = self._run.rig.settings
        reach_hz = settings.receiver.search_ppm * 1e-6 * settings.frequency_hz
        # A radio that someone else tunes may have the tone anywhere in its band.
        band_hz = getattr(receiver, "search_span_hz", 0.0) if self.tone is None else 0.0
        return max(2 * reach_hz, 15 * receiver.bandwidth_hz, band_hz)

    def _apply(self, receiver: Tunable) -> None:
        if self._ranged is not None:
            self._attenuation_db = self._ranged.set_range(self._reference_dbm)
        receiver.tune(self._centre_hz)


def _reference_for(level_dbm: float) -> float:
    # A strong level was seen from the front of the horn, and needs less room above it.
    wanted_dbm = max(min(level_dbm + HEADROOM_DB, SAFE_REFERENCE_DBM), level_dbm + 10)
    return min(max(10.0 * math.ceil(wanted_dbm / 10), LOWEST_REFERENCE_DBM), HIGHEST_REFERENCE_DBM)

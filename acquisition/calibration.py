"""The steps of a rig's calibration.

Each measures one thing, puts it to use in the rig at once, and says what it found. The caller
saves `rig.settings` with `write_rig_file`. They are listed in the order in which to take them.
"""

import math
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from ..instruments import InstrumentError
from ..instruments.protocols import Ranged
from ..instruments.receivers.abilities import KnowsNoise
from ..learning import InputError
from ..learning.model.beams import apart_deg
from ..learning.model.binning import Floats, to_dbm
from .events import Flag, Stage, Watch
from .rig.calibrated import change_since, conditions
from .rig.connection import Rig
from .rig.homing import ensure_zero
from .rig.motion import go_to, unwind
from .rig.mount import reach
from .rig.radio import take_over
from .rig.run import Run, running
from .rig.settings import Step
from .rig.tuning import LOWEST_REFERENCE_DBM
from .sampling.peaks import both_ways, find_peak, refuse_if_marked, shift_deg
from .sampling.review import review_settings
from .sampling.stream import Stream, aim

__all__ = [
    "measure_lag",
    "measure_noise_floor",
    "measure_power_offset",
    "measure_zero",
    "set_sense",
    "show_turn",
]

SHOWN_TURN_DEG = 30.0

_ON_THE_FLAG_DEG = 1.5
"""Timestamps cannot place the index pulse more finely than this."""
_FASTEST_LAG_RPM = 150.0
"""At this speed lags of up to 100 ms either way cannot be mistaken for one another."""
_LIGHT_M_PER_S = 299_792_458.0
_QUIET_OFFSET_BANDWIDTHS = 200
_STEADY_DB = 2.0
_FADING_DB = 10.0
_ABOVE_NOISE_DB = 15.0
"""Noise then adds 0.14 dB."""
_USUAL_OFFSET_DB = 20.0


def show_turn(rig: Rig, *, watch: Watch | None = None, stop: Flag | None = None) -> str:
    """Turn a little in the sense in which the controller counts up, for someone to watch.

    That sense does not depend on the rig file, so the same answer always gives the same setting.
    """
    with running(rig, watch, stop) as run:
        run.prepare(lambda: ensure_zero(run))
        low, high = rig.mount.travel_deg
        start_deg = max(low, min(run.attempt(rig.mount.angle_deg), high - SHOWN_TURN_DEG))
        ends_deg = [start_deg, min(start_deg + SHOWN_TURN_DEG, high)]
        if rig.settings.platform.reversed:
            ends_deg.reverse()
        run.attempt(lambda: go_to(run, ends_deg[0]))
        run.pause(1.0)
        run.attempt(lambda: go_to(run, ends_deg[1], rpm=3))
    return "Seen from above, which way did the platform turn in its last, slow move?"


def set_sense(rig: Rig, turned_clockwise: bool) -> str:
    """Take the answer to `show_turn`. No measurement can tell that a platform is mirrored."""
    platform = rig.settings.platform
    if platform.reversed != turned_clockwise:
        _keep(rig, "sense", sense_checked=True)
        return "Sense of rotation: right."
    mirrored = platform.model_copy(update={"reversed": not platform.reversed})
    rig.adopt(rig.settings.model_copy(update={"platform": mirrored}))
    known = rig.settings.calibration
    _keep(rig, "sense", sense_checked=True, zero_deg=0.0 - known.zero_deg, index_deg=None)
    return "Sense of rotation: it was mirrored, and is now fixed. Earlier scans are mirrored."


def measure_lag(rig: Rig, *, watch: Watch | None = None, stop: Flag | None = None) -> str:
    """A lag moves a peak one way when turning clockwise, and the other way when turning back."""
    if rig.sync == "step":
        return "Timing lag: none applies, since this rig stands still for each reading."
    rpm = min(rig.settings.scan.rpm, rig.settings.platform.max_rpm, _FASTEST_LAG_RPM)
    known = rig.settings.calibration
    with running(rig, watch, stop) as run:
        stream = Stream(run, aim(rig, rpm=rpm))
        run.tell(Stage("Measuring the timing lag"))
        rpm = stream.aim.rpm
        forth, back = both_ways(stream, rpm)
        early_deg = shift_deg(forth, back) / 2
        lag_s = round((known.lag_s or 0.0) + early_deg / (6 * rpm), 6)
        index = _index_timing(stream, forth, early_deg) if rig.sync == "index" else {}
        unwind(run)
    # An index timing that was not measured again must not pass for a fresh one.
    stale = {"index_lag_s": None, "index_deg": None} if change_since(rig, "lag") else {}
    _keep(rig, "lag", lag_s=lag_s, **stale | index)
    said = f"Timing lag: {lag_s * 1e3:.2f} ms, which is {lag_s * 6 * rpm:.1f}° at {rpm:g} rpm."
    if index:
        said += (
            f" The index pulse fires at {index['index_deg']:+.1f}°, with a lag of "
            f"{index['index_lag_s'] * 1e3:.2f} ms."
        )
    return said


def _index_timing(stream: Stream, timed_dbm: Floats, timed_early_deg: float) -> dict[str, float]:
    """A delay shifts a peak in proportion to the speed; the home flag's edge, by a fixed angle."""
    known, fast = stream.run.rig.settings.calibration, stream.aim.rpm
    slow = max(fast / 3, 0.1)
    forth, back = both_ways(stream, fast, triggered=True)
    fast_deg = shift_deg(forth, back) / 2
    slow_deg = shift_deg(*both_ways(stream, slow, triggered=True)) / 2
    error_s = (fast_deg - slow_deg) / (6 * max(fast - slow, 0.1))
    edge_deg = fast_deg - 6 * fast * error_s
    # Turning both ways cannot show a pulse that is not on the home flag at all. Timestamps can.
    middle_deg = (known.index_deg or 0.0) + shift_deg(forth, timed_dbm) + timed_early_deg - fast_deg
    if abs(middle_deg := math.remainder(middle_deg, 360)) < _ON_THE_FLAG_DEG:
        middle_deg = 0.0
    return {
        "index_lag_s": round((known.index_lag_s or 0.0) + error_s, 6),
        "index_deg": round(math.remainder(middle_deg + edge_deg, 360), 2),
    }


def measure_zero(
    rig: Rig, source_at_deg: float, *, watch: Watch | None = None, stop: Flag | None = None
) -> str:
    """Set the zero from a source in LoS, at a known angle from the cart's mark."""
    if not abs(source_at_deg) <= 360:
        raise InputError(f"The source's direction is from -360° to 360°, not {source_at_deg:g}°.")
    with running(rig, watch, stop) as run:
        error_deg = float(apart_deg(find_peak(Stream(run, aim(rig))), source_at_deg))
        unwind(run)
    zero_deg = math.remainder(rig.settings.calibration.zero_deg + error_deg, 360)
    _keep(rig, None, zero_deg=round(zero_deg, 2))
    return f"Zero direction: it was off by {error_deg:+.1f}°, and is now fixed."


def measure_noise_floor(rig: Rig, *, watch: Watch | None = None, stop: Flag | None = None) -> str:
    """An analyser is tuned away from the tone. For a sensor or a detector the source is off."""
    with running(rig, watch, stop) as run:
        run.tell(Stage("Measuring the noise floor"))
        take_over(run)
        read_mw = partial(_read_mw, run)
        if isinstance(receiver := rig.receiver, KnowsNoise):
            run.prepare(partial(rig.switch_source, True))
            read_mw = lambda: np.array([receiver.noise_mw()])  # noqa: E731
        elif isinstance(receiver, Ranged):
            quiet_hz = rig.settings.tuned_hz + _QUIET_OFFSET_BANDWIDTHS * receiver.bandwidth_hz
            run.prepare(lambda: receiver.set_range(LOWEST_REFERENCE_DBM))
            run.prepare(lambda: receiver.tune(quiet_hz))
        noise_mw = np.concatenate([run.attempt(read_mw) for _ in range(8)])
        refuse_if_marked(review_settings(run))
    # A power sensor's noise has a mean of zero: its scatter is what hides a signal.
    floor_dbm = float(to_dbm(max(noise_mw.mean(), noise_mw.std(), 1e-25)))
    _keep(rig, "noise_floor", noise_floor_dbm=round(floor_dbm, 2))
    unit = "dBm" if rig.settings.receiver.reads_dbm else "dB on the receiver's own scale"
    return f"Noise floor: {floor_dbm:.1f} {unit}."


def needs_source_off_by_hand(rig: Rig) -> bool:
    """Whether `measure_noise_floor` depends on someone's switching the source off."""
    return rig.tunable is None and rig.source is None


def free_space_level_dbm(rig: Rig, distance_m: float) -> float:
    """What the receiver should read with the horns facing at this distance, by Friis."""
    if not 0.1 <= distance_m <= 1e5:
        raise InputError(f"The distance must be from 0.1 m to 100 km, not {distance_m:g} m.")
    if (peak_dbm := rig.settings.lossless_peak_dbm) is None:
        raise InputError(
            "To calibrate by distance, give transmit_power_dbm, transmit_gain_dbi and "
            "receive_gain_dbi (and cable_loss_db) under [budget] in the rig file."
        )
    wavelength_m = _LIGHT_M_PER_S / rig.settings.frequency_hz
    return peak_dbm - 20 * math.log10(4 * math.pi * distance_m / wavelength_m)


def measure_power_offset(
    rig: Rig, known_dbm: float, *, watch: Watch | None = None, stop: Flag | None = None
) -> str:
    """Point at the strongest direction, where the level is known, and compare."""
    if not -150 <= known_dbm <= 40:
        raise InputError(f"The known level must be from -150 to 40 dBm, not {known_dbm:g} dBm.")
    with running(rig, watch, stop) as run:
        stream = Stream(run, aim(rig))
        if rig.tunable is not None and stream.tuner.tone is None:
            raise InstrumentError("No tone was found to calibrate against. Switch the source on.")
        # Through a cable there is no peak, and any direction will do.
        peak_deg = find_peak(stream, must_be_clear=False) - stream.aim.azimuth_offset_deg
        run.mount.halt()
        for angle_deg, _ in reach(peak_deg, 0, run.mount.travel_deg, run.mount.angle_deg()):
            run.prepare(lambda angle_deg=angle_deg: go_to(run, angle_deg))

        def read_mw() -> Floats:
            stream.tuner.follow(now=True)
            return _read_mw(run)

        run.tell(Stage("Measuring the known level"))
        levels_mw = np.array([run.attempt(read_mw).mean() for _ in range(8)])
        refuse_if_marked(review_settings(run))
        unwind(run)
    offset_db = known_dbm - _signal_dbm(stream, levels_mw)
    _keep(rig, "power_offset", power_offset_db=round(offset_db, 3))
    said = f"Power offset: {offset_db:+.2f} dB is added to every reading."
    if (spread_db := np.ptp(to_dbm(levels_mw))) > _STEADY_DB:
        said += f" The level varied by {spread_db:.1f} dB. Clear the path, and calibrate again."
    if abs(offset_db) > _USUAL_OFFSET_DB and rig.settings.receiver.reads_dbm:
        said += " That is more than a cable explains. Check the source and the known level."
    return said


def _signal_dbm(stream: Stream, levels_mw: Floats) -> float:
    """The level of repeated readings, before any offset. Noise or a dropout is refused."""
    if not 0 < levels_mw.max() <= levels_mw.min() * 10 ** (_FADING_DB / 10):
        raise InstrumentError(
            f"The level changed by more than {_FADING_DB:g} dB while it was measured, or is only "
            "noise. Switch the source on, keep the path clear, and try again."
        )
    level_dbm, floor_dbm = float(to_dbm(levels_mw.mean())), stream.tuner.noise_floor_dbm
    old_offset_db = stream.run.rig.settings.calibration.power_offset_db or 0.0
    if floor_dbm is not None and level_dbm + old_offset_db < floor_dbm + _ABOVE_NOISE_DB:
        raise InstrumentError(
            "The level is too near the noise to calibrate on. Switch the source on, or move it "
            "nearer."
        )
    return level_dbm


def _keep(rig: Rig, step: Step | None, **found: Any) -> None:
    if step is not None:
        found["valid_for"] = rig.settings.calibration.valid_for | {step: conditions(rig, step)}
    rig.adopt(rig.settings.calibrated(**found, date=date.today().isoformat()))


def _read_mw(run: Run) -> Floats:
    readings = run.rig.receiver.read(0.25)
    valid_mw = readings.power_mw[np.isfinite(readings.power_mw)]
    if readings.overload or not len(valid_mw):
        raise InstrumentError(
            "The receiver is overloaded or gives no reading. Lower the source's level, or move it "
            "further away."
        )
    return valid_mw

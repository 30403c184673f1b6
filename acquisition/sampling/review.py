"""After the last block: did the source, the settings and the angles hold all through the scan?"""

import math
from collections.abc import Iterator

import numpy as np

from ...learning.model.binning import to_dbm
from ..campaign import Block, untrusted
from ..campaign.notes import Event
from ..rig.mount import reach
from ..rig.radio import changed_settings
from ..rig.run import Run
from .steps import Steps
from .stream import Stream
from .turns import Turns

_MOST_LOST = 0.1
"""Of the samples towards the peak. It then reads 0.5 dB low."""
_MOST_CHANGE_DB = 8.0
_SUDDEN_DB = 15.0
_MOST_MISTUNED = 0.25
"""Of the RBW: a loss of 0.75 dB."""
_SHADOW_WAITS_S = (0.0, 1.0, 2.0)
"""Someone who walks past is gone by then."""


def review(stream: Stream, turns: Turns) -> Iterator[Event]:
    """The reasons not to trust a scan. Call it with the source still on."""
    run, tuner = stream.run, stream.tuner
    noise_dbm = _noise_dbm(stream, turns)
    if turns.rotated_deg:
        yield untrusted(
            "Turns disagree",
            f"part of the scan is rotated by {turns.rotated_deg:.0f}° against the rest. Keep the "
            "cart still and scan again. If it happens again, check gear_ratio in the rig file, and "
            "run ‹check_rig()›.",
        )
    elif (share := turns.lost_share(noise_dbm)) > _MOST_LOST:
        yield _source_lost(f"the signal was missing for {share:.0%} of the scan")
    elif found := _measure_again(stream, turns, noise_dbm):
        yield _source_lost(found)
    run.attempt(lambda: tuner.follow(now=True))
    if tuner.mistuned > _MOST_MISTUNED:
        yield untrusted(
            "Tone moved",
            "the tone left the middle of the RBW, so levels may read low. Let the source warm up, "
            "or use a wider RBW, and scan again.",
        )
    yield from review_settings(run)


def review_settings(run: Run) -> Iterator[Event]:
    if changes := changed_settings(run):
        yield untrusted(
            "Settings changed",
            f"during the scan, {'; '.join(changes[:3])}. Leave the front panels alone, and scan "
            "again.",
        )


def _source_lost(found: str) -> Event:
    return untrusted("Source lost", f"{found}. Check the source and its cable, and scan again.")


def _noise_dbm(stream: Stream, turns: Turns) -> float:
    if (floor_dbm := stream.tuner.noise_floor_dbm) is not None:
        return floor_dbm
    # A power sensor's noise shows as negative readings, the lowest at about three sigma.
    return float(to_dbm(max(-turns.lowest_mw / 3, 0.0)))


def _measure_again(stream: Stream, turns: Turns, noise_dbm: float) -> str:
    """Directions that were seen only once have no other turn to confirm them."""
    pattern_dbm = np.maximum(turns.bins.pattern_dbm(), noise_dbm)
    seen = np.flatnonzero((turns.looks > 0) & np.isfinite(pattern_dbm))
    if not len(seen) or turns.looks[peak := seen[pattern_dbm[seen].argmax()]] > 1:
        return ""
    if pattern_dbm[peak] > noise_dbm + 10:
        fall_db = 0.0
        for wait_s in _SHADOW_WAITS_S:
            stream.run.pause(wait_s)
            fall_db = pattern_dbm[peak] - max(_level_dbm(stream, peak), noise_dbm)
            if not fall_db > _MOST_CHANGE_DB:
                break
        else:
            return f"at the end, the peak at {peak}° read {min(fall_db, 99):.0f} dB lower"
    # A source that was away for a while leaves a hole with a steep edge.
    steps_db = pattern_dbm[seen] - pattern_dbm[np.roll(seen, 1)]
    if abs(steps_db[edge := int(np.abs(steps_db).argmax())]) > _SUDDEN_DB:
        hole = seen[edge - 1] if steps_db[edge] > 0 else seen[edge]
        if (rise_db := _level_dbm(stream, hole) - pattern_dbm[hole]) > _SUDDEN_DB - 3:
            return f"at the end, the level at {hole}° read {rise_db:.0f} dB higher"
    return ""


def _level_dbm(stream: Stream, azimuth_deg: float) -> float:
    """Stand still there and read. NaN if there is no reading."""
    run, start_deg = stream.run, azimuth_deg - stream.aim.azimuth_offset_deg - 0.5
    run.mount.halt()
    spans = reach(start_deg, 1.0, run.mount.travel_deg, run.attempt(run.mount.angle_deg))
    steps = Steps(run, stream.tuner, [(low + high) / 2 for low, high in spans[:1]])
    blocks = [item for item in stream.take(steps) if isinstance(item, Block)]
    return float(to_dbm(np.maximum(blocks[0].power_mw[0], 0.0))) if blocks else math.nan

"""Step and dwell: for slow rotators and slow meters. No timing is involved."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..campaign import Block
from ..rig.motion import go_to
from ..rig.run import Retake, Run
from ..rig.tuning import Tuner


class Steps:
    def __init__(self, run: Run, tuner: Tuner, angles_deg: Sequence[float]) -> None:
        self.milestones = 0
        self._run = run
        self._tuner = tuner
        self._angles_deg = angles_deg

    @property
    def share_done(self) -> float:
        return self.milestones / len(self._angles_deg)

    def blocks(self) -> Iterator[Block]:
        for angle_deg in self._angles_deg[self.milestones :]:
            block = self._dwell(angle_deg)
            self.milestones += 1
            yield block

    def _dwell(self, target_deg: float) -> Block:
        run = self._run
        go_to(run, target_deg)
        # A rotator that reports whole degrees says that it has arrived half a degree early.
        run.pause(run.rig.settings.scan.settle_s)
        self._tuner.follow()
        before_deg, started_s = run.mount.angle_deg(), run.now_s()
        readings = run.rig.receiver.read(run.rig.settings.scan.dwell_s)
        time_s, angle_deg = (started_s + run.now_s()) / 2, run.mount.verify()
        if abs(angle_deg - before_deg) > run.mount.settings.tolerance_deg:
            raise Retake("The platform does not stand still. Check its brake and its controller.")
        self._tuner.check_range(readings)
        valid_mw = readings.power_mw[np.isfinite(readings.power_mw)]
        mean_mw = valid_mw.mean() if len(valid_mw) else math.nan
        # The angle that was read back, not the one asked for: a rotator stops where it likes.
        columns = (np.array([value]) for value in (time_s, angle_deg, mean_mw))
        return Block(next(columns), next(columns), next(columns), readings.overload)


def whole_degrees(
    ends_deg: tuple[float, float], step_deg: int, azimuth_offset_deg: float
) -> list[float]:
    """Angles from one end to the other whose azimuths are the centres of bins, none twice."""
    low, high = sorted(end + azimuth_offset_deg for end in ends_deg)
    first = math.ceil(low - 1e-6)
    azimuths = range(first, min(math.floor(high + 1e-6), first + 359) + 1, step_deg)
    angles = [azimuth - azimuth_offset_deg for azimuth in azimuths] or [sum(ends_deg) / 2]
    return angles if ends_deg[0] <= ends_deg[1] else angles[::-1]

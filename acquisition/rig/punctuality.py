"""Did a sweep start when it was told to? One that starts late also ends late."""

from collections import deque

_REMEMBERED = 50
_TRIALS = 3
_ENOUGH = 5
"""Real sweeps, which then replace the trials: a long sweep may always take longer to finish."""


class Punctuality:
    """Learns how long after its nominal end a prompt sweep of this receiver reports done.

    A slow receiver is slow every time, and the timing lag is calibrated for that.
    """

    def __init__(self) -> None:
        self.trials_s: list[float] = []
        """Overruns of a few short sweeps, to judge the first real ones by."""
        self._overruns_s: deque[float] = deque(maxlen=_REMEMBERED)

    @property
    def needs_trials(self) -> bool:
        return len(self.trials_s) < _TRIALS

    def late_s(self, overrun_s: float) -> float:
        """How much later than this receiver's usual scatter explains."""
        self._overruns_s.append(overrun_s)
        trials_s = self.trials_s if len(self._overruns_s) < _ENOUGH else []
        known_s = sorted([*trials_s, *self._overruns_s])
        # From the promptest quarter, so that it holds even if most sweeps are late.
        usual_s = known_s[len(known_s) // 4]
        return overrun_s - usual_s - 3 * (usual_s - known_s[0])

"""An Arduino sketch such as a lab writes for itself. Moves are relative, in steps."""

import math
import re

from ..device import SERIAL_NUMBER
from .board import Board

_STEPS_PER_DEG = 3200 * 3 / 360  # A 3:1 belt, so that a degree is no whole number of steps.
_LONGEST_SEARCH_DEG = 720


class HomeBuilt(Board):
    ends = b"\n"
    start_s = 1.6

    def greet(self) -> None:
        self.say(f"Turntable {SERIAL_NUMBER} ready")

    def obey(self, line: str) -> None:
        line = line.strip()
        if line == "POS?":
            self.say(f"POS {self._steps}")
        elif line == "STOP":
            self.say("OK")
            if self.moving:
                self.brake(self._done)
        elif self.moving:
            self.say("ERR busy")
        elif move := re.fullmatch(r"MOVE (CW|CCW) (\d{1,9})", line):
            self.say("OK")
            steps = int(move[2]) * (1 if move[1] == "CW" else -1)
            self.go((self._steps + steps) / _STEPS_PER_DEG, then=self._done)
        elif line == "HOME":
            self.say("OK")
            if math.isfinite(way_deg := self.way_to_mark_deg()):
                self.go(self.count_deg + way_deg, then=self._homed)
            else:
                self.go(self.count_deg + _LONGEST_SEARCH_DEG, then=lambda: self.say("ERR no mark"))
        else:
            self.say("ERR unknown")

    @property
    def _steps(self) -> int:
        return round(self.count_deg * _STEPS_PER_DEG)

    def _homed(self) -> None:
        self.relabel(0.0)
        self._done()

    def _done(self) -> None:
        self.say("DONE")

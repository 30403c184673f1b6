"""Newport ESP300, ETS-Lindgren EMCenter and 2090, Diamond D6050 and FLIR PTU: one axis of each."""

import math
import re

from ..device import SERIAL_NUMBER
from .board import Board, number


class Esp300(Board):
    """It never answers a command. What went wrong waits in a queue, for TE? to fetch."""

    ends = b"\r;"
    speed_deg_s = 20.0

    def forget(self) -> None:
        self._motor_on = False
        self._errors: list[int] = []

    def obey(self, line: str) -> None:
        if not (found := re.fullmatch(r"(\d*)([A-Z]{2})(.*)", "".join(line.upper().split()))):
            self._fail(6 if line.strip() else 0)
        elif found[2] == "TE":
            self.say(str(self._errors.pop(0) if self._errors else 0))
        elif found[2] == "VE":
            self.say(f"ESP300 Version 3.08 {SERIAL_NUMBER}")
        elif found[1] != "1":
            self._fail(9 if found[1] else 37)  # The axis number is out of range, or missing.
        elif found[2] == "TP" or found[3] == "?":
            self._tell(found[2])
        else:
            self._do(found[2], number(found[3]))

    def _tell(self, name: str) -> None:
        values = {"TP": f"{self.count_deg:.4f}", "MD": int(not self.moving), "SN": 7}
        if (value := (values | {"MO": int(self._motor_on)}).get(name)) is None:
            self._fail(6)
        else:
            self.say(str(value))

    def _do(self, name: str, value: float | None) -> None:
        if name in ("MO", "MF"):
            self._motor_on = name == "MO"
        elif name == "ST":
            self.brake()
        elif name not in ("PA", "PR", "OR"):
            self._fail(6)
        elif not self._motor_on:
            self._fail(113)
        elif name == "OR":
            way_deg = min(self.way_to_mark_deg(), 1e5)
            self.go(self.count_deg + way_deg, then=lambda: self.relabel(0.0))
        elif value is None:
            self._fail(38)
        else:
            self.go(value + (self.count_deg if name == "PR" else 0.0))

    def _fail(self, code: int) -> None:
        if code:
            self._errors = [*self._errors, code][:10]


class EmCenter(Board):
    """An endless table, which takes the short way and reads from 0° to 359.9°."""

    reply_end = "\n"
    keeps_position = True
    speed_deg_s = 12.0
    prefix = "6A"

    def obey(self, line: str) -> None:
        if not (line := line.strip().upper()).startswith(self.prefix) or not line:
            return
        name, _, value = line.removeprefix(self.prefix).partition(" ")
        if name == "*IDN?":
            self.say(f"ETS-Lindgren, EMControl 7006-001, {SERIAL_NUMBER}")
        elif name == "CP?":
            self.say(self.position())
        elif name == "*OPC?":
            self.say(str(int(not self.moving)))
        elif name == "ERR?":
            self.say("0")
        elif name == "ST":
            self.brake()
            self.acknowledge()
        elif name == "SK" and (target_deg := number(value)) is not None:
            self.go(self.count_deg + math.remainder(target_deg - self.count_deg, 360))
            self.acknowledge()
        else:
            self.other(name)

    def position(self) -> str:
        return f"{round(self.count_deg, 1) % 360:.1f} DEGREES"

    def acknowledge(self) -> None:
        self.say("OK")

    def other(self, name: str) -> None:
        self.say("ERROR 1")


class Ets2090(EmCenter):
    """It drops the decimals until it is told N2."""

    prefix = ""

    def forget(self) -> None:
        self._decimals = 0

    def position(self) -> str:
        return f"{round(self.count_deg, self._decimals) % 360:.{self._decimals}f}"

    def acknowledge(self) -> None:
        pass

    def other(self, name: str) -> None:
        self._decimals = {"N1": 0, "N2": 1}.get(name, self._decimals)


class Diamond(Board):
    """No public source gives its reply during a move: "b" is a guess."""

    ends = b"\r"
    reply_end = "\r"
    speed_deg_s = 5000 / 320

    def obey(self, line: str) -> None:
        if not (line := line.strip()).startswith("X0"):
            return
        if line == "X0*":
            self.brake()
        elif move := re.fullmatch(r"X0RN([-+]\d{1,9})", line):
            self.go(self.count_deg + int(move[1]) / 320)
        self.say("x0b" if self.moving else "x0>")


class Flir(Board):
    """It finds its own zero at power-on, and then echoes and words its replies."""

    ends = b" \r"
    keeps_position = True
    speed_deg_s = 51.4
    _ARCSEC = 185.1428
    _LIMIT = 3090

    def forget(self) -> None:
        self._echo = self._wordy = True

    def obey_at_once(self, byte: int) -> bool:
        if self._echo:
            self.write(chr(byte))
        return False

    def obey(self, line: str) -> None:
        line, per_deg = line.strip().upper(), 3600 / self._ARCSEC
        values = {
            "PP": ("Current Pan position is", round(self.count_deg * per_deg)),
            "PN": ("Minimum Pan position is", -self._LIMIT),
            "PX": ("Maximum Pan position is", self._LIMIT),
            "PR": ("Seconds arc per position is", self._ARCSEC),
        }
        if line in values:
            words, value = values[line]
            self.say(f"* {words} {value}" if self._wordy else f"* {value}")
        elif line == "V":
            self.say(f"* Pan-Tilt Controller v3.3.0 {SERIAL_NUMBER}")
        elif move := re.fullmatch(r"PP(-?\d{1,9})", line):
            if abs(int(move[1])) > self._LIMIT:
                self.say(f"! Maximum allowable Pan position is {self._LIMIT}")
            else:
                self.go(int(move[1]) / per_deg)
                self.say("*")
        elif line in ("ED", "FT", "CI", "H"):
            self._echo &= line != "ED"
            self._wordy &= line != "FT"
            if line == "H":
                self.brake()
            self.say("*")
        elif line:
            self.say("! Illegal Command Entered")

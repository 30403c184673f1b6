"""GRBL 1.1 on an Arduino, with the platform on X. One of its "mm" is a degree of the motor."""

import re
from collections import deque

from ..device import SERIAL_NUMBER, World
from .board import Board, number

_WORD = re.compile(r"([A-Z])([-+]?(?:\d{1,9}\.?\d*|\.\d+))")
_SETTINGS = {
    **{0: 10, 1: 255, 10: 1, 13: 0, 20: 0, 21: 0, 22: 1, 23: 0, 24: 300.0, 25: 1200.0, 27: 3.0},
    **{100: 80.0, 110: 10800.0, 120: 360.0, 130: 360.0, 131: 200.0, 132: 200.0},
}
_BAD_STATEMENT, _HOMING_OFF, _NOT_IDLE, _LOCKED, _PAST_TRAVEL = 3, 5, 8, 9, 15
_BAD_JOG, _UNSUPPORTED, _NO_FEED = 16, 20, 22


class Grbl(Board):
    start_s = 1.6
    banner = "Grbl 1.1h ['$' for help]"
    build: tuple[str, ...] = (f"[VER:1.1h.20190825:{SERIAL_NUMBER}]", "[OPT:V,15,128]")
    listed = tuple(_SETTINGS)
    homing_commands: tuple[str, ...] = ("$H",)
    deaf_states: tuple[str, ...] = ("Home", "Critical")

    def __init__(self, world: World) -> None:
        self.settings: dict[int, float] = _SETTINGS | dict(world.settings.grbl_settings)
        self.work_offset = 0.0
        self._jogs: deque[tuple[float, float]] = deque()
        self._waiting: list[str] = []
        """Lines that came during a search, which reads none."""
        super().__init__(world)

    def forget(self) -> None:
        self._clear("Alarm" if self.settings[22] else "Idle")

    def greet(self) -> None:
        self.say("", self.banner)
        if self.state == "Alarm":
            self.say("[MSG:'$H'|'$X' to unlock]")

    def hit_limit(self) -> None:
        """It stops dead, and hears nothing but a reset."""
        self.halt()
        self.state = "Critical"
        self.say("ALARM:1", "[MSG:Reset to continue]")

    def search_begins(self) -> None:
        self.relabel(0.0)

    def search_fails(self) -> None:
        self._reset(alarm=9)

    def shown_state(self) -> str:
        return self.state

    def obey_at_once(self, byte: int) -> bool:
        if byte == 0x18:
            self._reset()
        elif self.state in self.deaf_states:
            pass
        elif byte == ord("?"):
            self.report()
        elif byte in (0x85, ord("!")) and self.state == "Jog":
            self._jogs.clear()
            self.brake(self._next_jog)
        elif byte == ord("!") and self.state == "Idle":
            self.state = "Hold:0"
        elif byte == ord("~") and self.state == "Hold:0":
            self.state = "Idle"
        return byte in b"\x18?!~" or byte > 0x7F

    def obey(self, line: str) -> None:
        line = line.replace(" ", "").upper()
        if self.state in ("Home", "Critical", "Hold:0"):
            self._waiting = [*self._waiting, line][:8]
        elif line in self.homing_commands and self.settings[22] and self.state != "Jog":
            self._home()
        else:
            code = self._system(line[1:]) if line.startswith("$") else self._g_code(line)
            self.say(f"error:{code}" if code else "ok")

    def _system(self, command: str) -> int:
        setting, _, value = command.partition("=")
        if setting == "J":
            return self._jog(value)
        if command == "$":
            self.say(*(f"${key}={_shown(self.settings[key])}" for key in self.listed))
        elif command == "G":
            self.say(f"[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F{self._feed:g} S0]")
        elif command == "X":
            if self.state == "Alarm":
                self.state = "Idle"
                self.say("[MSG:Caution: Unlocked]")
        elif self.state == "Jog":
            return _NOT_IDLE
        elif command == "I":
            self.say(*self.build)
        elif command == "#":
            frames = ("G54", "G55", "G56", "G57", "G58", "G59", "G28", "G30", "G92")
            self.say(*(f"[{frame}:0.000,0.000,0.000]" for frame in frames))
            self.say("[TLO:0.000]", "[PRB:0.000,0.000,0.000:0]")
        elif setting.isdecimal() and int(setting) in self.settings and number(value) is not None:
            self.settings[int(setting)] = type(_SETTINGS[int(setting)])(float(value))
        else:
            return self._refuse_homing() if command[:1] == "H" else _BAD_STATEMENT
        return 0

    def _refuse_homing(self) -> int:
        if not self.settings[22]:
            return _HOMING_OFF
        self.state = "Home"  # As in 1.1h, which sets this state before it reads the axis.
        return _BAD_STATEMENT

    def _g_code(self, line: str) -> int:
        if line and self.state != "Idle":
            return _LOCKED
        words = _WORD.findall(line)
        modes = {letter + value for letter, value in words if letter != "F"}
        if _WORD.sub("", line) or modes - {"G21", "G90", "G94"}:
            return _UNSUPPORTED
        self._feed = float(dict(words).get("F", self._feed))
        return 0

    def _jog(self, line: str) -> int:
        if self.state not in ("Idle", "Jog"):
            return _NOT_IDLE
        words = _WORD.findall(line)
        values = {letter: float(value) for letter, value in words}
        modes = {value for letter, value in words if letter == "G"}
        if _WORD.sub("", line) or modes - {"21", "53", "90", "91"} or "X" not in values:
            return _BAD_JOG
        if values.get("F", 0) <= 0:
            return _NO_FEED
        start = self._jogs[-1][0] if self._jogs else self._target if self.moving else self.count_deg
        target = values["X"] + (
            start if "91" in modes else 0 if "53" in modes else self.work_offset
        )
        if self.settings[20] and not -self.settings[130] <= target <= 0:
            return _PAST_TRAVEL
        steps = self.settings[100]
        self._jogs.append((round(target * steps) / steps, min(values["F"], self.settings[110])))
        if self.state == "Idle":
            self._next_jog()
        return 0

    def _next_jog(self) -> None:
        self.state = "Jog" if self._jogs else "Idle"
        if self._jogs:
            self._target, feed = self._jogs.popleft()
            self.acceleration = self.settings[120]
            self.go(self._target, feed / 60, self._next_jog)

    def _home(self) -> None:
        """Seek the switch, pull off, find it again slowly, and pull off once more."""
        settings, self.state = self.settings, "Home"
        sense = -1 if int(settings[23]) & 1 else 1
        way, longest = self.way_to_mark_deg(sense), 1.5 * settings[130]
        self.search_begins()
        if abs(way) > longest:
            self.go(self.count_deg + sense * longest, settings[25] / 60, self.search_fails)
            return
        way += self.count_deg
        # The horn's zero mark is where the pull-off ends.
        switch = way + sense * settings[27]
        legs = deque([(switch, 25), (way, 25), (switch, 24), (way, 25)])

        def go_on() -> None:
            if legs:
                target, rate = legs.popleft()
                self.go(target, settings[rate] / 60, go_on)
                return
            self.relabel(-settings[27] if sense > 0 else settings[27] - settings[130])
            self.state, waiting, self._waiting = "Idle", self._waiting, []
            self.say("ok")
            for line in waiting:
                self.obey(line)

        go_on()

    def _reset(self, alarm: int = 0) -> None:
        """Unlike a restart, it keeps the count."""
        alarm = alarm or {"Home": 6, "Jog": 3}.get(self.state, 0)
        self.halt()
        if alarm:
            self.say(f"ALARM:{alarm}")
        self._clear("Alarm" if alarm or self.state in ("Alarm", "Critical") else "Idle")
        self.greet()

    def _clear(self, state: str) -> None:
        self.state, self._feed, self._target, self._waiting = state, 0.0, 0.0, []
        self._offset_due = 0
        self._jogs.clear()

    def report(self) -> None:
        steps = self.settings[100]
        at, machine = round(self.count_deg * steps) / steps, int(self.settings[10]) & 1
        feed = abs(self.table.driven.at(self.timeline.now_s).speed_deg_s * self.scale) * 60
        place = f"MPos:{at:.3f}" if machine else f"WPos:{at - self.work_offset:.3f}"
        offset = "" if self._offset_due else f"|WCO:{self.work_offset:.3f},0.000,0.000"
        self._offset_due = (self._offset_due or (30 if self.moving else 10)) - 1
        self.say(f"<{self.shown_state()}|{place},0.000,0.000|FS:{feed:.0f},0{offset}>")


def _shown(value: float) -> str:
    return f"{value:.3f}" if isinstance(value, float) else str(value)

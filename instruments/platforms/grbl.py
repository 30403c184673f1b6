"""A stepper platform on one axis of GRBL 1.1, grblHAL or FluidNC. It moves only by jogging."""

import math
import re
from contextlib import suppress

from ..errors import InstrumentError, MarkNotFoundError, PassingError
from ..links.lines import Lines
from ..links.link import Link
from ..protocols import Finding, ReadBack
from ..settings import PlatformSettings
from .count import RESTARTED, Count
from .grbl_reports import Reports, Status, findings, is_banner, is_booting

_STATUS, _HOLD, _RESET, _CANCEL_JOG = b"?", b"!", b"\x18", b"\x85"
_START_S = 2.5
_MARK = 2989
"""Kept as the modal feed rate, which no jog changes and every reset clears."""
_MOVING = {"Run", "Jog", "Home", "Hold:1", "Door:2", "Door:3"}
_FACTORY_STEPS = 250
_SEARCH_TRAVELS = 1.5
_STOP_WITHIN_S = 1.0
_REFUSALS = {
    "5": "homing is off. Set $22=1 in the controller, or home_switch = false in the rig file",
    "8": "it is on hold, or its door input is open. Release it, and connect again",
    "15": "the move passes its soft limits. Narrow travel_deg in the rig file, or set $20=0",
    "46": "it insists on homing first. Set $22=1 in the controller",
    **dict.fromkeys(
        ("18", "50", "79"),
        "an input such as its emergency stop is active. Release it, or invert it with $14",
    ),
}


class Grbl:
    travel_deg: tuple[float, float] | None = None
    poll_s = 0.1
    """GRBL's authors allow ten status reports a second."""

    def __init__(self, link: Link, settings: PlatformSettings) -> None:
        self.identity = ""
        self.top_rpm = math.inf
        self.can_home = False
        self.homing_sense = 0
        self._link = link
        self._settings = settings
        self._axis = (settings.axis or "X").upper()
        self._index = "XYZABC".index(self._axis)
        self._per_deg = settings.units_per_deg or 1.0
        self._told_units = settings.units_per_deg is not None
        self._lines = Lines(link, self._hear, _START_S, is_banner, is_booting=is_booting)
        kind = f"grbl {self._axis} {self._per_deg}"
        self._count = Count(link, kind, settings.tolerance_deg)
        self._values: dict[int, float] = {}
        self._reports = Reports(link.name, self._index, self._per_deg)
        self._state = ""
        self._home_command = "$H"
        self._answers: list[str] = []
        """Each ok, error and alarm since the last command."""
        self._keeps_mark: bool | None = None
        self._asking = self._reports_unasked = False
        self._reports_search = False
        self._homing_since_s: float | None = None
        self._before_homing_deg = self._searched_deg = 0.0

    def set_up(self) -> ReadBack:
        self._release()
        build = self._command("$I", optional=True)
        version = [line.strip("[]") for line in build if line.startswith("[VER:")]
        # Unless built with option H, GRBL refuses $HX and then stays in its homing state.
        one_axis = any(re.match(r"\[OPT:[^,]*H", line) for line in build)
        self._home_command = f"$H{self._axis}" if one_axis else "$H"
        self.identity = f"GRBL {''.join(version[:1]).removeprefix('VER:').strip(':')}".strip()
        self._reports_search = "FluidNC" in self.identity
        found = (re.match(r"\$(\d+)=(-?[\d.]+)", line) for line in self._command("$$"))
        self._values = values = {int(pair[1]): float(pair[2]) for pair in found if pair}
        if values.get(13):
            raise InstrumentError(f"{self._link.name} reports inches. Set $13=0 in the controller.")
        if values.get(steps := 100 + self._index) == _FACTORY_STEPS and not self._told_units:
            # A quarter of a turn by the count could be seven turns of the cable.
            raise InstrumentError(
                f"{self._link.name} still has its factory scale, ${steps}={_FACTORY_STEPS}. Set "
                f"${steps} to the motor's steps in one degree, or give units_per_deg in the rig "
                "file."
            )
        per_s = values.get(110 + self._index, math.inf) / 60
        per_s = min(per_s, values.get(120 + self._index, math.inf) * _STOP_WITHIN_S)
        self.top_rpm = per_s / self._per_deg / 6
        self.can_home = self._settings.home_switch and bool(int(values.get(22, 1)) & 1)
        if 23 in values:
            self.homing_sense = -1 if int(values[23]) >> self._index & 1 else 1
        marked, raw_deg = self._marked(), self._status().raw_deg
        self._mark()
        if self._link.resets_device:
            self._count.recall(None, unbroken=None, can_home=self.can_home)
        else:
            unbroken = marked if self._keeps_mark else None
            self._count.recall(raw_deg, unbroken=unbroken, can_home=self.can_home)
        self._count.read(raw_deg)
        self._count.note_rest()
        return {
            "axis": self._axis,
            "steps_per_deg": values.get(steps, 0.0) * self._per_deg,
            "top_rpm": round(min(self.top_rpm / self._settings.gear_ratio, 9999), 2),
        }

    def position_deg(self) -> float:
        return self._count.read(self._status().raw_deg)

    def move_to(self, angle_deg: float, rpm: float) -> None:
        self._count.note_move(angle_deg)
        target = self._count.raw_deg(angle_deg) * self._per_deg
        feed = 360 * min(rpm, self.top_rpm) * self._per_deg
        self._command(f"$J=G21 G53 {self._axis}{target:.4f} F{feed:.3f}")

    def stop(self) -> None:
        if self._homing_since_s is not None or self._state == "Home":
            self._reset()  # Nothing else ends a search.
            self._homing_since_s = None
        else:
            self._link.write(_HOLD if self._state == "Run" else _CANCEL_JOG)

    def is_moving(self) -> bool:
        try:
            self.position_deg()
        except PassingError:
            if self.identity:
                raise
            # A search that another program began, or a hard limit, leaves it deaf until a reset.
            self._reset()
            self.position_deg()
        if self._state not in _MOVING:
            self._count.note_rest()
        return self._state in _MOVING

    @property
    def why_lost(self) -> str:
        return self._count.why_lost

    def knows_zero(self) -> bool:
        return self._count.known and self._marked() and self._count.known

    def mark_zero(self, known: bool) -> None:
        self._release()
        self._mark()
        self.position_deg()
        self._count.mark(known)

    def start_homing(self, forward: bool) -> None:
        """The controller's $23 decides the direction."""
        self._before_homing_deg, self._searched_deg = self._status().raw_deg, 0.0
        self._count.lose("The platform's homing did not finish.")
        self._homing_since_s = self._link.clock.now_s()
        self._send(self._home_command)

    def is_homing(self) -> bool:
        self._lines.catch_up()
        if not self._answers:
            return True
        # Some firmware says ok at the start of its search, or before its alarm.
        if set(self._answers) == {"ok"} and self._status().state == "Home":
            return True
        answer = next((answer for answer in self._answers if answer != "ok"), "ok")
        self._homing_since_s = None
        if answer == "ok" and self._state == "Idle":
            return False
        if answer.startswith("error"):
            raise self._refusal(self._home_command, answer)
        if re.fullmatch("ALARM:[89]", answer):
            raise MarkNotFoundError(answer)
        raise PassingError(f"{self._link.name} broke off its homing. Check its power.")

    def searched_deg(self) -> float:
        """Plain GRBL reports nothing during a search, so this is its speed times the time."""
        if self._reports_search:
            if self._homing_since_s is not None and (status := self._status()).state == "Home":
                self._searched_deg = status.raw_deg - self._before_homing_deg
            return abs(self._searched_deg) if self.homing_sense else self._searched_deg
        if self._homing_since_s is not None:
            way = self._values.get(25, 0.0) / 60 * (self._link.clock.now_s() - self._homing_since_s)
            longest = _SEARCH_TRAVELS * self._values.get(130 + self._index, math.inf)
            self._searched_deg = min(way, longest) / self._per_deg
        elif self._status().raw_deg == self._before_homing_deg:
            return 0.0  # It was busy with another axis.
        return self._searched_deg

    def findings(self) -> list[Finding]:
        rpm = self.top_rpm / self._settings.gear_ratio
        found = list(findings(self._values, self._index, rpm, self.can_home))
        if self.can_home and not (self._reports_search or 25 in self._values):
            advice = "Limit the search in the controller's own configuration."
            found.append(Finding("Homing", "only the controller can end its search", advice))
        return found

    def _hear(self, line: str) -> None:
        self._reports_unasked |= line.startswith("<") and not self._asking
        if line == "ok" or line.startswith(("error:", "ALARM:")) or is_banner(line):
            self._answers.append(line)
        if is_banner(line):
            self._count.lose(RESTARTED)
            self._reports.work_offset, self._state = None, ""
        elif line.startswith("ALARM:"):
            self._count.lose(f"The platform's controller raised {line} and lost its position.")
            if line == "ALARM:1":
                self._state = "Home"  # Deaf until a reset, as in a search.
                raise InstrumentError(
                    f"{self._link.name} hit a limit switch (ALARM:1). Turn it off the switch by "
                    "hand, and narrow travel_deg in the rig file."
                )

    def _marked(self) -> bool:
        """Firmware that keeps no mark shows a restart only by its banner, or by an alarm."""
        if self._keeps_mark is False:
            self._lines.catch_up()
            return True
        report = " ".join(self._command("$G", optional=not self._keeps_mark))
        feed = re.search(r"\[GC:.* F([\d.]+)", report)
        if self._keeps_mark and not feed:
            raise self._link.garbled(report)
        if not (marked := feed is not None and float(feed[1]) == _MARK) and self._count.known:
            self._count.lose(RESTARTED)
        return marked

    def _mark(self) -> None:
        self._command(f"G21 G94 F{_MARK}", optional=not self._keeps_mark)
        if self._keeps_mark is None:
            self._keeps_mark = self._marked()

    def _status(self) -> Status:
        # Set to report work positions, it gives their offset only in every 30th report.
        for _ in range(32):
            self._prepare()
            self._link.write(_STATUS)
            self._asking = True
            try:
                status = self._lines.reply(self._reports.understand, self._settings.timeout_s)
            finally:
                self._asking = False
            self._state = status.state
            if status.state == "Alarm" and self._count.known:
                self._count.lose(RESTARTED)
            if math.isfinite(status.raw_deg):
                return status
        raise InstrumentError(f"{self._link.name} gives no machine position. Set $10=1 in it.")

    def _release(self) -> None:
        """From any state at rest to Idle, without resuming a move that was left on hold."""
        if self._status().state.startswith(("Hold", "Sleep", "Check")):
            self._reset()
        if self._status().state == "Alarm":
            self._command("$X", optional=True)
            # After a limit switch, grblHAL and FluidNC answer, but only a reset unlocks them.
            if self._status().state == "Alarm":
                self._reset()
                self._command("$X")

    def _reset(self) -> None:
        self._link.write(_RESET)
        self._state = ""
        self._count.lose(RESTARTED)
        with suppress(PassingError):  # FluidNC's owner can change its banner.
            self._lines.reply(lambda line: is_banner(line) or None, self._settings.timeout_s)

    def _prepare(self) -> None:
        self._lines.await_start()
        if self._lines.behind or self._reports_unasked:  # An old report would pass for the reply.
            self._lines.catch_up()

    def _send(self, command: str) -> None:
        self._lines.catch_up()
        self._answers.clear()
        self._link.write(f"{command}\n".encode("ascii"))  # CR LF would be two lines.

    def _command(self, command: str, *, optional: bool = False) -> list[str]:
        """The lines that come before its ok. With `optional`, an error does as well as an ok."""
        lines: list[str] = []

        def answer(line: str) -> str | None:
            lines.append(line)
            return line if line == "ok" or line.startswith("error:") else None

        self._send(command)
        if (reply := self._lines.reply(answer, self._settings.timeout_s)) != "ok" and not optional:
            raise self._refusal(command, reply)
        return lines

    def _refusal(self, command: str, reply: str) -> InstrumentError:
        start = f"{self._link.name} answered '{command}' with {reply}"
        if command != "$X" and not self._count.known and self._status().state == "Alarm":
            return PassingError(f"{start}: it is locked after a restart. Check its power.")
        if (why := _REFUSALS.get(reply.removeprefix("error:"))) is not None:
            return InstrumentError(f"{start}: {why}.")
        return PassingError(f"{start}. Check its cable, and that it runs GRBL 1.1 or later.")

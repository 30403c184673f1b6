"""Where grblHAL and FluidNC differ from GRBL. Both answer ? in a search and after a limit."""

from collections.abc import Callable

from ..device import SERIAL_NUMBER, Caller
from .grbl import Grbl

_AFTER_LIMIT = 79
_REPORT_EVERY_S = 0.2


class _Relative(Grbl):
    deaf_states = ()
    homing_commands = ("$H", "$HX")

    def obey(self, line: str) -> None:
        if self.state == "Critical":
            self.say(f"error:{_AFTER_LIMIT}")
        else:
            super().obey(line)

    def shown_state(self) -> str:
        return "Alarm" if self.state == "Critical" else self.state


class GrblHal(_Relative):
    """On native USB: it greets each new connection without a restart. Alarms carry their code."""

    start_s = 0.0
    banner = "GrblHAL 1.1f ['$' or '$HELP' for help]"
    build = (
        f"[VER:1.1f.20240709:{SERIAL_NUMBER}]",
        "[OPT:VNMHSL,100,1024,3,0]",
        "[NEWOPT:ENUMS,RT+,HOME,ES,SED]",
        "[FIRMWARE:grblHAL]",
    )

    def answer(self, caller: Caller) -> Callable[[bytes], None]:
        receive = super().answer(caller)
        self.timeline.at(self.timeline.now_s + 0.2, self.say, "", self.banner)
        return receive

    def shown_state(self) -> str:
        return {"Critical": "Alarm:1", "Alarm": "Alarm:11"}.get(self.state, self.state)


class FluidNc(_Relative):
    """An ESP32 that joins a network at its start, and is set to report by itself on the move."""

    start_s = 9.0
    banner = "Grbl 3.7 [FluidNC v3.7.8 (wifi) '$' for help]"
    build = (f"[VER:3.7 FluidNC v3.7.8:{SERIAL_NUMBER}]", "[OPT:PHS]", "[MSG: Machine: Turntable]")
    listed = (10, 20, 21, 22, 23, 100, 110, 120, 130)

    def power_on(self) -> None:
        super().power_on()
        self.timeline.cancel(self._log)
        for after_s in range(1, round(self.start_s), 2):
            self.timeline.at(self.timeline.now_s + after_s, self._log)

    def go(
        self, count_deg: float, speed_deg_s: float = 0.0, then: Callable[[], None] | None = None
    ) -> None:
        super().go(count_deg, speed_deg_s, then)
        self.timeline.cancel(self._report_unasked)
        self.timeline.at(self.timeline.now_s + _REPORT_EVERY_S, self._report_unasked)

    def search_begins(self) -> None:
        """It goes on counting."""

    def search_fails(self) -> None:
        self.state = "Alarm"
        self.say("[MSG:INFO: ALARM: Homing Fail Approach]", "ALARM:9", "ok")

    def _log(self) -> None:
        self.say("[MSG:INFO: Connecting...]")

    def _report_unasked(self) -> None:
        if self.moving:
            self.report()
            self.timeline.at(self.timeline.now_s + _REPORT_EVERY_S, self._report_unasked)

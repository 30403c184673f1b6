"""Hamlib's rotctld in front of a slow azimuth rotator."""

from collections.abc import Callable
from typing import NamedTuple

from .device import SERIAL_NUMBER, Caller, World

_INVALID = -1
_DUMMY = 1
_RAMP_S = 0.2
_LONGEST_INPUT = 4096
_CLOCKWISE, _ANTICLOCKWISE, _UP, _DOWN = 16, 8, 2, 4

Values = list[tuple[str, str]]  # each with the label that it gets in an extended reply


class Verb(NamedTuple):
    name: str
    letter: str
    arguments: int
    action: Callable[..., Values]


class Rotctld:
    def __init__(self, world: World) -> None:
        self._world = world
        self._sense = -1 if world.settings.reversed else 1
        self._elevation_deg = 0.0
        # A GS-232 has no negative angles, although Hamlib advertises them.
        self._signed = world.settings.rotator_model == _DUMMY
        below_zero = self._sense * world.settings.start_deg < 0
        self._turn_deg = 360 if below_zero and not self._signed else 0
        verbs = [
            Verb("set_pos", "P", 2, self._set_position),
            Verb("get_pos", "p", 0, self._position),
            Verb("stop", "S", 0, self._stop),
            Verb("park", "K", 0, lambda: self._go(0.0)),
            Verb("reset", "R", 1, lambda _: self._go(0.0)),
            Verb("move", "M", 2, self._move),
            Verb("get_info", "_", 0, lambda: [("Info: ", f"{SERIAL_NUMBER} rotator")]),
            Verb("dump_state", "\x8f", 0, self._state),
        ]
        self._verbs = {key: verb for verb in verbs for key in (verb.letter, f"\\{verb.name}")}

    def answer(self, caller: Caller) -> Callable[[bytes], None]:
        unfinished = b""
        words: list[str] = []

        def receive(data: bytes) -> None:
            nonlocal unfinished
            lines, _, rest = (unfinished + data).rpartition(b"\n")
            unfinished = rest[-_LONGEST_INPUT:]
            # Hamlib reads words, not lines: a missing argument is taken from the next line.
            words.extend(lines.decode("latin-1").split())
            while words and self._obey(words, caller):
                pass

        return receive

    def _obey(self, words: list[str], caller: Caller) -> bool:
        """Take one command off `words`. False if nothing more can be done for now."""
        if words[0] in ("q", "Q"):
            caller.hang_up()
            return False
        prefix = words[0][0] if words[0][0] in "+;|," else ""
        verb = self._verbs.get(words[0].removeprefix(prefix))
        if verb is None:
            del words[0]  # and no reply at all
            return True
        if len(words) <= verb.arguments:
            return False
        arguments = words[1 : 1 + verb.arguments]
        del words[: 1 + verb.arguments]
        try:
            values, status = verb.action(*map(float, arguments)), 0
        except ValueError:
            values, status = [], _INVALID
        if prefix:
            lines = [" ".join([f"{verb.name}:", *arguments]), *map("".join, values)]
            reply = ("\n" if prefix == "+" else prefix).join([*lines, f"RPRT {status}"])
        else:
            reply = "\n".join(value for _, value in values) or f"RPRT {status}"
        caller.reply(f"{reply}\n".encode("latin-1"))
        return True

    def _set_position(self, azimuth_deg: float, elevation_deg: float) -> Values:
        low_deg, high_deg = self._world.settings.travel_deg
        if not (low_deg <= azimuth_deg <= high_deg and 0 <= elevation_deg <= 90):
            raise ValueError("outside the limits")
        self._elevation_deg = elevation_deg
        return self._go(azimuth_deg)

    def _go(self, azimuth_deg: float) -> Values:
        speed = self._world.settings.rotator_deg_per_s
        if azimuth_deg < 0 and not self._signed:
            azimuth_deg += 360
        target_deg = self._sense * (self._rounded(azimuth_deg) - self._turn_deg)
        self._world.turntable.go(target_deg, speed, speed / _RAMP_S, speed / _RAMP_S)
        return []

    def _move(self, direction: float, speed: float) -> Values:
        if direction not in (_CLOCKWISE, _ANTICLOCKWISE, _UP, _DOWN):
            raise ValueError("no such direction")
        if direction in (_UP, _DOWN):
            return []
        return self._go(self._world.settings.travel_deg[direction == _CLOCKWISE])

    def _stop(self) -> Values:
        if not self._world.faults.strikes("platform_ignores_stop"):
            self._world.turntable.spin(0.0, self._world.settings.rotator_deg_per_s / _RAMP_S)
        return []

    def _position(self) -> Values:
        angle_deg = self._world.turntable.actual.angle_deg(self._world.timeline.now_s)
        azimuth_deg = self._rounded(self._sense * angle_deg + self._turn_deg)
        return [("Azimuth: ", f"{azimuth_deg:.2f}"), ("Elevation: ", f"{self._elevation_deg:.2f}")]

    def _state(self) -> Values:
        low_deg, high_deg = self._world.settings.travel_deg
        limits = f"min_az={low_deg:f} max_az={high_deg:f} min_el={0:f} max_el={90:f}"
        state = f"1 {self._world.settings.rotator_model} {limits} south_zero=0 rot_type=AzEl done"
        return [("", line) for line in state.split()]

    def _rounded(self, angle_deg: float) -> float:
        step_deg = self._world.settings.rotator_step_deg
        return step_deg * round(angle_deg / step_deg)

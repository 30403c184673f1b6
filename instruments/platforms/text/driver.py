"""A platform that is moved by the exchanges in its rig file."""

import math
from dataclasses import dataclass

from ...errors import InstrumentError, PassingError
from ...links.link import Link
from ...protocols import ReadBack
from ...settings import PlatformSettings
from ..count import RESTARTED, note_turns, noted_turns
from .commands import decimals
from .talk import Talk

_SHORT_LEG_DEG = 5.0
_SLOWEST_DEG_PER_S, _FASTEST_DEG_PER_S = 1.0, 500.0
STARTING_S = 0.1
"""A controller may still say that it is idle this soon after a move was ordered."""
_STILL_S = 0.25
_BRAKING_S = 1.0
_STALLED_S = 2.5


@dataclass
class Leg:
    """One move command. A long move is cut into several where it cannot be watched or stopped."""

    end_deg: float
    way_deg: float
    started_s: float
    nearest_deg: float
    headway_s: float
    stopped: bool = False


class TextPlatform:
    """For a controller that keeps its position without power. Others need `CountingPlatform`."""

    def __init__(self, link: Link, settings: PlatformSettings) -> None:
        self.identity = ""
        self.travel_deg = None if settings.travel_deg else settings.text_preset.travel_deg
        self.stop_in_doubt = False
        self._link = link
        self._settings = settings
        self._talk = Talk(link, settings, lambda: self._lose(RESTARTED))
        self._commands = commands = self._talk.commands
        self.reads_position = commands.position is not None
        self._identify = commands.identify
        self.can_stop = bool(commands.stop)
        self._per_deg = settings.units_per_deg or settings.text_preset.units_per_deg
        self._tolerance_deg = settings.tolerance_deg * settings.gear_ratio
        self._raw_deg = 0.0
        """The last reading; or without any, the sum of the finished moves."""
        self._goal_deg = 0.0
        self._turns: int | None = None
        """What an endless table's reading lacks. Followed once the scale is known."""
        self._leg: Leg | None = None
        self._too_fast = False

    @property
    def under_way(self) -> bool:
        return self._leg is not None

    def set_up(self) -> ReadBack:
        talk, commands = self._talk, self._commands
        talk.lines.await_start()
        talk.order(commands.setup)
        self.identity = self._name().strip("* ") or self._settings.text_preset.title
        if commands.arcsec_per_unit and not self._settings.units_per_deg:
            if (arcsec := talk.number(commands.arcsec_per_unit)) <= 0:
                raise self._link.garbled(arcsec)
            self._per_deg = 3600 / arcsec
        if commands.lowest and commands.highest:
            low, high = talk.number(commands.lowest), talk.number(commands.highest)
            self.travel_deg = low / self._per_deg, high / self._per_deg
        if commands.keeps_position and self._turns is None:
            reads_deg = self._read_deg()
            self._turns = noted_turns(self._link, reads_deg)
            self._raw_deg = reads_deg + 360 * self._turns
        return {"units_per_deg": self._per_deg, "reads_position": self.reads_position}

    def position_deg(self) -> float:
        return self._follow()

    def move_to(self, angle_deg: float, rpm: float) -> None:
        """At the speed that the controller is set to."""
        self._goal_deg = float(angle_deg)
        self._start_leg()

    def stop(self) -> None:
        if (leg := self._leg) is not None and not leg.stopped:
            leg.stopped, leg.headway_s = True, self._link.clock.now_s()
            self.stop_in_doubt = not (self.reads_position and self.can_stop)
            if self.can_stop and not self.reads_position:
                self._lose("The platform was stopped during a move, and cannot say where.")
        if self._commands.stop:
            self._talk.urge(self._commands.stop)

    def is_moving(self) -> bool:
        if not self.reads_position:
            self._follow()
            return self.under_way
        try:
            before_deg = self._follow()
        except InstrumentError:
            # Some give no position before their set-up. But that would hide a restart.
            if self.identity or not self._commands.setup or self._commands.no_restart:
                raise
            self._talk.order(self._commands.setup)
            before_deg = self._follow()
        self._link.clock.sleep(_STILL_S)
        moving = abs(self._follow() - before_deg) > 0.02 * self._settings.gear_ratio
        if not moving and self._leg is not None and self._leg.stopped:
            self._leg = None
        if self._turns is not None and not moving:
            note_turns(self._link, self._raw_deg - 360 * self._turns, self._turns)
        return moving

    def _name(self) -> str:
        """Names differ with the firmware. A position that reads is proof enough of the model."""
        if self._identify is not None:
            try:
                return self._talk.text(self._identify)
            except InstrumentError:
                if self.identity or not self.reads_position:
                    raise
                self._identify = None
                self._talk.order(self._commands.setup)  # It may clear the error.
        return self._talk.banner

    def _lose(self, why: str) -> None:
        """Nothing is lost where the controller keeps its position."""

    def _strayed(self) -> None:
        raise PassingError(
            f"{self._link.name} turned away from its target. Check that no other program or hand "
            "control moves it."
        )

    def _interrupted(self) -> None:
        """A move has stalled, or a fault has hidden a part of it."""

    def _read_deg(self) -> float:
        if self._commands.position is None:
            self._talk.lines.catch_up()
            return self._raw_deg
        raw_deg = self._talk.number(self._commands.position) / self._per_deg
        # An endless table may call the end of its turn 0°, or its start 359.9°.
        if self._turns is not None and abs(math.remainder(raw_deg - self._raw_deg, 360)) < 20:
            self._turns = round((self._raw_deg - raw_deg) / 360)
        elif self._turns:
            self._turns = 0
        return raw_deg + 360 * (self._turns or 0)

    def _start_leg(self) -> None:
        commands, now_s = self._commands, self._link.clock.now_s()
        longest_deg = commands.longest_move_deg or math.inf
        if not (self.reads_position and self.can_stop):
            longest_deg = commands.longest_move_deg or _SHORT_LEG_DEG
        left_deg = self._goal_deg - self._raw_deg
        legs = max(1, math.ceil(abs(left_deg) / (longest_deg * self._settings.gear_ratio) - 0.1))
        # The running total is rounded, never the step, or the errors would add up.
        places = min(
            decimals(form) for key, form in commands.move_fields.items() if key != "direction"
        )
        here = round(self._raw_deg * self._per_deg, places)
        target = round((self._raw_deg + left_deg / legs) * self._per_deg, places)
        if legs == 1:
            self._goal_deg = target / self._per_deg
        if target == here and not ("target" in commands.move_fields and not self.reads_position):
            return  # A board may not announce the end of a move of nothing.
        way_deg = abs(target - here) / self._per_deg
        self._leg = Leg(target / self._per_deg, way_deg, now_s, way_deg, now_s)
        self.stop_in_doubt = self._talk.said_done = False
        words = commands.directions or ("", "")
        values = {"delta": target - here, "size": abs(target - here)}
        try:
            self._talk.order(
                commands.move, target=target, direction=words[bool(target < here)], **values
            )
        except InstrumentError:
            self._interrupted()
            raise

    def _follow(self) -> float:
        """Read the position, and see the move on."""
        try:
            ended = self._leg is not None and self._has_ended(self._leg)
            self._take(self._read_deg())
        except InstrumentError:
            if self._leg is not None:
                self._interrupted()
            raise
        if (leg := self._leg) is not None and self._is_over(leg, ended):
            self._leg = None
            if not self.reads_position:
                self._raw_deg = leg.end_deg
            if not leg.stopped and leg.end_deg != self._goal_deg:
                self._start_leg()
        return self._raw_deg

    def _take(self, raw_deg: float) -> None:
        leg, self._raw_deg = self._leg, raw_deg
        if leg is None or not self.reads_position:
            return
        left_deg = abs(raw_deg - leg.end_deg)
        if left_deg < leg.nearest_deg - 0.01:
            leg.nearest_deg, leg.headway_s = left_deg, self._link.clock.now_s()
        elif left_deg > leg.nearest_deg + 2 * self._tolerance_deg and not leg.stopped:
            self._strayed()

    def _has_ended(self, leg: Leg) -> bool:
        """By the controller's word, or failing that by the time that the move must take."""
        arrived, speed = self._commands.arrived, self._commands.speed_deg_per_s
        since_s = self._link.clock.now_s() - leg.started_s
        if arrived is None:
            return speed is None or since_s > leg.way_deg / speed + _BRAKING_S / 4
        if not arrived.send:
            self._talk.lines.catch_up()
            return self._talk.said_done
        return (self.reads_position or since_s > STARTING_S) and self._talk.agrees(arrived)

    def _doubt_speed(self, leg: Leg) -> None:
        took_s = self._link.clock.now_s() - leg.started_s
        if (
            not self._too_fast
            and leg.way_deg / self._settings.gear_ratio > 1 + _FASTEST_DEG_PER_S * took_s
        ):
            self._too_fast = True
            self._link.notices.append(
                f"{self._link.name} arrives faster than a platform can turn, so it may report its "
                "target and not its position. Give arrived or speed_deg_per_s under "
                "[platform.commands]."
            )

    def _is_over(self, leg: Leg, ended: bool) -> bool:
        idle_s = self._link.clock.now_s() - leg.headway_s
        if self.reads_position:
            left_deg = abs(self._raw_deg - leg.end_deg)
            near = left_deg <= self._tolerance_deg and idle_s > _BRAKING_S / 2
            if ended and (left_deg <= 0.6 / max(self._per_deg, 12) or near):
                self._doubt_speed(leg)
                return True
            patience_s = _STALLED_S + leg.way_deg / (self._commands.speed_deg_per_s or math.inf)
        else:
            polled = self._commands.arrived is not None and bool(self._commands.arrived.send)
            if ended or (leg.stopped and self.can_stop and not polled and idle_s > _BRAKING_S):
                return True
            speed = self._commands.speed_deg_per_s or _SLOWEST_DEG_PER_S
            patience_s = _STALLED_S + leg.way_deg / speed
        if idle_s <= patience_s or (leg.stopped and self.reads_position):
            return False
        self._interrupted()
        if leg.stopped:
            self._leg = None
            return False
        raise PassingError(
            "The platform stalled, or did not report its arrival. Check that nothing holds it and "
            "that its motor has power."
        )

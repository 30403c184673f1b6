"""The one axis of a TMCM-1260: its parameters, counters, ramps and reference search."""

import math
from collections.abc import Callable
from typing import ClassVar, NamedTuple

from .device import World

TARGET, POSITION, TARGET_SPEED, SPEED, TOP_SPEED, ACCELERATION = range(6)
REACHED, HOME_SWITCH, BRAKING, MICROSTEPS = 8, 9, 17, 140
HOMING_MODE, SEARCH_SPEED, SWITCH_SPEED, FULL_STEPS = 193, 194, 195, 202
ERRORS, ENCODER, DEVIATION_LIMIT, EXTERNAL_ENCODER, UNIT_MODE = 207, 209, 212, 216, 255
PULSE_DIVISOR = 154

FASTEST = 7_999_774
_STEEPEST = 7_629_278
_MOTOR_FULL_STEPS = 200  # of the motor that is fitted, whatever parameter 202 says
_CHIP_HZ = 16e6
_NARROWEST_FLAG_DEG = 1.0
_DEVIATION_ERROR = 2
# Which way the modes that look for the home switch count. The rest look for end switches.
_HOME_SEARCH = {5: -1, 6: 1, 7: 1, 8: -1}


class Parameter(NamedTuple):
    preset: int
    low: int
    high: int


PARAMETERS = {
    TOP_SPEED: Parameter(51200, 0, FASTEST),
    ACCELERATION: Parameter(51200, 117, _STEEPEST),
    6: Parameter(128, 0, 255),  # run current
    7: Parameter(8, 0, 255),  # standby current
    12: Parameter(0, 0, 1),  # right and left end switches disabled
    13: Parameter(0, 0, 1),
    16: Parameter(0, 0, 0),  # the speed at which a six-point ramp bends; only trapezoids here
    BRAKING: Parameter(51200, 117, _STEEPEST),
    MICROSTEPS: Parameter(8, 0, 8),
    HOMING_MODE: Parameter(1, 1, 136),
    SEARCH_SPEED: Parameter(51200, 0, FASTEST),
    SWITCH_SPEED: Parameter(12800, 0, FASTEST),
    FULL_STEPS: Parameter(200, 0, 65535),
    DEVIATION_LIMIT: Parameter(0, 0, 2**31 - 1),
    UNIT_MODE: Parameter(1, 0, 1),
    PULSE_DIVISOR: Parameter(3, 0, 13),
}
_LACKING = {
    1260: {PULSE_DIVISOR},
    1230: {PULSE_DIVISOR, UNIT_MODE, EXTERNAL_ENCODER},
    1140: {BRAKING, FULL_STEPS, UNIT_MODE},
}


def wrapped(count: int) -> int:
    return (count + 2**31) % 2**32 - 2**31


class Stepper:
    """Counts and speeds are in the controller's units; the turntable's are degrees."""

    def __init__(self, world: World, position: int) -> None:
        self.values = {number: parameter.preset for number, parameter in PARAMETERS.items()}
        self.values[UNIT_MODE] = int(not world.settings.internal_units)
        self.lacking = _LACKING[world.settings.tmcl_module]
        self.homing = False
        self._world = world
        self._table = world.turntable
        self._timeline = world.timeline
        self._target = position
        self._target_speed: int | None = 0  # None while it is positioning
        self._errors = 0
        self._counter_zero = 0
        self._encoder_zeros = {ENCODER: 0, EXTERNAL_ENCODER: 0}
        self._frozen: dict[int, int] = {}
        self.set(POSITION, position)
        self.set(ENCODER, position)
        self.set(EXTERNAL_ENCODER, position)

    @property
    def steps_per_deg(self) -> float:
        settings = self._world.settings
        steps = settings.gearing * _MOTOR_FULL_STEPS * 2 ** self.values[MICROSTEPS] / 360
        return -steps if settings.reversed else steps

    def get(self, number: int) -> int | None:
        """An axis parameter, or None if there is no such one."""
        if number in self.lacking:
            return None
        if number in self._encoder_zeros:
            return self._encoder(number)
        if number in self.values:
            return self.values[number]
        reading = self._READINGS.get(number)
        return reading(self) if reading else None

    def set(self, number: int, value: int) -> None:
        if number == TARGET:
            self.move_to(value)
        elif number == TARGET_SPEED:
            self.rotate(value)
        elif number == POSITION:
            self._counter_zero += value - self._position()
            self._target = value
        elif number in self._encoder_zeros:
            self._encoder_zeros[number] += value - self._encoder(number)
        else:
            position, encoders = self._position(), self._encoders()
            self.values[number] = value
            # Another step size changes what the next steps mean, not the count so far.
            self._counter_zero += position - self._position()
            for encoder, count in encoders.items():
                self.set(encoder, count)
            self._carry_on(number)

    def freeze_encoders(self, frozen: bool) -> None:
        """A loose plug: the counts stay as they are, and go on from there afterwards."""
        counts = self._encoders()
        self._frozen = {number: self._encoder_steps(number) for number in counts if frozen}
        for number, count in counts.items():
            self.set(number, count)

    def rotate(self, speed: int) -> None:
        """In velocity mode the one acceleration also serves for braking."""
        self._leave_search()
        self._target_speed = speed
        self._table.spin(self._deg_s(speed), self._deg_s2(ACCELERATION))

    def move_to(self, target: int) -> None:
        self._leave_search()
        self._target, self._target_speed = wrapped(target), None
        steps = self._driven_steps() + wrapped(target - self._position())
        self._go(steps / self.steps_per_deg, TOP_SPEED)

    def move_by(self, steps: int) -> None:
        from_target = self._target_speed is None
        self.move_to((self._target if from_target else self._position()) + steps)

    def search_reference(self) -> None:
        """Run onto the switch, brake, and creep back to it. Without a switch it runs for ever."""
        counting = _HOME_SEARCH.get(self.values[HOMING_MODE] % 128)
        self.rotate((counting or -1) * self.values[SEARCH_SPEED])
        self.homing = True
        if counting and self.values[SEARCH_SPEED]:
            self._seek()

    def check_deviation(self) -> None:
        limit = self.values[DEVIATION_LIMIT]
        if (
            limit
            and abs(wrapped(self._position() - self._encoder(ENCODER))) > limit
            and self._speed()
        ):
            self._errors |= _DEVIATION_ERROR
            self.rotate(0)

    def halt(self) -> None:
        """The power has gone."""
        self._leave_search()
        self._table.spin(0.0, 1e5)

    def _seek(self) -> None:
        now_s = self._timeline.now_s
        if self._on_switch() and not self._table.actual.at(now_s).speed_deg_s:
            self._return_to_switch()
        else:
            # A stalled platform gets there late or never, so look again until it has.
            due_s = self._table.actual.passes_zero_s(now_s)
            if due_s <= now_s + 0.1:
                self._timeline.at(due_s, self._return_to_switch)
            else:
                self._timeline.at(now_s + 0.05, self._seek)

    def _return_to_switch(self) -> None:
        now_s = self._timeline.now_s
        driven, actual = self._table.driven.at(now_s), self._table.actual.at(now_s)
        mark_deg = driven.angle_deg - math.remainder(actual.angle_deg, 360)
        self._target_speed = None
        self._go(mark_deg, SWITCH_SPEED)
        self._timeline.at(self._table.driven.settles_s, self._found_reference)

    def _found_reference(self) -> None:
        self.homing = False
        self.set(POSITION, 0)
        self.set(ENCODER, 0)

    def _leave_search(self) -> None:
        if self.homing:
            self.homing = False
            for step in (self._seek, self._return_to_switch, self._found_reference):
                self._timeline.cancel(step)

    def _carry_on(self, changed: int) -> None:
        """A new ramp setting takes effect on the motion that is under way."""
        if self.homing or changed not in (TOP_SPEED, ACCELERATION, BRAKING, MICROSTEPS, UNIT_MODE):
            return
        if self._target_speed is None:
            self.move_to(self._target)
        else:
            self.rotate(self._target_speed)

    def _go(self, target_deg: float, speed: int) -> None:
        top_deg_s = abs(self._deg_s(self.values[speed]))
        self._table.go(target_deg, top_deg_s, self._deg_s2(ACCELERATION), self._deg_s2(BRAKING))

    def _deg_s(self, speed: int) -> float:
        steps_s = 1.0 if self.values[UNIT_MODE] else _CHIP_HZ / 2**24
        return speed * steps_s / self.steps_per_deg

    def _deg_s2(self, number: int) -> float:
        steps_s2 = 1.0 if self.values[UNIT_MODE] else _CHIP_HZ**2 / 2**41
        return self.values[number] * steps_s2 / abs(self.steps_per_deg)

    def _driven_steps(self) -> int:
        return round(self._table.driven.angle_deg(self._timeline.now_s) * self.steps_per_deg)

    def _position(self) -> int:
        return wrapped(self._driven_steps() + self._counter_zero)

    def _encoders(self) -> dict[int, int]:
        return {number: self._encoder(number) for number in self._encoder_zeros}

    def _encoder(self, number: int) -> int:
        return wrapped(self._encoder_steps(number) + self._encoder_zeros[number])

    def _encoder_steps(self, number: int) -> int:
        settings = self._world.settings
        fitted = settings.encoder if number == ENCODER else settings.external_encoder
        angle_deg = self._table.actual.angle_deg(self._timeline.now_s) if fitted else 0.0
        return self._frozen.get(number, round(angle_deg * self.steps_per_deg))

    def _speed(self) -> int:
        return round(self._table.driven.at(self._timeline.now_s).speed_deg_s / self._deg_s(1))

    def _on_switch(self) -> bool:
        angle_deg = self._table.actual.angle_deg(self._timeline.now_s)
        width_deg = max(self._world.settings.home_flag_deg, _NARROWEST_FLAG_DEG)
        return abs(math.remainder(angle_deg, 360)) <= width_deg / 2

    def _reached(self) -> bool:
        return self._table.settled and self._position() == self._target

    def _read_errors(self) -> int:
        errors, self._errors = self._errors, 0
        return errors

    _READINGS: ClassVar[dict[int, Callable[["Stepper"], int]]] = {
        TARGET: lambda self: self._target,
        POSITION: _position,
        TARGET_SPEED: lambda self: self._target_speed or 0,
        SPEED: _speed,
        REACHED: _reached,
        HOME_SWITCH: _on_switch,
        ERRORS: _read_errors,
    }

"""A Trinamic TMCM-1260 on its serial line: frames of nine bytes, one reply to each."""

import struct
from collections.abc import Callable

from ..motion import Piece
from .device import Caller, World
from .stepper import (
    ENCODER,
    EXTERNAL_ENCODER,
    FASTEST,
    PARAMETERS,
    POSITION,
    TARGET,
    TARGET_SPEED,
    Parameter,
    Stepper,
    wrapped,
)

_BODY = struct.Struct(">BBBBi")
_FRAME_BYTES = 9
_FRAME_GAP_S = 0.1  # a pause this long abandons a frame that was begun
_DONE, _BAD_CHECKSUM, _BAD_INSTRUCTION, _BAD_TYPE, _BAD_VALUE = 100, 1, 2, 3, 4
_GET_VERSION = 136
_FIRMWARE = (1, 10)

_BAUD, _ADDRESS, _HEARTBEAT, _HOST, _TICKS = 65, 66, 68, 76, 132
_BAUD_RATES = (9600, 14400, 19200, 28800, 38400, 57600, 76800, 115200, 230400)
_GLOBALS = {
    _BAUD: Parameter(0, 0, len(_BAUD_RATES) - 1),
    _ADDRESS: Parameter(1, 1, 255),
    _HEARTBEAT: Parameter(0, 0, 65535),
    _HOST: Parameter(2, 0, 255),
}
_USER_BANK = 2


class RefusedError(Exception):
    def __init__(self, status: int) -> None:
        self.status = status


class Tmcm1260:
    def __init__(self, world: World) -> None:
        self._world = world
        self._timeline = world.timeline
        self._globals = {number: parameter.preset for number, parameter in _GLOBALS.items()}
        self._globals[_BAUD] = sum(rate < world.settings.baud for rate in _BAUD_RATES)
        self._user_variables: dict[int, int] = {}
        self._ticks_zero_s = self._heard_s = world.timeline.now_s
        self._watching = False
        self._motor = Stepper(world, wrapped(world.settings.start_position))
        self._instructions: dict[int, Callable[[int, int, int], int]] = {
            1: lambda _, motor, speed: self._rotate(motor, speed),
            2: lambda _, motor, speed: self._rotate(motor, -speed),
            3: lambda _, motor, __: self._rotate(motor, 0),
            4: self._move,
            5: self._set_axis,
            6: self._get_axis,
            9: self._set_global,
            10: self._get_global,
            13: self._reference,
            _GET_VERSION: self._version,
        }
        self._restarting = False
        world.faults.watchers.append(self._faults_changed)
        if speed_deg_s := 6 * world.settings.spinning_rpm:
            for track in (world.turntable.driven, world.turntable.actual):
                track.replan([Piece(world.timeline.now_s, world.settings.start_deg, speed_deg_s)])
            self._motor.rotate(round(speed_deg_s * self._motor.steps_per_deg))

    def power_on(self) -> None:
        """Bank 0 is kept in EEPROM. Everything else is lost."""
        self._motor.halt()
        self._motor = Stepper(self._world, 0)
        self._user_variables.clear()
        self._ticks_zero_s = self._timeline.now_s
        self._motor.freeze_encoders(self._world.faults.holds("platform_encoder_stops"))

    def _faults_changed(self) -> None:
        self._motor.freeze_encoders(self._world.faults.holds("platform_encoder_stops"))
        if self._world.faults.holds("platform_restarts") != self._restarting:
            self._restarting = not self._restarting
            self.power_on()

    def answer(self, caller: Caller) -> Callable[[bytes], None]:
        unfinished = b""
        last_s = 0.0

        def receive(data: bytes) -> None:
            nonlocal unfinished, last_s
            now_s = self._timeline.now_s
            unfinished = unfinished + data if now_s - last_s < _FRAME_GAP_S else data
            last_s = now_s
            while len(unfinished) >= _FRAME_BYTES:
                frame, unfinished = unfinished[:_FRAME_BYTES], unfinished[_FRAME_BYTES:]
                if frame[0] == self._globals[_ADDRESS] and not self._restarting:
                    caller.reply(self._reply(frame))

        return receive

    def _reply(self, frame: bytes) -> bytes:
        address, instruction, kind, motor, value = _BODY.unpack_from(frame)
        host = self._globals[_HOST]
        try:
            if sum(frame[:-1]) % 256 != frame[-1]:
                raise RefusedError(_BAD_CHECKSUM)
            self._heard_s = self._timeline.now_s
            if not self._watching:
                self._watch_heartbeat()
            self._motor.check_deviation()
            if (instruction, kind) == (_GET_VERSION, 0):  # this one has no status and no checksum
                return b"%c%dV%d%02d" % (host, self._world.settings.tmcl_module, *_FIRMWARE)
            if instruction not in self._instructions:
                raise RefusedError(_BAD_INSTRUCTION)
            status, value = _DONE, self._instructions[instruction](kind, motor, value)
        except RefusedError as refusal:
            status, value = refusal.status, 0
        body = _BODY.pack(host, address, status, instruction, value)
        return body + bytes([sum(body) % 256])

    def _axis(self, motor: int) -> Stepper:
        _require(motor == 0, _BAD_VALUE)
        return self._motor

    def _rotate(self, motor: int, speed: int) -> int:
        axis = self._axis(motor)
        _require(abs(speed) <= FASTEST, _BAD_VALUE)
        if speed or not self._world.faults.strikes("platform_ignores_stop"):
            axis.rotate(speed)
        return speed

    def _move(self, kind: int, motor: int, steps: int) -> int:
        axis = self._axis(motor)
        _require(kind in (0, 1), _BAD_TYPE)
        (axis.move_by if kind else axis.move_to)(steps)
        return steps

    def _set_axis(self, number: int, motor: int, value: int) -> int:
        if number == TARGET_SPEED:
            return self._rotate(motor, value)
        _require(number not in self._motor.lacking, _BAD_TYPE)
        if number not in (TARGET, POSITION, ENCODER, EXTERNAL_ENCODER):
            _check(PARAMETERS, number, value)
        self._axis(motor).set(number, value)
        return value

    def _get_axis(self, number: int, motor: int, _: int) -> int:
        value = self._axis(motor).get(number)
        if value is None:
            raise RefusedError(_BAD_TYPE)
        return value

    def _set_global(self, number: int, bank: int, value: int) -> int:
        _require(bank in (0, _USER_BANK), _BAD_VALUE)
        if bank == _USER_BANK:
            self._user_variables[number] = value
        elif number == _TICKS:
            self._ticks_zero_s = self._timeline.now_s - value / 1000
        else:
            _check(_GLOBALS, number, value)
            self._globals[number] = value
            self._timeline.cancel(self._watch_heartbeat)
            self._watch_heartbeat()
        return value

    def _get_global(self, number: int, bank: int, _: int) -> int:
        _require(bank in (0, _USER_BANK), _BAD_VALUE)
        if bank == _USER_BANK:
            return self._user_variables.get(number, 0)
        if number == _TICKS:
            return wrapped(int(1000 * (self._timeline.now_s - self._ticks_zero_s)))
        _require(number in self._globals, _BAD_TYPE)
        return self._globals[number]

    def _reference(self, kind: int, motor: int, _: int) -> int:
        axis = self._axis(motor)
        _require(kind in (0, 1, 2), _BAD_TYPE)
        if kind == 0:
            axis.search_reference()
        elif kind == 1 and axis.homing:
            self._rotate(motor, 0)
        return int(kind == 2 and axis.homing)

    def _version(self, kind: int, _: int, __: int) -> int:
        _require(kind == 1, _BAD_TYPE)
        return self._world.settings.tmcl_module << 16 | _FIRMWARE[0] << 8 | _FIRMWARE[1]

    def _watch_heartbeat(self) -> None:
        limit_s = self._globals[_HEARTBEAT] / 1000
        self._watching = False
        if not limit_s or not self._world.settings.heartbeat:
            return
        due_s = self._heard_s + limit_s
        if due_s > self._timeline.now_s:
            self._watching = True
            self._timeline.at(due_s, self._watch_heartbeat)
        else:
            self._motor.rotate(0)


def _require(condition: bool, status: int) -> None:
    if not condition:
        raise RefusedError(status)


def _check(parameters: dict[int, Parameter], number: int, value: int) -> None:
    _require(number in parameters, _BAD_TYPE)
    _require(parameters[number].low <= value <= parameters[number].high, _BAD_VALUE)

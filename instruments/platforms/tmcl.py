"""A stepper platform on a Trinamic TMCL controller, modelled on the TMCM-1260."""

from enum import IntEnum

from ..errors import InstrumentError, PassingError
from ..links.link import Link
from ..protocols import HOMING_ON_A_CABLE_RPM, ReadBack
from ..settings import PlatformSettings
from .tmcl_frames import Frames, Instruction, RefusedError, signed32

HEARTBEAT_MS = 1000
HOMING_RPM = 60.0

_HEARTBEAT = 68
_HOME_FORWARD, _HOME_BACKWARD = 7, 8
_HOME_START, _HOME_ABORT, _HOME_STATUS = 0, 1, 2

# A user variable is 0 after power-on, so a mark in one says that the step counter's zero still
# holds. The mark also keeps the position in units of 2^30 steps, which tells a later program how
# often the 32-bit counter has wrapped.
_USER_BANK, _MARK_VARIABLE = 2, 200
_MARK, _MARK_UNIT = 0x0BEA_0000, 2**30
_NO_MARK = 0x0BEB_0000
"""In the same variable: the zero is not known, but there has been no restart since set-up."""


class Axis(IntEnum):
    POSITION = 1
    SPEED = 3
    POSITIONING_SPEED = 4
    ACCELERATION = 5
    DECELERATION = 17
    MICROSTEP_EXPONENT = 140
    PULSE_DIVISOR = 154
    HOMING_MODE = 193
    HOMING_SPEED = 194
    HOMING_SWITCH_SPEED = 195
    FULL_STEPS = 202
    ENCODER = 209
    EXTERNAL_ENCODER = 216
    UNIT_MODE = 255


class TmclPlatform:
    travel_deg: tuple[float, float] | None = None

    def __init__(self, link: Link, settings: PlatformSettings) -> None:
        self.identity = ""
        self._link = link
        self._settings = settings
        self._frames = Frames(link, settings.module_address, settings.timeout_s)
        self._encoder = Axis.EXTERNAL_ENCODER if settings.external_encoder else Axis.ENCODER
        self._steps_per_turn = 0
        self._steps = 0
        """The last position, counted on through the counter's wrap."""
        self._mark: int | None = None
        self._homing = False

    def set_up(self) -> ReadBack:
        self.identity = f"Trinamic TMCM-{self._frames.version()}"
        self._count_in_microsteps()
        self._steps_per_turn = self._get(Axis.FULL_STEPS) << self._get(Axis.MICROSTEP_EXPONENT)
        if self._steps_per_turn <= 0:
            raise InstrumentError(
                f"{self._link.name} does not know its motor's steps a turn. Set axis parameter 202."
            )
        if self._settings.encoder and not self._has(self._encoder):
            raise InstrumentError(
                f"{self._link.name} has no such encoder (axis parameter {self._encoder:d}). "
                "Correct encoder and external_encoder in the rig file."
            )
        self._set_ramps()
        if self._variable() == 0:
            self._align_encoder()
            self._store_mark(None)
        self._mark = self._load_mark()
        self._steps = (self._mark or 0) * _MARK_UNIT
        self._homing = self._searching()
        return {"steps_per_turn": self._steps_per_turn, "heartbeat_ms": self._set_heartbeat()}

    def position_deg(self) -> float:
        counter = self._get(self._encoder if self._settings.encoder else Axis.POSITION)
        # 2^32 is no whole number of turns, so only differences may be trusted.
        self._steps += signed32(counter - self._steps)
        # After a restart the counter jumps too, and that must not bring the mark back.
        if self._mark not in (None, round(self._steps / _MARK_UNIT)) and self.knows_zero():
            self._store_mark(round(self._steps / _MARK_UNIT))
        return 360 * self._steps / self._steps_per_turn

    def counted_deg(self) -> float:
        steps = self._steps + signed32(self._get(Axis.POSITION) - self._steps)
        return 360 * steps / self._steps_per_turn

    def move_to(self, angle_deg: float, rpm: float) -> None:
        target = round(angle_deg * self._steps_per_turn / 360)
        if self._settings.encoder:
            # At most the tolerance, since the rig refuses to move while the two disagree.
            target += self._get(Axis.POSITION) - self._get(self._encoder)
        self._frames.call(Instruction.SET_AXIS, Axis.POSITIONING_SPEED, self._pps(rpm))
        self._frames.call(Instruction.MOVE, 0, target)

    def spin(self, rpm: float) -> None:
        instruction = Instruction.ROTATE_RIGHT if rpm > 0 else Instruction.ROTATE_LEFT
        self._frames.call(instruction, 0, self._pps(abs(rpm)))

    def speed_rpm(self) -> float:
        return 60 * self._get(Axis.SPEED) / self._steps_per_turn

    def stop(self) -> None:
        if self._homing:
            self._frames.call(Instruction.HOME, _HOME_ABORT)
            self._homing = self._searching()
        if self._homing:
            # A search is the one move on a cable that has no end of its own. Give it one.
            self._frames.call(Instruction.MOVE, 0, self._get(Axis.POSITION))
        self._frames.call(Instruction.STOP)

    def is_moving(self) -> bool:
        return self._get(Axis.SPEED) != 0

    def knows_zero(self) -> bool:
        return self._load_mark() is not None

    def mark_zero(self, known: bool) -> None:
        if known:
            self._align_encoder()
        self._store_mark(round(self._steps / _MARK_UNIT) if known else None)

    def start_homing(self, forward: bool) -> None:
        rpm = HOMING_RPM if self._settings.rotary_joint else HOMING_ON_A_CABLE_RPM
        speed = self._pps(min(rpm, self._settings.max_rpm) * self._settings.gear_ratio)
        polarity = self._get(Axis.HOMING_MODE) & ~0x0F
        self._ensure(Axis.HOMING_MODE, polarity | (_HOME_FORWARD if forward else _HOME_BACKWARD))
        self._ensure(Axis.HOMING_SPEED, speed)
        self._ensure(Axis.HOMING_SWITCH_SPEED, max(1, speed // 4))
        self._homing = True
        self._frames.call(Instruction.HOME, _HOME_START)

    def is_homing(self) -> bool:
        searching = self._searching()
        if self._homing and not searching:
            self._homing = False
            # A restart or the heartbeat also ends a search.
            off_deg = 360 * abs(self._get(Axis.POSITION)) / self._steps_per_turn
            if self._variable() == 0 or off_deg > self._settings.gear_ratio:
                raise PassingError(f"{self._link.name} broke off its homing. Check its power.")
            self._steps = 0
        return searching

    def _searching(self) -> bool:
        return self._frames.call(Instruction.HOME, _HOME_STATUS) != 0

    def _align_encoder(self) -> None:
        if self._settings.encoder:
            self._frames.call(Instruction.SET_AXIS, self._encoder, self._get(Axis.POSITION))

    def _count_in_microsteps(self) -> None:
        """A module without a unit mode always does, unless its chip has a pulse divisor."""
        if self._has(Axis.UNIT_MODE):
            self._ensure(Axis.UNIT_MODE, 1)
        elif self._has(Axis.PULSE_DIVISOR) or not self._has(Axis.FULL_STEPS):
            raise InstrumentError(
                f"{self._link.name} is a {self.identity}, which counts speeds in internal units. "
                "Use a module that counts in microsteps a second, such as a TMCM-1260."
            )

    def _set_ramps(self) -> None:
        platform = self._settings.acceleration_rpm_per_s
        motor = platform * self._settings.gear_ratio
        try:
            self._ensure(Axis.ACCELERATION, self._pps(motor))
            self._ensure(Axis.DECELERATION, self._pps(motor))
        except RefusedError:
            raise InstrumentError(
                f"{self._link.name} cannot accelerate its motor at {motor:g} rpm a second. Lower "
                f"acceleration_rpm_per_s (now {platform:g}) in the rig file, or leave it out."
            ) from None

    def _set_heartbeat(self) -> int:
        """The controller stops by itself once we fall silent. Returns 0 if it cannot."""
        call = self._frames.call
        try:
            # The setting lives in EEPROM, which wears out, so it is written only if it differs.
            if call(Instruction.GET_GLOBAL, _HEARTBEAT) != HEARTBEAT_MS:
                call(Instruction.SET_GLOBAL, _HEARTBEAT, HEARTBEAT_MS)
            return call(Instruction.GET_GLOBAL, _HEARTBEAT)
        except RefusedError:
            return 0

    def _variable(self) -> int:
        return self._frames.call(Instruction.GET_GLOBAL, _MARK_VARIABLE, bank=_USER_BANK)

    def _load_mark(self) -> int | None:
        mark = self._variable() - _MARK
        return mark if abs(mark) < 2**15 else None

    def _store_mark(self, mark: int | None) -> None:
        value = _NO_MARK if mark is None else _MARK + mark
        self._frames.call(Instruction.SET_GLOBAL, _MARK_VARIABLE, value, _USER_BANK)
        self._mark = mark

    def _has(self, parameter: Axis) -> bool:
        try:
            self._get(parameter)
        except RefusedError:
            return False
        return True

    def _get(self, parameter: Axis) -> int:
        return self._frames.call(Instruction.GET_AXIS, parameter)

    def _ensure(self, parameter: Axis, value: int) -> None:
        self._frames.call(Instruction.SET_AXIS, parameter, value)
        # The controller keeps speeds and ramps in units of its own, and rounds on the way.
        if abs((found := self._get(parameter)) - value) > 0.02 * value:
            raise RefusedError(
                f"{self._link.name} was set to {parameter.name} {value} but reads back {found}. "
                "Check max_rpm and gear_ratio in the rig file."
            )

    def _pps(self, rpm: float) -> int:
        return max(1, round(rpm * self._steps_per_turn / 60))

"""A text platform that must be homed, or told its zero, and can lose it."""

from ...errors import PassingError
from ...links.link import Link
from ...protocols import ReadBack
from ...settings import PlatformSettings
from ..count import RESTARTED, Count
from .driver import STARTING_S, Leg, TextPlatform


class CountingPlatform(TextPlatform):
    """For a controller that counts from wherever it was switched on."""

    homing_sense = 0

    def __init__(self, link: Link, settings: PlatformSettings) -> None:
        super().__init__(link, settings)
        commands = self._commands
        self.can_home = settings.home_switch and bool(commands.home)
        kind = f"text {settings.axis} {self._per_deg} {commands.move} {commands.position}"
        self._count = Count(link, kind, self._tolerance_deg / 4)
        self._homing_since_s: float | None = None
        self._searched_deg = 0.0
        self._settled = False
        """A reading has been taken at rest, so the next one must agree with it."""

    @property
    def why_lost(self) -> str:
        return self._count.why_lost

    def set_up(self) -> ReadBack:
        self._talk.lines.await_start()
        unbroken = self._unbroken()  # Before the set-up hides the evidence.
        read_back = super().set_up()
        raw_deg = self._follow()
        if self._link.resets_device or not self.reads_position:
            unbroken = None if self._link.resets_device else unbroken
            self._count.recall(None, unbroken=unbroken, can_home=self.can_home)
        else:
            self._count.recall(raw_deg, unbroken=unbroken, can_home=self.can_home)
        self._count.read(raw_deg)
        self._count.note_rest()
        return read_back

    def position_deg(self) -> float:
        return self._count.read(self._follow())

    def move_to(self, angle_deg: float, rpm: float) -> None:
        self._count.note_move(angle_deg)
        super().move_to(self._count.raw_deg(angle_deg), rpm)

    def stop(self) -> None:
        if self._homing_since_s is not None:
            self._homing_since_s = None
            self.stop_in_doubt = not (self.reads_position and self.can_stop)
        super().stop()

    def is_moving(self) -> bool:
        if not (moving := super().is_moving()):
            self._count.read(self._raw_deg)
            self._count.note_rest()
            self._settled = True
        return moving

    def knows_zero(self) -> bool:
        return self._count.known and self._unbroken() is not False and self._count.known

    def mark_zero(self, known: bool) -> None:
        self.set_up()
        self._count.mark(known)

    def start_homing(self, forward: bool) -> None:
        self._count.lose("The platform's homing did not finish.")
        self._homing_since_s, self._searched_deg = self._link.clock.now_s(), 0.0
        self._talk.said_done = self._settled = False
        self._talk.order(self._commands.home)

    def is_homing(self) -> bool:
        since_s = self._homing_since_s
        ended = since_s is not None and self._link.clock.now_s() > since_s + STARTING_S
        ended = ended and self._has_ended(Leg(0.0, 0.0, since_s or 0.0, 0.0, 0.0))
        if self._homing_since_s is None or self._unbroken() is False:
            raise PassingError(f"{self._link.name} broke off its homing. Check its power.")
        if ended:
            self._homing_since_s, self._raw_deg = None, self._read_deg() * self.reads_position
        return not ended

    def searched_deg(self) -> float:
        if not self.reads_position:
            if self._homing_since_s is not None:
                since_s = self._link.clock.now_s() - self._homing_since_s
                self._searched_deg = since_s * (self._commands.speed_deg_per_s or 0.0)
        elif raw_deg := self._read_deg():  # At the mark, the count jumps to 0.
            self._searched_deg += raw_deg - self._raw_deg
            self._raw_deg = raw_deg
        return self._searched_deg

    def _unbroken(self) -> bool | None:
        if self._commands.no_restart is None:
            return None
        if not (unbroken := self._talk.agrees(self._commands.no_restart)):
            self._lose(RESTARTED)
        return unbroken

    def _lose(self, why: str) -> None:
        if why == RESTARTED:
            self._leg = self._homing_since_s = None
            self._settled = False
            self._raw_deg *= self.reads_position
        self._count.lose(why)

    def _strayed(self) -> None:
        self._lose(RESTARTED)

    def _interrupted(self) -> None:
        if not self.reads_position or self._commands.no_restart is None:
            self._lose("A move of the platform was interrupted, so its position is not known.")

    def _take(self, raw_deg: float) -> None:
        at_rest = self._leg is None and self._settled
        if at_rest and abs(raw_deg - self._raw_deg) > self._tolerance_deg:
            self._lose("The platform's position jumped, as it does when its controller restarts.")
        self._settled |= self._leg is not None
        super()._take(raw_deg)


def text_platform(link: Link, settings: PlatformSettings) -> TextPlatform:
    keeps = settings.text_commands.keeps_position
    return (TextPlatform if keeps else CountingPlatform)(link, settings)

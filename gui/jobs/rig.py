"""Jobs of the rig's process. It holds the instruments, and writes scans to disk itself.

Each job connects if it has to, so the next one after a fault starts afresh.
"""

import atexit
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ... import workflows
from ...acquisition import Event, Notice, Progress, calibration, steering, try_exchange
from ...acquisition.campaign import Block, Campaign, Place, assess_in, doubts_about
from ...acquisition.exchange import read_codebook
from ...acquisition.rig import (
    Lack,
    Rig,
    RigSettings,
    RigStatus,
    doubt_stop,
    known_status,
    lacks,
    read_rig_file,
    read_status,
)
from ...instruments import InstrumentError, SafetyError
from ...report import describe_validation
from ...workflows import SIM, Station, open_station
from .child import JobHandle

_ANGLE_EVERY_S = 0.1


@dataclass(frozen=True)
class RigChoice:
    """A rig file, or without one the simulator and where it stands."""

    path: Path | None = None
    site: str | None = None
    seed: int = 0
    real_time: bool = True


@dataclass(frozen=True)
class Connection:
    """What is known of the rig. It is told after connecting, and after every job."""

    settings: RigSettings | None = None
    """None once the connection is closed."""
    identities: tuple[tuple[str, str], ...] = ()
    simulated: bool = False
    sync: str = ""
    source_by_hand: bool = False
    """The noise floor can only be measured if someone switches the source off."""
    rbw_hz: float | None = None
    lacks: tuple[Lack, ...] = ()
    """The calibrations that are missing or stale."""


@dataclass(frozen=True)
class RunResult:
    """What came of a validation."""

    good: bool | None
    """None for a validation that is neither a pass nor a failure."""
    sentences: list[str]
    doubts: list[str]
    """Slips that the reference scan shows beside earlier scans."""


class Cart:
    """What a job has to work with. One lasts for as long as its connection does."""

    def __init__(self, choice: RigChoice, task: JobHandle) -> None:
        self.choice = choice
        self.task = task
        self._stack = ExitStack()
        self.station: Station = self._stack.enter_context(
            open_station(
                choice.path or SIM,
                site=None if choice.path else choice.site,
                seed=choice.seed,
                real_time=choice.real_time,
            )
        )
        self.rig: Rig = self.station.rig
        self._status, self._told_s = RigStatus(), 0.0

    @property
    def controls(self) -> dict[str, Any]:
        return {"watch": self.watch, "stop": self}

    def is_set(self) -> bool:
        """The run's `stop` flag. Every wait asks for it, which makes it the time for news."""
        status = known_status(self.rig, self._status.homed)
        only_angle = replace(status, angle_deg=self._status.angle_deg) == self._status
        if status != self._status and (
            not only_angle or time.monotonic() - self._told_s > _ANGLE_EVERY_S
        ):
            self.tell_status(status, droppable=only_angle)
        return self.task.is_set()

    def tell_status(self, status: RigStatus, droppable: bool = False) -> None:
        self._status, self._told_s = status, time.monotonic()
        self.task.tell(status, droppable)

    def watch(self, event: Event) -> None:
        self.task.tell(event, droppable=isinstance(event, Block | Progress))

    def serves(self, choice: RigChoice) -> bool:
        edited = choice.path is not None and read_rig_file(choice.path) != self.rig.settings
        return choice == self.choice and not edited

    def campaign(self, folder: Path) -> Campaign:
        return Campaign.open(folder, lambda text: self.watch(Notice(text)))

    def tell_connection(self) -> None:
        rig = self.rig
        connection = Connection(
            settings=rig.settings,
            identities=tuple(rig.identities.items()),
            simulated=rig.simulated,
            sync=rig.sync,
            source_by_hand=calibration.needs_source_off_by_hand(rig),
            rbw_hz=rig.settings.receiver.bandwidth_hz if rig.tunable else None,
            lacks=tuple(lacks(rig)),
        )
        self.task.tell(connection)
        while rig.warnings:
            self.watch(Notice(rig.warnings.pop(0)))

    def close(self) -> None:
        self._stack.close()


_held: list[Cart] = []


def with_rig(task: JobHandle, choice: RigChoice, job: Callable[..., Any], *arguments: Any) -> Any:
    """Run one of the jobs below."""
    if _held and not _held[0].serves(choice):
        disconnect(task)
    if not _held:
        _held.append(Cart(choice, task))
        _held[0].tell_connection()
    cart = _held[0]
    cart.task = task
    try:
        return job(cart, *arguments)
    except InstrumentError:
        disconnect(task)
        raise
    finally:
        if _held:
            cart.tell_connection()
            if fault := glance(task):
                cart.watch(Notice(fault))


def glance(task: JobHandle) -> str:
    """Read the status, if the rig is connected. Returns why the link is lost, if it is."""
    try:
        for cart in _held:
            cart.task = task
            cart.tell_status(read_status(cart.rig))
    except InstrumentError as error:
        disconnect(task)
        return str(error)
    return ""


def disconnect(task: JobHandle) -> None:
    task.tell(Connection())
    _let_go()


def try_platform(task: JobHandle, path: Path, what: str, text: str) -> None:
    """The console has the port to itself, and works where the whole rig would not connect."""
    disconnect(task)
    task.tell(RigStatus(turning=what not in ("connect", "position")))
    try:
        tried = try_exchange(read_rig_file(path), what, text, watch=task.tell, stop=task)
    finally:
        task.tell(RigStatus())
    task.tell(tried)
    if tried.alarm:
        raise SafetyError(tried.said)


@atexit.register
def _let_go() -> None:
    while _held:
        _held.pop().close()


def pointing(cart: Cart) -> float:
    return steering.pointing_deg(cart.rig)


def identify(cart: Cart) -> float:
    """Ask the instruments afresh: a cable may have come out since connecting."""
    cart.rig.reconnect()
    return pointing(cart)


def make_safe(cart: Cart) -> None:
    """Stop the motor and the source, whatever they are believed to be doing."""
    cart.rig.mount.may_be_moving = cart.rig.source_may_be_on = True
    doubt_stop(cart.rig.mount)
    cart.rig.make_safe()


def monitor(cart: Cart, location: str, heading_deg: float, scan: dict[str, Any]) -> None:
    workflows.monitor_at(cart.station, location, heading_deg, **scan, **cart.controls)


def validate(cart: Cart, folder: Path, path: Path, place: Place, scan: dict[str, Any]) -> RunResult:
    codebook = read_codebook(path)
    campaign, result = workflows.validate_at(
        cart.station, cart.campaign(folder), codebook, place, **scan, **cart.controls
    )
    assessment = assess_in(campaign, codebook)
    good = None if result.not_scored else result.success
    reference = campaign.scan(result.reference_scan)
    doubts = doubts_about(reference, campaign.scans()) if reference else []
    return RunResult(good, describe_validation(campaign, result, assessment), doubts)


def drive(cart: Cart, run: Callable[..., Any], *given: float) -> Any:
    """Any run of the rig that stores nothing, such as a check or a jog."""
    return run(cart.rig, *given, **cart.controls)


def set_zero(cart: Cart) -> float:
    return workflows.set_zero(cart.station, **cart.controls)


def restore(cart: Cart, earlier: RigSettings) -> None:
    workflows.restore_calibration(cart.station, earlier)


def calibrate(cart: Cart, step: Callable[..., str], *given: float) -> str:
    return workflows.calibrate(cart.station, step, *given, **cart.controls)


def calibrate_power_at(cart: Cart, distance_m: float) -> str:
    known_dbm = calibration.free_space_level_dbm(cart.rig, distance_m)
    return calibrate(cart, calibration.measure_power_offset, known_dbm)

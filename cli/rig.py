"""Commands that look after a rig: check, calibrate, home, jog, point, zero and try."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .output import JsonFlag, say, say_json
from .rig_options import RigArgument, TraceOption, stop_on_signal, watching

if TYPE_CHECKING:
    from ..workflows import Station

commands = typer.Typer(help="Check, calibrate and point a rig.", no_args_is_help=True)

_NEGATIVE_NUMBERS = {"ignore_unknown_options": True}


@commands.command()
def check(rig: RigArgument, trace: TraceOption = None, as_json: JsonFlag = False) -> None:
    """Try the rig out: identities, settings, tone, timing, coverage, a move and a stop.

    The platform turns for a few seconds. Each line passes, or says what to change.
    """
    from ..acquisition import check_rig

    with _connected(rig, trace) as station, _moving("Checking") as controls:
        checks = check_rig(station.rig, **controls)
    failed = sum(not line.passed for line in checks)
    if as_json:
        lines = [vars(line) | {"passed": line.passed} for line in checks]
        say_json({"passed": not failed, "simulated": station.rig.simulated, "checks": lines})
        return
    for line in checks:
        say(f"{'PASS  ' if line.passed else 'CHANGE'}  {line.name}: {line.found}")
        if line.advice:
            say(f"        {line.advice}")
    say("", f"{failed} to change." if failed else "Every check passed.")
    if station.rig.simulated:
        say("These instruments are simulated.")


@commands.command()
def calibrate(
    rig: RigArgument,
    turned: Annotated[
        str | None,
        typer.Option(
            metavar="clockwise|anticlockwise",
            help="Which way the platform turns, seen from above, as its controller counts up.",
        ),
    ] = None,
    source_at: Annotated[
        float | None,
        typer.Option(metavar="DEG", help="Where the source is, clockwise from the cart's mark."),
    ] = None,
    known_level: Annotated[
        float | None,
        typer.Option(metavar="DBM", help="The true level at the receiver, facing the source."),
    ] = None,
    distance: Annotated[
        float | None,
        typer.Option(metavar="M", help="Or work that level out from this free-space distance."),
    ] = None,
    trace: TraceOption = None,
) -> None:
    """Measure sense of rotation, timing lag, zero, noise floor and power offset.

    Put the source in LoS, a few metres away. The command asks for what it cannot measure;
    Enter skips a step. Given any option below, it asks nothing.
    Each result is saved in the rig file at once.
    """
    from .. import workflows
    from ..acquisition import calibration
    from ..acquisition.exchange import parse_number
    from ..learning import InputError

    if known_level is not None and distance is not None:
        raise InputError("Give --known-level or --distance, not both.")
    clockwise = None if turned is None else _is_clockwise(turned)
    guided = turned is source_at is known_level is distance is None
    with _connected(rig, trace) as station:

        def step(measure: Any, *given: float) -> None:
            with _moving("Calibrating") as controls:
                found = workflows.calibrate(station, measure, *given, **controls)
            say(found)

        if distance is not None:
            known_level = calibration.free_space_level_dbm(station.rig, distance)
        if guided:
            say("Watch the platform from above. It is about to turn a little.")
            step(calibration.show_turn)
            clockwise = _ask("Clockwise or anticlockwise", _is_clockwise)
        if clockwise is None:
            say("Sense of rotation: not checked. A mirrored platform passes every other check.")
        else:
            step(calibration.set_sense, clockwise)
        step(calibration.measure_lag)
        if guided:
            source_at = _ask(
                "Degrees from the cart's zero mark clockwise to the source", parse_number
            )
            known_level = _ask(
                "True level at the receiver when facing the source, dBm", parse_number
            )
        if source_at is not None:
            step(calibration.measure_zero, source_at)
        if known_level is not None:
            step(calibration.measure_power_offset, known_level)
        by_hand = calibration.needs_source_off_by_hand(station.rig)
        if not by_hand or (guided and _ask("Switch the source off, then type off", bool)):
            step(calibration.measure_noise_floor)
    say("The simulator keeps no calibration." if rig == "sim" else f"Saved in {rig}.")


@commands.command()
def home(rig: RigArgument, trace: TraceOption = None) -> None:
    """Find the platform's home mark, and point the horn at 0°."""
    from ..acquisition import steering

    with _connected(rig, trace) as station, _moving("Homing") as controls:
        _say_pointing(steering.home(station.rig, **controls))


@commands.command(context_settings=_NEGATIVE_NUMBERS)
def jog(
    rig: RigArgument,
    degrees: Annotated[float, typer.Argument(help="Clockwise; negative for anticlockwise.")],
    trace: TraceOption = None,
) -> None:
    """Turn the platform by some degrees."""
    from ..acquisition import steering

    with _connected(rig, trace) as station, _moving("Turning") as controls:
        _say_pointing(steering.jog(station.rig, degrees, **controls))


@commands.command(context_settings=_NEGATIVE_NUMBERS)
def point(
    rig: RigArgument,
    degrees: Annotated[float, typer.Argument(help="Clockwise from the cart's zero mark.")],
    trace: TraceOption = None,
) -> None:
    """Turn the horn to an angle."""
    from ..acquisition import steering

    with _connected(rig, trace) as station, _moving("Turning") as controls:
        _say_pointing(steering.point_at(station.rig, degrees, **controls))


@commands.command()
def zero(rig: RigArgument, trace: TraceOption = None) -> None:
    """Make the direction in which the horn points now 0°, and save it in the rig file."""
    from ..workflows import set_zero

    with _connected(rig, trace) as station, _moving("Setting the zero") as controls:
        _say_pointing(set_zero(station, **controls))


@commands.command("try")
def try_(
    rig: Annotated[Path, typer.Argument(metavar="RIG", help="A rig file.")],
    what: Annotated[str, typer.Argument(help="connect, position, move, stop, home or send.")],
    text: Annotated[str, typer.Argument(help=r"For send. \n is LF, and \r is CR.")] = "",
) -> None:
    """Try one exchange with a text or GRBL platform, and show the lines on the wire.

    It needs no receiver. With move, stop, home and send, the platform may turn.
    """
    from ..acquisition import read_rig_file, try_exchange
    from ..instruments import InstrumentError

    with _moving("Trying") as controls:
        tried = try_exchange(read_rig_file(rig), what.lower(), text, **controls)
    say(*tried.lines)
    if not tried.worked:
        raise InstrumentError(tried.said)
    say(tried.said)


def _connected(rig: str, trace: Path | None) -> "AbstractContextManager[Station]":
    from ..workflows import open_station

    return open_station(rig, trace=trace)


@contextmanager
def _moving(title: str) -> Iterator[dict[str, Any]]:
    with stop_on_signal() as stop, watching(title) as watch:
        yield {"watch": watch, "stop": stop}


def _say_pointing(angle_deg: float) -> None:
    say(f"The horn points {round(angle_deg, 1) % 360:.1f}° clockwise from the cart's zero mark.")


def _ask(question: str, understand: Any) -> Any:
    """The answer, asked for until it is understood. None for Enter, or if nobody is there."""
    from ..learning import InputError

    while True:
        try:
            answer = input(f"{question} (Enter skips): ").strip()
            return understand(answer) if answer else None
        except (EOFError, OSError):
            say("")
            return None
        except InputError as error:
            say(str(error))


def _is_clockwise(answer: str) -> bool:
    from ..learning import InputError

    word = answer.lower().replace("-", "").replace(" ", "")
    if word in ("clockwise", "cw"):
        return True
    if word in ("anticlockwise", "counterclockwise", "ccw", "acw"):
        return False
    raise InputError(f"Say clockwise or anticlockwise, not {answer!r}.")

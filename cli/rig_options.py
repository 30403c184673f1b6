"""What every command that moves a rig shares: its options, and how it is stopped and watched."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .output import progress_bar, warn

if TYPE_CHECKING:
    from ..acquisition import Event, Watch

_RIG_HELP = "A rig file, or 'sim' for simulated instruments."

RigArgument = Annotated[str, typer.Argument(metavar="RIG", help=_RIG_HELP, show_default=False)]
RigOption = Annotated[str, typer.Option("--rig", metavar="RIG", help=_RIG_HELP, show_default=False)]
SiteOption = Annotated[
    str | None,
    typer.Option(
        metavar="SITE",
        help="Where the simulator stands: 'corridor', or a campaign or file to play back.",
    ),
]
SeedOption = Annotated[int, typer.Option(help="Picks the simulated building and its noise.")]
TraceOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Add the bytes on the wire to this file, for a fault report."
    ),
]

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


@contextmanager
def stop_on_signal() -> Iterator[threading.Event]:
    """Ctrl-C, however often, and a closing terminal only set a flag, so no clean-up is cut.

    Connect first: only a run looks at the flag, and a reset may keep connecting waiting for long.
    """
    stop = threading.Event()
    numbers = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
    if threading.current_thread() is not threading.main_thread():
        numbers = []

    def on_signal(*_: object) -> None:
        stop.set()
        # The program is now on its way out, and a second Ctrl-C must not spoil that.
        before.update(dict.fromkeys(numbers, signal.SIG_IGN))

    before: dict[int, Any] = {}
    for number in numbers:
        before[number] = signal.signal(number, on_signal)
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def watching(title: str, also: Callable[["Event"], None] | None = None) -> Iterator["Watch"]:
    """Show a run's progress and warnings. A stopped run says what it kept, and ends the command."""
    from ..acquisition import Notice, Progress, Stopped

    def watch(event: "Event") -> None:
        if isinstance(event, Progress):
            show(event.share)
        elif isinstance(event, Notice):
            warn(event.text)
        if also is not None:
            also(event)

    try:
        with progress_bar(title) as show:
            yield watch
    except Stopped as stopped:
        kept = ""
        if (scan := stopped.scan) is not None:
            kept = f" The {scan.samples} samples so far are kept, marked aborted, in {scan.path}."
        warn(f"Stopped. The platform stands still.{kept}")
        raise typer.Exit(130) from None

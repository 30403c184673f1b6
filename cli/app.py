"""Gather the commands, and turn errors into one message and an exit status.

Command modules import the rest of beambook inside their functions, so that `--help` is quick.
"""

import io
import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from . import campaign, exchange, learn, measure, report, rig, simulate, site_map, walk, window
from .numbers import accept_decimal_commas
from .output import say_error

BAD_INPUT = 2
FAULT = 3

app = typer.Typer(
    help="Measure where millimetre-wave signals come from, and learn a beam codebook from it.\n\n"
    "New here? Try 'beambook demo', then 'beambook gui'. Neither needs instruments.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for _module in (simulate, window, measure, campaign, exchange, learn, report):
    app.add_typer(_module.commands)
app.add_typer(site_map.commands, name="map")
app.add_typer(rig.commands, name="rig")
app.add_typer(walk.commands, name="walk")
accept_decimal_commas(app)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"beambook {version('beambook')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run one command and exit: 0 done, 2 bad input, 3 instrument or storage fault."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # An ASCII or CP-1252 console cannot show every location name.
            stream.reconfigure(errors="backslashreplace")
    try:
        app(args=arguments, prog_name="beambook")
    except Exception as error:
        sys.exit(_report(error))
    sys.exit(0)


def _report(error: Exception) -> int:
    from ..instruments import InstrumentError
    from ..learning import InputError

    if not isinstance(error, InputError | InstrumentError | OSError):
        raise error
    say_error(error)
    return BAD_INPUT if isinstance(error, InputError) else FAULT

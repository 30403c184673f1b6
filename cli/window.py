"""The command that opens the window."""

from pathlib import Path
from typing import Annotated

import typer

from .rig_options import SeedOption, SiteOption

commands = typer.Typer()


@commands.command()
def gui(
    campaign: Annotated[
        Path | None,
        typer.Argument(
            metavar="[CAMPAIGN]", help="The campaign's folder. It is made if it is new."
        ),
    ] = None,
    rig: Annotated[
        str | None,
        typer.Option(
            "--rig", metavar="RIG", help="A rig file, or 'sim' for simulated instruments."
        ),
    ] = None,
    site: SiteOption = None,
    seed: SeedOption = 0,
) -> None:
    """Open the window: set up, monitor, capture, learn and validate.

    It goes on with the campaign and the rig file of last time. With no rig file it starts on the
    simulator, and offers an example campaign.
    """
    from ..gui.display import start_qt

    _application = start_qt()
    from ..gui.app import run

    run(campaign, rig, site, seed)

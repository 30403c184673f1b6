"""The commands that set up a campaign's floor plan and its outlines."""

from pathlib import Path
from typing import Annotated

import typer

from .campaign import Folder
from .output import say, warn

commands = typer.Typer(help="Set up a floor plan, and draw the map.", no_args_is_help=True)


@commands.command("set")
def configure(
    folder: Folder,
    picture: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The plan, as PNG, JPEG or PDF.")
    ] = None,
    page: Annotated[int | None, typer.Option(metavar="N", help="Which page of a PDF.")] = None,
    grid: Annotated[
        float | None, typer.Option(metavar="M", help="A blank grid this wide, for want of a plan.")
    ] = None,
    line: Annotated[
        tuple[float, float, float, float] | None,
        typer.Option(metavar="X1 Y1 X2 Y2", help="The pixels at the ends of a known length."),
    ] = None,
    length: Annotated[float | None, typer.Option(help="The true length of --line.")] = None,
    unit: Annotated[str, typer.Option(metavar="m|ft", help="The unit of --length.")] = "m",
    base: Annotated[
        tuple[float, float] | None, typer.Option(metavar="X Y", help="The base station's pixel.")
    ] = None,
    north: Annotated[
        float | None,
        typer.Option(metavar="DEG", help="Where north is on the picture, clockwise from up."),
    ] = None,
) -> None:
    """Copy a floor plan into the campaign, or correct its scale, base station or north.

    Pixels count right and down from the top left corner. After a correction, clicked points stay
    put on the picture. Typed and imported positions keep their metres.
    """
    from ..acquisition.campaign import Campaign
    from ..report import describe_floor_plan
    from ..workflows import set_up_floor_plan

    campaign = Campaign.open(folder, warn)
    scale = {"line": line, "length": length, "unit": unit.lower()}
    plan = set_up_floor_plan(campaign, picture, page, grid, **scale, base=base, north=north)
    say(*describe_floor_plan(plan))


@commands.command(context_settings={"ignore_unknown_options": True})  # For negative numbers.
def outline(
    folder: Folder,
    name: Annotated[str, typer.Argument(help='The name of its zone, or "" for none.')],
    corners: Annotated[
        list[float] | None,
        typer.Argument(metavar="X Y ...", help="Metres east and north of the base station."),
    ] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Remove this outline.")] = False,
) -> None:
    """Outline an area where devices will be. It replaces any outline of that name.

    The locations inside get its name as their tag 'zone', for 'learn --by zone'.
    """
    from ..acquisition.campaign import Campaign
    from ..learning import InputError
    from ..report import describe_floor_plan
    from ..workflows import set_outline

    numbers = corners or []
    if len(numbers) % 2 or bool(numbers) == remove:
        raise InputError("Give an X and a Y for each corner, or else --remove.")
    pairs = list(zip(numbers[::2], numbers[1::2], strict=True))
    say(*describe_floor_plan(set_outline(Campaign.open(folder, warn), name, pairs)))


@commands.command()
def draw(
    data: Annotated[Path, typer.Argument(help="A campaign's folder, or a file of scans.")],
    out: Annotated[Path, typer.Argument(help="The picture to write: .png or .svg.")],
    codebook: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Show where it passes and fails.")
    ] = None,
    colour: Annotated[
        str, typer.Option(metavar="BY", help="state, level, path-loss or gap.")
    ] = "state",
) -> None:
    """Draw the locations on the plan, each with an arrow toward its strongest direction."""
    from ..acquisition.exchange import read_codebook
    from ..report import write_map

    notes = write_map(data, out, codebook and read_codebook(codebook), colour, warn)
    say(f"The map is in {out}.", *notes)

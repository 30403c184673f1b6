"""Commands that plan where to measure."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .output import say, say_table, warn

if TYPE_CHECKING:
    from ..acquisition.campaign import Campaign, Place

commands = typer.Typer(help="Plan a walk through random spots on the map.", no_args_is_help=True)

Folder = Annotated[Path, typer.Argument(metavar="CAMPAIGN", help="The campaign's folder.")]
Zone = Annotated[
    str | None, typer.Option(metavar="NAME", help="Only the outline of this name.  [default: all]")
]


@commands.command()
def plan(
    folder: Folder,
    spots: Annotated[int, typer.Option(metavar="N", help="How many spots to draw.")],
    zone: Zone = None,
    seed: Annotated[int | None, typer.Option(help="To draw the same spots again.")] = None,
) -> None:
    """Add random spots in the outline to the location list, as a short walk."""
    from ..report import describe_walk
    from ..workflows import plan_walk

    walk = plan_walk(_open(folder), spots, zone, seed)
    _say_places(list(walk.places))
    say("", *describe_walk(walk))


@commands.command()
def validation(
    codebook: Annotated[Path, typer.Argument(metavar="CODEBOOK", help="A JSON or CSV codebook.")],
    folder: Folder,
    spots: Annotated[
        int | None, typer.Option(metavar="N", help="How many spots to draw. This is final.")
    ] = None,
    zone: Zone = None,
) -> None:
    """Plan a validation: fix its random spots and their number beforehand.

    Run it without --spots first. It then only shows the chance of confirming the codebook with
    each number of spots.
    """
    from ..acquisition.exchange import read_codebook
    from ..report import chance_table, describe_chances, describe_walk
    from ..workflows import has_plan, plan_validation

    campaign, beams = _open(folder), read_codebook(codebook)
    if spots is None:
        if not (again := has_plan(campaign, beams)):
            say("The chance of confirming the codebook:", "")
            say_table(*chance_table(beams))
            say("")
        say(*describe_chances(beams, again=again), "Nothing is planned yet. Choose with --spots.")
        return
    walk = plan_validation(campaign, beams, spots, zone)
    _say_places(list(walk.places))
    say("", *describe_walk(walk))


@commands.command("list")
def list_open(folder: Folder) -> None:
    """List the locations that are still to do, in the order of walking."""
    from ..workflows import still_to_do

    if places := still_to_do(_open(folder)):
        _say_places(places)
    else:
        say("No location is left to do.")


@commands.command()
def skip(
    folder: Folder,
    spot: Annotated[str, typer.Argument(metavar="SPOT", help="Its name, such as V1-07.")],
    inaccessible: Annotated[
        bool,
        typer.Option(
            "--inaccessible", help="No device can be there. The next of the reserve replaces it."
        ),
    ] = False,
) -> None:
    """Leave out a spot of a planned validation. It counts as a failure, unless inaccessible."""
    from ..report import describe_set_aside
    from ..workflows import set_aside

    reason = "inaccessible" if inaccessible else "skipped"
    say(*describe_set_aside(spot, reason, set_aside(_open(folder), spot, reason)))


@commands.command()
def coverage(
    folder: Folder,
    zone: Zone = None,
    within: Annotated[
        float | None,
        typer.Option(metavar="M", help="What counts as near.  [default: by the outline's size]"),
    ] = None,
) -> None:
    """Show which parts of the outline have no scan near them."""
    from .. import workflows
    from ..report import describe_bare

    say(*describe_bare(workflows.coverage(_open(folder), zone, within)))


def _open(folder: Path) -> "Campaign":
    from ..acquisition.campaign import Campaign

    return Campaign.open(folder, warn)


def _say_places(places: "list[Place]") -> None:
    rows = [
        (place.location, *("" if m is None else f"{m:.1f}" for m in (place.x_m, place.y_m)))
        for place in places
    ]
    say_table(("Location", "East, m", "North, m"), rows)

"""`info`, and the commands that set up a campaign and correct its scans."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .measure import Position, position_fields
from .output import JsonFlag, progress_bar, say, say_json, say_table, warn

if TYPE_CHECKING:
    from ..acquisition.campaign import Campaign, Scan

commands = typer.Typer()
manage = typer.Typer(help="Start a campaign, and correct or exclude scans.", no_args_is_help=True)
commands.add_typer(manage, name="campaign")

Folder = Annotated[Path, typer.Argument(metavar="CAMPAIGN", help="The campaign's folder.")]
Which = Annotated[
    str,
    typer.Argument(
        metavar="SCAN", help="A location's name, or a scan's id from the first column of 'info'."
    ),
]
Name = Annotated[str | None, typer.Option(help="What to call the campaign in reports.")]
_END = typer.Option(metavar="END", help="Which end has the turning horn: receiver or transmitter.")
_ZERO = typer.Option(metavar="ZERO", help="What 0° points to: north or base-station.")


@commands.command()
def info(
    data: Annotated[Path, typer.Argument(help="A campaign's folder, or a file of scans.")],
    check: Annotated[
        bool, typer.Option("--check", help="Read every sample, as after copying a campaign.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """List the scans, which to repeat, and how validation stands."""
    if not data.is_dir():
        _file_info(data, as_json)
        return

    from ..acquisition.campaign import check_samples, overview_of
    from ..report import describe_campaign, overview_to_dict, scan_table

    campaign = _open(data)
    if check:
        with progress_bar("Checking") as progress:
            check_samples(campaign, progress)
    with progress_bar("Reading") as progress:
        found = overview_of(campaign, progress)
    if as_json:
        say_json(overview_to_dict(found))
        return
    if found.scans:
        say_table(*scan_table(found))
        say("")
    say(*describe_campaign(found))
    if check and not campaign.warnings:
        say("Every sample was read, and none is damaged.")


@manage.command()
def create(
    folder: Folder,
    rotating_end: Annotated[str, _END] = "receiver",
    reference: Annotated[str, _ZERO] = "north",
    name: Name = None,
) -> None:
    """Start an empty campaign.

    'capture' and 'import' start one by themselves, with the defaults shown here.
    """
    from ..acquisition.campaign import Campaign, describe_creation

    frame: dict[str, Any] = {"rotating_end": rotating_end.lower(), "reference": reference.lower()}
    say(describe_creation(Campaign.create(folder, name=name, **frame)))


@manage.command("set")
def configure(
    folder: Folder,
    rotating_end: Annotated[str | None, _END] = None,
    reference: Annotated[str | None, _ZERO] = None,
    name: Name = None,
    relabel: Annotated[
        bool,
        typer.Option(
            "--relabel", help="The scans already here were taken this way too. No angle changes."
        ),
    ] = False,
) -> None:
    """Change which end rotates, what 0° means, or the name."""
    campaign = _open(folder)
    changes = _given(
        rotating_end=rotating_end and rotating_end.lower(),
        reference=reference and reference.lower(),
        name=name,
    )
    if changes or relabel:
        campaign.configure(relabel=relabel, **changes)
    _say_settings(campaign)


@manage.command()
def correct(
    folder: Folder,
    which: Which,
    heading: Annotated[
        float | None, typer.Option(metavar="DEG", help="The true heading. The pattern turns.")
    ] = None,
    distance: Annotated[
        float | None, typer.Option(metavar="M", help="Metres to the base station.")
    ] = None,
    bearing: Annotated[
        float | None, typer.Option(metavar="DEG", help="The base station's direction from north.")
    ] = None,
    position: Position = None,
    label: Annotated[str | None, typer.Option(help='los, nlos, or "" for none.')] = None,
    location: Annotated[str | None, typer.Option(metavar="NAME", help="The right name.")] = None,
    notes: Annotated[str | None, typer.Option(help="Anything worth remembering.")] = None,
    tag: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Such as floor=2. 'floor=' removes it."),
    ] = None,
) -> None:
    """Correct a scan's details. Its samples are never touched.

    A location's name means the scan that is used there.
    """
    from ..acquisition.campaign import find, in_use, parse_tags
    from ..learning import InputError

    campaign = _open(folder)
    found = find(campaign.scans(), which)
    changes = _given(
        heading_deg=heading,
        distance_m=distance,
        bearing_deg=bearing,
        label=label,
        location=location,
        notes=notes,
        **position_fields(position, distance, bearing),
    )
    if not changes and not tag:
        raise InputError("Say what to correct, such as --heading 90. --help lists the details.")
    new_tags = parse_tags(tag or ())
    for scan in in_use(found) or found[-1:]:
        tags = {
            name: text for name, text in {**scan.details.place.tags, **new_tags}.items() if text
        }
        now = campaign.correct(scan, **changes, tags=tags)
        say(f"Corrected scan {now.short_id} at {now.location}.")
        if heading is not None and scan.pattern and now.pattern:
            before, after = scan.pattern.peak_azimuth_deg, now.pattern.peak_azimuth_deg
            say(f"Its peak was at {before:g}° and is now at {after:g}°.")


@manage.command()
def exclude(folder: Folder, which: Which) -> None:
    """Leave a scan, or all at a location, out of learning. Nothing is deleted."""
    _set_excluded(folder, which, True)


@manage.command()
def include(folder: Folder, which: Which) -> None:
    """Use an excluded scan or location again."""
    _set_excluded(folder, which, False)


def _set_excluded(folder: Path, which: str, excluded: bool) -> None:
    from ..acquisition.campaign import find, in_use

    campaign = _open(folder)
    found = find(campaign.scans(), which)
    for scan in found:
        campaign.correct(scan, excluded=excluded)
    location = found[0].location
    used = in_use(find(campaign.scans(), location))
    say(
        f"{'Excluded' if excluded else 'Included'}: {_ids(found)}.",
        f"Used at {location}: {_ids(used) or 'no scan'}.",
    )


def _file_info(path: Path, as_json: bool) -> None:
    from ..acquisition.exchange import ImportOptions, read_file, survey_of
    from ..report import file_table, file_to_dict

    with progress_bar("Reading") as progress:
        contents = read_file(path, ImportOptions(), progress)
    survey, samples = survey_of(contents), [len(block) for _, block in contents.scans]
    if as_json:
        say_json(file_to_dict(survey, samples))
        return
    if samples:
        say_table(*file_table(survey, samples))
        say("")
    say(*contents.understood)


def _open(folder: Path) -> "Campaign":
    from ..acquisition.campaign import Campaign

    return Campaign.open(folder, warn)


def _say_settings(campaign: "Campaign") -> None:
    from ..report import describe_settings

    say(describe_settings(campaign))


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _ids(scans: "Sequence[Scan]") -> str:
    return ", ".join(f"scan {scan.short_id}" for scan in scans)

"""Commands that measure at one location: capture, monitor and validate."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from .output import JsonFlag, say, say_json, say_table, warn
from .rig_options import RigOption, SeedOption, SiteOption, TraceOption, stop_on_signal, watching

if TYPE_CHECKING:
    from ..acquisition import Event
    from ..acquisition.campaign import Validation

commands = typer.Typer()

CampaignArgument = Annotated[
    Path, typer.Argument(metavar="CAMPAIGN", help="The campaign's folder. It is made if it is new.")
]
Location = Annotated[str, typer.Option(metavar="NAME", help="Where the cart stands.")]
Seconds = Annotated[float, typer.Option(help="How long to scan. In steps, a scan is one pass.")]
Rpm = Annotated[
    float | None, typer.Option(help="Turns a minute.  [default: the rig file's, or 150]")
]
Distance = Annotated[float | None, typer.Option(metavar="M", help="Metres to the base station.")]
Heading = Annotated[
    float,
    typer.Option(metavar="DEG", help="Which way the cart's zero mark faces, clockwise from 0°."),
]
Bearing = Annotated[
    float | None,
    typer.Option(metavar="DEG", help="Where the base station is, clockwise from north."),
]
Position = Annotated[
    tuple[float, float] | None,
    typer.Option(
        metavar="X Y",
        help="Metres east and north of the base station. It gives the distance and the bearing.",
    ),
]
Label = Annotated[
    str | None, typer.Option(metavar="los|nlos", help="LoS or NLoS to the base station.")
]
Notes = Annotated[str, typer.Option(help="Anything worth remembering.", show_default=False)]
Tags = Annotated[
    list[str] | None,
    typer.Option("--tag", metavar="NAME=VALUE", help="A detail such as floor=2. May be repeated."),
]
Sector = Annotated[
    tuple[float, float] | None,
    typer.Option(metavar="FROM TO", help="Only these azimuths, clockwise from the first."),
]


@commands.command()
def capture(
    campaign: CampaignArgument,
    rig: RigOption,
    location: Location,
    seconds: Seconds = 10.0,
    rpm: Rpm = None,
    distance: Distance = None,
    heading: Heading = 0.0,
    bearing: Bearing = None,
    position: Position = None,
    label: Label = None,
    notes: Notes = "",
    tags: Tags = None,
    sector: Sector = None,
    site: SiteOption = None,
    seed: SeedOption = 0,
    trace: TraceOption = None,
) -> None:
    """Scan one location and store it in a campaign.

    Ctrl-C stops the platform and keeps what was taken. Scanning a location again keeps both
    scans; the newer one counts, unless it is worse.
    """
    from ..acquisition.campaign import Campaign, Place, parse_tags
    from ..report import describe_scan
    from ..workflows import capture_at, open_station

    named, at = parse_tags(tags or ()), position_fields(position, distance, bearing)
    place = Place(location, distance, heading, cast(Any, label), bearing, notes, named, **at)
    with (
        open_station(rig, site=site, seed=seed, trace=trace) as station,
        stop_on_signal() as stop,
        watching(f"Scanning {location}") as watch,
    ):
        asked = {"seconds": seconds, "rpm": rpm, "sector_deg": sector}
        scan = capture_at(station, campaign, place, **asked, watch=watch, stop=stop)
    say(*describe_scan(scan, Campaign.open(campaign, warn)), f"Stored in {scan.path}")


@commands.command()
def monitor(
    rig: RigOption,
    seconds: Annotated[float | None, typer.Option(help="Stop by itself after this long.")] = None,
    rpm: Rpm = None,
    heading: Heading = 0.0,
    sector: Sector = None,
    location: Annotated[str, typer.Option(help="Where the simulated cart stands.")] = "",
    site: SiteOption = None,
    seed: SeedOption = 0,
    trace: TraceOption = None,
) -> None:
    """Turn without recording, and print the strongest direction until Ctrl-C.

    The window ('beambook gui') draws the whole pattern.
    """
    from ..acquisition import Block, check_seconds
    from ..report import PeakTicker
    from ..workflows import monitor_at, open_station

    if seconds is not None:
        check_seconds(seconds)
    ticker = PeakTicker()

    def tick(event: "Event") -> None:
        if isinstance(event, Block):
            if line := ticker.add(event):
                say(line + " (simulated)" * station.rig.simulated)
            if seconds is not None and event.time_s[-1] >= seconds:
                stop.set()

    with (
        open_station(rig, site=site, seed=seed, real_time=True, trace=trace) as station,
        stop_on_signal() as stop,
        watching("Monitoring", tick) as watch,
    ):
        monitor_at(station, location, heading, rpm=rpm, sector_deg=sector, watch=watch, stop=stop)


@commands.command()
def validate(
    codebook: Annotated[Path, typer.Argument(metavar="CODEBOOK", help="A JSON or CSV codebook.")],
    campaign: CampaignArgument,
    rig: RigOption,
    location: Location,
    distance: Distance = None,
    heading: Heading = 0.0,
    bearing: Bearing = None,
    position: Position = None,
    label: Label = None,
    notes: Notes = "",
    tags: Tags = None,
    seconds: Seconds = 10.0,
    rpm: Rpm = None,
    sector: Sector = None,
    site: SiteOption = None,
    seed: SeedOption = 0,
    trace: TraceOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Try a codebook on the rig at one location.

    The horn is steered across each beam and a beam is chosen from those readings: the strongest,
    or the inferred one. A full scan then shows how far that beam is from the best direction.
    Results at test locations add up to a verdict.
    """
    from ..acquisition.campaign import Place, assess_in, parse_tags
    from ..acquisition.exchange import read_codebook
    from ..report import assessment_to_dict, describe_assessment, describe_validation
    from ..workflows import open_station, validate_at

    beams = read_codebook(codebook)
    named, at = parse_tags(tags or ()), position_fields(position, distance, bearing)
    place = Place(location, distance, heading, cast(Any, label), bearing, notes, named, **at)
    with (
        open_station(rig, site=site, seed=seed, trace=trace) as station,
        stop_on_signal() as stop,
        watching(f"Validating at {location}") as watch,
    ):
        asked = {"seconds": seconds, "rpm": rpm, "sector_deg": sector, "watch": watch, "stop": stop}
        opened, result = validate_at(station, campaign, beams, place, **asked)
    assessment = assess_in(opened, beams)
    if as_json:
        standing = {"verdict": assessment.rig.state, "assessment": assessment_to_dict(assessment)}
        say_json(_validation_json(result) | {"heading_deg": place.heading_deg} | standing)
        return
    say(*describe_validation(opened, result, assessment), "")
    _say_readings(result)
    say("", *describe_assessment(assessment))


def position_fields(
    position: tuple[float, float] | None, distance: float | None, bearing: float | None
) -> dict[str, Any]:
    from ..learning import InputError

    if position and (distance, bearing) != (None, None):
        raise InputError("--position gives the distance and the bearing, so leave those out.")
    return {"x_m": position[0], "y_m": position[1]} if position else {}


def _say_readings(result: "Validation") -> None:
    rows = [
        (
            str(index + 1),
            f"{beam.direction_deg:g}°",
            f"{beam.width_deg:g}°",
            "out of reach" if math.isnan(reading) else f"{reading:.1f} dBm",
            "chosen" * (index == result.beam and not result.inferred),
        )
        for index, (beam, reading) in enumerate(zip(result.beams, result.readings_dbm, strict=True))
    ]
    say_table(("Beam", "Direction", "Width", "Reading", ""), rows)


def _validation_json(result: "Validation") -> dict[str, object]:
    keys = ("location", "gap_db", "gamma_db", "success", "beam", "probes", "seconds")
    extra = ("readings_dbm", "reference_scan", "learned_from", "simulated", "not_scored")
    return {
        **{key: getattr(result, key) for key in (*keys, *extra)},
        "class": result.class_name,
        "direction_deg": result.chosen.direction_deg,
        "width_deg": result.chosen.width_deg,
        "emulated": result.emulated,
    }

"""Commands that need no instruments: demo and sim."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .output import progress_bar, quoted, say, say_table
from .rig_options import SeedOption, SiteOption, stop_on_signal

if TYPE_CHECKING:
    from ..workflows import Site

commands = typer.Typer()

_HornWidth = Annotated[
    float | None,
    typer.Option(metavar="DEG", help="The horn's HPBW, for a site of ray paths.  [default: 10]"),
]
_RotatingEnd = Annotated[
    str | None, typer.Option(metavar="END", help="receiver or transmitter, for such a site.")
]


@commands.command()
def demo(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[FOLDER]", help="A new folder.  [default: beambook-demo]"),
    ] = None,
    site: SiteOption = None,
    horn_width: _HornWidth = None,
    rotating_end: _RotatingEnd = None,
    locations: Annotated[
        int | None, typer.Option(metavar="N", help="How many to visit.  [default: 300]")
    ] = None,
    seed: SeedOption = 0,
) -> None:
    """Run a whole campaign on simulated instruments, in about half a minute.

    It scans 70% of the locations, learns a codebook, validates it on the rig at the rest, and
    writes a report. It also compares the cover and infer methods at γ = 3 dB.
    """
    from ..demo import new_folder, places_at, run_experiment
    from ..report import Findings, describe_codebook, method_table, summarise, write_report
    from ..workflows import CORRIDOR, examine, load_site

    loaded = load_site(site or CORRIDOR, seed, horn_width=horn_width, rotating_end=rotating_end)
    places = places_at(loaded, locations)
    folder = folder or new_folder(Path("beambook-demo"))
    say(f"Simulated instruments visit {len(places)} locations {_whereabouts(loaded, site)}")
    with progress_bar("Scanning and validating") as progress:
        done = run_experiment(folder, loaded, places, seed, progress)
    say("", *describe_codebook(done.codebook))
    found = examine(done.codebook_path, done.campaign)
    say("", *summarise(found).lines, "", "Two methods on the same scans, at a stricter γ:")
    say_table(*method_table([Findings(codebook, found.data) for codebook in done.compared]))
    write_report(done.codebook, folder, report := folder / "report.html")
    data, codebook = quoted(folder), quoted(done.codebook_path)
    say(
        "",
        f"The campaign is in {folder}. Try next:",
        f"  open {report} in a browser",
        f"  beambook gui {data}",
        f"  beambook info {data}",
        f"  beambook evaluate {codebook} {data}",
        f"  beambook report {quoted(done.infer_path)} {data} -o {quoted(folder / 'infer.html')}",
        f"  beambook learn {data} --gamma 3 -o {quoted(done.codebook_path.with_stem('3db'))}",
    )


@commands.command()
def sim(
    rig_out: Annotated[
        Path, typer.Option(metavar="FILE", help="Where to write the rig file that reaches them.")
    ],
    site: SiteOption = None,
    horn_width: _HornWidth = None,
    rotating_end: _RotatingEnd = None,
    location: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Where the cart stands.  [default: the first]"),
    ] = None,
    heading: Annotated[float, typer.Option(metavar="DEG", help="Which way the cart faces.")] = 0.0,
    lobe: Annotated[
        float | None,
        typer.Option(metavar="DEG", help="In place of a site, one lobe on this azimuth."),
    ] = None,
    receiver: Annotated[
        str,
        typer.Option(
            help="keysight, rs, fsv, nrp, meter; vna (a PNA), vna-rs, vna-cmt, vna-fieldfox; "
            "stream (rtl_tcp), stream-zmq or stream-detector."
        ),
    ] = "keysight",
    platform: Annotated[
        str,
        typer.Option(
            help="tmcl, rotctld, grbl, grblhal, fluidnc, text, or a preset such as flir-ptu."
        ),
    ] = "tmcl",
    source: Annotated[bool, typer.Option("--source", help="Add a signal generator.")] = False,
    index_trigger: Annotated[
        bool, typer.Option("--index-trigger", help="Start sweeps on the platform's index pulse.")
    ] = False,
    baud: Annotated[int, typer.Option(min=300, help="Of the platform's serial line.")] = 115_200,
    hidden_errors: Annotated[
        bool,
        typer.Option(
            "--hidden-errors", help="Hide a lag and offsets, for 'rig calibrate' to find."
        ),
    ] = False,
    seed: SeedOption = 0,
) -> None:
    """Serve simulated instruments on this computer, in real time, until Ctrl-C.

    In another terminal, give the rig file to any command as if the instruments were real.
    """
    from ..learning import InputError
    from ..workflows import CORRIDOR, load_site, planted_site, serve_site

    if lobe is not None and site is not None:
        raise InputError("Give --site or --lobe, not both.")
    loaded = load_site(site or CORRIDOR, seed, horn_width=horn_width, rotating_end=rotating_end)
    loaded = loaded if lobe is None else planted_site(lobe)
    bench = {"receiver": receiver.lower(), "platform": platform.lower(), "source": source}
    with (
        stop_on_signal() as stop,
        serve_site(
            loaded,
            rig_out,
            location=location,
            heading_deg=heading,
            hidden_errors=hidden_errors,
            index_trigger=index_trigger,
            baud=baud,
            seed=seed,
            **bench,
        ) as served,
    ):
        where = _whereabouts(loaded, site) if lobe is None else f"with one lobe on {lobe:g}°."
        say(f"Simulated instruments stand at {served.location} {where}")
        for name, value in served.hidden.items():
            say(f"Hidden from the rig file: {name} = {value:g}")
        say(f"Try: beambook rig check {quoted(rig_out)}", "Ctrl-C ends the simulator.")
        while not stop.wait(0.2):  # Windows delivers no signal during a wait without end.
            pass


def _whereabouts(site: "Site", name: str | None) -> str:
    if site.survey is None:
        return "in a simulated corridor."
    shift = f", shifted by {site.offset_db:g} dB to suit the receiver" if site.offset_db else ""
    return f"and play back the patterns of {name}{shift}."

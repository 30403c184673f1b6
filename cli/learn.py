"""`learn`, `evaluate`, `update` and `enough`: from scans to a codebook, and how good it is."""

from pathlib import Path
from typing import Annotated

import typer

from .output import JsonFlag, progress_bar, say, say_json

commands = typer.Typer()

Data = Annotated[
    Path, typer.Argument(metavar="DATA", help="A campaign's folder, or a file of scans.")
]
CodebookFile = Annotated[
    Path, typer.Argument(metavar="CODEBOOK", help="A codebook file, JSON or CSV.")
]
_GAMMA = "A location passes if its best beam is at most this far below its peak."
Gamma = Annotated[float, typer.Option(metavar="DB", help=_GAMMA)]
Target = Annotated[
    float,
    typer.Option(metavar="SHARE", help="The share of locations that must pass: 0.9 is 90%."),
]
Confidence = Annotated[
    float, typer.Option(metavar="SHARE", help="How sure we must be that the target is met.")
]
MinWidth = Annotated[
    float,
    typer.Option(metavar="DEG", help="The narrowest beam. 1 means pointing the measuring antenna."),
]
MaxWidth = Annotated[float, typer.Option(metavar="DEG", help="The widest beam.")]
Reference = Annotated[
    str | None,
    typer.Option(
        metavar="ZERO",
        help="What 0° shall point to: north or base-station. If that differs from the scans, "
        "each location needs its bearing to the base station.",
    ),
]
CompassError = Annotated[
    float,
    typer.Option(metavar="DEG", help="Allow for devices whose compass is off by up to this much."),
]
ProbeNoise = Annotated[
    float, typer.Option(metavar="DB", help="The rms noise of one reading, for --method infer.")
]
RadioFile = Annotated[
    str | None,
    typer.Option(
        metavar="RADIO.toml",
        help="Choose among the beams that this radio can form. If the radio itself made the "
        "scans, give the word scans.",
    ),
]
HornWidth = Annotated[
    float | None,
    typer.Option(
        metavar="DEG", help="For --radio: the horn's HPBW, if the scans do not record it."
    ),
]
Seed = Annotated[int, typer.Option(metavar="S", help="The same seed gives the same result.")]


@commands.command()
def learn(
    data: Data,
    out: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--out",
            metavar="CODEBOOK",
            help="Save the codebook here, as .json or (the beams only) .csv. "
            "An earlier codebook of that name is kept beside it.",
        ),
    ] = None,
    gamma: Gamma = 5.0,
    target: Target = 0.9,
    confidence: Confidence = 0.9,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="cover (a device keeps the strongest beam), infer (fewer probes: it infers the "
            "beam from all the readings), or dirichlet (the paper's).",
        ),
    ] = "cover",
    probe_noise: ProbeNoise = 0.5,
    radio: RadioFile = None,
    horn_width: HornWidth = None,
    min_width: MinWidth = 10.0,
    max_width: MaxWidth = 60.0,
    by: Annotated[
        str | None,
        typer.Option(
            metavar="sight|frequency|TAG",
            help="Learn beams for each class: LoS or NLoS (needs distances), "
            "frequency band, or any tag, such as floor.",
        ),
    ] = None,
    coherence_bandwidth: Annotated[
        float | None, typer.Option(metavar="MHZ", help="The width of a band for --by frequency.")
    ] = None,
    beams: Annotated[
        int | None, typer.Option(metavar="K", help="Find the best K beams, not the fewest.")
    ] = None,
    reference: Reference = None,
    compass_error: CompassError = 0.0,
    holdout: Annotated[
        float,
        typer.Option(metavar="SHARE", help="Set the last share of locations aside as a test."),
    ] = 0.0,
    shuffle: Annotated[
        bool,
        typer.Option(
            "--shuffle",
            help="Test on locations drawn at random, not on runs of neighbours. "
            "This overestimates success if neighbours are alike.",
        ),
    ] = False,
    seed: Seed = 0,
    as_json: JsonFlag = False,
) -> None:
    """Learn the fewest beams that meet the target, and estimate their success."""
    from ..workflows import learn_and_save
    from . import learn_json, learn_output

    settings = {
        "gamma_db": gamma,
        "target": target,
        "confidence": confidence,
        "method": method,
        "probe_noise_db": probe_noise,
        "radio": radio,
        "horn_width_deg": horn_width,
        "min_width_deg": min_width,
        "max_width_deg": max_width,
        "by": by,
        "coherence_bandwidth_hz": coherence_bandwidth and coherence_bandwidth * 1e6,
        "beams": beams,
        "reference": reference,
        "compass_error_deg": compass_error,
        "holdout": holdout,
        "shuffle": shuffle,
        "seed": seed,
    }
    with progress_bar("Learning") as progress:
        done = learn_and_save(data, out, settings, progress)
    if isinstance(done, tuple) and as_json:
        learn_output.warn_of(*done)
        say_json(learn_json.learned(*done))
    elif isinstance(done, tuple):
        learn_output.show_learned(*done, data)
    elif as_json:
        say_json(learn_json.separation(done))
    else:
        learn_output.show_separation(done)


@commands.command()
def evaluate(
    codebook_file: CodebookFile,
    data: Data,
    gamma: Annotated[
        float | None, typer.Option(metavar="DB", help=f"{_GAMMA} The codebook's own by default.")
    ] = None,
    probe_snr: Annotated[
        float | None,
        typer.Option(
            metavar="DB",
            help="In the comparison of methods, add noise to every probe, this far below each "
            "location's strongest direction.",
        ),
    ] = None,
    every: Annotated[
        bool, typer.Option("--all", help="List every location, not only the worst failures.")
    ] = False,
    seed: Seed = 0,
    as_json: JsonFlag = False,
) -> None:
    """Score a codebook on scans, beside full, hierarchical and evenly spaced searches."""
    from ..workflows import examine
    from . import learn_json, learn_output

    found = examine(codebook_file, data, gamma_db=gamma, probe_snr_db=probe_snr, seed=seed)
    if as_json:
        say_json(learn_json.evaluation(found))
        learn_output.warn_of(found)
    else:
        learn_output.show_evaluation(found, every)


@commands.command()
def update(
    codebook_file: CodebookFile,
    data: Data,
    out: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--out",
            metavar="NEW",
            help="Save the new codebook here. By default it takes the old one's name, "
            "and the old one is kept beside it.",
        ),
    ] = None,
    keep_all: Annotated[
        bool,
        typer.Option(
            "--keep-all",
            help="Also learn from scans from before a change: for when the site is the same, "
            "and you measured a new part of it.",
        ),
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Test a codebook on new scans, say whether the site has changed, and learn it again."""
    from ..workflows import update_and_save
    from . import learn_json, learn_output

    with progress_bar("Learning") as progress:
        path = out or codebook_file
        done = update_and_save(codebook_file, data, path, keep_all, progress, copy=out is not None)
    if as_json:
        learn_output.warn_of(*done[1:])
        say_json(learn_json.update(*done))
    else:
        learn_output.show_update(*done, data)


@commands.command()
def enough(
    data: Data,
    gamma: Gamma = 5.0,
    target: Target = 0.9,
    confidence: Confidence = 0.9,
    method: Annotated[str, typer.Option(metavar="NAME", help="cover or infer.")] = "cover",
    probe_noise: ProbeNoise = 0.5,
    radio: RadioFile = None,
    horn_width: HornWidth = None,
    min_width: MinWidth = 10.0,
    max_width: MaxWidth = 60.0,
    reference: Reference = None,
    compass_error: CompassError = 0.0,
    seed: Seed = 0,
    as_json: JsonFlag = False,
) -> None:
    """Can we stop measuring? Say what more locations would gain, and how many it would take."""
    from ..workflows import ask_enough
    from . import learn_json, learn_output

    settings = {
        "gamma_db": gamma,
        "target": target,
        "confidence": confidence,
        "method": method,
        "probe_noise_db": probe_noise,
        "radio": radio,
        "horn_width_deg": horn_width,
        "min_width_deg": min_width,
        "max_width_deg": max_width,
        "reference": reference,
        "compass_error_deg": compass_error,
        "seed": seed,
    }
    with progress_bar("Learning") as progress:
        done = ask_enough(data, settings, progress)
    if as_json:
        say_json(learn_json.outlook(*done))
    else:
        learn_output.show_outlook(*done)


@commands.command("check-beam")
def check_beam(
    codebook_file: CodebookFile,
    data: Data,
    beam: Annotated[int, typer.Option(metavar="N", help="The loaded beam's number, from 1.")],
    location: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its scan, if DATA holds several.")
    ] = None,
    source: Annotated[
        float, typer.Option(metavar="DEG", help="The azimuth at which the panel faced the source.")
    ] = 0.0,
    as_json: JsonFlag = False,
) -> None:
    """Compare a scan of the radio on the platform with the beam that it was told to form.

    This finds a mirrored or misordered table. The exit status is 0 only for a match.
    """
    from ..report import describe_beam_check
    from ..workflows import check_loaded_beam
    from . import learn_json

    found = check_loaded_beam(codebook_file, data, beam, location, source)
    if as_json:
        say_json(learn_json.beam_check(found))
    else:
        say(*describe_beam_check(found))
    if found.outcome != "matches":
        raise typer.Exit(3)

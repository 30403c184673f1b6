"""`learn`, `evaluate`, `update` and `enough`: from scans to a codebook, and how good it is."""

from pathlib import Path
from typing import Annotated

import typer

from .output import JsonFlag, progress_bar

commands = typer.Typer()

Data = Annotated[
    Path, typer.Argument(metavar="DATA", help="A campaign's folder, or a file of scans.")
]
CodebookFile = Annotated[
    Path, typer.Argument(metavar="CODEBOOK", help="A codebook file, JSON or CSV.")
]
_GAMMA = "A location is served if its best beam is at most this far below its strongest direction."
Gamma = Annotated[float, typer.Option(metavar="DB", help=_GAMMA)]
Target = Annotated[
    float, typer.Option(metavar="SHARE", help="The share of new locations to serve: 0.9 is 90%.")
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
        str, typer.Option(metavar="NAME", help="cover (fewer beams), or dirichlet (the paper's).")
    ] = "cover",
    min_width: MinWidth = 10.0,
    max_width: MaxWidth = 60.0,
    by: Annotated[
        str | None,
        typer.Option(
            metavar="sight|frequency|TAG",
            help="Learn beams for each class: line of sight or blocked (needs distances), "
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
            "This flatters the result if neighbours are alike.",
        ),
    ] = False,
    seed: Seed = 0,
    as_json: JsonFlag = False,
) -> None:
    """Learn the fewest beams that serve new locations, and say how sure that is."""
    from dataclasses import asdict

    from .. import learning
    from ..acquisition.exchange import read_survey
    from . import learn_files, learn_output

    settings = learning.Settings(
        gamma_db=gamma,
        target=target,
        confidence=confidence,
        method=method,
        min_width_deg=min_width,
        max_width_deg=max_width,
        by=by,
        coherence_bandwidth_hz=None if coherence_bandwidth is None else coherence_bandwidth * 1e6,
        beams=beams,
        reference=reference,
        compass_error_deg=compass_error,
        holdout=holdout,
        shuffle=shuffle,
        seed=seed,
    )
    if out is not None:
        learn_files.check_destination(out, data)
    survey = read_survey(data)
    if settings.by == "sight" and survey.path_losses and not survey.patterns:
        learn_output.show_separation(learning.separate(survey), as_json)
        return
    with progress_bar("Learning") as progress:
        codebook = learning.learn(survey, progress=progress, **asdict(settings))
    kept = None if out is None else learn_files.save(codebook, out)
    learn_output.show_learned(codebook, out, kept, as_json)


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
    from .. import learning
    from ..acquisition.exchange import read_codebook, read_survey
    from . import learn_output

    codebook = read_codebook(codebook_file)
    survey = read_survey(data)
    with progress_bar("Scoring") as progress:
        evaluation = learning.evaluate(codebook, survey, gamma)
        progress(0.2)
        rivals = learning.compare_baselines(
            codebook, survey, gamma, probe_snr_db=probe_snr, seed=seed
        )
        progress(0.7)
        compass = learning.compass_curve(codebook, survey, gamma)
    if as_json:
        learn_output.evaluation_as_json(codebook, evaluation, rivals, compass, probe_snr)
    else:
        learn_output.show_evaluation(codebook, evaluation, every)
        learn_output.show_rivals(rivals, compass, probe_snr)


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
    from .. import learning
    from ..acquisition.exchange import read_codebook, read_survey
    from . import learn_files, learn_output

    codebook = read_codebook(codebook_file)
    destination = out or codebook_file
    learn_files.check_destination(destination, data)
    survey = read_survey(data)
    with progress_bar("Learning") as progress:
        result = learning.update(codebook, survey, keep_all=keep_all, progress=progress)
    saved = destination if result.relearned else out
    kept = None if saved is None else learn_files.save(result.codebook, saved)
    learn_output.show_update(result, saved, kept, as_json)


@commands.command()
def enough(
    data: Data,
    gamma: Gamma = 5.0,
    target: Target = 0.9,
    confidence: Confidence = 0.9,
    min_width: MinWidth = 10.0,
    max_width: MaxWidth = 60.0,
    reference: Reference = None,
    compass_error: CompassError = 0.0,
    seed: Seed = 0,
    as_json: JsonFlag = False,
) -> None:
    """Can we stop measuring? Say what more locations would gain, and how many it would take."""
    from .. import learning
    from ..acquisition.exchange import read_survey
    from . import learn_output

    survey = read_survey(data)
    with progress_bar("Learning") as progress:
        outlook = learning.enough(
            survey,
            progress=progress,
            gamma_db=gamma,
            target=target,
            confidence=confidence,
            min_width_deg=min_width,
            max_width_deg=max_width,
            reference=reference,
            compass_error_deg=compass_error,
            seed=seed,
        )
    learn_output.show_outlook(outlook, as_json)

"""`report`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from .output import say, warn

commands = typer.Typer()


@commands.command()
def report(
    codebook: Annotated[Path, typer.Argument(help="A codebook file, JSON or CSV.")],
    data: Annotated[Path, typer.Argument(help="A campaign's folder, or a file of scans.")],
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="FILE", help="The page to write.")
    ] = Path("report.html"),
    gamma: Annotated[
        float | None,
        typer.Option(metavar="DB", help="The gap allowed, for a codebook that is only a CSV."),
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also save each figure in this folder.")
    ] = None,
    figure_format: Annotated[
        str, typer.Option(metavar="FORMAT", help="Of the saved figures: svg or png.")
    ] = "svg",
) -> None:
    """Write a report on a codebook: one page to send or print."""
    from ..acquisition.exchange import read_codebook
    from ..learning import InputError
    from ..report import write_report

    beams = read_codebook(codebook)
    if gamma is not None and gamma != beams.gamma_db:
        if beams.record is not None:
            raise InputError(
                f"{codebook} was learned for {beams.gamma_db:g} dB, and the report tests that "
                "promise. Leave out --gamma, or try another value with 'beambook evaluate'."
            )
        beams = replace(beams, gamma_db=gamma)
    verdict = write_report(beams, data, out, figures, figure_format, warn)
    say(verdict, f"Wrote {out}. Open it in a browser, and print it from there for a PDF.")
    if figures:
        say(f"The figures are in {figures}.")

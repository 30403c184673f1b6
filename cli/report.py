"""`report`."""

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
        Path, typer.Option("--out", "--output", "-o", metavar="FILE", help="The page to write.")
    ] = Path("report.html"),
    figures: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also save each figure in this folder.")
    ] = None,
    figure_format: Annotated[
        str, typer.Option(metavar="FORMAT", help="Of the saved figures: svg or png.")
    ] = "svg",
) -> None:
    """Write a report on a codebook: one page to send or print."""
    from ..acquisition.exchange import read_codebook
    from ..report import write_report

    verdict = write_report(read_codebook(codebook), data, out, figures, figure_format, warn)
    say(verdict, f"Wrote {out}. Open it in a browser, and print it from there for a PDF.")
    if figures:
        say(f"The figures are in {figures}.")

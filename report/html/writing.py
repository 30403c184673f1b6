"""Write the report's page, and its figures as files."""

import os
from collections.abc import Callable
from pathlib import Path

from ...acquisition.campaign import Campaign
from ...acquisition.campaign.store.files import write_atomically, writing
from ...learning import Codebook, InputError
from ..data import read_data
from ..findings import Findings
from ..site_map import site_map
from ..text.verdicts import headline

PathName = str | os.PathLike[str]


def write_report(
    codebook: Codebook,
    data: PathName,
    out: PathName,
    figures_folder: PathName | None = None,
    figure_format: str = "svg",
    warn: Callable[[str], None] | None = None,
) -> str:
    """Report on a codebook and a campaign's folder or a file of scans. Returns the verdict.

    With `figures_folder`, each figure is also saved there as "svg" or "png".
    `warn` is told of files that had to be left out, as with `Campaign.open`.
    """
    out, figure_format = Path(out), figure_format.lower().removeprefix(".")
    folder = None if figures_folder is None else Path(figures_folder)
    _check_request(out, folder, figure_format)
    source = Campaign.open(data, warn) if Path(data).is_dir() else Path(data)
    findings = Findings(codebook, read_data(source))
    _ = findings.evaluation  # Data without scans is refused here.
    sentence = headline(findings.assessment)

    # Matplotlib takes a second to import, which bad input should not wait for.
    from .drawing import house_style, rendered
    from .figures import draw_all
    from .page import render_page

    with house_style():
        figures = draw_all(findings)
        pictures = {name: rendered(figure, "svg") for name, figure in figures.items()}
        write_atomically(out, render_page(findings, pictures).encode(errors="replace"))
        if folder is not None:
            with writing(folder):
                folder.mkdir(parents=True, exist_ok=True)
            for name, figure in figures.items():
                content = pictures[name] if figure_format == "svg" else rendered(figure, "png")
                write_atomically(folder / f"{name}.{figure_format}", content)
    return sentence


def write_map(
    data: Path,
    out: Path,
    codebook: Codebook | None = None,
    colour_by: str = "state",
    warn: Callable[[str], None] | None = None,
) -> list[str]:
    """Draw the map of a campaign or a file of scans, and return the notes that go with it."""
    if (file_format := out.suffix.lower()[1:]) not in ("png", "svg"):
        raise InputError(f"The map is a picture, so give it a name like map.png, not {out}.")
    found = read_data(Campaign.open(data, warn) if data.is_dir() else data)
    site = site_map(Findings(codebook, found) if codebook else found)
    if not (site.points or site.plan):
        raise InputError(f"{data} has no floor plan and no positions, so there is no map.")
    if site.picture and out.parent.resolve() == site.picture.parent.resolve():
        raise InputError(f"{out.parent} holds the floor plan itself. Choose another folder.")
    if (by := colour_by.lower().replace("-", " ")) not in site.colourings:
        raise InputError(
            f"This map can be coloured by {', '.join(site.colourings)}, not by {colour_by}. The "
            "gap needs a codebook, and the path loss a link budget."
        )

    from .drawing import house_style, mark_simulated, rendered
    from .maps import map_figure

    with house_style():
        figure = map_figure(site, by)
        if found.simulated:
            mark_simulated(figure)
        write_atomically(out, rendered(figure, file_format))
    return site.notes


def _check_request(out: Path, figures_folder: Path | None, figure_format: str) -> None:
    # This also keeps a slip of the hand from overwriting the scans or the codebook.
    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(
            f"The report is a web page, so give it a name like report.html, not {out}. "
            "For a PDF, print it from the browser."
        )
    if not out.parent.is_dir():
        raise InputError(f"There is no folder {out.parent} to put the report in.")
    if figure_format not in ("svg", "png"):
        raise InputError(f"Figures are saved as svg or png, not {figure_format!r}.")
    if figures_folder is not None and figures_folder.is_file():
        raise InputError(f"{figures_folder} is a file. Name a folder for the figures.")

"""`import` and `export`."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .output import progress_bar, say, say_error, say_table

if TYPE_CHECKING:
    from ..acquisition.exchange import Imported, ImportOptions

commands = typer.Typer()


def _flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


def _value(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


@commands.command("import")
def import_(
    campaign: Annotated[Path, typer.Argument(help="The campaign's folder. A new one is created.")],
    files: Annotated[list[Path], typer.Argument(help="Files, or folders of files.")],
    relative: Annotated[
        bool, _flag("--relative", "The levels are dB from an unknown reference, not dBm.")
    ] = False,
    anticlockwise: Annotated[
        bool, _flag("--anticlockwise", "The angles grow anticlockwise, seen from above.")
    ] = False,
    clockwise: Annotated[
        bool, _flag("--clockwise", "They grow clockwise, whatever the file mentions.")
    ] = False,
    preview: Annotated[
        bool, _flag("--preview", "Show how the files would be read, and store nothing.")
    ] = False,
    again: Annotated[bool, _flag("--again", "Import a file that was imported before.")] = False,
    no_reading: Annotated[
        list[float] | None, _value("LEVEL", "A level that stands for no reading, such as -100.")
    ] = None,
    unit: Annotated[
        str | None,
        _value("UNIT", "Of the levels: dBm, dB, dBW, W, mW, uW, nW, power, amplitude or loss."),
    ] = None,
    angle_unit: Annotated[str | None, _value("deg|rad", "The unit of the angles.")] = None,
    angle_column: Annotated[
        str | None, _value("COLUMN", "The column of azimuths, by name or by number from 1.")
    ] = None,
    level_column: Annotated[str | None, _value("COLUMN", "The column of levels.")] = None,
    location_column: Annotated[str | None, _value("COLUMN", "The column of locations.")] = None,
    wide: Annotated[bool, _flag("--wide", "Each column of levels is a location.")] = False,
    rows: Annotated[
        bool, _flag("--rows", "Each row is a location, and each column a beam.")
    ] = False,
    first_angle: Annotated[
        float | None, _value("DEG", "Of the first beam or sample, if the file has no angles.")
    ] = None,
    angle_step: Annotated[
        float | None, _value("DEG", "From one beam or sample to the next.")
    ] = None,
    beam_directions: Annotated[
        str | None, _value("FILE", "A table with the columns beam and azimuth_deg.")
    ] = None,
    angles_from_names: Annotated[
        bool, _flag("--angles-from-names", "A folder has a file for each angle, named by it.")
    ] = False,
    where: Annotated[
        list[str] | None, _value("COLUMN=VALUE", "Keep only these rows, such as elevation=0.")
    ] = None,
    split: Annotated[
        list[str] | None, _value("COLUMN", "Make each value in this column a location.")
    ] = None,
    ignore: Annotated[list[str] | None, _value("COLUMN", "Leave this column out.")] = None,
    sheet: Annotated[str | None, _value("NAME", "Read one sheet or MATLAB variable.")] = None,
    turn_time: Annotated[
        float | None, _value("SECONDS", "How long a turn took, for a trace of level against time.")
    ] = None,
    heading: Annotated[float | None, _value("DEG", "The azimuth of the file's 0°.")] = None,
    headings: Annotated[
        str | None, _value("included|add", "Whether the angles include a column of headings.")
    ] = None,
    location: Annotated[
        str | None, _value("NAME", "For a file that names none. By default the file's name.")
    ] = None,
    distance: Annotated[
        float | None, _value("M", "To the base station, if not in the file.")
    ] = None,
    frequency: Annotated[float | None, _value("HZ", "Such as 28e9, if not in the file.")] = None,
    link_budget: Annotated[
        float | None, _value("DBM", "The mean level that a path without loss would give.")
    ] = None,
    horn_width: Annotated[
        float | None, _value("DEG", "The HPBW of the horn that scans ray paths. By default 10.")
    ] = None,
    rotating_end: Annotated[
        str | None, _value("END", "receiver or transmitter, if not in the file.")
    ] = None,
    encoding: Annotated[str | None, _value("NAME", "The text's, such as cp1251 or gbk.")] = None,
    decimal: Annotated[str | None, _value("point|comma", "The decimal mark.")] = None,
) -> None:
    """Bring scans from other programs into a campaign.

    Reads CSV and other text tables, Excel workbooks, MATLAB, HDF5 and NumPy files, MSI patterns,
    zero-span traces, path-loss tables and a ray tracer's paths. Most files need no flag. One that
    can be read in several ways is refused, with the flags that settle it.
    """
    given = dict(locals())
    from ..acquisition.exchange import ImportOptions, import_files

    flags = {f.name: given[f.name] for f in fields(ImportOptions) if given[f.name] is not None}
    for name in ("no_reading", "where", "split", "ignore"):
        flags[name] = tuple(flags.get(name, ()))
    options = ImportOptions(**flags)
    if preview:
        _preview(files, options)
        return
    with progress_bar("Importing") as progress:
        results = import_files(campaign, files, options, progress, again=again, keep_going=True)
    _report(campaign, results)


@commands.command()
def export(
    data: Annotated[
        Path, typer.Argument(help="A campaign's folder, a file of scans, or a codebook.")
    ],
    out: Annotated[Path, typer.Argument(help="The file to write: .csv, .xlsx, .mat or .h5.")],
    raw: Annotated[bool, _flag("--raw", "Write every sample, not the 1° patterns.")] = False,
    overwrite: Annotated[
        bool, _flag("--overwrite", "Replace a file even if it is not an earlier export.")
    ] = False,
    format: Annotated[
        str | None, _value("tmytek|sivers", "For a radio's codebook: write the maker's own table.")
    ] = None,
    stock_table: Annotated[
        Path | None, _value("XML", "The Sivers radio's own table, from which rows are copied.")
    ] = None,
    mirror: Annotated[
        bool, _flag("--mirror", "Swap left and right, if check-beam found the table mirrored.")
    ] = False,
) -> None:
    """Write scans for Excel, MATLAB or Python, or the table that a radio loads.

    The name of OUT chooses the format. Of each location the newest complete scan is written, with
    its details. A codebook is written as .csv or .json. A radio's codebook is written as .csv
    (beam numbers, angles and phases), or as .mat or .npz (weights).
    """
    from ..acquisition import exchange

    if format or stock_table or mirror:
        table: dict[str, Any] = {"format": format, "stock_table": stock_table, "mirror": mirror}
        say(*exchange.export_radio(data, out, overwrite=overwrite, **table))
    else:
        say(*exchange.export(data, out, raw, overwrite=overwrite))


def _preview(paths: list[Path], options: "ImportOptions") -> None:
    from ..acquisition.exchange import files_in, preview

    problems = []
    for path in files_in(paths, options):
        shown = preview(path, options)
        say(f"{path}:")
        if shown.columns:
            say_table(shown.columns[:8], [row[:8] for row in shown.rows[:5]])
        say(*(f"  {line}" for line in shown.understood), "")
        problems += [shown.problem] if shown.problem else []
    say("Nothing was stored.")
    _refuse(problems)


def _report(campaign: Path, results: list["Imported"]) -> None:
    from ..learning import counted

    told: set[str] = set()
    for result in results:
        if not result.problem:
            # In a folder of like files, what they share is said once.
            fresh = [line for line in result.sentences[:-1] if line not in told]
            say(f"{result.path}:", *(f"  {line}" for line in [*fresh, result.sentences[-1]]))
            told = set(result.sentences)
    scans = sum(len(result.scans) for result in results)
    rows = sum(result.path_losses for result in results)
    added = [counted(scans, "scan")] * bool(scans) + [counted(rows, "path-loss row")] * bool(rows)
    if added:
        say(f"Added {' and '.join(added)} to {campaign}. 'beambook info' lists what it holds.")
    _refuse([result.problem for result in results if result.problem])


def _refuse(problems: list[Any]) -> None:
    """Name every file that was refused, and end as any bad input does."""
    for problem in problems[:-1]:
        say_error(problem)
    if problems:
        raise problems[-1]

"""Read DATA: a campaign's folder, or any file of scans."""

import os
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...learning import InputError, OnProgress, Pattern, Survey, counted
from ...learning.model.binning import Bins
from ..campaign import Block, Campaign, ScanDetails
from .advice import vetted
from .angle_files import joined
from .folders import angle_files_below
from .formats.encodings import check_file, printable
from .formats.file_kinds import OpenedFile, open_source
from .formats.table import DataTable, listed, text_of
from .layout.angle_column import NoAngle
from .layout.breaks import with_restarts
from .layout.complex_levels import complex_as_amplitude
from .layout.groups import rows_where
from .layout.level_columns import NotAScan
from .layout.ray_paths import is_path_table, read_paths
from .layout.roles import SampleColumns, find_layout
from .layout.scans import FileContents, is_path_loss_table, read_path_losses, read_scans
from .layout.wide_tables import side_by_side
from .options import Ambiguous, ImportOptions, located

PathName = str | os.PathLike[str]

LARGEST_FILE_BYTES = 8 * 2**30
NO_OPTIONS = ImportOptions()
_TOO_LARGE = "there is not enough free memory to read it. Close other programs, or split the file."
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 20, 50


@dataclass(frozen=True)
class Preview:
    """What importing a file would do. Nothing has been stored."""

    columns: tuple[str, ...]
    """The first table's columns, by the names that ImportOptions takes."""
    rows: tuple[tuple[str, ...], ...]
    """Its first rows, as they are written."""
    survey: Survey | None = None
    """The patterns and path losses. None if there is a `problem`."""
    understood: tuple[str, ...] = ()
    """How the file was read, in sentences."""
    problem: InputError | None = None
    """Why it cannot be imported so. If this is Ambiguous, its choices are the way on."""


def read_survey(data: PathName, options: ImportOptions = NO_OPTIONS) -> Survey:
    """The patterns of a campaign's folder, or of any file that can be imported."""
    path = Path(data)
    if os.path.isdir(path) and not options.angles_from_names:  # noqa: PTH112 (Path's own can raise)
        return Campaign.open(path).survey()
    return survey_of(read_file(path, options))


def preview(path: PathName, options: ImportOptions = NO_OPTIONS) -> Preview:
    """Read a file and store nothing. A file that cannot be imported gives a `problem`."""
    path = Path(path)
    shown = Preview((), ())
    try:
        source = _open(path, options, _quietly)
        shown = _first_rows(source.tables[0])
        contents = _advised(path, source, options)
    except InputError as error:
        return replace(shown, problem=error)
    return replace(shown, survey=survey_of(contents), understood=tuple(contents.understood))


def read_file(
    path: Path,
    options: ImportOptions = NO_OPTIONS,
    progress: OnProgress | None = None,
    stem: str | None = None,
) -> FileContents:
    """All the samples in a file. `stem` stands in for the file's name where it names a location."""
    return _advised(path, _open(path, options, progress or _quietly), options, stem)


def survey_of(contents: FileContents) -> Survey:
    patterns = tuple(pattern_of(details, block) for details, block in contents.scans)
    return Survey(patterns, contents.rotating_end, contents.reference, tuple(contents.path_losses))


def pattern_of(details: ScanDetails, block: Block) -> Pattern:
    bins = Bins()
    bins.add(block.azimuth_deg, block.power_mw)
    pattern = details.pattern(bins.pattern_dbm())
    if not np.any(block.overload):
        return pattern
    return replace(pattern, conditions=replace(pattern.conditions, fault="overloaded"))


def _quietly(share: float) -> None:
    """Progress that nobody watches."""


def _open(path: Path, options: ImportOptions, progress: OnProgress) -> OpenedFile:
    if options.angles_from_names:
        each = replace(options, angles_from_names=False)
        files = {name: _open(file, each, _quietly) for file, name in angle_files_below(path)}
    else:
        check_file(path, LARGEST_FILE_BYTES)
        files = {}
    try:
        return joined(files) if files else open_source(path, options, progress)
    except InputError as error:
        raise located(error, str(path)) from None
    except MemoryError:
        raise InputError(f"{path}: {_TOO_LARGE}") from None


def _advised(
    path: Path, source: OpenedFile, options: ImportOptions, stem: str | None = None
) -> FileContents:
    """The file's contents, or a question all of whose answers lead on."""

    def read(tried: ImportOptions) -> FileContents:
        again = source.of_arrays or tried.decimal != options.decimal
        return _understand(path, _open(path, tried, _quietly) if again else source, tried)

    try:
        return _understand(path, source, options, stem)
    except Ambiguous as question:
        cells = sum(len(table) * len(table.columns) for table in source.tables)
        raise vetted(question, options, read, cells) from None
    except MemoryError:
        raise InputError(f"{path}: {_TOO_LARGE}") from None


def _first_rows(table: DataTable) -> Preview:
    columns = [column for column in table.columns if column.header or not column.is_empty]
    columns = columns[:_PREVIEW_COLUMNS]
    rows = range(min(len(table), _PREVIEW_ROWS))
    return Preview(
        tuple(map(table.title, columns)),
        tuple(tuple(text_of(column.cell(row)) for column in columns) for row in rows),
    )


def _understand(
    path: Path, source: OpenedFile, options: ImportOptions, stem: str | None = None
) -> FileContents:
    """Every table of the file that holds scans. Any doubt in one of them refuses the file."""
    stem = options.location or text_of(printable(stem or path.stem))
    contents = FileContents(understood=[f"This is {source.kind}."])
    parts, left_out = _parts(path, source, options)
    for part in parts:
        table = part.table if isinstance(part, SampleColumns) else part
        try:
            if isinstance(part, SampleColumns):
                name = _name(part, parts, stem, options)
                contents.add(read_scans(part, name, options, name == stem and not options.location))
            elif is_path_table(part, options):
                contents.add(read_paths(part, stem, options))
            else:
                contents.add(read_path_losses(part, stem, options))
        except NotAScan as error:
            left_out.append((table, error))
        except InputError as error:
            raise located(error, _place(path, table)) from None
    if not contents.scans and not contents.path_losses:
        raise located(left_out[0][1], _place(path, left_out[0][0]))
    for table, error in left_out:
        why = error.question if isinstance(error, Ambiguous) else str(error)
        contents.understood.append(
            f"Left out of '{table.name or path.name}': {why.split('. ')[0].rstrip('.')}."
        )
    try:
        contents.set_frame(options.rotating_end, None)
        _check_whole(contents, options)
    except InputError as error:
        raise located(error, str(path)) from None
    contents.understood.append(_summary(contents))
    return contents


def _parts(
    path: Path, source: OpenedFile, options: ImportOptions
) -> tuple[list[SampleColumns | DataTable], list[tuple[DataTable, InputError]]]:
    """The file's tables of scans, ray paths and path losses, and those of something else."""
    parts: list[SampleColumns | DataTable] = []
    left_out: list[tuple[DataTable, InputError]] = []
    for sheet in source.tables:
        try:
            for table in _chosen(sheet, options):
                try:
                    whole = is_path_table(table, options) or is_path_loss_table(table, options)
                    parts.append(table if whole else find_layout(table, options))
                except (NotAScan, NoAngle) as error:
                    left_out.append((table, error))
        except InputError as error:
            raise located(error, _place(path, sheet)) from None
    return parts, left_out


def _chosen(table: DataTable, options: ImportOptions) -> list[DataTable]:
    """The rows and columns that the options keep, as one table or several side by side."""
    if not len(table):
        raise InputError("the table has no rows of data.")
    table = with_restarts(table)
    for condition in options.where:
        table = rows_where(table, condition)
    if ignored := [table.column(title) for title in options.ignore]:
        table = table.only([column for column in table.columns if column not in ignored])
    asked = [t.lower() for t in (options.angle_column, options.level_column) if t is not None]
    paired = complex_as_amplitude(table)
    gone = {c.header.lower() for c in table.columns} - {c.header.lower() for c in paired.columns}
    table = table if gone & {*asked} else paired
    named = [table.column(t) for t in (options.angle_column, options.level_column) if t is not None]
    parts = side_by_side(table)
    return [part for part in parts if all(column in part.columns for column in named)] or [table]


def _name(
    layout: SampleColumns, parts: list[SampleColumns | DataTable], stem: str, options: ImportOptions
) -> str:
    """The location of a table that names none: the file's name, or else the sheet's or column's."""
    sheets = Counter(part.table.name for part in parts if isinstance(part, SampleColumns))
    sheet = layout.table.name
    names = [stem] if options.location or (sheets.total() == 1 and not options.sheet) else []
    if len(sheets) > 1 or (options.sheet and not options.location):
        names.append(sheet)
    if sheets[sheet] > 1:
        names.append(layout.table.title(layout.level))
    return ", ".join(filter(None, names)) or stem


def _place(path: Path, table: DataTable) -> str:
    return f"{path}, '{table.name}'" if table.name else str(path)


def _check_whole(contents: FileContents, options: ImportOptions) -> None:
    details = [details for details, _ in contents.scans]
    names = Counter((item.place.location, item.frequency_hz) for item in details)
    if twice := [name for (name, _), count in names.items() if count > 1]:
        raise InputError(
            f"several of its tables hold {listed(twice)}. Rename those, or choose one with ‹sheet›."
        )
    if len({item.simulated for item in details}) > 1:
        raise InputError("it mixes simulated and real scans. Use ‹where=simulated=false›.")
    if options.link_budget is not None and any(item.relative for item in details):
        raise InputError(
            "its levels are relative, so ‹link_budget› cannot give a path loss. If they are in dBm"
            " after all, use ‹unit=dBm›."
        )


def _summary(contents: FileContents) -> str:
    found = []
    if scans := contents.scans:
        samples = sum(len(block) for _, block in scans)
        found.append(f"{counted(len(scans), 'scan')} with {counted(samples, 'sample')}")
    if contents.path_losses:
        found.append(f"the path loss at {counted(len(contents.path_losses), 'location')}")
    text = f"It holds {' and '.join(found)}."
    if len(scans) == 1 and np.isfinite((pattern := pattern_of(*scans[0])).power_dbm).any():
        peak = f"{pattern.peak_power_dbm:.2f} {'dB' if pattern.relative else 'dBm'}"
        text += f" '{pattern.location}' peaks at {pattern.peak_azimuth_deg:g}° with {peak}."
    if any(details.relative for details, _ in scans):
        text += " The levels are relative, so they give no path loss."
    if any(details.simulated for details, _ in scans):
        text += " The scans are simulated."
    return text

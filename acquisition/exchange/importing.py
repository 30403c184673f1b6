"""Store users' files in a campaign: all of a file or none of it, and no file twice."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...learning import InputError, OnProgress, counted, place_of
from ..campaign import Block, Campaign, Scan, ScanDetails
from ..campaign.campaign import describe_creation
from ..campaign.settings import describe_frame
from .folders import angle_files_below, files_below
from .formats.encodings import check_file, printable
from .formats.table import listed
from .formats.table_finder import NoTable
from .layout.scans import FileContents
from .options import ImportOptions, located
from .reading import LARGEST_FILE_BYTES, NO_OPTIONS, PathName, read_file


@dataclass(frozen=True)
class Imported:
    """What became of one file."""

    path: Path
    sentences: tuple[str, ...] = ()
    """What was understood and stored, or why the file was skipped."""
    scans: tuple[Scan, ...] = ()
    path_losses: int = 0
    problem: InputError | None = None
    """Why it was refused. Only with `keep_going`, since it is raised otherwise."""


def import_files(
    campaign: Campaign | PathName,
    paths: Iterable[PathName],
    options: ImportOptions = NO_OPTIONS,
    progress: OnProgress | None = None,
    *,
    again: bool = False,
    keep_going: bool = False,
) -> list[Imported]:
    """Import files, and the files in folders. A campaign that is not there yet is created.

    A file whose last import had the same options is skipped, unless `again` is set.
    `progress` gets the share done, and may raise to cancel: the current file is then left out.
    """
    files = [found for path in paths for found in _files_at(Path(path), options)]
    if options.location is not None and len(files) > 1:
        raise InputError("‹location› names one location, so it is for one file at a time.")
    importer = _Importer(campaign, options, again)
    tell = progress or (lambda share: None)
    stems = Counter(path.stem for path in {path for path, _ in files})
    results = []
    for done, (path, stem) in enumerate(files):
        try:
            result = importer.add(
                path,
                stem or _apart(path, stems),
                lambda part, n=done: tell((n + part) / len(files)),
            )
        except InputError as error:
            if stem and isinstance(error, NoTable):
                result = Imported(path, ("It holds no table, and was skipped.",))
            elif keep_going:
                result = Imported(path, problem=error)
            else:
                raise
        results.append(result)
    return results


class _Importer:
    """Remembers what the campaign holds, so that a thousand files need not each ask it."""

    def __init__(self, campaign: Campaign | PathName, options: ImportOptions, again: bool) -> None:
        self._folder = campaign.folder if isinstance(campaign, Campaign) else Path(campaign)
        if not isinstance(campaign, Campaign) and Campaign.exists(campaign):
            campaign = Campaign.open(campaign)
        self._campaign = campaign if isinstance(campaign, Campaign) else None
        self._options, self._again = options, again
        sources = self._campaign.sources() if self._campaign else []
        self._sources = {source.get("sha256"): source for source in sources}
        self._scanned = set(
            map(_key, (s.details for s in self._campaign.scans()) if self._campaign else ())
        )

    def add(self, path: Path, stem: str | None, progress: OnProgress) -> Imported:
        source = _source(path, self._options)
        before = self._sources.get(source["sha256"])
        if before and before.get("options") == source["options"] and not self._again:
            said = f"It was imported before, as {before.get('file')}, so nothing was added."
            return Imported(path, (f"{said} Use ‹again› to import it once more.",))
        contents = read_file(path, self._options, lambda share: progress(share / 2), stem)
        repeated = [d.place.location for d, _ in contents.scans if _key(d) in self._scanned]
        is_new = self._campaign is None
        try:
            campaign = self._campaign = self._campaign_for(contents)
            held = set(campaign.path_losses()) if contents.path_losses else set()
            rows = [row for row in contents.path_losses if row not in held]
            tables = [(source, rows)] if rows else []
            scans = campaign.add_scans(_sourced(contents, source, progress), tables)
        except InputError as error:
            raise located(error, str(path)) from None
        campaign.log(f"Imported {source['path']} with {source['options']}.")
        self._sources[source["sha256"]] = source
        self._scanned.update(_key(scan.details) for scan in scans)
        sentences = contents.understood + [describe_creation(campaign)] * is_new
        if len(rows) < len(contents.path_losses):
            known = counted(len(contents.path_losses) - len(rows), "row")
            sentences.append(f"The campaign had {known} of path loss already, and keeps them once.")
        if repeated:
            sentences.append(
                f"The campaign had scans of {listed(repeated, 3)} already. Those are kept, and the"
                " new ones count, unless they are worse."
            )
        return Imported(path, tuple(sentences), tuple(scans), len(rows))

    def _campaign_for(self, contents: FileContents) -> Campaign:
        campaign = self._campaign or Campaign.create(
            self._folder, contents.rotating_end or "receiver", contents.reference or "north"
        )
        own = (campaign.rotating_end, campaign.reference)
        theirs = (contents.rotating_end or own[0], contents.reference or own[1])
        if theirs != own:
            raise InputError(
                f"in this file {describe_frame(*theirs)}, but in the campaign"
                f" {describe_frame(*own)}. Import it into a new campaign."
            )
        return campaign


def _apart(path: Path, stems: Counter[str]) -> str:
    """A file's name, with its folder's if other files have the same."""
    return path.stem if stems[path.stem] == 1 else f"{path.resolve().parent.name}/{path.stem}"


def _key(details: ScanDetails) -> tuple[str, float | None]:
    return place_of(details.place.location), details.frequency_hz


def _source(path: Path, options: ImportOptions) -> dict[str, Any]:
    if options.angles_from_names:
        each = "".join(name + _digest(file) for file, name in angle_files_below(path))
        digest = hashlib.sha256(each.encode(errors="replace")).hexdigest()
    else:
        digest = _digest(path)
    given = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in vars(options).items()
        if value != getattr(NO_OPTIONS, name)
    }
    return {
        "file": printable(path.name),
        "path": printable(str(path.resolve())),
        "sha256": digest,
        "options": given,
    }


def _digest(path: Path) -> str:
    check_file(path, LARGEST_FILE_BYTES)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _sourced(
    contents: FileContents, source: Mapping[str, Any], progress: OnProgress
) -> Iterator[tuple[ScanDetails, Block]]:
    for done, (details, block) in enumerate(contents.scans, 1):
        progress((1 + done / len(contents.scans)) / 2)
        yield replace(details, source=source), block


def files_in(paths: Iterable[Path], options: ImportOptions = NO_OPTIONS) -> list[Path]:
    """The files that importing these paths would read."""
    return [file for path in paths for file, _ in _files_at(path, options)]


def _files_at(path: Path, options: ImportOptions) -> Sequence[tuple[Path, str | None]]:
    """A file, or a folder's files with their names below it. A file for each angle is one table."""
    apart = os.path.isdir(path) and not options.angles_from_names  # noqa: PTH112 (Path's can raise)
    return files_below(path) if apart else [(path, None)]

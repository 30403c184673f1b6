"""The `scans/` folder: list it, whatever state crashes, copies and other programs left it in."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ....learning import InputError
from ..samples import Rows
from ..scan import Scan
from .batch import discard_batch, finish_batches
from .corrections import CorrectionFiles, corrections_path, read_corrections, save_corrections
from .files import StorageError, damaged, has_suffix, names_in, remove
from .ids import id_in
from .locks import abandoned, state_of
from .scan_file import (
    SCAN_SUFFIXES,
    SEALED_SUFFIX,
    STREAM_SUFFIX,
    DamagedError,
    ForeignError,
    read_rows,
    read_scan,
)
from .writer import temporary_path

_Mark = tuple[str, int, int, int]


class ScanFolder:
    """Reads each scan once, and again only when its files have changed."""

    def __init__(self, campaign_folder: Path, warn: Callable[[str], None]) -> None:
        self.folder = campaign_folder / "scans"
        self._campaign_folder = campaign_folder
        self._warn = warn
        self._known: dict[str, tuple[list[_Mark], Scan]] = {}
        self._corrections = CorrectionFiles(self.folder, ())

    def names(self) -> list[str]:
        """The scan files, oldest first. A sealed file hides the stream that it was made from."""
        finish_batches(self._campaign_folder, self.folder)
        listed = names_in(self.folder)
        self._corrections = CorrectionFiles(self.folder, listed)
        names = [name for name in listed if has_suffix(name, SCAN_SUFFIXES)]
        present = set(names)
        return [n for n in names if not (n.endswith(STREAM_SUFFIX) and _sealed_name(n) in present)]

    def scans(self, progress: Callable[[float], None] | None = None) -> list[Scan]:
        names = self.names()
        by_id: dict[str, Scan] = {}
        applied: set[str] = set()
        for done, name in enumerate(names, 1):
            if scan := self.load(name):
                applied.update(path.name for path in self._corrections.of(scan))
                # A file manager may have made "name (2).h5" of a scan that was here already.
                by_id[scan.id] = max(by_id.get(scan.id, scan), scan, key=_wholeness)
            if progress:
                progress(done / len(names))
        listed = {id_in(name) for name in names} - {None}
        for name in self._corrections.names:
            if name not in applied and id_in(name) not in listed:
                self._warn(f"{self.folder / name} corrects no scan here. Is the scan's file lost?")
        return [by_id[scan_id] for scan_id in sorted(by_id)]

    def find(self, scan_id: str) -> Scan | None:
        """One scan. The others are read only if its file has been renamed."""
        if (name := scan_id + SEALED_SUFFIX) in self.names() and (scan := self.load(name)):
            return scan
        return next((scan for scan in self.scans() if scan.id == scan_id), None)

    def load(self, name: str) -> Scan | None:
        """One of `names`, corrected, or None and a warning. InputError if it is too new."""
        path = self.folder / name
        try:
            return self._load(path)
        except FileNotFoundError:  # It was sealed since the folder was listed.
            return self.load(_sealed_name(name)) if name.endswith(STREAM_SUFFIX) else None
        except DamagedError:
            self._warn(damaged(path))
            stream = path.with_suffix(STREAM_SUFFIX)
            return self.load(stream.name) if stream.exists() else None
        except ForeignError:
            self._warn(f"{path} is not a beambook scan, and is left out. Try ‹import_files()›.")
        except StorageError as error:
            self._warn(str(error))
        except OSError as error:
            self._warn(
                f"{path} cannot be read just now ({error.strerror}), and is left out. "
                "Close any program that has it open, and check the disk."
            )
        return None

    def correct(self, scan: Scan, changes: Mapping[str, Any]) -> Scan:
        self.names()
        try:
            recorded = read_scan(self._path_now(scan))
            return save_corrections(recorded, self._corrections.of(recorded), changes)
        except DamagedError as error:
            raise StorageError(damaged(scan.path)) from error

    def rows(self, scan: Scan) -> Iterator[Rows]:
        path = self._path_now(scan)
        try:
            yield from read_rows(path)
        except DamagedError as error:
            if state_of(self.folder, scan.id) == "live":
                raise StorageError(f"{path} is being recorded. Try again.") from error
            raise StorageError(
                f"The samples in {path} are damaged. Put back a good copy, or measure again."
            ) from error

    def tidy(self) -> None:
        """Remove what crashed writers left that holds nothing of its own."""
        for name in abandoned(self.folder):
            remove(temporary_path(self.folder, name))
            discard_batch(self.folder, name)
        for name in names_in(self.folder, STREAM_SUFFIX):
            sealed = self.folder / _sealed_name(name)
            with suppress(OSError, DamagedError, ForeignError, InputError):
                if sum(map(len, read_rows(sealed))) >= read_scan(self.folder / name).samples:
                    remove(self.folder / name)

    def _path_now(self, scan: Scan) -> Path:
        for path in (scan.path, self.folder / f"{scan.id}{SEALED_SUFFIX}"):
            if path.exists():
                return path
        raise StorageError(f"{scan.path} is no longer there. Open the campaign again.")

    def _load(self, path: Path) -> Scan:
        if path.name in self._known:
            marks, scan = self._known[path.name]
            if marks == _marks(path, *self._corrections.of(scan)):
                return scan
        # Asked before reading, so that a scan which ends in between is not called interrupted.
        streaming = path.name.endswith(STREAM_SUFFIX)
        live = streaming and state_of(self.folder, path.name[: -len(STREAM_SUFFIX)]) == "live"
        marks = _marks(path)
        try:
            scan = read_scan(path)
        except DamagedError:
            if not live:
                raise
            scan = read_scan(path)  # The writer changed the file between two reads.
        if corrections := self._corrections.of(scan):
            marks += _marks(*corrections)
            scan = read_corrections(scan, corrections)
            for copy in sorted(set(corrections) - {corrections_path(scan)}):
                self._warn(
                    f"{copy} is a copy of corrections to the scan of {scan.location!r}. It is "
                    "applied. Delete it if it is out of date."
                )
        if live:
            return replace(scan, status="recording") if scan.status == "interrupted" else scan
        self._known[path.name] = (marks, scan)
        return scan


def _wholeness(scan: Scan) -> tuple[int, bool, int]:
    return scan.samples, scan.status == "complete", len(scan.corrections)


def _sealed_name(name: str) -> str:
    if name.endswith(STREAM_SUFFIX):
        return name.removesuffix(STREAM_SUFFIX) + SEALED_SUFFIX
    return name


def _marks(*paths: Path) -> list[_Mark]:
    """What changes when a file does."""
    found = ((path.name, path.stat()) for path in paths)
    return [(name, status.st_mtime_ns, status.st_size, status.st_ino) for name, status in found]

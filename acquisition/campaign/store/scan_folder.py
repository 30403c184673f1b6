"""The `scans/` folder: list it, whatever state crashes, copies and other programs left it in."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ....learning import InputError
from ..samples import Rows
from ..scan import Scan
from .batch import discard_batch, finish_batches
from .corrections import CORRECTIONS_SUFFIX, corrected, corrections_path, read_corrections
from .damage import set_aside
from .files import StorageError, names_in, remove
from .locks import abandoned, state_of
from .scan_file import (
    SEALED_SUFFIX,
    STREAM_SUFFIX,
    DamagedError,
    ForeignError,
    read_rows,
    read_scan,
)
from .writer import temporary_path

_SETTLE_S = 0.1
_Mark = tuple[int, int, int] | None


class Shelf:
    """Reads each scan once, and again only when its files have changed."""

    def __init__(self, campaign_folder: Path, warn: Callable[[str], None]) -> None:
        self.folder = campaign_folder / "scans"
        self._campaign_folder = campaign_folder
        self._warn = warn
        self._known: dict[str, tuple[_Mark, _Mark, Scan]] = {}

    def names(self) -> list[str]:
        """The scan files, oldest first. A sealed file hides the stream that it was made from."""
        finish_batches(self._campaign_folder, self.folder)
        names = names_in(self.folder, SEALED_SUFFIX)
        present = set(names)
        return [n for n in names if not (n.endswith(STREAM_SUFFIX) and _sealed_name(n) in present)]

    def scans(self, progress: Callable[[float], None] | None = None) -> list[Scan]:
        names = self.names()
        by_id: dict[str, Scan] = {}
        for done, name in enumerate(names, 1):
            scan = self.load(name)
            # A file manager may have made "name (2).h5" of a scan that was here already.
            if scan and (scan.id not in by_id or scan.samples > by_id[scan.id].samples):
                by_id[scan.id] = scan
            if progress:
                progress(done / len(names))
        return [by_id[scan_id] for scan_id in sorted(by_id)]

    def load(self, name: str) -> Scan | None:
        """One scan with its corrections, or None and a warning. InputError if it is too new."""
        path = self.folder / name
        try:
            return self._load_settled(path)
        except FileNotFoundError:  # It was sealed, or set aside, since the folder was listed.
            return self.load(_sealed_name(name)) if name.endswith(STREAM_SUFFIX) else None
        except DamagedError:
            self._warn(set_aside(path, self._campaign_folder))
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

    def recorded(self, scan: Scan) -> Scan:
        """The scan without its corrections."""
        try:
            return read_scan(self._path_now(scan))
        except DamagedError as error:
            raise StorageError(set_aside(scan.path, self._campaign_folder)) from error

    def rows(self, scan: Scan) -> Iterator[Rows]:
        path = self._path_now(scan)
        try:
            yield from read_rows(path)
        except DamagedError as error:
            if state_of(self.folder, scan.id) == "live":
                raise StorageError(f"{path} is being recorded. Try again.") from error
            raise StorageError(set_aside(path, self._campaign_folder)) from error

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

    def _load_settled(self, path: Path) -> Scan:
        """A file that is being written or copied can look damaged, so look twice."""
        before = _mark(path)
        try:
            return self._load_known(path)
        except DamagedError:
            time.sleep(_SETTLE_S)
        try:
            return self._load_known(path)
        except DamagedError as error:
            scan_id = path.name.removesuffix(STREAM_SUFFIX)
            if _mark(path) != before or state_of(self.folder, scan_id) == "live":
                raise StorageError(f"{path} is still being written, and is left out.") from error
            raise

    def _load_known(self, path: Path) -> Scan:
        mark = _mark(path)
        if path.name in self._known:
            *marks, scan = self._known[path.name]
            if marks == [mark, _mark(corrections_path(scan))]:
                return scan
        # Asked before reading, so that a scan which ends in between is not called interrupted.
        streaming = path.name.endswith(STREAM_SUFFIX)
        live = streaming and state_of(self.folder, path.name[: -len(STREAM_SUFFIX)]) == "live"
        scan = read_scan(path)
        corrections_mark = _mark(corrections_path(scan))
        if corrections_mark:
            scan = _with_corrections(scan)
        if live:
            return replace(scan, status="recording") if scan.status == "interrupted" else scan
        self._known[path.name] = (mark, corrections_mark, scan)
        return scan


def _with_corrections(scan: Scan) -> Scan:
    """Without its corrections a scan may point the wrong way, so garbled ones leave it out."""
    path = corrections_path(scan)
    try:
        corrections = read_corrections(scan)
    except InputError:
        raise
    except ValueError as error:
        raise _garbled(path, error) from error
    try:
        return corrected(scan, corrections)
    except (TypeError, ValueError) as error:
        raise _garbled(path, error) from error


def _garbled(path: Path, error: Exception) -> StorageError:
    scan_id = path.name.removesuffix(CORRECTIONS_SUFFIX)
    return StorageError(
        f"{path} is garbled ({error}), so scan {scan_id} is left out. "
        "Mend that file, or delete it to use the scan as it was recorded."
    )


def _sealed_name(name: str) -> str:
    if name.endswith(STREAM_SUFFIX):
        return name.removesuffix(STREAM_SUFFIX) + SEALED_SUFFIX
    return name


def _mark(path: Path) -> _Mark:
    """What changes when a file does. None if there is no such file."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino

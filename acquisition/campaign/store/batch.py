"""Add many files to a campaign, all or none, even if the program is killed.

They are written into a hidden folder. Renaming that folder is the one step that accepts them all.
They are then moved into place, and whoever opens the campaign next finishes a move cut short.
"""

import os
import shutil
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from ..samples import Block, pieces, to_rows
from ..scan import Header, Scan
from .files import StorageError, rename, sync, sync_folder, writing
from .locks import locked
from .scan_file import SEALED_SUFFIX, write_sealed

_INCOMING, _ACCEPTED = ".incoming", ".accepted"
_WRITERS = 3  # HDF5 serves one at a time, while the others wait for the disk.


@contextmanager
def batch(campaign_folder: Path, scans_folder: Path) -> Iterator[Path]:
    """Yield an empty stand-in for the campaign's folder. Its files move in if all goes well."""
    name = os.urandom(6).hex()
    incoming = scans_folder / f".{name}{_INCOMING}"
    with writing(scans_folder), locked(scans_folder, name):
        try:
            (incoming / scans_folder.name).mkdir(parents=True)
            yield incoming
            sync_folder(incoming / scans_folder.name)
            rename(incoming, incoming.with_suffix(_ACCEPTED))
        except BaseException:
            discard_batch(scans_folder, name)
            raise
        sync_folder(scans_folder)
    finish_batches(campaign_folder, scans_folder)


def discard_batch(scans_folder: Path, name: str) -> None:
    """Rename it first, so that a writer wrongly taken for dead can never accept a part of it."""
    discarded = scans_folder / f".{name}.discarded"
    with suppress(OSError):
        discarded.with_suffix(_INCOMING).rename(discarded)
    shutil.rmtree(discarded, ignore_errors=True)


def finish_batches(campaign_folder: Path, scans_folder: Path) -> None:
    """Move accepted files into place. Two programs may do so at once."""
    for accepted in list(scans_folder.glob(f".*{_ACCEPTED}")):
        try:
            with writing(campaign_folder), suppress(FileNotFoundError):
                for source in list(accepted.iterdir()):
                    _move_files(source, campaign_folder / source.name)
        except StorageError as error:
            raise StorageError(f"An import is stored, but not yet in place. {error}") from error
        with suppress(OSError):
            accepted.rmdir()


def write_scans(
    staging_folder: Path, final_folder: Path, scans: Iterable[tuple[Header, Block]]
) -> list[Scan]:
    """Write complete scans, holding only a few in memory at a time."""

    def write(header: Header, block: Block) -> Scan:
        name = f"{header.id}{SEALED_SUFFIX}"
        parts = ((piece, to_rows(piece)) for piece in pieces(block))
        with (staging_folder / name).open("w+b") as file:
            summary = write_sealed(file, header, "complete", (), len(block), parts)
            sync(file)
        return Scan(**vars(header), path=final_folder / name, status="complete", summary=summary)

    written: list[Scan] = []
    waiting: deque[Future[Scan]] = deque()
    with ThreadPoolExecutor(_WRITERS) as threads:
        for header, block in scans:
            waiting.append(threads.submit(write, header, block))
            if len(waiting) > _WRITERS:
                written.append(waiting.popleft().result())
    return written + [future.result() for future in waiting]


def _move_files(source: Path, target: Path) -> None:
    target.mkdir(exist_ok=True)
    with suppress(FileNotFoundError):
        for path in list(source.iterdir()):
            with suppress(FileNotFoundError):
                rename(path, target / path.name)
    sync_folder(target)
    with suppress(OSError):
        source.rmdir()

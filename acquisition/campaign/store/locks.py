"""Tell work in progress from what a crash left behind.

A writer holds the system's lock on a file of its own, and the system lets go when the writer dies.
No data depends on this. Where a share has no locks, a scan in progress reads as interrupted, and
the temporary files of a crash stay.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

from .files import remove

_LOCK_SUFFIX = ".lock"


@contextmanager
def locked(folder: Path, name: str) -> Iterator[None]:
    """Show other programs that the work called `name` is in progress."""
    from filelock import FileLock

    path = _path(folder, name)
    lock = FileLock(path, thread_local=False, fallback_to_soft=False)
    with suppress(OSError, NotImplementedError):
        lock.acquire(timeout=1)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.release()
        remove(path)


def state_of(folder: Path, name: str) -> Literal["live", "ended", "unknown"]:
    path = _path(folder, name)
    if not path.exists():
        return "unknown"

    from filelock import FileLock, Timeout

    try:
        with FileLock(path, timeout=0, fallback_to_soft=False):
            return "ended"
    except Timeout:
        return "live"
    except (OSError, NotImplementedError):
        return "unknown"


def abandoned(folder: Path) -> Iterator[str]:
    """The names of work whose writer has died. Each lock goes once the caller has tidied up."""
    for path in list(folder.glob(f".*{_LOCK_SUFFIX}")):
        name = path.name[1 : -len(_LOCK_SUFFIX)]
        if state_of(folder, name) == "ended":
            yield name
            remove(path)


def _path(folder: Path, name: str) -> Path:
    return folder / f".{name}{_LOCK_SUFFIX}"

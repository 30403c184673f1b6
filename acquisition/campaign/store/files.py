"""Write files so that a crash leaves the old one or the new one, never half of either."""

import errno
import json
import os
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from ....learning import InputError

FORMAT_VERSION = 1

_LONGEST_NAME = 32  # Windows allows a whole path only 260 characters.
_DEVICE_NAMES = re.compile(r"CON|PRN|AUX|NUL|(COM|LPT)\d", re.IGNORECASE)
_REPLACE_WAITS_S = (0.01, 0.05, 0.2, 0.5)
_FULL = "the disk is full. Free some space"
_READ_ONLY = "it is read-only, or open in another program. Close that, or work in a copy"
_CAUSES = {
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EFBIG: "the disk allows no file this large. Use another disk",
    errno.EACCES: _READ_ONLY,
    errno.EPERM: _READ_ONLY,
    errno.EROFS: _READ_ONLY,
}


class StorageError(OSError):
    """A file could not be written or read. The message names the cause and the remedy."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's errors into one message about `path`."""
    try:
        yield
    except StorageError:
        raise
    except OSError as error:
        other = f"{error.strerror or error}. Check the path, and the disk or network share"
        cause = _CAUSES.get(error.errno or 0, other)
        raise StorageError(f"Cannot write {path}: {cause}, then try again.") from error


@contextmanager
def replacing(path: Path, temporary: Path | None = None) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` once it is whole and on the disk."""
    temporary = temporary or path.with_name(f".{os.urandom(6).hex()}.tmp")
    with writing(path):
        try:
            with temporary.open("w+b") as file:
                yield file
                sync(file)
            rename(temporary, path)
        except BaseException:
            remove(temporary)
            raise
    sync_folder(path.parent)


def write_atomically(path: Path, content: bytes) -> None:
    """Write a whole file and sync it. If that fails, an earlier file of the name is untouched."""
    with replacing(Path(path)) as file:
        file.write(content)


def sync(file: BinaryIO) -> None:
    """Wait until the file's bytes are on the disk."""
    file.flush()
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some shares cannot sync.
            raise


def sync_folder(folder: Path) -> None:
    """Make a new name last through a power cut. Windows cannot, and journals it instead."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def rename(source: Path, target: Path) -> None:
    """Rename, waiting a little: Windows refuses while a reader or virus scanner has either open."""
    for wait_s in _REPLACE_WAITS_S:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(wait_s)
    source.replace(target)


def remove(path: Path) -> None:
    """Delete a leftover of our own, if the system lets us."""
    with suppress(OSError):
        path.unlink()


def names_in(folder: Path, *suffixes: str, hidden: bool = False) -> list[str]:
    """The sorted names, by default without hidden ones (ours, and macOS's `._` files)."""
    try:
        names = os.listdir(folder)  # noqa: PTH208 (a Path for each of thousands of names is slow)
    except (FileNotFoundError, NotADirectoryError):
        return []
    wanted = (name for name in names if has_suffix(name, suffixes or ("",)))
    return sorted(name for name in wanted if hidden or not name.startswith("."))


def has_suffix(name: str, suffixes: tuple[str, ...]) -> bool:
    return name.lower().endswith(suffixes)


def damaged(path: Path) -> str:
    """Such a file is never moved: a copy that has paused looks just the same."""
    return (
        f"{path} is damaged or only half copied, and is left out. Wait for the copy to end, put "
        "back a good copy, or delete it."
    )


def safe_name(text: str) -> str:
    """A short file name that recalls `text` and is harmless on every system. It is not unique."""
    name = re.sub(r"[^A-Za-z0-9]+", "-", text)[:_LONGEST_NAME].strip("-") or "x"
    return f"x-{name}" if _DEVICE_NAMES.fullmatch(name) else name


def check_version(version: Any, path: Path) -> None:
    """Refuse a file from a newer beambook. ValueError if `version` is no version at all."""
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise ValueError(f"its format_version is {version!r}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this beambook reads up to version "
            f"{FORMAT_VERSION}. Install a newer beambook to open it."
        )


def to_json(value: Any, indent: int | None = None) -> str:
    """JSON in plain ASCII, with numpy's numbers and arrays as Python's."""
    return json.dumps(value, indent=indent, default=_for_json)


def write_record(path: Path, record: Mapping[str, Any]) -> None:
    """Write one of the campaign's small JSON files."""
    text = to_json({"format_version": FORMAT_VERSION, **record}, indent=2)
    with writing(path):
        path.parent.mkdir(exist_ok=True)
    write_atomically(path, f"{text}\n".encode("ascii"))


def read_record(path: Path) -> dict[str, Any]:
    """Read what `write_record` wrote. ValueError if it is garbled."""
    record = json.loads(path.read_bytes())
    if not isinstance(record, dict):
        raise ValueError("it holds no JSON object")
    check_version(record.pop("format_version", None), path)
    return record


def _for_json(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)

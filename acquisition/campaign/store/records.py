"""A folder of small JSON files, one for each thing, so that campaigns merge by copying."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Generic, TypeVar

from ....learning import InputError
from .files import damaged, names_in, read_record
from .ids import new_id, stamps_after

_Item = TypeVar("_Item")


class Records(Generic[_Item]):
    """These files never change once written, so each is read once."""

    def __init__(
        self, folder: Path, parse: Callable[[dict[str, Any]], _Item], warn: Callable[[str], None]
    ) -> None:
        self.folder = folder
        self._parse, self._warn = parse, warn
        self._known: dict[str, tuple[str, _Item]] = {}

    def new_ids(self, name: str) -> Iterator[str]:
        return (new_id(stamp, name) for stamp in stamps_after(names_in(self.folder, ".json")))

    def read(self) -> list[_Item]:
        """All that can be read, oldest first, and once each if a file was copied twice."""
        items: dict[str, _Item] = {}
        for name in names_in(self.folder, ".json"):
            if name not in self._known:
                self._load(self.folder / name)
            if name in self._known:
                record_id, item = self._known[name]
                items[record_id] = item
        return [items[record_id] for record_id in sorted(items)]

    def _load(self, path: Path) -> None:
        try:
            item = read_or_warn(path, lambda r: (str(r["id"]), self._parse(r)), self._warn)
        except OSError as error:
            self._warn(f"{path} cannot be read just now ({error.strerror}), and is left out.")
        else:
            if item is not None:
                self._known[path.name] = item


def read_or_warn(
    path: Path, parse: Callable[[dict[str, Any]], _Item], warn: Callable[[str], None]
) -> _Item | None:
    """Parse a record. None if there is none, or if it was garbled. InputError if it is too new."""
    try:
        record = read_record(path)
    except FileNotFoundError:
        return None
    except InputError:
        raise
    except ValueError:
        record = {}
    try:
        return parse(record)
    except (AttributeError, LookupError, TypeError, ValueError):
        warn(damaged(path))
        return None

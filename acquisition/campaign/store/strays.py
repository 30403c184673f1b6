"""Name what syncing, copying and renaming leave in a campaign and beambook does not read."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from ..settings import SETTINGS_NAME
from .files import has_suffix, names_in
from .ids import id_in
from .scan_file import SCAN_SUFFIXES

DAMAGED_FOLDER = "damaged"

_READ_FROM = {
    "scans": (*SCAN_SUFFIXES, ".json"),
    "validations": (".json",),
    "path-loss": (".json",),
}
_HARMLESS = ("thumbs.db", "desktop.ini", "icon\r")
_COPY_OF_FILE = re.compile(r"(copy of )?(campaign\b.*\.toml|plan\b.*\.json)", re.IGNORECASE)
_COPY_OF_FOLDER = re.compile(
    rf"(copy of )?({'|'.join(_READ_FROM)}|validation-plans)\b.*", re.IGNORECASE
)


def strays(folder: Path) -> Iterator[str]:
    """A warning for each file or folder that could matter and is not read."""
    for part, suffixes in _READ_FROM.items():
        for name in names_in(folder / part, hidden=True):
            if name.endswith(".icloud"):
                yield f"{folder / part / name} is only in the cloud, and is left out. Download it."
            elif not (name[0] == "." or has_suffix(name, suffixes) or name.lower() in _HARMLESS):
                yield (
                    f"{folder / part / name} is not read. Only files that end in {suffixes[0]} "
                    f"and lie directly in '{part}' are. Rename it or move it, if it should count."
                )
    for name in names_in(folder):
        if warning := _beside(folder / name):
            yield warning
    yield from _in_map(folder / "map")
    for name in names_in(folder / DAMAGED_FOLDER):
        yield (
            f"{folder / DAMAGED_FOLDER / name} was set aside as damaged, and is not read. If it "
            "was only half copied then, move it back. Otherwise delete it."
        )


def campaign_nearby(folder: Path) -> str:
    """Point to a campaign just inside or just outside a folder, as unzipping leaves them."""
    try:
        near = [*(folder / name for name in names_in(folder)), folder.absolute().parent]
    except OSError:
        return ""
    found = next((path for path in near if is_campaign(path)), None)
    return f" There is a campaign in {found}. Did you mean that one?" if found else ""


def is_campaign(folder: str | os.PathLike[str]) -> bool:
    return os.path.isfile(Path(folder, SETTINGS_NAME))  # noqa: PTH113 (Path's can raise)


def _in_map(folder: Path) -> Iterator[str]:
    own = folder / "floor-plan.json"
    for name in names_in(folder, hidden=True):
        if name.endswith(".icloud"):
            yield f"{folder / name} is only in the cloud, and is left out. Download it."
        elif name[0] != "." and has_suffix(name, (".json",)) and not _same(folder / name, own):
            yield f"{folder / name} is not read, only {own.name} is. Compare the two and keep one."


def _beside(path: Path) -> str | None:
    name = path.name
    if _COPY_OF_FILE.fullmatch(name):
        own = path.with_name(SETTINGS_NAME if has_suffix(name, (".toml",)) else "plan.json")
        if not _same(path, own):
            return f"{path} is not read, only {own.name} is. Compare the two and keep one."
    elif is_campaign(path):
        return f"{path} is another campaign. Its scans are not part of this one."
    elif (copy := _COPY_OF_FOLDER.fullmatch(name)) and path.is_dir():
        if not _same(path, own := path.with_name(copy[2].lower())):
            return f"{path} is not read. Move its files into '{own.name}', if they should count."
    elif name.lower() != "map" and os.path.isfile(path / "floor-plan.json"):  # noqa: PTH113
        return f"{path} is not read, only 'map' is. Compare the two and keep one."
    elif id_in(name):
        return f"{path} is not read here. Move it into 'scans' or 'validations', where it was."
    return None


def _same(first: Path, second: Path) -> bool:
    """One file, as on a disk that ignores case, or two with one content."""
    try:
        return first.samefile(second) or first.read_bytes() == second.read_bytes()
    except OSError:
        return False

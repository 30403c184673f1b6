"""Name a damaged file and move it out of the way. Nothing is ever deleted."""

import os
from pathlib import Path

from .files import names_in

DAMAGED_FOLDER = "damaged"


def set_aside(path: Path, campaign_folder: Path) -> str:
    """Move a file to `damaged/` if the system allows. Returns what to tell the user."""
    target = campaign_folder / DAMAGED_FOLDER / path.name
    if target.exists():
        target = target.with_name(f"{os.urandom(3).hex()}-{path.name}")
    try:
        target.parent.mkdir(exist_ok=True)
        path.rename(target)
    except OSError:
        return f"{path} is damaged and is left out. Replace it with a good copy, or measure again."
    return _message(target)


def already_set_aside(campaign_folder: Path) -> list[str]:
    """The same sentence for each file in `damaged/`, so that none is forgotten."""
    folder = campaign_folder / DAMAGED_FOLDER
    return [_message(folder / name) for name in names_in(folder, "")]


def _message(path: Path) -> str:
    return f"A damaged file was set aside as {path}. Put back a good copy, or measure again."

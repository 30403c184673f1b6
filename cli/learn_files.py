"""Save a codebook where the user says, without ever destroying what is there."""

from itertools import count
from pathlib import Path

from ..acquisition.campaign import write_atomically
from ..acquisition.exchange import read_codebook, write_codebook
from ..learning import Codebook, InputError


def check_destination(path: Path, data: Path) -> None:
    """Refuse, before any work is done, a name that is taken by anything but a codebook."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, such as {path / 'codebook.json'}.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Create it, or give -o another name.")
    if path.exists() and data.exists() and path.samefile(data):
        raise InputError(f"{path} holds the scans themselves. Give -o another name.")
    if path.exists() and not (path.is_file() and (_is_empty(path) or _is_codebook(path))):
        raise InputError(f"{path} exists and is not a readable codebook. Give -o another name.")
    if path.suffix.lower() not in (".json", ".csv", ""):
        raise InputError(
            f"A codebook is saved as .json or .csv, not as {path.suffix}. Use -o NAME.json."
        )


def save(codebook: Codebook, path: Path) -> Path | None:
    """Write the codebook. Returns where an earlier, different one of that name is now kept."""
    kept = None
    if path.exists() and not _is_empty(path):
        if read_codebook(path) == codebook:
            return None
        names = (path.with_name(f"{path.stem}.old{n}{path.suffix}") for n in count(1))
        kept = next(name for name in names if not name.exists())
        # A copy, not a renaming: if the new one cannot be written, the old one is still in place.
        write_atomically(kept, path.read_bytes())
    write_codebook(codebook, path)
    return kept


def _is_empty(path: Path) -> bool:
    return not path.stat().st_size


def _is_codebook(path: Path) -> bool:
    try:
        read_codebook(path)
    except InputError:
        return False
    return True

"""Save a codebook where the user says, without ever destroying what is there."""

from itertools import count
from pathlib import Path
from typing import NamedTuple

from ..acquisition.campaign import Campaign, write_atomically
from ..acquisition.exchange import read_codebook, write_codebook
from ..learning import InputError
from ..report import Findings, headline


class Saved(NamedTuple):
    path: Path | None = None
    kept: Path | None = None
    """Where an earlier, different codebook of that name is now."""

    @property
    def warnings(self) -> list[str]:
        if self.path is None or self.path.suffix.lower() != ".csv":
            return []
        return [
            "A CSV keeps only the beams, not the codebook's training locations, its estimate or "
            "its classifier. To validate or update it, save it as .json."
        ]


def next_codebook_path(campaign: Campaign) -> Path:
    """A new name, since validations may belong to an earlier codebook."""
    campaign.codebooks_folder.mkdir(exist_ok=True)
    return _first_free(campaign.codebooks_folder / "codebook.json", "-")


def check_destination(path: Path | None, data: Path | Campaign) -> None:
    """Refuse, before any work is done, a name that is taken by anything but a codebook."""
    if path is None:
        return
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, such as {path / 'codebook.json'}.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Create it, or choose another name.")
    if path.exists() and isinstance(data, Path) and data.exists() and path.samefile(data):
        raise InputError(f"{path} holds the scans themselves. Choose another name.")
    if path.exists() and not (path.is_file() and (_is_empty(path) or _is_codebook(path))):
        raise InputError(f"{path} exists and is not a readable codebook. Choose another name.")
    if path.suffix.lower() not in (".json", ".csv", ""):
        raise InputError(
            f"A codebook is saved as .json or .csv, not as {path.suffix}. Name it NAME.json."
        )


def save(found: Findings, path: Path | None) -> Saved:
    """Write the codebook. A campaign's log notes one that is kept in the campaign."""
    if path is None:
        return Saved()
    codebook, campaign, kept = found.codebook, found.data.campaign, None
    if path.exists() and not _is_empty(path):
        if read_codebook(path) == codebook:
            return Saved(path)
        # A copy, not a renaming: if the new one cannot be written, the old one is still in place.
        write_atomically(kept := _first_free(path, ".old"), path.read_bytes())
    write_codebook(codebook, path)
    if campaign and campaign.folder.resolve() in path.resolve().parents:
        campaign.log(f"Saved {path.name}. {headline(found.assessment)}")
    return Saved(path, kept)


def _first_free(path: Path, mark: str) -> Path:
    names = (path.with_stem(f"{path.stem}{mark}{number}") for number in count(1))
    return next(name for name in names if not name.exists())


def _is_empty(path: Path) -> bool:
    return not path.stat().st_size


def _is_codebook(path: Path) -> bool:
    try:
        read_codebook(path)
    except InputError:
        return False
    return True

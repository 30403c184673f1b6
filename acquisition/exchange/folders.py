"""Which of a folder's files are imported."""

import os
import re
from pathlib import Path

from ...learning import InputError
from ..campaign import Campaign

SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".asc", ".prn", ".msi", ".pln", ".ant"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".mat", ".h5", ".hdf5", ".nc", ".npz", ".npy"),
)
"""What is taken from a folder. A file that is named itself may end in anything."""


def angle_files_below(path: Path) -> list[tuple[Path, str]]:
    """The files of a folder with one for each angle, where frequency traces count too."""
    return files_below(path, (*SUFFIXES, ".s2p"))


def files_below(path: Path, suffixes: tuple[str, ...] = SUFFIXES) -> list[tuple[Path, str]]:
    """A folder's files in natural order, with their names below that folder."""
    if not os.path.isdir(path):  # noqa: PTH112 (Path's own can raise)
        raise InputError(f"{path} is no folder. ‹angles_from_names› needs the files' folder.")
    if Campaign.exists(path):
        raise InputError(
            f"{path} is a campaign. To merge it, copy the files in its 'scans' folder into the"
            " other campaign's."
        )
    files = []
    for folder, inner, names in os.walk(path):
        inner[:] = [n for n in inner if n[0] not in "._" and not Campaign.exists(Path(folder, n))]
        # Office keeps a ~$ file beside each workbook that is open.
        found = (Path(folder, name) for name in names if not name.startswith((".", "~$")))
        files += [file for file in found if file.suffix.lower() in suffixes]
    if not files:
        raise InputError(
            f"{path} holds no file that ends in {', '.join(suffixes)}."
            + (" For .s2p files, use ‹angles_from_names›." if ".s2p" not in suffixes else "")
        )
    files.sort(key=lambda file: re.sub(r"\d+", lambda run: run[0].zfill(20), str(file).lower()))
    return [(file, file.relative_to(path).with_suffix("").as_posix()) for file in files]

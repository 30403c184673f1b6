"""`campaign.toml`: the campaign's name, which end rotates, and what 0° means."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

from ...learning import InputError, zero_means
from ...learning.model.survey import Reference, RotatingEnd
from .store.files import FORMAT_VERSION, check_version, write_atomically

SETTINGS_NAME = "campaign.toml"


@dataclass(frozen=True)
class CampaignSettings:
    name: str
    rotating_end: RotatingEnd = "receiver"
    reference: Reference = "north"

    def __post_init__(self) -> None:
        check_frame(self.rotating_end, self.reference)


def check_frame(rotating_end: object, reference: object) -> None:
    if rotating_end not in get_args(RotatingEnd):
        raise InputError(f"The rotating end must be receiver or transmitter, not {rotating_end!r}.")
    if reference not in get_args(Reference):
        raise InputError(f"The reference must be north or base-station, not {reference!r}.")


def describe_frame(rotating_end: RotatingEnd, reference: Reference) -> str:
    return f"the {rotating_end} rotates and 0° is {zero_means(reference, rotating_end)}"


def read_settings(folder: Path) -> CampaignSettings:
    path = folder / SETTINGS_NAME
    try:
        content = path.read_bytes()
        # Notepad may add a byte-order mark, or save as UTF-16.
        encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        values = tomllib.loads(content.decode(encoding, errors="replace"))
        check_version(values.pop("format_version", None), path)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(
            f"{path} is garbled: {error}. Fix it, or delete it and use ‹Campaign.create()› "
            "on the folder. The scans are not affected."
        ) from error
    try:
        unknown = values.keys() - {"name", "rotating_end", "reference"}
        if unknown:
            raise InputError(f"{min(unknown)!r} is not one of name, rotating_end and reference.")
        return CampaignSettings(**{**values, "name": str(values.get("name", folder.name))})
    except InputError as error:
        raise InputError(f"In {path}: {error}") from error


def write_settings(folder: Path, settings: CampaignSettings) -> None:
    import tomlkit

    document = tomlkit.document()
    document.add(tomlkit.comment("A beambook campaign. Let beambook change this file."))
    document.update({"format_version": FORMAT_VERSION, **vars(settings)})
    write_atomically(folder / SETTINGS_NAME, tomlkit.dumps(document).encode(errors="replace"))

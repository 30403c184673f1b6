"""Learn a codebook, update it, find out how it does, and ask whether measuring can stop."""

from pathlib import Path
from typing import Any

from .. import learning
from ..acquisition.campaign import Campaign, rig_results, with_record
from ..acquisition.campaign.planned import plans_of
from ..acquisition.exchange import read_codebook, read_radio
from ..acquisition.exchange.codebooks import radio_needs_json
from ..learning import BeamCheck, InputError, OnProgress, Outlook, Separation, Update, place_of
from ..report import Data, Findings, read_data
from .saving import Saved, check_destination, save

Source = Path | Campaign
"""A campaign, its folder, or a file of scans."""


def learn_and_save(
    source: Source, out: Path | None, settings: dict[str, Any], progress: OnProgress
) -> tuple[Findings, Saved] | Separation:
    """A table of path losses gives no beams, only how well LoS and NLoS can be told apart."""
    settings = _with_radio(settings)
    by = learning.Settings(**settings).by
    check_destination(out, source)
    if out and out.suffix.lower() == ".csv" and settings.get("radio"):
        raise radio_needs_json(out)
    data = read_data(source)
    if by == "sight" and data.survey.path_losses and not data.survey.patterns:
        return learning.separate(data.survey)
    found = Findings(learning.learn(data.survey, progress=progress, **settings), data)
    return found, save(found, out)


def update_and_save(
    path: Path, source: Source, out: Path, keep_all: bool, progress: OnProgress, copy: bool = False
) -> tuple[Update, Findings, Saved]:
    """`out` may be `path` itself. If nothing is learned, only `copy` saves the old one there."""
    old = read_codebook(path)
    check_destination(out, source)
    data = read_data(source)
    old = with_record(data.campaign, old) if data.campaign else old
    rig = rig_results(data.campaign, old) if data.campaign else ()
    plans = plans_of(data.campaign, old) if data.campaign else ()
    update = learning.update(
        old, data.survey, keep_all=keep_all, progress=progress, rig=rig, plans=plans
    )
    found = Findings(update.codebook, data)
    return update, found, save(found, out if update.relearned or copy else None)


def examine(path: Path, source: Source, **options: Any) -> Findings:
    """How a codebook does on the scans and validations. The options are those of `Findings`."""
    return Findings(read_codebook(path), read_data(source), **options)


def ask_enough(
    source: Source, settings: dict[str, Any], progress: OnProgress
) -> tuple[Outlook, Data]:
    settings, data = _with_radio(settings), read_data(source)
    return learning.enough(data.survey, progress=progress, **settings), data


def check_loaded_beam(
    path: Path, source: Source, beam: int, location: str | None, source_deg: float
) -> BeamCheck:
    """Without a location, the data must hold just one scan."""
    codebook, data = read_codebook(path), read_data(source)
    scans = [
        p for p in data.survey.patterns if place_of(location or p.location) == place_of(p.location)
    ]
    if len(scans) != 1:
        named = f" named {location!r}" * bool(location)
        raise InputError(
            f"{data.name} has {len(scans):,} scans{named}. Name the one scan of this beam with "
            "‹location›."
        )
    return learning.check_beam(codebook, beam, scans[0], source_deg)


def _with_radio(settings: dict[str, Any]) -> dict[str, Any]:
    """The fronts give a radio by the name of its file."""
    radio = settings.get("radio")
    return settings | {"radio": read_radio(radio)} if isinstance(radio, str | Path) else settings

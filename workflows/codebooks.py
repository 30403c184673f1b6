"""Learn a codebook, update it, find out how it does, and ask whether measuring can stop."""

from pathlib import Path
from typing import Any

from .. import learning
from ..acquisition.campaign import Campaign, rig_results, with_record
from ..acquisition.exchange import read_codebook
from ..learning import OnProgress, Outlook, Separation, Update
from ..report import Data, Findings, read_data
from .saving import Saved, check_destination, save

Source = Path | Campaign
"""A campaign, its folder, or a file of scans."""


def learn_and_save(
    source: Source, out: Path | None, settings: dict[str, Any], progress: OnProgress
) -> tuple[Findings, Saved] | Separation:
    """A table of path losses gives no beams, only how well LoS and NLoS can be told apart."""
    by = learning.Settings(**settings).by
    check_destination(out, source)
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
    update = learning.update(old, data.survey, keep_all=keep_all, progress=progress, rig=rig)
    found = Findings(update.codebook, data)
    return update, found, save(found, out if update.relearned or copy else None)


def examine(path: Path, source: Source, **options: Any) -> Findings:
    """How a codebook does on the scans and validations. The options are those of `Findings`."""
    return Findings(read_codebook(path), read_data(source), **options)


def ask_enough(
    source: Source, settings: dict[str, Any], progress: OnProgress
) -> tuple[Outlook, Data]:
    data = read_data(source)
    return learning.enough(data.survey, progress=progress, **settings), data

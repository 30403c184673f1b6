"""Jobs that learn a codebook, and find out how it does."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ... import report, workflows
from ...acquisition.campaign import Campaign, Validation
from ...learning import Baseline, Beam, Codebook, InputError, LocationResult, Outlook, Separation
from ...report import AimChart, Crowd, SuccessChart, Summary
from .campaign import opened
from .child import JobHandle


class Learned(NamedTuple):
    path: Path
    news: list[str]
    """What an update found. Empty for a codebook that was learned afresh."""


class Miss(NamedTuple):
    result: LocationResult
    scan_id: str
    beams: tuple[Beam, ...]
    """As azimuths of this location's own pattern. An inferred beam follows its probes."""
    used: int | None


@dataclass(frozen=True, eq=False)
class Review:
    """A codebook on the campaign's scans. If none is scored, there is only the summary."""

    codebook: Codebook
    summary: Summary
    crowds: dict[str | None, Crowd] = field(default_factory=dict)
    misses: list[Miss] = field(default_factory=list)
    """The worst first."""
    baselines: tuple[Baseline, ...] = ()
    gaps: SuccessChart | None = None
    compass: SuccessChart | None = None
    comparison_text: str = ""
    compass_text: str = ""
    sizes: dict[str | None, SuccessChart] = field(default_factory=dict)
    sizes_text: str = ""
    """Of the overall chart, where that compares inference with other methods."""
    aim: AimChart | None = None


class Trial(NamedTuple):
    """One validation."""

    validation: Validation
    outcome: str
    counts: bool


class Standing(NamedTuple):
    """Where the validations of a codebook stand."""

    codebook: Codebook
    summary: Summary
    progress: tuple[float, str]
    trials: list[Trial]
    """The newest first."""


def learn(task: JobHandle, folder: Path, settings: dict[str, Any]) -> Learned:
    campaign = _read(task, folder)
    path = workflows.next_codebook_path(campaign)
    done = workflows.learn_and_save(campaign, path, settings, task.progress)
    if isinstance(done, Separation):
        raise InputError("This campaign holds only path losses, and beams need scans.")
    return Learned(path, [])


def update(task: JobHandle, folder: Path, path: Path, keep_all: bool) -> Learned:
    campaign = _read(task, folder)
    out = workflows.next_codebook_path(campaign)
    found, _, saved = workflows.update_and_save(path, campaign, out, keep_all, task.progress)
    news = report.describe_update(found)
    if found.relearned:
        moves = [": ".join(filter(None, row)) for row in report.move_table(found).rows]
        news.append("\n".join([f"The old codebook is kept as {path.name}. Its beams:", *moves]))
    return Learned(saved.path or path, news)


def outlook(task: JobHandle, folder: Path, settings: dict[str, Any]) -> Outlook:
    return workflows.ask_enough(_read(task, folder), settings, task.progress)[0]


def review(task: JobHandle, folder: Path, path: Path, probe_snr_db: float | None) -> Review:
    found = workflows.examine(path, _read(task, folder), probe_snr_db=probe_snr_db)
    codebook, survey = found.codebook, found.data.survey
    if not survey.patterns or not found.baselines:
        return Review(codebook, report.summarise(found))
    sizes = {name: report.size_chart(found, name) for name in found.classes}
    sizes[None] = report.probes_chart(found) or sizes[None]
    return Review(
        codebook,
        report.summarise(found),
        found.crowds,
        [
            Miss(result, pattern.scan_id, *report.beams_at(found, pattern, result))
            for pattern, result in found.worst_first
            if not result.success
        ],
        tuple(found.baselines),
        report.gaps_chart(found),
        report.compass_chart(found),
        report.describe_comparison(found),
        " ".join(report.describe_compass(found.compass)),
        sizes,
        report.describe_probes_chart(found),
        report.aim_chart(found),
    )


def standing(task: JobHandle, folder: Path, path: Path) -> Standing:
    found = workflows.examine(path, _read(task, folder))
    trials = [
        Trial(item, report.describe_outcome(item, role), role == "test")
        for item, role in reversed(found.validations)
    ]
    progress = report.progress_on_rig(found.assessment)
    return Standing(found.codebook, report.summarise(found), progress, trials)


def _read(task: JobHandle, folder: Path) -> Campaign:
    campaign = opened(folder)
    campaign.scans(lambda _: task.progress(0))  # The first reading of thousands can be cancelled.
    return campaign

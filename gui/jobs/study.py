"""Jobs that learn a codebook, and find out how it does."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ... import learning
from ...acquisition.campaign import Campaign, tally
from ...acquisition.exchange import read_codebook, write_codebook
from ...learning import (
    Baseline,
    Beam,
    Codebook,
    CompassPoint,
    Floats,
    LocationResult,
    Outlook,
    Pattern,
    Survey,
    batches,
    beam_gaps_db,
    patterns_to_score,
    succeeds,
)
from ...report import (
    SIMULATED,
    describe_beam,
    describe_codebook,
    describe_evaluation,
    describe_move,
    describe_tally,
    describe_update,
    headline,
)
from .campaign import opened
from .child import JobHandle

MOST_IN_CROWD = 40


class Saved(NamedTuple):
    path: Path
    news: list[str]
    """What an update found. Empty for a codebook that was learned afresh."""


@dataclass(frozen=True, eq=False)
class Crowd:
    """The locations of one class, in the codebook's frame."""

    sample_db: Floats
    """Some of their patterns, each against its peak."""
    served_deg: list[float]
    missed_deg: list[float]
    served_by: Counter[int]
    """How many locations each beam serves best."""


class Miss(NamedTuple):
    result: LocationResult
    scan_id: str
    beams: tuple[Beam, ...]
    """As azimuths of this location's own pattern."""


@dataclass(frozen=True, eq=False)
class Review:
    """A codebook on the campaign's scans. With no scans there is only the codebook."""

    codebook: Codebook
    sentences: list[str] = field(default_factory=list)
    crowds: dict[str | None, Crowd] = field(default_factory=dict)
    misses: list[Miss] = field(default_factory=list)
    """The worst first."""
    baselines: tuple[Baseline, ...] = ()
    compass: tuple[CompassPoint, ...] = ()


class Standing(NamedTuple):
    """Where the validations of a codebook stand."""

    codebook: Codebook
    state: str
    sentences: list[str]
    rows: list[tuple[str, str, str]]
    """Location, gap and result, the newest first."""


def learn(task: JobHandle, folder: Path, settings: dict[str, Any]) -> Saved:
    campaign = opened(folder)
    codebook = learning.learn(_survey(task, folder), progress=task.progress, **settings)
    return Saved(_save(campaign, codebook), [])


def update(task: JobHandle, folder: Path, path: Path, keep_all: bool) -> Saved:
    old, survey = read_codebook(path), _survey(task, folder)
    found = learning.update(old, survey, keep_all=keep_all, progress=task.progress)
    own = describe_codebook(found.codebook)
    news = [line for line in describe_update(found) if line not in own]
    if not found.relearned:
        return Saved(path, news)
    moves = [
        f"{f'{move.class_name}: ' * bool(move.class_name)}{describe_beam(beam)}: "
        f"{describe_move(move)}"
        for move in found.moves
        if (beam := move.new or move.old)
    ]
    kept = f"The old codebook is kept as {path.name}. What became of the beams:"
    return Saved(_save(opened(folder), found.codebook), [*news, "\n".join([kept, *moves])])


def outlook(task: JobHandle, folder: Path, settings: dict[str, Any]) -> Outlook:
    return learning.enough(_survey(task, folder), progress=task.progress, **settings)


def review(task: JobHandle, folder: Path, path: Path, probe_snr_db: float | None) -> Review:
    codebook, survey = read_codebook(path), _survey(task, folder)
    if not survey.patterns:
        return Review(codebook)
    patterns = patterns_to_score(codebook, survey)
    evaluation = learning.evaluate(codebook, survey)
    misses = [
        Miss(result, pattern.scan_id, codebook.beams_for(pattern, survey.reference)[1])
        for result, pattern in zip(evaluation.locations, patterns, strict=True)
        if not result.success
    ]
    overall = replace(codebook, classes={}, classifier=None)
    return Review(
        codebook,
        [line for line in describe_evaluation(evaluation) if line != SIMULATED],
        _crowds(codebook, patterns, survey) | _crowds(overall, patterns, survey),
        sorted(misses, key=lambda miss: -miss.result.gap_db),
        learning.compare_baselines(codebook, survey, probe_snr_db=probe_snr_db),
        tuple(learning.compass_curve(codebook, survey)),
    )


def standing(task: JobHandle, folder: Path, path: Path) -> Standing:
    campaign, codebook = opened(folder), read_codebook(path)
    codebook.check_matches(campaign.rotating_end, campaign.reference)
    validations = campaign.validations(codebook)
    judged = tally(campaign, validations, codebook)
    counted = {validation.id for validation in judged.counted}
    rows = [
        (
            item.location,
            describe_gap(item.gap_db),
            ("✓ pass" if item.success else "✗ fail") if item.id in counted else "not counted",
        )
        for item in reversed(validations)
    ]
    return Standing(codebook, judged.verdict.state, describe_tally(judged), rows)


def describe_gap(gap_db: float) -> str:
    return f"{gap_db:.1f} dB" if np.isfinite(gap_db) else "no beam"


def _survey(task: JobHandle, folder: Path) -> Survey:
    campaign = opened(folder)
    campaign.scans(lambda _: task.progress(0))  # The first reading of thousands can be cancelled.
    return campaign.survey()


def _save(campaign: Campaign, codebook: Codebook) -> Path:
    """Under a new name, since validations may belong to an earlier one."""
    campaign.codebooks_folder.mkdir(exist_ok=True)
    names = (campaign.codebooks_folder / f"codebook-{number}.json" for number in count(1))
    write_codebook(codebook, path := next(name for name in names if not name.exists()))
    campaign.log(f"Saved {path.name}: {headline(codebook)}")
    return path


def _crowds(codebook: Codebook, patterns: list[Pattern], survey: Survey) -> dict[str | None, Crowd]:
    parts: dict[str | None, list[Floats]] = {}
    for name, _, power_dbm, _ in batches(codebook, patterns, survey.reference):
        parts.setdefault(name, []).append(power_dbm)
    return {
        name: _crowd(np.concatenate(chunks), codebook.beams_of(name), codebook.gamma_db)
        for name, chunks in parts.items()
    }


def _crowd(power_dbm: Floats, beams: tuple[Beam, ...], gamma_db: float) -> Crowd:
    gaps_db, peaks_deg = beam_gaps_db(power_dbm, beams), np.nanargmax(power_dbm, axis=1)
    served = succeeds(gaps_db.min(axis=1), gamma_db)
    sample_dbm = power_dbm[:: -(-len(power_dbm) // MOST_IN_CROWD)]
    return Crowd(
        sample_dbm - np.nanmax(sample_dbm, axis=1, keepdims=True),
        np.unique(peaks_deg[served]).tolist(),
        np.unique(peaks_deg[~served]).tolist(),
        Counter(gaps_db.argmin(axis=1)[served].tolist()),
    )

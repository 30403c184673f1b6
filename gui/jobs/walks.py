"""Jobs that plan a walk or a validation."""

from pathlib import Path
from typing import NamedTuple

from ... import report, workflows
from ...acquisition.campaign import Place
from ...acquisition.exchange import read_codebook
from ...learning import InputError, Mark, Point
from ...report import TextTable
from .campaign import opened
from .child import JobHandle


class Bare(NamedTuple):
    """The squares of the outlines that have no scan near them."""

    centres_m: list[Point]
    side_m: float
    sentences: list[str]


class Chances(NamedTuple):
    sentences: list[str]
    table: TextTable


class Planned(NamedTuple):
    places: list[Place]
    """Those that were added to the list."""
    sentences: list[str]


def bare(task: JobHandle, folder: Path, zone: str | None) -> Bare:
    found = workflows.coverage(opened(folder), zone)
    centres_m = [(x_m, y_m) for x_m, y_m in found.bare_m.tolist()]
    return Bare(centres_m, found.cell_m, report.describe_bare(found))


def plan_walk(task: JobHandle, folder: Path, count: int, zone: str | None) -> Planned:
    walk = workflows.plan_walk(opened(folder), count, zone)
    return Planned(list(walk.places), report.describe_walk(walk))


def chances(task: JobHandle, folder: Path, path: Path, count: int | None) -> Chances:
    if count is not None and not 1 <= count <= workflows.MOST_SPOTS:
        raise InputError(f"Type 1 to {workflows.MOST_SPOTS:,} spots.")
    again = workflows.has_plan(opened(folder), codebook := read_codebook(path))
    sentences = report.describe_chances(codebook, count, again)
    return Chances(sentences, report.chance_table(codebook, count))


def plan_validation(
    task: JobHandle, folder: Path, path: Path, count: int, zone: str | None
) -> Planned:
    walk = workflows.plan_validation(opened(folder), read_codebook(path), count, zone)
    return Planned(list(walk.places), report.describe_walk(walk))


def set_aside(task: JobHandle, folder: Path, location: str, reason: Mark) -> Planned:
    reserve = workflows.set_aside(opened(folder), location, reason)
    return Planned(
        [reserve] if reserve else [], report.describe_set_aside(location, reason, reserve)
    )

"""The Map page's jobs."""

from pathlib import Path
from typing import NamedTuple

from ... import report, workflows
from ...acquisition.campaign import FloorPlan, Picture, PlanFrame, blank_grid, read_picture
from ...learning import InputError
from ...report import SiteMap
from .campaign import Snapshot, opened, snapshot
from .child import JobHandle


class Drawn(NamedTuple):
    site: SiteMap
    fault: str = ""
    """Why the codebook's results are not on it."""


def site_map(task: JobHandle, folder: Path, codebook: Path | None) -> Drawn:
    campaign, fault = opened(folder), ""
    campaign.scans(lambda _: task.progress(0))  # So that it can be cancelled.
    if codebook is not None:
        try:
            return Drawn(report.site_map(workflows.examine(codebook, campaign)))
        except InputError as error:
            fault = f"The map cannot show pass or fail. {error}"
    return Drawn(report.site_map(campaign), fault)


def picture(task: JobHandle, path: Path, page: int | None) -> Picture:
    return read_picture(path, page)


def use_picture(task: JobHandle, folder: Path, picture: Picture, frame: PlanFrame) -> Snapshot:
    opened(folder).set_floor_plan(picture, frame)
    return snapshot(task, folder)


def use_grid(task: JobHandle, folder: Path, width_m: float) -> Snapshot:
    return use_picture(task, folder, *blank_grid(width_m))


def save_floor_plan(task: JobHandle, folder: Path, plan: FloorPlan) -> Snapshot:
    opened(folder).save_floor_plan(plan)
    return snapshot(task, folder)

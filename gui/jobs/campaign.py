"""Jobs that read and change a campaign. Each answers with a snapshot for the pages to show."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...acquisition.campaign import (
    SETTINGS_NAME,
    Campaign,
    FloorPlan,
    Place,
    Scan,
    campaign_nearby,
    describe_frame,
    overview_of,
)
from ...demo import make_example_campaign, new_folder
from ...learning import BINS, Reference, RotatingEnd
from ...report import describe_scans, scan_table
from ...workflows import CORRIDOR, open_spots
from .child import JobHandle
from .itinerary import PlannedLocation, stops_of


class ScanRow(NamedTuple):
    """As little of a scan as the pages need, since thousands cross the pipe at once."""

    id: str
    place: Place
    cells: tuple[str, ...]
    used: bool
    good: bool
    excluded: bool
    relative: bool
    simulated: bool
    started_utc: datetime


@dataclass(frozen=True, eq=False)
class Snapshot:
    folder: Path
    name: str
    frame: str
    """Which end rotates and what 0° is, in words."""
    summary: list[str]
    warnings: list[str]
    header: list[str]
    scans: list[ScanRow]
    patterns_dbm: NDArray[np.float32]
    """Shape (scans, 360)."""
    plan: list[Place]
    stops: list[PlannedLocation]
    floor_plan: FloorPlan | None
    spots: list[Place]
    """Those of planned validations that are still to do."""
    codebooks: list[Path]
    """The newest first."""
    tags: list[str]
    simulated: bool


def opened(folder: Path) -> Campaign:
    """The campaign, kept from job to job so that each scan is read once."""
    if not Campaign.exists(folder):
        return Campaign.open(folder)  # Raises, with the reason.
    return _opened(folder, (folder / SETTINGS_NAME).stat().st_mtime_ns)


@lru_cache(maxsize=1)
def _opened(folder: Path, _settings_changed_ns: int) -> Campaign:
    return Campaign.open(folder, warn=lambda text: None)  # The snapshot carries its warnings.


def snapshot(task: JobHandle, folder: Path) -> Snapshot:
    campaign = opened(folder)
    overview = overview_of(campaign, task.progress)
    scans, used = overview.scans, set(overview.used)
    header, table = scan_table(overview)
    patterns_dbm = np.array([scan.summary.pattern_dbm for scan in scans], np.float32)
    return Snapshot(
        folder=folder,
        name=campaign.name,
        frame=describe_frame(campaign.rotating_end, campaign.reference),
        summary=describe_scans(scans) if scans else ["It has no scans yet."],
        warnings=list(campaign.warnings),
        header=header,
        scans=[_row(scan, cells, scan in used) for scan, cells in zip(scans, table, strict=True)],
        patterns_dbm=patterns_dbm.reshape(-1, BINS),
        plan=(plan := campaign.plan()),
        spots=(spots := open_spots(campaign)),
        stops=stops_of(plan, scans, overview.used, spots),
        floor_plan=campaign.floor_plan(),
        codebooks=_codebooks(campaign),
        tags=sorted({tag for scan in used for tag in scan.details.place.tags}),
        simulated=any(scan.details.simulated for scan in used),
    )


def create(
    task: JobHandle, folder: Path, rotating_end: RotatingEnd, reference: Reference
) -> Snapshot:
    Campaign.create(folder, rotating_end, reference)
    return snapshot(task, folder)


def open_or_create(task: JobHandle, folder: Path) -> Snapshot:
    said: list[str] = []
    Campaign.open_or_create(folder, said.append)
    found = snapshot(task, folder)
    found.warnings.extend(said if campaign_nearby(folder) else ())
    return found


def example(task: JobHandle, folder: Path, site: str | None) -> Snapshot:
    """The corridor's example is made once and kept. Another site's is made anew."""
    if site is not None or not Campaign.exists(folder):
        folder = new_folder(folder.with_name("example-playback") if site else folder)
        make_example_campaign(folder, task.progress, site=site or CORRIDOR)
    return snapshot(task, folder)


def save_plan(task: JobHandle, folder: Path, places: list[Place]) -> Snapshot:
    opened(folder).save_plan(places)
    return snapshot(task, folder)


def _row(scan: Scan, cells: list[str], used: bool) -> ScanRow:
    flags = used, scan.quality.good, scan.excluded, scan.details.relative, scan.details.simulated
    return ScanRow(scan.id, scan.details.place, (*cells,), *flags, scan.started_utc)


def _codebooks(campaign: Campaign) -> list[Path]:
    found = (p for p in campaign.codebooks_folder.glob("[!.]*") if p.suffix in (".json", ".csv"))
    return sorted(found, key=lambda path: path.stat().st_mtime_ns, reverse=True)

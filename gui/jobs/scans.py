"""Jobs for stored scans."""

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ...acquisition.campaign import Scan
from ...learning import InputError
from .campaign import Snapshot, opened, snapshot
from .child import JobHandle

Corrections = Mapping[str, Mapping[str, Any]]
"""For each scan's id, new values of `excluded` or of fields of its Place."""


def correct_all(task: JobHandle, folder: Path, corrections: Corrections) -> Snapshot:
    """All or none, since only an edit that succeeded can be undone."""
    campaign = opened(folder)
    scans = {scan.id: scan for scan in campaign.scans()}
    with ExitStack() as back:
        for scan_id, changes in corrections.items():
            scan = _still_there(scans.get(scan_id), scan_id)
            now = vars(scan.details.place) | {"excluded": scan.excluded}
            if (before := {name: now[name] for name in changes}) != changes:
                campaign.correct(scan, **changes)
                back.callback(campaign.correct, scan, **before)
        back.pop_all()
    return snapshot(task, folder)


def describe(task: JobHandle, folder: Path, scan_id: str) -> list[str]:
    """What is wrong with a scan, and when and how it was taken."""
    scan = _still_there(opened(folder).scan(scan_id), scan_id)
    kind = "Imported" if scan.details.source else "Simulated" if scan.details.simulated else "Taken"
    taken = f"{kind} {scan.started_utc.astimezone():%Y-%m-%d %H:%M}, {scan.samples:,} samples."
    corrected = [f"Corrected since: {', '.join(scan.corrections)}."] if scan.corrections else []
    notes = [event.text for event in scan.events if not event.mark]
    return [*scan.quality.problems, *scan.quality.cautions, taken, *corrected, *notes[:3]]


def _still_there(scan: Scan | None, scan_id: str) -> Scan:
    if scan is None:
        raise InputError(f"The scan {scan_id} is no longer there. Open the campaign again.")
    return scan

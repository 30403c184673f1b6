"""The Capture page's jobs: take a scan, judge it beside the others, and read a pasted list."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ... import workflows
from ...acquisition.campaign import Place, doubts_about, in_use
from ...acquisition.exchange import ListDraft, draft_list
from ...learning import InputError, place_of
from ...report import describe_scan
from .campaign import opened
from .child import JobHandle
from .rig import Cart


@dataclass(frozen=True)
class Review:
    scan_id: str
    place: Place
    word: Literal["GOOD", "CHECK", "REPEAT"]
    """CHECK is a sound scan with a caution, or with a doubt that only the technician can settle."""
    reason: str
    """In a word or two."""
    sentences: list[str]
    replaced: bool
    """It has taken the place of an earlier scan."""


def capture(cart: Cart, folder: Path, place: Place, scan: dict[str, Any]) -> str:
    """Returns the scan's id."""
    campaign = cart.campaign(folder)
    return workflows.capture_at(cart.station, campaign, place, **scan, **cart.controls).id


def review(task: JobHandle, folder: Path, scan_id: str) -> Review:
    campaign = opened(folder)
    scans = campaign.scans()
    if (scan := next((scan for scan in scans if scan.id == scan_id), None)) is None:
        raise InputError(f"The scan {scan_id} is no longer there. Open the campaign again.")
    findings = [*scan.quality.problems, *doubts_about(scan, scans), *scan.quality.cautions]
    said = ("Good.", "Repeat. ", "Caution. ")
    counts, *rest = (line for line in describe_scan(scan, campaign) if not line.startswith(said))
    rest.append(counts)  # A small screen shows only the first two lines.
    here = [other for other in scans if place_of(other.location) == place_of(scan.location)]
    reason, _, advice = next(iter(findings), "").partition(": ")
    return Review(
        scan_id,
        scan.details.place,
        "REPEAT" if not scan.quality.good else "CHECK" if findings else "GOOD",
        reason,
        [advice[:1].upper() + advice[1:], *findings[1:], *rest] if findings else rest,
        replaced=not set(in_use([old for old in here if old is not scan])) <= set(in_use(here)),
    )


def draft(task: JobHandle, source: str | Path, roles: dict[int, str]) -> ListDraft:
    return draft_list(source, roles)

"""A stored scan, as the rest of beambook sees it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ...learning import Pattern
from ...learning.model.survey import Reference, RotatingEnd
from .details import ScanDetails
from .direct_path import off_direct_path
from .notes import Event
from .quality import Quality, conditions_of, coverage, judge
from .summary import Summary

Status = Literal["complete", "aborted", "interrupted", "recording"]


@dataclass(frozen=True, eq=False)
class Header:
    """What is fixed when a scan starts."""

    id: str
    """Unique across campaigns. Ids sort in the order of measuring."""
    started_utc: datetime
    details: ScanDetails
    rotating_end: RotatingEnd
    reference: Reference
    software_version: str


@dataclass(frozen=True, eq=False)
class Scan(Header):
    """One scan with its corrections applied. `Campaign.samples` reads its raw samples."""

    path: Path
    status: Status
    summary: Summary = field(repr=False)
    events: tuple[Event, ...] = ()
    excluded: bool = False
    corrections: Mapping[str, Any] = field(default_factory=dict)
    """The details that now differ from those in the scan's file."""
    turned_deg: float = 0.0
    """How far a corrected heading turns the stored azimuths, clockwise."""

    @property
    def location(self) -> str:
        return self.details.place.location

    @property
    def short_id(self) -> str:
        """The end of the id, which is enough to name a scan within a campaign."""
        return self.id.rpartition("_")[2]

    @property
    def samples(self) -> int:
        """The number of samples."""
        return self.summary.samples

    @property
    def gaps(self) -> tuple[Event, ...]:
        return tuple(event for event in self.events if event.start_s is not None)

    @property
    def coverage(self) -> float:
        """The share of the scanned sector's 1° bins that hold a sample."""
        return coverage(self.details, self.summary)

    @cached_property
    def quality(self) -> Quality:
        quality = judge(self.details, self.summary, self.status, self.events, self.pattern)
        if quality.unusable or self.pattern is None:
            return quality
        doubt = off_direct_path(self.pattern, self.details.place, self.reference, self.rotating_end)
        return replace(quality, cautions=(doubt, *quality.cautions)) if doubt else quality

    @cached_property
    def pattern(self) -> Pattern | None:
        """None if the scan holds no usable reading."""
        if np.isnan(self.summary.pattern_dbm).all():
            return None
        pattern = self.details.pattern(self.summary.pattern_dbm, self.id)
        conditions = conditions_of(self.details, self.summary, self.events)
        turned = replace(conditions, heading_corrected=bool(self.turned_deg))
        return replace(pattern, conditions=turned)

"""What an export holds, as named columns that every format writes in its own way."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ....learning import InputError, PathLoss, Pattern, signal_fault
from ....learning.model.binning import BINS, Floats, bin_of, to_mw
from ....learning.model.survey import BeamReading
from ...campaign import Block, Campaign, ScanDetails
from ...campaign.details import NO_FLOOR_TAG, UNUSABLE_TAG
from ...campaign.selection import in_use
from ..layout.location_columns import columns_of
from ..options import ImportOptions
from ..reading import pattern_of, read_file

Columns = dict[str, list[Any]]
"""Values by column. None is not known."""

_WIDEST_GAMMA_DB = 20
"""A scan that can be scored at this γ needs no tag: nobody asks for a wider one."""


@dataclass(frozen=True, eq=False)
class ExportData:
    locations: Columns
    """A row for each scan: its location, then its details."""
    patterns_dbm: Floats
    """Shape (scans, 360), with NaN where nothing was measured."""
    interpolated: np.ndarray
    """Of the same shape: the bins that have a level, but hold no sample."""
    blocks: Sequence[Block] | None
    """Each scan's samples, if they were asked for rather than the patterns."""
    path_losses: Columns
    sources: Sequence[Mapping[str, Any]]
    """The files that the scans were imported from."""
    beams: Sequence[Sequence[BeamReading]]
    """Each scan's beam readings. If it has some, they are its block."""

    def __len__(self) -> int:
        return len(self.patterns_dbm)

    def samples(self) -> Iterator[dict[str, np.ndarray]]:
        """Each scan's samples by column. A column that would be empty throughout is left out."""
        blocks = self.blocks or ()
        timed = any(np.isfinite(block.time_s).any() for block in blocks)
        overloaded = any(np.any(block.overload) for block in blocks)
        flagged = overloaded or any((block.power_mw <= 0).any() for block in blocks)
        for block, beams in zip(blocks, self.beams, strict=False):
            numbers = (
                np.array([beam.number for beam in beams]) if beams else np.full(len(block), np.nan)
            )
            rounded = block.azimuth_deg.round(6)
            same_bin = (bin_of(rounded) == bin_of(block.azimuth_deg)) & (rounded < 360)
            columns = {
                "azimuth_deg": np.where(same_bin, rounded, block.azimuth_deg),
                "power_dbm": block.power_dbm.round(6) + 0.0,
                "time_s": block.time_s.round(9) if timed else None,
                "power_mw": block.power_mw if flagged else None,
                "overload": np.broadcast_to(block.overload, len(block)) if overloaded else None,
                "beam": numbers if any(self.beams) else None,
            }
            yield {name: values for name, values in columns.items() if values is not None}


def gather(data: Campaign | Path, raw: bool, options: ImportOptions) -> ExportData:
    """The scans that count in a campaign, or all those of a file."""
    if isinstance(data, Campaign) or os.path.isdir(data):  # noqa: PTH112 (Path's own can raise)
        campaign = data if isinstance(data, Campaign) else Campaign.open(data)
        survey, scans = campaign.survey(), in_use(campaign.scans())
        if not scans and not survey.path_losses:
            raise InputError(
                f"{campaign.folder} has no complete scan to export. Capture or import one."
            )
        details = [_with_conditions(scan.details, scan.pattern) for scan in scans if scan.pattern]
        return ExportData(
            _locations(details, survey.rotating_end, survey.reference),
            _matrix([scan.summary.pattern_dbm for scan in scans]),
            _interpolated([(s.summary.pattern_dbm, s.summary.bin_counts) for s in scans]),
            _blocks([scan.details for scan in scans], map(campaign.samples, scans), raw),
            _path_losses(survey.path_losses),
            campaign.sources(),
            [scan.details.beam_readings for scan in scans],
        )
    contents = read_file(data, options)
    patterns = [(item, pattern_of(item, block)) for item, block in contents.scans]
    details = [_with_conditions(*pair) for pair in patterns]
    return ExportData(
        _locations(details, contents.rotating_end, contents.reference),
        _matrix([pattern.power_dbm for _, pattern in patterns]),
        _interpolated(
            [
                (p.power_dbm, _counts(b))
                for (_, p), (_, b) in zip(patterns, contents.scans, strict=True)
            ]
        ),
        _blocks([item for item, _ in contents.scans], (b for _, b in contents.scans), raw),
        _path_losses(contents.path_losses),
        [],
        [item.beam_readings for item, _ in contents.scans],
    )


def _blocks(scans: list[ScanDetails], samples: Iterable[Block], raw: bool) -> list[Block] | None:
    """Scans of a radio's own beams are written beam by beam, since bins would lose the numbers."""
    if not raw and not (scans and all(scan.beam_readings for scan in scans)):
        return None
    blocks = []
    for scan, block in zip(scans, samples, strict=True):
        if scan.beam_readings:
            _, azimuth_deg, power_dbm = np.array(scan.beam_readings).T
            blocks.append(Block(np.full(len(power_dbm), np.nan), azimuth_deg, to_mw(power_dbm)))
        else:
            blocks.append(block)
    return blocks


def _with_conditions(details: ScanDetails, pattern: Pattern) -> ScanDetails:
    """The details with all that decides whether the scan is scored, so that noise never is."""
    conditions, tags = pattern.conditions, dict(details.place.tags)
    if conditions.fault:
        tags.setdefault(UNUSABLE_TAG, conditions.fault)
    elif conditions.noise_floor_dbm is None and signal_fault(pattern, _WIDEST_GAMMA_DB):
        tags[NO_FLOOR_TAG] = "unknown"
    place = replace(details.place, tags=tags)
    return replace(details, place=place, noise_floor_dbm=conditions.noise_floor_dbm)


def _counts(block: Block) -> np.ndarray:
    return np.bincount(bin_of(block.azimuth_deg[np.isfinite(block.power_mw)]), minlength=BINS)


def _interpolated(scans: list[tuple[Floats, np.ndarray]]) -> np.ndarray:
    marks = [~np.isnan(pattern_dbm) & (counts == 0) for pattern_dbm, counts in scans]
    return np.array(marks, bool).reshape(-1, BINS)


def _matrix(patterns_dbm: list[Floats]) -> Floats:
    # Nine decimals hide only the rounding of the way through milliwatts.
    return np.array(patterns_dbm).reshape(-1, BINS).round(9) + 0.0


def _locations(
    scans: list[ScanDetails], rotating_end: str | None, reference: str | None
) -> Columns:
    frame = {"rotating_end": rotating_end, "reference_direction": reference}
    return _columns([{"location": s.place.location, **columns_of(s), **frame} for s in scans])


def _path_losses(rows: Sequence[PathLoss]) -> Columns:
    return _columns([vars(row) for row in rows])


def _columns(rows: Sequence[Mapping[str, Any]]) -> Columns:
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name) for row in rows] for name in names}
    return {name: cells for name, cells in columns.items() if cells.count(None) < len(cells)}

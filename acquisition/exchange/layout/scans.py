"""From a table to scans, or to path losses."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ....learning import InputError, PathLoss
from ....learning.model.binning import Floats
from ....learning.model.survey import Reference, RotatingEnd
from ...campaign import Block, ScanDetails
from ...campaign.settings import check_frame
from ..formats.asides import BLOCK, PART, TABLE, TITLE
from ..formats.table import Column, DataTable, listed
from ..options import Ambiguous, ImportOptions, choices_of, located
from .beams import beam_numbers, readings_of
from .breaks import check_breaks, further_tables
from .groups import ScanRows, frequency_bands, group_rows, named_rows, values_by_group
from .headers import SCALES, TAG_PREFIX
from .level_columns import NotAScan
from .location_columns import (
    DetailColumn,
    Values,
    describe_position,
    details_in,
    place_of,
    scan_details_of,
)
from .repeats import describe_sweeps
from .roles import SampleColumns, location_column
from .units import angles_of, is_relative, levels_of, to_milliwatts

_NOT_DETAILS = (
    "time",
    "unit",
    "level",
    "overload",
    "counter",
    "repeat",
    "statistic",
    "polarised",
    "interpolated",
    "reflection",
)


@dataclass
class FileContents:
    """What a file holds, and how it was understood."""

    scans: list[tuple[ScanDetails, Block]] = field(default_factory=list)
    path_losses: list[PathLoss] = field(default_factory=list)
    rotating_end: RotatingEnd | None = None
    reference: Reference | None = None
    understood: list[str] = field(default_factory=list)

    def add(self, other: "FileContents") -> None:
        self.scans += other.scans
        self.path_losses += other.path_losses
        self.understood += [line for line in other.understood if line not in self.understood]
        self.set_frame(other.rotating_end, other.reference)

    def set_frame(self, rotating_end: Any, reference: Any) -> None:
        check_frame(rotating_end or "receiver", reference or "north")
        for name, value in (("rotating_end", rotating_end), ("reference", reference)):
            if value and getattr(self, name) not in (None, value):
                raise InputError(
                    f"its scans differ in their {name.replace('_', ' ')} ({getattr(self, name)} and"
                    f" {value}). Those belong in separate campaigns."
                )
            setattr(self, name, value or getattr(self, name))


def read_scans(
    layout: SampleColumns, unnamed: str, options: ImportOptions, alone: bool = True
) -> FileContents:
    """The scans of a table. `unnamed` is the location if it names none, or is not `alone`."""
    table = layout.table
    angles, degrees_each = angles_of(layout, options)
    levels = levels_of(layout, options)
    times = angles.values * SCALES["time"][angles.unit] if layout.in_time else _times(table)
    unread = np.isnan(levels.values)
    # In a log against time, a sample without a reading is part of the record.
    used = ~np.isnan(angles.values) & (~unread | (times is not None))
    used &= ~_flagged(table, "interpolated")
    if not (used & ~unread).any():
        raise InputError("no row has both an angle and a level.")
    split = [table.column(title) for title in options.split]
    details = details_in(table, _detail_columns(layout, split))
    degrees = angles.values if degrees_each == 1 else angles.values * degrees_each
    groups = _groups(layout, details, split, used, unnamed)
    if further := further_tables(table, groups, degrees):
        titled = further.header == TITLE and alone
        groups = _groups(layout, details, [*split, further], used, "" if titled else unnamed)
    groups = [group for group in groups if not unread[group.rows].all()]
    _check_sweeps(groups, angles.values)
    known, varying = _known(table, details, groups, degrees)
    main = (layout.angle, layout.level, layout.location)
    check_breaks(table, [c for c in table.columns if c not in main], groups, degrees)
    overload = _flagged(table, "overload")
    beams = beam_numbers(table, layout.beam) if layout.beam else None
    said = {"simulated": table.preamble.get("simulated", "").lower() in ("true", "yes", "1")}
    contents = FileContents(
        understood=[layout.summary, *angles.notes, *levels.notes, *table.remarks]
    )
    if table.first_line > 1 + table.has_header:
        contents.understood.insert(0, f"The data start in row {table.first_line}.")
    for group, values in zip(groups, known, strict=True):
        azimuth = degrees[group.rows]
        turn = options.heading - (azimuth[0] if layout.in_time else 0)
        turn += _heading_to_add(layout, values, options)
        values = _with_options(said | values, options, is_relative(layout, levels.unit))
        block = Block(
            _from_start(times[group.rows]) if times is not None else _unknown(len(azimuth)),
            _on_the_circle(azimuth + turn if turn else azimuth),
            to_milliwatts(levels.values[group.rows], levels.unit),
            overload[group.rows] if overload.ndim else False,
        )
        if not (block.power_mw > 0).any():
            raise InputError(
                f"no level of '{group.location}' is above zero power. Delete its rows."
            )
        try:
            scan = scan_details_of(group.location, values)
        except InputError as error:
            raise located(error, f"location '{group.location[:40]}'") from None
        if beams is not None:
            scan = replace(scan, beam_readings=readings_of(beams[group.rows], block))
        contents.scans.append((scan, block))
        contents.set_frame(values.get("rotating_end"), values.get("reference"))
    if any(scan.beam_readings for scan, _ in contents.scans):
        contents.understood.append("The beam numbers are kept with each scan.")
        varying = [title for title in varying if not layout.beam or title != layout.beam.header]
    contents.understood += describe_sweeps(contents.scans) + _strays(contents.scans)
    contents.understood += describe_position(details)
    contents.understood += _left_out(angles.values, unread, varying)
    return contents


def is_path_loss_table(table: DataTable, options: ImportOptions) -> bool:
    roles = {column.role for column in table.columns}
    swept = roles & {"azimuth", "angle"} or options.angle_column or options.turn_time
    return {"distance", "loss"} <= roles and not swept


def read_path_losses(table: DataTable, unnamed: str, options: ImportOptions) -> FileContents:
    """A table with a distance and a path loss for each location."""
    if options.relative:
        raise InputError("path losses are absolute, so ‹relative› cannot apply to them.")
    loss = _loss_column(table, options)
    losses, unit = table.numbers(loss)
    if unit not in ("", "dB"):
        raise InputError(f"path loss must be in dB, and column '{table.title(loss)}' is in {unit}.")
    location = location_column(table, options)
    names, codes = location.texts() if location else ([""], np.zeros(len(table), np.uint8))
    described = ("distance", "label", "frequency")
    details = details_in(table, (column for column in table.columns if column.role in described))
    rows, incomplete = [], 0
    for row, loss_db in enumerate(losses.tolist()):
        values = {d.key: value for d in details if (value := d.at(row)) is not None}
        if np.isnan(loss_db) or loss_db in options.no_reading or "distance" not in values:
            incomplete += bool(values) or not np.isnan(loss_db)
            continue
        if not 0 < loss_db <= 300:
            raise table.refusal(loss, row, f"a path loss is from 0 to 300 dB, not {loss_db:g}.")
        try:
            place = place_of(names[codes[row]] or f"{unnamed} {len(rows) + 1}", values)
        except InputError as error:
            raise located(error, f"row {table.line(row)}") from None
        frequency_hz = values.get("frequency", options.frequency)
        rows.append(
            PathLoss(place.location, values["distance"], loss_db, place.label, frequency_hz)
        )
    if not rows:
        raise InputError("no row has both a distance and a path loss.")
    understood = [f"Path losses are in column '{table.title(loss)}'."]
    if incomplete:
        understood.append(f"{incomplete:,} rows without a distance or a path loss were left out.")
    return FileContents(path_losses=rows, understood=understood)


def _loss_column(table: DataTable, options: ImportOptions) -> Column:
    if options.level_column is not None:
        return table.column(options.level_column)
    columns = [column for column in table.columns if column.role == "loss"]
    if len(columns) > 1:
        titles = {table.title(column): table.describe(column) for column in columns}
        raise Ambiguous("several columns hold losses.", choices_of("level_column", titles))
    return columns[0]


def _detail_columns(layout: SampleColumns, split: list[Column]) -> list[Column]:
    main = (layout.angle, layout.level, layout.location)
    others = [c for c in layout.table.columns if c not in main and not c.is_empty]
    others = [c for c in others if not (c.added and c.header in (TITLE, TABLE, BLOCK, PART))]
    return [
        column
        for column in others
        # A column with a different number in nearly every row describes no location.
        if column in split
        or (column.role not in _NOT_DETAILS and (column.codes is not None or column.role))
    ]


def _groups(
    layout: SampleColumns,
    details: list[DetailColumn],
    split: list[Column],
    used: np.ndarray,
    unnamed: str,
) -> list[ScanRows]:
    table = layout.table
    naming = [named_rows(table, layout.location, used)] if layout.location else []
    for column in split:
        texts, codes = column.texts()
        prefix = f"{column.header} " if column.is_numeric else ""
        naming.append(([f"{prefix}{text}".strip() for text in texts], codes))
    keys = [codes for _, codes in naming]
    keys += [frequency_bands(detail) for detail in details if detail.key == "frequency"]
    groups = []
    for rows in group_rows(keys, used):
        first = rows.start if isinstance(rows, slice) else rows[0]
        parts = [names[codes[first]] for names, codes in naming]
        groups.append(
            ScanRows(
                ", ".join(parts if layout.location or not unnamed else [unnamed, *parts]), rows
            )
        )
    return groups


def _check_sweeps(groups: list[ScanRows], angles: Floats) -> None:
    if not any(np.ptp(angles[group.rows]) for group in groups):
        raise NotAScan(
            "no location in it has more than one angle, so it holds no pattern. If a column that"
            " differs in every row was taken for the location, leave it out with ‹ignore›."
        )


def _known(
    table: DataTable, details: list[DetailColumn], groups: list[ScanRows], degrees: Floats
) -> tuple[list[dict[str, Any]], list[str]]:
    """What holds for each group, and the columns that hold nothing of the kind."""
    known: list[dict[str, Any]] = [{} for _ in groups]
    varying = []
    for detail in details:
        values = values_by_group(table, detail, groups, degrees)
        if values is None:
            varying.append(table.title(detail.column))
        elif detail.column.header or not detail.key.startswith(TAG_PREFIX):
            for of_group, value in zip(known, values, strict=True):
                if value is not None:
                    of_group[detail.key] = value
    return known, varying


def _heading_to_add(layout: SampleColumns, values: Values, options: ImportOptions) -> float:
    heading = values.get("heading", 0.0)
    # By beambook's own definition an azimuth_deg has the heading in it, as its exports have.
    headers = {column.header for column in layout.table.columns}
    ours = "azimuth_deg" in headers or {"heading_deg", "relative", "simulated"} <= headers
    if heading and options.headings is None and not ours:
        answers = {
            "included": "the angles are azimuths: the heading is in them already",
            "add": "the angles are the platform's own: add the heading",
        }
        raise Ambiguous("it has a column of headings.", choices_of("headings", answers))
    return heading if options.headings == "add" else 0.0


def _with_options(values: Values, options: ImportOptions, relative: bool) -> Values:
    given = {
        "distance": options.distance,
        "frequency": options.frequency,
        "link_budget": options.link_budget,
    }
    merged = {**given, **values}
    merged["relative"] = relative or options.relative or values.get("relative")
    if options.heading:
        merged["heading"] = (values.get("heading", 0.0) + options.heading) % 360
    if (options.heading or options.anticlockwise) and {"sector_start", "sector_end"} <= {*values}:
        start, end = values["sector_start"], values["sector_end"]
        start, end = (-end, -start) if options.anticlockwise else (start, end)
        merged["sector_start"] = (start + options.heading) % 360
        merged["sector_end"] = (end + options.heading) % 360
    return merged


def _times(table: DataTable) -> Floats | None:
    """The samples' times, if a column gives them with their unit."""
    for column in table.columns:
        scale = SCALES["time"].get(column.meaning.unit)
        if column.role == "time" and scale and column.is_numeric:
            times = table.numbers(column)[0]
            return times if scale == 1 else times * scale
    return None


def _from_start(times_s: Floats) -> Floats:
    """Times by a clock, rather than from the scan's start, are more than a week's seconds."""
    return times_s - times_s[0] if times_s[0] > 1e6 else times_s


def _on_the_circle(degrees: Floats) -> Floats:
    # Twice, since the remainder of a tiny negative angle rounds up to 360.
    return degrees if degrees.min() >= 0 and degrees.max() < 360 else degrees % 360 % 360


def _unknown(count: int) -> Floats:
    return np.broadcast_to(np.nan, count)


def _flagged(table: DataTable, role: str) -> np.ndarray:
    """The rows that a column of true and false marks. A single False if there is no such column."""
    for detail in details_in(table, (c for c in table.columns if c.role == role)):
        return np.array([bool(value) for value in detail.values])[detail.codes]
    return np.array(False)


def _strays(scans: list[tuple[ScanDetails, Block]]) -> list[str]:
    """A name that is mistyped in one row makes a location of its own."""
    names = [scan.place.location for scan, block in scans if len(block) == 1]
    return [f"Locations with one sample: {listed(names)}. Check their spelling."] if names else []


def _left_out(angles: Floats, unread: np.ndarray, varying: list[str]) -> list[str]:
    unaimed = np.isnan(angles)
    notes = []
    if count := int((unread & ~unaimed).sum()):
        notes.append(f"Samples without a reading: {count:,}.")
    if count := int((unaimed & ~unread).sum()):
        notes.append(f"Levels without an angle, which were left out: {count:,}.")
    if varying:
        notes.append(f"Columns not used: {listed(varying)}.")
    return notes

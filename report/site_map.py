"""The campaign on a map, as plain data: the window and the page each draw it in their own way."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Literal, NamedTuple

from ..acquisition.campaign import Campaign, FloorPlan, Place, PlanFrame, Scan, in_use
from ..learning import (
    Beam,
    Pattern,
    Point,
    Survey,
    arrow_deg,
    counted,
    place_of,
    position_at,
    signal_fault,
)
from ..learning.model.survey import identity
from ..learning.settings import Settings
from .data import Data
from .findings import Findings
from .text.verdicts import decibels

PointState = Literal["to do", "good", "pass", "no signal", "repeat", "fail"]
Marker = Literal["circle", "square", "diamond", "triangle", "cross", "plus"]
ColourBy = Literal["state", "level", "path loss", "gap"]


class MapStyle(NamedTuple):
    """One line of the legend. No two differ by colour alone."""

    label: str
    colour: str
    marker: Marker
    filled: bool = True
    size: float = 1.0
    """Against the usual marker."""


class MapPoint(NamedTuple):
    location: str
    x_m: float
    y_m: float
    state: PointState
    scan_id: str = ""
    arrow_deg: float | None = None
    """The strongest direction, clockwise from north. A direct path points at the base station."""
    level_dbm: float | None = None
    """The peak. Where levels are relative: dB against the strongest location."""
    path_loss_db: float | None = None
    gap_db: float | None = None
    beam: Beam | None = None
    """The beam that a device uses here, turned onto the map like the arrow."""
    beam_name: str = ""
    test: bool = False
    """Its pass or fail is evidence: the codebook did not learn from here."""

    @property
    def caption(self) -> str:
        if self.gap_db is None:
            return f"{self.location}: {self.state}"
        parts = [self.state, self.beam_name, f"gap {decibels(self.gap_db)}"]
        parts.append("" if self.test else "not a test location")
        return f"{self.location}: {', '.join(filter(None, parts))}"


# In the order of drawing, so that trouble lies on top. The colours are Okabe and Ito's.
_STATES = {
    ("to do", False): MapStyle("To do", "#6b7785", "square", filled=False),
    ("good", False): MapStyle("Good", "#0072b2", "circle"),
    ("pass", False): MapStyle("Pass (not a test)", "#009e73", "circle", filled=False),
    ("pass", True): MapStyle("Pass", "#009e73", "circle"),
    ("no signal", False): MapStyle("No signal", "#1c2733", "plus", size=1.2),
    ("repeat", False): MapStyle("Repeat", "#e69f00", "triangle", size=1.3),
    ("fail", False): MapStyle("Fail (not a test)", "#d55e00", "cross", filled=False, size=1.3),
    ("fail", True): MapStyle("Fail", "#d55e00", "cross", size=1.3),
}
_NOT_SCORED = MapStyle("Not scored", "#6b7785", "diamond", filled=False)
_NO_VALUE = MapStyle("No value", "#6b7785", "plus", filled=False)
# From good to bad: viridis, and a shape for each step.
_STEPS: tuple[tuple[str, Marker], ...] = (
    ("#fde725", "circle"),
    ("#5ec962", "square"),
    ("#21918c", "diamond"),
    ("#3b528b", "triangle"),
    ("#440154", "cross"),
)
_LEVELS_DBM = (-35, -50, -65, -80)
_RELATIVE_LEVELS_DB = (-10, -20, -30, -40)
_PATH_LOSSES_DB = (90, 105, 120, 135)
_GAPS_DB = (1, 3, 5, 10)


@dataclass(frozen=True)
class SiteMap:
    plan: FloorPlan | None
    points: Sequence[MapPoint]
    """One for each scan in use, and for each location that is still to do."""
    unplaced: int
    """The locations that have no position, nor a distance and a bearing."""
    picture: Path | None = None
    """The plan's file, if it is there."""
    scored: bool = False
    relative: bool = False
    transmitter_turns: bool = False

    @property
    def frame(self) -> PlanFrame:
        """Without a plan, north is up and a pixel is a metre."""
        return self.plan.frame if self.plan else PlanFrame(1, (0, 0))

    @property
    def colourings(self) -> list[ColourBy]:
        """Those for which some point has a value."""
        return ["state", *(by for by in ("level", "path loss", "gap") if self._has(by))]

    def groups(self, by: ColourBy = "state") -> list[tuple[MapStyle, list[MapPoint]]]:
        """The legend in the order of drawing, each line with its points.

        The steps of a scale are the same for every campaign, and are listed even if empty.
        """
        if by == "state":
            styles = _STATES | ({("good", False): _NOT_SCORED} if self.scored else {})
            found = [
                (s, [p for p in self.points if (p.state, p.test) == k]) for k, s in styles.items()
            ]
            return [group for group in found if group[1]]
        field, edges, unit = self._scale(by)
        sense = 1 if edges[0] < edges[-1] else -1
        steps = [(MapStyle(a, *b), []) for a, b in zip(_labels(edges, unit), _STEPS, strict=True)]
        without, limits = [], [sense * edge + 1e-9 for edge in edges]
        for point in self.points:
            value = getattr(point, field)
            (without if value is None else steps[bisect_right(limits, sense * value)][1]).append(
                point
            )
        return [(_NO_VALUE, without)] * bool(without) + steps

    @property
    def notes(self) -> list[str]:
        arrows = "Each arrow points to where the strongest signal comes from."
        if self.transmitter_turns:
            arrows = (
                "Each arrow points against the base station's best direction, so that a direct "
                "path points at the base station."
            )
        missing = f"Not on the map, for want of a position: {counted(self.unplaced, 'location')}."
        lost = ["The floor plan's picture is missing. Load it again."]
        return [
            arrows,
            *[missing] * bool(self.unplaced),
            *lost * bool(self.plan and not self.picture),
        ]

    def _has(self, by: ColourBy) -> bool:
        return any(getattr(point, self._scale(by)[0]) is not None for point in self.points)

    def _scale(self, by: ColourBy) -> tuple[str, Sequence[int], str]:
        level = (_RELATIVE_LEVELS_DB, "dB") if self.relative else (_LEVELS_DBM, "dBm")
        return {
            "level": ("level_dbm", *level),
            "path loss": ("path_loss_db", _PATH_LOSSES_DB, "dB"),
            "gap": ("gap_db", _GAPS_DB, "dB"),
        }[by]


def site_map(source: Campaign | Data | Findings) -> SiteMap:
    """With Findings, the points show how their codebook does."""
    findings = source if isinstance(source, Findings) else None
    data = source.data if isinstance(source, Findings) else source
    if isinstance(data, Campaign):  # Without `survey()`, which refuses a mix of scans.
        data = Data(data.name, Survey((), data.rotating_end, data.reference), data)
    results = _results(findings) if findings else {}
    points, unplaced, relative = [], set(), False
    for place, state, pattern in _locations(data):
        if (position := _position(place)) is None:
            unplaced.add(place_of(place.location))
            continue
        point = MapPoint(place.location, *position, state, pattern.scan_id if pattern else "")
        if pattern and state != "no signal":
            point = _measured(point, pattern, data.survey, results.get(identity(pattern)))
            relative |= pattern.relative
        points.append(point)
    plan = data.campaign.floor_plan() if data.campaign else None
    picture = data.campaign.picture_path(plan) if data.campaign and plan else None
    return SiteMap(
        plan,
        _against_strongest(points) if relative else points,
        len(unplaced),
        picture=picture if picture and picture.is_file() else None,
        scored=bool(findings),
        relative=relative,
        transmitter_turns=data.survey.rotating_end == "transmitter",
    )


class _Result(NamedTuple):
    success: bool
    gap_db: float
    beam: Beam | None
    """In the frame of the scan."""
    name: str
    test: bool


def _results(findings: Findings) -> dict[object, _Result]:
    """By scan. What the rig found at a location goes before what a scan there predicts."""
    results: dict[object, _Result] = {}
    if findings.assessment.evaluation is None:
        return results
    codebook, survey = findings.codebook, findings.survey
    on_rig = {place_of(item.location): item for item in findings.counted_validations}
    by_reference = {item.reference_scan: item for item in findings.counted_validations}
    for pattern, found in zip(survey.patterns, findings.evaluation.locations, strict=True):
        tried = by_reference.get(pattern.scan_id) or on_rig.get(place_of(pattern.location))
        if tried and found.role == "test":
            name = _beam_name(tried.beam, tried.class_name, bool(tried.inferred))
            result = _Result(tried.success, tried.gap_db, tried.chosen, name, True)
        else:
            beam = found.chosen and found.chosen.turned(
                codebook.zero_deg(pattern, survey.reference)
            )
            infers = bool(codebook.inference_of(found.class_name))
            name = _beam_name(found.beam, found.class_name, infers)
            result = _Result(found.success, found.gap_db, beam, name, found.role == "test")
        results[identity(pattern)] = result
    return results


def _beam_name(index: int | None, class_name: str | None, inferred: bool) -> str:
    if index is None:
        return ""
    name = "inferred beam" if inferred else f"beam {index + 1}"
    return f"{name} of class {class_name}" if class_name else name


def _locations(data: Data) -> Iterator[tuple[Place | Pattern, PointState, Pattern | None]]:
    if data.campaign is None:
        for pattern in data.survey.patterns:
            yield pattern, "no signal" if _silent(pattern) else "good", pattern
        return
    scans = data.campaign.scans()
    used = in_use(scans)
    # A location whose scans were all stopped or excluded is still to do.
    listed = [*data.campaign.plan(), *(scan.details.place for scan in scans)]
    places, done = {place_of(p.location): p for p in listed}, {place_of(s.location) for s in used}
    for key, place in places.items():
        if key not in done:
            yield place, "to do", None
    for scan in used:
        yield scan.details.place, _state(scan), scan.pattern


def _state(scan: Scan) -> PointState:
    if scan.quality.good:
        return "good"
    return "no signal" if scan.pattern and _silent(scan.pattern) else "repeat"


def _silent(pattern: Pattern) -> bool:
    return signal_fault(pattern, Settings().gamma_db) in ("empty", "no-tone", "near-noise")


def _position(place: Place | Pattern) -> Point | None:
    if place.x_m is not None and place.y_m is not None:
        return place.x_m, place.y_m
    if place.distance_m is None or place.bearing_deg is None:
        return None
    return position_at(place.distance_m, place.bearing_deg)


def _measured(
    point: MapPoint, pattern: Pattern, survey: Survey, result: _Result | None
) -> MapPoint:
    point = point._replace(level_dbm=pattern.peak_power_dbm, path_loss_db=pattern.path_loss_db)
    if result:
        point = point._replace(
            state="pass" if result.success else "fail",
            gap_db=result.gap_db,
            beam_name=result.name,
            test=result.test,
        )
    if pattern.bearing_deg is None:  # At the base station itself.
        return point
    on_map = partial(
        arrow_deg,
        bearing_deg=pattern.bearing_deg,
        reference=survey.reference or "north",
        rotating_end=survey.rotating_end or "receiver",
    )
    beam = result.beam if result else None
    return point._replace(
        arrow_deg=on_map(pattern.peak_azimuth_deg),
        beam=beam and replace(beam, direction_deg=on_map(beam.direction_deg)),
    )


def _against_strongest(points: list[MapPoint]) -> list[MapPoint]:
    top_db = max(point.level_dbm for point in points if point.level_dbm is not None)
    return [
        p if p.level_dbm is None else p._replace(level_dbm=p.level_dbm - top_db) for p in points
    ]


def _labels(edges: Sequence[int], unit: str) -> list[str]:
    ends = ("Up to", "Over") if edges[0] < edges[-1] else ("Down to", "Under")
    between = (f"{first} to {second}" for first, second in pairwise(edges))
    labels = (f"{ends[0]} {edges[0]}", *between, f"{ends[1]} {edges[-1]}")
    return [f"{label} {unit}".replace("-", "−") for label in labels]

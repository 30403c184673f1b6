"""The `map/` folder: the floor plan and its picture. Releases without a map pass it by."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..floor_plan import FloorPlan, Outline, PlanFrame
from ..pictures import Picture
from ..place import Place
from ..scan import Scan
from .files import write_atomically, write_record, writing
from .records import read_or_warn


class MapFolder:
    """Positions are worked out from the plan as scans are read, so a correction is one write."""

    def __init__(self, campaign_folder: Path, warn: Callable[[str], None]) -> None:
        self.folder = campaign_folder / "map"
        self._path = self.folder / "floor-plan.json"
        self._warn = warn
        self._plan: FloorPlan | None = None
        self._located: dict[str, tuple[Scan, Scan]] = {}

    def read(self) -> FloorPlan | None:
        if (plan := read_or_warn(self._path, _from_dict, self._warn)) != self._plan:
            self._plan, self._located = plan, {}
        return self._plan

    def save(self, plan: FloorPlan) -> None:
        write_record(self._path, asdict(plan))

    def set_picture(self, picture: Picture, frame: PlanFrame) -> FloorPlan:
        """What lay on another picture keeps its metres."""
        plan = FloorPlan(picture.name, picture.size_px, frame)
        if (old := self.read()) and old.picture == plan.picture:
            plan = old.corrected(**asdict(frame))
        elif old:
            earlier = {**old.earlier, old.picture: old.frame}
            plan = replace(plan, outlines=old.outlines, earlier=earlier)
        with writing(self.folder):
            self.folder.mkdir(exist_ok=True)
        write_atomically(self.folder / picture.name, picture.content)
        self.save(plan)
        return plan

    def for_storing(self, place: Place) -> Place:
        return plan.without_zone(place) if (plan := self.read()) else place

    def locate(self, scans: Iterable[Scan]) -> list[Scan]:
        plan = self.read()
        return [self._locate(scan, plan) if plan else scan for scan in scans]

    def _locate(self, scan: Scan, plan: FloorPlan) -> Scan:
        stored, located = self._located.get(scan.id, (None, scan))
        if stored is not scan:
            place = plan.locate(scan.details.place)
            located = scan if place == scan.details.place else _moved(scan, place)
            self._located[scan.id] = scan, located
        return located


def _moved(scan: Scan, place: Place) -> Scan:
    """A new bearing counts as a correction, since a validation may have steered by the old one."""
    turn_deg = (place.bearing_deg or 0) - (scan.details.place.bearing_deg or 0)
    turned = {"bearing_deg": place.bearing_deg} if round(turn_deg) % 360 else {}
    details = replace(scan.details, place=place)
    return replace(scan, details=details, corrections={**scan.corrections, **turned})


def _from_dict(record: Mapping[str, Any]) -> FloorPlan:
    width, height = map(int, record["size_px"])
    return FloorPlan(
        Path(record["picture"]).name,
        (width, height),
        _frame(record["frame"]),
        tuple(Outline(outline["corners_m"], outline["name"]) for outline in record["outlines"]),
        {picture: _frame(frame) for picture, frame in record["earlier"].items()},
    )


def _frame(record: Mapping[str, Any]) -> PlanFrame:
    return PlanFrame(record["px_per_m"], record["base_px"], record["north_deg"])

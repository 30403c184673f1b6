"""The `validation-plans/` folder: each plan as it was drawn, and the spots that were set aside."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ....learning import Mark, place_of
from ..details import from_known_keys
from ..place import Place, UnaimedPlace
from .files import write_record
from .records import Records


@dataclass(frozen=True)
class StoredPlan:
    codebook: str
    """Its fingerprint."""
    beams: str
    """The same for the same beams in any order."""
    area: str
    spots: tuple[Place, ...]
    reserve: tuple[Place, ...]
    id: str = ""


class PlanFiles:
    """No file is written twice, so nothing that was fixed beforehand can change."""

    def __init__(self, campaign_folder: Path, warn: Callable[[str], None]) -> None:
        self._plans = Records(campaign_folder / "validation-plans", _plan_from_dict, warn)
        self._marks = Records(self._plans.folder / "set-aside", _mark_from_dict, warn)

    def read(self) -> list[StoredPlan]:
        return self._plans.read()

    def add(self, plan: StoredPlan) -> StoredPlan:
        plan = replace(plan, id=next(self._plans.new_ids("plan")))
        places = {part: list(map(vars, getattr(plan, part))) for part in ("spots", "reserve")}
        write_record(self._plans.folder / f"{plan.id}.json", vars(plan) | places)
        return plan

    def find(self, location: str) -> tuple[StoredPlan, Place] | None:
        """The spot of this name, in the newest plan that has one."""
        for plan in reversed(self.read()):
            for spot in (*plan.spots, *plan.reserve):
                if place_of(spot.location) == place_of(location):
                    return plan, spot
        return None

    def marks(self, plan_id: str) -> dict[str, Mark]:
        return {spot: mark for plan, spot, mark in reversed(self._marks.read()) if plan == plan_id}

    def add_mark(self, plan_id: str, spot: str, mark: Mark) -> None:
        mark_id = next(self._marks.new_ids(spot))
        record = {"id": mark_id, "plan": plan_id, "spot": spot, "reason": mark}
        write_record(self._marks.folder / f"{mark_id}.json", record)


def _plan_from_dict(record: Mapping[str, Any]) -> StoredPlan:
    places = {
        part: tuple(from_known_keys(UnaimedPlace, place) for place in record[part])
        for part in ("spots", "reserve")
    }
    return from_known_keys(StoredPlan, {**record, **places})


def _mark_from_dict(record: Mapping[str, Any]) -> tuple[str, str, Mark]:
    reason = "inaccessible" if record["reason"] == "inaccessible" else "skipped"
    return str(record["plan"]), str(record["spot"]), reason

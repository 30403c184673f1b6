"""Planned validations as a campaign holds them. `learning.assess` decides what they show."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...learning import NEAR_M, Codebook, Plan, RigResult, Spot, place_of
from .campaign import Campaign
from .place import Place
from .scan import Scan
from .store.plan_files import StoredPlan
from .validations import Validation


def beams_mark(codebook: Codebook) -> str:
    """The same for the same beams, in any order and to the nearest degree, with the same goal."""
    if codebook.infers or codebook.radio:
        return codebook.fingerprint
    lists = [
        sorted({(round(beam.direction_deg) % 360, round(beam.width_deg)) for beam in beams})
        for beams in (codebook.beams, *codebook.classes.values())
    ]
    goal = float(codebook.gamma_db), float(codebook.target), codebook.uses_bearings
    return hashlib.sha256(repr((sorted(lists), goal)).encode()).hexdigest()[:12]


def plans_of(campaign: Campaign, codebook: Codebook, fingerprint: str | None = None) -> list[Plan]:
    """Those drawn for these beams, oldest first. A lost one is known by results that name it."""
    fingerprint = fingerprint or codebook.fingerprint
    stored, mark = campaign._plans.read(), beams_mark(codebook)
    own = {plan.id: plan for plan in stored if plan.beams == mark or plan.codebook == fingerprint}
    results = (item for item in campaign.validations() if item.codebook == fingerprint)
    named = {item.extra["plan"] for item in results if "plan" in item.extra}
    lost = named - {plan.id for plan in stored}
    plans = []
    for plan_id in sorted({*own, *lost}):
        if (plan := own.get(plan_id)) is None:
            plans.append(Plan(plan_id))
            continue
        first = not plans and plan.codebook == fingerprint
        others = sum(other.id < plan_id and other.id not in own for other in stored)
        plans.append(replace(as_plan(campaign, plan), first=first, others_before=others))
    return plans


def as_plan(campaign: Campaign, plan: StoredPlan) -> Plan:
    spots, reserve = (tuple(p.location for p in part) for part in (plan.spots, plan.reserve))
    return Plan(plan.id, spots, reserve, campaign._plans.marks(plan.id), area=plan.area)


def at_spots(
    campaign: Campaign, pairs: Iterable[tuple[Validation, RigResult]], scans: Sequence[Scan]
) -> list[RigResult]:
    """The results, each with the spot of a plan that it was taken for, whatever its name is now."""
    known = {(p.id, s.location): s for p in campaign._plans.read() for s in (*p.spots, *p.reserve)}
    recorded = {validation.reference_scan for validation in campaign.validations()}
    # A reference scan without a result: that was deleted, and may have been a failure.
    orphans = [
        scan
        for scan in scans
        if scan.details.purpose == "reference" and scan.id not in recorded
        if scan.status == "complete" and scan.pattern and not scan.quality.unusable
    ]
    floor_plan, results = campaign.floor_plan(), []
    for validation, result in pairs:
        if plan_id := validation.extra.get("plan"):
            name = str(validation.extra.get("spot"))
            before = (s for s in orphans if plan_id < s.id < validation.reference_scan)
            deleted = any(place_of(scan.location) == place_of(name) for scan in before)
            result = replace(result, spot=Spot(plan_id, name, validation.not_scored, deleted))
            if (spot := known.get((plan_id, name))) and (scan := result.reference):
                spot = floor_plan.locate(spot) if floor_plan else spot
                if apart_m(spot, scan.x_m, scan.y_m) > NEAR_M:
                    result = replace(result, void=result.void or "off-spot")
        results.append(result)
    return results


def apart_m(spot: Place, x_m: float | None, y_m: float | None) -> float:
    """Infinite if either has no position."""
    if spot.x_m is None or spot.y_m is None or x_m is None or y_m is None:
        return math.inf
    return math.hypot(x_m - spot.x_m, y_m - spot.y_m)

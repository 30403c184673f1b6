"""Plan a walk through random spots, for a survey or for a validation, and see what is left bare."""

import re
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np

from ..acquisition.campaign import Campaign, FloorPlan, Outline, Place, UnaimedPlace, in_use
from ..acquisition.campaign.planned import beams_mark, plans_of
from ..acquisition.campaign.store.codebook_files import keep_codebook
from ..acquisition.campaign.store.plan_files import StoredPlan
from ..acquisition.campaign.walking import WALK_TAG, list_spots, open_spots
from ..learning import Codebook, Floats, InputError, percent, place_of
from ..learning.assess.bounds import fewest_to_show
from ..learning.model.walks import Coverage, coverage_of, random_spots, short_walk
from ..learning.settings import check_seed
from ..report.text.walks import Walk, describe_area

MOST_SPOTS = 2000


def plan_walk(
    campaign: Campaign, count: int, zone: str | None = None, seed: int | None = None
) -> Walk:
    """Add random spots in the outlines, or in those named `zone`, to the location list."""
    check_count(count)
    if seed is not None:
        check_seed(seed)
    floor_plan, outlines = _outlines(campaign, zone)
    spots_m = random_spots(outlines, count, np.random.default_rng(seed))
    prefix, area = _free_prefix(campaign, "W"), _area(outlines)
    named = _named(floor_plan, spots_m[short_walk(spots_m)], prefix)
    places = [replace(place, tags={WALK_TAG: prefix.removesuffix("-")}) for place in named]
    campaign.save_plan([*campaign.plan(), *places])
    campaign.log(f"Planned a walk of {count} spots, from {places[0].location}.")
    return Walk(list(map(floor_plan.locate, places)), area)


def plan_validation(
    campaign: Campaign, codebook: Codebook, count: int, zone: str | None = None
) -> Walk:
    """Fix a validation's spots, and as many in reserve. There is no seed to choose them by."""
    check_count(count)
    if count < (fewest := fewest_to_show(codebook.target, codebook.confidence)):
        raise InputError(
            f"{count} spots cannot confirm a target of {percent(codebook.target)}, even if all "
            f"pass. Plan at least {fewest:,}."
        )
    codebook.check_matches(campaign.rotating_end, campaign.reference)
    if codebook.radio and not (codebook.radio.predicted and codebook.radio.resolved):
        raise InputError(
            "The horn cannot confirm this radio's codebook, however many spots pass. See what "
            "‹evaluate()› says to do next."
        )
    floor_plan, outlines = _outlines(campaign, zone)
    spots_m, reserve_m = np.split(random_spots(outlines, 2 * count, np.random.default_rng()), 2)
    prefix, area = _free_prefix(campaign, "V"), _area(outlines)
    places = _named(floor_plan, spots_m[short_walk(spots_m)], prefix)
    reserve = _named(floor_plan, reserve_m, f"{prefix}R")
    keep_codebook(campaign.codebooks_folder, codebook)
    drawn = StoredPlan(codebook.fingerprint, beams_mark(codebook), area, places, reserve)
    plan_id = campaign._plans.add(drawn).id
    campaign.log(f"Plan {plan_id} for codebook {codebook.fingerprint}: {count} spots in {area}.")
    list_spots(campaign, places[0].location)
    plan = next(plan for plan in plans_of(campaign, codebook) if plan.id == plan_id)
    return Walk(list(map(floor_plan.locate, places)), area, codebook, plan.first)


def has_plan(campaign: Campaign, codebook: Codebook) -> bool:
    """If so, a new plan cannot confirm the codebook."""
    return bool(plans_of(campaign, codebook))


def still_to_do(campaign: Campaign) -> list[Place]:
    """The listed locations without a scan, and the planned spots without a result."""
    spots = {place_of(spot.location): spot for spot in open_spots(campaign)}
    done = {place_of(scan.location) for scan in in_use(campaign.scans())} | spots.keys()
    listed = [place for place in campaign.plan() if place_of(place.location) not in done]
    return [*listed, *spots.values()]


def coverage(
    campaign: Campaign, zone: str | None = None, within_m: float | None = None
) -> Coverage:
    """Which parts of the outlines have no scan near them. One without a signal is a visit too."""
    _, outlines = _outlines(campaign, zone)
    places = [scan.details.place for scan in in_use(campaign.scans())]
    scans_m = [(p.x_m, p.y_m) for p in places if p.x_m is not None and p.y_m is not None]
    return coverage_of(outlines, scans_m, within_m)


def check_count(count: int) -> None:
    if not isinstance(count, Integral) or not 1 <= count <= MOST_SPOTS:
        raise InputError(f"A walk has 1 to {MOST_SPOTS:,} spots, not {count}.")


def _outlines(campaign: Campaign, zone: str | None) -> tuple[FloorPlan, list[Outline]]:
    floor_plan = campaign.floor_plan()
    if not floor_plan or not floor_plan.outlines:
        raise InputError("The campaign has no outline. Outline where devices will be, on its map.")
    named = [o for o in floor_plan.outlines if zone is None or place_of(o.name) == place_of(zone)]
    if not named:
        names = ", ".join(sorted({repr(o.name) for o in floor_plan.outlines if o.name})) or "none"
        raise InputError(f"No outline is named {zone!r}. The names on the map are: {names}.")
    return floor_plan, named


def _area(outlines: Sequence[Outline]) -> str:
    return describe_area([o.name for o in outlines], coverage_of(outlines, ()).area_m2)


def _free_prefix(campaign: Campaign, letter: str) -> str:
    """Such as 'W2-', with which no name in the campaign starts."""
    names = [item.location for item in (*campaign.plan(), *campaign.scans())]
    names += [item.location for item in campaign.validations()]
    names += [spot.location for plan in campaign._plans.read() for spot in plan.spots]
    found = (re.match(rf"{letter.lower()}([0-9]{{1,9}})-", place_of(name)) for name in names)
    return f"{letter}{max((int(match[1]) for match in found if match), default=0) + 1}-"


def _named(floor_plan: FloorPlan, spots_m: Floats, prefix: str) -> tuple[Place, ...]:
    """Pinned to the picture like the outline, so that both follow a corrected scale."""
    digits = len(str(len(spots_m)))
    return tuple(
        UnaimedPlace(f"{prefix}{number:0{digits}}", **floor_plan.clicked(*spot_px))
        for number, spot_px in enumerate(floor_plan.frame.to_px(spots_m).tolist(), 1)
    )

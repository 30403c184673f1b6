"""Work down a planned walk: which spots are open, and setting one aside."""

from collections import Counter
from dataclasses import replace

from ...learning import (
    NEAR_M,
    Codebook,
    Evidence,
    InputError,
    Mark,
    Standing,
    place_of,
    plan_standing,
)
from .campaign import Campaign
from .place import POSITION, Place
from .planned import apart_m, as_plan
from .selection import in_use
from .store.codebook_files import stored_codebooks
from .store.plan_files import StoredPlan
from .verdicts import rig_results, survey_for
from .walk_marks import WALK_TAG


def unfinished_walks(campaign: Campaign) -> dict[str, tuple[int, int]]:
    """For each survey's walk that is begun and not ended: its scanned spots, and all of them."""
    spots = [place for place in campaign.plan() if WALK_TAG in place.tags]
    scanned = {place_of(scan.location) for scan in in_use(campaign.scans())} if spots else ()
    done = Counter(spot.tags[WALK_TAG] for spot in spots if place_of(spot.location) in scanned)
    drawn = Counter(spot.tags[WALK_TAG] for spot in spots)
    return {walk: (count, drawn[walk]) for walk, count in done.items() if count < drawn[walk]}


def check_can_validate(campaign: Campaign, codebook: Codebook, location: str) -> None:
    """Along a short walk, the bound that may be read at any time would pass bad codebooks."""
    walked = {place_of(place.location) for place in campaign.plan() if WALK_TAG in place.tags}
    if place_of(location) in walked and not codebook.learned_from(location):
        raise InputError(
            f"{location} is a spot of a survey's walk, whose order is not random. Scan it with "
            "‹capture()›. To validate along a walk, plan one with ‹plan_validation()›."
        )


def open_spots(campaign: Campaign) -> list[Place]:
    """The spots of all planned validations that are still to do, in the order of walking."""
    return [spot for plan in campaign._plans.read() for spot in _to_do(campaign, plan)]


def at_its_spot(campaign: Campaign, place: Place) -> Place:
    """A place that has the name of a planned spot must be there, and gets its position."""
    if (found := campaign._plans.find(place.location)) is None:
        return place
    plan, spot = found[0], campaign.locate(found[1])
    if spot.location not in _standing(campaign, plan).outcomes:
        raise InputError(
            f"{spot.location} is a spot of a plan's reserve, and is not needed yet. Use another "
            "location."
        )
    if place.x_m is None:
        return campaign.locate(replace(place, **{name: getattr(spot, name) for name in POSITION}))
    if (away_m := apart_m(spot, place.x_m, place.y_m)) > NEAR_M:
        raise InputError(
            f"This position is {away_m:.1f} m from the planned spot {spot.location}. Go within "
            f"{NEAR_M:g} m of it, or set it aside with ‹set_aside()›."
        )
    return place


def set_aside(campaign: Campaign, location: str, reason: Mark) -> Place | None:
    """A skipped spot is a failure. For an inaccessible one, returns the next of the reserve."""
    if reason not in ("skipped", "inaccessible"):
        raise InputError(f"A spot is 'skipped' or 'inaccessible', not {reason!r}.")
    if (found := campaign._plans.find(location)) is None:
        raise InputError(f"{location!r} is not a spot of a planned validation. Check the name.")
    plan, spot = found[0], campaign.locate(found[1])
    before = _standing(campaign, plan).outcomes
    if (outcome := before.get(spot.location, "in reserve")) != "to do":
        raise InputError(f"{spot.location} cannot be set aside: it is not to do ({outcome}).")
    if reason == "inaccessible" and _was_visited(campaign, plan, spot):
        raise InputError(
            f"{spot.location} is not inaccessible: it has a scan. Validate it, or skip it."
        )
    campaign._plans.add_mark(plan.id, spot.location, reason)
    campaign.log(f"Spot {spot.location} of plan {plan.id}: {reason}.")
    list_spots(campaign, spot.location)
    return next((new for new in _to_do(campaign, plan) if new.location not in before), None)


def list_spots(campaign: Campaign, location: str) -> None:
    """Keep the location list in step with the plan that has this spot, if there is one."""
    if (found := campaign._plans.find(location)) is None:
        return
    plan, listed = found[0], campaign.plan()
    aside = set(map(place_of, campaign._plans.marks(plan.id)))
    names = {place_of(place.location) for place in listed}
    wanted = [place for place in listed if place_of(place.location) not in aside]
    wanted += [spot for spot in _to_do(campaign, plan) if place_of(spot.location) not in names]
    if wanted != listed:
        campaign.save_plan(wanted)


def _was_visited(campaign: Campaign, plan: StoredPlan, spot: Place) -> bool:
    """Since the plan was drawn. A neighbouring spot's own scan says nothing of this one."""
    others = {place_of(other.location) for other in (*plan.spots, *plan.reserve)}
    for place in (scan.details.place for scan in campaign.scans() if scan.id > plan.id):
        name, near = place_of(place.location), apart_m(spot, place.x_m, place.y_m) <= NEAR_M
        if name == place_of(spot.location) or (near and name not in others):
            return True
    return False


def _to_do(campaign: Campaign, plan: StoredPlan) -> list[Place]:
    names, floor_plan = set(_standing(campaign, plan).spots("to do")), campaign.floor_plan()
    spots = [spot for spot in (*plan.spots, *plan.reserve) if spot.location in names]
    return list(map(floor_plan.locate, spots)) if floor_plan else spots


def _standing(campaign: Campaign, plan: StoredPlan) -> Standing:
    stored = stored_codebooks(campaign.codebooks_folder)
    codebook = next((book for book in reversed(stored) if book.fingerprint == plan.codebook), None)
    if codebook is None:  # Its file was deleted. The next validation puts it back.
        return plan_standing(as_plan(campaign, plan), (), ())
    rig = rig_results(campaign, codebook)
    roles = Evidence(codebook, survey_for(campaign, codebook)).rig_roles(rig) if rig else ()
    return plan_standing(as_plan(campaign, plan), rig, roles)

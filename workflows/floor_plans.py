"""Set up a campaign's floor plan from numbers, as the command line gives them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..acquisition.campaign import (
    Campaign,
    FloorPlan,
    Outline,
    PlanFrame,
    blank_grid,
    read_picture,
    scale_from,
)
from ..learning import InputError, Point


def set_up_floor_plan(
    campaign: Campaign,
    picture: Path | None = None,
    page: int | None = None,
    grid: float | None = None,
    *,
    line: Sequence[float] | None = None,
    length: float | None = None,
    unit: str = "m",
    base: Point | None = None,
    north: float | None = None,
) -> FloorPlan:
    """Start from a picture or a grid, or with neither correct the plan that is there."""
    given: dict[str, Any] = {"base_px": base, "north_deg": north}
    if line and length is not None:
        given["px_per_m"] = scale_from((line[0], line[1]), (line[2], line[3]), length, unit)
    elif line or length is not None or unit != "m":
        raise InputError("The scale needs both ‹line› and ‹length›.")
    given = {name: value for name, value in given.items() if value is not None}
    if picture and grid is not None:
        raise InputError("Give either ‹picture› or ‹grid›.")
    if page is not None and not picture:
        raise InputError("‹page› needs the PDF file again, as ‹picture›.")
    if picture:
        found = read_picture(picture, page)
        if len(given) < 3:
            raise InputError(
                "{} has {:,} × {:,} pixels. It needs its scale (‹line› and ‹length›), ‹base› and "
                "‹north›, which is 0 if north is up.".format(picture, *found.size_px)
            )
        return campaign.set_floor_plan(found, PlanFrame(**given))
    if grid is not None:
        found, frame = blank_grid(grid)
        return campaign.set_floor_plan(found, replace(frame, **given))
    plan = _floor_plan(campaign)
    if given:
        campaign.save_floor_plan(plan := plan.corrected(**given))
    return plan


def set_outline(campaign: Campaign, name: str, corners_m: Sequence[Point]) -> FloorPlan:
    """Replace the outlines of this name. Without corners, remove them."""
    plan, name = _floor_plan(campaign), " ".join(name.split())
    others = tuple(outline for outline in plan.outlines if outline.name != name)
    if not corners_m and others == plan.outlines:
        raise InputError(f"No outline is called {name!r}.")
    new = (Outline(tuple(corners_m), name),) if corners_m else ()
    campaign.save_floor_plan(plan := replace(plan, outlines=others + new))
    return plan


def _floor_plan(campaign: Campaign) -> FloorPlan:
    if (plan := campaign.floor_plan()) is None:
        raise InputError(
            f"{campaign.folder} has no floor plan. Give ‹set_up_floor_plan()› a ‹picture› or a "
            "‹grid›."
        )
    return plan

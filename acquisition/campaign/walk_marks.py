"""Which walk each scan lies on, and whether that has ended. A part of one is not a sample."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...learning import Pattern, Survey, place_of
from .place import Place
from .store.plan_files import PlanFiles

WALK_TAG = "random-walk"
"""On the location list, it names the survey's walk that a spot was drawn for."""


def with_walks(survey: Survey, listed: Sequence[Place], plans: PlanFiles) -> Survey:
    scanned = {place_of(pattern.location) for pattern in survey.patterns}
    marks: dict[str, tuple[str, bool]] = {}
    for walk, spots, wanted in _walks(listed, plans):
        marks |= dict.fromkeys(spots, (walk, not wanted <= scanned))

    def marked(pattern: Pattern) -> Pattern:
        if (mark := marks.get(place_of(pattern.location))) is None:
            return pattern
        conditions = replace(pattern.conditions, walk=mark[0], walk_unfinished=mark[1])
        return replace(pattern, conditions=conditions)

    return replace(survey, patterns=tuple(map(marked, survey.patterns))) if marks else survey


def _walks(listed: Sequence[Place], plans: PlanFiles) -> Iterator[tuple[str, set[str], set[str]]]:
    """Each walk's name, all its spots, and those that must have a scan."""
    surveys: dict[str, set[str]] = {}
    for place in listed:
        if WALK_TAG in place.tags:
            surveys.setdefault(place.tags[WALK_TAG], set()).add(place_of(place.location))
    yield from ((walk, spots, spots) for walk, spots in surveys.items())
    for plan in plans.read():
        spots, reserve = ({place_of(s.location) for s in p} for p in (plan.spots, plan.reserve))
        shut = {place_of(spot) for spot, mark in plans.marks(plan.id).items() if mark != "skipped"}
        yield plan.id, spots | reserve, spots - shut

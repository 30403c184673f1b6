"""What is said of a planned walk, before it is drawn and after."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ...acquisition.campaign import Place
from ...learning import Codebook, Mark, counted, percent
from ...learning.assess.bounds import fewest_to_show, lower_bound
from ...learning.assess.plans import chance_to_confirm, passes_needed
from ...learning.model.walks import Coverage
from .tables import TextTable

ONLY_THE_FIRST = "This codebook had a plan before. A new one can show a miss, but cannot confirm."

_MOST_PATCHES = 5
_MOST_NAMES = 4
_FAILURES_ALLOWED = (0, 1, 2, 4, 6, 10, 15)


@dataclass(frozen=True)
class Walk:
    """Spots that were drawn, in the order of walking."""

    places: Sequence[Place]
    area: str
    codebook: Codebook | None = None
    """The one to validate. None for a survey."""
    can_confirm: bool = False

    @property
    def length_m(self) -> float:
        """In straight lines, which know nothing of walls."""
        points = [(place.x_m or 0, place.y_m or 0) for place in self.places]
        return sum(math.dist(*leg) for leg in pairwise(points))


def describe_area(names: Sequence[str], area_m2: float) -> str:
    """Such as 'the outlined 420 m² (hall, lab)'."""
    distinct = sorted(set(names))
    listed = all(distinct) and len(distinct) <= _MOST_NAMES
    return f"the outlined {_square_metres(area_m2)}" + f" ({', '.join(distinct)})" * listed


def describe_walk(walk: Walk) -> list[str]:
    names = dict.fromkeys(place.location for place in (walk.places[0], walk.places[-1]))
    lines = [
        f"Added {counted(len(walk.places), 'random spot')} in {walk.area} to the location list: "
        f"{' to '.join(names)}.",
        f"The walk is {walk.length_m:,.0f} m in straight lines.",
    ]
    if walk.codebook is None:
        return [*lines, "Scan them all with ‹capture()›: a part of a walk is not a random sample."]
    return [
        *lines,
        _needed(walk.codebook, len(walk.places)) if walk.can_confirm else ONLY_THE_FIRST,
        "Validate each with ‹validate()›. The verdict comes after the last.",
    ]


def describe_chances(
    codebook: Codebook, count: int | None = None, again: bool = False
) -> list[str]:
    """What to know before the number of spots is chosen. `again`: it has had a plan."""
    if again:
        return [ONLY_THE_FIRST]
    lines = [
        "Only a codebook's first plan can confirm it, and a plan cannot be changed. Once it is "
        "drawn, no other test confirms this codebook."
    ]
    fewest = fewest_to_show(codebook.target, codebook.confidence)
    if count is not None and count < fewest:
        lines.insert(0, f"Too few: a target of {percent(codebook.target)} needs {fewest:,} spots.")
    elif count is not None:
        rate = _true_rates(codebook)[2]
        chance = f"If its true success is {100 * rate:.5g}%, the chance of that is"
        lines.insert(0, f"{_needed(codebook, count)} {chance} {_chance(codebook, count, rate)}.")
    if record := codebook.record:
        lines.append(f"Its cross-validated success is {percent(record.expected.success_rate)}.")
    return lines


def chance_table(codebook: Codebook, count: int | None = None) -> TextTable:
    """The chance of confirming. Each count is the smallest that allows its number of failures."""
    rates, counts = _true_rates(codebook), {_fewest(codebook, n) for n in _FAILURES_ALLOWED}
    rows = [
        [
            f"{spots:,}",
            str(spots - needed) if needed <= spots else "too few",
            *(_chance(codebook, spots, rate) for rate in rates),
        ]
        for spots in sorted(counts | ({count} if count else set()))
        for needed in [passes_needed(spots, codebook.target, codebook.confidence)]
    ]
    return TextTable(("Spots", "May fail", *(f"If truly {100 * r:.5g}%" for r in rates)), rows)


def describe_bare(found: Coverage) -> list[str]:
    """How much of the outline has a scan near it, and where the largest parts without one are."""
    share = percent(found.share) if found.patches else "All"
    lines = [f"{share} of the outlined area has a scan within {found.within_m:g} m."]
    lines += [
        f"No scan near: {_square_metres(area_m2)} around {x_m:.1f} m east, {y_m:.1f} m north."
        for (x_m, y_m), area_m2 in found.patches[:_MOST_PATCHES]
    ]
    if rest := len(found.patches[_MOST_PATCHES:]):
        lines.append(f"And {counted(rest, 'smaller part')}.")
    return lines


def describe_set_aside(location: str, reason: Mark, reserve: Place | None) -> list[str]:
    if reserve:
        where = f"{reserve.x_m:.1f} m east, {reserve.y_m:.1f} m north"
        return [f"{location} is inaccessible. Validate {reserve.location} in its place: {where}."]
    if reason == "skipped":
        return [f"{location} is skipped. It counts as a failure, unless you validate it later."]
    return [f"{location} is inaccessible, and the reserve is used up. It counts as a failure."]


def _needed(codebook: Codebook, count: int) -> str:
    needed = passes_needed(count, codebook.target, codebook.confidence)
    passing = f"all {count:,}" if needed == count else f"{needed:,} of {count:,}"
    return f"To confirm the codebook, {passing} must pass."


def _true_rates(codebook: Codebook) -> list[float]:
    return [round(codebook.target + (1 - codebook.target) * step / 5, 6) for step in range(5)]


def _chance(codebook: Codebook, count: int, rate: float) -> str:
    chance = chance_to_confirm(count, rate, codebook.target, codebook.confidence)
    return f"{min(chance, 0.99):.0%}"


def _fewest(codebook: Codebook, failures: int) -> int:
    def confirms(count: int) -> bool:
        return lower_bound(count - failures, count, codebook.confidence) >= codebook.target

    return bisect_left(range(10**9), True, key=confirms)


def _square_metres(area_m2: float) -> str:
    return f"{float(f'{area_m2:.2g}'):,.10g} m²"

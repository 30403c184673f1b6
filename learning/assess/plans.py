"""A validation whose spots and count were fixed beforehand: how it stands, and what it shows."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from .bounds import Verdict, fixed_count_state, lower_bound, tally
from .evidence import RigResult, Role

Mark = Literal["skipped", "inaccessible"]
Outcome = Literal[
    "to do", "passed", "failed", "skipped", "lost", "no reserve", "inaccessible", "no signal"
]

FAILURES: tuple[Outcome, ...] = ("failed", "skipped", "lost", "no reserve")
REPLACED: tuple[Outcome, ...] = ("inaccessible", "no signal")

_NO_SIGNAL: tuple[Role, ...] = ("empty", "no-tone", "near-noise")
# The beams were fixed before the spots were drawn, so learning them again there spoils nothing.
_SOUND: tuple[Role, ...] = ("test", "training", "repeat")


@dataclass(frozen=True)
class Plan:
    """Random spots that were drawn for one codebook. It has none if its file is lost."""

    id: str
    spots: tuple[str, ...] = ()
    """In the order of the walk."""
    reserve: tuple[str, ...] = ()
    """In the order in which they were drawn, and are called."""
    marks: Mapping[str, Mark] = field(default_factory=dict)
    first: bool = False
    """No plan was drawn for these beams before. Otherwise it cannot confirm."""
    area: str = ""
    others_before: int = 0
    """The plans that were drawn earlier for other codebooks."""


@dataclass(frozen=True)
class Standing:
    """How far a plan has come."""

    plan: Plan
    outcomes: Mapping[str, Outcome]
    """For each spot, and each of the reserve that has been called."""
    roles: Mapping[int, Role]
    """For its results, by their index among all on the rig. Only 'test' ones count."""

    def spots(self, *outcomes: Outcome) -> list[str]:
        return [spot for spot, outcome in self.outcomes.items() if outcome in outcomes]

    @property
    def complete(self) -> bool:
        return bool(self.outcomes) and not self.spots("to do")

    def verdict(self, target: float, confidence: float) -> Verdict:
        """A short walk is not a random order, so a part of it gives no bound at all."""
        passed, left = len(self.spots("passed")), len(self.spots("to do"))
        count = passed + len(self.spots(*FAILURES))
        state, bound = "not-shown", 0.0
        if self.complete:
            score = tally(passed, count, count, confidence)
            state = fixed_count_state(score, target, confidence)
            bound = score.lower_bound if self.plan.first else 0.0
        state = "not-shown" if state == "holds" and not self.plan.first else state
        more = left if left or state != "not-shown" else None
        return Verdict(state, count, passed, bound, more, left, target, confidence)


def plan_standing(plan: Plan, rig: Sequence[RigResult], roles: Sequence[Role]) -> Standing:
    """`roles` are those that the results would have without a plan.

    Nothing that is done after a failure takes it back, since nobody corrects a pass.
    """
    found: dict[str, Outcome] = {s: "inaccessible" for s, m in plan.marks.items() if m != "skipped"}
    replaced, counted = set(found), dict[str, int]()
    own: dict[int, Role] = {}
    for index, (result, role) in enumerate(zip(rig, roles, strict=True)):
        if result.spot is None or result.spot.plan != plan.id:
            continue
        spot, outcome = result.spot.name, _outcome(result, role)
        before = found.get(spot)
        if outcome and (before is None or (before in REPLACED and outcome == "failed")):
            found[spot] = outcome
            if outcome == "no signal":
                replaced.add(spot)
            elif outcome != "lost":
                counted[spot] = index
        own[index] = role if role not in _SOUND else "replaced" if before in REPLACED else "repeat"

    outcomes: dict[str, Outcome] = {}
    called, reserve = list(plan.spots), list(plan.reserve)
    for spot in called:
        outcomes[spot] = found.get(spot, "skipped" if spot in plan.marks else "to do")
        if spot in replaced and reserve:
            called.append(reserve.pop(0))
        elif outcomes[spot] in REPLACED:
            outcomes[spot] = "no reserve"
    outcomes |= {spot: "failed" for spot in reserve if found.get(spot) == "failed"}
    own |= {index: "test" for spot, index in counted.items() if spot in outcomes}
    return Standing(plan, outcomes, own)


def _outcome(result: RigResult, role: Role) -> Outcome | None:
    """None if the spot must be measured again."""
    assert result.spot is not None
    if role == "simulated":
        return None
    if result.spot.deleted_before:
        return "lost"
    if result.spot.not_scored:
        return "no signal" if result.spot.not_scored in _NO_SIGNAL else None
    if not result.success:
        return "failed"
    return "passed" if role in _SOUND else None


def deciding(standings: Sequence[Standing], target: float, confidence: float) -> Standing:
    """Of a codebook's plans: one that fails, else one that holds, else the one last worked on."""
    by_state = {found.verdict(target, confidence).state: found for found in standings}
    last = max(standings, key=lambda found: max(found.roles, default=-1))
    return by_state.get("fails") or by_state.get("holds") or last


def passes_needed(count: int, target: float, confidence: float) -> int:
    """The fewest passes among `count` spots that confirm. More than `count` if none do."""
    passes = range(count + 1)
    return bisect_left(passes, True, key=lambda n: lower_bound(n, count, confidence) >= target)


def chance_to_confirm(count: int, success_rate: float, target: float, confidence: float) -> float:
    """For a codebook that truly has this success rate."""
    from scipy.special import bdtrc

    return float(bdtrc(passes_needed(count, target, confidence) - 1, count, success_rate))

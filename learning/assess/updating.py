"""Test a codebook on scans that it has not seen, notice a changed site, and learn it again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..learners.learn import learn
from ..learners.task import OnProgress
from ..model.beams import Beam, apart_deg
from ..model.codebook import Codebook
from ..model.locations import checked_patterns, count_locations
from ..model.marks import marks_of, merged
from ..model.record import Record
from ..model.survey import Pattern, Survey
from ..settings import Settings
from .assessment import Assessment, assess
from .change import first_after_change, scan_visits
from .evaluation import Evaluation, evaluation_of
from .evidence import Evidence, RigResult
from .plans import Plan

SAME_BEAM_DEG = 15.0


@dataclass(frozen=True)
class Move:
    """What became of one beam. A new beam has no `old`, and a dropped one no `new`."""

    class_name: str | None
    old: Beam | None
    new: Beam | None


@dataclass(frozen=True)
class Update:
    """The outcome of `update`."""

    codebook: Codebook
    """The new codebook, or the old one if there was no ground to learn again."""
    relearned: bool
    test: Evaluation | None
    """The old codebook on the scans that it had not seen. None if there are none."""
    changed_at: str | None
    """The first location after a change of the site. None if no change shows."""
    left_out: int
    """Scans from before a change, this one or an earlier one."""
    moves: tuple[Move, ...]
    corrected: int = 0
    """Scans that it had learned from, whose heading or name has been corrected since."""
    unconfirmed: Codebook | None = None
    """What was learned, if it was not taken: its scans cannot confirm it, and the old one was."""

    @property
    def changed(self) -> bool:
        return self.changed_at is not None


def update(
    codebook: Codebook,
    survey: Survey,
    *,
    keep_all: bool = False,
    progress: OnProgress | None = None,
    rig: Sequence[RigResult] = (),
    plans: Sequence[Plan] = (),
) -> Update:
    """Learn again with the codebook's own settings, without the scans from before a change.

    `keep_all` keeps those too: a part of the site not visited before also looks like a change.
    `rig` holds the codebook's results on the rig, which may have confirmed it, and `plans` its
    planned validations.
    """
    codebook.check_matches(survey.rotating_end, survey.reference)
    survey, record = _in_a_named_frame(survey, codebook), codebook.record
    patterns, evidence = checked_patterns(survey), Evidence(codebook, survey)
    current = [p for p in patterns if keep_all or evidence.role(p) != "retired"]
    known = set(evidence.trained_on)
    unseen = [p for p in current if p not in known]
    trained = [p for p in current if p in known]
    corrected = len(trained) - len(record.training.unchanged(trained)) if record else 0
    kept = Update(codebook, False, None, None, len(patterns) - len(current), (), corrected)
    if not unseen and not corrected:
        return kept

    retired = {} if keep_all or not record else record.retired_scans
    if unseen:
        test = evaluation_of(codebook, replace(survey, patterns=tuple(unseen)), evidence)
        kept = replace(kept, test=test)
        if not (test.locations or corrected or (keep_all and test.retired)):
            return kept
    if first := first_after_change(codebook, scan_visits(codebook, survey, evidence)):
        kept = replace(kept, changed_at=first.location)
    if first and not keep_all:
        history = survey.history
        older = [p for p in history[: history.index(first)] if p not in known]
        before = {*known, *older}
        marks = marks_of(p for p in older if evidence.role(p) not in ("retired", "empty"))
        retired = merged([retired, record.scans if record else {}, marks])
        current = [pattern for pattern in current if pattern not in before]
    elif record and not first and _lacks_training_scans(record, current, known):
        # The earlier scans are not among these, and fewer would only make the codebook worse.
        return kept

    new = _learned_again(codebook, replace(survey, patterns=tuple(current)), progress)
    assert new.record is not None
    new = replace(new, record=replace(new.record, retired_scans=retired))
    if assess(new).state != "holds" and _was_confirmed(assess(codebook, survey, rig, plans=plans)):
        return replace(kept, unconfirmed=new)
    left_out, moves = len(patterns) - len(current), _moves(codebook, new)
    return replace(kept, codebook=new, relearned=True, left_out=left_out, moves=moves)


def _in_a_named_frame(survey: Survey, codebook: Codebook) -> Survey:
    """Scans that name no reference are in the frame of those that the codebook learned from."""
    if survey.reference or not codebook.reference:
        return survey
    other = "north" if codebook.reference == "base-station" else "base-station"
    return replace(survey, reference=other if codebook.uses_bearings else codebook.reference)


def _lacks_training_scans(record: Record, current: list[Pattern], known: set[Pattern]) -> bool:
    """A few may have been excluded since. That is no reason to keep the old codebook."""
    return count_locations(current) < record.locations and 2 * len(known) < record.locations


def _was_confirmed(now: Assessment) -> bool:
    grounds = (*assess(now.codebook).grounds.values(), *now.grounds.values())
    return any(ground.state == "holds" for ground in grounds)


def _learned_again(codebook: Codebook, survey: Survey, progress: OnProgress | None) -> Codebook:
    """As it was learned, and in the codebook's frame."""
    old = codebook.record.settings if codebook.record else Settings()
    # Only held-out locations can confirm the dirichlet method. The others learn from all.
    needs_holdout = (
        old.method == "dirichlet" and count_locations(survey.patterns) * (1 - old.holdout) > 1
    )
    settings = replace(
        old,
        gamma_db=codebook.gamma_db,
        target=codebook.target,
        confidence=codebook.confidence,
        reference=codebook.reference,
        holdout=old.holdout if needs_holdout else 0.0,
        radio=codebook.radio,
        horn_width_deg=codebook.radio.horn_width_deg if codebook.radio else None,
    )
    new = learn(survey, progress=progress, **vars(settings))
    return replace(
        new,
        rotating_end=new.rotating_end or codebook.rotating_end,
        uses_bearings=new.uses_bearings or codebook.uses_bearings,
    )


def _moves(old: Codebook, new: Codebook) -> tuple[Move, ...]:
    moves = _paired(None, old.beams, new.beams)
    for name in sorted({*old.classes, *new.classes}):
        moves += _paired(name, old.classes.get(name, ()), new.classes.get(name, ()))
    return tuple(moves)


def _paired(name: str | None, old: Sequence[Beam], new: Sequence[Beam]) -> list[Move]:
    """Pair old and new beams so that they move the least. Those left are dropped, or new."""
    from scipy.optimize import linear_sum_assignment

    before, after = (np.array([beam.direction_deg for beam in beams]) for beams in (old, new))
    turns = np.abs(apart_deg(before[:, None], after))
    matches = zip(*linear_sum_assignment(np.minimum(turns, SAME_BEAM_DEG + 1) ** 2), strict=True)
    pairs = {int(i): int(j) for i, j in matches if turns[i, j] <= SAME_BEAM_DEG}
    moves = [Move(name, beam, new[pairs[i]] if i in pairs else None) for i, beam in enumerate(old)]
    return moves + [Move(name, None, b) for j, b in enumerate(new) if j not in pairs.values()]

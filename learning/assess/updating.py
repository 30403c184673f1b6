"""Test a codebook on scans that it has not seen, notice a changed site, and learn it again."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from ..learners.learn import learn
from ..learners.task import OnProgress
from ..model.beams import Beam, apart_deg
from ..model.codebook import Codebook
from ..model.locations import count_locations, is_marked, location_ranks, marks_of
from ..model.survey import Pattern, Survey
from ..settings import Settings
from .evaluation import Evaluation, evaluate, patterns_to_score

FALSE_ALARMS = 0.025
"""The test's own level. Half of the 5% allowed, as the promise that it tests is approximate."""
SAME_BEAM_DEG = 15.0

_ALTERNATIVES = (np.arange(32) + 0.5) / 32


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

    @property
    def changed(self) -> bool:
        return self.changed_at is not None


def update(
    codebook: Codebook,
    survey: Survey,
    *,
    keep_all: bool = False,
    progress: OnProgress | None = None,
) -> Update:
    """Learn again with the codebook's own settings, without the scans from before a change.

    `keep_all` keeps those too: a part of the site not visited before also looks like a change.
    """
    record = codebook.record
    known, retired = (record.scans, record.retired_scans) if record else ({}, {})
    patterns = patterns_to_score(codebook, survey)
    current = [p for p in patterns if keep_all or not is_marked(p, retired)]
    unseen = [p for p in current if not is_marked(p, known)]
    if not unseen:
        return Update(codebook, False, None, None, len(patterns) - len(current), ())

    test = evaluate(codebook, replace(survey, patterns=tuple(unseen)))
    promised = min(codebook.target, record.expected.lower_bound) if record else codebook.target
    start = _change(unseen, test, promised)
    changed_at = None if start is None else unseen[start].location
    if start is not None and not keep_all:
        current = unseen[start:]
        retired = _merged(retired, known, marks_of(unseen[:start]))
    left_out = len(patterns) - len(current)
    if start is None and record and count_locations(current) < record.locations:
        # The earlier scans are not among these, and fewer would only make the codebook worse.
        return Update(codebook, False, test, None, left_out, ())

    settings = _settings(codebook)
    new = learn(replace(survey, patterns=tuple(current)), progress=progress, **asdict(settings))
    assert new.record is not None
    new = replace(
        new,
        rotating_end=new.rotating_end or codebook.rotating_end,
        record=replace(new.record, retired_scans={} if keep_all else retired),
    )
    return Update(new, True, test, changed_at, left_out, _moves(codebook, new))


def _settings(codebook: Codebook) -> Settings:
    """As it was learned, but in the codebook's frame, and with nothing held out."""
    return replace(
        codebook.record.settings if codebook.record else Settings(),
        gamma_db=codebook.gamma_db,
        target=codebook.target,
        confidence=codebook.confidence,
        reference=codebook.reference,
        holdout=0.0,
    )


def _change(unseen: Sequence[Pattern], test: Evaluation, promised: float) -> int | None:
    """The first of the scans from which on success is below the promise, if that is sure.

    The likelihood ratio is averaged over where the drop starts and how deep it is. Under the
    promise that average has a mean of at most 1, so it passes 1 / FALSE_ALARMS that seldom.
    """
    if promised <= 0:
        return None
    # One result for each location, since its scans at several frequencies are not independent.
    firsts = np.unique(location_ranks(unseen), return_index=True)[1]
    success = np.array([test.locations[first].success for first in firsts])
    wins, losses = (np.cumsum(flags[::-1])[::-1, None] for flags in (success, ~success))
    lower = promised * _ALTERNATIVES
    ratios = wins * np.log(_ALTERNATIVES) + losses * np.log((1 - lower) / (1 - promised))
    evidence = np.logaddexp.reduce(ratios, axis=1) - math.log(len(lower))
    # Half of the prior says that the change came before the first of these scans.
    prior = np.full(len(firsts), 0.5 / len(firsts))
    prior[0] += 0.5
    evidence += np.log(prior)
    if np.logaddexp.reduce(evidence) < -math.log(FALSE_ALARMS):
        return None
    return int(firsts[evidence.argmax()])


def _merged(*all_marks: Mapping[str, str]) -> dict[str, str]:
    merged: dict[str, str] = {}
    for marks in all_marks:
        for location, mark in marks.items():
            merged[location] = f"{merged.get(location, '')} {mark}".lstrip()
    return merged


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

"""From a survey to a codebook: frames, the hold-out, classes, and the record of it all."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..assess.bounds import Tally, fewest_to_show
from ..assess.device import Device
from ..assess.evaluation import batches, score
from ..assess.evidence import frequencies_of, signal_fault, training_scans
from ..assess.walked import mostly_walked, stretches, tally_without_help
from ..classify.building import make_classifier
from ..errors import InputError
from ..model.beams import Bools, succeeds
from ..model.binning import Floats
from ..model.codebook import Codebook
from ..model.frames import compass_errors, turned, zero_of
from ..model.locations import count_locations, fold_order, stack
from ..model.marks import marks_of
from ..model.neighbours import location_positions
from ..model.radio.fitting import fitted, narrowest_lobes_deg
from ..model.radio.view import views
from ..model.record import Prediction, Record
from ..model.sector import Sector
from ..model.survey import Pattern, Reference, Survey
from ..settings import Settings
from .cover.sizing import FEWEST_TO_LEARN, learn_cover
from .dirichlet.alpha_search import learn_dirichlet
from .infer.sizing import learn_infer
from .task import Fit, Learner, OnProgress, Task, part_of

LEARNERS: Mapping[str, Learner] = {
    "cover": learn_cover,
    "dirichlet": learn_dirichlet,
    "infer": learn_infer,
}


def learn(survey: Survey, *, progress: OnProgress | None = None, **settings: Any) -> Codebook:
    """Learn the fewest beams that serve the target share of new locations.

    The keyword arguments are the fields of `Settings`, such as `gamma_db`, `target` and `by`.
    `progress` is called with the share done, and may raise to cancel. The codebook's `record`
    says what the locations could show.
    """
    asked = Settings(**settings)
    usable, not_scored = training_scans(survey, asked.gamma_db)
    patterns, held_out = _set_aside(usable, asked)
    reference = cast(Reference | None, asked.reference) or survey.reference
    # Scans that do not say what 0° means, but give bearings from north, are taken to use north.
    uses_bearings = asked.reference not in (None, survey.reference or "north")
    power_dbm = stack(patterns)
    if uses_bearings and reference:
        power_dbm = turned(power_dbm, -np.array([zero_of(reference, p) for p in patterns]))
    radio = asked.radio and fitted(asked.radio, usable, asked.horn_width_deg)
    if radio and not radio.predicted and uses_bearings:
        raise InputError("A radio's own scans cannot be turned. Leave out ‹reference›.")
    task = _task(patterns, power_dbm, replace(asked, radio=radio))

    classifier, separation = make_classifier(replace(survey, patterns=tuple(patterns)), asked)
    names = [classifier.class_of(pattern) if classifier else None for pattern in patterns]
    members, small = _classes(names, task)
    overall, fits, left_out = _fit_all(task, members, progress)

    codebook = Codebook(
        beams=overall.beams,
        gamma_db=asked.gamma_db,
        target=asked.target,
        confidence=asked.confidence,
        classes={name: fit.beams for name, fit in fits.items()},
        classifier=classifier if fits else None,
        rotating_end=survey.rotating_end,
        reference=reference,
        uses_bearings=uses_bearings,
        simulated=any(pattern.simulated for pattern in patterns),
        inference=overall.inference,
        class_inference={name: fit.inference for name, fit in fits.items() if fit.inference},
        radio=radio,
    )
    results = score(codebook, patterns, survey.reference)
    unused = set(survey.patterns).difference(usable)
    record = Record(
        settings=replace(asked, radio=None, horn_width_deg=None),  # The codebook holds those.
        locations=task.locations,
        expected=task.tally_of(left_out),
        overall=overall.finding,
        measured_deg=int(task.measured.sum()),
        classes={name: fit.finding for name, fit in fits.items()},
        small_classes=small,
        separation=separation,
        holdout=_score(codebook, held_out, patterns, asked) if held_out else None,
        flat=count_locations(p for p, result in zip(patterns, results, strict=True) if result.flat),
        empty=sum(signal_fault(p, asked.gamma_db) == "empty" for p in unused),
        scans=marks_of(patterns),
        not_scored={str(reason): count for reason, count in not_scored.items()},
        missed=tuple(dict.fromkeys(result.location for result in results if not result.success)),
        sector=Sector.of(~np.isnan(power_dbm)),
        frequencies_hz=frequencies_of(patterns),
        of_radio=bool(radio) or None,
        prediction=_prediction(codebook, task, patterns, held_out),
        positions_m=_positions(patterns),
    )
    part_of(progress, 0, 1)(1)
    return replace(codebook, record=record)


def _set_aside(patterns: list[Pattern], asked: Settings) -> tuple[list[Pattern], list[Pattern]]:
    """The patterns to learn from, and those held out."""
    if not asked.holdout:
        return patterns, []
    at_random = asked.shuffle or mostly_walked(patterns)
    ranks, spots = fold_order(patterns, asked.seed if at_random else None)
    locations = int(ranks.max()) + 1
    kept = locations - max(1, round(asked.holdout * locations))
    kept = ranks[spots == spots[ranks == kept][0]].min()  # A spot is held out whole.
    if kept < 1:
        near = " Those within a metre stay together." * bool(spots.max() < ranks.max())
        raise InputError(
            f"A hold-out of {asked.holdout:g} leaves nothing to learn from, out of {locations} "
            f"in all.{near} Lower ‹holdout›, or measure more locations."
        )
    ranked = list(zip(patterns, ranks, strict=True))
    return [p for p, rank in ranked if rank < kept], [p for p, rank in ranked if rank >= kept]


def _task(patterns: Sequence[Pattern], power_dbm: Floats, asked: Settings) -> Task:
    if asked.radio:
        power_dbm = asked.radio.meets_dbm(patterns, power_dbm)
    ranks, spots = fold_order(patterns, asked.seed if asked.shuffle else None)
    errors_deg = compass_errors(len(patterns), asked.compass_error_deg, asked.seed)
    return Task(power_dbm, ranks, errors_deg, asked, spots=spots)


def _positions(patterns: Sequence[Pattern]) -> tuple[tuple[float, ...], ...] | None:
    found_m = location_positions(patterns).round(2)
    return tuple(map(tuple, found_m[~np.isnan(found_m[:, 0])].tolist())) or None


def _prediction(
    codebook: Codebook, task: Task, patterns: Sequence[Pattern], held_out: Sequence[Pattern]
) -> Prediction | None:
    if not (radio := codebook.radio) or not radio.predicted:
        return None
    results = zip(held_out, score(codebook, held_out, None), strict=True)
    return Prediction(
        *views(radio.table, task.power_dbm, task.ranks),
        resolved=radio.resolved,
        lobe_width_deg=narrowest_lobes_deg(patterns),
        held_out_of_view=count_locations(p for p, result in results if result.out_of_view),
    )


def _classes(names: Sequence[str | None], task: Task) -> tuple[dict[str, Bools], dict[str, int]]:
    """The scans of each class that is large enough for its own beams, and the others' sizes."""
    settings = task.settings
    fewest = max(FEWEST_TO_LEARN, fewest_to_show(settings.target, settings.confidence))
    locations: dict[str, set[int]] = {}
    for name, rank in zip(names, task.ranks.tolist(), strict=True):
        if name is not None:
            locations.setdefault(name, set()).add(rank)
    sizes = {name: len(locations[name]) for name in sorted(locations)}
    members = {
        name: np.array([other == name for other in names])
        for name, size in sizes.items()
        if size >= fewest
    }
    return members, {name: size for name, size in sizes.items() if size < fewest}


def _fit_all(
    task: Task, members: Mapping[str, Bools], progress: OnProgress | None
) -> tuple[Fit, dict[str, Fit], Bools]:
    """The overall fit, each class's, and each scan's cross-validated result."""
    learner = LEARNERS[task.settings.method]
    groups = [np.arange(task.count), *map(np.flatnonzero, members.values())]
    fits, left_out = [], np.zeros(task.count, dtype=bool)
    for done, rows in enumerate(groups):
        report = part_of(progress, done / len(groups), (done + 1) / len(groups))
        fits.append(learner(task.only(rows, 1 / len(groups)), report))
        left_out[rows] = fits[-1].left_out
    return fits[0], dict(zip(members, fits[1:], strict=True)), left_out


def _score(
    codebook: Codebook, held_out: Sequence[Pattern], trained_on: Sequence[Pattern], asked: Settings
) -> Tally:
    """Success at the held-out locations, under the compass error that was asked for."""
    errors_deg = compass_errors(len(held_out), asked.compass_error_deg, asked.seed + 1)
    results = []
    for name, rows, power_dbm, _ in batches(codebook, held_out, None):
        device = Device(codebook, name, [held_out[row] for row in rows])
        gaps_db = device.use(turned(power_dbm, errors_deg[rows])).gaps_db
        successes = succeeds(gaps_db, asked.gamma_db)
        results += zip((held_out[row] for row in rows), successes.tolist(), strict=True)
    at_random = asked.shuffle or mostly_walked([*trained_on, *held_out])
    doubtful = stretches(held_out, () if at_random else trained_on)
    return tally_without_help(results, doubtful, asked.confidence)

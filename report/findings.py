"""Work out all that the report says, before anything is drawn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..acquisition.campaign import Campaign
from ..acquisition.campaign.overview import Overview, overview_of
from ..acquisition.campaign.verdicts import Tally, tally
from ..acquisition.exchange import read_survey
from ..learning import Codebook, Evaluation, InputError, PathLoss, Pattern, Survey, evaluate
from ..learning.assess.baselines import Baseline, CompassPoint, compare_baselines, compass_curve
from ..learning.assess.evaluation import LocationResult, batches, patterns_to_score
from ..learning.classify.line_of_sight import path_losses, separate
from ..learning.model.beams import beam_gaps_db, succeeds
from ..learning.model.record import Separation

WORST_SHOWN = 6
FEWEST_COMPARED = 20
"""With fewer new locations than this, a distribution of their gaps would show little."""
_FEWEST_FOR_LINES = 5
_LARGEST_SUBSET = 100


@dataclass(frozen=True)
class Sight:
    """Path loss against distance, and the lines through it."""

    separation: Separation
    points: Sequence[PathLoss]
    absolute: bool
    """False if the points are only minus the isotropic power, for want of a link budget."""
    in_codebook: bool
    """The lines are those by which the codebook picks a class, and not fitted for the report."""

    def name_of(self, sight: str) -> str:
        """What to call a line. With only one kind, nothing says that it is line of sight."""
        if len({line.sight for line in self.separation.model.lines}) < 2:
            return "One group"
        return "Line of sight" if sight == "los" else "Blocked"


@dataclass(frozen=True)
class Findings:
    name: str
    codebook: Codebook
    survey: Survey
    """Only the patterns that were scored, in the order of `evaluation.locations`."""
    evaluation: Evaluation
    compared: Survey
    """The locations behind the baselines: the new ones if there are enough, or else all."""
    baselines: Sequence[Baseline]
    compass: Sequence[CompassPoint]
    subset_rates: Sequence[float]
    """For a codebook without a curve of its own: success with its best 1, 2, ... beams."""
    sight: Sight | None
    overview: Overview | None
    """None if the data is a file, not a campaign."""
    rig: Tally | None
    """None if the codebook was never validated here."""

    @property
    def scored(self) -> list[tuple[Pattern, LocationResult]]:
        return list(zip(self.survey.patterns, self.evaluation.locations, strict=True))

    @property
    def worst(self) -> list[tuple[Pattern, LocationResult]]:
        return sorted(self.scored, key=lambda pair: -pair[1].gap_db)[:WORST_SHOWN]

    @property
    def classes(self) -> list[str | None]:
        """Each list of beams to show. None is the overall one."""
        return [*self.codebook.classes, None]

    @property
    def simulated_scans(self) -> bool:
        validations = self.rig.counted if self.rig else ()
        return self.evaluation.simulated or any(item.simulated for item in validations)


def gather(codebook: Codebook, data: Path, warn: Callable[[str], None] | None = None) -> Findings:
    overview = rig = None
    if data.is_dir():
        campaign = Campaign.open(data, warn)
        name, survey, overview = campaign.name, campaign.survey(), overview_of(campaign)
        if validations := campaign.validations(codebook):
            rig = tally(campaign, validations, codebook)
    else:
        name, survey = data.name, read_survey(data)
    survey = replace(survey, patterns=tuple(patterns_to_score(codebook, survey)))
    new = tuple(p for p in survey.patterns if not codebook.learned_from(p.location))
    compared = replace(survey, patterns=new) if len(new) >= FEWEST_COMPARED else survey
    has_curve = codebook.record and codebook.record.overall.curve
    return Findings(
        name=name,
        codebook=codebook,
        survey=survey,
        evaluation=evaluate(codebook, survey),
        compared=compared,
        baselines=compare_baselines(codebook, compared),
        compass=compass_curve(codebook, compared),
        subset_rates=() if has_curve else _subset_rates(codebook, compared),
        sight=_sight(codebook, survey),
        overview=overview,
        rig=rig,
    )


def _subset_rates(codebook: Codebook, survey: Survey) -> list[float]:
    """Take the overall beams one by one, each time the one that serves most of those left."""
    overall = replace(codebook, classes={}, classifier=None)
    parts = batches(overall, survey.patterns, survey.reference)
    serves = np.vstack(
        [succeeds(beam_gaps_db(power, beams), codebook.gamma_db) for _, _, power, beams in parts]
    )
    rates, left = [], serves
    for _ in codebook.beams[:_LARGEST_SUBSET]:
        left = left[~left[:, left.sum(axis=0).argmax()]]
        rates.append(1 - len(left) / len(serves))
    return rates


def _sight(codebook: Codebook, survey: Survey) -> Sight | None:
    own = codebook.record.separation if codebook.record and codebook.classes else None
    separation = own if own and path_losses(own.model, survey) else None
    try:
        separation = separation or separate(survey)
    except InputError:  # No distances.
        return None
    model = separation.model
    points = path_losses(model, survey)
    if len({point.distance_m for point in points}) < _FEWEST_FOR_LINES:
        return None
    absolute = model.link_budget_dbm is not None or points[0] in survey.path_losses
    return Sight(separation, points, absolute, in_codebook=separation is own)

"""A codebook on some scans: all that any front says or draws of it, worked out when first asked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import learning
from ..acquisition.campaign import Campaign
from ..acquisition.campaign.overview import Overview, overview_of
from ..acquisition.campaign.verdicts import Tally, tally
from ..acquisition.exchange import read_survey
from ..learning import (
    Baseline,
    Codebook,
    CompassPoint,
    Evaluation,
    Floats,
    InputError,
    LocationResult,
    PathLoss,
    Pattern,
    Separation,
    Survey,
)
from ..learning.assess.evaluation import batches, patterns_to_score
from ..learning.classify.line_of_sight import path_losses
from ..learning.model.beams import Bools, beam_gaps_db, succeeds

FEWEST_COMPARED = 20
"""With fewer new locations than this, a distribution of their gaps would show little."""
_FEWEST_FOR_LINES = 5
_LARGEST_SUBSET = 100
_MOST_IN_SAMPLE = 40


class Data(NamedTuple):
    """What a campaign, or a user's file of scans, holds."""

    name: str
    survey: Survey
    overview: Overview | None
    """None for a file."""


def read_data(source: Path | Campaign) -> Data:
    if isinstance(source, Path) and not source.is_dir():
        return Data(source.name, read_survey(source), None)
    campaign = Campaign.open(source) if isinstance(source, Path) else source
    return Data(campaign.name, campaign.survey(), overview_of(campaign))


@dataclass(frozen=True)
class Sight:
    """Path loss against distance, and the lines through it."""

    separation: Separation
    points: Sequence[PathLoss]
    absolute: bool
    """False if the points are only minus the isotropic power, for want of a link budget."""
    in_codebook: bool
    """The lines are those by which the codebook picks a class, and not fitted for the report."""


class Crowd(NamedTuple):
    """The locations that share a list of beams, in the codebook's frame."""

    sample_db: Floats
    """Some of their patterns, each against its peak."""
    measured: Bools
    peaks_deg: Floats
    peaks_dbm: Floats
    served: Bools
    best_at: list[int]
    """How many locations each beam serves best."""


@dataclass(frozen=True)
class Findings:
    codebook: Codebook
    data: Data
    gamma_db: float | None = None
    """To score with another γ than the codebook's own."""
    probe_snr_db: float | None = None
    seed: int = 0

    @cached_property
    def survey(self) -> Survey:
        """Only the patterns that were scored, in the order of `evaluation.locations`."""
        survey = self.data.survey
        return replace(survey, patterns=tuple(patterns_to_score(self.codebook, survey)))

    @cached_property
    def evaluation(self) -> Evaluation:
        return learning.evaluate(self.codebook, self.survey, self.gamma_db)

    @cached_property
    def compared(self) -> Survey:
        """The locations behind the baselines: the new ones if there are enough, or else all."""
        new = tuple(p for p in self.survey.patterns if not self.codebook.learned_from(p.location))
        return replace(self.survey, patterns=new) if len(new) >= FEWEST_COMPARED else self.survey

    @cached_property
    def baselines(self) -> Sequence[Baseline]:
        noise = {"probe_snr_db": self.probe_snr_db, "seed": self.seed}
        return learning.compare_baselines(self.codebook, self.compared, self.gamma_db, **noise)

    @cached_property
    def compass(self) -> Sequence[CompassPoint]:
        return learning.compass_curve(self.codebook, self.compared, self.gamma_db)

    @cached_property
    def rig(self) -> Tally | None:
        """None if the codebook was never validated here."""
        if (overview := self.data.overview) is None:
            return None
        validations = overview.campaign.validations(self.codebook)
        return tally(overview.campaign, validations, self.codebook) if validations else None

    @cached_property
    def subset_rates(self) -> Sequence[float]:
        """For a codebook without a curve of its own: success with its best 1, 2, ... beams."""
        codebook = self.codebook
        if codebook.record and codebook.record.overall.curve:
            return ()
        gaps_db = beam_gaps_db(self._power_dbm(None, self.compared), codebook.beams)
        rates, left = [], succeeds(gaps_db, codebook.gamma_db)
        for _ in codebook.beams[:_LARGEST_SUBSET]:
            left = left[~left[:, left.sum(axis=0).argmax()]]
            rates.append(1 - len(left) / len(gaps_db))
        return rates

    @cached_property
    def crowds(self) -> dict[str | None, Crowd]:
        """For each class that has locations here. None has them all, under the overall beams."""
        names = {result.class_name for result in self.evaluation.locations} | {None}
        return {name: self._crowd(name) for name in names}

    @cached_property
    def sight(self) -> Sight | None:
        codebook, survey = self.codebook, self.survey
        own = codebook.record.separation if codebook.record and codebook.classes else None
        separation = own if own and path_losses(own.model, survey) else None
        try:
            separation = separation or learning.separate(survey)
        except InputError:  # No distances.
            return None
        model = separation.model
        points = path_losses(model, survey)
        if len({point.distance_m for point in points}) < _FEWEST_FOR_LINES:
            return None
        absolute = model.link_budget_dbm is not None or points[0] in survey.path_losses
        return Sight(separation, points, absolute, in_codebook=separation is own)

    @property
    def worst_first(self) -> list[tuple[Pattern, LocationResult]]:
        scored = zip(self.survey.patterns, self.evaluation.locations, strict=True)
        return sorted(scored, key=lambda pair: -pair[1].gap_db)

    @property
    def classes(self) -> list[str | None]:
        """Each list of beams to show. None is the overall one."""
        return [*self.codebook.classes, None]

    @property
    def simulated_scans(self) -> bool:
        validations = self.rig.counted if self.rig else ()
        return self.evaluation.simulated or any(item.simulated for item in validations)

    def _power_dbm(self, class_name: str | None, survey: Survey) -> Floats:
        parts = batches(self.codebook, survey.patterns, survey.reference)
        return np.vstack([power for name, _, power, _ in parts if class_name in (None, name)])

    def _crowd(self, class_name: str | None) -> Crowd:
        power_dbm, beams = (
            self._power_dbm(class_name, self.survey),
            self.codebook.beams_of(class_name),
        )
        gaps_db, peaks_dbm = beam_gaps_db(power_dbm, beams), np.nanmax(power_dbm, axis=1)
        served = succeeds(gaps_db.min(axis=1), self.evaluation.gamma_db)
        some = slice(None, None, -(-len(power_dbm) // _MOST_IN_SAMPLE))
        return Crowd(
            power_dbm[some] - peaks_dbm[some, None],
            np.isfinite(power_dbm).any(axis=0),
            np.nanargmax(power_dbm, axis=1).astype(float),
            peaks_dbm,
            served,
            np.bincount(gaps_db.argmin(axis=1)[served], minlength=len(beams)).tolist(),
        )

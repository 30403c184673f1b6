"""A codebook on some scans: all that any front says or draws of it, worked out when first asked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import learning
from ..acquisition.campaign import Validation, rig_results
from ..acquisition.campaign.planned import plans_of
from ..acquisition.campaign.verdicts import survey_for, with_record
from ..learning import (
    Assessment,
    Baseline,
    Codebook,
    CompassPoint,
    Evaluation,
    Floats,
    InputError,
    LocationResult,
    PathLoss,
    Pattern,
    Role,
    Separation,
    Survey,
)
from ..learning.assess.device import Device
from ..learning.assess.evaluation import (
    at_gamma,
    batches,
    in_frame,
    patterns_to_compare,
    patterns_to_score,
)
from ..learning.assess.probe_curves import ProbeCurves, probe_curves
from ..learning.classify.line_of_sight import path_losses
from ..learning.model.beams import Bools, succeeds
from ..learning.model.codebook import gaps_of
from .data import Data

_FEWEST_FOR_LINES = 5
_LARGEST_SUBSET = 100
_MOST_IN_SAMPLE = 40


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

    def __post_init__(self) -> None:
        if campaign := self.data.campaign:
            object.__setattr__(self, "codebook", with_record(campaign, self.codebook))

    @cached_property
    def assessment(self) -> Assessment:
        campaign = self.data.campaign
        rig = rig_results(campaign, self.codebook) if campaign else ()
        plans = plans_of(campaign, self.codebook) if campaign else ()
        return learning.assess(self.codebook, self._whole, rig, self.gamma_db, plans)

    @cached_property
    def evaluation(self) -> Evaluation:
        """InputError if there are no scans."""
        return self.assessment.evaluation or learning.evaluate(self.codebook, self._whole)

    @cached_property
    def survey(self) -> Survey:
        """Only the patterns that were scored, in the order of `evaluation.locations`."""
        scored = patterns_to_score(self.codebook, self._whole, self.gamma_db)
        return replace(self._whole, patterns=tuple(scored))

    @cached_property
    def compared(self) -> Survey:
        """The scans behind the baselines: the test scans, or all if there are none."""
        patterns, _ = patterns_to_compare(self.codebook, self._whole, self.gamma_db)
        return replace(self._whole, patterns=tuple(patterns))

    @cached_property
    def baselines(self) -> Sequence[Baseline]:
        """Empty if no scan was scored, as is all that follows."""
        noise = {"probe_snr_db": self.probe_snr_db, "seed": self.seed}
        return learning.compare_baselines(self.codebook, self._whole, self.gamma_db, **noise)

    @cached_property
    def probe_curves(self) -> ProbeCurves | None:
        return probe_curves(at_gamma(self.codebook, self.gamma_db), self._whole)

    @cached_property
    def compass(self) -> Sequence[CompassPoint]:
        return learning.compass_curve(self.codebook, self._whole, self.gamma_db)

    @cached_property
    def validations(self) -> list[tuple[Validation, Role]]:
        """Each with its role. Only 'test' ones count."""
        campaign, roles = self.data.campaign, self.assessment.rig_roles
        found = campaign.validations(self.codebook) if campaign and roles else ()
        return list(zip(found, roles, strict=False))  # Another may have been stored since.

    @property
    def counted_validations(self) -> list[Validation]:
        return [validation for validation, role in self.validations if role == "test"]

    @cached_property
    def subset_rates(self) -> Sequence[float]:
        """For a codebook without a curve of its own: success with its best 1, 2, ... beams."""
        codebook = self.codebook
        has_curve = codebook.record and codebook.record.overall.curve
        if has_curve or codebook.infers or not self.compared.patterns:
            return ()
        gaps_db = gaps_of(codebook, self._members(None, self.compared)[1], codebook.beams)
        rates, left = [], succeeds(gaps_db, codebook.gamma_db)
        for _ in codebook.beams[:_LARGEST_SUBSET]:
            left = left[~left[:, left.sum(axis=0).argmax()]]
            rates.append(1 - len(left) / len(gaps_db))
        return rates

    @cached_property
    def crowds(self) -> dict[str | None, Crowd]:
        """For each class that has locations here. None has them all, under the overall beams."""
        names = {result.class_name for result in self.evaluation.locations} | {None}
        return {name: self._crowd(name) for name in names if self.survey.patterns}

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
        absolute = model.is_path_loss or points[0] in survey.path_losses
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
        return self.data.simulated or any(item.simulated for item in self.counted_validations)

    @cached_property
    def _whole(self) -> Survey:
        """The scans that it can be tried on. With none, all of them, so that the cause is named."""
        fitting = self.data.campaign and survey_for(self.data.campaign, self.codebook)
        return fitting if fitting and fitting.patterns else self.data.survey

    def _members(self, class_name: str | None, survey: Survey) -> tuple[list[Pattern], Floats]:
        """A class's scans, or with None all of them, and the power that the beams meet there."""
        parts = batches(self.codebook, survey.patterns, survey.reference)
        own = [(rows, power) for name, rows, power, _ in parts if class_name in (None, name)]
        patterns = [survey.patterns[row] for rows, _ in own for row in rows]
        return patterns, np.vstack([power for _, power in own])

    def _crowd(self, class_name: str | None) -> Crowd:
        patterns, power_dbm = self._members(class_name, self.survey)
        picked = Device(self.codebook, class_name, patterns).use(power_dbm)
        power_dbm = in_frame(self.codebook, patterns, self.survey.reference)
        peaks_dbm, beams = np.nanmax(power_dbm, axis=1), self.codebook.beams_of(class_name)
        served = succeeds(picked.gaps_db, self.evaluation.gamma_db)
        some = slice(None, None, -(-len(power_dbm) // _MOST_IN_SAMPLE))
        return Crowd(
            power_dbm[some] - peaks_dbm[some, None],
            np.asarray(np.isfinite(power_dbm).any(axis=0)),
            np.nanargmax(power_dbm, axis=1).astype(float),
            peaks_dbm,
            served,
            np.bincount(picked.strongest[served], minlength=len(beams)).tolist(),
        )

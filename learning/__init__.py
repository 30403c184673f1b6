"""Patterns, beams, codebooks, learners and scoring. Arrays in, values out."""

from .assess.baselines import compare_baselines, compass_curve
from .assess.bounds import Verdict, verdict
from .assess.evaluation import Evaluation, evaluate
from .assess.sample_size import enough
from .assess.updating import update
from .classify.line_of_sight import separate
from .errors import InputError
from .learners.learn import learn
from .model.beams import Beam, beam_gain_dbm, gap_db
from .model.binning import bin_samples
from .model.codebook import Codebook
from .model.survey import PathLoss, Pattern, Survey
from .settings import Settings

__all__ = [
    "Beam",
    "Codebook",
    "Evaluation",
    "InputError",
    "PathLoss",
    "Pattern",
    "Settings",
    "Survey",
    "Verdict",
    "beam_gain_dbm",
    "bin_samples",
    "compare_baselines",
    "compass_curve",
    "enough",
    "evaluate",
    "gap_db",
    "learn",
    "separate",
    "update",
    "verdict",
]

"""Patterns, beams, codebooks, learners and scoring. Arrays in, values out."""

from .baselines import compare_baselines, compass_curve
from .beams import Beam, beam_gain_dbm, gap_db
from .binning import bin_samples
from .bounds import Verdict, verdict
from .codebook import Codebook
from .errors import InputError
from .evaluation import Evaluation, evaluate
from .learner import learn
from .settings import Settings
from .sight import separate
from .stopping import enough
from .survey import PathLoss, Pattern, Survey
from .updating import update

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

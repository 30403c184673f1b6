"""Patterns, beams, codebooks, learners and scoring. Arrays in, values out."""

from .beams import Beam, beam_gain_dbm, gap_db
from .binning import bin_samples
from .bounds import Verdict, verdict
from .codebook import Codebook
from .errors import InputError
from .evaluation import Evaluation, evaluate
from .learner import learn
from .settings import Settings
from .survey import PathLoss, Pattern, Survey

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
    "evaluate",
    "gap_db",
    "learn",
    "verdict",
]

"""Patterns, beams, codebooks, learners and scoring. Arrays in, values out."""

from .assess.baselines import Baseline, CompassPoint, compare_baselines, compass_curve
from .assess.bounds import Tally, Verdict, verdict
from .assess.evaluation import Evaluation, LocationResult, batches, evaluate, patterns_to_score
from .assess.sample_size import Outlook, enough
from .assess.updating import Update, update
from .classify.line_of_sight import separate
from .errors import InputError
from .json_values import to_plain
from .learners.learn import learn
from .learners.task import OnProgress
from .model.beams import Beam, beam_gain_dbm, beam_gaps_db, gap_db, succeeds
from .model.binning import BINS, Bins, Floats, bin_of, bin_samples
from .model.codebook import Codebook
from .model.record import Finding, Separation
from .model.survey import PathLoss, Pattern, Reference, RotatingEnd, Survey
from .numerals import counted, percent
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

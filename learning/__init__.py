"""Patterns, beams, codebooks, learners and scoring. Arrays in, values out."""

from .assess.assessment import Assessment, Basis, Ground, assess
from .assess.baselines import Baseline, CompassPoint, compare_baselines, compass_curve
from .assess.beam_check import check_beam
from .assess.bounds import State, Tally, Verdict, verdict
from .assess.evaluation import Evaluation, LocationResult, batches, evaluate, patterns_to_score
from .assess.evidence import (
    Evidence,
    RigResult,
    Role,
    Spot,
    needed_above_noise_db,
    same_band,
    signal_fault,
)
from .assess.plans import Mark, Plan, Standing, plan_standing
from .assess.sample_size import Outlook, enough
from .assess.updating import Update, update
from .classify.line_of_sight import separate
from .errors import InputError, describe_error
from .json_values import to_plain
from .learners.learn import learn
from .learners.task import OnProgress
from .model.beams import Beam, beam_gain_dbm, beam_gaps_db, gap_db, succeeds
from .model.binning import BINS, Bins, Floats, bin_of, bin_samples
from .model.codebook import Codebook
from .model.frames import zero_means
from .model.neighbours import NEAR_M
from .model.positions import Point, arrow_deg, direct_path_deg, distance_and_bearing, position_at
from .model.radio.checking import BeamCheck
from .model.radio.elements import Row
from .model.radio.panels import Panel, StockBeam
from .model.radio.radio import OUT_OF_VIEW_DB, Radio
from .model.record import Finding, Separation
from .model.sector import Sector
from .model.survey import Conditions, PathLoss, Pattern, Reference, RotatingEnd, Survey, place_of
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
    "check_beam",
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

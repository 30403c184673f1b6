"""Patterns, beams, codebooks, learners and scoring. Arrays in, values out."""

from .binning import bin_samples
from .errors import InputError
from .survey import PathLoss, Pattern, Survey

__all__ = ["InputError", "PathLoss", "Pattern", "Survey", "bin_samples"]

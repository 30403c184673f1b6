"""The example campaign."""

from ..workflows.station import open_station
from .experiment import make_example_campaign, new_folder, places_at, run_experiment

__all__ = ["open_station"]

"""A campaign's folder: its scans, corrections, plan, validations and log."""

from .campaign import Campaign, describe_creation
from .details import ScanDetails
from .floor_plan import ZONE_TAG, FloorPlan, Outline, PlanFrame, north_from, scale_from
from .likeness import doubts_about
from .notes import caution, untrusted
from .overview import check_samples, overview_of
from .pictures import Picture, blank_grid, read_picture
from .place import FACTS, WHERE, Place, UnaimedPlace, facts_of, parse_tags, with_consequences
from .samples import Block
from .scan import Scan
from .selection import find, in_use, why_unused, worse_rescans
from .settings import SETTINGS_NAME, describe_frame
from .store.files import StorageError, safe_name, write_atomically
from .store.strays import campaign_nearby
from .validations import Validation
from .verdicts import assess_in, campaign_verdict, rig_results, with_record

__all__ = [
    "Block",
    "Campaign",
    "Outline",
    "Place",
    "PlanFrame",
    "Scan",
    "ScanDetails",
    "StorageError",
    "Validation",
    "campaign_verdict",
    "read_picture",
]

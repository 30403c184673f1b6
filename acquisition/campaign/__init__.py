"""A campaign's folder: its scans, corrections, plan, validations and log."""

from .campaign import Campaign, describe_creation
from .details import ScanDetails
from .likeness import doubts_about
from .notes import caution, untrusted
from .overview import check_samples, overview_of
from .place import FACTS, Place, UnaimedPlace, facts_of, parse_tags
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
    "Place",
    "Scan",
    "ScanDetails",
    "StorageError",
    "Validation",
    "campaign_verdict",
]

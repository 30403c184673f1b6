"""A campaign's folder: its scans, corrections, plan, validations and log."""

from .campaign import Campaign
from .details import ScanDetails
from .place import Place
from .samples import Block
from .scan import Scan
from .store.files import StorageError
from .validations import Validation
from .verdicts import campaign_verdict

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

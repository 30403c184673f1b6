"""Drive a rig and keep what it measures. `exchange` imports and exports users' files."""

from .campaign import Block, Campaign, Place, Scan, StorageError, Validation, campaign_verdict
from .checks import check_rig
from .events import Notice, Progress, Stopped
from .rig.connection import Rig, open_rig
from .rig.file import read_rig_file, write_rig_file
from .scanning import capture, monitor
from .validation import validate

__all__ = [
    "Block",
    "Campaign",
    "Notice",
    "Place",
    "Progress",
    "Rig",
    "Scan",
    "Stopped",
    "StorageError",
    "Validation",
    "campaign_verdict",
    "capture",
    "check_rig",
    "monitor",
    "open_rig",
    "read_rig_file",
    "validate",
    "write_rig_file",
]

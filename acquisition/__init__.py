"""Drive a rig and keep what it measures. `exchange` imports and exports users' files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .campaign import Block, Campaign, Place, Scan, StorageError, Validation, campaign_verdict
from .events import Notice, Progress, Stopped

# The rig's side is loaded on first use, so that reading a campaign does not wait for the drivers.
if TYPE_CHECKING:
    from .checks import check_rig
    from .rig.connection import Rig, open_rig
    from .rig.file import read_rig_file, write_rig_file
    from .scanning import capture, monitor
    from .validation import validate

_LATE = (".scanning", ".validation", ".checks", ".rig.connection", ".rig.file")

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


def __getattr__(name: str) -> Any:
    for module in _LATE if name in __all__ else ():
        if found := getattr(import_module(module, __name__), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

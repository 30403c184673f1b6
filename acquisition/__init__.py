"""Drive a rig and keep what it measures. `exchange` imports and exports users' files."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from .campaign import Block, Campaign, Place, Scan, StorageError, Validation, campaign_verdict
from .events import Event, Notice, Probes, Progress, Stage, Stopped, Tuned, Watch

# The rig's side is loaded on first use, so that reading a campaign does not wait for the drivers.
if TYPE_CHECKING:
    from .checks import Check, check_rig
    from .console import EXCHANGES, Tried, try_exchange
    from .rig import Rig, open_rig, read_rig_file, write_rig_file
    from .scanning import aim_scan, capture, check_seconds, monitor
    from .validation import validate

_LATE = (".scanning", ".validation", ".checks", ".rig", ".console")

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
    # Python also asks here for a submodule, before it imports it.
    for module in () if name.startswith("_") or find_spec(f".{name}", __name__) else _LATE:
        if found := getattr(import_module(module, __name__), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

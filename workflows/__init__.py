"""Users' tasks, as plain functions. The one place that plugs the simulator into a rig."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from ..acquisition.campaign.walking import WALK_TAG, open_spots, set_aside
from ..learning.model.walks import Coverage
from .codebooks import ask_enough, check_loaded_beam, examine, learn_and_save, update_and_save
from .floor_plans import set_outline, set_up_floor_plan
from .saving import Saved, next_codebook_path
from .walks import MOST_SPOTS, coverage, has_plan, plan_validation, plan_walk, still_to_do

# The rig's side is loaded on first use, so that learning does not wait for the drivers.
if TYPE_CHECKING:
    from .rig_tasks import (
        calibrate,
        capture_at,
        monitor_at,
        restore_calibration,
        set_zero,
        validate_at,
    )
    from .serving import serve_site
    from .sites import CORRIDOR, Site, load_site, planted_site
    from .station import SIM, Station, open_station

_LATE = (".sites", ".station", ".rig_tasks", ".serving")


def __getattr__(name: str) -> Any:
    for module in () if name.startswith("_") or find_spec(f".{name}", __name__) else _LATE:
        if found := getattr(import_module(module, __name__), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

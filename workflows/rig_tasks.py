"""What a technician does at a station: measure at a place, and calibrate the rig.

`run` stands for the keywords of the function in `acquisition` that does the work: `watch` and
`stop`, and for a scan `seconds`, `rpm` and `sector_deg`.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import acquisition
from ..acquisition import Campaign, Notice, Place, Scan, Validation, calibration, steering
from ..acquisition.campaign import WHERE
from ..acquisition.campaign.walking import at_its_spot
from ..acquisition.rig import Rig, RigSettings
from ..learning import Codebook, place_of
from .station import Station


def capture_at(station: Station, campaign: Campaign | Path, place: Place, **run: Any) -> Scan:
    return acquisition.capture(station.rig, *_prepare(station, campaign, place, run), **run)


def validate_at(
    station: Station, campaign: Campaign | Path, codebook: Codebook, place: Place, **run: Any
) -> tuple[Campaign, Validation]:
    campaign, place = _prepare(station, campaign, place, run)
    return campaign, acquisition.validate(station.rig, campaign, codebook, place, **run)


def monitor_at(station: Station, location: str, heading_deg: float, **run: Any) -> None:
    """Turn until stopped. Without a location, a simulated cart stays where it is."""
    station.arrive(Place(location or station.location, heading_deg=heading_deg))
    acquisition.monitor(station.rig, heading_deg=heading_deg, **run)


def calibrate(station: Station, step: Callable[..., Any], *given: Any, **run: Any) -> Any:
    """Take a step of `acquisition.calibration`, and save what it found in the rig file at once."""
    moves = step is not calibration.set_sense
    found = step(station.rig, *given, **(run if moves else {}))
    if station._rig_file is not None:
        acquisition.write_rig_file(station.rig.settings, station._rig_file)
    return found


def restore_calibration(station: Station, earlier: RigSettings) -> None:
    """Go back to the calibration of earlier settings, and save that. All else stays as it is."""
    now = station.rig.settings
    platform = now.platform.model_copy(update={"reversed": earlier.platform.reversed})
    changes = {"calibration": earlier.calibration, "platform": platform}
    calibrate(station, Rig.adopt, now.model_copy(update=changes))


def set_zero(station: Station, **run: Any) -> float:
    """Make the horn's direction 0°, and save that. Returns where the horn points."""
    calibrate(station, steering.set_zero, **run)
    return steering.pointing_deg(station.rig)


def _prepare(
    station: Station, campaign: Campaign | Path, place: Place, run: dict[str, Any]
) -> tuple[Campaign, Place]:
    """A new campaign's folder is made only once the rig is known to be able to do the scan."""
    if isinstance(campaign, Path) and Campaign.exists(campaign):
        campaign = Campaign.open(campaign, lambda text: run["watch"](Notice(text)))
    place = station.arrive(_as_listed(campaign, place) if isinstance(campaign, Campaign) else place)
    acquisition.aim_scan(station.rig, place, run["seconds"], run["rpm"], run["sector_deg"])
    if not isinstance(campaign, Campaign):
        campaign = Campaign.open_or_create(campaign, lambda text: run["watch"](Notice(text)))
    return campaign, place


def _as_listed(campaign: Campaign, place: Place) -> Place:
    """Where nothing else says where a place is, its name on the location list does."""
    place = at_its_spot(campaign, campaign.locate(place))
    if any(getattr(place, name) is not None for name in WHERE):
        return place
    listed = (p for p in campaign.plan() if place_of(p.location) == place_of(place.location))
    known = next(listed, place)
    return replace(place, x_m=known.x_m, y_m=known.y_m, pin=known.pin)

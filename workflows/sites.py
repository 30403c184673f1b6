"""The radio site behind a simulated rig: the built-in corridor, or patterns played back."""

from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any

import numpy as np

from ..acquisition.campaign import Campaign, Outline, Place
from ..acquisition.campaign.pictures import line_drawing
from ..acquisition.exchange import ImportOptions, read_survey
from ..learning import InputError, Pattern, Survey, position_at
from ..sim import Corridor, Lobe, Playback
from ..sim.sites.scene import Truth

CORRIDOR = "corridor"

SiteName = str | PathLike[str]

_CORRIDOR_BUDGET = {"transmit_power_dbm": 22, "transmit_gain_dbi": 10, "receive_gain_dbi": 24}


@dataclass(frozen=True)
class Site:
    radio: Corridor | Playback | Lobe
    survey: Survey | None = None
    """What is played back."""
    patterns: dict[str, Pattern] = field(default_factory=dict)

    def describe(self, place: Place) -> Place:
        """The place with what a technician would have measured there, where it was left out."""
        try:
            known = self.patterns.get(place.location) or self.radio.truth(place.location)
        except ValueError as error:
            raise InputError(str(error)) from None
        played = known if isinstance(known, Pattern) else None
        if (place.x_m, place.distance_m, place.bearing_deg) == (None, None, None):
            place = replace(place, **self._position(known))
        return replace(
            place,
            distance_m=place.distance_m or known.distance_m,
            bearing_deg=known.bearing_deg if place.bearing_deg is None else place.bearing_deg,
            label=place.label or (played and played.label),
            tags={**(played.tags if played else {}), **place.tags},
        )

    def _position(self, known: Pattern | Truth) -> dict[str, Any]:
        if isinstance(known, Pattern):
            return {"x_m": known.x_m, "y_m": known.y_m}
        if known.distance_m is None or known.bearing_deg is None:
            return {}
        x_m, y_m = position_at(known.distance_m, known.bearing_deg)
        return {"x_m": x_m, "y_m": y_m}

    def stand_at(self, place: Place) -> None:
        """In the corridor a position decides the pattern. Elsewhere only the name does."""
        if isinstance(self.radio, Corridor) and place.x_m is not None and place.y_m is not None:
            self.radio.put(place.location, place.x_m, place.y_m)

    def give_floor_plan(self, campaign: Campaign) -> None:
        """Only the corridor has one."""
        if isinstance(self.radio, Corridor):
            walls_m, areas_m, north_deg = self.radio.drawing()
            plan = campaign.set_floor_plan(*line_drawing(walls_m, 20, north_deg))
            outlines = (Outline(corners.tolist(), name) for name, corners in areas_m.items())
            campaign.save_floor_plan(replace(plan, outlines=tuple(outlines)))

    @property
    def offset_db(self) -> float:
        """By how much played-back levels are shifted, so as not to overload the receiver."""
        return self.radio.offset_db if isinstance(self.radio, Playback) else 0.0

    @property
    def budget(self) -> dict[str, Any]:
        return _CORRIDOR_BUDGET if isinstance(self.radio, Corridor) else {}

    @property
    def relative(self) -> bool:
        return bool(self.offset_db) or any(pattern.relative for pattern in self.patterns.values())

    @property
    def sector_deg(self) -> tuple[float, float] | None:
        """Where the played-back patterns were measured. Outside it the rig would invent noise."""
        measured = [np.isfinite(pattern.power_dbm) for pattern in self.patterns.values()]
        bins = np.flatnonzero(np.any(measured, axis=0)) if measured else np.arange(360)
        if len(bins) in (1, 360):
            return None
        last = int(np.diff(bins, append=bins[0] + 360).argmax())
        return float(bins[(last + 1) % len(bins)]), float(bins[last])


def load_site(
    name: SiteName = CORRIDOR,
    seed: int = 0,
    *,
    horn_width: float | None = None,
    rotating_end: str | None = None,
) -> Site:
    """`horn_width` and `rotating_end` say how a table of ray paths is scanned."""
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    options = ImportOptions(horn_width=horn_width, rotating_end=rotating_end)
    if options != ImportOptions() and (name == CORRIDOR or Campaign.exists(name)):
        raise InputError("‹horn_width› and ‹rotating_end› need a file of ray paths as ‹site›.")
    if name == CORRIDOR:
        return Site(Corridor(seed))
    survey = read_survey(name, options)
    patterns = {pattern.location: pattern for pattern in survey.patterns}
    if not patterns:
        raise InputError(f"{name} holds no patterns to play back. Choose other data as the site.")
    radio = Playback({location: pattern.power_dbm for location, pattern in patterns.items()})
    return Site(radio, survey, patterns)


def planted_site(azimuth_deg: float) -> Site:
    """One 10° lobe: a known answer to try a rig or a calibration on."""
    if not abs(azimuth_deg) <= 360:
        raise InputError(f"The lobe's azimuth is from -360° to 360°, not {azimuth_deg:g}°.")
    return Site(Lobe(azimuth_deg))

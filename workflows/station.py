"""A rig and the cart that it stands on, whether real or simulated."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike

from ..acquisition.campaign import Place
from ..acquisition.rig.connection import Rig, open_rig, rig_on_wires
from ..acquisition.rig.settings import RigSettings
from ..learning import InputError
from ..sim import Bench, BenchSettings, RealClock, VirtualClock
from .simulated_rig_file import settings_for
from .sites import CORRIDOR, Site, SiteName, load_site

SIM = "sim"


@dataclass(frozen=True)
class Station:
    rig: Rig
    _simulation: tuple[Bench, Site] | None = None
    _rig_file: str | PathLike[str] | None = None

    @property
    def location(self) -> str:
        """Where a simulated cart stands."""
        return self._simulation[0].location if self._simulation else "here"

    def arrive(self, place: Place) -> Place:
        """Wheel a simulated cart to the place, and fill in its position.

        A real cart is wheeled by the technician, and the place comes back as it is.
        """
        if self._simulation is None:
            return place
        bench, site = self._simulation
        site.stand_at(place)
        place = site.describe(place)
        bench.move_to(place.location, place.heading_deg)
        return place


@contextmanager
def open_station(
    rig: RigSettings | str | PathLike[str] = SIM,
    *,
    site: SiteName | None = None,
    seed: int = 0,
    real_time: bool = False,
    trace: str | PathLike[str] | None = None,
) -> Iterator[Station]:
    """Connect to a rig file's instruments, or with "sim" to simulated ones in this process.

    The simulator stands in the corridor of this `seed`, or plays back the patterns of `site`. It
    runs on a virtual clock, so that a scan takes no time, unless `real_time` is asked for.
    """
    if rig == SIM:
        with simulated_station(
            load_site(site or CORRIDOR, seed), seed, real_time, trace
        ) as station:
            yield station
        return
    if site is not None:
        raise InputError(
            "‹site› only applies with ‹rig=sim›. To play a site back through a rig file, give it "
            "to ‹serve_site()›."
        )
    with open_rig(rig, trace=trace) as connected:
        yield Station(connected, _rig_file=None if isinstance(rig, RigSettings) else rig)


@contextmanager
def simulated_station(
    site: Site, seed: int, real_time: bool = False, trace: str | PathLike[str] | None = None
) -> Iterator[Station]:
    clock = RealClock() if real_time else VirtualClock()
    bench = Bench(site.radio, clock, BenchSettings(seed=seed))
    with rig_on_wires(settings_for(bench, site), bench.connect, clock, trace) as rig:
        yield Station(rig, (bench, site))

"""A cart at a site: the devices, the world that they share, and the truth about both."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock

import numpy as np

from .clocks import Clock
from .devices.analyser_models import Fsv, Fsw, XSeries
from .devices.device import Device, World
from .devices.generator import Generator
from .devices.meter import Meter
from .devices.nrp import Nrp
from .devices.rotctld import Rotctld
from .devices.streams import Detector, Flowgraph, RtlTcp, Stream
from .devices.tmcl import Tmcm1260
from .devices.turntables.board import Board
from .devices.turntables.commercial import Diamond, EmCenter, Esp300, Ets2090, Flir
from .devices.turntables.grbl import Grbl
from .devices.turntables.grbl_relatives import FluidNc, GrblHal
from .devices.turntables.home_built import HomeBuilt
from .devices.vna import Cobalt, FieldFox, Pna, Zna
from .faults import Faults
from .links import Port, Role
from .radio import Radio
from .settings import STREAM_LATENCY_S, BenchSettings, mean_jitter_s
from .sites.scene import Site
from .timeline import Timeline
from .turntable import Turntable
from .wire import Wire

_DEVICES: dict[str, Callable[[World], Device]] = {
    "keysight": XSeries,
    "rs": Fsw,
    "fsv": Fsv,
    "nrp": Nrp,
    "meter": Meter,
    "vna": Pna,
    "vna-rs": Zna,
    "vna-cmt": Cobalt,
    "vna-fieldfox": FieldFox,
    "stream": RtlTcp,
    "stream-zmq": Flowgraph,
    "stream-detector": Detector,
    "tmcl": Tmcm1260,
    "rotctld": Rotctld,
    "grbl": Grbl,
    "grblhal": GrblHal,
    "fluidnc": FluidNc,
    "text": HomeBuilt,
    "newport-esp": Esp300,
    "ets-emcenter": EmCenter,
    "ets-2090": Ets2090,
    "diamond-d6050": Diamond,
    "flir-ptu": Flir,
    "generator": Generator,
}
_CLOSED_LOOP = {"rotctld", "newport-esp", "ets-emcenter", "ets-2090"}


class Bench:
    """Starts at the site's first location. Safe to use from several threads."""

    def __init__(self, site: Site, clock: Clock, settings: BenchSettings | None = None) -> None:
        self.site = site
        self.clock = clock
        self.settings = settings = settings or BenchSettings()
        self.location = site.locations(1)[0]
        self.lock = RLock()
        self.timeline = timeline = Timeline(clock.now_s())
        self.faults = Faults(timeline, self._present)
        start_deg, closed_loop = settings.start_deg, settings.platform in _CLOSED_LOOP
        self._table = Turntable(
            timeline, self.faults, start_deg, closed_loop, settings.home_flag_deg
        )
        self._radio = Radio(settings, self._table.actual, site.scene(self.location), timeline.now_s)
        self.faults.watchers.append(
            lambda: self._radio.set_lost(self.faults.holds("source_lost"), timeline.now_s)
        )
        rng = np.random.default_rng(settings.seed)
        world = World(settings, timeline, self.faults, self._table, self._radio, rng)
        kinds: dict[Role, str] = {"receiver": settings.receiver, "platform": settings.platform}
        if settings.source:
            kinds["source"] = "generator"
        self.ports = {
            role: Port(role, _DEVICES[kind](world), world) for role, kind in kinds.items()
        }

    def move_to(self, location: str, heading_deg: float = 0.0) -> None:
        """Wheel the cart to a location, and leave its zero mark on a bearing."""
        scene = self.site.scene(location)
        with self._present():
            self.location = location
            self._radio.scene = scene
            self._radio.heading_deg = heading_deg

    def connect(self, role: Role) -> Wire:
        with self._present():
            if role not in self.ports or self.ports[role].gone:
                raise ConnectionRefusedError(f"The simulated {role} is not there.")
            return Wire(self.ports[role], self.clock, self.lock)

    def power_cycle_platform(self) -> None:
        """The controller loses its counter and its settings. The motor stops."""
        with self._present():
            controller = self.ports["platform"].device
            if not isinstance(controller, Tmcm1260 | Board):
                raise ValueError("Only the TMCL, GRBL and text platforms can be switched off.")
            controller.power_on()

    @property
    def lag_s(self) -> float:
        """What to add to a sample's stamp to put it on the time scale of the position readings.

        That is for a driver that stamps a sweep when it writes INIT, and a position in the middle
        of its exchange. A sweep on the index trigger has no lag.
        """
        settings = self.settings
        latency_s = settings.sweep_latency_s + mean_jitter_s(settings.sweep_jitter_s)
        sweep_s = settings.receiver_delay_s + latency_s + settings.hidden_lag_s
        if isinstance(stream := (port := self.ports["receiver"]).device, Stream):
            # Its samples are stamped as they arrive, which is too late.
            sending_s = port.delay_s + stream.block * stream.sample_bytes * port.byte_s
            sweep_s = -(STREAM_LATENCY_S + settings.hidden_lag_s + sending_s)
        return sweep_s + mean_jitter_s(settings.platform_jitter_s) / 2

    @property
    def platform_deg(self) -> float:
        """The platform's true angle, clockwise of the zero mark, counting whole turns."""
        with self._present():
            return self._table.actual.angle_deg(self.timeline.now_s)

    @property
    def azimuth_deg(self) -> float:
        """Where the horn truly points, in the frame of the site's patterns."""
        return float(self._radio.azimuth_deg(self.platform_deg) % 360)

    @property
    def speed_rpm(self) -> float:
        """The platform's true speed, clockwise."""
        with self._present():
            return self._table.actual.at(self.timeline.now_s).speed_deg_s / 6

    @property
    def travelled_deg(self) -> tuple[float, float]:
        """The lowest and the highest `platform_deg` so far: how far a cable was wound."""
        with self._present():
            return self._table.actual.extremes_deg(self.timeline.now_s)

    @property
    def source_on(self) -> bool:
        with self._present():
            return self._radio.emissions[-1].on

    @property
    def tone_hz(self) -> float:
        """Where the receiver would find the carrier now."""
        with self._present():
            return self._radio.tone_hz(self.timeline.now_s)

    @contextmanager
    def _present(self) -> Iterator[None]:
        """Hold the bench, with everything done that was due by now."""
        with self.lock:
            self.timeline.run_until(self.clock.now_s())
            yield

"""What the simulated rig is made of, and what is wrong with it."""

import math
from dataclasses import dataclass
from typing import Any, Literal, get_args

VnaKind = Literal["vna", "vna-rs", "vna-cmt", "vna-fieldfox"]
StreamKind = Literal["stream", "stream-zmq", "stream-detector"]
ReceiverKind = Literal["keysight", "rs", "fsv", "nrp", "meter", VnaKind, StreamKind]
PlatformKind = Literal[
    "tmcl",
    "rotctld",
    "grbl",
    "grblhal",
    "fluidnc",
    "text",
    "newport-esp",
    "ets-emcenter",
    "ets-2090",
    "diamond-d6050",
    "flir-ptu",
]

STREAM_LATENCY_S = 0.01  # from a block's last sample until it is sent
FULL_SCALE_DBM = -10.0  # of a software radio behind its down-converter; an RTL-SDR at 20 dB gain
DETECTOR: dict[str, Any] = {"slope_per_db": -5.1, "intercept_dbm": 20.0, "range_dbm": (-75, -5)}

_RADIO_IF_HZ = 1e9


@dataclass(frozen=True, kw_only=True)
class BenchSettings:
    """The defaults are a good rig. Every jitter is an rms value, and only ever adds delay."""

    receiver: ReceiverKind = "keysight"  # "rs" is an FSW
    platform: PlatformKind = "tmcl"
    source: bool = False  # without a generator the transmitter is always on
    seed: int = 0

    # Links. A delay holds each way; a jitter falls on the replies.
    baud: int = 115_200
    platform_delay_s: float = 0.2e-3
    platform_jitter_s: float = 0.05e-3
    receiver_delay_s: float = 0.15e-3
    receiver_jitter_s: float = 0.05e-3

    # The receiver's timing. A sweep on an external trigger starts on the pulse, without these.
    sweep_latency_s: float = 0.5e-3  # from INIT to the first point
    hidden_lag_s: float = 0.0  # more of the same, for a calibration to find
    sweep_jitter_s: float = 0.03e-3
    retune_delay_s: float = 0.03  # more for an analyser's first sweep at a new centre or span
    align_every_s: float = 60.0  # an X-series then delays one sweep by 0.3 s, unless told not to
    dead_time_s: float = 5e-3  # from the last point until the sweep counts as done
    points_on_ends: bool = False  # an analyser's points are T/(N-1) apart, not T/N

    vna_correction: Literal["none", "response", "two-port"] = "none"
    flowgraph_rate_hz: float = 1e6

    # The signal.
    frequency_hz: float = 28e9  # of a transmitter without a generator
    frequency_offset_hz: float = 3e3
    drift_hz_per_s: float = 0.05
    power_offset_db: float = 0.0  # added to every reading; negative for a lossy cable
    local_oscillator_hz: float = 0.0  # of a down-converter; the receiver sees the difference

    # The platform.
    zero_offset_deg: float = 0.0  # where the horn points, clockwise of the zero mark
    reversed: bool = False  # counting up turns anticlockwise
    gearing: float = 1.0  # motor turns for one turn of the platform (TMCL)
    tmcl_module: int = 1260  # a 1230 has no unit mode, and a 1140 counts in its chip's own units
    encoder: bool = True  # the one built into the module
    external_encoder: bool = False
    home_flag_deg: float = 4.0  # homing ends in its middle, and the index pulse is on its edge
    index_pulse: bool = True  # wired to the receiver's external trigger
    heartbeat: bool = True  # False: the setting is accepted and does nothing, as it may on USB
    internal_units: bool = False  # the controller starts in unit mode 0
    start_deg: float = 25.0  # where the platform was left, clockwise of the zero mark
    start_position: int = 0  # what the TMCL position counter reads there
    spinning_rpm: float = 0.0  # a TMCL platform that someone left turning
    home_switch: bool = True  # False: a GRBL or text controller's search never finds it
    resets_on_opening: bool = True  # the Arduino under "grbl" and "text"
    grbl_settings: tuple[tuple[int, float], ...] = ()  # such as ((22, 0),) for $22=0
    travel_deg: tuple[float, float] = (-180.0, 450.0)  # the limits that rotctld enforces
    rotator_model: int = 603  # Hamlib's GS-232B; 1 is its dummy, which has negative angles
    rotator_deg_per_s: float = 6.0
    rotator_step_deg: float = 0.01  # 1 for a controller that works in whole degrees

    def __post_init__(self) -> None:
        for name, kinds in (("receiver", ReceiverKind), ("platform", PlatformKind)):
            if getattr(self, name) not in get_args(kinds):
                known = ", ".join(get_args(kinds))
                raise ValueError(f"No simulated {name} is called {getattr(self, name)!r}: {known}.")
        if self.receiver.startswith("vna"):
            object.__setattr__(self, "source", False)  # It is its own.
        if self.receiver in ("stream", "stream-zmq") and not self.local_oscillator_hz:
            object.__setattr__(self, "local_oscillator_hz", self.frequency_hz - _RADIO_IF_HZ)
        if self.tmcl_module not in (1260, 1230, 1140):
            raise ValueError(f"tmcl_module is 1260, 1230 or 1140, not {self.tmcl_module}.")
        for name, value in vars(self).items():
            if isinstance(value, int | float):
                _check_number(name, value)
        if not -math.inf < self.travel_deg[0] < self.travel_deg[1] < math.inf:
            raise ValueError(f"travel_deg must run from low to high, not {self.travel_deg}.")


_POSITIVE = {"baud", "frequency_hz", "gearing", "rotator_deg_per_s", "rotator_step_deg"}


def _check_number(name: str, value: float) -> None:
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}.")
    if name in _POSITIVE and value <= 0:
        raise ValueError(f"{name} must be more than 0, not {value}.")
    is_time = name.endswith("_s") and not name.endswith("_per_s")
    if (is_time or name == "seed") and value < 0:
        raise ValueError(f"{name} cannot be negative, as {value} is.")


def mean_jitter_s(rms_s: float) -> float:
    """A jitter is uniform between 0 and twice this."""
    return math.sqrt(3) * rms_s

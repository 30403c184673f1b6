"""The rig file that describes a simulated bench."""

from collections.abc import Mapping
from typing import Any

from ..acquisition.rig.settings import RigSettings
from ..acquisition.rig.settings_errors import rig_settings
from ..sim import Bench
from ..sim.settings import DETECTOR, FULL_SCALE_DBM, BenchSettings
from .sites import Site

IN_PROCESS = {"receiver": "simulator", "platform": "simulator", "source": "simulator"}

_SOURCE_DBM = 22.0
_FULL_SCALE = {"stream": FULL_SCALE_DBM, "stream-zmq": FULL_SCALE_DBM}
_HOME_BUILT = {
    "units_per_deg": 26.66667,
    "commands": {
        "banner": "Turntable ... ready",
        "error": "ERR ...",
        "move": {"send": "MOVE {direction} {size:d}\n", "expect": "OK"},
        "directions": ["CW", "CCW"],
        "arrived": {"expect": "DONE"},
        "position": {"send": "POS?\n", "expect": "POS {number}"},
        "stop": {"send": "STOP\n", "expect": "OK"},
        "home": {"send": "HOME\n", "expect": "OK"},
    },
}


def settings_for(
    bench: Bench,
    site: Site,
    addresses: Mapping[str, str | None] = IN_PROCESS,
    *,
    calibrated: bool = True,
    index_trigger: bool = False,
) -> RigSettings:
    """Without `calibrated`, it leaves out all that `rig calibrate` has to find."""
    made = bench.settings
    values: dict[str, Any] = {
        "frequency_hz": made.frequency_hz,
        "simulated": True,
        "receiver": {"address": addresses["receiver"], **_receiver(made)},
        "platform": {"address": addresses["platform"], **_platform(made)},
        "scan": {"sector_deg": site.sector_deg},
        "budget": site.budget,
    }
    if index_trigger:
        values["receiver"]["index_trigger"] = True
    if site.survey:
        values["played_back"] = True
    if site.relative:
        values["receiver"]["relative"] = True
    if made.source:
        power = {"power_dbm": _SOURCE_DBM, "max_power_dbm": _SOURCE_DBM}
        values["source"] = {"address": addresses["source"], **power}
    if calibrated:
        values["platform"]["reversed"] = made.reversed
        values["calibration"] = {
            "sense_checked": True,
            "lag_s": round(bench.lag_s, 6),
            "index_lag_s": 0.0,
            "index_deg": -made.home_flag_deg / 2 + 0.0,
            "zero_deg": -made.zero_offset_deg + 0.0,
            "power_offset_db": _FULL_SCALE.get(made.receiver, 0.0) - made.power_offset_db,
        }
    return rig_settings(values)


def _receiver(made: BenchSettings) -> dict[str, Any]:
    values: dict[str, Any] = {"driver": "auto"}
    if made.receiver == "meter":
        values = {"driver": "meter", "query": "MEAS:POW?", "unit": "dBm"}
    elif made.receiver.startswith("vna"):
        values = {"driver": "vna", "power_dbm": 0.0, "max_power_dbm": 0.0}
    elif made.receiver.startswith("stream"):
        feeds = {
            "stream": {"feed": "rtl_tcp"},
            "stream-zmq": {"feed": "zmq", "iq_rate_hz": made.flowgraph_rate_hz},
            "stream-detector": {"feed": "detector", "baud": 115_200, **DETECTOR},
        }
        values = {"driver": "stream", **feeds[made.receiver]}
    if made.local_oscillator_hz:
        values["if_hz"] = abs(made.frequency_hz - made.local_oscillator_hz)
    return values


def _platform(made: BenchSettings) -> dict[str, Any]:
    if made.platform == "rotctld":
        return {"driver": "rotctld"}
    if made.platform in ("grbl", "grblhal", "fluidnc"):
        return {"driver": "grbl", "baud": made.baud, "gear_ratio": made.gearing}
    if made.platform != "tmcl":
        described = _HOME_BUILT if made.platform == "text" else {"preset": made.platform}
        return {"driver": "text", "baud": made.baud, "gear_ratio": made.gearing, **described}
    return {
        "driver": "tmcl",
        "baud": made.baud,
        "rotary_joint": True,
        "gear_ratio": made.gearing,
        "encoder": made.encoder or made.external_encoder,
        "external_encoder": made.external_encoder,
    }

"""What each calibration depends on, and which ones no longer hold for the rig as it is."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from ..campaign import caution
from ..campaign.notes import Event
from .settings import Conditions, Step

if TYPE_CHECKING:
    from .connection import Rig

_DEPENDS_ON: dict[Step, tuple[str, ...]] = {
    "sense": ("platform", "reversed", "axis", "directions"),
    "lag": ("receiver", "platform", "baud", "filter_delay_ms", "timing"),
    "noise_floor": ("receiver", "setup", "gain", "frequency_hz", "if_hz", "bandwidth_hz"),
    "power_offset": ("receiver", "setup", "gain", "frequency_hz", "if_hz"),
}
_NAMES: dict[Step, str] = {
    "sense": "sense of rotation",
    "lag": "timing lag",
    "noise_floor": "noise floor",
    "power_offset": "power offset",
}
_ALIKE = 0.01
"""A cable's loss and a receiver's noise hardly change over 1% of the frequency."""


@dataclass(frozen=True)
class Lack:
    step: Step
    reason: str

    @property
    def of(self) -> Literal["Angles", "Levels"]:
        return "Angles" if self.step in ("sense", "lag") else "Levels"


def conditions(rig: "Rig", step: Step) -> Conditions:
    """What a step's result depends on, as it is now."""
    receiver, platform = rig.settings.receiver, rig.settings.platform
    said = rig.read_back["receiver"]
    now: Conditions = {
        # Model and serial number. A new firmware changes nothing.
        "receiver": " ".join(rig.receiver.identity.replace(" ", "").split(",")[:3][-2:]),
        "setup": "; ".join(receiver.setup),
        "platform": platform.preset or platform.driver,
        "reversed": str(platform.reversed).lower(),
        "baud": platform.baud,
        "filter_delay_ms": round(1e3 / receiver.bandwidth_hz) if rig.tunable else 0,
        "frequency_hz": rig.settings.frequency_hz,
        "if_hz": receiver.if_hz or 0,
        "bandwidth_hz": receiver.bandwidth_hz if rig.tunable else said.get("bandwidth_hz", 0),
        **{key: str(said[key]) for key in ("gain", "timing") if key in said},
    }
    if platform.talks_text:
        now["axis"] = (platform.axis or "").upper()
        now["directions"] = " ".join(platform.text_commands.directions or ())
    return {key: now[key] for key in _DEPENDS_ON[step] if key in now}


def change_since(rig: "Rig", step: Step) -> str:
    """What has changed since a step was taken. Nothing, if the rig file does not record it."""
    then, now = rig.settings.calibration.valid_for.get(step, {}), conditions(rig, step)
    return ", and ".join(
        f"{_worded(key, then[key])}, not {_worded(key, value)}"
        for key, value in now.items()
        if key in then and not _alike(then[key], value)
    )


def is_relative(rig: "Rig") -> bool:
    """A stale offset is near enough for a receiver that reads dBm. For any other it may not be."""
    stale = not rig.settings.receiver.reads_dbm and change_since(rig, "power_offset")
    return rig.settings.relative or bool(stale)


def lacks(rig: "Rig") -> Iterator[Lack]:
    """Each calibration that this rig's scans need, and that is missing or stale."""
    settings, known = rig.settings, rig.settings.calibration
    by_index = rig.sync == "index"
    timed = (known.lag_s, known.index_lag_s, known.index_deg) if by_index else (known.lag_s,)
    # Beams are learned from differences in level. Only path loss needs the level itself.
    absolute = settings.link_budget_dbm is not None and not settings.relative
    states: dict[Step, tuple[bool, bool]] = {
        "sense": (known.sense_checked, True),
        "lag": (None not in timed, True),
        "noise_floor": (known.noise_floor_dbm is not None, False),
        "power_offset": (known.power_offset_db is not None, absolute),
    }
    if rig.sync == "step":
        del states["lag"]
    for step, (done, needed) in states.items():
        if done and (change := change_since(rig, step)):
            yield Lack(step, f"the {_NAMES[step]} was calibrated for {change}")
        elif needed and not done:
            yield Lack(step, f"the {_NAMES[step]} is missing")


def cautions(rig: "Rig") -> list[Event]:
    """The marks for a scan that is taken with this calibration."""
    reasons: dict[str, list[str]] = {}
    for lack in lacks(rig):
        reasons.setdefault(lack.of, []).append(lack.reason)
    return [
        caution(f"{what} not calibrated", f"{'; '.join(why)}. Run ‹calibrate()›.")
        for what, why in reasons.items()
    ]


def _alike(then: float | str, now: float | str) -> bool:
    if isinstance(then, str) or isinstance(now, str):
        return then == now
    return math.isclose(then, now, rel_tol=_ALIKE)


def _worded(key: str, value: float | str) -> str:
    if isinstance(value, str):
        return f"{key} {value or 'none'}"
    forms = {
        "frequency_hz": f"{value / 1e9:g} GHz",
        "if_hz": f"IF {value / 1e6:g} MHz",
        "bandwidth_hz": f"RBW {value / 1e3:g} kHz",
        "filter_delay_ms": f"an RBW that delays by {value:g} ms",
    }
    return forms.get(key, f"{value:g} {key}")

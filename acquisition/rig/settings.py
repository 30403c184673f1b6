"""All that a rig file says."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ...instruments.labels import Label
from ...instruments.settings import (
    AnyCase,
    Decibels,
    PlatformSettings,
    ReceiverSettings,
    RigFileSection,
    SourceSettings,
)

FORMAT_VERSION = 1

Sync = Literal["timestamps", "index", "step"]
Step = Literal["sense", "lag", "noise_floor", "power_offset"]
Conditions = dict[str, float | str]

_SYNCS = ("Automatic", "Timestamps, while turning", "Index pulse", "Step and dwell")
_WIDEST_BAND = 0.1
_GAUSSIAN_AREA = 1.0645
"""The area under a Gaussian lobe, over its peak times its half-power width."""


class ScanSettings(RigFileSection):
    rpm: Annotated[float, Label("Speed, rpm")] = Field(default=150.0, ge=0.1, le=600)
    sync: Annotated[Literal["auto"] | Sync, AnyCase, Label("Angles come from", choices=_SYNCS)] = (
        "auto"
    )
    sector_deg: Annotated[tuple[float, float] | None, Label("Sector, clockwise, °")] = None
    """From one azimuth clockwise to another, in place of the full circle."""
    step_deg: Annotated[int, Label("Step size, °", advanced=True)] = Field(default=1, ge=1, le=30)
    settle_s: Annotated[float, Label("Settling time of a step, s", advanced=True)] = Field(
        default=0.1, ge=0, le=10
    )
    dwell_s: Annotated[float, Label("Dwell time of a step, s", advanced=True)] = Field(
        default=0.05, ge=0.005, le=10
    )


class BudgetSettings(RigFileSection):
    """What stands between the source and the receiver besides the path."""

    transmit_power_dbm: Annotated[
        Decibels | None, Label("Transmit power, dBm", hint="only for path loss")
    ] = None
    transmit_gain_dbi: Annotated[
        Decibels | None, Label("Transmit antenna gain, dBi", hint="only for path loss")
    ] = None
    receive_gain_dbi: Annotated[
        Decibels | None, Label("Receive antenna gain, dBi", hint="only for path loss")
    ] = None
    cable_loss_db: Annotated[float, Label("Cable losses, dB")] = Field(default=0.0, ge=0, le=250)
    beamwidth_deg: Annotated[float, Label("HPBW of the turning horn, °")] = Field(
        default=10.0, gt=0, le=300
    )
    """Of the horn that turns."""


class Calibration(RigFileSection):
    """What `rig calibrate` found. None is not yet measured."""

    lag_s: float | None = Field(default=None, ge=-1, le=1)
    index_lag_s: float | None = Field(default=None, ge=-1, le=1)
    index_deg: float | None = Field(default=None, ge=-180, le=180)
    """The platform's angle when the index pulse fires, turning clockwise."""
    zero_deg: float = Field(default=0.0, ge=-360, le=360)
    """The platform's angle from its home mark when the horn points along the cart's zero mark."""
    sense_checked: bool = False
    noise_floor_dbm: Decibels | None = None
    """As the receiver reads it, without attenuation."""
    power_offset_db: Decibels | None = None
    """Added to every reading."""
    date: str = ""
    valid_for: dict[Step, Conditions] = Field(default_factory=dict)
    """What the rig was like when each step was taken."""

    @field_validator("date", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> str:
        return str(value)


class RigSettings(RigFileSection):
    """A rig file's content."""

    format_version: int = Field(default=FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    frequency_hz: Annotated[float, Label("Frequency, GHz", scale=1e9)] = Field(
        default=28e9, le=1e12
    )
    simulated: bool = False
    played_back: bool = False
    """The simulated instruments play recorded patterns back."""
    receiver: ReceiverSettings
    platform: PlatformSettings
    source: SourceSettings | None = None
    scan: ScanSettings = Field(default_factory=ScanSettings)
    budget: BudgetSettings = Field(default_factory=BudgetSettings)
    calibration: Calibration = Field(default_factory=Calibration)

    @field_validator("frequency_hz")
    @classmethod
    def _in_hertz(cls, value: float) -> float:
        if value < 1e6:
            raise ValueError(f"{value:g} is too low; give hertz, so 28e9 for 28 GHz")
        return value

    @model_validator(mode="after")
    def _index_is_wired(self) -> Self:
        wired = self.receiver.index_trigger and self.platform.rotary_joint
        if self.scan.sync == "index" and not wired:
            raise ValueError(
                'sync = "index" needs index_trigger = true under [receiver] and rotary_joint = '
                'true under [platform]; if the rig lacks either, set sync = "auto"'
            )
        return self

    @model_validator(mode="after")
    def _vna_is_the_source(self) -> Self:
        if self.receiver.driver == "vna" and self.source is not None:
            raise ValueError("a VNA measures S21 with its own source; remove [source]")
        if any(abs(hz / self.tuned_hz - 1) > _WIDEST_BAND for hz in self.receiver.frequencies_hz):
            raise ValueError(
                f"frequencies_hz are averaged into one scan, so each must be within "
                f"{_WIDEST_BAND:.0%} of frequency_hz; scan another band with its own rig file"
            )
        return self

    @property
    def tuned_hz(self) -> float:
        """Where the receiver expects the tone."""
        return self.receiver.if_hz or self.frequency_hz

    @property
    def relative(self) -> bool:
        """A receiver that does not read dBm does so once its power offset has been measured."""
        known = self.receiver.reads_dbm or self.calibration.power_offset_db is not None
        return self.receiver.relative or not known

    @property
    def lossless_peak_dbm(self) -> float | None:
        """The level with the horns facing and no path loss. None if a part of it is not given."""
        budget = self.budget
        power_dbm = budget.transmit_power_dbm
        if power_dbm is None:
            power_dbm = (self.source or self.receiver).power_dbm
        if power_dbm is None or budget.transmit_gain_dbi is None or budget.receive_gain_dbi is None:
            return None
        return power_dbm + budget.transmit_gain_dbi + budget.receive_gain_dbi - budget.cable_loss_db

    @property
    def link_budget_dbm(self) -> float | None:
        """The same as a mean over azimuth, which is what a pattern's isotropic power is."""
        if (peak_dbm := self.lossless_peak_dbm) is None:
            return None
        return peak_dbm + 10 * math.log10(_GAUSSIAN_AREA * self.budget.beamwidth_deg / 360)

    def calibrated(self, **found: Any) -> Self:
        """These settings with some calibration values replaced."""
        calibration = Calibration(**self.calibration.model_dump() | found)
        return self.model_copy(update={"calibration": calibration})

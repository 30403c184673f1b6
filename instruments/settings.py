"""What a rig file says of each instrument."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationInfo,
    field_validator,
    model_validator,
)


def _folded(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


AnyCase = BeforeValidator(_folded)
Address = Annotated[str, StringConstraints(min_length=1, pattern=r"^[^\x00-\x1f]*$")]
Command = Annotated[str, StringConstraints(min_length=1, pattern=r"^[ -~]*$")]
Decibels = Annotated[float, Field(ge=-250, le=250)]

_FASTEST_MOTOR_RPM = 3000.0


class RigFileSection(BaseModel):
    """Frozen, and strict about keys: a misspelt one must never pass for a default."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        str_strip_whitespace=True,
        defer_build=True,
    )

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_no_number(cls, value: Any, info: ValidationInfo) -> Any:
        wants_flag = cls.model_fields[info.field_name or ""].annotation is bool
        return str(value).lower() if isinstance(value, bool) and not wants_flag else value


class InstrumentSettings(RigFileSection):
    address: Address
    """A VISA name, a serial port, or host:port."""
    baud: int = Field(default=9600, ge=300, le=4_000_000)
    visa_library: str | None = None
    timeout_s: float = Field(default=2.0, ge=0.05, le=60)


class ReceiverSettings(InstrumentSettings):
    driver: Annotated[str, AnyCase] = "auto"
    sample_rate_hz: float = Field(default=740.0, ge=10, le=1e6)
    bandwidth_hz: float = Field(default=20e3, ge=1, le=50e6)
    if_hz: float | None = Field(default=None, gt=0, le=1e12)
    """Where a down-converter puts the tone."""
    search_ppm: float = Field(default=5.0, gt=0, le=200)
    """How far either way from its nominal frequency the tone is looked for."""
    index_trigger: bool = False
    """The platform's index pulse is wired to the external trigger."""
    relative: bool = False
    """The levels have an unknown offset, so that they give no path loss."""
    setup: tuple[Command, ...] = ()
    query: Command | None = None
    unit: Annotated[Literal["dbm", "mw", "w"], AnyCase] = "dbm"
    options: dict[str, Any] = Field(default_factory=dict)
    """Whatever a plugged-in driver needs."""

    @model_validator(mode="after")
    def _meter_has_query(self) -> Self:
        if self.driver == "meter" and self.query is None:
            raise ValueError('a meter needs the query that reads it, such as query = "READ?"')
        if self.driver in {"auto", "keysight", "rs", "nrp"} and self.query:
            raise ValueError('query is for driver = "meter"; add that, or remove the query')
        return self


class PlatformSettings(InstrumentSettings):
    driver: Annotated[str, AnyCase] = "tmcl"
    rotary_joint: bool = False
    travel_deg: tuple[float, float] | None = None
    """How far it may turn from its home mark, without a rotary joint."""
    max_rpm: float = Field(default=300.0, gt=0, le=600)
    acceleration_rpm_per_s: float = Field(default=300.0, ge=1, le=3000)
    gear_ratio: float = Field(default=1.0, ge=0.01, le=10_000)
    """Turns of the motor for one of the platform."""
    reversed: bool = False
    """The platform turns anticlockwise, seen from above, as its controller counts up."""
    encoder: bool = False
    external_encoder: bool = False
    """The encoder is on the controller's input for one, and not built in."""
    home_switch: bool = True
    tolerance_deg: float = Field(default=1.0, gt=0, le=10)
    """How far from its target a platform may come to rest."""
    module_address: int = Field(default=1, ge=0, le=255)
    options: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _defaults_suit_the_gear(cls, values: Any) -> Any:
        """Behind a large gear, the usual speed and ramp are more than any motor can do."""
        try:
            most = round(_FASTEST_MOTOR_RPM / float(values["gear_ratio"]), 1)
        except (KeyError, TypeError, ValueError, ZeroDivisionError):
            return values
        if not 0 < most < cls.model_fields["max_rpm"].default:
            return values
        return {"max_rpm": most, "acceleration_rpm_per_s": max(most, 1.0)} | values

    @model_validator(mode="after")
    def _external_encoder_is_read(self) -> Self:
        if self.external_encoder and not self.encoder:
            raise ValueError("external_encoder = true needs encoder = true; set both, or neither")
        return self

    @model_validator(mode="after")
    def _travel_is_a_range(self) -> Self:
        if self.travel_deg is None:
            return self
        if self.rotary_joint:
            raise ValueError("travel_deg and rotary_joint = true contradict: keep the true one")
        if not -720 <= self.travel_deg[0] < self.travel_deg[1] <= 720:
            raise ValueError("travel_deg is the lower then the upper limit, such as [-180, 180]")
        return self


class SourceSettings(InstrumentSettings):
    driver: Annotated[str, AnyCase] = "scpi"
    power_dbm: Decibels
    max_power_dbm: Decibels
    options: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _below_ceiling(self) -> Self:
        if self.power_dbm > self.max_power_dbm:
            raise ValueError(
                f"power_dbm = {self.power_dbm:g} is above the ceiling, max_power_dbm = "
                f"{self.max_power_dbm:g}; lower the power"
            )
        return self

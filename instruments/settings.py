"""What a rig file says of each instrument."""

from collections.abc import Mapping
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

from .labels import NO_LABEL, Label
from .platforms.text.commands import Commands
from .platforms.text.presets import PRESETS, Preset, PresetName
from .receivers.rules import check_power, check_receiver


def _folded(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


AnyCase = BeforeValidator(_folded)
Address = Annotated[str, StringConstraints(min_length=1, pattern=r"^[^\x00-\x1f]*$")]
Command = Annotated[str, StringConstraints(min_length=1, pattern=r"^[ -~]*$")]
Decibels = Annotated[float, Field(ge=-250, le=250)]

_FASTEST_MOTOR_RPM = 3000.0
_ANALYSERS = ("auto", "keysight", "rs")
_VNA, _STREAM = ("vna",), ("stream",)
_FILTERED = (*_ANALYSERS, *_STREAM)
_RADIO, _DETECTOR = ("feed", ("rtl_tcp", "zmq")), ("feed", ("detector",))
_METER, _TMCL = ("meter",), ("tmcl",)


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
    address: Annotated[Address, Label("Address", hint="VISA name, port, or host:port")]
    """A VISA name, a serial port, or host:port."""
    baud: Annotated[int, Label("Baud rate of a serial port", advanced=True)] = Field(
        default=9600, ge=300, le=4_000_000
    )
    rtscts: Annotated[bool, Label("The serial port uses RTS/CTS", advanced=True)] = False
    visa_library: Annotated[str | None, Label("VISA library", advanced=True, hint="automatic")] = (
        None
    )
    timeout_s: Annotated[float, Label("Timeout, s", advanced=True)] = Field(
        default=2.0, ge=0.05, le=60
    )


class ReceiverSettings(InstrumentSettings):
    driver: Annotated[str, AnyCase] = "auto"
    sample_rate_hz: Annotated[float, Label("Samples a second", advanced=True)] = Field(
        default=740.0, ge=10, le=1e6
    )
    bandwidth_hz: Annotated[float, Label("RBW, kHz", _FILTERED, scale=1e3, only_with=_RADIO)] = (
        Field(default=20e3, ge=1, le=50e6)
    )
    if_hz: Annotated[
        float | None,
        Label("Down-converter's IF, GHz", advanced=True, scale=1e9, hint="no converter"),
    ] = Field(default=None, gt=0, le=1e12)
    """Where a down-converter puts the tone."""
    search_ppm: Annotated[
        float, Label("Tone search range, ppm", _FILTERED, advanced=True, only_with=_RADIO)
    ] = Field(default=5.0, gt=0, le=200)
    """How far either way from its nominal frequency the tone is looked for."""
    index_trigger: Annotated[
        bool, Label("The index pulse is wired to the trigger input", _ANALYSERS, advanced=True)
    ] = False
    """The platform's index pulse is wired to the external trigger."""
    relative: Annotated[bool, Label("Levels are relative, not dBm", advanced=True)] = False
    """The levels have an unknown offset, so that they give no path loss."""
    setup: Annotated[
        tuple[Command, ...],
        Label(
            "Set-up commands",
            (*_ANALYSERS, "nrp", *_METER),
            advanced=True,
            hint="optional; a semicolon between them",
        ),
    ] = ()
    query: Annotated[
        Command | None, Label("Query", _METER, hint="the command that reads the level")
    ] = None
    unit: Annotated[
        Literal["dbm", "mw", "w"],
        AnyCase,
        Label("Unit of the reply", _METER, choices=("dBm", "mW", "W")),
    ] = "dbm"
    power_dbm: Annotated[Decibels | None, Label("Port 1 power, dBm", _VNA)] = None
    max_power_dbm: Annotated[Decibels | None, Label("Power limit, dBm", _VNA)] = None
    if_bandwidth_hz: Annotated[float, Label("IF bandwidth, Hz", _VNA)] = Field(
        default=1e3, ge=1, le=15e6
    )
    frequencies_hz: Annotated[
        tuple[float, ...],
        Label("Mean over frequencies, GHz", _VNA, True, 1e9, "optional; a semicolon between them"),
    ] = Field(default=(), max_length=16)
    """A VNA that steps averages the power over these."""
    feed: Annotated[
        Literal["rtl_tcp", "zmq", "detector"],
        AnyCase,
        Label("Samples from", _STREAM, choices=("rtl_tcp", "GNU Radio (ZMQ)", "Log detector")),
    ] = "rtl_tcp"
    iq_rate_hz: Annotated[
        float, Label("Sample rate, MS/s", _STREAM, scale=1e6, only_with=_RADIO)
    ] = Field(default=2.048e6, ge=1e4, le=2e7)
    gain_db: Annotated[float, Label("Gain, dB", _STREAM, only_with=("feed", ("rtl_tcp",)))] = Field(
        default=20, ge=0, le=50
    )
    tone_offset_hz: Annotated[
        float | None,
        Label(
            "Tone above the radio's centre, kHz", _STREAM, True, 1e3, "automatic", only_with=_RADIO
        ),
    ] = None
    slope_per_db: Annotated[float | None, Label("Slope, per dB", _STREAM, only_with=_DETECTOR)] = (
        None
    )
    """By how much the number rises for one decibel."""
    intercept_dbm: Annotated[
        Decibels | None, Label("Intercept, dBm", _STREAM, only_with=_DETECTOR)
    ] = None
    """The level at which the number would be 0."""
    range_dbm: Annotated[
        tuple[float, float] | None, Label("Linear range, dBm", _STREAM, only_with=_DETECTOR)
    ] = None
    options: dict[str, Any] = Field(default_factory=dict)
    """Whatever a plugged-in driver needs."""

    @property
    def reads_dbm(self) -> bool:
        """Without a power offset. Otherwise a gain is unknown, or the level is a ratio."""
        return self.if_hz is None and self.driver not in _VNA + _STREAM

    @model_validator(mode="after")
    def _suits_its_driver(self) -> Self:
        check_receiver(self)
        return self


class PlatformSettings(InstrumentSettings):
    driver: Annotated[str, AnyCase] = "tmcl"
    preset: Annotated[
        PresetName | None,
        AnyCase,
        Label(
            "Controller",
            ("text",),
            hint="Another, with the commands below",
            choices=tuple(preset.title for preset in PRESETS.values()),
        ),
    ] = None
    axis: Annotated[
        Annotated[str, StringConstraints(max_length=8, pattern=r"^[A-Za-z0-9:]+$")] | None,
        Label("Axis", ("text", "grbl"), hint="the usual one"),
    ] = None
    units_per_deg: Annotated[
        float | None,
        Label("Controller's units in one degree", ("text", "grbl"), hint="the preset's, or one"),
    ] = Field(default=None, ge=1e-4, le=1e6)
    commands: Annotated[
        Commands | None,
        Label(
            "Commands",
            ("text",),
            hint="None for a listed controller. For another, see Turntables in the manual.",
        ),
    ] = None
    rotary_joint: Annotated[
        bool, Label("It has a rotary joint, and may turn without end", (*_TMCL, "rotctld"))
    ] = False
    travel_deg: Annotated[tuple[float, float] | None, Label("Travel limits, °")] = None
    """How far it may turn from its home mark, without a rotary joint."""
    max_rpm: Annotated[float, Label("Highest speed, rpm", (*_TMCL, "grbl"))] = Field(
        default=300.0, gt=0, le=600
    )
    acceleration_rpm_per_s: Annotated[float, Label("Acceleration, rpm/s", advanced=True)] = Field(
        default=300.0, ge=1, le=3000
    )
    gear_ratio: Annotated[float, Label("Gear ratio, motor to horn")] = Field(
        default=1.0, ge=0.01, le=10_000
    )
    """Turns of the motor for one of the platform."""
    reversed: Annotated[bool, NO_LABEL] = False
    """The platform turns anticlockwise, seen from above, as its controller counts up."""
    encoder: Annotated[bool, Label("It has an encoder", _TMCL)] = False
    external_encoder: Annotated[bool, Label("The encoder is external", _TMCL, advanced=True)] = (
        False
    )
    """The encoder is on the controller's input for one, and not built in."""
    home_switch: Annotated[bool, Label("It has a home switch", (*_TMCL, "text", "grbl"))] = True
    tolerance_deg: Annotated[float, Label("Position tolerance, °", advanced=True)] = Field(
        default=1.0, gt=0, le=10
    )
    """How far from its target a platform may come to rest."""
    module_address: Annotated[int, Label("Module address", _TMCL, advanced=True)] = Field(
        default=1, ge=0, le=255
    )
    options: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _fill_in_defaults(cls, values: Any) -> Any:
        return platform_defaults(values) | values if isinstance(values, dict) else values

    @model_validator(mode="after")
    def _suits_its_driver(self) -> Self:
        if self.driver in ("tmcl", "rotctld", "grbl") and (self.preset or self.commands):
            raise ValueError('preset and commands need driver = "text"; add that, or remove them')
        if self.talks_text and self.encoder:
            raise ValueError('only driver = "tmcl" can compare an encoder; remove encoder = true')
        if self.driver == "grbl" and (self.axis or "X").upper() not in list("XYZABC"):
            raise ValueError("the axis of a GRBL board is X, Y, Z, A, B or C")
        if self.driver == "text":
            if not (self.preset or self.commands):
                raise ValueError(
                    f"a text turntable needs a preset ({', '.join(PRESETS)}), or its own commands "
                    "under [platform.commands]"
                )
            self.text_commands.check_whole()
        return self

    @property
    def talks_text(self) -> bool:
        return self.driver in ("text", "grbl")

    @property
    def text_preset(self) -> Preset:
        return PRESETS[self.preset] if self.preset else Preset("Text turntable", {})

    @property
    def text_commands(self) -> Commands:
        """The preset's, with the rig file's own laid over them."""
        return (self.commands or Commands()).over(Commands(**self.text_preset.commands))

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


def platform_defaults(values: Mapping[str, Any]) -> dict[str, Any]:
    """The defaults that depend on other settings. `values` need not be valid, or complete."""
    return _defaults_of_gear(values.get("gear_ratio")) | _defaults_of_controller(values)


def _defaults_of_gear(ratio: Any) -> dict[str, float]:
    """Behind a large gear, the usual speed and ramp are more than any motor can do."""
    try:
        most = round(_FASTEST_MOTOR_RPM / float(ratio), 1)
    except (TypeError, ValueError, ZeroDivisionError):
        return {}
    if not 0 < most < PlatformSettings.model_fields["max_rpm"].default:
        return {}
    return {"max_rpm": most, "acceleration_rpm_per_s": max(most, 1.0)}


def _defaults_of_controller(values: Mapping[str, Any]) -> dict[str, int]:
    if _folded(values.get("driver")) == "grbl":
        return {"baud": 115_200}
    named = (p for name, p in PRESETS.items() if name == _folded(values.get("preset")))
    return {"baud": preset.baud} if (preset := next(named, None)) else {}


class SourceSettings(InstrumentSettings):
    driver: Annotated[str, AnyCase] = "scpi"
    power_dbm: Annotated[Decibels, Label("Power, dBm")]
    max_power_dbm: Annotated[Decibels, Label("Power limit, dBm")]
    options: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _below_ceiling(self) -> Self:
        check_power(self.power_dbm, self.max_power_dbm)
        return self

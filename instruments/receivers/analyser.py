"""A spectrum analyser in zero span. The makers differ only in the words of their dialect."""

from dataclasses import dataclass

from ..links.scpi import SLOW_COMMAND_S, Scpi, milliwatts
from ..protocols import ReadBack, Readings, Sweep
from ..settings import ReceiverSettings

FEWEST_POINTS = 101
MOST_POINTS = 20_001
SEARCH_POINTS = 401
MIXER_LIMIT_DBM = -10.0


@dataclass(frozen=True)
class Dialect:
    mode: tuple[str, ...]
    keywords: dict[str, str]
    """Settings that decide what a trace means. Each is set, then read back."""
    attenuation: str
    external_trigger: str
    rising_edge: str
    trigger_level: str
    overload_register: str
    overload_bits: int


class Analyser:
    can_trigger = True

    def __init__(self, scpi: Scpi, settings: ReceiverSettings, dialect: Dialect) -> None:
        self.identity = ""
        self.bandwidth_hz = settings.bandwidth_hz
        self._scpi = scpi
        self._dialect = dialect
        self._centre_hz = 0.0
        self._planned: tuple[Sweep, bool] | None = None
        self._sweep = Sweep(0, 0.0)

    def set_up(self, frequency_hz: float) -> ReadBack:
        scpi, keywords = self._scpi, self._dialect.keywords
        self.identity = scpi.identify()
        # The reset clears whatever the last user left: an offset, trace averaging, max-hold.
        scpi.command("*CLS", "*RST", *self._dialect.mode, "INIT:CONT OFF", extra_s=SLOW_COMMAND_S)
        scpi.command("ABOR", "FORM REAL,32", f"BAND:RES {self.bandwidth_hz:.12g}")
        scpi.command(*(f"{header} {word}" for header, word in keywords.items()))
        found: ReadBack = {h: scpi.confirm_word(h, word) for h, word in keywords.items()}
        # Analysers round the bandwidth, the oldest of them to steps of 1, 3, 10.
        self.bandwidth_hz = scpi.confirm("BAND:RES", self.bandwidth_hz, self.bandwidth_hz * 0.7)
        self.tune(frequency_hz)
        self.plan_sweep(Sweep(FEWEST_POINTS, 0.1))
        centre_hz = scpi.confirm("FREQ:CENT", frequency_hz, self.bandwidth_hz / 100)
        return {"centre_hz": centre_hz, "bandwidth_hz": self.bandwidth_hz, **found}

    def tune(self, frequency_hz: float) -> None:
        self._centre_hz = frequency_hz
        self._planned = None

    def set_range(self, reference_dbm: float) -> float:
        scpi, header = self._scpi, self._dialect.attenuation
        attenuation_db = max(0.0, reference_dbm - MIXER_LIMIT_DBM)
        # The attenuation bounds the reference level, so it is set first.
        scpi.command(f"{header} {attenuation_db:g}", f"DISP:WIND:TRAC:Y:RLEV {reference_dbm:g}")
        scpi.confirm("DISP:WIND:TRAC:Y:RLEV", reference_dbm, 0.5)
        self._overloaded()  # Clears what was latched under the old range.
        return scpi.confirm(header, attenuation_db, 5)

    def spectrum(self, centre_hz: float, span_hz: float) -> Readings:
        # Any faster than a few times span / bandwidth², and the filter reads low.
        seconds = max(0.005, 5 * span_hz / self.bandwidth_hz**2)
        self._configure(centre_hz, span_hz, Sweep(SEARCH_POINTS, seconds), triggered=False)
        self.start_sweep()
        return self.fetch_sweep(self._sweep.seconds)

    def plan_sweep(self, wanted: Sweep, triggered: bool = False) -> Sweep:
        if self._planned != (wanted, triggered):
            points = min(max(wanted.points, FEWEST_POINTS), MOST_POINTS)
            seconds = wanted.seconds * min(1.0, points / wanted.points)
            self._configure(self._centre_hz, 0, Sweep(points, seconds), triggered)
            self._planned = (wanted, triggered)
        return self._sweep

    def start_sweep(self) -> None:
        self._scpi.send("INIT;*OPC?")

    def fetch_sweep(self, wait_s: float) -> Readings:
        self._scpi.await_done(wait_s)
        level_dbm = self._scpi.ask_floats("TRAC? TRACE1", self._sweep.points)
        return Readings(milliwatts(level_dbm), self._overloaded())

    def read(self, seconds: float) -> Readings:
        sweep = self.plan_sweep(Sweep(FEWEST_POINTS, seconds))
        self.start_sweep()
        return self.fetch_sweep(sweep.seconds)

    def _configure(self, centre_hz: float, span_hz: float, sweep: Sweep, triggered: bool) -> None:
        scpi, dialect = self._scpi, self._dialect
        self._planned = None
        source = dialect.external_trigger if triggered else "IMM"
        scpi.command(
            "ABOR",
            f"FREQ:CENT {centre_hz:.0f}",
            f"FREQ:SPAN {span_hz:.0f}",
            f"SWE:POIN {sweep.points}",
            f"SWE:TIME {sweep.seconds:.6g}",
            f"TRIG:SOUR {source}",
        )
        if triggered:
            scpi.command(f"{dialect.rising_edge} POS", f"{dialect.trigger_level} 1.4")
            scpi.confirm_word("TRIG:SOUR", source)
            scpi.confirm_word(dialect.rising_edge, "POS")
            scpi.confirm(dialect.trigger_level, 1.4, 0.1)
        # Both are rounded, and the angle of every sample rests on them.
        self._sweep = Sweep(round(scpi.ask_number("SWE:POIN?")), scpi.ask_number("SWE:TIME?"))

    def _overloaded(self) -> bool:
        """The event register shows a brief overload, the condition register one that lasts."""
        register = self._dialect.overload_register
        event = int(self._scpi.ask_number(f"{register}?"))
        condition = int(self._scpi.ask_number(f"{register}:COND?"))
        return bool((event | condition) & self._dialect.overload_bits)

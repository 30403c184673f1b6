"""A spectrum analyser in zero span. The makers differ only in the words of their dialect."""

from dataclasses import dataclass

from ..errors import InstrumentError, PassingError
from ..links.scpi import SLOW_COMMAND_S, Scpi, milliwatts
from ..protocols import ReadBack, Readings, Sweep
from ..settings import ReceiverSettings

FEWEST_POINTS = 101
MOST_POINTS = 20_001
SEARCH_POINTS = 401
MIXER_LIMIT_DBM = -10.0

_SETTLING = Sweep(FEWEST_POINTS, 0.001)
_SWEEP_SETTINGS = ("FREQ:CENT", "FREQ:SPAN", "SWE:TIME", "TRIG:SOUR")
"""Each search for the tone sets these anew, which would hide that someone had changed one."""
_TRIGGER_POLL_S = 0.003
_TRIGGER_GRACE_S = 0.5


@dataclass(frozen=True)
class Dialect:
    mode: tuple[str, ...]
    neutral: dict[str, str]
    """Settings that shift every level. The rig file's `setup` may change them afterwards."""
    keywords: dict[str, str]
    """Settings that decide what a trace means. Each is set, then read back."""
    attenuation: str
    external_trigger: str
    rising_edge: str
    trigger_level: str
    overload_register: str
    overload_bits: int
    auto_alignment: str | None = None


class Analyser:
    can_trigger = True

    def __init__(self, scpi: Scpi, settings: ReceiverSettings, dialect: Dialect) -> None:
        self.identity = ""
        self.bandwidth_hz = settings.bandwidth_hz
        self._scpi = scpi
        self._dialect = dialect
        self._setup = settings.setup
        self._centre_hz = 0.0
        self._settled_hz: float | None = None
        self._triggered = self._armed = False
        self._alignment_was: str | None = None
        self._planned: tuple[Sweep, bool] | None = None
        self._sweep = Sweep(0, 0.0)

    def set_up(self, frequency_hz: float) -> ReadBack:
        scpi, keywords = self._scpi, self._dialect.keywords
        self.identity = scpi.begin_set_up()
        # The reset clears trace averaging and max hold, but not the input's own settings.
        scpi.command("*CLS", "*RST", *self._dialect.mode, "INIT:CONT OFF", extra_s=SLOW_COMMAND_S)
        found = scpi.neutralise(self._dialect.neutral)
        if setup := scpi.apply_setup(self._setup, frequency_hz):
            found = {header: scpi.hold(header) for header in found} | {"setup": setup}
        scpi.command("INIT:CONT OFF", "ABOR", "FORM REAL,32", f"BAND:RES {self.bandwidth_hz:.12g}")
        scpi.command(*(f"{header} {word}" for header, word in keywords.items()))
        found |= {h: scpi.confirm_word(h, word) for h, word in keywords.items()}
        # Analysers round the bandwidth, the oldest of them to steps of 1, 3, 10.
        self.bandwidth_hz = scpi.confirm("BAND:RES", self.bandwidth_hz, self.bandwidth_hz * 0.7)
        self.tune(frequency_hz)
        self._configure(frequency_hz, 0, Sweep(FEWEST_POINTS, 0.1), triggered=False)
        centre_hz = scpi.confirm("FREQ:CENT", frequency_hz, self.bandwidth_hz / 100)
        return {"centre_hz": centre_hz, "bandwidth_hz": self.bandwidth_hz, **found}

    def changes(self) -> list[str]:
        return self._scpi.changes()

    def suspend_alignment(self) -> None:
        if header := self._dialect.auto_alignment:
            # After a reconnection it reads OFF, which is not what to go back to.
            self._alignment_was = self._alignment_was or self._scpi.ask(f"{header}?")
            self._scpi.command(f"{header} OFF", extra_s=SLOW_COMMAND_S)

    def restore_alignment(self) -> None:
        if self._alignment_was:
            self._scpi.command("ABOR", f"{self._dialect.auto_alignment} {self._alignment_was}")
            self._alignment_was = None

    def tune(self, frequency_hz: float) -> None:
        self._centre_hz = frequency_hz
        self._planned = self._settled_hz = None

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
            self._settle()
            self._configure(self._centre_hz, 0, Sweep(points, seconds), triggered)
            self._hold_sweep_settings()
            self._planned = (wanted, triggered)
        return self._sweep

    def start_sweep(self) -> None:
        # Behind *OPC?, a trigger that never comes would block even ABOR and the next program.
        self._scpi.send("*ESR?;:INIT;*OPC" if self._triggered else "INIT;*OPC?")
        self._armed = self._triggered

    def await_sweep(self, wait_s: float) -> None:
        if self._armed:
            self._armed = False
            self._await_triggered(wait_s)
        self._scpi.await_done(wait_s)

    def fetch_sweep(self, wait_s: float) -> Readings:
        self.await_sweep(wait_s)
        level_dbm = self._scpi.ask_floats("TRAC? TRACE1", self._sweep.points)
        return Readings(milliwatts(level_dbm), self._overloaded())

    def read(self, seconds: float) -> Readings:
        sweep = self.plan_sweep(Sweep(FEWEST_POINTS, seconds))
        self.start_sweep()
        return self.fetch_sweep(sweep.seconds)

    def _await_triggered(self, wait_s: float) -> None:
        scpi, clock = self._scpi, self._scpi.link.clock
        deadline_s = clock.now_s() + wait_s + _TRIGGER_GRACE_S
        scpi.receive()
        while not int(scpi.ask_number("*ESR?")) & 1:
            if clock.now_s() > deadline_s:
                scpi.command("ABOR")
                raise PassingError(
                    f"{scpi.link.name} got no trigger. Check that the platform turns, and the "
                    "cable from its index pulse to the external trigger input. Or set "
                    "index_trigger = false in the rig file."
                )
            scpi.link.heed_stop()
            clock.sleep(_TRIGGER_POLL_S)

    def _hold_sweep_settings(self) -> None:
        scpi, within_hz = self._scpi, max(self.bandwidth_hz / 100, 1.0)
        try:
            scpi.confirm("FREQ:CENT", self._centre_hz, within_hz)
            scpi.confirm("FREQ:SPAN", 0, 0)
        except InstrumentError as error:
            # It took both at set-up, so someone has just been at the front panel.
            raise PassingError(str(error)) from error
        scpi.hold("SWE:TIME")
        scpi.hold("TRIG:SOUR")

    def _settle(self) -> None:
        """The first sweep after a change of centre or span starts late, so spend a short one."""
        if self._settled_hz != self._centre_hz:
            self._configure(self._centre_hz, 0, _SETTLING, triggered=False)
            self.start_sweep()
            self.await_sweep(_SETTLING.seconds)
            self._settled_hz = self._centre_hz

    def _configure(self, centre_hz: float, span_hz: float, sweep: Sweep, triggered: bool) -> None:
        scpi, dialect = self._scpi, self._dialect
        self._planned, self._triggered = None, triggered
        scpi.release(*_SWEEP_SETTINGS)
        tuning = (f"FREQ:CENT {centre_hz:.0f}", f"FREQ:SPAN {span_hz:.0f}")
        if span_hz or centre_hz != self._settled_hz:
            self._settled_hz = None
        else:
            tuning = ()
        source = dialect.external_trigger if triggered else "IMM"
        scpi.command(
            "ABOR",
            *tuning,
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

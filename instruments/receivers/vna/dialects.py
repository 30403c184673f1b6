"""The makers' words for measuring S21 at one frequency on channel 1."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dialect:
    """A VNA that keeps no time, and so measures only standing still."""

    hold: tuple[str, str]
    """The setting that ends free-running sweeps."""
    keywords: dict[str, str]
    neutral: dict[str, str]
    """Settings that would change the level or its timing. A model may lack them."""
    frequency: tuple[str, ...]
    start: str
    fetch: str
    kept: tuple[str, ...] = ()
    """What our settings change as a side effect, and is put back after them."""
    one_channel: tuple[str, str] | None = None
    """A query, and the pattern of its reply, unquoted, while channel 1 is the only one."""
    coupled: str | None = None
    """A query that is answered with 1 while one power holds for all ports."""
    sense: str = "SENS1"
    power: str = "SOUR1:POW"
    output: str = "OUTP"


@dataclass(frozen=True, kw_only=True)
class TimedDialect(Dialect):
    """One that also sweeps over time, and has traces by name."""

    define: str
    traces: str
    points_on_ends: bool = False
    """Its points are T/(N−1) apart."""
    correction_type: str | None = None
    overload_bits: int = 0


_TIME_SWEEP = {"SENS1:SWE:TYPE": "CW", "TRIG:SOUR": "IMM", "FORM:BORD": "SWAP"}

_PNA = TimedDialect(
    hold=("SENS1:SWE:MODE", "HOLD"),
    keywords=_TIME_SWEEP,
    neutral={"SENS1:AVER": "OFF", "SOUR1:POW:SLOP:STAT": "OFF"},
    frequency=("SENS1:FREQ:CW",),
    start="SENS1:SWE:MODE SING",
    fetch="CALC1:DATA? SDATA",
    one_channel=("SYST:CHAN:CAT?", r"\+?1"),
    coupled="SOUR1:POW:COUP?",
    define="CALC1:PAR:EXT",
    traces="CALC1:PAR:CAT:EXT",
    correction_type="CALC1:CORR:TYPE?",
)

_ROHDE_SCHWARZ = TimedDialect(
    hold=("INIT1:CONT", "OFF"),
    keywords=_TIME_SWEEP,
    neutral={"SENS1:AVER": "OFF", "SENS1:SWE:COUN": "1", "SOUR1:POW:SLOP": "0"},
    frequency=("SENS1:FREQ:CW",),
    start="INIT1:IMM",
    fetch="CALC1:DATA? SDATA",
    one_channel=("CONF:CHAN:CAT?", "1,[^,]*"),
    output="OUTP1",
    define="CALC1:PAR:SDEF",
    traces="CALC1:PAR:CAT",
    points_on_ends=True,
    overload_bits=0b1000,
)

_COPPER_MOUNTAIN = Dialect(
    hold=("TRIG:SOUR", "BUS"),
    keywords={
        "INIT1:CONT": "ON",  # Armed, for the bus trigger.
        "CALC1:PAR1:DEF": "S21",
        "SENS1:SWE:TYPE": "LIN",
        "FORM:DATA": "ASC",  # On a socket it has no other.
    },
    neutral={"SENS1:AVER": "OFF", "SOUR1:POW:SLOP:STAT": "OFF"},
    frequency=("SENS1:FREQ:STAR", "SENS1:FREQ:STOP"),
    start="TRIG:SING",
    fetch="CALC1:PAR1:SEL;:CALC1:SEL:DATA:SDAT?",
    one_channel=("DISP:SPL?", r"\+?1"),
    coupled="SOUR1:POW:PORT:COUP?",
    output="OUTP:STAT",
)

_FIELDFOX = Dialect(
    hold=("INIT:CONT", "OFF"),
    keywords={"CALC:PAR1:DEF": "S21", "FORM": "ASC,0"},
    neutral={"SENS:AVER:COUN": "1"},
    frequency=("SENS:FREQ:STAR", "SENS:FREQ:STOP"),
    start="INIT",
    fetch="CALC:PAR1:SEL;:CALC:DATA:SDATA?",
    kept=("SOUR:POW:ALC",),
    sense="SENS",
    power="SOUR:POW",
)

BY_IDENTITY: dict[str, Dialect] = {
    r"(keysight|agilent)[^,]*,(n52\d\d|e836\d|e5080|p50\d\d|p93\d\d|m98\d\d)": _PNA,
    r"(keysight|agilent)[^,]*,n99\d\d": _FIELDFOX,
    r"rohde[&-]schwarz,z(na|nb|nc|va|vb)": _ROHDE_SCHWARZ,
    r"cmt,|coppermountain|planar,": _COPPER_MOUNTAIN,
}

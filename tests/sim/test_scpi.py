import pytest
from hypothesis import given
from hypothesis import strategies as st
from sim_talk import Text, bench_at, zero_span

RECEIVERS = ["keysight", "rs", "fsv", "nrp", "meter"]


@pytest.fixture
def fsw():
    return Text(bench_at(receiver="rs"))


@pytest.mark.parametrize("receiver", RECEIVERS)
def test_every_identity_says_simulated_in_its_serial_field(receiver):
    bench = bench_at(receiver=receiver, source=True)
    for role in ("receiver", "source"):
        _, _, serial, _ = Text(bench, role).ask("*IDN?").split(",")
        assert "SIMULATED" in serial


@pytest.mark.parametrize(
    "message",
    [
        "FREQ:CENT 28e9",
        ":SENSe:FREQuency:CENTer 28GHz",
        "sens:freq:cent +2.8E+10 hz;\r",
        "FREQ:SPAN 0;*CLS;CENT 28000 MHz",
        "SWE:POIN 740;:FREQ:CENT 28000000000",
    ],
)
def test_every_way_to_write_a_setting(fsw, message):
    fsw.set(message)
    assert fsw.ask("FREQ:CENT?") == "28000000000"


@pytest.mark.parametrize(
    ("message", "code"),
    [
        ("FREQU:CENT 1e9", -113),
        ("FREQ:SPAN 0;FREQ:CENT 1e9", -113),
        ("INIT:IMM;*WAI;TRAC? TRACE1", -113),
        ("BOGUS;:FREQ:CENT 1e9", -113),
        ("FREQ::CENT 1e9", -102),
        ("FREQ:CENT", -109),
        ("FREQ:CENT 1,5e9", -108),
        ("FREQ:CENT nan", -104),
        ("FREQ:CENT 1 dBm", -131),
        ("FREQ:CENT 99e9", -222),
        ("FREQ:CENT 1e999", -222),
        ("DET LOUD", -224),
    ],
)
def test_a_mistake_is_queued_and_changes_nothing(fsw, message, code):
    fsw.send(message)
    assert fsw.errors() == [code]
    assert fsw.ask("FREQ:CENT?") == "21750000000"


def test_a_bad_query_gets_no_reply_and_joined_queries_share_one(fsw):
    with pytest.raises(TimeoutError):
        fsw.ask("BOGUS?")
    assert fsw.ask("SYST:ERR?;ERR?") == '-113,"Undefined header;BOGUS?";0,"No error"'
    assert Text(bench_at()).ask("SYST:ERR?") == '+0,"No error"'


def test_status_registers(fsw):
    fsw.send("*ESE 32;:BOGUS")
    fsw.send("SWE:POIN 5")
    assert fsw.ask("*STB?;*ESR?;*ESR?;*STB?") == "36;48;0;4"
    assert fsw.ask("*CLS;*STB?") == "0"


def test_the_error_queue_is_bounded(fsw):
    for _ in range(100):
        fsw.send("BOGUS")
    assert fsw.errors() == [-113] * 29 + [-350]


def test_opc_sets_its_bit_when_the_sweep_ends():
    bench = bench_at(receiver="rs")
    analyser = zero_span(bench)
    assert analyser.ask("INIT;*OPC;*ESR?") == "0"
    bench.clock.sleep(1.1)
    assert analyser.ask("*ESR?") == "1"


def test_waiting_holds_up_one_connection_but_not_another():
    bench = bench_at(index_pulse=False)
    stuck = zero_span(bench, "TRIG:SOUR EXT1")
    stuck.send("INIT;*OPC?")
    with pytest.raises(TimeoutError):
        stuck.ask("ABOR;*IDN?")
    Text(bench).set("ABOR")
    assert stuck.line() == "1"
    assert stuck.line().startswith("Keysight")


HEADERS = """*RST *TRG INIT INIT:CONT ABOR FREQ:CENT FREQ:SPAN FREQ:STAR FREQ:STOP BAND SWE:TIME
SWE:POIN TRAC? FORM DET DET:TRAC TRIG:SOUR TRIG:COUN TRIG:IMM CALC:MARK:MAX CALC:MARK:X? INST FREQ
UNIT:POW STAT:QUES:POW:COND? BUFF:SIZE BUFF:STAT BUFF:DATA? BUFF:COUN? AVER:COUN FAST MEAS:POW?"""
VALUES = [
    "",
    "0",
    "1",
    "-1",
    "101",
    "MIN",
    "1e999",
    "TRACE1",
    "REAL,64",
    "AVER",
    "BUS",
    "W",
    "'",
    "µ",
]


@pytest.mark.parametrize("receiver", ["keysight", "rs", "nrp", "meter"])
@given(
    st.lists(
        st.tuples(st.sampled_from(HEADERS.split()), st.sampled_from(VALUES)),
        min_size=20,
        max_size=60,
    )
)
def test_no_order_of_commands_breaks_an_instrument(receiver, commands):
    bench = bench_at(receiver=receiver)
    talker = Text(bench)
    for word, value in commands:
        talker.send(f"{word} {value}")
        bench.clock.sleep(0.02)
    assert Text(bench).ask("*RST;*OPC?") == "1"

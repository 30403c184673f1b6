"""What VNAs and streams are sent and send, written out from their makers' documents."""

import struct

import numpy as np
import pytest

from beambook.instruments import InstrumentError, Link, PassingError, Sweep
from beambook.instruments.drivers import find_driver
from beambook.instruments.receivers.stream.detector import Lines
from beambook.instruments.receivers.stream.feeds import GnuRadio, RtlTcp
from beambook.instruments.settings import ReceiverSettings
from beambook.sim import VirtualClock


class Wire:
    """Gives these chunks, one for each read, and keeps what is written."""

    def __init__(self, *chunks):
        self.chunks, self.written = list(chunks), b""
        self.link = Link("The device", lambda: self, VirtualClock())

    def write(self, data):
        self.written += data

    def read_some(self, timeout_s):
        return self.chunks.pop(0)

    def read(self, count, timeout_s):
        data, self.chunks[0] = self.chunks[0][:count], self.chunks[0][count:]
        if not self.chunks[0]:
            del self.chunks[0]
        return data

    read_line = read_some

    def discard_input(self):
        pass

    close = discard_input


class Panel(Wire):
    """Knows only the listed queries. A setting reads back as it was sent."""

    def __init__(self, replies):
        super().__init__()
        self._replies = {"SYST:ERR": '0,"No error"', "*OPC": "1"} | replies
        self._sent = []

    def write(self, data):
        for text in data.decode().replace("\n", ";").strip(";").split(";"):
            header, _, value = text.lstrip(":").partition(" ")
            if header.endswith("?"):
                reply = self._replies[f"{header[:-1]} {value}".strip()]
                self.chunks.append((reply if isinstance(reply, bytes) else reply.encode()) + b"\n")
            else:
                self._sent.append(text.lstrip(":"))
                self._replies[header] = {"ON": "1", "OFF": "0"}.get(value, value)

    def sent(self):
        """The commands since the last call, without the queries."""
        sent, self._sent = "; ".join(self._sent), []
        return sent


# Three points of S21: 0.1, 0.01j and 0.03 − 0.04j.
S21 = (0.1, 0, 0, 0.01, 0.03, -0.04)
BINARY, TEXT = b"#224" + struct.pack("<6f", *S21), ",".join(f"{part:+.5E}" for part in S21)
CHANNEL = {"SENS1:CORR:STAT": "0", "SENS1:SWE:TYPE": "LOG", "SENS1:AVER": "1", "SOUR1:POW": "5"}
CHANNEL |= {"SENS1:BWID": "1e5", "SENS1:SWE:POIN": "201"}
TIMED = CHANNEL | {"SENS1:FREQ:CW": "1e9", "SENS1:SWE:TIME:AUTO": "1", "TRIG:SOUR": "EXT"}
TIMED |= {"FORM": "ASC,0", "FORM:BORD": "NORM", "CALC1:DATA SDATA": BINARY}
PNA = TIMED | {
    "*IDN": "Agilent Technologies,N5245A,MY12345678,A.09.90.21",
    "SYST:CHAN:CAT": '"1"',
    "SOUR1:POW:COUP": "1",
    "SOUR1:POW:SLOP:STAT": "1",
    "SENS1:SWE:MODE": "CONT",
    "CALC1:PAR:SEL": '"mine"',
    "CALC1:PAR:CAT:EXT": '"mine,S11"',
}
ZNB = TIMED | {
    "*IDN": "Rohde-Schwarz,ZNB40-2Port,1311601072100123,3.45",
    "CONF:CHAN:CAT": "'1,Ch1'",
    "INIT1:CONT": "1",
    "SENS1:SWE:COUN": "8",
    "SOUR1:POW:SLOP": "0.2",
    "CALC1:PAR:SEL": "'Trc1'",
    "CALC1:PAR:CAT": "'Trc1,S11'",
    "STAT:QUES:INT:HARD": "0",
}
COPPER_MOUNTAIN = CHANNEL | {
    "*IDN": "CMT, S5243, 21012345, 21.3.1/2",
    "DISP:SPL": "1",
    "SOUR1:POW:PORT:COUP": "1",
    "SOUR1:POW:SLOP:STAT": "1",
    "TRIG:SOUR": "INT",
    "INIT1:CONT": "0",
    "CALC1:PAR1:DEF": "S11",
    "FORM:DATA": "REAL32",
    "SENS1:FREQ:STAR": "1e9",
    "SENS1:FREQ:STOP": "4e10",
    "CALC1:SEL:DATA:SDAT": TEXT,
}
FIELDFOX = {
    "*IDN": "Keysight Technologies,N9951A,MY12345678,A.11.25",
    "SENS:CORR:STAT": "0",
    "INIT:CONT": "1",
    "SOUR:POW:ALC": "HIGH",
    "SOUR:POW": "-15",
    "CALC:PAR1:DEF": "S11",
    "SENS:AVER:COUN": "4",
    "FORM": "REAL,32",
    "SENS:FREQ:STAR": "1e9",
    "SENS:FREQ:STOP": "4e10",
    "SENS:BWID": "1e4",
    "SENS:SWE:POIN": "201",
    "CALC:DATA:SDATA": TEXT,
}

CW = "SENS1:FREQ:CW 28000000000"
SPAN = "SENS1:FREQ:STAR 28000000000; SENS1:FREQ:STOP 28000000000"
OUR_TRACE = "'beambook','S21'; CALC1:PAR:SEL 'beambook'; FORM REAL,32"
TIME_SWEEP = "SENS1:SWE:TYPE CW; TRIG:SOUR IMM; FORM:BORD SWAP; SENS1:AVER OFF"
LEVEL = "SOUR1:POW -10; SENS1:BWID 1000"
UNDO = "SENS1:AVER 1; FORM:BORD NORM; TRIG:SOUR EXT; SENS1:SWE:TYPE LOG"

# The user's state; then all commands of the set-up, of one reading, and of the end.
VNAS = {
    "PNA": (
        PNA,
        f"OUTP OFF; SENS1:SWE:MODE HOLD; {CW}; CALC1:PAR:EXT {OUR_TRACE}; {TIME_SWEEP}; "
        f"SOUR1:POW:SLOP:STAT OFF; {CW}; {LEVEL}; SENS1:SWE:TIME:AUTO ON; SENS1:SWE:POIN 3",
        "SOUR1:POW -10; OUTP ON; SENS1:SWE:MODE SING",
        f"OUTP OFF; SENS1:SWE:POIN 201; SENS1:BWID 1e5; SOUR1:POW:SLOP:STAT 1; {UNDO}; "
        'CALC1:PAR:SEL "mine"; FORM ASC,0; SENS1:SWE:TIME:AUTO 1; SOUR1:POW 5; SENS1:FREQ:CW 1e9; '
        "SENS1:SWE:MODE CONT",
    ),
    "ZNB": (
        ZNB,
        f"OUTP1 OFF; INIT1:CONT OFF; {CW}; CALC1:PAR:SDEF {OUR_TRACE}; {TIME_SWEEP}; "
        f"SENS1:SWE:COUN 1; SOUR1:POW:SLOP 0; {CW}; {LEVEL}; SENS1:SWE:TIME:AUTO ON; "
        "SENS1:SWE:POIN 3",
        "SOUR1:POW -10; OUTP1 ON; INIT1:IMM",
        "OUTP1 OFF; SENS1:SWE:POIN 201; SENS1:BWID 1e5; SOUR1:POW:SLOP 0.2; SENS1:SWE:COUN 8; "
        f"{UNDO}; CALC1:PAR:SEL 'Trc1'; FORM ASC,0; SENS1:SWE:TIME:AUTO 1; SOUR1:POW 5; "
        "SENS1:FREQ:CW 1e9; INIT1:CONT 1",
    ),
    "Copper Mountain": (
        COPPER_MOUNTAIN,
        f"OUTP:STAT OFF; TRIG:SOUR BUS; {SPAN}; INIT1:CONT ON; CALC1:PAR1:DEF S21; "
        "SENS1:SWE:TYPE LIN; FORM:DATA ASC; SENS1:AVER OFF; SOUR1:POW:SLOP:STAT OFF; "
        f"{SPAN}; {LEVEL}; SENS1:SWE:POIN 3",
        "SOUR1:POW -10; OUTP:STAT ON; TRIG:SING; CALC1:PAR1:SEL",
        "OUTP:STAT OFF; SENS1:SWE:POIN 201; SENS1:BWID 1e5; SOUR1:POW:SLOP:STAT 1; "
        "SENS1:AVER 1; FORM:DATA REAL32; SENS1:SWE:TYPE LOG; CALC1:PAR1:DEF S11; "
        "INIT1:CONT 0; SOUR1:POW 5; SENS1:FREQ:STOP 4e10; SENS1:FREQ:STAR 1e9; TRIG:SOUR INT",
    ),
    "FieldFox": (
        FIELDFOX,
        f"OUTP OFF; INIT:CONT OFF; {SPAN}; CALC:PAR1:DEF S21; FORM ASC,0; SENS:AVER:COUN 1; "
        f"{SPAN}; SOUR:POW -10; SENS:BWID 1000; SENS:SWE:POIN 3".replace("SENS1", "SENS"),
        "SOUR:POW -10; OUTP ON; INIT; CALC:PAR1:SEL",
        "OUTP OFF; SENS:SWE:POIN 201; SENS:BWID 1e4; SENS:AVER:COUN 4; FORM REAL,32; "
        "CALC:PAR1:DEF S11; SOUR:POW -15; SENS:FREQ:STOP 4e10; SENS:FREQ:STAR 1e9; "
        "SOUR:POW:ALC HIGH; INIT:CONT 1",
    ),
}


def vna_on(panel):
    settings = ReceiverSettings(address="x", driver="vna", power_dbm=-10, max_power_dbm=0)
    return find_driver("receiver", "vna")(panel.link, settings)


@pytest.mark.parametrize(("state", "set_up", "reading", "end"), VNAS.values(), ids=VNAS)
def test_a_vna_is_sent_these_commands_and_no_others(state, set_up, reading, end):
    vna = vna_on(panel := Panel(state))
    vna.set_up(28e9)
    assert panel.sent() == set_up
    vna.switch(True)
    assert vna.read(0.001).power_mw == pytest.approx([1e-3, 1e-5, 2.5e-4])
    assert panel.sent() == reading
    vna.hand_back()
    assert panel.sent() == end


@pytest.mark.parametrize(("state", "seconds"), [(PNA, "0.3"), (ZNB, "0.2")])
def test_three_points_a_tenth_of_a_second_apart(state, seconds):
    vna = vna_on(panel := Panel(state))
    vna.set_up(28e9)
    assert vna.plan_sweep(Sweep(3, 0.3)).seconds == pytest.approx(0.3)
    assert panel.sent().endswith(f"SENS1:SWE:POIN 3; SENS1:SWE:TIME {seconds}")


def test_an_unknown_vna_is_sent_nothing():
    panel = Panel({"*IDN": "Anritsu,MS46122B,1234567,V2020"})
    with pytest.raises(InstrumentError, match="no VNA that beambook knows"):
        vna_on(panel)
    assert panel.sent() == ""


STREAM = ReceiverSettings(address="x", driver="stream", gain_db=29.7)


def test_rtl_tcp_gets_manual_gain_and_a_pair_may_be_split_between_reads():
    wire = Wire(b"RTL0\0\0\0\x05\0\0\0\x1d", b"\xff\x00\x00", b"\xff")
    feed = RtlTcp(wire.link, STREAM)
    feed.choose(1e9)
    feed.open()
    assert wire.written.hex(" ", 5) == "02001f4000 013b9aca00 0800000000 0300000001 0400000129"
    assert feed.identity == "rtl_tcp, R820T tuner"
    iq = np.concatenate([feed.as_iq(feed.receive(1)[1]) for _ in range(2)])
    assert iq == pytest.approx([1 - 1j, -1 + 1j], abs=1e-6)


def test_the_index_of_a_zmq_message_shows_a_loss_and_a_restart():
    two = struct.pack("<4f", 0.5, 0, 0, -0.25)
    messages = [b"\xf0\x5f\x01" + bytes([index]) + bytes(15) + two for index in (10, 12, 19, 0)]
    feed = GnuRadio(Wire(*messages).link, STREAM)
    missing, samples = zip(*(feed.receive(1) for _ in range(3)), strict=True)
    assert (missing, samples[2].tolist()) == ((0, 0, 5), [0.5, -0.25j])
    with pytest.raises(PassingError, match="has restarted"):
        feed.receive(1)


def test_a_detectors_garbled_line_keeps_its_place_and_other_text_is_refused():
    feed = Lines(Wire(b"512\r\n5\xfe3\r\n51", b"4\r\n", b"A0 = 512\r\n" * 60).link)
    numbers = np.concatenate([feed.receive(1)[1] for _ in range(2)])
    assert numbers == pytest.approx([512, np.nan, 514], nan_ok=True)
    with pytest.raises(InstrumentError, match="not one number a line"):
        feed.receive(1)


@pytest.mark.parametrize("end", [b"\r", b"\n", b"\r\n", b"\n\r"])
def test_a_detectors_lines_may_end_in_any_way_and_be_split_anywhere(end):
    data = end.join([b"512", b"-3.5", b"7", b""])
    feed = Lines(Wire(*(bytes([byte]) for byte in data)).link)
    assert np.concatenate([feed.receive(1)[1] for _ in data]).tolist() == [512, -3.5, 7]

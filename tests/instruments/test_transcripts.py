"""The bytes on the wire, written out from the makers' manuals and not from a run of the drivers."""

import struct

import numpy as np
import pytest

from beambook.instruments import InstrumentError, Link, PassingError, Sweep
from beambook.instruments.drivers import find_driver
from beambook.instruments.links.scpi import Scpi
from beambook.instruments.platforms.tmcl_frames import Frames, Instruction
from beambook.instruments.settings import PlatformSettings, ReceiverSettings, SourceSettings
from beambook.sim import VirtualClock

KEYSIGHT = "Keysight Technologies,N9030B,MY12345678,A.25.05"
FSW = "Rohde&Schwarz,FSW-26,1331.5003K26/101234,6.20SP1"
NRP = "ROHDE&SCHWARZ,NRP40T,101234,03.50.25102101"


class Script:
    """A wire that expects exactly these (request, reply) pairs. Text gets its line feed."""

    def __init__(self, *pairs):
        self.left = [
            [p if isinstance(p, bytes) else f"{p}\n".encode() for p in pair] for pair in pairs
        ]
        self.unread, self.closes = b"", 0
        self.link = Link("The device", lambda: self, VirtualClock())

    def write(self, data):
        request, reply = self.left.pop(0)
        assert data == request
        self.unread += reply

    def read(self, count, timeout_s):
        if not 0 < count <= len(self.unread):
            raise TimeoutError
        data, self.unread = self.unread[:count], self.unread[count:]
        return data

    def read_line(self, timeout_s):
        return self.read(self.unread.find(b"\n") + 1, timeout_s)

    def discard_input(self):
        self.unread = b""

    def close(self):
        self.closes += 1

    def __enter__(self):
        return self.link

    def __exit__(self, kind, *_):
        assert kind or (self.left, self.unread) == ([], b"")


def ok(command):
    return f"{command}\nSYST:ERR?", '+0,"No error"'


def block(*values):
    data = struct.pack(f"<{len(values)}f", *values)
    return f"#{len(str(len(data)))}{len(data)}".encode() + data + b"\n"


def zero_span(points, seconds, trigger="IMM", tuning=";:FREQ:CENT 28000000000;:FREQ:SPAN 0"):
    return ok(f"ABOR{tuning};:SWE:POIN {points};:SWE:TIME {seconds};:TRIG:SOUR {trigger}")


def neutral(*settings):
    return [pair for h, value, reply in settings for pair in (ok(f"{h} {value}"), (f"{h}?", reply))]


NO_OFFSET = ("DISP:WIND:TRAC:Y:RLEV:OFFS", 0, "0.0E+00")
SETTLING = [
    ("FREQ:CENT?", "2.8e10"),
    zero_span(101, 0.001),
    ("SWE:POIN?", "101"),
    ("SWE:TIME?", "1e-3"),
    ("INIT;*OPC?", "1"),
]


def held(seconds, trigger):
    headers = ("FREQ:CENT?", "FREQ:SPAN?", "SWE:TIME?", "TRIG:SOUR?")
    return zip(headers, ("2.8e10", "0", seconds, trigger), strict=True)


def receiver(link, driver, **settings):
    return find_driver("receiver", driver)(
        link, ReceiverSettings(address="x", driver=driver, **settings)
    )


def test_keysight_sets_up_sweeps_and_reads_a_block_with_a_line_feed_in_it():
    with_line_feed = struct.unpack("<f", b"\x0a\x00\x20\xc2")[0]  # Just below −40 dBm.
    trace = block(with_line_feed, 9.91e37, *[-30] * 738)
    assert trace.startswith(b"#42960")
    with Script(
        ("*IDN?", KEYSIGHT),
        ok("*CLS;*RST;:INST:SEL SA;:CONF:SAN;:INIT:CONT OFF"),
        *neutral(("FEED", "RF", "RF"), ("CORR:SA:GAIN", 0, "0"), ("CORR:CSET:ALL", "OFF", "0")),
        *neutral(NO_OFFSET),
        ok("INIT:CONT OFF;:ABOR;:FORM REAL,32;:BAND:RES 20000"),
        ok("DET:TRAC AVER;:AVER:TYPE RMS;:UNIT:POW DBM;:FORM:BORD SWAP"),
        ("DET:TRAC?", "AVER"),
        ("AVER:TYPE?", "RMS"),
        ("UNIT:POW?", "DBM"),
        ("FORM:BORD?", "SWAP"),
        ("BAND:RES?", "2.000000000E+04"),
        zero_span(101, 0.1),
        ("SWE:POIN?", "+101"),
        ("SWE:TIME?", "1.0E-01"),
        ("FREQ:CENT?", "2.8E+10"),
        ok("POW:ATT 10;:DISP:WIND:TRAC:Y:RLEV 0"),
        ("DISP:WIND:TRAC:Y:RLEV?", "0"),
        ("STAT:QUES:INT?", "0"),
        ("STAT:QUES:INT:COND?", "0"),
        ("POW:ATT?", "10"),
        *SETTLING,
        zero_span(740, 1, "EXT1", tuning=""),
        ok("TRIG:EXT1:SLOP POS;:TRIG:EXT1:LEV 1.4"),
        ("TRIG:SOUR?", "EXT1"),
        ("TRIG:EXT1:SLOP?", "POS"),
        ("TRIG:EXT1:LEV?", "1.4"),
        ("SWE:POIN?", "740"),
        ("SWE:TIME?", "1.0004"),
        *held("1.0004", "EXT1"),
        ("*ESR?;:INIT;*OPC", "+1"),
        ("*ESR?", "+0"),
        ("*ESR?", "+1"),
        ("TRAC? TRACE1", trace),
        ("STAT:QUES:INT?", "+16"),
        ("STAT:QUES:INT:COND?", "0"),
    ) as link:
        analyser = receiver(link, "keysight")
        analyser.set_up(28e9)
        assert analyser.set_range(0) == 10
        assert analyser.plan_sweep(Sweep(740, 1), triggered=True) == Sweep(740, 1.0004)
        analyser.start_sweep()
        readings = analyser.fetch_sweep(1)
    assert readings.power_mw[:3] == pytest.approx([1e-4, np.nan, 1e-3], rel=1e-4, nan_ok=True)
    assert readings.overload


def test_an_fsw_is_told_by_its_identity_and_is_sent_no_byte_order():
    with Script(
        ("*IDN?", FSW),
        ("*IDN?", FSW),
        ok("*CLS;*RST;:INIT:CONT OFF"),
        *neutral(NO_OFFSET),
        ok("INIT:CONT OFF;:ABOR;:FORM REAL,32;:BAND:RES 25000"),
        ok("DET RMS;:CALC:UNIT:POW DBM"),
        ("DET?", "RMS"),
        ("CALC:UNIT:POW?", "DBM"),
        ("BAND:RES?", "30000"),
        zero_span(101, 0.1),
        ("SWE:POIN?", "101"),
        ("SWE:TIME?", "0.1"),
        ("FREQ:CENT?", "28000000000"),
        *SETTLING,
        zero_span(101, 0.1, tuning=""),
        ("SWE:POIN?", "101"),
        ("SWE:TIME?", "0.1"),
        *held("0.1", "IMM"),
        ("INIT;*OPC?", "1"),
        ("TRAC? TRACE1", block(*[-50] * 101)),
        ("STAT:QUES:POW?", "0"),
        ("STAT:QUES:POW:COND?", "4"),
    ) as link:
        analyser = receiver(link, "auto", bandwidth_hz=25e3)
        assert analyser.set_up(28e9)["bandwidth_hz"] == 30e3
        readings = analyser.read(0.1)
    assert (readings.power_mw[0], readings.overload) == (pytest.approx(1e-5), True)


def test_an_nrp_buffers_watts_and_keeps_their_sign():
    with Script(
        ("*IDN?", NRP),
        ("*IDN?", NRP),
        ok("*CLS;*RST;:INIT:CONT OFF"),
        ok('SENS:FUNC "POW:AVG";:SENS:FREQ 28000000000'),
        ok("SENS:AVER:COUN:AUTO OFF;:SENS:AVER:COUN 1;:SENS:POW:AVG:FAST ON"),
        ok("TRIG:SOUR IMM;:FORM REAL,32;:FORM:BORD NORM;:UNIT:POW W"),
        ("SENS:FREQ?", "2.8e10"),
        ("UNIT:POW?", "W"),
        ("FORM:BORD?", "NORM"),
        ok(
            "ABOR;:SENS:POW:AVG:APER 1.351000e-03;:SENS:POW:AVG:BUFF:SIZE 3"
            ";:SENS:POW:AVG:BUFF:STAT ON;:TRIG:COUN 3"
        ),
        ("SENS:POW:AVG:APER?", "1.351e-3"),
        ("SENS:POW:AVG:BUFF:CLE;:INIT:IMM;*OPC?", "1"),
        ("FETC:ARR?", block(1e-6, -2e-10, -9.9e37)),
    ) as link:
        sensor = receiver(link, "auto")
        sensor.set_up(28e9)
        power_mw = sensor.read(3 * 1.351e-3).power_mw
    assert power_mw == pytest.approx([1e-3, -2e-7, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("unit", "reply", "power_mw"),
    [("dBm", "-3.0E+01", 1e-3), ("W", "-2e-9", -2e-6), ("mW", "4", 4), ("dBm", "9.91E37", np.nan)],
)
def test_a_meter_follows_the_rig_file(unit, reply, power_mw):
    script = Script(("*IDN?", "A,B,1,1"), ok("*CLS"), ok("FREQ 28000000000"), ("READ?", reply))
    with script as link:
        meter = receiver(link, "meter", setup=["FREQ {frequency_hz}"], query="READ?", unit=unit)
        meter.set_up(28e9)
        assert meter.read(0.1).power_mw == pytest.approx([power_mw], nan_ok=True)


def test_an_unknown_receiver_is_refused_with_the_drivers_to_choose_from():
    with (
        Script(("*IDN?", "ACME,PM1,1,1")) as link,
        pytest.raises(InstrumentError, match=r"ACME.*meter"),
    ):
        receiver(link, "auto")


def test_a_generator_is_set_with_its_output_off_and_a_level_it_cannot_give_is_refused():
    plain_cw = neutral(
        ("UNIT:POW", "DBM", "DBM"),
        ("SOUR:POW:OFFS", 0, "+0.00000000E+000"),
        ("SOUR:FREQ:MODE", "CW", "FIX"),
        ("SOUR:POW:MODE", "FIX", "FIX"),
    )
    with Script(
        ("*IDN?", "Agilent Technologies, N5183B, MY12345678, B.01.96"),
        ok("*CLS;:OUTP:STAT OFF"),
        ("OUTP:STAT?", "0"),
        *plain_cw,
        *neutral(("SOUR:POW:REF:STAT", "OFF", "0"), ("OUTP:MOD", "OFF", "0")),
        ok("SOUR:FREQ 28000000000;:SOUR:POW -10"),
        ("SOUR:FREQ?", "+2.8000000000000E+10"),
        ("SOUR:POW?", "-1.00000000E+001"),
        *plain_cw,
        ok("SOUR:POW -10"),
        ("SOUR:POW?", "-10"),
        ok("*CLS;:OUTP:STAT ON"),
        ("OUTP:STAT?", "1"),
        *plain_cw,
        ok("SOUR:POW -10"),
        ("SOUR:POW?", "-12"),
    ) as link:
        settings = SourceSettings(address="x", power_dbm=-10, max_power_dbm=0)
        source = find_driver("source", "scpi")(link, settings)
        source.set_up(28e9)
        source.switch(True)
        with pytest.raises(InstrumentError, match="reads back -12"):
            source.switch(True)


def test_a_refused_command_is_named_with_the_instruments_own_words():
    refusal = ("FREQ:CENT 1e12\nSYST:ERR?", '-222,"Data out of range"')
    script = Script(*[refusal, ("SYST:ERR?", '0,"No error"')] * 2)
    with script as link, pytest.raises(InstrumentError, match=r"FREQ:CENT 1e12.*out of range"):
        Scpi(link, 1).command("FREQ:CENT 1e12")


def test_a_late_reply_never_answers_the_next_query_even_on_a_line_that_keeps_it():
    script = Script(("*IDN?", NRP), ("A?", b""), ("*IDN?", f"11\n{NRP}"), ("B?", "22"))
    with script as link:
        scpi = Scpi(link, 1)
        scpi.identify()
        with pytest.raises(PassingError, match="does not answer"):
            scpi.ask("A?")
        assert (scpi.ask_number("B?"), script.closes) == (22, 1)


def frame(text):
    return bytes.fromhex(text)


def test_tmcl_frames_are_the_manuals():
    with Script(
        (frame("01 01 00 00 00 01 F4 00 F7"), frame("02 01 64 01 00 01 F4 00 5D")),
        (frame("01 03 00 00 00 00 00 00 04"), frame("02 01 64 03 00 00 00 00 6A")),
        (frame("01 09 44 00 00 00 03 E8 39"), frame("02 01 64 09 00 00 03 E8 5B")),
        (frame("01 06 01 00 00 00 00 00 08"), frame("02 01 64 06 FF FF FF FB 65")),
        (frame("01 88 00 00 00 00 00 00 89"), b"\x021260V110"),
        (frame("01 05 04 00 7F FF FF FF 86"), frame("02 01 04 05 00 00 00 00 0C")),
    ) as link:
        frames = Frames(link, 1, 1)
        frames.call(Instruction.ROTATE_RIGHT, value=128_000)
        frames.call(Instruction.STOP)
        frames.call(Instruction.SET_GLOBAL, 68, 1000)
        assert frames.call(Instruction.GET_AXIS, 1) == -5
        assert frames.version() == "1260V110"
        with pytest.raises(InstrumentError, match="value out of range"):
            frames.call(Instruction.SET_AXIS, 4, 2**31 - 1)


def test_a_stray_byte_costs_one_repeat():
    request, reply = frame("01 06 01 00 00 00 00 00 08"), frame("02 01 64 06 FF FF FF FB 65")
    with Script((request, b"\x00" + reply), (request, reply)) as link:
        assert Frames(link, 1, 1).call(Instruction.GET_AXIS, 1) == -5


STATE = "1\n1\nmin_az=-180.000000\nmax_az=450.000000\nmin_el=0.000000\nmax_el=90.000000\ndone"


@pytest.mark.parametrize("code", ["-1", "-21"])
def test_rotctld_keeps_the_elevation_and_knows_both_codes_for_out_of_range(code):
    with Script(
        ("\\dump_state", STATE),
        ("_", "Dummy rotator"),
        ("p", "1.52\n12.00"),
        ("P 90.00 12.00", "RPRT 0"),
        ("S", "RPRT 0"),
        ("P 500.00 12.00", f"RPRT {code}"),
        ("p", "RPRT -5"),
    ) as link:
        rotator = find_driver("platform", "rotctld")(link, PlatformSettings(address="x"))
        assert rotator.set_up()["travel_deg"] == (-180, 450)
        rotator.move_to(90, 1)
        rotator.stop()
        with pytest.raises(InstrumentError, match="out of range"):
            rotator.move_to(500, 1)
        with pytest.raises(PassingError, match="cannot reach the rotator"):
            rotator.position_deg()

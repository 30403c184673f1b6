import numpy as np
import pytest
from sim_talk import ROR, SAP, Motor, Text, bench_at, mean_dbm, zero_span

from beambook.sim import Lobe

both_makers = pytest.mark.parametrize("receiver", ["keysight", "rs"])
NOTHING = Lobe(0, peak_dbm=-300)


def test_the_keysight_set_up_and_its_big_endian_block():
    analyser = Text(bench_at())
    analyser.set(
        *("INST:SEL SA", "CONF:SAN", "FREQ:CENT 28e9", "FREQ:SPAN 0", "BAND:RES 20e3"),
        *("SWE:TIME 1", "SWE:POIN 740", "DET:TRAC AVER", "AVER:TYPE RMS", "POW:ATT 10"),
        *("INIT:CONT OFF", "TRIG:EXT1:SLOP POS", "TRIG:EXT1:LEV 1.2", "TRIG:SOUR IMM"),
        *("FORM REAL,32", "UNIT:POW DBM", "DISP:WIND:TRAC:Y:RLEV -20"),
    )
    assert analyser.ask("INIT;*OPC?") == "1"
    analyser.send("TRAC? TRACE1")
    reply = analyser.wire.read(2967, 1)
    assert (reply[:6], reply[-1:]) == (b"#42960", b"\n")
    assert np.frombuffer(reply[6:-1], ">f4") == pytest.approx(-40, abs=0.01)


def test_the_fsw_set_up_and_its_little_endian_block():
    analyser = Text(bench_at(receiver="rs"))
    analyser.set(
        *("INST:SEL 'Spectrum'", "FREQ:CENT 28e9", "FREQ:SPAN 0", "BAND:RES 20e3", "SWE:TIME 1"),
        *("SWE:POIN 740", "WIND1:DET1 RMS", "INP:ATT 10", "INIT:CONT OFF", "TRIG:SLOP POS"),
        *("TRIG:LEV:EXT 1.4", "FORM REAL,32", "CALC:UNIT:POW DBM", "DISP:WIND:TRAC:Y:RLEV -20"),
    )
    assert analyser.sweep() == pytest.approx([-40] * 740, abs=0.01)


@pytest.mark.parametrize(
    ("receiver", "foreign"),
    [
        ("keysight", ["INP:ATT 10", "DET RMS", "STAT:QUES:POW:COND?"]),
        ("rs", ["POW:ATT 10", "FORM:BORD SWAP", "DET:TRAC AVER", "STAT:QUES:INT:COND?"]),
        ("fsv", ["INST:SEL 'Spectrum'", "SWE:POIN 50000"]),
    ],
)
def test_each_refuses_the_commands_of_the_others(receiver, foreign):
    analyser = Text(bench_at(receiver=receiver))
    for message in foreign:
        analyser.send(message)
    assert len(analyser.errors()) == len(foreign)


@pytest.mark.parametrize(
    ("receiver", "message", "kept"),
    [
        ("keysight", "BAND 23e3;BAND?", 24e3),
        ("rs", "BAND 23e3;BAND?", 20e3),
        ("keysight", "POW:ATT 11.2;ATT?", 12),
        ("fsv", "INP:ATT 12;ATT?", 10),
        ("keysight", "SWE:POIN 1e6;POIN?", 100_001),
        ("rs", "SWE:POIN 74;POIN?", 1001),
        ("rs", "SWE:POIN? MIN", 101),
        ("rs", "FREQ:STAR 1e9;STOP 3e9;CENT?", 2e9),
        ("rs", "DISP:TRAC:Y:RLEV 20;:INP:ATT?", 30),
    ],
)
def test_what_is_read_back_is_not_always_what_was_sent(receiver, message, kept):
    assert float(Text(bench_at(receiver=receiver)).ask(message)) == kept


@pytest.mark.parametrize(
    ("settings", "floor_dbm"),
    [
        ("POW:ATT 0", -126.0),
        ("POW:ATT 10", -116.0),
        ("BAND 200e3", -116.0),
        ("AVER:TYPE LOG", -126.0 - 2.51),
        ("AVER:TYPE SCAL", -126.0 - 1.05),
    ],
)
def test_the_noise_floor(settings, floor_dbm):
    analyser = zero_span(bench_at(NOTHING), "SWE:TIME 10", settings)
    assert mean_dbm(analyser.sweep()) == pytest.approx(floor_dbm, abs=0.05)


def test_detectors_scatter_and_peak_as_theory_says():
    # A point holds 27 independent values: their mean scatters by 1/√27, and their largest is
    # H(27) = 3.89 times the mean.
    def powers(detector):
        return 10 ** (zero_span(bench_at(NOTHING), f"DET:TRAC {detector}").sweep() / 10 + 12.6)

    assert powers("AVER").std() == pytest.approx(0.192, rel=0.1)
    assert powers("SAMP").std() == pytest.approx(1, rel=0.2)
    assert powers("POS").mean() == pytest.approx(3.89, rel=0.05)


@pytest.mark.parametrize(("offset_hz", "loss_db"), [(10e3, 3.01), (-14e3, 5.9), (28e3, 23.6)])
def test_a_tone_off_the_centre_of_the_filter(offset_hz, loss_db):
    trace = zero_span(bench_at(frequency_offset_hz=offset_hz)).sweep()
    assert mean_dbm(trace) == pytest.approx(-40 - loss_db, abs=0.02)


def test_the_tone_drifts_out_of_the_filter():
    bench = bench_at(drift_hz_per_s=1.0)
    analyser = zero_span(bench)
    bench.clock.sleep(10_000)
    assert mean_dbm(analyser.sweep()) == pytest.approx(-43.01, abs=0.01)


@both_makers
def test_a_swept_trace_finds_the_tone_behind_a_down_converter(receiver):
    hidden = {"frequency_offset_hz": 56e3, "local_oscillator_hz": 27e9, "power_offset_db": -7.0}
    analyser = Text(bench_at(receiver=receiver, **hidden))
    analyser.set("INIT:CONT OFF;:FREQ:CENT 1e9;SPAN 1e6;:BAND 10e3;:INIT;*WAI;:CALC:MARK:MAX")
    marker = [float(each) for each in analyser.ask("CALC:MARK:X?;Y?").split(";")]
    # The automatic sweep time is a little hasty for the filter, which costs 0.065 dB.
    assert marker == pytest.approx([1e9 + 56e3, -47.065], abs=0.01)


def test_a_coarse_sweep_dilutes_a_tone_under_the_rms_detector():
    # A point is 100 kHz wide and the filter passes 1.064 x 10 kHz of it: 9.73 dB.
    analyser = zero_span(bench_at(), "FREQ:SPAN 10e6;:SWE:POIN 101;TIME 10;:BAND 10e3")
    assert analyser.sweep().max() == pytest.approx(-49.73, abs=0.02)


@pytest.mark.parametrize(
    ("receiver", "register", "mixer", "late_stage"),
    [("keysight", "INT", 16, 32), ("rs", "POW", 1, 4)],
)
def test_overloads_clip_and_a_brief_one_shows_only_in_the_event_register(
    receiver, register, mixer, late_stage
):
    def status():
        return [int(each) for each in analyser.ask(f"STAT:QUES:{register}:COND?;EVEN?").split(";")]

    bench = bench_at(Lobe(0, peak_dbm=0), receiver=receiver)
    analyser = zero_span(bench)
    assert analyser.sweep().max() == pytest.approx(-5, abs=0.01)
    assert status() == [mixer, mixer]
    analyser.set(f"{'POW' if receiver == 'keysight' else 'INP'}:ATT 10;:DISP:TRAC:Y:RLEV -20")
    assert analyser.sweep().max() == pytest.approx(-17)
    bench.move_to("L001", heading_deg=90)
    assert status() == [0, late_stage]
    assert status() == [0, 0]


def test_a_trace_is_stale_until_the_sweep_and_its_dead_time_are_over():
    bench = bench_at(dead_time_s=0.1)
    analyser = zero_span(bench)
    analyser.sweep()
    bench.move_to("L001", heading_deg=180)
    start_s = bench.clock.now_s()
    assert mean_dbm(analyser.block("INIT;:INIT;:TRAC? TRACE1")) == pytest.approx(-40, abs=0.01)
    assert analyser.errors() == [-213]
    assert mean_dbm(analyser.block("*WAI;TRAC? TRACE1")) == pytest.approx(-80, abs=0.01)
    assert bench.clock.now_s() - start_s == pytest.approx(1.1, abs=0.002)


def test_traces_as_text_and_in_watts_while_sweeping_continuously():
    analyser = zero_span(bench_at(), "FORM ASC;:UNIT:POW W;:INIT:CONT ON")
    watts = [float(each) for each in analyser.ask("TRAC? TRACE1").split(",")]
    assert watts == pytest.approx([1e-7] * 740, rel=1e-3)


@both_makers
@pytest.mark.parametrize("points_on_ends", [False, True])
def test_a_triggered_sweep_starts_on_the_home_flags_edge_whatever_the_lag(receiver, points_on_ends):
    late = {"hidden_lag_s": 0.02, "sweep_jitter_s": 0.002, "points_on_ends": points_on_ends}
    bench = bench_at(Lobe(96.5), receiver=receiver, home_flag_deg=8, **late)
    analyser = zero_span(bench, "TRIG:SOUR EXT;:SWE:TIME 0.4;POIN 360")
    analyser.send("INIT")
    bench.clock.sleep(5)
    assert int(analyser.ask("STAT:OPER:COND?")) == 32
    motor = Motor(bench)
    motor(SAP, 5, 1_000_000)
    motor(ROR, 0, 128000)
    power = 10 ** (analyser.block("*WAI;TRAC? TRACE1") / 10)
    centre = np.average(np.arange(70, 130), weights=power[70:130])
    assert centre == pytest.approx(100.5 * 359 / 360 if points_on_ends else 100, abs=0.03)

import numpy as np
import pytest
from sim_talk import ROR, SAP, Motor, Text, bench_at, mean_dbm, zero_span

from beambook.sim import Lobe


def buffered(bench, size, *more):
    sensor = Text(bench)
    sensor.set(
        *("*RST", "INIT:CONT OFF", 'SENS:FUNC "POW:AVG"', "SENS:FREQ 28e9"),
        *("SENS:AVER:COUN:AUTO OFF", "SENS:AVER:COUN 1", "SENS:POW:AVG:APER 1e-3"),
        *("SENS:POW:AVG:FAST ON", f"SENS:POW:AVG:BUFF:SIZE {size}", "SENS:POW:AVG:BUFF:STAT ON"),
        *("SENS:POW:AVG:BUFF:CLE", "TRIG:SOUR IMM", f"TRIG:COUN {size}", "FORM REAL,32", *more),
    )
    return sensor


def test_the_nrp_fills_its_buffer_in_watts_little_endian():
    bench = bench_at(receiver="nrp")
    sensor = buffered(bench, 500)
    sensor.send("INIT:IMM")
    bench.clock.sleep(0.1)
    assert sensor.ask("STAT:OPER:COND?;:SENS:POW:AVG:BUFF:COUN?") == "16;99"
    assert sensor.block("FETC?") == pytest.approx([1e-7] * 500, rel=0.01)
    assert sensor.ask("STAT:OPER:COND?") == "0"
    in_dbm = sensor.block("UNIT:POW DBM;:FORM:BORD SWAP;:FETC:ARR?", ">f4")
    assert in_dbm == pytest.approx(-40, abs=0.05)


def test_near_its_floor_the_nrp_reads_negative_but_is_right_on_average():
    sensor = buffered(bench_at(Lobe(0, peak_dbm=-73), receiver="nrp"), 8192)
    watts = sensor.block("INIT;:FETC?")
    assert 0.2 < np.mean(watts < 0) < 0.45
    assert watts.mean() == pytest.approx(5.01e-11, rel=0.1)
    assert np.array_equal(sensor.block("UNIT:POW DBM;:FETC?") < -9e37, watts < 0)


def test_chopping_takes_two_apertures_for_each_average():
    bench = bench_at(receiver="nrp")
    sensor = buffered(bench, 100, "SENS:POW:AVG:FAST OFF", "SENS:AVER:COUN 2")
    start_s = bench.clock.now_s()
    sensor.ask("INIT;*OPC?")
    assert bench.clock.now_s() - start_s == pytest.approx(100 * (4e-3 + 3 * 100e-6), abs=0.002)


def test_the_nrp_has_nothing_to_fetch_until_its_buffer_is_full():
    sensor = buffered(bench_at(receiver="nrp"), 10, "TRIG:COUN 5")
    sensor.send("INIT;:FETC?")
    assert sensor.errors() == [-230]
    assert len(sensor.block("INIT;:FETC?")) == 10


def test_running_on_the_nrp_can_be_drained_with_no_gap():
    bench = bench_at(receiver="nrp", sweep_latency_s=0.0)
    sensor = buffered(bench, 256)
    start_s = bench.clock.now_s()
    sensor.send("INIT:CONT ON")
    count = 0
    for _ in range(20):
        bench.clock.sleep(0.1)
        count += len(sensor.block("SENS:POW:AVG:BUFF:DATA?"))
    assert count == pytest.approx(1000 * (bench.clock.now_s() - start_s), abs=2)


def test_each_trigger_gives_the_nrp_one_result():
    bench = bench_at(Lobe(0.45), receiver="nrp", home_flag_deg=0)
    sensor = buffered(bench, 3, "TRIG:SOUR BUS", "INIT", "*TRG")
    bench.clock.sleep(1)
    assert sensor.ask("BUFF:COUN?") == "1"
    motor = Motor(bench)
    motor(SAP, 5, 1_000_000)
    motor(ROR, 0, 128000)
    at_the_mark = sensor.block("ABOR;:BUFF:CLE;:TRIG:SOUR EXT1;:INIT;:FETC?")
    assert at_the_mark == pytest.approx([1e-7] * 3, rel=0.01)
    assert 2.2 < bench.clock.now_s() < 2.3


def test_the_meter_is_slow_and_reads_dbm():
    bench = bench_at(receiver="meter", power_offset_db=-3.0)
    assert float(Text(bench).ask("MEAS:POW?")) == pytest.approx(-43, abs=0.05)
    assert bench.clock.now_s() == pytest.approx(0.05, abs=0.002)


def test_the_signal_follows_the_generator():
    bench = bench_at(source=True)
    analyser, source = zero_span(bench), Text(bench, "source")
    source.set("SOUR:FREQ 28e9", "SOUR:POW 12")
    assert mean_dbm(analyser.sweep()) == pytest.approx(-126, abs=0.1)
    source.set("OUTP:MOD OFF", "OUTP:STAT ON")
    assert mean_dbm(analyser.sweep()) == pytest.approx(-50, abs=0.01)
    source.set(":FREQ 2.800001e10 Hz")
    assert mean_dbm(analyser.sweep()) == pytest.approx(-53.01, abs=0.01)
    analyser.send("INIT")
    bench.clock.sleep(0.5)
    assert source.ask("*RST;:OUTP:STAT?") == "0"
    assert np.sum(analyser.block("*WAI;TRAC? TRACE1") > -60) == pytest.approx(370, abs=2)


def test_closing_the_link_leaves_the_output_as_it_was_last_set():
    bench = bench_at(source=True)
    source = Text(bench, "source")
    assert not bench.source_on
    source.send("OUTP 1")
    source.wire.close()
    assert bench.source_on

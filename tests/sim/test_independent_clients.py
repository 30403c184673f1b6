"""Clients that we did not write drive the devices, in real time, over sockets and a terminal."""

import shutil
import subprocess
import sys
from contextlib import closing, contextmanager

import numpy as np
import pytest
from sim_talk import until

from beambook.sim import Bench, BenchSettings, Lobe, RealClock, serve

TERMINATIONS = {"read_termination": "\n", "write_termination": "\n"}


@contextmanager
def served(**settings):
    settings = BenchSettings(start_deg=0.0, frequency_offset_hz=0.0, **settings)
    bench = Bench(Lobe(0.0), RealClock(), settings)
    with serve(bench) as addresses:
        yield bench, addresses


@contextmanager
def rs_instrument(receiver):
    from RsInstrument import RsInstrument

    with (
        served(receiver=receiver) as (_, addresses),
        closing(RsInstrument(addresses.receiver, True, True, "SelectVisa='socket'")) as instrument,
    ):
        yield instrument


@pytest.mark.skipif(sys.platform == "win32", reason="pytrinamic opens only real ports")
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
def test_pytrinamic_spins_stops_and_positions_the_platform():
    from pytrinamic.connections import SerialTmclInterface
    from pytrinamic.modules import TMCM1260

    with served() as (bench, addresses), SerialTmclInterface(addresses.platform) as line:
        assert line.get_version_string() == "1260V110"
        module = TMCM1260(line)
        motor = module.motors[0]
        for ramp in (motor.AP.MaxAcceleration, motor.AP.MaxDeceleration):
            motor.set_axis_parameter(ramp, 2_000_000)
        motor.rotate(-128000)
        until(lambda: motor.actual_velocity == -128000)
        assert bench.speed_rpm == pytest.approx(-150)
        motor.stop()
        until(lambda: motor.actual_velocity == 0)
        motor.move_to(12800, velocity=256000)
        until(motor.get_position_reached)
        assert motor.actual_position == 12800
        assert bench.azimuth_deg == pytest.approx(90)


def test_rsinstrument_takes_a_zero_span_trace_from_the_fsw():
    from RsInstrument import StatusException

    with rs_instrument("rs") as fsw:
        assert fsw.full_instrument_model_name == "FSW-43"
        assert "SIMULATED" in fsw.instrument_serial_number
        fsw.write("INST:SEL 'Spectrum';:INIT:CONT OFF;:FREQ:CENT 28 GHz;SPAN 0")
        fsw.write("BAND:RES 20 kHz;:SWE:TIME 50ms;POIN 740;:WIND1:DET1 RMS;:FORM REAL,32")
        fsw.write_with_opc("INIT")
        trace = fsw.query_bin_or_ascii_float_list("TRAC? TRACE1")
        assert trace == pytest.approx([-40] * 740, abs=0.05)
        with pytest.raises(StatusException, match="Undefined header"):
            fsw.write("FORM:BORD SWAP")


def test_rsinstrument_fills_and_reads_the_buffer_of_the_nrp():
    with rs_instrument("nrp") as nrp:
        nrp.write('SENS:FUNC "POW:AVG";FREQ 28e9;POW:AVG:APER 1.351e-3;FAST ON')
        nrp.write("SENS:POW:AVG:BUFF:SIZE 20;STAT ON;:TRIG:COUN 20;:FORM REAL,32")
        nrp.write_with_opc("INIT:IMM")
        assert nrp.query_bin_or_ascii_float_list("FETC?") == pytest.approx([1e-7] * 20, rel=0.01)


@pytest.mark.filterwarnings("ignore:It is not known whether:FutureWarning")
def test_pymeasure_switches_the_generator_on_and_finds_its_tone_with_the_fsw():
    from pymeasure.instruments.agilent import Agilent8257D
    from pymeasure.instruments.rohdeschwarz import FSW

    with served(receiver="rs", source=True) as (bench, addresses):
        source = Agilent8257D(addresses.source, visa_library="@py", **TERMINATIONS)
        fsw = FSW(addresses.receiver, visa_library="@py", **TERMINATIONS)
        with closing(source.adapter), closing(fsw.adapter):
            source.frequency = 28.0001e9
            source.power = 12
            source.enable()
            assert source.is_enabled
            assert bench.source_on
            fsw.continuous_sweep_enabled = False
            fsw.freq_center, fsw.freq_span, fsw.res_bandwidth = 28e9, 1e6, 10e3
            fsw.single_sweep()
            frequency_hz, level_dbm = fsw.read_trace()
            assert frequency_hz[level_dbm.argmax()] == pytest.approx(28.0001e9, abs=1e3)
            assert level_dbm.max() == pytest.approx(-50, abs=0.2)
            assert fsw.check_errors() == source.check_errors() == []


def test_pyvisa_reads_the_big_endian_block_of_the_keysight():
    import pyvisa

    with served() as (_, addresses):
        manager = pyvisa.ResourceManager("@py")
        with manager.open_resource(addresses.receiver, timeout=30_000, **TERMINATIONS) as analyser:
            analyser.write("INIT:CONT OFF;:FREQ:CENT 28e9;SPAN 0;:BAND 20e3;:FORM REAL,32")
            assert analyser.query("SWE:TIME 0.1;POIN 100001;:INIT;*OPC?") == "1"
            trace = analyser.query_binary_values(
                "TRAC? TRACE1", is_big_endian=True, container=np.array
            )
    assert trace.shape == (100_001,)
    assert np.abs(trace + 40).max() < 0.05


@pytest.mark.skipif(not shutil.which("rotctl"), reason="Hamlib's rotctl is not installed")
def test_hamlib_turns_the_rotator():
    def rotctl(*commands):
        arguments = ["rotctl", "-m", "2", "-r", addresses.platform, *commands]
        return subprocess.run(arguments, capture_output=True, text=True, check=True).stdout

    with served(platform="rotctld", rotator_deg_per_s=300.0) as (bench, addresses):
        rotctl("P", "30", "0")
        until(lambda: rotctl("p").split() == ["30.00", "0.00"])
        assert bench.azimuth_deg == pytest.approx(30, abs=0.01)
        assert "SIMULATED" in rotctl("S", "_")

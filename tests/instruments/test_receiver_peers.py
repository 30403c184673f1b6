"""Other people's software against our VNAs and our stream driver, in real time on loopback."""

import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from beambook.instruments import Link
from beambook.instruments.clock import SystemClock
from beambook.instruments.drivers import find_driver
from beambook.instruments.links.wires import open_wire
from beambook.instruments.settings import ReceiverSettings
from beambook.sim import Bench, BenchSettings, Lobe, RealClock, serve
from beambook.sim.settings import DETECTOR

FLOWGRAPH = Path(__file__).parents[2] / "examples" / "gnuradio" / "beambook_stream.py"
DEBIAN_PYTHON = "/usr/bin/python3"

# GNU Radio reads the simulator's messages, adds tags as a USRP does, and publishes them again.
RELAY = """
import sys, pmt
from gnuradio import blocks, gr, zeromq
source = zeromq.sub_source(gr.sizeof_gr_complex, 1, sys.argv[1], pass_tags=True)
time = pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(0.25))
tags = blocks.tags_strobe(gr.sizeof_gr_complex, time, 10_000, pmt.intern("rx_time"))
both, graph = blocks.add_cc(), gr.top_block()
graph.connect(tags, (both, 1))
sink = zeromq.pub_sink(gr.sizeof_gr_complex, 1, "tcp://127.0.0.1:*", pass_tags=True)
graph.connect(source, both, sink)
graph.start()
print(f"Publishing on {sink.last_endpoint()}. ", flush=True)
graph.wait()
"""


@contextmanager
def served(kind, **made):
    """The horn points at −25 dBm."""
    made |= {"receiver": kind, "start_deg": 0, "frequency_offset_hz": 0}
    bench = Bench(Lobe(0, peak_dbm=-25), RealClock(), BenchSettings(**made))
    with serve(bench) as addresses:
        yield addresses.receiver


@contextmanager
def gnu_radio(*arguments):
    """A flowgraph in Debian's own Python. Gives the address on which it publishes."""
    if not Path("/usr/lib/python3/dist-packages/gnuradio").is_dir():
        pytest.skip("needs Debian's gnuradio package")
    command = [DEBIAN_PYTHON, "-I", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            said = next(line for line in process.stdout if line.startswith("Publishing"))
            yield said.split()[2].rstrip(".")
        finally:
            process.kill()


@contextmanager
def streaming(address, **settings):
    settings = ReceiverSettings(driver="stream", address=address, timeout_s=20, **settings)
    link = Link("The receiver", lambda: open_wire(address, 115_200), SystemClock())
    try:
        receiver = find_driver("receiver", "stream")(link, settings)
        receiver.set_up(1e9)
        yield receiver
    finally:
        link.close()


def level_db(readings):
    return 10 * np.log10(readings.power_mw.mean())


def test_the_shipped_flowgraph_feeds_the_driver():
    arguments = "test", "--rate-hz", 2e5, "--address", "tcp://127.0.0.1:*"
    with (
        gnu_radio(FLOWGRAPH, *arguments) as address,
        streaming(address, feed="zmq", iq_rate_hz=2e5, bandwidth_hz=5e3) as receiver,
    ):
        spectrum = receiver.spectrum(1e9, 1.8e5).power_mw
        tone_hz = np.linspace(-9e4, 9e4, len(spectrum))[spectrum.argmax()]
        receiver.tune(1e9 + tone_hz)
        assert tone_hz == pytest.approx(5e4, abs=500)
        assert level_db(receiver.read(0.05)) == pytest.approx(-20, abs=0.3)


def test_gnu_radio_reads_the_simulated_stream_and_its_tags_do_not_upset_the_driver():
    with (
        served("stream-zmq", flowgraph_rate_hz=4e5) as simulated,
        gnu_radio("-c", RELAY, simulated) as address,
        streaming(address, feed="zmq", iq_rate_hz=4e5, tone_offset_hz=1e5) as receiver,
    ):
        assert level_db(receiver.read(0.1)) == pytest.approx(-15, abs=0.1)


@pytest.mark.skipif(not shutil.which("rtl_433"), reason="needs Debian's rtl-433 package")
def test_rtl_433_tunes_the_simulated_rtl_tcp_and_records_its_tone(tmp_path):
    options = ["-c", "0", "-f", "999744000", "-s", "1024000", "-g", "26", "-n", "1000000", "-w"]
    with served("stream") as address:
        command = ["rtl_433", "-d", f"rtl_tcp:{address}", *options, tmp_path / "iq.cu8"]
        subprocess.run(command, check=True, capture_output=True, timeout=30)
    iq = (np.fromfile(tmp_path / "iq.cu8", np.uint8)[-2048:] / 127.5 - 1).view(complex)
    # 256 kHz is a quarter of the rate, and 26 dB of gain puts −25 dBm at −9 dB of full scale.
    assert 20 * np.log10(abs(np.fft.fft(iq)[256]) / 1024) == pytest.approx(-9, abs=0.1)


@pytest.mark.parametrize(
    ("kind", "settings", "expected_db"),
    [("stream", {}, -15), ("stream-detector", {"feed": "detector", **DETECTOR}, -25)],
)
def test_streams_come_through_a_real_socket_and_serial_port(kind, settings, expected_db):
    with served(kind) as address, streaming(address, **settings) as receiver:
        assert level_db(receiver.read(0.1)) == pytest.approx(expected_db, abs=0.15)


@pytest.mark.parametrize("kind", ["vna", "vna-rs", "vna-cmt", "vna-fieldfox"])
def test_scikit_rf_measures_s21_on_each_simulated_vna(kind):
    pytest.importorskip("skrf")
    from skrf.vi.vna import ValuesFormat, keysight, rohde_schwarz
    from skrf.vi.vna.cmt.cobalt import Cobalt, TriggerSource

    classes = {"vna": keysight.PNA, "vna-rs": rohde_schwarz.ZNA, "vna-cmt": Cobalt}
    with served(kind) as address:
        vna = classes.get(kind, keysight.FieldFox)(address)
        try:
            channel = getattr(vna, "ch1", vna)
            channel.npoints, channel.if_bandwidth = 11, 1000
            if kind in ("vna", "vna-rs"):
                channel.create_measurement("through", "S21")
                vna.write("CALC1:PAR:SEL 'through'")
            else:
                vna.write("CALC:PAR1:DEF S21")
            if kind == "vna-cmt":
                vna.trigger_source = TriggerSource.BUS
            else:
                vna.query_format = ValuesFormat.BINARY_32
            channel.sweep()
            s21 = channel.active_trace_sdata
            assert int(vna.query("SYST:ERR?").split(",")[0]) == 0
        finally:
            vna._resource.close()
    # At 0 dBm the site gives −25 dBm, and S21 is the same at any power.
    assert 20 * np.log10(np.abs(s21)) == pytest.approx([-25] * 11, abs=0.05)

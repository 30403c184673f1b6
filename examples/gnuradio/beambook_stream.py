"""Publish a software radio's samples for beambook. Run it with GNU Radio's own Python.

    python3 beambook_stream.py usrp --if-hz 1e9 --gain-db 30

It goes with examples/rigs/gnuradio-tmcl.toml. The radio "test" is a steady tone, for a first try.
"""

import argparse
import random
import signal

from gnuradio import blocks, gr, zeromq

TEST_AMPLITUDE = 0.1  # −20 dB of full scale


def usrp(options: argparse.Namespace, centre_hz: float) -> list:
    from gnuradio import uhd

    radio = uhd.usrp_source(options.device, uhd.stream_args(cpu_format="fc32", channels=[0]))
    radio.set_samp_rate(options.rate_hz)
    radio.set_center_freq(centre_hz, 0)
    radio.set_gain(options.gain_db, 0)
    return [radio]


def pluto(options: argparse.Namespace, centre_hz: float) -> list:
    from gnuradio import iio

    radio = iio.fmcomms2_source_fc32(options.device or iio.get_pluto_uri(), [True, True], 32768)
    radio.set_samplerate(round(options.rate_hz))
    radio.set_frequency(round(centre_hz))
    radio.set_gain_mode(0, "manual")  # Automatic gain would flatten the pattern.
    radio.set_gain(0, options.gain_db)
    radio.set_filter_params("Auto", "", 0, 0)  # Rates under 2.083 MS/s need the chip's filter.
    return [radio]


def test(options: argparse.Namespace, centre_hz: float) -> list:
    """At a quarter of the sample rate, the tone repeats after four samples."""
    noise = [complex(random.gauss(0, 0.02), random.gauss(0, 0.02)) for _ in range(100_004)]
    samples = [TEST_AMPLITUDE * (1j ** (n % 4) + each) for n, each in enumerate(noise)]
    return [
        blocks.vector_source_c(samples, True),
        blocks.throttle(gr.sizeof_gr_complex, options.rate_hz),
    ]


def publish(chain: list, address: str) -> gr.top_block:
    """Nothing filters the samples, since a filter would hide clipping."""
    flowgraph = gr.top_block("beambook")
    # With its tags, each message says where it lies in the stream, so that a loss shows at once.
    sink = zeromq.pub_sink(gr.sizeof_gr_complex, 1, address, timeout=100, pass_tags=True)
    flowgraph.connect(*chain, sink)
    flowgraph.start()
    print(f"Publishing on {sink.last_endpoint()}. Ctrl-C ends it.", flush=True)
    return flowgraph


def main() -> None:
    radios = {"usrp": usrp, "pluto": pluto, "test": test}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("radio", choices=radios)
    parser.add_argument(
        "--if-hz", type=float, default=1e9, help="the tone's frequency at the radio"
    )
    parser.add_argument("--rate-hz", type=float, default=1e6, help="iq_rate_hz in the rig file")
    parser.add_argument("--gain-db", type=float, default=30)
    parser.add_argument("--device", default="", help="such as serial=31ABCDE or ip:192.168.2.1")
    parser.add_argument("--address", default="tcp://127.0.0.1:5555")
    options = parser.parse_args()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A quarter of the rate keeps the tone clear of the DC spike and of the band's end.
    centre_hz = options.if_hz - options.rate_hz / 4
    publish(radios[options.radio](options, centre_hz), options.address).wait()


if __name__ == "__main__":
    main()

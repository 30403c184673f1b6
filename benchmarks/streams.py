"""Two million IQ samples a second in real time: what do they cost, and is any lost?"""

import re
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from beambook.acquisition import Campaign, Place, capture, open_rig
from beambook.acquisition.calibration import measure_lag
from beambook.acquisition.rig.settings import RigSettings
from beambook.instruments.receivers.stream.receiver import StreamReceiver

from ._lobes import errors, worst
from .capture import LOBE, served

FLOWGRAPH = Path(__file__).parents[1] / "examples" / "gnuradio" / "beambook_stream.py"
DEBIAN_PYTHON = "/usr/bin/python3"
RATE_HZ = 2.048e6


def main(quick: bool) -> None:
    seconds = 10 if quick else 60
    print("Targets: 2 million samples a second, none lost, under 50% of one core.")
    with TemporaryDirectory() as name:
        campaign = Campaign.create(Path(name) / "campaign")
        with served(Path(name) / "rig.toml", "--receiver", "stream") as rig_file:
            with open_rig(rig_file) as rig:
                measure_lag(rig)
                settings = rig.settings
            pattern_dbm = _scan("Simulated rtl_tcp", settings, campaign, seconds)
            print(f"  The planted lobe: {worst([errors(pattern_dbm, LOBE)])}")
            if Path("/usr/lib/python3/dist-packages/gnuradio").is_dir():
                _gnu_radio(settings, campaign, seconds)
            else:
                print("GNU Radio: skipped, since Debian's package is not installed")


def _gnu_radio(settings: RigSettings, campaign: Campaign, seconds: float) -> None:
    options = ["test", "--rate-hz", str(RATE_HZ), "--address", "tcp://127.0.0.1:*"]
    command = [DEBIAN_PYTHON, "-I", FLOWGRAPH, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as flowgraph:
        try:
            said = (re.search(r"tcp://[\d.]+:\d+", line) for line in flowgraph.stdout or ())
            feed = {"feed": "zmq", "address": next(filter(None, said))[0]}
            receiver = settings.receiver.model_copy(update=feed)
            settings = settings.model_copy(update={"receiver": receiver})
            _scan("Real GNU Radio", settings, campaign, seconds)
        finally:
            flowgraph.kill()


def _scan(name: str, settings: RigSettings, campaign: Campaign, seconds: float) -> np.ndarray:
    with open_rig(settings) as rig:
        receiver = rig.receiver
        assert isinstance(receiver, StreamReceiver)
        started_s, cpu_s, before = time.perf_counter(), time.process_time(), receiver.tape.received
        scan = capture(rig, campaign, Place("a"), seconds=seconds)
        share = (time.process_time() - cpu_s) / (time.perf_counter() - started_s)
    hole_s = np.diff(campaign.samples(scan).time_s).max()
    print(
        f"{name}, {RATE_HZ / 1e6:g} MS/s for {seconds:g} s: {receiver.tape.received - before:,} "
        f"samples taken in, {receiver.tape.breaks} losses, {len(scan.gaps)} dropouts, at most "
        f"{1e3 * hole_s:.1f} ms between readings, {share:.1%} of one core"
    )
    for event in scan.events:
        if event.end_s is not None:
            print(f"  {event.text}")
    assert scan.pattern is not None
    return scan.pattern.power_dbm

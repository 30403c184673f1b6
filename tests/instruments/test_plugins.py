"""The driver on docs/drivers.md, installed as its own package, takes a scan."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from rigs import make_bench

from beambook.acquisition import Place, capture
from beambook.acquisition.rig.connection import rig_on_wires
from beambook.acquisition.rig.settings_errors import rig_settings
from beambook.learning import InputError

PAGE = (Path(__file__).parents[2] / "docs" / "drivers.md").read_text(encoding="utf-8")
RIG = {"receiver": {"address": "a"}, "platform": {"address": "b", "driver": "acme"}}


class AcmeWire:
    """The imagined turntable. It turns the simulated cart, and arrives at once."""

    def __init__(self, bench):
        self._bench, self._angle_deg, self._reply = bench, 0.0, ""

    def write(self, data):
        word, *values = data.decode().split()
        if word == "GO":
            self._angle_deg = float(values[0])
            self._bench.move_to("here", heading_deg=self._angle_deg)
        replies = {"WHO?": "Acme T1", "UNITS?": "deg", "POS?": self._angle_deg, "BUSY?": 0}
        self._reply = replies.get(word, "OK")

    def read_line(self, timeout_s):
        return f"{self._reply}\n".encode()

    def discard_input(self):
        self._reply = ""

    close = discard_input


def test_the_documented_driver_installs_and_scans(tmp_path, monkeypatch, campaign):
    with pytest.raises(InputError, match="no platform driver 'acme'"):
        rig_settings(RIG)
    (package := tmp_path / "package").mkdir()
    for name, text in re.findall(r"`(\S+)`:\n\n```\w+\n(.*?)```", PAGE, re.DOTALL):
        (package / name).write_text(text, encoding="utf-8")
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    install = [sys.executable, "-m", "pip", "install", *offline, "--target", tmp_path / "site"]
    subprocess.run([*install, package], check=True, capture_output=True)
    monkeypatch.syspath_prepend(tmp_path / "site")

    bench = make_bench(start_deg=0)

    def connect(role):
        return AcmeWire(bench) if role == "platform" else bench.connect(role)

    with rig_on_wires(rig_settings(RIG), connect, bench.clock) as rig:
        scan = capture(rig, campaign, Place("here"))
    assert (scan.details.instruments["platform"], scan.coverage) == ("Acme T1", 1)
    assert np.argmax(scan.pattern.power_dbm) == 100

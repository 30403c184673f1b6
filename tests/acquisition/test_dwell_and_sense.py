"""Two slips that an ordinary scan of a steady lobe would not show."""

from dataclasses import replace

import numpy as np
import pytest
from rigs import connected, make_bench

from beambook.acquisition import Place, capture
from beambook.acquisition import calibration as steps

STEPS = {"scan": {"sync": "step", "step_deg": 20, "dwell_s": 0.01, "settle_s": 0}}


def test_a_dwell_is_averaged_in_milliwatts(campaign, monkeypatch):
    with connected(make_bench(), STEPS) as rig:
        read = rig.receiver.read

        def fading(seconds):
            """1.99 and 0.01 times the level: the same in milliwatts, but 8.5 dB less in dB."""
            readings = read(seconds)
            return replace(readings, power_mw=np.outer(readings.power_mw, [1.99, 0.01]).ravel())

        monkeypatch.setattr(rig.receiver, "read", fading)
        scan = capture(rig, campaign, Place("here"))
    assert scan.pattern.peak_power_dbm == pytest.approx(-40, abs=0.3)


def test_correcting_the_sense_keeps_a_zero_that_was_measured_before(campaign):
    bench = make_bench(reversed=True, zero_offset_deg=12.3)
    with connected(bench, {"platform": {"reversed": False}}, calibrated=False) as rig:
        bench.move_to("source ahead", heading_deg=100)
        steps.measure_lag(rig)
        steps.measure_zero(rig, source_at_deg=0)
        steps.set_sense(rig, turned_clockwise=False)
        bench.move_to("here", heading_deg=40)
        scan = capture(rig, campaign, Place("here", heading_deg=40), seconds=3)
    assert scan.pattern.peak_azimuth_deg == 100

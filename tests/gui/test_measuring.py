"""Monitor, capture and browse, checked against what lands on disk."""

import numpy as np
import pytest
from campaigns import record
from processes import wait_until
from PySide6.QtCore import QLocale
from rigs import off_deg


def capture(technician):
    technician.press("F5")
    assert technician.window.session.rig.activity == "Capturing", technician.message
    technician.settle()


@pytest.fixture
def german():
    before = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    yield
    QLocale.setDefault(before)


def test_under_a_german_locale_comma_and_point_are_both_decimal(german, technician, campaign):
    technician.open(campaign.folder)
    page = technician.go_to("Capture")
    technician.type(page.scan_fields.seconds, 2)
    for typed in ("27,5", "27.5"):
        page.form.distance.clear()
        technician.qtbot.keyClicks(page.form.distance, typed)
        capture(technician)
    assert [scan.details.place.distance_m for scan in campaign.scans()] == [27.5, 27.5]
    technician.type(page.form.distance, "27,5,1")
    technician.press("F5")
    assert technician.message.startswith("Distance: '27,5,1' is not a number")


def test_a_damaged_scan_is_named_and_the_rest_opens(technician, campaign):
    record(campaign, "a")
    (path := record(campaign, "b").path).write_bytes(b"not HDF5")
    window = technician.open(campaign.folder)
    assert path.name in technician.message
    assert [scan.place.location for scan in window.session.campaign.scans] == ["a"]


def test_monitoring_shows_the_planted_lobe_at_any_heading_and_records_nothing(
    planted_lobe, technician, campaign
):
    stored = [record(campaign, name, simulated=True).id for name in ("first", "second")]
    technician.open(campaign.folder)
    page = technician.go_to("Monitor")
    technician.type(page.heading, 20)
    technician.choose(page.scans[0], "first")
    technician.choose(page.scans[2], "second")
    technician.press("F5")
    technician.until(lambda: page.live.turns.count >= 3)
    page.live.draw()
    figure = page.live.figure
    assert abs(figure.peak.azimuth_deg - 100) <= 3
    assert figure.peak.width_deg == pytest.approx(10, abs=3)
    names = [curve.stroke.name for curve in figure.curves]
    assert names == ["Average", "Last turn", "Max-hold", "first", "second"]
    technician.type(page.heading, 50)  # The simulated cart stays as it was put, at 20°.
    technician.press("Return")
    technician.until(lambda: page.live.turns.count >= 2)
    page.live.draw()
    assert abs(page.live.figure.peak.azimuth_deg - 130) <= 3
    technician.press("Escape")
    technician.until(lambda: page.live.badge.text() == "■ Not live")
    assert [scan.id for scan in campaign.scans()] == stored


def test_a_window_that_is_blocked_for_a_whole_scan_loses_no_sample(
    planted_lobe, technician, campaign
):
    technician.open(campaign.folder)
    page = technician.go_to("Capture")
    technician.type(page.scan_fields.seconds, 60)  # More blocks than the window's inbox holds.
    technician.press("F5")
    # This waits on the window's own thread, which so handles no event.
    wait_until(lambda: [scan.status for scan in campaign.scans()] == ["complete"])
    assert page.live.turns.count == 0
    technician.settle()
    assert page.verdict.tone == "good"
    (scan,) = campaign.scans()
    time_s = campaign.samples(scan).time_s
    assert len(time_s) >= 60 * 740 * 0.99
    assert np.diff(time_s).max() < 0.1
    assert abs(off_deg(scan.pattern.peak_azimuth_deg, 100)) <= 2

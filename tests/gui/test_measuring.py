"""Monitor, capture and browse, checked against what lands on disk."""

import numpy as np
import pytest
from campaigns import record
from processes import wait_until
from PySide6.QtCore import QLocale
from rigs import off_deg, served

from beambook.acquisition import Campaign


def capture(technician):
    technician.press("F5")
    assert technician.window.session.rig.activity == "Capturing", technician.message
    technician.settle()


def test_one_key_works_down_a_pasted_list_and_reopening_goes_on(technician, campaign):
    technician.open(campaign.folder)
    page = technician.go_to("Capture")
    technician.click(page.add_button)
    rows = ("Location Distance Heading Label", "<b>x</b> 12,5 90 LoS", "007 20 0 nlos", "../x 3 0 ")
    technician.type(page.list_text, "\n".join(rows).replace(" ", "\t"))
    technician.do(page.done_button)
    technician.type(page.scan_fields.seconds, 3)
    capture(technician)
    assert page.verdict.title.text() == "✓ Good: <b>x</b>"
    technician.type(page.form.notes, "door open")
    capture(technician)
    assert [cells[-1] for cells in page.stops.rows] == ["✓ good", "✓ good", "to do"]
    assert "more" in page.outlook.body.toPlainText()

    first, second = (scan.details.place for scan in campaign.scans())
    assert (first.location, first.distance_m, first.heading_deg) == ("<b>x</b>", 12.5, 90)
    assert (first.label, second.location, second.notes) == ("los", "007", "door open")

    page = technician.open().capture
    assert page.isVisible()
    assert (page.form.location.text(), page.scan_fields.seconds.text()) == ("../x", "3")


def test_a_scan_with_empty_bins_is_to_be_repeated_and_stays_in_the_form(technician, campaign):
    technician.open(campaign.folder)
    page = technician.go_to("Capture")
    technician.type(page.scan_fields.seconds, 0.2)
    capture(technician)
    assert page.verdict.title.text() == "⚠ Repeat L001"
    assert "bins" in page.verdict.body.toPlainText()
    technician.type(page.scan_fields.seconds, 3)
    capture(technician)
    assert [scan.location for scan in campaign.scans()] == ["L001", "L001"]
    assert page.form.location.text() == "L002"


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


def test_correcting_and_excluding_leave_the_samples_untouched(technician, campaign):
    record(campaign, "a")
    before = (scan := record(campaign, "b")).path.read_bytes()
    technician.open(campaign.folder)
    page = technician.go_to("Scans")
    technician.type(page.form.heading, 30)
    technician.do(page.save_button)
    assert page.polar.figure.peak.azimuth_deg == 130
    technician.click_row(page.table, 1)
    technician.do(page.exclude_button)
    (kept,) = Campaign.open(campaign.folder).survey().patterns
    assert (kept.location, kept.peak_azimuth_deg) == ("b", 130)
    assert scan.path.read_bytes() == before
    technician.click(page.redo_button)
    assert technician.window.capture.isVisible()
    assert technician.window.capture.form.location.text() == "a"


def test_a_damaged_scan_is_named_and_the_rest_opens(technician, campaign):
    record(campaign, "a")
    (path := record(campaign, "b").path).write_bytes(b"not HDF5")
    window = technician.open(campaign.folder)
    assert path.name in technician.message
    assert [scan.place.location for scan in window.session.campaign.scans] == ["a"]


def test_monitoring_shows_the_planted_lobe_and_records_nothing(technician, campaign, tmp_path):
    stored = record(campaign, "stored", simulated=True)
    with served(rig := tmp_path / "rig.toml"):
        technician.open(campaign.folder, rig)
        page = technician.go_to("Monitor")
        technician.type(page.heading, 20)
        technician.choose(page.scan, "stored")
        technician.press("F5")
        technician.until(lambda: page.live.turns.count >= 3)
        page.live.draw()
        figure = page.live.figure
        assert abs(figure.peak.azimuth_deg - 120) <= 3
        assert figure.peak.width_deg == pytest.approx(10, abs=3)
        names = [curve.stroke.name for curve in figure.curves]
        assert names == ["Average", "Last turn", "Max-hold", "stored"]
        technician.press("Escape")
        technician.until(lambda: page.live.badge.text() == "■ Not live")
        technician.close()
    assert [scan.id for scan in campaign.scans()] == [stored.id]


def test_a_window_that_is_blocked_for_five_seconds_loses_no_sample(technician, campaign, tmp_path):
    with served(rig := tmp_path / "rig.toml"):
        technician.open(campaign.folder, rig)
        page = technician.go_to("Capture")
        technician.type(page.scan_fields.seconds, 6)
        technician.press("F5")
        technician.until(lambda: page.live.turns.count)
        # This waits on the window's own thread, for the five seconds that the scan has left.
        wait_until(lambda: [scan.status for scan in campaign.scans()] == ["complete"])
        technician.settle()
        assert page.verdict.tone == "good"
        technician.close()
    (scan,) = campaign.scans()
    time_s = campaign.samples(scan).time_s
    assert len(time_s) >= 6 * 740 * 0.99
    assert np.diff(time_s).max() < 1
    assert abs(off_deg(scan.pattern.peak_azimuth_deg, 100)) <= 2

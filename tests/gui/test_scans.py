"""Correct, exclude and compare stored scans."""

import pytest
from campaigns import lobe, record
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from beambook.acquisition import Campaign
from beambook.gui.jobs.scans import correct_all
from beambook.learning import InputError


@pytest.fixture
def page(technician, campaign):
    """The list shows c, b, a, with their peaks at 300°, 200° and 100°."""
    for number, name in enumerate("abc", 1):
        record(campaign, name, lobe(100 * number, turns=2), place={"distance_m": number})
    technician.open(campaign.folder)
    return technician.go_to("Scans")


def stored(campaign, detail):
    scans = Campaign.open(campaign.folder).scans()
    return [(vars(scan) | vars(scan.details.place))[detail] for scan in scans]


def select_all(technician, page):
    technician.qtbot.keyClick(page.table, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)


def test_correcting_and_excluding_leave_the_samples_untouched(technician, campaign, page):
    before = [scan.path.read_bytes() for scan in campaign.scans()]
    technician.type(page.form.heading, 30)
    technician.double_click(page.save_button)
    assert page.plot.figure.peak.azimuth_deg == 330
    assert stored(campaign, "excluded") == [False] * 3
    technician.click_row(page.table, 2)
    technician.double_click(page.exclude_button)
    assert [pattern.peak_azimuth_deg for pattern in campaign.survey().patterns] == [200, 330]
    assert [scan.path.read_bytes() for scan in campaign.scans()] == before
    technician.undo()
    assert stored(campaign, "excluded") == [False] * 3
    technician.click(page.redo_button)
    assert technician.window.capture.isVisible()
    assert technician.window.capture.form.location.text() == "a"


def test_one_edit_and_one_undo_serve_all_the_selected_scans(technician, campaign, page):
    select_all(technician, page)
    assert [curve.stroke.name for curve in page.plot.figure.curves] == ["c", "b", "a"]
    assert page.plot.peak.text().startswith("c: Peak −40.0 dBm at 300°")
    technician.type(page.form.heading, 90)
    technician.press("Return")
    technician.settle()
    assert (stored(campaign, "heading_deg"), stored(campaign, "distance_m")) == (
        [90] * 3,
        [1, 2, 3],
    )
    technician.undo()
    assert (stored(campaign, "heading_deg"), page.form.heading.text()) == ([0] * 3, "0")

    technician.type(page.search, "b")  # What the filter hides is out of an edit's reach.
    technician.do(page.exclude_button)
    assert stored(campaign, "excluded") == [False, True, False]


def test_another_distance_moves_a_position_and_undo_moves_it_back(technician, campaign):
    record(campaign, "a", place={"x_m": 3, "y_m": 4})
    technician.open(campaign.folder)
    page = technician.go_to("Scans")
    for typed, x_m in (("10", pytest.approx(6)), ("", None)):
        technician.type(page.form.distance, typed)
        technician.do(page.save_button)
        assert stored(campaign, "x_m") == [x_m]
        assert stored(campaign, "bearing_deg") == [pytest.approx(216.87, abs=0.01)]
        technician.undo()
        assert (stored(campaign, "x_m"), stored(campaign, "distance_m")) == ([3], [5])


def test_an_edit_is_kept_however_it_is_left(technician, campaign, page):
    technician.type(page.form.heading, 900)
    technician.click_row(page.table, 1)
    assert "between -360 and 360" in technician.message
    assert (page.table.selected, page.form.heading.text()) == ([0], "900")
    technician.type(page.form.heading, 90)
    technician.click_row(page.table, 1)
    technician.type(page.form.heading, 80)
    technician.type(page.search, "a")
    technician.settle()
    technician.click_row(page.table, 0)
    technician.type(page.form.heading, 70)
    record(campaign, "a2")
    page.session.amend()
    technician.settle()
    technician.go_to("Export")
    assert stored(campaign, "heading_deg") == [70, 80, 90, 0]

    record(campaign, "a3")
    page.session.amend()
    technician.go_to("Scans")
    assert (page.table.selected, page.form.location.text()) == ([0], "a3")
    technician.type(page.form.heading, 60)
    technician.close()
    assert stored(campaign, "heading_deg") == [70, 80, 90, 0, 60]


def test_a_correction_that_fails_part_way_changes_nothing(campaign):
    scan = record(campaign, "a")
    with pytest.raises(InputError, match="no longer there"):
        correct_all(None, campaign.folder, {scan.id: {"heading_deg": 9}, "gone": {"notes": "x"}})
    assert stored(campaign, "heading_deg") == [0]


def test_each_saved_image_is_a_new_file_that_the_campaign_ignores(technician, campaign, page):
    for _ in range(2):
        technician.do(page.plot.save)
    first, _ = sorted((campaign.folder / "images").iterdir())
    assert QImage(str(first)).width() > 2 * page.plot.width()
    assert (len(stored(campaign, "id")), Campaign.open(campaign.folder).warnings) == (3, [])


def test_an_image_says_simulated_by_what_it_shows_whatever_the_rig(technician, campaign, tmp_path):
    def says_simulated(plot):
        technician.do(plot.save)
        (path,) = (campaign.folder / "images").iterdir()
        caption = QImage(str(path)).text("Description")
        path.unlink()
        assert caption.endswith("campaign")
        return caption.startswith("SIMULATED")

    record(campaign, "measured")
    assert technician.open(campaign.folder).session.rig.simulated
    scans = technician.go_to("Scans")
    assert not says_simulated(scans.plot)

    monitor = technician.go_to("Monitor")
    technician.choose(monitor.scans[0], "measured")
    monitor.live.draw()
    assert not says_simulated(monitor.live)
    technician.press("F5")
    technician.until(lambda: monitor.live.figure.peak)
    technician.press("Escape")
    assert says_simulated(monitor.live)

    campaign = Campaign.create(tmp_path / "another campaign")
    record(campaign, "made up", simulated=True)
    technician.open(campaign.folder)
    assert says_simulated(technician.go_to("Scans").plot)

"""The Capture page, and the slips that used to change data there."""

from dataclasses import replace

import pytest
from campaigns import lobe, record
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from beambook.acquisition import Place
from beambook.acquisition.campaign import UnaimedPlace, in_use
from beambook.gui.widgets.capture_panels import Countdown
from beambook.workflows import Station
from beambook.workflows.simulated_rig_file import settings_for


@pytest.fixture
def page(technician, campaign):
    technician.open(campaign.folder)
    page = technician.go_to("Capture")
    technician.type(page.scan_fields.seconds, 2)
    return page


def capture(technician):
    technician.press("F5")
    assert technician.window.session.rig.activity == "Capturing", technician.message
    technician.settle()


def paste(technician, page, *rows):
    technician.click(page.list.add_button)
    technician.type(page.list.paste.text, "\n".join(rows).replace(" ", "\t"))
    technician.settle()


def plan(technician, campaign, *places):
    campaign.save_plan(places)
    reread(technician)


def reread(technician):
    technician.window.session.amend()
    technician.settle()


def verdict(page):
    return page.verdict.word.text(), page.verdict.title.text()


def test_one_key_works_down_a_pasted_list_and_reopening_goes_on(technician, page, campaign):
    rows = ("Location Distance Heading Label", "<b>x</b> 12,5 90 LoS", "007 20 0 nlos", "../x 3 0 ")
    paste(technician, page, *rows)
    technician.do(page.list.done_button)
    assert (page.way.name.text(), page.way.face.text()) == ("<b>x</b>", "Face 90°")
    capture(technician)
    assert verdict(page) == ("GOOD", "<b>x</b>")
    page.live.draw()
    assert page.live.figure.curves
    assert not page.live.figure.faded
    technician.type(page.form.notes, "door open")
    capture(technician)
    assert [cells[2] for cells in page.list.grid.rows] == ["✓ good", "✓ good", "to do"]
    assert "more" in page.outlook.body.toPlainText()

    first, second = (scan.details.place for scan in campaign.scans())
    assert (first.location, first.distance_m, first.heading_deg) == ("<b>x</b>", 12.5, 90)
    assert (first.label, second.location, second.notes) == ("los", "007", "door open")

    page = technician.open().capture
    assert page.isVisible()
    assert (page.form.location.text(), page.scan_fields.seconds.text()) == ("../x", "2")


def test_a_scan_with_empty_bins_sounds_repeat_and_stays_in_the_form(
    technician, page, campaign, monkeypatch
):
    beeps = []
    monkeypatch.setattr("beambook.gui.widgets.beeps._BETWEEN_BEEPS_MS", 0)
    monkeypatch.setattr(QApplication, "beep", lambda: beeps.append(1))
    technician.type(page.scan_fields.seconds, 0.2)
    capture(technician)
    assert verdict(page) == ("REPEAT", "Bins missing at L001")
    technician.until(lambda: len(beeps) == 3)
    technician.type(page.scan_fields.seconds, 2)
    capture(technician)
    technician.until(lambda: len(beeps) == 4)
    assert [scan.location for scan in campaign.scans()] == ["L001", "L001"]
    assert page.form.location.text() == "L002"


def test_enter_belongs_to_the_focused_control(technician, page):
    technician.type(page.form.heading, 30)
    technician.press("Return")
    page.list.add_button.setFocus()
    technician.press("Return")
    assert page.list.adding.isVisible()
    technician.press("F5")
    assert technician.window.session.rig.activity == ""
    page.list.close_views()
    technician.press("PageDown")
    assert technician.window.session.rig.activity == ""
    technician.window.menu.clicker.toggle()
    technician.press("PageDown")
    assert technician.window.session.rig.activity == "Capturing"


def test_a_name_with_a_scan_is_never_offered_and_replacing_it_is_said_and_can_be_undone(
    technician, page, campaign
):
    elsewhere = {"heading_deg": 40, "distance_m": 7}
    old = record(campaign, "L001", lobe(peak_mw=10), place=elsewhere, simulated=True)
    plan(technician, campaign, Place("L001"), Place("L002", 99, 180))
    assert (page.form.name, page.capture_button.text()) == ("L002", "Capture  (F5)")

    technician.type(page.form.location, "Lobby")
    assert page.form.distance.text() == ""
    technician.type(page.form.location, "L001")
    assert (page.form.heading.text(), page.form.distance.text()) == ("40", "7")
    assert page.capture_button.text() == "Replace L001"
    capture(technician)
    assert verdict(page) == ("CHECK", "Unlike the old scan at L001")
    assert old.id not in [scan.id for scan in in_use(campaign.scans())]
    technician.undo()
    assert [scan.id for scan in in_use(campaign.scans())] == [old.id]


def test_a_cart_that_was_not_moved_is_noticed_and_the_last_scan_redone(
    technician, page, campaign, monkeypatch
):
    words, show = [], page.verdict.word.setText
    monkeypatch.setattr(page.verdict.word, "setText", lambda text: (words.append(text), show(text)))
    capture(technician)
    assert (words[0], words[-1]) == ("Starting", "GOOD")
    assert any(word.endswith(" s") for word in words), "it counts down"
    with monkeypatch.context() as patch:
        patch.setattr(Station, "arrive", lambda station, place: place)
        technician.type(page.form.heading, 90)
        capture(technician)
    assert verdict(page) == ("CHECK", "Cart not moved at L002")
    technician.do(page.redo_button)
    assert [scan.location for scan in campaign.scans()] == ["L001", "L002", "L002"]
    technician.do(page.redo_button)
    assert (verdict(page), page.form.name) == (("GOOD", "L002"), "L003")


def test_a_scan_from_an_uncalibrated_rig_is_not_called_good(technician, campaign, monkeypatch):
    def unchecked(bench, site):
        return settings_for(bench, site).calibrated(sense_checked=False)

    monkeypatch.setattr("beambook.workflows.station.settings_for", unchecked)
    technician.open(campaign.folder)
    page = technician.go_to("Capture")
    technician.type(page.scan_fields.seconds, 2)
    capture(technician)
    assert verdict(page) == ("CHECK", "Angles not calibrated at L001")
    assert technician.message.startswith("Angles not calibrated at L001. ")


def test_notes_typed_during_and_after_a_scan_go_with_that_scan(technician, page, campaign):
    technician.press("F5")
    technician.type(page.form.heading, 77)
    technician.type(page.form.notes, "a forklift")
    technician.settle()
    assert [scan.details.place.notes for scan in campaign.scans()] == ["a forklift"]
    technician.qtbot.keyClicks(QApplication.focusWidget(), " passed")
    capture(technician)
    places = [scan.details.place for scan in campaign.scans()]
    assert [(p.notes, p.heading_deg) for p in places] == [("a forklift passed", 0), ("", 0)]


def test_a_bare_number_is_asked_about_and_a_blank_heading_is_asked_for(technician, page, campaign):
    paste(technician, page, "A1 90", "A2")
    assert "choose what column 2 holds" in page.list.done_button.why_not
    technician.choose(page.list.paste.roles[1], "Heading")
    technician.settle()
    assert [cells[:3] for cells in page.list.paste.preview.rows] == [
        ("A1", "90°", ""),
        ("A2", "ask", ""),
    ]
    technician.do(page.list.done_button)
    capture(technician)
    technician.press("F5")
    assert technician.message.startswith("Which way does the cart face at A2?")
    assert verdict(page) == ("CHECK", "The scan has not started")
    technician.qtbot.keyClicks(QApplication.focusWidget(), "45")
    capture(technician)
    assert [scan.details.place.heading_deg for scan in campaign.scans()] == [90, 45]


def test_many_rows_are_edited_at_once_and_a_double_click_removes_one(technician, page, campaign):
    places = [UnaimedPlace("a", 1), UnaimedPlace("b", 2), Place("c", 3, 10)]
    plan(technician, campaign, *places)
    technician.click_row(grid := page.list.grid, 0)
    spot = page.list.remove_button.mapTo(technician.window, page.list.remove_button.pos())
    technician.double_click(page.list.remove_button)
    assert campaign.plan() == places[1:]
    assert page.list.remove_button.mapTo(technician.window, page.list.remove_button.pos()) == spot
    technician.undo()
    assert campaign.plan() == places

    technician.qtbot.keyClick(grid, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    technician.click(page.list.edit_button)
    technician.type(page.list.editor.heading, 0)
    technician.do(page.list.save_button)
    assert campaign.plan() == [replace(Place(**vars(p)), heading_deg=0) for p in places]


def test_the_countdown_follows_the_pace_and_leaves_out_the_run_up():
    countdown = Countdown()
    told = [(0.125, 100), (0.125, 101), (0.25, 102), (0.5, 112), (0.9375, 113), (1, 114)]
    words = ["Starting", "Starting", "12 s", "16 s", "1 s", "Stopping"]
    assert [countdown.word(share, now_s) for share, now_s in told] == words

"""What the Rig page says is true, and what it changes can be taken back."""

import pytest
from PySide6.QtWidgets import QApplication, QPushButton
from rigs import off_deg, served

from beambook.acquisition import read_rig_file, write_rig_file
from beambook.gui.widgets.rig_form import RigForm
from beambook.gui.window import SMALL


def test_the_pointer_is_live_every_jog_counts_and_a_moved_zero_comes_back(technician, tmp_path):
    with served(rig := tmp_path / "rig.toml") as bench:
        write_rig_file(read_rig_file(rig).calibrated(zero_deg=4.0), rig)
        window = technician.open(rig=rig)
        window.session.choose_rig(rig)
        technician.press("Escape")
        assert technician.message.startswith("Still connecting")
        page = technician.go_to("Rig")
        technician.type(page.target, 329)
        technician.press("Return")
        assert window.session.rig.activity == ""
        words = []
        window.session.changed.connect(lambda: words.append(window.strip.lamp.word))
        technician.do(page.go_button)
        assert "TURNING" in words
        assert off_deg(bench.azimuth_deg, 329 + 4) == pytest.approx(0, abs=0.1)
        assert page.pointing.text() == "329.0°"
        assert (window.strip.lamp.word, window.strip.readouts["Angle"].value.text()) == (
            "READY",
            "329°",
        )
        for _ in range(3):
            technician.click(page.jog_buttons[10])
        technician.settle()
        assert page.pointing.text() == "359.0°"

        technician.double_click(page.zero_button)
        assert read_rig_file(rig).calibration.zero_deg == 4
        assert window.sheet.title.text() == "Move 0° by 1.0°?"
        technician.do(window.sheet.yes)
        assert read_rig_file(rig).calibration.zero_deg == pytest.approx(3, abs=0.1)
        technician.undo()
        assert read_rig_file(rig).calibration.zero_deg == 4

        technician.do(page.test_button)
        assert page.findings.tone == "good"
        bench.faults.start("platform_vanishes")
        window.session.rig.watchman.setInterval(10)
        technician.until(lambda: window.strip.lamp.word == "OFFLINE")
        assert (page.findings.title.text(), page.pointing.text()) == ("Not connected", "–")
        bench.faults.clear()
        technician.close()


def test_unsaved_addresses_are_not_tested_and_every_page_fits_a_small_screen(technician, campaign):
    window = technician.open(campaign.folder)
    page = technician.go_to("Rig")
    technician.do(page.test_button)
    assert page.findings.title.text() == "⚠ Only the built-in simulator"
    technician.type(page.form.fields["receiver.address"].widget.lineEdit(), "not saved")
    assert "Save the form first" in page.test_button.why_not
    technician.do(page.new_button)
    assert page.form.is_edited()
    technician.do(window.sheet.yes)
    assert not page.form.is_edited()

    def buttons(page):
        for _ in range(5):  # Each level of layouts passes a change on in an event.
            QApplication.processEvents()
        shown = (button for button in page.findChildren(QPushButton) if button.isVisible())
        return {button: (button.mapTo(window, button.rect().bottomRight())) for button in shown}

    window.resize(SMALL)
    for title in window.pages:
        before = buttons(page := technician.go_to(title))
        window.session.said.emit("bad", "A long message. " * 40)
        assert buttons(page) == before, title
        assert page.layout().minimumSize().boundedTo(page.size()) == page.layout().minimumSize()
    window.menu.dark.toggle()
    assert buttons(page) == before
    technician.press("F1")
    assert window.manual.reader.isVisible()
    assert "STOP" in window.manual.reader.toPlainText()


@pytest.mark.parametrize(
    ("section", "driver", "own", "foreign"),
    [
        ("receiver", "vna", "power_dbm", "query"),
        ("receiver", "stream", "feed", "power_dbm"),
        ("platform", "text", "preset", "encoder"),
        ("platform", "text", "travel_deg", "max_rpm"),
        ("platform", "grbl", "max_rpm", "preset"),
    ],
)
def test_the_form_shows_only_the_chosen_drivers_fields(qtbot, section, driver, own, foreign):
    qtbot.addWidget(form := RigForm())
    form.tabs.setCurrentIndex(section == "platform")
    form.fields[f"{section}.driver"].write(driver)
    shown = {key for key, field in form.fields.items() if field.widget.isVisibleTo(form)}
    assert f"{section}.{own}" in shown
    assert not {f"{section}.{foreign}", f"{section}.timeout_s"} & shown


def test_the_form_shows_a_drivers_defaults_at_once_and_keeps_what_was_typed(qtbot):
    qtbot.addWidget(form := RigForm())
    baud, gear, rpm = (form.fields[f"platform.{n}"] for n in ("baud", "gear_ratio", "max_rpm"))
    for role in ("receiver", "platform"):
        form.fields[f"{role}.address"].write("not used")
    form.fields["platform.driver"].write("grbl")
    gear.write(100)
    saved = form.settings(None).platform
    assert (baud.read(), rpm.read()) == (saved.baud, saved.max_rpm) == (115_200, 30)
    rpm.write(12)
    gear.write(1)
    form.fields["platform.driver"].write("tmcl")
    saved = form.settings(None).platform
    assert (baud.read(), rpm.read()) == (saved.baud, saved.max_rpm) == (9600, 12)

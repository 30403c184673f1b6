"""From nothing to a calibrated rig and an open campaign."""

import os
import subprocess
import sys
import tomllib
from functools import partial

import pytest
from processes import COMMAND
from rigs import off_deg, served

from beambook.acquisition import Campaign, read_rig_file, write_rig_file
from beambook.demo import make_example_campaign
from beambook.gui.widgets.basics import Button


def test_with_nothing_chosen_it_is_on_the_simulator_and_every_dead_control_says_why(technician):
    window = technician.open()
    assert window.footer.simulated.isVisible()
    assert window.campaign.example_button.isVisible()
    for title in window.pages:
        buttons = [b for b in technician.go_to(title).findChildren(Button) if b.isVisible()]
        assert all(button.toolTip() for button in buttons if not button.isEnabled())
        assert window.strip.stop.isVisible()
        assert window.strip.stop.isEnabled()
    technician.go_to("Capture")
    technician.press("F5")
    assert "Open or create a campaign first" in technician.message


def test_one_click_gives_a_newcomer_a_live_pattern_and_a_campaign(technician, monkeypatch):
    short = partial(make_example_campaign, scanned=3)
    monkeypatch.setattr("beambook.gui.jobs.campaign.make_example_campaign", short)
    window = technician.open(real_time=True)
    technician.click(window.campaign.example_button)
    technician.until(lambda: window.monitor.live.peak.text().startswith("Peak"))
    technician.until(lambda: window.monitor.live.badge.text() == "● Live")
    technician.until(lambda: window.session.campaign)
    scans = Campaign.open(window.session.folder).scans()
    assert len(scans) == 3
    assert all(scan.details.simulated for scan in scans)


def test_a_campaign_is_created_with_its_frame_and_listed_as_recent(technician, tmp_path):
    page = technician.open().campaign
    technician.click(page.create_button)
    assert "Give the new campaign a folder" in technician.message
    technician.type(page.folder, tmp_path / "測定 1")
    technician.choose(page.reference, "base station")
    technician.press("Return")
    technician.settle()
    assert "3. Capture" in page.about.toPlainText()
    settings = tomllib.loads((tmp_path / "測定 1" / "campaign.toml").read_text(encoding="utf-8"))
    assert (settings["rotating_end"], settings["reference"]) == ("receiver", "base-station")
    assert page.recent.rows == [("測定 1", str(tmp_path / "測定 1"))]


def test_a_rig_typed_into_the_form_is_saved_tested_homed_and_zeroed(technician, tmp_path):
    with served(tmp_path / "given.toml") as bench:
        given = read_rig_file(tmp_path / "given.toml")
        technician.open()
        page = technician.go_to("Rig")
        fields = {key: field.widget for key, field in page.form.fields.items()}
        technician.click(page.save_button)
        assert "address" in technician.message
        technician.type(fields["receiver.address"].lineEdit(), given.receiver.address)
        technician.type(fields["frequency_hz"], "27,5")
        page.form.tabs.setCurrentIndex(1)
        technician.type(fields["platform.address"].lineEdit(), given.platform.address)
        technician.click(page.form.folds["platform"].button)
        technician.type(fields["platform.baud"], given.platform.baud)
        technician.will_pick(saved := tmp_path / "rig.toml")
        technician.do(page.save_button)
        assert tomllib.loads(saved.read_text(encoding="utf-8"))["frequency_hz"] == 27.5e9
        assert "Keysight" in page.findings.body.toPlainText()
        assert technician.window.footer.simulated.isVisible(), (
            "the instruments say that they are simulated"
        )

        technician.do(page.home_button)
        technician.do(page.jog_buttons[10])
        assert bench.azimuth_deg == pytest.approx(10, abs=0.1)
        technician.click(page.zero_button)
        technician.do(technician.window.sheet.yes)
        assert page.pointing.text().startswith("0.0°")
        assert read_rig_file(saved).calibration.zero_deg == pytest.approx(10, abs=0.1)
        technician.close()


def test_a_mirrored_platform_is_put_right_by_answering_which_way_it_turned(technician, tmp_path):
    with served(rig := tmp_path / "rig.toml", reversed=True) as bench:
        settings = read_rig_file(rig).calibrated(sense_checked=False)
        unaware = settings.platform.model_copy(update={"reversed": False})
        write_rig_file(settings.model_copy(update={"platform": unaware}), rig)
        technician.open(rig=rig)
        page = technician.go_to("Calibrate")
        assert "Turn a little" in page.anticlockwise_button.why_not
        technician.do(page.turn_button)
        assert off_deg(bench.azimuth_deg, 0) == pytest.approx(-30, abs=1)
        technician.do(page.anticlockwise_button)
        assert read_rig_file(rig).platform.reversed
        assert page.steps.rows[0][1] == "✓ checked"
        technician.close()


def test_the_measured_steps_of_a_calibration_show_what_they_found(technician):
    technician.open()
    page = technician.go_to("Calibrate")
    technician.click_row(page.steps, 4)
    technician.do(page.noise_button)
    assert "Noise floor: -1" in page.result.body.toPlainText()
    technician.click_row(page.steps, 3)
    technician.do(page.power_button)
    assert "Give the known level or the distance" in technician.message
    technician.click_row(page.steps, 1)
    technician.do(page.lag_button)
    assert "Timing lag" in page.result.body.toPlainText()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a screen")
@pytest.mark.parametrize(
    ("changes", "advice"),
    [({}, "there is no screen"), ({"QT_QPA_PLATFORM": "no-such-plugin"}, "apt install libegl1")],
)
def test_a_window_that_cannot_open_gives_advice_and_no_abort(changes, advice):
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {k: v for k, v in os.environ.items() if k not in screens} | changes
    ended = subprocess.run([*COMMAND, "gui"], env=environment, capture_output=True, text=True)
    assert (ended.returncode, advice in ended.stderr) == (3, True)
    assert "Traceback" not in ended.stderr

"""Drop a file, settle it, import it; export and report."""

import csv

import pytest
from campaigns import record
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from beambook.acquisition.exchange import write_codebook
from beambook.learning import Beam, Codebook


def drop(technician, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    how = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0))
    QApplication.sendEvent(technician.window, QDragEnterEvent(QPointF(300, 300), *how))
    QApplication.sendEvent(technician.window, QDropEvent(QPointF(300, 300), *how))
    technician.settle()


def test_a_dropped_file_is_previewed_settled_and_only_then_stored(technician, campaign, tmp_path):
    rows = [f"{a};{-40 if a == 90 else -70};{-45 if a == 200 else -75}" for a in range(0, 360, 10)]
    (path := tmp_path / "roof.csv").write_text(
        "\n".join(["Angle;Co-pol (dBm);Cross-pol (dBm)", *rows])
    )
    page = technician.open(campaign.folder).importing
    drop(technician, path)
    assert page.isVisible()
    assert len(page.table.rows) > 3
    assert "Answer the question" in page.import_button.why_not
    asking = page.table.geometry(), page.polar.geometry()
    technician.choose(page.answer, "Cross-pol")
    technician.do(page.answer_button)
    assert (page.table.geometry(), page.polar.geometry()) == asking
    technician.do(page.anticlockwise)
    assert (page.polar.figure.peak.azimuth_deg, campaign.scans()) == (160, [])
    technician.do(page.import_button)
    (pattern,) = campaign.survey().patterns
    assert (pattern.peak_azimuth_deg, round(pattern.peak_power_dbm)) == (160, -45)


def test_levels_without_a_unit_can_be_given_one_where_the_preview_says(technician, tmp_path):
    rows = [f"{angle},{-40 if angle == 90 else -70}" for angle in range(0, 360, 10)]
    (path := tmp_path / "bare.csv").write_text("\n".join(["Angle,Level", *rows]))
    page = technician.open().importing
    drop(technician, path)
    assert "“Unit of levels” set to dBm" in page.understood.body.toPlainText()
    assert page.polar.figure.unit == "dB"
    technician.choose(page.unit, "dBm")
    technician.settle()
    assert page.polar.figure.unit == "dBm"


@pytest.fixture
def roof(tmp_path):
    rows = [f"{angle},{-40 if angle == 90 else -70}" for angle in range(0, 360, 10)]
    (path := tmp_path / "roof.csv").write_text("\n".join(["Angle,Level (dBm)", *rows]))
    return path


def test_the_first_click_on_import_after_typing_imports_what_was_typed(technician, campaign, roof):
    old = record(campaign, "roof")
    page = technician.open(campaign.folder).importing
    drop(technician, roof)
    technician.type(page.heading, "1,0,0")
    technician.do(page.import_button)
    assert (technician.message[:8], len(campaign.scans())) == ("Heading:", 1)
    technician.type(page.heading, 30)
    page.import_button.setFocus()  # As a real click does, before the button hears of it.
    technician.do(page.import_button)
    assert [pattern.peak_azimuth_deg for pattern in campaign.survey().patterns] == [120]
    technician.undo()
    assert [pattern.scan_id for pattern in campaign.survey().patterns] == [old.id]


def test_a_folder_with_a_file_for_each_angle_is_one_scan(technician, campaign, tmp_path):
    (folder := tmp_path / "hall").mkdir()
    for angle in range(0, 360, 30):
        (folder / f"{angle}deg.csv").write_text(f"Level (dBm)\n{-40 if angle == 60 else -70}\n")
    page = technician.open(campaign.folder).importing
    drop(technician, folder)
    technician.do(page.file_an_angle)
    technician.do(page.import_button)
    assert [pattern.peak_azimuth_deg for pattern in campaign.survey().patterns] == [60]


def test_a_file_that_holds_no_scan_is_refused_with_the_reason(technician, campaign, tmp_path):
    rows = [f"{28e9 + step * 1e6:.0f},-70" for step in range(20)]
    (path := tmp_path / "trace.csv").write_text("\n".join(["Frequency (Hz),Level (dBm)", *rows]))
    page = technician.open(campaign.folder).importing
    drop(technician, path)
    assert "frequency" in page.understood.body.toPlainText()
    assert not page.import_button.isEnabled()


def test_scans_codebook_and_report_are_written_where_asked(technician, campaign, tmp_path):
    record(campaign, "測定 1")
    write_codebook(Codebook((Beam(100, 10),), 5), campaign.codebooks_folder / "one.json")
    technician.open(campaign.folder)
    page = technician.go_to("Export")
    technician.choose(page.codebook_format, "CSV")
    buttons = {"s.csv": page.scans_button, "c.csv": page.codebook_button, "r": page.report_button}
    for name, button in buttons.items():
        technician.will_pick(tmp_path / name)
        technician.do(button)

    def rows_of(name):
        return list(csv.DictReader((tmp_path / name).read_text("utf-8-sig").splitlines()))

    assert [row["location"] for row in rows_of("s.csv")] == ["測定 1"] * 360
    assert [float(row["direction_deg"]) for row in rows_of("c.csv")] == [100]
    assert "測定 1" in (tmp_path / "r.html").read_text("utf-8")

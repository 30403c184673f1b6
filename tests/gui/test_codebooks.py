"""Learn, update and validate."""

import json

import pytest
from campaigns import lobe, record

from beambook.acquisition.exchange import write_codebook
from beambook.learning import Beam, Codebook
from beambook.report import decibels


@pytest.fixture
def two_doors(campaign):
    """Sixty locations that hear one of two directions, but for one that hears a third."""
    for number in range(60):
        peak_deg = 300 if number == 31 else (40, 200)[number % 2]
        record(campaign, f"spot {number}", lobe(peak_deg, turns=2))
    return campaign


def test_learning_finds_the_planted_beams_and_shows_the_miss(technician, two_doors):
    technician.open(two_doors.folder)
    page = technician.go_to("Learn")
    technician.type(page.form.target, "0.9")
    technician.click(page.learn_button)
    assert "Target is a percentage" in technician.message
    technician.type(page.form.target, 90)
    technician.type(page.form.gamma, "3,5")
    technician.do(page.learn_button)

    saved = json.loads((two_doors.codebooks_folder / "codebook-1.json").read_text("utf-8"))
    assert (saved["gamma_db"], saved["target"]) == (3.5, 0.9)
    assert [beam["direction_deg"] for beam in saved["beams"]] == pytest.approx([40, 200], abs=1)
    assert page.headline.text().startswith("Estimate: target met")
    assert (len(page.view.beams.rows), len(page.view.polar.figure.wedges)) == (2, 2)
    assert [cells[0] for cells in page.view.misses.rows] == ["spot 31"]
    page.view.tabs.setCurrentIndex(2)
    technician.click_row(page.view.misses, 0)
    assert page.view.polar.figure.peak.azimuth_deg == 300


def test_cancel_ends_the_learning_and_saves_nothing(technician, two_doors):
    window = technician.open(two_doors.folder)
    technician.click(technician.go_to("Learn").learn_button)
    technician.do(window.footer.cancel)
    assert not list(two_doors.codebooks_folder.iterdir())
    assert window.learn.learn_button.isEnabled()


def test_update_notices_a_changed_site_and_keeps_the_old_codebook(technician, two_doors):
    technician.open(two_doors.folder)
    page = technician.go_to("Learn")
    technician.do(page.learn_button)
    for number in range(30):
        record(two_doors, f"later {number}", lobe(120, turns=2))
    technician.do(page.update_button)
    old, new = (json.loads(p.read_text("utf-8")) for p in sorted(two_doors.folder.glob("code*/*")))
    assert len(old["beams"]) == 2
    assert [beam["direction_deg"] for beam in new["beams"]] == pytest.approx([120], abs=1)
    assert "changed" in page.view.summary.toPlainText()


def test_a_sweep_lights_each_beam_and_stores_its_result(technician, campaign, tmp_path):
    codebook = Codebook(tuple(Beam(deg, 20) for deg in range(0, 360, 20)), gamma_db=5)
    write_codebook(codebook, path := tmp_path / "grid.json")
    technician.open(campaign.folder)
    page = technician.go_to("Validate")
    assert "Learn a codebook first" in page.sweep_button.why_not
    technician.will_pick(path)
    technician.do(page.open_button)
    technician.type(page.form.location, "=1+1")
    technician.type(page.form.heading, 45)
    lit = set()
    page.probes.model().modelReset.connect(
        lambda: lit.update(wedge.label for wedge in page.live.wedges if wedge.state == "active")
    )
    technician.press("F5")
    technician.settle()

    (stored,) = campaign.validations()
    assert (stored.location, stored.probes, len(lit)) == ("=1+1", 18, 18)
    assert campaign.scan(stored.reference_scan).details.place.heading_deg == 45
    assert [w.label for w in page.live.wedges if w.state == "best"] == [str(stored.beam + 1)]
    assert page.result.title.text() == "✓ Pass"
    assert page.history.rows == [("=1+1", decibels(stored.gap_db), "✓ pass")]
    assert page.verdict.title.text() == "Not decided yet"

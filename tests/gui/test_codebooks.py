"""Learn, update and validate."""

import json

import pytest
from campaigns import lobe, record, validated

from beambook.acquisition.exchange import write_codebook
from beambook.gui.widgets.learn_form import LearnForm
from beambook.learning import Beam, Codebook, learn
from beambook.report import decibels


@pytest.fixture
def two_doors(campaign):
    """Sixty locations that hear one of two directions, but for one that hears a third."""
    for number in range(60):
        peak_deg = 300 if number == 31 else (40, 200)[number % 2]
        record(campaign, f"spot {number}", lobe(peak_deg, turns=2))
    return campaign


def tiles_of(page):
    return [tile.value.text() for tile in page.verdict.tiles.tiles]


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
    assert page.verdict.headline.title.text() == "Estimate: target met"
    assert tiles_of(page) == ["2", "98.3%", "–", "–"]
    assert not page.verdict.details.isVisible()
    assert (len(page.view.beams.rows), len(page.view.polar.figure.wedges)) == (2, 2)
    assert [cells[0] for cells in page.view.misses.rows] == ["spot 31"]
    page.view.go_to("Missed")
    technician.click_row(page.view.misses, 0)
    assert page.view.polar.figure.peak.azimuth_deg == 300


def test_an_inferred_beam_is_marked_in_place_of_the_strongest_probe(technician, campaign):
    for number in range(18):
        record(campaign, f"spot {number}", lobe(100 + 35 * number % 90, turns=2), simulated=True)
    codebook = learn(campaign.survey(), method="infer", beams=3, gamma_db=3)
    assert codebook.infers
    write_codebook(codebook, campaign.codebooks_folder / "infer.json")
    record(campaign, "behind", lobe(300, turns=2), simulated=True)
    technician.open(campaign.folder)
    view = technician.go_to("Learn").view
    view.go_to("Missed")
    assert (view.aim.isVisible(), list(view.aim.failed.getData()[0])) == (True, [300])
    technician.click_row(view.misses, 0)
    assert view.polar.isVisible()
    assert [wedge.text for wedge in view.polar.figure.wedges] == ["1", "2", "3", "★"]

    page = technician.go_to("Validate")
    technician.do(page.sweep_button)
    best = [wedge.beam for wedge in page.live.wedges if wedge.state == "best"]
    assert best == [campaign.validations()[0].inferred]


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
    assert "changed" in page.verdict.details.toPlainText()
    assert page.verdict.details.isVisible()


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
    assert page.result.word.text() == f"PASS {decibels(stored.gap_db)}"
    assert [cells[:3] for cells in page.history.rows] == [
        ("=1+1", decibels(stored.gap_db), "✓ pass")
    ]
    assert page.verdict.headline.title.text() == "Not decided yet"


@pytest.fixture
def all_round(campaign):
    codebook = Codebook(tuple(Beam(deg, 90) for deg in range(0, 360, 90)), gamma_db=15)
    write_codebook(codebook, campaign.codebooks_folder / "round.json")
    return codebook


def test_the_bar_fills_with_each_pass_and_falls_back_with_a_failure(technician, campaign):
    codebook = Codebook((Beam(100, 10),), gamma_db=5, target=0.5)
    write_codebook(codebook, campaign.codebooks_folder / "one.json")
    window, seen = technician.open(campaign.folder), []
    page = technician.go_to("Validate")
    places = [part.geometry() for part in (page.sweep_button, page.bar, page.live, page.tabs)]
    for number, passes in enumerate([True, True, False, *[True] * 7]):
        validated(campaign, f"spot {number}", codebook, passes)
        window.session.amend()
        technician.settle()
        seen.append((page.bar.meter.value(), page.verdict.headline.title.text()))
    assert 0 < seen[0][0] < seen[1][0] > seen[2][0]
    assert {(value == 1000, title) for value, title in seen} == {
        (False, "Not decided yet"),
        (True, "✓ Confirmed"),
    }
    assert tiles_of(page)[3] == "90%"
    assert places == [p.geometry() for p in (page.sweep_button, page.bar, page.live, page.tabs)]

    write_codebook(Codebook((Beam(9, 10),), 5), other := campaign.codebooks_folder / "other.json")
    window.session.choose_codebook(other)
    assert (page.verdict.headline.tone, page.bar.meter.value()) == ("", 0)
    assert tiles_of(page) == ["–"] * 4


def test_a_run_that_is_not_scored_is_neither_a_pass_nor_a_fail(technician, campaign, all_round):
    technician.open(campaign.folder)
    page = technician.go_to("Validate")
    technician.type(page.scan_fields.start, 0)
    technician.type(page.scan_fields.end, 100)
    technician.do(page.sweep_button)
    assert (page.result.word.text(), page.result.note.text()) == (
        "NOT COUNTED",
        "Sector too narrow",
    )
    assert (page.bar.meter.value(), page.form.name) == (0, "L001")

    # Nor may an earlier pass of another codebook stand in for the run's result.
    other = Codebook((Beam(100, 10),), gamma_db=5)
    write_codebook(other, path := campaign.codebooks_folder / "other.json")
    validated(campaign, "earlier", other, simulated=True)
    technician.press("F5")
    page.session.choose_codebook(path)
    technician.settle()
    assert (page.result.word.text(), page.history.rows[0][2]) == ("Stored", "✓ pass")


def test_a_second_validation_from_the_same_spot_is_doubted_and_can_be_taken_out(
    planted_lobe, technician, campaign, all_round
):
    technician.open(campaign.folder)
    page = technician.go_to("Validate")
    technician.type(page.scan_fields.seconds, 2)
    technician.do(page.sweep_button)
    assert page.result.tone == "good"
    technician.do(page.sweep_button)
    assert (page.result.word.text(), page.result.note.text()) == ("CHECK", "Cart not moved at L002")
    assert "exclude it on Scans" in technician.message
    technician.do(technician.go_to("Scans").exclude_button)
    technician.go_to("Validate")
    assert page.verdict.tiles.tiles[3].note.text() == "of 1 location, 1 not scored"


def test_validating_keeps_notes_and_replaces_a_scan_only_with_an_undo(
    technician, campaign, all_round
):
    old = record(campaign, "Room 101", place={"heading_deg": 70}, simulated=True)
    technician.open(campaign.folder)
    page = technician.go_to("Validate")
    technician.type(page.form.location, "Room 101")
    assert page.sweep_button.text().startswith("Replace")
    technician.press("F5")
    technician.type(page.form.notes, "door open")
    technician.settle()
    new = campaign.scans()[-1].details.place
    assert (new.heading_deg, new.notes, page.form.name) == (70, "door open", "Room 102")
    technician.undo()
    technician.undo()
    assert [pattern.scan_id for pattern in campaign.survey().patterns] == [old.id]


def test_a_folded_setting_that_was_kept_from_another_day_shows(qtbot):
    qtbot.addWidget(form := LearnForm())
    form.gamma.put("3")
    assert not form.holdout.isVisibleTo(form)
    form.holdout.put("20")
    assert form.holdout.isVisibleTo(form)

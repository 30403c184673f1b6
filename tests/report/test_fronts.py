"""Every front gives a codebook the same headline. The counts in each case are planted."""

import html
import json
import re
from types import SimpleNamespace

import pytest
from campaigns import details, lobe, record, validated

from beambook.acquisition.campaign import Campaign
from beambook.acquisition.campaign.notes import caution
from beambook.acquisition.exchange import write_codebook
from beambook.gui.jobs import study
from beambook.learning import Beam, Codebook, learn
from beambook.report import Findings, decibels, read_data, summarise, write_report
from beambook.report.html.page import render_page

JOB = SimpleNamespace(progress=lambda share: None)
FIGURES = ["gaps", "size", "compass", *(f"worst-{rank}" for rank in range(1, 7))]
TYPED = Codebook((Beam(100, 10),))


def scan(campaign, prefix, peaks_deg, peak_mw=1e-4, **more):
    """No two scans are alike, since a copy is not a new location."""
    start = len(campaign.scans())
    campaign.add_scans(
        (details(f"{prefix} {n}", **more), lobe(deg, 1, peak_mw * (1 + (start + n) / 100)))
        for n, deg in enumerate(peaks_deg)
    )


def learned(campaign):
    scan(campaign, "old", [100] * 30)
    return learn(campaign.survey())


def only_an_estimate(campaign):
    return learned(campaign)


def twenty_six_of_thirty(campaign):
    codebook = learned(campaign)
    scan(campaign, "new", [250 if n % 7 == 3 else 100 for n in range(30)])
    return codebook


def confirmed_but_for_a_dead_source(campaign):
    codebook = learned(campaign)
    scan(campaign, "new", [100] * 25)
    scan(campaign, "dead", [250] * 3, peak_mw=1e-10, noise_floor_dbm=-90.0)
    return codebook


def only_noise(campaign):
    scan(campaign, "dead", [250] * 34, peak_mw=1e-10, noise_floor_dbm=-90.0)
    return TYPED


def undecided_on_the_rig(campaign):
    for n in range(9):
        validated(campaign, f"new {n}", TYPED, success=n != 4)
    return TYPED


def validated_where_it_learned(campaign):
    codebook = learned(campaign)
    for n in range(25):
        validated(campaign, f"OLD  {n}", codebook)
    validated(campaign, "new", codebook, success=False)
    return codebook


def failed_on_the_rig(campaign):
    scan(campaign, "survey", [100] * 25)
    for n in range(4):
        validated(campaign, f"new {n}", TYPED, success=False)
    return TYPED


CASES = {
    only_an_estimate: "Estimate: target met. Cross-validated, 30 of 30 locations passed (100%)",
    twenty_six_of_thirty: "Not decided yet. In scans, 26 of 30 test locations passed (86.6%)",
    confirmed_but_for_a_dead_source: (
        "Confirmed. In scans, 25 of 25 test locations passed (100%; 3 not scored) within 5 dB, "
        "over the full circle."
    ),
    only_noise: "Not decided yet. No test location was scored (34 not scored).",
    undecided_on_the_rig: "Not decided yet. On the rig, 8 of 9 test locations passed (88.8%)",
    validated_where_it_learned: "Not decided yet. On the rig, 0 of 1 test location passed (0%)",
    failed_on_the_rig: "Target missed. On the rig, 0 of 4 test locations passed (0%)",
}


def headline_of(page):
    sentence = re.search(r'<p class="sentence">(.*?)</p>', page)[1]
    return html.unescape(re.sub("<[^>]*>", "", sentence)).replace("\u00a0", " ")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.__name__)
def test_the_fronts_agree(case, beambook, tmp_path):
    campaign = Campaign.create(folder := tmp_path / "site")
    write_codebook(codebook := case(campaign), path := campaign.codebooks_folder / "c.json")
    status, said, _ = beambook("evaluate", path, folder)
    headline = said.splitlines()[0]
    assert status == 0 and headline.startswith(CASES[case])
    assert ("spread over the whole site" in headline) == headline.startswith("Confirmed")

    result = json.loads(beambook("evaluate", path, folder, "--json")[1])
    assert result["assessment"]["headline"] == result["summary"][0] == headline
    assert result["shown"] == headline.startswith("Confirmed")
    window = study.review(JOB, folder, path, None).summary
    assert window.headline == study.standing(JOB, folder, path).summary.headline == headline
    assert (window.tone == "good") == result["shown"]
    page = render_page(Findings(codebook, read_data(folder)), dict.fromkeys(FIGURES, b""))
    assert headline_of(page) == headline
    if campaign.validations():
        assert headline in beambook("info", folder)[1]


def test_learn_update_and_evaluate_agree(beambook, tmp_path):
    campaign = Campaign.create(folder := tmp_path / "site")
    scan(campaign, "old", [100] * 30)
    said = beambook("learn", folder, "-o", path := tmp_path / "c.json")[1]
    assert said.splitlines()[0] == beambook("evaluate", path, folder)[1].splitlines()[0]

    scan(campaign, "later", [250] * 30)
    before = beambook("evaluate", path, folder)[1]
    assert before.startswith("Target missed.") and "changed, from location later 0 on" in before
    updated = beambook("update", path, folder)[1]
    _, after, warned = beambook("evaluate", path, folder)
    assert after.startswith("Estimate: target met.") and after.splitlines()[0] in updated
    assert "before the site changed: 30 scans" in warned


def test_the_report_on_noise_says_so_and_draws_no_success(tmp_path):
    campaign = Campaign.create(tmp_path / "site")
    headline = write_report(only_noise(campaign), campaign.folder, out := tmp_path / "r.html")
    page = out.read_text("utf-8")
    assert headline_of(page) == headline == CASES[only_noise]
    assert "peak too near the noise: 34" in page and 'id="gaps"' not in page


def test_a_gap_that_fails_never_reads_as_gamma():
    assert [decibels(gap) for gap in (0, 4.96, 5.0, 5.01)] == [
        "0.0 dB",
        "5.0 dB",
        "5.0 dB",
        "5.1 dB",
    ]


def test_baselines_are_scored_on_the_test_locations_alone(beambook, tmp_path):
    campaign = Campaign.create(folder := tmp_path / "site")
    write_codebook(learned(campaign), path := tmp_path / "c.json")
    scan(campaign, "new", [100, 100, 100, 250])
    assert "the same 4 test locations" in beambook("evaluate", path, folder)[1]
    own = json.loads(beambook("evaluate", path, folder, "--json")[1])["baselines"][0]
    assert own["success_rate"] == 0.75


def test_flat_imports_and_the_sector_are_in_the_headline(beambook, tmp_path):
    rows = [f"p{n},{a},{-60 - n - a % 3}" for n in range(25) for a in range(70, 131)]
    (scans := tmp_path / "s.csv").write_text("\n".join(["location,azimuth_deg,power_dbm", *rows]))
    write_codebook(TYPED, path := tmp_path / "c.json")
    for arguments in (("learn", scans), ("evaluate", path, scans)):
        headline = beambook(*arguments)[1].splitlines()[0]
        assert "the sector 70° to 130° only" in headline
        assert "25 of the patterns are so flat that any beam passes" in headline
    assert summarise(Findings(TYPED, read_data(scans))).tone == "warning"
    said = beambook("enough", scans)[1]
    assert "so flat" in said.splitlines()[0] and "the sector 70° to 130° only" in said


def test_a_file_that_mixes_frequencies_is_warned_of(beambook, tmp_path):
    rows = [f"p{n},{a},{-60 - n - a / 9},{28 + 11 * n}" for n in (0, 1) for a in range(0, 360, 10)]
    header = "location,azimuth_deg,power_dbm,frequency_ghz"
    (scans := tmp_path / "s.csv").write_text("\n".join([header, *rows]))
    assert "differ in frequency: 28 GHz in 1 scan" in beambook("learn", scans)[2]


def test_doubts_about_the_set_up_reach_every_learning_command(beambook, tmp_path):
    campaign = Campaign.create(folder := tmp_path / "site")
    for n, hertz in enumerate((28e9, 28e9, 39e9)):
        with campaign.record(details(f"spot {n}", frequency_hz=hertz)) as writer:
            writer.append(lobe(100, peak_mw=(n + 1) * 1e-4))
            writer.note(caution("Angles not calibrated", "run ‹calibrate()›."))
            writer.finish("complete")
    path = tmp_path / "c.json"
    for command in ("learn -o", "evaluate", "update", "enough"):
        arguments = {"learn -o": ("learn", folder, "-o", path), "enough": ("enough", folder)}
        warned = beambook(*arguments.get(command, (command, path, folder)))[2]
        assert warned.count("differ in frequency") == 1, command
        assert "3 scans. Angles not calibrated: run 'beambook rig calibrate'" in warned
    beambook("report", path, folder, "-o", page := tmp_path / "report.html")
    assert "3 scans. Angles not calibrated" in page.read_text(encoding="utf-8")


def test_zero_is_not_toward_the_base_station_when_the_transmitter_rotates(beambook, tmp_path):
    campaign = Campaign.create(folder := tmp_path / "site", "transmitter")
    record(campaign, "a", lobe(100), place={"bearing_deg": 280.0})
    said = beambook("learn", folder, "--reference", "base-station")[1]
    assert "the direct path is at 180°" in said and "toward the base station" not in said

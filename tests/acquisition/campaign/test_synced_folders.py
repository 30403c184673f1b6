"""What OneDrive, Dropbox, Syncthing, unzipping and file managers do to a campaign."""

import json
import shutil

import pytest
from campaigns import record, validation

from beambook.acquisition.campaign import Campaign, Place, campaign_verdict
from beambook.learning import Beam, Codebook, InputError

CODEBOOK = Codebook((Beam(100, 10), Beam(200, 20)))


def reopened(campaign):
    opened = Campaign.open(campaign.folder, lambda message: None)
    return opened.scans(), " ".join(opened.warnings)


def write_corrections(scan, name, **values):
    path = scan.path.with_name(name.replace("ID", scan.id))
    path.write_text(json.dumps({"format_version": 1, **values}), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    "name",
    [
        "ID.corrections-LAPTOP2.json",
        "ID.corrections (Ann's conflicted copy 2026-03-14).json",
        "ID.corrections.sync-conflict-20260314-091502-ABCDEFG.json",
        "ID (2).corrections.json",
        "Copy of ID.corrections.json",
        "ID.CORRECTIONS.JSON",
    ],
)
def test_a_conflict_copy_of_corrections_is_applied_and_named(campaign, name):
    scan = record(campaign)
    campaign.correct(scan, label="nlos")
    copy = write_corrections(scan, name, heading_deg=90, label="nlos")
    (found,), warnings = reopened(campaign)
    assert (found.pattern.peak_azimuth_deg, found.pattern.label) == (190, "nlos")
    assert copy.name in warnings or copy.samefile(copy.with_name(f"{scan.id}.corrections.json"))
    assert campaign.scans()[0].pattern.peak_azimuth_deg == 190


def test_corrections_that_disagree_leave_the_scan_out_and_name_both_files(campaign):
    scan = record(campaign)
    campaign.correct(scan, heading_deg=10)
    copy = write_corrections(scan, "ID.corrections-LAPTOP2.json", heading_deg=90)
    scans, warnings = reopened(campaign)
    assert scans == []
    assert copy.name in warnings and f"{scan.id}.corrections.json" in warnings


def test_a_conflict_copy_does_not_bring_back_what_was_undone(campaign):
    scan = record(campaign)
    write_corrections(scan, "ID.corrections-LAPTOP2.json", excluded=True, label="los")
    campaign.correct(scan, excluded=False)
    (found,), warnings = reopened(campaign)
    assert (found.excluded, found.pattern.label, warnings) == (False, "los", "")


@pytest.mark.parametrize("name", ["ID.H5", "ID.hdf5", "room 12.h5", "ID-LAPTOP2.h5"])
def test_a_renamed_reference_scan_is_read_and_excluding_it_drops_its_validation(campaign, name):
    scan = record(campaign, purpose="reference", noise_floor_dbm=-90)
    campaign.add_validation(validation("a", CODEBOOK, reference_scan=scan.id))
    scan.path.rename(scan.path.with_name(name.replace("ID", scan.id)))
    assert campaign_verdict(campaign, CODEBOOK).count == 1
    campaign.correct(campaign.scan(scan.id), excluded=True)
    assert campaign_verdict(campaign, CODEBOOK).count == 0


def test_corrections_that_were_renamed_with_their_scan_still_apply(campaign):
    scan = record(campaign)
    write_corrections(scan, "room 12.corrections.json", heading_deg=90)
    scan.path.rename(scan.path.with_name("Room 12.h5"))
    assert reopened(campaign)[0][0].pattern.peak_azimuth_deg == 190


def test_a_paused_copy_is_named_and_is_read_once_it_ends(campaign):
    scan = record(campaign)
    campaign.add_validation(validation("a", CODEBOOK))
    whole = {path: path.read_bytes() for path in campaign.folder.glob("*/2*")}
    for path, content in whole.items():
        path.write_bytes(content[: len(content) // 2])
    before = {path: path.read_bytes() for path in campaign.folder.rglob("*.*")}
    assert (campaign.scans(), campaign.validations()) == ([], [])
    assert scan.path.name in campaign.warnings[0]
    assert {path: path.read_bytes() for path in campaign.folder.rglob("*.*")} == before
    for path, content in whole.items():
        path.write_bytes(content)
    assert (len(campaign.scans()), len(campaign.validations())) == (1, 1)


@pytest.mark.parametrize(
    ("target", "named"),
    [
        ("scans/ID.h5.bak", "ID.h5.bak"),
        ("scans/ID", "ID"),
        ("scans/.ID.h5.icloud", "icloud"),
        ("scans/day 2/ID.h5", "day 2"),
        ("scans (1)/ID.h5", "scans (1)"),
        ("ID.h5", "ID.h5"),
        ("damaged/ID.h5", "ID.h5"),
        ("validations/x.json.txt", "x.json.txt"),
        ("campaign-LAPTOP2.toml", "campaign-LAPTOP2.toml"),
        ("plan (conflicted copy).json", "plan (conflicted copy).json"),
        ("site/campaign.toml", "another campaign"),
        ("scans/ID.corrections.json", "corrects no scan"),
    ],
)
def test_a_file_that_could_matter_and_is_not_read_is_named(campaign, target, named):
    scan = record(campaign)
    path = campaign.folder / target.replace("ID", scan.id)
    path.parent.mkdir(exist_ok=True)
    scan.path.rename(path)
    assert named.replace("ID", scan.id) in reopened(campaign)[1]


def test_harmless_files_raise_no_warning(campaign):
    scan = record(campaign)
    campaign.save_plan([Place("a")])
    shutil.copy(scan.path, scan.path.with_name(f"{scan.id} (2).h5"))
    shutil.copy(campaign.folder / "campaign.toml", campaign.folder / "campaign-LAPTOP2.toml")
    for name in ("scans/Thumbs.db", "scans/.DS_Store", "report.html", "scans.csv", "plan.pdf"):
        (campaign.folder / name).touch()
    scans, warnings = reopened(campaign)
    assert (len(scans), warnings) == (1, "")


def test_a_campaign_that_was_unzipped_one_level_down_is_pointed_to(tmp_path):
    inner, told = Campaign.create(tmp_path / "site" / "site").folder, []
    with pytest.raises(InputError, match="Did you mean") as refusal:
        Campaign.open(inner.parent)
    for _ in range(2):
        Campaign.open_or_create(inner.parent, told.append)
    (said,) = told
    assert "was created" in said and str(inner) in said and str(inner) in str(refusal.value)

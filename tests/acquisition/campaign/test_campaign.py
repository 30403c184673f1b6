import shutil
from datetime import UTC, datetime

import numpy as np
import pytest
from campaigns import details, lobe, record

from beambook.acquisition.campaign import Block, Campaign, Place
from beambook.acquisition.campaign.store import ids
from beambook.learning import InputError, PathLoss


def peaks(campaign):
    survey = Campaign.open(campaign.folder).survey()
    return [(pattern.location, pattern.peak_azimuth_deg) for pattern in survey.patterns]


def merge(source, target):
    shutil.copytree(source.folder / "scans", target.folder / "scans", dirs_exist_ok=True)


def test_the_newest_complete_scan_of_a_location_counts(campaign):
    record(campaign, "a", lobe(10))
    record(campaign, "b", lobe(20))
    newer = record(campaign, "a", lobe(30))
    record(campaign, "a", lobe(40), status="aborted")
    assert peaks(campaign) == [("b", 20), ("a", 30)]
    campaign.correct(newer, excluded=True)
    assert peaks(campaign) == [("a", 10), ("b", 20)]


def test_each_frequency_of_a_location_counts(campaign):
    for peak_deg, frequency_hz in ((10, 28e9), (20, 39e9), (30, 28e9 + 2e4)):
        record(campaign, "a", lobe(peak_deg), frequency_hz=frequency_hz)
    assert peaks(campaign) == [("a", 20), ("a", 30)]


def test_a_jumping_clock_does_not_change_which_scan_is_newest(campaign, monkeypatch):
    for peak_deg, year in ((10, 2026), (20, 2099), (30, 1970), (40, 2026)):
        monkeypatch.setattr(ids, "now_utc", lambda year=year: datetime(year, 1, 1, tzinfo=UTC))
        record(Campaign.open(campaign.folder), "a", lobe(peak_deg))
        assert peaks(campaign) == [("a", peak_deg)]


def test_campaigns_merge_by_copying_with_their_corrections(campaign, tmp_path):
    other = Campaign.create(tmp_path / "other")
    first = record(campaign, "a", lobe(10))
    record(campaign, "b", lobe(20))
    other.correct(record(other, "b", lobe(30)), heading_deg=5)
    merge(other, campaign)
    shutil.copy(first.path, first.path.with_name("a copy.h5"))
    (campaign.folder / "scans" / f"._{first.path.name}").write_bytes(b"macOS")
    assert len(campaign.scans()) == 3
    assert peaks(campaign) == [("a", 10), ("b", 35)]
    assert campaign.warnings == []


@pytest.mark.parametrize(("frame", "kind"), [({"reference": "base-station"}, False), ({}, True)])
def test_unlike_campaigns_that_were_merged_are_not_learned_from(campaign, tmp_path, frame, kind):
    other = Campaign.create(tmp_path / "other", **frame)
    record(campaign, "a")
    stranger = record(other, "b", simulated=kind)
    merge(other, campaign)
    with pytest.raises(InputError, match=stranger.id):
        campaign.survey()
    campaign.correct(campaign.scan(stranger.id), excluded=True)
    assert peaks(campaign) == [("a", 100)]
    campaign.check_accepts(simulated=False)


@pytest.mark.parametrize("simulated", [True, False])
def test_simulated_and_real_scans_do_not_mix(campaign, simulated):
    record(campaign, simulated=simulated)
    other = details(simulated=not simulated)
    for attempt in (
        lambda: campaign.check_accepts(not simulated),
        lambda: campaign.record(other),
        lambda: campaign.add_scans([(other, lobe())]),
    ):
        with pytest.raises(InputError, match="simulated"):
            attempt()
    assert len(campaign.scans()) == 1


def test_two_programs_can_record_at_once(campaign):
    other = Campaign.open(campaign.folder)
    with campaign.record(details("a")) as first, other.record(details("b")) as second:
        first.append(lobe(10))
        second.append(lobe(20))
        second.finish()
        first.finish()
    assert peaks(campaign) == [("a", 10), ("b", 20)]


def test_a_corrected_heading_turns_the_scan_and_leaves_its_file(campaign):
    scan = record(campaign, "a", lobe(350), place={"heading_deg": 20}, sector_deg=(340, 10))
    before = scan.path.read_bytes()
    watcher = Campaign.open(campaign.folder)
    watcher.scans()
    campaign.correct(scan, heading_deg=50.6)
    campaign.correct(scan, label="NLOS", distance_m=7)
    (now,) = watcher.scans()
    assert (now.pattern.peak_azimuth_deg, now.pattern.label, now.pattern.distance_m) == (
        21,
        "nlos",
        7,
    )
    assert now.details.sector_deg == pytest.approx((10.6, 40.6))
    assert campaign.samples(now).azimuth_deg[0] == pytest.approx(30.6)
    assert scan.path.read_bytes() == before
    back = campaign.correct(now, heading_deg=20, distance_m=None)
    assert (back.pattern.peak_azimuth_deg, back.corrections) == (350, {"label": "nlos"})


@pytest.mark.parametrize("change", [{"heading": 3}, {"distance_m": -1}, {"excluded": "no"}])
def test_a_bad_correction_changes_nothing(campaign, change):
    with pytest.raises(InputError):
        campaign.correct(record(campaign), **change)
    assert campaign.scans()[0].corrections == {}


def test_the_frame_of_scans_changes_only_when_relabelling(campaign):
    record(campaign)
    with pytest.raises(InputError, match="relabel"):
        campaign.configure(rotating_end="transmitter")
    campaign.configure(rotating_end="transmitter", relabel=True)
    assert Campaign.open(campaign.folder).survey().rotating_end == "transmitter"


def test_an_import_keeps_its_order_its_exact_pattern_and_its_sources(campaign):
    def one(index):
        block = Block(np.full(1, np.nan), np.array([5.0]), np.array([10 ** (-3.14)]))
        return details(f"n{9 - index}", source={"file": "x.csv"}), block

    row = PathLoss("p", 10, 80, "los")
    campaign.add_scans(map(one, range(10)), [({"file": "y.csv"}, [row])])
    survey = Campaign.open(campaign.folder).survey()
    assert [pattern.location for pattern in survey.patterns] == [f"n{9 - i}" for i in range(10)]
    assert survey.patterns[0].peak_power_dbm == pytest.approx(-31.4, abs=1e-12)
    assert survey.path_losses == (row,)
    assert {source["file"] for source in campaign.sources()} == {"x.csv", "y.csv"}


def test_an_import_that_fails_part_way_leaves_nothing(campaign):
    def scans():
        yield from ((details(f"n{index}"), lobe()) for index in range(8))
        raise InputError("row 9 is bad")

    with pytest.raises(InputError, match="row 9"):
        campaign.add_scans(scans())
    assert list((campaign.folder / "scans").iterdir()) == []


def test_the_plan_is_kept(campaign):
    places = [Place("007", 3.5, 90, "los", tags={"floor": "2"}), Place("測定 1")]
    assert campaign.plan() == []
    campaign.save_plan(places)
    assert Campaign.open(campaign.folder).plan() == places


def test_what_is_no_campaign_is_refused(campaign, tmp_path):
    (tmp_path / "file").touch()
    for attempt, words in (
        (lambda: Campaign.open(tmp_path / "missing"), "does not exist"),
        (lambda: Campaign.open(tmp_path), "no campaign.toml"),
        (lambda: Campaign.open_or_create(tmp_path / "file"), "is a file"),
        (lambda: Campaign.create(campaign.folder), "already"),
        (lambda: Campaign.create(tmp_path / "new", reference="south"), "south"),
    ):
        with pytest.raises(InputError, match=words):
            attempt()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_saved_by_notepad_are_read(campaign, encoding):
    text = 'format_version = 1\r\nname = "Büro"\r\nreference = "base-station"\r\n'
    (campaign.folder / "campaign.toml").write_bytes(text.encode(encoding))
    opened = Campaign.open(campaign.folder)
    assert (opened.name, opened.reference) == ("Büro", "base-station")


def test_a_misspelt_setting_is_refused(campaign):
    (campaign.folder / "campaign.toml").write_bytes(b'format_version = 1\nrefrence = "north"')
    with pytest.raises(InputError, match="refrence"):
        Campaign.open(campaign.folder)

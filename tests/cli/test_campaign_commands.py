import json
from dataclasses import replace

import h5py
import numpy as np
import pytest
from campaigns import lobe, record, validated

from beambook.acquisition.campaign import Campaign
from beambook.learning import Beam, Codebook


@pytest.fixture
def campaign(tmp_path):
    campaign = Campaign.create(tmp_path / "site")
    record(campaign, "a", lobe(10))
    record(campaign, "a", lobe(20))
    block = lobe(30)
    record(campaign, "[b]007", replace(block, power_mw=block.power_mw * np.repeat([1, 0.1], 720)))
    return campaign


@pytest.fixture
def info(beambook):
    def run(data, *flags):
        status, out, _ = beambook("info", data, "--json", *flags)
        assert status == 0
        return json.loads(out)

    return run


def used_peaks(found):
    return [(s["location"], s["peak_azimuth_deg"]) for s in found["scans"] if s["used"]]


def test_info_gives_the_promised_keys(campaign, info):
    with campaign.record(campaign.scans()[0].details):
        pass
    first, *_, empty = info(campaign.folder)["scans"]
    assert (first["location"], first["samples"], first["status"]) == ("a", 1440, "complete")
    assert (first["peak_azimuth_deg"], round(first["peak_power_dbm"], 2)) == (10, -40)
    assert (empty["status"], empty["peak_azimuth_deg"]) == ("aborted", None)


def test_info_says_what_to_repeat_and_how_validation_stands(campaign, beambook, info):
    codebook = Codebook((Beam(0, 10),))
    for location in "xyx":
        validated(campaign, location, codebook)
    _, out, _ = beambook("info", campaign.folder)
    for words in ("[b]007", "repeat: unsteady", "replaced by a newer scan", "2 of 2"):
        assert words in out
    (result,) = info(campaign.folder)["validations"]
    assert (result["verdict"], result["count"], result["not_counted"]) == ("not-shown", 2, 1)


def test_info_reads_a_users_file(tmp_path, info, beambook):
    path = tmp_path / "scans.csv"
    path.write_text("location,azimuth_deg,power_dbm\np,0,-60\np,5,-50\np,10,-70\n", "utf-8")
    (scan,) = info(path)["scans"]
    assert (scan["location"], scan["samples"], scan["peak_azimuth_deg"]) == ("p", 3, 5)
    assert "-50.0 dBm" in beambook("info", path)[1]


def test_check_finds_damage_among_the_samples(campaign, info, beambook):
    assert "none is damaged" in beambook("info", campaign.folder, "--check")[1]
    path = campaign.scans()[2].path
    with h5py.File(path) as file:
        offset = file["samples"].id.get_chunk_info(0).byte_offset + 50
    content = path.read_bytes()
    path.write_bytes(content[:offset] + b"spoilt" + content[offset + 6 :])
    found = info(campaign.folder, "--check")
    assert len(used_peaks(found)) == 2  # The pattern has a checksum of its own, and is sound.
    assert len(found["warnings"]) == 1 and path.name in found["warnings"][0]


def test_create_and_set(tmp_path, beambook, info):
    folder = tmp_path / "new"
    assert beambook("campaign", "create", folder, "--rotating-end", "Transmitter")[0] == 0
    assert beambook("campaign", "set", folder, "--reference", "base-station")[0] == 0
    found = info(folder)
    assert (found["rotating_end"], found["reference"]) == ("transmitter", "base-station")
    assert "no scans yet" in beambook("info", folder)[1]


def test_correct_changes_the_scan_in_use(campaign, beambook, info):
    arguments = ("a", "--heading", -30, "--tag", "floor=2")
    assert "now at 350°" in beambook("campaign", "correct", campaign.folder, *arguments)[1]
    assert [scan["peak_azimuth_deg"] for scan in info(campaign.folder)["scans"]] == [10, 350, 30]
    assert campaign.survey().patterns[0].tags == {"floor": "2"}


def test_exclude_takes_one_scan_or_a_whole_location(campaign, beambook, info):
    beambook("campaign", "exclude", campaign.folder, campaign.scans()[1].short_id)
    assert used_peaks(info(campaign.folder)) == [("a", 10), ("[b]007", 30)]
    beambook("campaign", "exclude", campaign.folder, "a")
    assert used_peaks(info(campaign.folder)) == [("[b]007", 30)]
    beambook("campaign", "include", campaign.folder, "a")
    assert used_peaks(info(campaign.folder)) == [("a", 20), ("[b]007", 30)]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("correct", "nowhere", "--heading", 3), "nowhere"),
        (("correct", "a"), "what to correct"),
        (("correct", "a", "--distance", "nan"), "distance"),
        (("correct", "a", "--tag", "floor"), "NAME=VALUE"),
        (("set", "--reference", "base-station"), "--relabel"),
        (("set", "--rotating-end", "both"), "receiver or transmitter"),
        (("create",), "already"),
    ],
)
def test_bad_input_gets_one_message(campaign, beambook, arguments, words):
    status, out, error = beambook("campaign", arguments[0], campaign.folder, *arguments[1:])
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert words in error


def test_info_refuses_what_is_not_there(tmp_path, beambook):
    assert beambook("info", tmp_path / "missing")[0] == 2
    assert beambook("info", tmp_path)[0] == 2

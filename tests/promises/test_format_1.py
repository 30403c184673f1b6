"""These files are as the first release wrote them. Never make them again: they must open."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

from beambook.acquisition import read_rig_file
from beambook.acquisition.campaign import Campaign, Place
from beambook.acquisition.exchange import read_codebook
from beambook.learning import Beam, Codebook, InputError, PathLoss

HERE = Path(__file__).parent


def test_a_campaign_of_format_1_still_opens(tmp_path):
    shutil.unpack_archive(HERE / "campaign_1.zip", tmp_path)
    campaign = Campaign.open(tmp_path)
    scans = campaign.scans()
    assert (campaign.name, campaign.rotating_end) == ("Format 1", "transmitter")
    assert [(s.location, s.status, s.pattern.peak_azimuth_deg) for s in scans] == [
        ("door", "complete", 100),
        ("測定 1", "complete", 230),
        ("hall", "complete", 100),
        ("crashed", "interrupted", 300),
    ]
    assert scans[0].details.place == Place("door", 12.5, label="los")
    assert [len(campaign.samples(scan)) for scan in scans] == [360] * 4
    assert scans[3].gaps[0].text == "late"
    assert [(v.location, v.reference_scan) for v in campaign.validations()] == [
        ("hall", scans[2].id)
    ]
    assert campaign.survey().path_losses == (PathLoss("far", 100, 110, "nlos"),)
    assert (campaign.plan(), campaign.warnings) == ([Place("next", 20)], [])


def holds(found, stored):
    """Whether all that was stored is there. A later release may add keys."""
    if isinstance(stored, dict):
        return all(key in found and holds(found[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(found) == len(stored) and all(map(holds, found, stored))
    return found == stored


def test_a_codebook_of_format_1_still_opens_whole():
    codebook = read_codebook(path := HERE / "codebook_1.json")
    assert codebook.beams_of("los") == (Beam(241, 56),)
    assert (codebook.learned_from("L120"), codebook.learned_from("L121")) == (True, False)
    assert holds(codebook.to_dict(), json.loads(path.read_text("utf-8")))


def test_a_rig_file_of_format_1_still_opens_whole():
    settings = read_rig_file(path := HERE / "rig_1.toml")
    assert holds(settings.model_dump(mode="json"), tomllib.loads(path.read_text("utf-8")))


def test_a_codebook_of_a_newer_format_is_refused_by_name(tmp_path):
    (path := tmp_path / "next.json").write_text('{"format_version": 99, "lobes": []}')
    with pytest.raises(InputError, match=r"next\.json.*version 99"):
        read_codebook(path)


def test_plain_codebooks_keep_the_fingerprints_that_match_their_stored_validations():
    turned = Codebook((Beam(10, 20),), reference="base-station", uses_bearings=True)
    assert read_codebook(HERE / "codebook_1.json").fingerprint == "cca0761adbcc"
    assert Codebook((Beam(10, 20), Beam(359.5, 12)), 3).fingerprint == "3e55ae306a52"
    assert turned.fingerprint == "d6f62886555d"
    assert turned.to_dict()["format_version"] == 1

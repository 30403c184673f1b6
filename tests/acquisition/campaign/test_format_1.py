"""format_1.zip is a campaign as the first release wrote it. Never make it again: it must open."""

import shutil
from pathlib import Path

from beambook.acquisition.campaign import Campaign, Place
from beambook.learning import PathLoss


def test_a_campaign_of_format_1_still_opens(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("format_1.zip"), tmp_path)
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

"""The first release made validations_1.zip on simulated instruments. Never make it again.

It learned one beam at 100° from "Room 0" and "Room 1", and counted 5 of these 6 as successes:
hall (lobe at 100°), door (250°), "room  1", HALL, dead (source off) and corner (lobe at 250°,
sector 70° to 130°). It counted 2 of 2 for a typed beam at 280°, of which it kept no file:
"dead too" (source off) and stairs (280°).
"""

import json
import shutil
from pathlib import Path

from beambook.acquisition.campaign import Campaign, assess_in
from beambook.acquisition.exchange import read_codebook


def test_old_validations_are_judged_by_todays_rule(tmp_path, beambook):
    shutil.unpack_archive(Path(__file__).with_name("validations_1.zip"), tmp_path)
    campaign = Campaign.open(tmp_path)
    assert (len(campaign.scans()), sum(v.success for v in campaign.validations())) == (10, 7)
    found = assess_in(campaign, read_codebook(campaign.codebooks_folder / "learned.json"))
    assert found.rig_roles == ("test", "test", "training", "repeat", "no-tone", "narrow-sector")

    listed = json.loads(beambook("info", tmp_path, "--json")[1])["validations"]
    keys = ("codebook", "successes", "count", "not_counted")
    assert [tuple(item[key] for key in keys) for item in listed] == [
        ("9340c2ccf8d6", 1, 2, 4),
        ("2c4679d0e732", 1, 1, 1),
    ]
    assert [item["assessment"]["basis"] for item in listed] == ["rig", "rig"]

import json

from beambook.acquisition.campaign import Campaign
from beambook.acquisition.exchange import write_codebook
from beambook.learning import Beam, Codebook
from beambook.workflows import CORRIDOR, load_site


def test_a_day_with_a_walk_and_a_planned_validation(beambook, tmp_path):
    campaign, book = Campaign.create(folder := tmp_path / "site"), tmp_path / "book.json"
    write_codebook(Codebook((Beam(0, 360),), gamma_db=5, target=0.3), book)
    assert "no outline" in beambook("walk", "plan", folder, "--spots", 3)[2]
    load_site(CORRIDOR, 0).give_floor_plan(campaign)
    assert "'main', 'wing'" in beambook("walk", "plan", folder, "--spots", 3, "--zone", "x")[2]
    assert "W1-1 to W1-3" in beambook("walk", "plan", folder, "--spots", 3, "--zone", "wing")[1]

    rig = ("--rig", "sim", "--seconds", 1, "--location")
    assert beambook("capture", folder, *rig, "W1-1")[0] == 0
    place = campaign.scans()[0].details.place
    assert (place.x_m, place.tags["zone"]) == (campaign.plan()[0].x_m, "wing")
    assert "No scan near" in beambook("walk", "coverage", folder)[1]
    assert "W1 is not complete: 1 of 3" in "".join(beambook("evaluate", book, folder)[1:])
    assert "order is not random" in beambook("validate", book, folder, *rig, "W1-2")[2]

    assert "Nothing is planned yet" in beambook("walk", "validation", book, folder)[1]
    assert "at least 2" in beambook("walk", "validation", book, folder, "--spots", 1)[2]
    assert "all 2 must pass" in beambook("walk", "validation", book, folder, "--spots", 2)[1]
    assert "Validate V1-R1" in beambook("walk", "skip", folder, "V1-1", "--inaccessible")[1]
    listed = beambook("walk", "list", folder)[1].splitlines()[2:]
    assert [line.split()[0] for line in listed] == ["W1-2", "W1-3", "V1-2", "V1-R1"]
    found = json.loads(beambook("validate", book, folder, *rig, "V1-R1", "--json")[1])
    assert (found["verdict"], found["assessment"]["plan"]["complete"]) == ("not-shown", False)

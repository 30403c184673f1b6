import json
import math
import os
from dataclasses import replace

from campaigns import details, lobe, record, validated, validation

from beambook.acquisition.campaign import Campaign, campaign_verdict
from beambook.acquisition.campaign.verdicts import assess_in, assessments
from beambook.acquisition.exchange import read_codebook, write_codebook
from beambook.learning import Beam, Codebook, learn

CODEBOOK = Codebook((Beam(100, 10), Beam(200, 20)))


def score(campaign, codebook=CODEBOOK):
    verdict = campaign_verdict(Campaign.open(campaign.folder), codebook)
    return verdict.successes, verdict.count


def test_a_validation_is_stored_as_strict_json(campaign):
    odd = replace(validation("../x", CODEBOOK), readings_dbm=(-41.0, math.nan), gap_db=math.inf)
    campaign.add_validation(odd)
    (path,) = (campaign.folder / "validations").iterdir()
    assert json.loads(path.read_bytes())["readings_dbm"] == [-41, None]
    (back,) = Campaign.open(campaign.folder).validations(CODEBOOK)
    assert (back.location, back.beams, back.gap_db) == ("../x", CODEBOOK.beams, math.inf)
    assert math.isnan(back.readings_dbm[1])


def test_repeating_a_failure_does_not_make_it_a_pass(campaign):
    for location, success in (("a", False), ("a", True), ("b", True), ("b", True)):
        validated(campaign, location, CODEBOOK, success)
    assert score(campaign) == (1, 2)


def test_other_codebooks_and_locations_learned_from_do_not_count(campaign):
    record(campaign, "seen", lobe())
    learned = learn(campaign.survey())
    validated(campaign, "seen", learned)
    validated(campaign, "marked", learned, learned_from=True)
    validated(campaign, "new", learned)
    validated(campaign, "elsewhere", CODEBOOK)
    assert score(campaign, learned) == (1, 1)


def test_a_result_falls_with_its_reference_scan_and_the_reason_is_kept(campaign):
    for location, change in (("a", {"excluded": True}), ("b", {"heading_deg": 90})):
        scan = record(campaign, location, purpose="reference")
        campaign.add_validation(validation(location, CODEBOOK, False, scan.id))
        campaign.correct(scan, **change)
    validated(campaign, "a", CODEBOOK)
    assert score(campaign) == (1, 1)
    assert assess_in(campaign, CODEBOOK).rig_roles == ("excluded", "wrong-heading", "test")


def test_many_successes_hold_and_many_failures_fail(campaign):
    bad = Codebook((Beam(0, 10),))
    for index in range(45):
        validated(campaign, str(index), CODEBOOK)
        validated(campaign, str(index), bad, success=index % 2 == 0)
    assert campaign_verdict(campaign, CODEBOOK).state == "holds"
    assert campaign_verdict(campaign, bad).state == "fails"


def learned_from_25(campaign):
    campaign.add_scans((details(str(n)), lobe(100, 1, (n + 1) * 1e-5)) for n in range(25))
    return learn(campaign.survey())


def test_scans_confirm_nothing_if_the_validated_codebook_is_not_at_hand(campaign):
    codebook = learned_from_25(campaign)
    validated(campaign, "new", codebook)
    (found,) = assessments(campaign).values()
    assert (found.state, list(found.grounds), found.rig.count) == ("not-shown", ["rig"], 1)


def test_a_codebook_saved_as_csv_is_not_confirmed_by_its_training_scans(campaign, beambook):
    write_codebook(codebook := learned_from_25(campaign), campaign.codebooks_folder / "c.json")
    write_codebook(codebook, path := campaign.folder.with_name("beams.csv"))
    assert read_codebook(path).record is None
    assert assess_in(campaign, read_codebook(path)).basis == "estimate"
    assert beambook("evaluate", path, campaign.folder)[1].startswith("Estimate: target met")
    assert not json.loads(beambook("update", path, campaign.folder, "--json")[1])["relearned"]


def test_flat_reference_scans_are_pointed_out(campaign):
    for name, floor_mw in (("flat", 1e-4), ("peaked", 1e-9)):
        scan = record(campaign, name, lobe(floor_mw=floor_mw), noise_floor_dbm=-90)
        campaign.add_validation(validation(name, CODEBOOK, True, scan.id))
    assert assess_in(campaign, CODEBOOK).grounds["rig"].flat == 1


def test_of_two_codebooks_with_the_same_beams_the_last_saved_speaks(campaign):
    first = learned_from_25(campaign)
    last = replace(first, record=replace(first.record, locations=24))
    for name, codebook, saved_s in (("a.json", last, 2e9), ("b.json", first, 1e9)):
        write_codebook(codebook, campaign.codebooks_folder / name)
        os.utime(campaign.codebooks_folder / name, (saved_s, saved_s))
    validated(campaign, "new", last)
    assert assessments(campaign)[last.fingerprint].codebook == last

import json
import math
from dataclasses import replace

from campaigns import lobe, record, validated, validation

from beambook.acquisition.campaign import Campaign, campaign_verdict
from beambook.acquisition.campaign.verdicts import assess_in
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

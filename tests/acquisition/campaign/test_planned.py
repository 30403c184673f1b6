"""Planned validations, and every way that we could think of to pass a bad codebook with one."""

import shutil
from dataclasses import replace

import pytest
from campaigns import lobe, record, validation

from beambook.acquisition.campaign import Campaign, Outline, Place, blank_grid
from beambook.acquisition.campaign.verdicts import assess_in, assessments
from beambook.acquisition.campaign.walking import at_its_spot
from beambook.acquisition.exchange import write_codebook
from beambook.learning import Beam, Codebook, InputError, assess, learn
from beambook.report import Findings, describe_assessment, headline, read_data, summarise
from beambook.workflows import open_spots, plan_validation, plan_walk, set_aside, still_to_do

# 0.6 ** 5 < 0.1 < 0.6 ** 4, so five straight passes confirm. The any-time bound needs eight.
BOOK = Codebook((Beam(100, 10), Beam(200, 20)), target=0.6)
HALL = Outline(((10, 10), (900, 10), (900, 900), (10, 900)), "hall")


@pytest.fixture
def site(campaign):
    floor_plan = campaign.set_floor_plan(*GRID)
    campaign.save_floor_plan(replace(floor_plan, outlines=(HALL,)))
    return campaign


GRID = blank_grid(2000)


def visit(campaign, spot, success=True, book=BOOK, **more):
    spot = spot if isinstance(spot, Place) else Place(spot)
    block = lobe(100 if success else 300, 1, 1e-4 + 1e-6 * len(campaign.validations()))
    where = {"x_m": spot.x_m, "y_m": spot.y_m, "pin": spot.pin}
    scan = record(campaign, spot.location, block, purpose="reference", place=where)
    campaign.add_validation(validation(spot.location, book, success, scan.id, **more))
    return scan


def walk(campaign, results, book=BOOK):
    spots = plan_validation(campaign, book, max(5, len(results))).places
    return spots, [visit(campaign, *pair, book) for pair in zip(spots, results, strict=False)]


def judged(campaign, book=BOOK):
    return assess_in(Campaign.open(campaign.folder, lambda _: None), book)


def score(campaign, book=BOOK):
    found = judged(campaign, book)
    return found.state, found.rig.successes, found.rig.count


def test_the_fixed_count_confirms_and_every_front_says_the_same(site, beambook, tmp_path):
    walk(site, [True] * 5)
    found = judged(site)
    assert (found.state, found.rig.lower_bound) == ("holds", pytest.approx(0.1 ** (1 / 5)))
    said = headline(found)
    assert "5 of 5 planned spots passed" in said and "790,000 m² (hall)" in said
    write_codebook(BOOK, path := tmp_path / "book.json")
    assert summarise(Findings(BOOK, read_data(site))).headline == said
    for command in (("info", site.folder), ("evaluate", path, site.folder)):
        assert said in " ".join(beambook(*command)[1].split())


def test_no_verdict_and_no_bound_before_the_last_spot(site):
    spots = plan_validation(site, BOOK, 20).places
    assert "done 0 of 20 spots" in headline(assessments(site)[BOOK.fingerprint])
    for number, spot in enumerate(spots[:19]):
        visit(site, spot, success=number < 10)
        if number in (9, 18):  # Ten straight passes, then nine straight failures.
            found = judged(site)
            assert (found.state, found.rig.lower_bound, found.changed_at) == ("not-shown", 0, None)
            assert "at least" not in " ".join(describe_assessment(found))
            assert assess_in(site, BOOK, gamma_db=5.01).state != "holds"
    other = summarise(Findings(replace(BOOK, beams=(Beam(100, 20),)), read_data(site)))
    assert "validation is not complete" in " ".join(other.warnings)
    assert "V1-20 (1 left)" in describe_assessment(judged(site))[-1]


def test_a_skipped_spot_fails_until_it_is_measured(site):
    spots, _ = walk(site, [True] * 4)
    assert set_aside(site, "v1-5", "skipped") is None
    assert score(site) == ("not-shown", 4, 5)
    assert "Counted as failures: 1 skipped." in headline(judged(site))
    with pytest.raises(InputError, match="not to do"):
        set_aside(site, "V1-5", "inaccessible")
    visit(site, spots[4])
    assert score(site) == ("holds", 5, 5)


def test_the_reserve_is_called_in_order_and_only_when_needed(site):
    spots, _ = walk(site, [True] * 3)
    with pytest.raises(InputError, match="not needed yet"):
        at_its_spot(site, Place("V1-R1"))
    assert set_aside(site, "V1-4", "inaccessible").location == "V1-R1"
    assert [place.location for place in site.plan()][3:] == ["V1-5", "V1-R1"]
    visit(site, spots[4], False, not_scored="near-noise")
    assert [spot.location for spot in still_to_do(site)] == ["V1-R1", "V1-R2"]
    visit(site, open_spots(site)[0], False, not_scored="overloaded")
    for spot in open_spots(site):
        visit(site, spot)
    assert score(site) == ("holds", 5, 5)
    assert "not spoken for: 1 inaccessible, 1 no signal." in headline(judged(site))
    visit(site, spots[3], False)  # So it was accessible after all.
    assert score(site) == ("not-shown", 5, 6)


def test_past_the_reserve_an_inaccessible_spot_fails(site):
    walk(site, [True] * 4)
    while spots := open_spots(site):
        set_aside(site, spots[0].location, "inaccessible")
    assert score(site) == ("not-shown", 4, 5)


def test_a_spot_that_was_looked_at_is_not_inaccessible(site):
    spots, _ = walk(site, [False])
    record(site, "V1-2")
    record(site, "a look", place={"x_m": spots[2].x_m + 0.5, "y_m": spots[2].y_m})
    for name in ("V1-1", "V1-2", "V1-3"):
        with pytest.raises(InputError, match=r"not to do|has a scan"):
            set_aside(site, name, "inaccessible")


def _delete_result(campaign, scan):
    next((campaign.folder / "validations").glob("*_V1-1_*")).unlink()


@pytest.mark.parametrize(
    "undo",
    [
        lambda campaign, scan: None,
        lambda campaign, scan: campaign.correct(scan, excluded=True),
        lambda campaign, scan: campaign.correct(scan, heading_deg=0.1),
        lambda campaign, scan: campaign.correct(scan, location="elsewhere"),
        lambda campaign, scan: campaign.correct(scan, x_m=-5, y_m=-5),
        lambda campaign, scan: scan.path.unlink(),
        _delete_result,
    ],
)
def test_nothing_takes_a_failure_back(site, undo):
    spots, scans = walk(site, [False, True, True, True, True])
    undo(site, scans[0])
    visit(site, spots[0])
    assert score(site) == ("not-shown", 4, 5)


def test_a_pass_counts_only_at_its_spot_and_with_its_scan(site):
    spots, scans = walk(site, [True] * 4)
    site.correct(visit(site, Place("good place", x_m=1, y_m=1)), location="V1-5")
    assert score(site) == ("not-shown", 4, 4)
    with pytest.raises(InputError, match=r"1\.5 m from the planned spot"):
        at_its_spot(site, Place("V1-5", x_m=spots[4].x_m, y_m=spots[4].y_m + 1.5))
    site.correct(scans[0], x_m=spots[0].x_m + 2)
    site.correct(scans[1], excluded=True)
    assert [spot.location for spot in open_spots(site)] == ["V1-1", "V1-2", "V1-5"]


def test_a_corrected_scale_moves_the_spots_with_their_scans(site):
    walk(site, [True] * 5)
    site.save_floor_plan(site.floor_plan().corrected(px_per_m=2, north_deg=30))
    assert score(site) == ("holds", 5, 5)


@pytest.mark.parametrize("first", [[], [False], [False, True, True, True, True]])
def test_only_the_first_plan_confirms_even_if_abandoned(site, first):
    walk(site, first)
    walk(site, [True] * 5)
    assert score(site) == ("not-shown", 5, 5)
    assert "this is not its first" in headline(judged(site))


def test_a_later_plan_can_show_a_miss(site):
    walk(site, [True] * 5)
    walk(site, [False])
    assert score(site) == ("holds", 5, 5)
    for spot in open_spots(site):
        visit(site, spot, False)
    assert score(site) == ("fails", 0, 5)


@pytest.mark.parametrize(
    "again",
    [
        replace(BOOK, beams=BOOK.beams[::-1]),
        replace(BOOK, beams=(Beam(100.1, 10), Beam(200, 20), Beam(200, 20))),
        replace(BOOK, confidence=0.89),
    ],
)
def test_the_same_beams_saved_again_get_no_second_chance(site, again):
    walk(site, [False])
    walk(site, [True] * 5, again)
    assert score(site, again) == ("not-shown", 5, 5)


def test_another_codebook_gets_its_own_plan_but_not_the_first_one_s_walk(site):
    other = replace(BOOK, beams=(Beam(100, 20),))
    for spot in plan_validation(site, BOOK, 9).places:
        visit(site, spot, book=other)
    assert score(site, other) == ("not-shown", 0, 0)
    walk(site, [True] * 5, other)
    assert score(site, other) == ("holds", 5, 5)
    assert "1 earlier plan" in " ".join(describe_assessment(judged(site, other)))


def test_deleting_the_plan_confirms_nothing(site):
    for spot in plan_validation(site, BOOK, 20).places[:9]:
        visit(site, spot)
    shutil.rmtree(site.folder / "validation-plans")
    assert score(site) == ("not-shown", 0, 0)
    assert "is missing" in headline(judged(site))
    walk(site, [True] * 5)
    assert score(site) == ("not-shown", 5, 5)


def test_beside_a_plan_other_tests_can_only_show_a_miss(site):
    walk(site, [False])
    for number in range(9):
        visit(site, f"free {number}")
        record(site, f"scan {number}", lobe(100, 1, (number + 1) * 1e-5))
    assert score(site) == ("not-shown", 0, 1)
    for number in range(20):
        visit(site, f"worse {number}", False)
    assert score(site) == ("fails", 9, 29)


def scan_at(campaign, spots):
    for spot in spots:
        where = {"x_m": spot.x_m, "y_m": spot.y_m}
        record(campaign, spot.location, lobe(100, 1, 1e-4 + 1e-7 * spot.x_m), place=where)


def test_a_survey_s_walk_confirms_only_when_it_is_whole(site):
    spots = plan_walk(site, 16, seed=0).places
    scan_at(site, spots[:5])
    early = learn(site.survey(), target=0.6)
    scan_at(site, spots[5:15])
    found = judged(site)
    assert (found.state, found.ground.score.successes) == ("not-shown", 15)
    assert "15 test locations cannot help to confirm" in " ".join(describe_assessment(found))
    assert "at least" not in " ".join(describe_assessment(found))
    hasty = learn(site.survey(), target=0.6, holdout=0.4)
    assert assess(hasty).basis == "estimate" and judged(site, hasty).basis == "estimate"

    scan_at(site, spots[15:])
    assert judged(site).state == "holds"
    for book in (early, hasty):  # Their test scans are the end of the walk.
        assert judged(site, book).grounds["test"].state == "not-shown"
    whole = learn(site.survey(), target=0.6, holdout=0.4)
    assert (judged(site, whole).state, judged(site, whole).basis) == ("holds", "test")
    assert any(whole.learned_from(spot.location) for spot in spots[-6:])


def test_another_codebook_s_plan_gives_test_scans_only_when_it_is_whole(site):
    other = replace(BOOK, beams=(Beam(100, 20),))
    spots = plan_validation(site, BOOK, 7).places
    for spot in spots[:6]:
        visit(site, spot)
    assert judged(site, other).state == "not-shown"
    visit(site, spots[6])
    assert judged(site, other).state == "holds"


def test_the_start_of_a_walk_withdraws_no_confirmation(site):
    for number in range(5):
        record(site, f"scan {number}", lobe(100, 1, (number + 1) * 1e-5))
    scan_at(site, plan_walk(site, 9, seed=0).places[:1])
    assert judged(site).state == "holds"


def test_a_copy_of_the_floor_plan_that_differs_is_named(site):
    own = site.folder / "map" / "floor-plan.json"
    shutil.copy(own, own.with_name("floor-plan (conflicted copy).json"))
    site.scans()
    assert not site.warnings
    shutil.copytree(own.parent, site.folder / "map 2")
    site.save_floor_plan(site.floor_plan().corrected(north_deg=90))
    site.scans()
    folder, file = site.warnings
    assert "map 2 is not read" in folder and "(conflicted copy).json is not read" in file

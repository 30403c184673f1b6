import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rigs import INDEX, NO_JOINT, STEP, StopAfter, connected, make_bench

from beambook.acquisition import Campaign, Place, Stopped, campaign_verdict, capture, validate
from beambook.acquisition.events import Probes, Stage
from beambook.acquisition.route import Leg, shortest_route
from beambook.demo import open_station
from beambook.learning import Beam, Codebook, InputError, Pattern, Survey, learn
from beambook.sim import Corridor, Lobe, Playback

HERE = Place("here")
ENDLESS = (-math.inf, math.inf)


def plateau(first_deg, last_deg):
    power_dbm = np.full(360, -90.0)
    power_dbm[np.arange(first_deg, last_deg + 1) % 360] = -60
    return Playback({"here": power_dbm})


@pytest.mark.parametrize("way", [{}, INDEX, STEP, NO_JOINT], ids=str)
def test_the_worked_example_comes_out_on_the_rig(campaign, way):
    """Ten bins at −60 dBm among −90 dBm, under a beam of 20°: −63.006 dBm, a gap of 3.006 dB."""
    codebook = Codebook((Beam(90, 30), Beam(359.5, 20), Beam(180, 20)))
    bench, watch = make_bench(plateau(-5, 4)), StopAfter()
    bench.move_to("here", heading_deg=170)
    with connected(bench, way) as rig:
        result = validate(rig, campaign, codebook, Place("here", heading_deg=170), watch=watch)
    assert result.readings_dbm == pytest.approx([-90, -63.006, -90], abs=0.25)
    assert result.gap_db == pytest.approx(3.006, abs=0.1)
    assert (result.beam, result.probes, result.success) == (1, 3, True)
    assert {event.active for event in watch.of(Probes)} == {0, 1, 2, None}
    assert campaign.validations() == [result]
    assert campaign.scan(result.reference_scan).details.purpose == "reference"
    assert bench.speed_rpm == 0


def test_the_beam_is_chosen_from_the_probes_and_not_from_the_reference(campaign):
    moved = Playback(
        {"before": plateau(85, 95).truth("here").power_dbm}
        | {"after": plateau(175, 185).truth("here").power_dbm}
    )
    bench = make_bench(moved)

    def move_after_probes(event):
        if isinstance(event, Probes) and event.best is not None:
            bench.move_to("after")

    with connected(bench) as rig:
        codebook = Codebook((Beam(90, 10), Beam(180, 10)))
        result = validate(rig, campaign, codebook, HERE, watch=move_after_probes)
    assert (result.beam, result.success) == (0, False)
    assert result.gap_db == pytest.approx(30, abs=0.2)


def test_beams_outside_the_sector_are_not_probed(campaign):
    codebook = Codebook((Beam(200, 20), Beam(25, 20)))
    with connected(make_bench(plateau(15, 30))) as rig:
        result = validate(rig, campaign, codebook, HERE, sector_deg=(330, 30))
        with pytest.raises(InputError, match="No beam"):
            validate(rig, campaign, codebook, HERE, sector_deg=(60, 90))
    assert math.isnan(result.readings_dbm[0])
    assert (result.beam, result.probes) == (1, 1)
    assert result.readings_dbm[1] == pytest.approx(-60, abs=0.2)


def outcome(campaign, codebook, result):
    return result.not_scored, result.success, campaign_verdict(campaign, codebook).count


@pytest.mark.parametrize("receiver", ["keysight", "nrp", "meter"])
@pytest.mark.parametrize("calibrated", [True, False])
def test_noise_is_neither_a_pass_nor_a_failure(campaign, receiver, calibrated):
    bench = make_bench(Lobe(100, peak_dbm=-200), receiver=receiver)
    codebook = Codebook((Beam(280, 10),))
    with connected(bench, calibrated=calibrated) as rig:
        result = validate(rig, campaign, codebook, HERE, seconds=2)
    reason, *rest = outcome(campaign, codebook, result)
    assert (reason in ("no-tone", "near-noise", "untrusted"), *rest) == (True, False, 0)


@pytest.mark.parametrize(
    ("rig_file", "asked"),
    [({}, {"sector_deg": (240, 300)}), ({"scan": {"sector_deg": (240, 300)}}, {})],
)
def test_a_sector_that_misses_the_lobe_does_not_pass(campaign, rig_file, asked):
    codebook, bench = Codebook((Beam(270, 10),)), make_bench(Lobe(90, peak_dbm=-20))
    with connected(bench, rig_file) as rig:
        narrow = validate(rig, campaign, codebook, HERE, seconds=2, **asked)
    assert outcome(campaign, codebook, narrow) == ("narrow-sector", False, 0)
    with connected(bench) as rig:
        whole = validate(rig, campaign, codebook, HERE, seconds=2)
    assert outcome(campaign, codebook, whole) == (None, False, 1)
    assert whole.gap_db == pytest.approx(40, abs=0.5)


def test_limited_travel_that_misses_the_lobe_does_not_pass(campaign):
    codebook, bench = Codebook((Beam(0, 10),)), make_bench(Lobe(180, peak_dbm=-20), start_deg=0)
    with connected(bench, {"platform": {"rotary_joint": False, "travel_deg": (-30, 30)}}) as rig:
        result = validate(rig, campaign, codebook, HERE, seconds=2)
    assert outcome(campaign, codebook, result) == ("narrow-sector", False, 0)


def test_a_sector_counts_if_the_survey_was_taken_over_the_same_one(campaign):
    codebook, asked = Codebook((Beam(100, 10),)), {"seconds": 2, "sector_deg": (70, 130)}
    with connected(make_bench()) as rig:
        capture(rig, campaign, Place("survey"), **asked)
        result = validate(rig, campaign, codebook, HERE, **asked)
    assert outcome(campaign, codebook, result) == (None, True, 1)


def test_another_frequency_than_the_codebooks_does_not_count(campaign):
    power_dbm = Lobe(100).truth().power_dbm
    codebook = learn(Survey((Pattern("a", power_dbm, frequency_hz=39e9),)))
    with connected(make_bench()) as rig:
        result = validate(rig, campaign, codebook, HERE, seconds=2)
    assert outcome(campaign, codebook, result) == ("other-frequency", False, 0)


def test_beams_that_count_from_the_base_station_are_turned_by_the_bearing(campaign):
    beams = (Beam(0, 10), Beam(200, 10))
    codebook = Codebook(beams, reference="base-station", uses_bearings=True)
    with connected(make_bench(Lobe(100))) as rig:
        result = validate(rig, campaign, codebook, Place("here", bearing_deg=100), seconds=2)
    assert [beam.direction_deg for beam in result.beams] == [100, 300]
    assert outcome(campaign, codebook, result) == (None, True, 1)
    campaign.correct(campaign.scan(result.reference_scan), bearing_deg=10)
    assert campaign_verdict(campaign, codebook).count == 0


def test_beams_in_the_campaigns_own_frame_are_not_turned(tmp_path):
    campaign = Campaign.create(tmp_path / "site", reference="base-station")
    codebook = Codebook((Beam(100, 10),), reference="base-station", uses_bearings=True)
    with connected(make_bench(Lobe(100))) as rig:
        result = validate(rig, campaign, codebook, Place("here", bearing_deg=40), seconds=2)
    assert (result.beams, result.success) == (codebook.beams, True)


def test_a_location_that_was_learned_from_does_not_count(campaign):
    with open_station() as station:
        for name in ("a", "b"):
            capture(station.rig, campaign, station.arrive(Place(name)), seconds=2)
        codebook = learn(campaign.survey())
        for name in ("a", "c"):
            validate(station.rig, campaign, codebook, station.arrive(Place(name)), seconds=2)
    assert campaign_verdict(campaign, codebook).count == 1


def test_the_class_comes_from_a_turn_on_the_rig_which_counts_toward_the_time(campaign):
    site = Corridor(0)
    truths = {name: site.truth(name) for name in site.locations(200, walk=1)}
    patterns = [
        Pattern(name, t.power_dbm, t.distance_m, link_budget_dbm=site.link_budget_dbm)
        for name, t in truths.items()
    ]
    codebook = learn(Survey(tuple(patterns)), by="sight")
    with open_station() as station:
        for name in site.locations(8):
            watch, place = StopAfter(), station.arrive(Place(name))
            result = validate(station.rig, campaign, codebook, place, seconds=1, watch=watch)
            assert result.class_name == ("los" if site.truth(name).los else "nlos")
            assert Stage("Measuring the isotropic power") in watch.events
            assert result.seconds > 2
        without = validate(station.rig, campaign, codebook, Place("no distance"), seconds=1)
    assert (without.class_name, without.beams) == (None, codebook.beams)


def test_a_codebook_of_the_other_end_is_refused_before_anything_moves(campaign):
    bench = make_bench()
    codebook = replace(Codebook((Beam(0, 10),)), rotating_end="transmitter")
    with connected(bench) as rig, pytest.raises(InputError, match="transmitter"):
        validate(rig, campaign, codebook, HERE)
    assert bench.travelled_deg == (25, 25)


def test_a_stopped_validation_stores_no_result(campaign):
    watch = StopAfter(2)
    with connected(make_bench()) as rig, pytest.raises(Stopped):
        validate(rig, campaign, Codebook((Beam(0, 10),)), HERE, watch=watch, stop=watch)
    assert campaign.validations() == []


def test_a_route_worked_by_hand():
    arcs = [(340, 30), (20, 20), (25, 5), (30, 20), (200, 10)]
    # From 60°, back over 50…−20 and on to 210…200: 220° in all. The other way round is 310°.
    assert shortest_route(arcs, ENDLESS, 60) == [
        Leg(3, (50, 30)),
        Leg(1, (30, 20)),
        Leg(2, None),
        Leg(0, (10, -20)),
        Leg(4, (-150, -160)),
    ]


def test_a_beam_over_the_end_of_the_travel_is_crossed_in_two_parts():
    assert shortest_route([(170, 20)], (-180, 180), 100) == [
        Leg(0, (180, 170)),
        Leg(0, (-170, -180)),
    ]


ARCS = st.lists(st.tuples(st.integers(-360, 360), st.integers(1, 70)), min_size=1, max_size=12)


@given(ARCS, st.sampled_from([ENDLESS, (-180, 180), (-200, 270)]), st.integers(-180, 180))
def test_a_route_has_crossed_each_beam_by_its_last_leg_and_never_turns_back(arcs, travel, here):
    route = shortest_route(arcs, travel, here)
    crossed, done = set(), {}
    for leg in route:
        low, high = sorted(leg.ends_deg or (0, 0))
        assert travel[0] <= low <= high <= travel[1]
        crossed |= {degree % 360 for degree in range(round(low), round(high))}
        start, width = arcs[leg.beam]
        done[leg.beam] = {degree % 360 for degree in range(start, start + width)} <= crossed
    assert done == dict.fromkeys(range(len(arcs)), True)
    stops = [end for leg in route for end in leg.ends_deg or ()]
    assert len({b > a for a, b in pairwise(stops) if a != b}) == 1

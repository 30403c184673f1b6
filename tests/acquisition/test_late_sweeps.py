"""A sweep that starts late inside the receiver must leave no false lobe."""

import numpy as np
import pytest
from mishaps import At, press
from rigs import INDEX, NO_JOINT, StopAfter, connected, make_bench, off_deg, planted_dbm
from sim_talk import Text, zero_span

from beambook.acquisition import Block, Place, Stopped, capture
from beambook.acquisition.rig.punctuality import Punctuality
from beambook.acquisition.sampling.turns import Turns
from beambook.instruments import InstrumentError
from beambook.sim import Lobe

LOBE = Lobe(100.0, floor_db=-35)
HERE = Place("here")


def false_lobe_db(scan):
    away = np.abs(off_deg(np.arange(360), 100)) > 17  # The planted lobe is at its floor from there.
    return scan.pattern.power_dbm[away].max() - scan.pattern.peak_power_dbm


def late(bench, late_s, times=1):
    bench.faults.starts_late_s = late_s
    return lambda: bench.faults.start("receiver_starts_late", times=times)


def test_the_simulated_analyser_is_late_after_a_retune_and_when_it_aligns():
    bench = make_bench(align_every_s=5)
    analyser, took_s = zero_span(bench), []
    for _ in range(7):
        started_s = bench.clock.now_s()
        analyser.sweep()
        took_s.append(bench.clock.now_s() - started_s - 1.006)
    assert took_s == pytest.approx([0.03, 0, 0, 0, 0, 0.3, 0], abs=0.001)


@pytest.mark.parametrize(
    "made", [{}, {"receiver": "rs"}, {"receiver": "nrp"}, {"baud": 9600}], ids=str
)
@pytest.mark.parametrize("late_s", [0.012, 0.3])
def test_late_sweeps_leave_no_false_lobe_and_cost_little_time(campaign, made, late_s):
    lobe = Lobe(100.0, peak_dbm=-20, floor_db=-35)
    bench = make_bench(lobe, drift_hz_per_s=300, align_every_s=2, **made)
    with connected(bench) as rig:
        scan = capture(rig, campaign, HERE, watch=At(0.4, late(bench, late_s)))
    assert bench.faults.struck["receiver_starts_late"] == 1
    assert scan.quality.good
    assert false_lobe_db(scan) < -32
    assert campaign.samples(scan).time_s[-1] < 12.5


def test_a_scan_of_10_s_spins_for_under_12_s_with_an_alignment_due(campaign):
    with connected(bench := make_bench(LOBE, align_every_s=1)) as rig:
        capture(rig, campaign, HERE, seconds=1)
        started_s = bench.clock.now_s()
        scan = capture(rig, campaign, HERE)
    assert bench.clock.now_s() - started_s < 12
    assert (scan.samples, false_lobe_db(scan) < -34) == (7400, True)


@pytest.mark.parametrize("way", [{}, NO_JOINT], ids=["spin", "passes"])
def test_even_the_first_sweeps_of_a_connection_are_found_late(campaign, way):
    bench = make_bench(LOBE)
    strike = late(bench, 0.1, times=3)
    with connected(bench, way) as rig:
        scan = capture(
            rig,
            campaign,
            HERE,
            seconds=4,
            watch=lambda event: getattr(event, "text", "") == "Scanning" and strike(),
        )
    assert bench.faults.struck["receiver_starts_late"] == 3
    assert (scan.quality.good, false_lobe_db(scan) < -32) == (True, True)


def test_a_pass_that_is_taken_again_keeps_to_the_travel(campaign):
    bench = make_bench(LOBE, baud=9600)
    with connected(bench, NO_JOINT) as rig:
        capture(rig, campaign, HERE, seconds=1, watch=At(0.1, late(bench, 0.1)))
    assert bench.faults.struck["receiver_starts_late"] == 1
    assert bench.travelled_deg == pytest.approx((-180, 180), abs=0.1)


def test_a_receiver_that_is_always_slow_or_uneven_is_not_late():
    punctuality = Punctuality()
    overruns_s = 0.05 + np.random.default_rng(0).uniform(0, 0.01, 200)
    assert np.mean([punctuality.late_s(each) > 0.002 for each in overruns_s]) < 0.1
    assert punctuality.late_s(0.09) > 0.025


@pytest.mark.parametrize("was", ["ON", "PART", "OFF"])
def test_auto_alignment_is_off_for_a_run_and_then_as_it_was(campaign, was):
    bench, during = make_bench(LOBE), []
    press(bench, "receiver", f"CAL:AUTO {was}")

    def look_and_cut_the_link():
        during.append(Text(bench).ask("CAL:AUTO?"))
        bench.faults.start("receiver_drops_link", times=1)

    watch = StopAfter(3, on_first=look_and_cut_the_link)
    with connected(bench) as rig:
        with pytest.raises(Stopped):
            capture(rig, campaign, HERE, watch=watch, stop=watch)
        assert (during, Text(bench).ask("CAL:AUTO?")) == (["OFF"], was)


def test_a_block_that_fits_only_when_rotated_is_flagged(campaign):
    """The cart is knocked round and back, which no timing and no encoder can show."""
    bench = make_bench(LOBE)
    knocks = [At(0.4, lambda: bench.move_to("here", 27)), At(0.6, lambda: bench.move_to("here"))]
    with connected(bench) as rig:
        scan = capture(rig, campaign, HERE, seconds=3, watch=lambda e: [at(e) for at in knocks])
    assert scan.quality.unusable == "turns disagree"
    assert "27°" in scan.quality.problems[0]


@pytest.mark.parametrize(
    ("shifts_deg", "gains_db", "found_deg"),
    [
        ([0] * 10, [0, -13, 3, -6, 0] * 2, 0),
        ([0, 1, -1, 2, 0] * 2, [0] * 10, 0),
        ([40] + [0] * 9, [0] * 10, 40),
        ([0] * 9 + [-170], [0] * 10, 170),
        ([0] * 5 + [5] * 5, [0] * 10, 5),
    ],
)
def test_turns_tell_rotation_from_fading(shifts_deg, gains_db, found_deg):
    turns = Turns()
    for count, (shift_deg, gain_db) in enumerate(zip(shifts_deg, gains_db, strict=True)):
        azimuth_deg = (97 * count + 1.216 * np.arange(370)) % 360
        power_mw = 10 ** ((planted_dbm(azimuth_deg + shift_deg, LOBE) + gain_db) / 10)
        turns.add(Block(np.arange(370.0), azimuth_deg, power_mw))
    assert turns.rotated_deg == found_deg
    assert found_deg or turns.lost_share(-120) == 0


@pytest.mark.parametrize("receiver", ["keysight", "rs"])
def test_a_missing_index_pulse_is_named_and_blocks_nothing(campaign, receiver):
    bench = make_bench(LOBE, receiver=receiver)
    bench.faults.start("receiver_no_trigger")
    with connected(bench, INDEX) as rig:
        with pytest.raises(InstrumentError, match=r"no trigger.*index pulse"):
            capture(rig, campaign, HERE)
        assert (bench.speed_rpm, Text(bench).ask("*OPC?", 1)) == (0, "1")
        bench.faults.clear()
        assert capture(rig, campaign, HERE, seconds=2).pattern.peak_azimuth_deg == 100


def test_an_analyser_that_another_program_left_waiting_for_a_trigger_is_freed(campaign):
    bench = make_bench(LOBE, receiver="rs")
    other = Text(bench)
    other.send("TRIG:SOUR EXT;:INIT;*OPC?")
    other.wire.close()
    with pytest.raises(TimeoutError):
        Text(bench).ask("*IDN?", 1)
    with connected(bench) as rig:
        assert capture(rig, campaign, HERE, seconds=2).quality.good

"""What others leave on the receiver and the source, or do to them during a scan."""

import pytest
from mishaps import STEPS, At, press
from rigs import INDEX, NO_JOINT, StopAfter, connected, make_bench
from sim_talk import Text

from beambook.acquisition import Notice, Place, Stopped, capture
from beambook.acquisition.calibration import measure_noise_floor
from beambook.instruments import InstrumentError
from beambook.sim import Lobe
from beambook.sim.radio import Emission

LOBE = Lobe(100.0, peak_dbm=-25, floor_db=-35)
HERE = Place("here")

LEFT = [
    ("keysight", "receiver", "CORR:SA:GAIN 20"),
    ("keysight", "receiver", "CORR:CSET:ALL ON"),
    ("keysight", "receiver", "UNIT:POW W"),
    ("rs", "receiver", "DISP:WIND:TRAC:Y:RLEV:OFFS 20"),
    ("nrp", "receiver", "UNIT:POW DBUV"),
    ("rs", "source", "POW:OFFS -10"),
    ("rs", "source", "FREQ:MODE LIST"),
    ("rs", "source", "POW:MODE LIST"),
    ("rs", "source", "PULM:STAT ON;:OUTP:MOD ON"),
]


@pytest.mark.parametrize(("receiver", "role", "commands"), LEFT)
def test_a_setting_is_undone_before_a_scan_and_flagged_during_one(
    campaign, receiver, role, commands
):
    bench = make_bench(LOBE, receiver=receiver, source=True)
    with connected(bench) as rig:
        press(bench, role, commands)
        before = capture(rig, campaign, HERE, seconds=2)
        meddler = At(0.7, lambda: press(bench, role, commands))
        during = capture(rig, campaign, HERE, seconds=2, watch=meddler)
    assert before.quality.good
    assert before.pattern.peak_power_dbm == pytest.approx(-25, abs=0.2)
    assert "settings changed" in during.quality.names
    assert not abs(campaign.samples(during).power_dbm[-370:].max() + 25) < 3, "it changed no level"


def test_a_level_offset_never_takes_the_source_past_its_limit(campaign):
    bench = make_bench(LOBE, source=True)
    press(bench, "source", "POW:OFFS -10")
    with connected(bench, {"source": {"power_dbm": 10, "max_power_dbm": 13}}) as rig:
        press(bench, "source", "POW:OFFS -10")
        rig.switch_source(True)
        assert {each.level_dbm for each in bench._radio.emissions if each.on} == {22, 10}


def test_a_reconnection_does_not_hide_a_change(campaign):
    def meddle():
        press(bench, "receiver", "CORR:SA:GAIN 2")
        bench.faults.start("receiver_silent", at_s=bench.clock.now_s() + 1.2, for_s=1)

    with connected(bench := make_bench(LOBE)) as rig:
        scan = capture(rig, campaign, HERE, seconds=3, watch=At(0.1, meddle))
    assert scan.gaps
    assert "CORR:SA:GAIN went from 0 to 2" in scan.quality.problems[0]


def test_the_noise_floor_is_measured_without_a_gain_that_was_left():
    with connected(bench := make_bench(LOBE)) as rig:
        press(bench, "receiver", "CORR:SA:GAIN 20")
        measure_noise_floor(rig)
    assert rig.settings.calibration.noise_floor_dbm == pytest.approx(-169 + 43, abs=0.5)


def test_an_analysers_setup_is_applied_for_every_run_and_recorded(campaign):
    setup = ["POW:GAIN ON", "CORR:SA:GAIN 6", "UNIT:POW W"]
    with connected(bench := make_bench(LOBE), {"receiver": {"setup": setup}}) as rig:
        press(bench, "receiver", "POW:GAIN OFF")
        scan = capture(rig, campaign, HERE, seconds=2)
    assert Text(bench).ask("POW:GAIN?") == "1"
    assert scan.quality.good
    assert scan.pattern.peak_power_dbm == pytest.approx(-31, abs=0.2)
    assert scan.details.settings["read_back"]["receiver"]["CORR:SA:GAIN"] == "6"


@pytest.mark.parametrize(("command", "says"), [("POW:GIAN ON", "GIAN.*-113"), ("*OPC?", "query")])
def test_a_bad_setup_command_is_named(command, says):
    rig = connected(make_bench(), {"receiver": {"setup": [command]}})
    with pytest.raises(InstrumentError, match=says), rig:
        pass


def test_entries_in_the_error_queue_are_notices_and_end_no_scan(campaign):
    def fill_the_queue():
        press(bench, "receiver", "NO:SUCH\nFREQ:CENT 1 PARSEC")
        bench.faults.start("instrument_notice", times=1)

    watch = StopAfter(on_first=fill_the_queue)
    with connected(bench := make_bench(LOBE)) as rig:
        scan = capture(rig, campaign, HERE, seconds=5, watch=watch)
    assert (scan.quality.good, scan.gaps) == (True, ())
    assert len(watch.of(Notice)) == 3
    assert any("Align Now" in event.text for event in scan.events)


def test_stop_is_heeded_while_an_analyser_is_silent_in_its_reset(campaign):
    class StopInASecond:
        def is_set(self):
            return bench.clock.now_s() > started_s + 1

    with connected(bench := make_bench(LOBE, receiver="rs")) as rig:
        analyser, started_s = bench.ports["receiver"].device, bench.clock.now_s()
        analyser.on("*RST", lambda: bench.faults.start("receiver_silent"))
        analyser.steps.cache_clear()
        analyser._lookup.cache_clear()
        with pytest.raises(Stopped):
            capture(rig, campaign, HERE, stop=StopInASecond())
    assert bench.clock.now_s() - started_s < 1.6


@pytest.mark.parametrize(
    ("way", "seconds", "share", "for_s"),
    [
        ({}, 5, 0.7, None),
        (INDEX, 5, 0.7, None),
        ({}, 5, 0.3, 1.5),
        (NO_JOINT, 1, 0.3, None),
        (STEPS, 1, 0.1, None),
        (STEPS, 1, 0.9, None),
        (STEPS, 1, 0.15, 2),
    ],
)
@pytest.mark.parametrize("receiver", ["keysight", "nrp"])
def test_a_source_that_is_lost_is_flagged(campaign, receiver, way, seconds, share, for_s):
    bench = make_bench(Lobe(100.0, peak_dbm=-15, floor_db=-25), receiver=receiver)
    watch = At(share, lambda: bench.faults.start("source_lost", for_s=for_s))
    with connected(bench, way) as rig:
        scan = capture(rig, campaign, HERE, seconds=seconds, watch=watch)
    assert scan.quality.unusable == "source lost"


def test_a_tone_that_jumps_within_the_filter_is_flagged(campaign):
    def jump():
        bench._radio.emissions.append(Emission(bench.clock.now_s(), True, 28e9 + 10e3, 22))

    with connected(bench := make_bench(LOBE)) as rig:
        scan = capture(rig, campaign, HERE, seconds=2, watch=At(0.4, jump))
    assert scan.pattern.peak_power_dbm < -26
    assert scan.quality.unusable == "tone moved"


@pytest.mark.parametrize("commands", ["FREQ:CENT 28.000012GHZ", "FREQ:SPAN 1MHZ", "SWE:TIME 0.4"])
def test_a_search_for_the_tone_does_not_hide_a_retuned_analyser(campaign, commands):
    with connected(bench := make_bench(LOBE)) as rig:
        meddler = At(0.2, lambda: press(bench, "receiver", commands))
        scan = capture(rig, campaign, HERE, seconds=4, watch=meddler)
    assert f"{commands.split()[0]} went from" in " ".join(scan.quality.problems)


@pytest.mark.parametrize("way", [{}, INDEX, STEPS], ids=["timestamps", "index", "step"])
def test_a_trace_that_is_sent_again_is_never_stored(campaign, way):
    with connected(bench := make_bench(LOBE), way) as rig:
        once = At(0.1, lambda: bench.faults.start("receiver_repeats_trace", times=1))
        scan = capture(rig, campaign, HERE, seconds=3, watch=once)
        frozen = At(0.1, lambda: bench.faults.start("receiver_repeats_trace"))
        with pytest.raises(InstrumentError, match="same trace twice"):
            capture(rig, campaign, HERE, seconds=3, watch=frozen)
    assert (scan.quality.good, len(scan.gaps)) == (True, 1)
    assert scan.pattern.peak_azimuth_deg == pytest.approx(100, abs=2)


def test_a_speed_that_is_not_the_rig_files_shows_even_with_the_index_pulse(campaign):
    with connected(make_bench(LOBE, gearing=4), INDEX, {"platform": {"gear_ratio": 4.1}}) as rig:
        assert capture(rig, campaign, HERE, seconds=2).quality.unusable == "turns disagree"


def test_a_source_that_answers_late_does_not_hide_a_change(campaign):
    def meddle():
        press(bench, "source", "POW:OFFS -3")
        bench.faults.start("source_late", times=2)

    with connected(bench := make_bench(LOBE, source=True)) as rig:
        scan = capture(rig, campaign, HERE, seconds=2, watch=At(0.3, meddle))
    assert scan.quality.unusable == "settings changed"


def test_an_analyser_that_is_retuned_just_after_a_search_is_tuned_back(campaign):
    def retune_while_it_settles():
        def start_s():
            if analyser.values["time"] == 0.001:
                del analyser.start_s
                analyser.values["centre"] += 10e3
            return type(analyser).start_s(analyser)

        analyser.start_s = start_s

    with connected(bench := make_bench(LOBE)) as rig:
        analyser = bench.ports["receiver"].device
        scan = capture(rig, campaign, HERE, seconds=6, watch=At(0.1, retune_while_it_settles))
    assert len(scan.gaps) == 1
    assert scan.pattern.peak_power_dbm == pytest.approx(-25, abs=0.2)


def test_sweeps_that_someone_shortened_do_not_make_the_next_scan_seem_late(campaign):
    with connected(bench := make_bench(LOBE, dead_time_s=0.02)) as rig:
        shorten = At(0.1, lambda: press(bench, "receiver", "SWE:TIME 0.3"))
        first = capture(rig, campaign, HERE, seconds=2.5, watch=shorten)
        second = capture(rig, campaign, HERE, seconds=2)
    assert (first.quality.good, second.quality.good, second.gaps) == (False, True, ())

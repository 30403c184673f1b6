"""Whole runs on the GRBL and text platforms. benchmarks/turntables.py has many more trials."""

from pathlib import Path

import pytest
from mishaps import At
from rigs import StopAfter, off_deg
from turntables import (
    FAULTS,
    KINDS,
    bench_of,
    broken_rules,
    pair_trial,
    rig_of,
    settings_of,
    within_travel,
)

from beambook.acquisition import Place, Stopped, calibration, capture, check_rig, read_rig_file
from beambook.acquisition.rig import lacks
from beambook.acquisition.steering import home, jog
from beambook.instruments import InstrumentError, SafetyError
from beambook.sim import Lobe

HERE = Place("here")
LOBE = Lobe(100, peak_dbm=-25, floor_db=-35, width_deg=30)
UNSURE = {
    "blind": {"Angles commanded"},
    "no stop": {"No stop command"},
    "blind, no stop": {"Angles commanded", "No stop command"},
    "diamond-d6050": {"Angles commanded"},
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_scan_finds_the_lobe_and_says_what_the_platform_cannot_do(campaign, kind):
    bench = bench_of(kind, LOBE)
    with rig_of(kind, bench) as rig:
        scan = capture(rig, campaign, HERE, seconds=2, sector_deg=(50, 150))
    assert scan.quality.good
    jogs = rig.settings.platform.driver == "grbl"
    assert abs(off_deg(scan.pattern.peak_azimuth_deg, 100)) <= (1 if jogs else 2.5)
    assert (rig.sync == "timestamps") == jogs
    assert {text.partition(":")[0] for text in scan.quality.cautions} == UNSURE.get(kind, set())
    assert within_travel(kind, bench)


@pytest.mark.parametrize("kind", ["grbl", "home-built", "flir-ptu", *UNSURE])
def test_stop_is_confirmed_or_said_not_to_be(campaign, kind):
    bench = bench_of(kind, LOBE)
    end = pytest.raises(SafetyError, match="NOT CONFIRMED") if kind in UNSURE else None
    with rig_of(kind, bench) as rig, end or pytest.raises(Stopped):
        capture(rig, campaign, HERE, watch=(stop := StopAfter(2)), stop=stop)
    assert bench.speed_rpm == 0
    assert campaign.scans()[0].samples


@pytest.mark.parametrize(
    ("kind", "fault"),
    [("grbl", fault) for fault in FAULTS] + [*zip(list(KINDS)[3:8], FAULTS, strict=False)],
)
def test_a_fault_at_a_random_time_breaks_no_rule(campaign, kind, fault):
    assert broken_rules(campaign, kind, fault, 0)[1] == []


@pytest.mark.parametrize("kind", ["grbl", "no banner", "newport-esp", "blind"])
def test_after_a_restart_in_a_scan_it_homes_again_or_asks_for_the_zero(campaign, kind):
    bench = bench_of(kind, LOBE)
    watch = At(0.3, bench.power_cycle_platform)
    with rig_of(kind, bench, step_deg=10) as rig:
        if kind == "blind":
            with pytest.raises(InstrumentError, match=r"restarted.*set_zero"):
                capture(rig, campaign, HERE, watch=watch)
        else:
            scan = capture(rig, campaign, HERE, seconds=6, watch=watch)
            assert ("makes no sense" if kind == "no banner" else "restarted") in scan.gaps[0].text
            assert abs(off_deg(scan.pattern.peak_azimuth_deg, 100)) <= 5
    assert within_travel(kind, bench)


@pytest.mark.parametrize("kind", ["grbl", "grblhal"])
def test_a_limit_switch_ends_the_run_with_the_platform_still(campaign, kind):
    bench = bench_of(kind, LOBE)
    watch = At(0.1, bench.ports["platform"].device.hit_limit)
    with (
        rig_of(kind, bench) as rig,
        pytest.raises(InstrumentError, match=r"^The .* limit switch"),
    ):
        capture(rig, campaign, HERE, watch=watch)
    assert bench.speed_rpm == 0


@pytest.mark.parametrize("kind", ["grbl", "fluidnc", "home-built", "newport-esp"])
def test_a_broken_home_switch_does_not_wind_the_cable(kind):
    bench = bench_of(kind, home_switch=False)
    for _ in range(2):
        with rig_of(kind, bench) as rig, pytest.raises(InstrumentError, match="did not find"):
            home(rig)
    assert within_travel(kind, bench)


@pytest.mark.parametrize("kind", ["grbl", "grbl backwards", "home-built"])
@pytest.mark.parametrize(("start_deg", "by_deg"), [(25, 100), (-25, -145)])
def test_homing_after_a_jog_from_an_unknown_start_keeps_to_the_travel(kind, start_deg, by_deg):
    bench = bench_of(kind, start_deg=start_deg)
    with rig_of(kind, bench) as rig:
        jog(rig, by_deg)
        home(rig)
    assert bench.platform_deg == pytest.approx(0, abs=0.05)
    assert within_travel(kind, bench)


def test_with_no_room_behind_the_mark_the_advice_names_the_side_that_works():
    with (
        rig_of("grbl", bench_of("grbl", start_deg=10), travel_deg=(-20, 120)) as rig,
        pytest.raises(InstrumentError, match="its anticlockwise side"),
    ):
        home(rig)
    with rig_of("grbl", bench := bench_of("grbl", start_deg=-10), travel_deg=(-20, 120)) as rig:
        home(rig)
    assert bench.platform_deg == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("kind", ["grbl without switch", "blind"])
def test_the_zero_outlives_the_reset_that_opening_the_port_causes(tmp_path, campaign, kind):
    bench, note = bench_of(kind, LOBE), tmp_path / "note.json"
    with rig_of(kind, bench, note) as rig:
        jog(rig, 70)
    with rig_of(kind, bench, note, zero=False) as rig:
        assert jog(rig, 20, watch=(watch := StopAfter())) == pytest.approx(90, abs=0.05)
        assert bench.platform_deg == pytest.approx(90, abs=0.05)
        assert "where beambook last left it" in str(watch.events)
        rig.mount.move_to(0, 10)  # And the program dies.
    with (
        rig_of(kind, bench, note, zero=False) as rig,
        pytest.raises(InstrumentError, match="set_zero"),
    ):
        capture(rig, campaign, HERE)


def test_an_endless_table_does_not_wind_its_cable_from_one_program_to_the_next(tmp_path):
    bench = bench_of("ets-2090", start_deg=345)
    for by_deg in (15, -20):  # At 360° it reads 0°.
        with rig_of("ets-2090", bench, tmp_path / "note.json") as rig:
            jog(rig, by_deg)
    assert bench.platform_deg == pytest.approx(340, abs=0.1)


@pytest.mark.parametrize(
    ("kind", "made", "platform", "to_change"),
    [
        ("grbl", {}, {}, set()),
        (
            "grbl",
            {"grbl_settings": ((1, 25), (21, 1), (110, 900))},
            {},
            {"Holding torque", "Hard limits", "Top speed"},
        ),
        ("home-built", {}, {}, set()),
        ("blind, no stop", {}, {}, {"Angles commanded", "No stop command", "Stop"}),
        ("newport-esp", {}, {"commands": {"stop": "1MO\r"}}, {"Stop"}),
    ],
)
def test_rig_check_says_what_to_change(kind, made, platform, to_change):
    with rig_of(kind, bench_of(kind, LOBE, **made), **platform) as rig:
        assert {check.name for check in check_rig(rig) if not check.passed} == to_change


@pytest.mark.parametrize("kind", ["grbl", "home-built"])
def test_calibration_finds_what_is_hidden(campaign, kind):
    hidden = {"reversed": True, "zero_offset_deg": 12, "hidden_lag_s": 0.015}
    bench = bench_of(kind, LOBE, **hidden)
    with rig_of(kind, bench, calibrated=False) as rig:
        home(rig)
        calibration.show_turn(rig)
        assert bench.platform_deg == pytest.approx(-30, abs=0.1)
        calibration.set_sense(rig, turned_clockwise=False)
        calibration.measure_lag(rig)
        calibration.measure_zero(rig, 100)
        known = rig.settings.calibration
        assert known.zero_deg == pytest.approx(-12, abs=0.5 if kind == "grbl" else 2.5)
        assert known.lag_s == (pytest.approx(bench.lag_s, abs=0.003) if kind == "grbl" else None)
        assert not list(lacks(rig))
        other = rig.settings.platform.model_copy(update={"axis": "Y"})
        rig.adopt(rig.settings.model_copy(update={"platform": other}))
        assert [lack.step for lack in lacks(rig)] == ["sense"]


@pytest.mark.parametrize(
    ("receiver", "kind"),
    [
        ("vna", "grbl"),
        ("vna-cmt", "blind, no stop"),
        ("stream", "grbl"),
    ],
)
def test_a_vna_or_a_stream_recovers_the_lobe_and_validates_a_codebook(campaign, receiver, kind):
    assert pair_trial(campaign, receiver, kind, 0).misses == []


def test_the_worked_example_describes_the_simulated_board():
    example = read_rig_file(Path(__file__).parents[2] / "examples/rigs/home-built.toml").platform
    simulated = settings_of("home-built", bench_of("home-built")).platform
    assert (example.commands, example.units_per_deg) == (
        simulated.commands,
        simulated.units_per_deg,
    )

import numpy as np
import pytest
from sim_talk import mean_dbm

from beambook.sim import Corridor, Lobe, Playback, VirtualClock
from beambook.sim.sites import horn
from beambook.sim.sites.paths import Transmitter, _guided


def apart_deg(a, b):
    return abs((a - b + 180) % 360 - 180)


@pytest.fixture(scope="module")
def walk():
    site = Corridor(heading_error_deg=0)
    return site, [site.truth(name) for name in site.locations(400)]


def test_the_direct_path_follows_friis():
    # 28 GHz loses 61.39 dB in its first metre, and 20 dB more in ten.
    (direct,) = _guided(Transmitter(1, 0, 1), 11, 0, bounces=0)
    assert 10 * np.log10(direct.gain) == pytest.approx(-81.39, abs=0.01)


def test_a_wall_reflection_worked_by_hand():
    # 1.8 m along and 1.8 m across is 45°. It is 3.01 dB longer than the direct path, 8.06 dB down
    # the transmitting horn, and loses 8.36 dB by Fresnel and 1.5 dB to roughness.
    left, direct, right = _guided(Transmitter(0, 0, 1), 1.8, 0, bounces=1)
    assert apart_deg(left.bearing_deg, direct.bearing_deg) == pytest.approx(45)
    assert apart_deg(left.bearing_deg, right.bearing_deg) == pytest.approx(90)
    assert 10 * np.log10(left.gain / direct.gain) == pytest.approx(-20.93, abs=0.02)


def test_the_horn_has_24_dbi_and_is_10_degrees_wide():
    gain_dbi = 10 * np.log10(horn.gain(np.array([0, 5, 355, 180])))
    assert gain_dbi == pytest.approx([24, 21, 21, -18], abs=0.02)


def test_in_sight_the_peak_points_at_the_transmitter(walk):
    far = [truth for truth in walk[1] if truth.los and truth.distance_m > 40]
    assert len(far) > 50
    assert max(apart_deg(truth.power_dbm.argmax(), truth.bearing_deg) for truth in far) < 6


def test_blockage_costs_20_db_and_the_corridor_guides(walk):
    site, truths = walk
    over_free_space_db = np.array(
        [
            site.link_budget_dbm - mean_dbm(each.power_dbm) - 61.39 - 20 * np.log10(each.distance_m)
            for each in truths
        ]
    )
    los = np.array([truth.los for truth in truths])
    assert 0.25 < los.mean() < 0.5
    assert -10 < over_free_space_db[los].min() < over_free_space_db[los].max() < 5
    assert np.mean(over_free_space_db[~los] > 20) > 0.95


def test_a_walk_takes_short_steps_and_covers_the_floor(walk):
    x_m, y_m = np.array([truth.position_m for truth in walk[1][:60]]).T
    assert np.median(np.hypot(np.diff(x_m), np.diff(y_m))) < 8
    assert x_m.min() < 10 and x_m.max() > 100 and y_m.max() > 10


def test_seed_and_name_decide_a_location_and_walks_differ():
    site = Corridor(3)
    assert site.locations(300)[:5] == site.locations(5)
    for name in ("L007", "測定 1", "", "L" + "9" * 5000):
        assert np.array_equal(site.truth(name).power_dbm, Corridor(3).truth(name).power_dbm)
        assert site.truth(name).position_m != Corridor(4).truth(name).position_m
    spots = {site.truth(name).position_m for walk in range(3) for name in site.locations(50, walk)}
    assert len(spots) == 150


def test_moving_the_transmitter_keeps_the_spots_and_turns_the_peaks(walk):
    site, truths = walk
    moved = Corridor(transmitter_moved=True, heading_error_deg=0)
    for name, before in zip(site.locations(60), truths, strict=False):
        after = moved.truth(name)
        assert after.position_m == before.position_m
        if before.los:
            assert apart_deg(after.power_dbm.argmax(), before.power_dbm.argmax()) > 140


def test_the_heading_error_turns_the_pattern_clockwise_by_up_to_20_degrees(walk):
    site, errors_deg = Corridor(), []
    for name, true in zip(site.locations(100), walk[1], strict=False):
        seen = site.truth(name)
        errors_deg.append(seen.heading_error_deg)
        turned_dbm = np.interp(
            np.arange(360) - errors_deg[-1], range(360), true.power_dbm, period=360
        )
        assert seen.power_dbm == pytest.approx(turned_dbm, abs=0.3)
    assert -20 <= min(errors_deg) < -15 and 15 < max(errors_deg) <= 20


def test_turns_fade_and_people_pass_but_the_mean_is_the_truth():
    site = Corridor()
    truth_dbm = site.truth("L002").power_dbm
    times_s = np.arange(0, 4000, 0.05)
    azimuths_deg = np.full((1, len(times_s)), float(truth_dbm.argmax()))
    level_dbm = 10 * np.log10(site.scene("L002").power_mw(azimuths_deg, times_s)[0])
    assert mean_dbm(level_dbm) == pytest.approx(truth_dbm.max(), abs=0.15)
    assert 0.3 < level_dbm.std() < 2
    assert level_dbm.min() < truth_dbm.max() - 8
    assert np.ptp(Corridor(fading=False).scene("L002").power_mw(azimuths_deg, times_s)) == 0


def test_playback_is_as_given_and_silent_where_not_measured():
    pattern = np.full(360, np.nan)
    pattern[[0, 1]] = -30, -50
    site = Playback({"a": pattern, "empty": np.full(360, np.nan)})
    azimuths_deg = np.array([[359.4, 359.6, 0.4, 0.6, 361.4, 2.0]])
    power_mw = site.scene("a").power_mw(azimuths_deg, np.zeros(6))[0]
    assert power_mw == pytest.approx([0, 1e-3, 1e-3, 1e-5, 1e-5, 0])
    assert (site.offset_db, site.locations()) == (0, ["a", "empty"])


def test_playback_shifts_all_patterns_alike_if_one_would_overload():
    site = Playback({"loud": np.full(360, 35.0), "quiet": np.full(360, 5.0)})
    assert (site.offset_db, site.truth("quiet").power_dbm[0]) == (-55, -50)


def test_playback_refuses_what_it_cannot_play():
    site = Playback({f"p{number}": np.zeros(360) for number in range(7)})
    with pytest.raises(ValueError, match=r"no location 'x'.*'p0'.*'p4' and 2 more"):
        site.scene("x")
    for patterns in ({}, {"short": np.zeros(10)}):
        with pytest.raises(ValueError, match="pattern"):
            Playback(patterns)


def test_a_lobe_across_north():
    power_dbm = Lobe(359.5, width_deg=11).truth().power_dbm
    assert power_dbm[[359, 0, 354, 5, 180]] == pytest.approx([-40, -40, -43, -43, -80], abs=0.04)


@pytest.mark.parametrize("numbers", [(np.nan, 10), (0, 0)])
def test_an_impossible_lobe_is_refused(numbers):
    with pytest.raises(ValueError, match="lobe"):
        Lobe(*numbers)


def test_the_virtual_clock_jumps_when_its_time_comes():
    clock = VirtualClock()
    clock.jump(100, at_s=5)
    clock.sleep(4)
    assert clock.now_s() == 4
    clock.sleep(2)
    clock.jump(10)
    assert clock.now_s() == 116

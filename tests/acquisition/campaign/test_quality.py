from dataclasses import replace

import numpy as np
import pytest
from campaigns import details, lobe, record

from beambook.acquisition.campaign import Block, Campaign, caution, untrusted


def only(block, keep):
    return Block(block.time_s[keep], block.azimuth_deg[keep], block.power_mw[keep])


def test_a_clean_scan_is_good(campaign):
    scan = record(campaign, noise_floor_dbm=-90)
    assert (scan.quality.good, scan.coverage) == (True, 1)


def test_turns_that_repeat_their_angles_leave_bins_missing(campaign):
    time_s = np.arange(7400) / 740
    azimuth = time_s * 900 % 360  # 150 rpm exactly: the same 296 angles in every turn.
    power_mw = np.interp(azimuth, np.arange(360), lobe(turns=1).power_mw)
    scan = record(campaign, block=Block(time_s, (azimuth + 0.01) % 360, power_mw))
    assert scan.coverage == pytest.approx(296 / 360)
    assert scan.quality.names == ("bins missing",)
    assert "64 of 360" in scan.quality.problems[0]


def test_a_sector_is_judged_on_its_own_bins(campaign):
    block = lobe(5)
    block = only(block, (block.azimuth_deg >= 340) | (block.azimuth_deg <= 30))
    assert record(campaign, block=block, sector_deg=(340, 30)).quality.good
    assert record(campaign, block=block, sector_deg=(340, 81)).coverage == 0.5
    assert record(campaign, block=block).quality.names == ("bins missing",)


def test_steps_may_leave_bins_empty_but_may_not_be_skipped(campaign):
    block = lobe(turns=1)
    on_step = block.azimuth_deg % 5 == 0
    assert record(campaign, block=only(block, on_step), step_deg=5).quality.good
    skipped = only(block, on_step & (block.azimuth_deg != 200))
    assert record(campaign, block=skipped, step_deg=5).quality.names == ("bins missing",)
    assert record(campaign, block=skipped, source={"file": "x.csv"}).quality.good


def test_overload(campaign):
    scan = record(campaign, block=replace(lobe(), overload=True))
    assert (scan.quality.names, scan.pattern.peak_azimuth_deg) == (("overload",), 100)


@pytest.mark.parametrize(("floor_dbm", "peak_mw"), [(-90, 5e-9), (None, 0)])
def test_too_near_the_noise(campaign, floor_dbm, peak_mw):
    scan = record(campaign, block=lobe(peak_mw=peak_mw), noise_floor_dbm=floor_dbm)
    assert scan.quality.names == ("too near the noise",)


def test_a_tone_that_was_not_found_makes_the_scan_unusable(campaign):
    lost = {"noise_floor_dbm": -90, "settings": {"tone_found": False}}
    assert record(campaign, block=lobe(peak_mw=0), **lost).quality.names == ("no tone",)
    assert record(campaign, **lost).pattern.conditions.fault == "no-tone"


def test_a_path_blocked_half_way_is_unsteady_but_fading_is_not(campaign):
    block = lobe(turns=24)
    blocked = block.power_mw * np.repeat([1, 0.1], 12 * 360)
    scan = record(campaign, block=replace(block, power_mw=blocked))
    assert (scan.quality.names, scan.summary.drift_db) == (
        ("unsteady",),
        pytest.approx(10, abs=0.01),
    )
    faded = block.power_mw * np.repeat(np.random.default_rng(0).exponential(size=24), 360)
    assert record(campaign, block=replace(block, power_mw=faded)).quality.good


def test_a_receiver_that_often_gives_no_reading(campaign):
    block = lobe()
    block.power_mw[:360] = np.nan
    assert record(campaign, block=block).quality.names == ("readings missing",)


def marked(campaign, mark):
    with campaign.record(details()) as writer:
        writer.append(lobe())
        writer.note(mark)
        writer.note(mark)
        writer.finish()
    return Campaign.open(campaign.folder).scans()[-1]


def test_the_rigs_marks_are_stored_and_reach_the_verdict(campaign):
    lost = marked(campaign, untrusted("Source lost", "check it.")).quality
    assert (lost.problems, lost.unusable) == (("Source lost: check it.",), "source lost")
    rough = marked(campaign, caution("Angles not calibrated", "set the zero.")).quality
    assert (rough.good, rough.cautions) == (True, ("Angles not calibrated: set the zero.",))

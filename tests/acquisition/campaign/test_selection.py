"""Which scan of a location is used, and whether scans can be compared."""

from dataclasses import replace

import numpy as np
import pytest
from campaigns import details, lobe, record

from beambook.acquisition.campaign import Block, Campaign, untrusted
from beambook.acquisition.exchange import export, import_files, read_survey
from beambook.learning import Beam, Codebook, evaluate

FLOOR = {"noise_floor_dbm": -90}
RIG = {"frequency_hz": 28e9, "calibration": {"zero_deg": 0.0, "reversed": False}}


def sector(block, first_deg, last_deg):
    keep = (block.azimuth_deg >= first_deg) & (block.azimuth_deg <= last_deg)
    return Block(block.time_s[keep], block.azimuth_deg[keep], block.power_mw[keep])


def sensor_noise():
    """A zeroed power sensor with the source off: half its readings are below 0 mW."""
    return replace(lobe(), power_mw=np.random.default_rng(0).normal(0, 1e-7, 1440))


def lost(campaign, location="a"):
    with campaign.record(details(location)) as writer:
        writer.append(lobe(200))
        writer.note(untrusted("Source lost", "check it."))
        return writer.finish()


UNUSABLE = {
    "noise": lambda c: record(c, block=lobe(200, peak_mw=2e-9), **FLOOR),
    "noise, no floor": lambda c: record(c, block=lobe(200, peak_mw=4e-9)),
    "sensor noise": lambda c: record(c, block=sensor_noise()),
    "single readings of noise": lambda c: record(
        c, block=replace(lobe(turns=1), power_mw=np.random.default_rng(0).exponential(1e-9, 360))
    ),
    "no tone": lambda c: record(c, block=lobe(200), settings={"tone_found": False}),
    "overload": lambda c: record(c, block=replace(lobe(200), overload=True)),
    "marked by the rig": lost,
}
WORSE = UNUSABLE | {
    "narrower": lambda c: record(c, block=sector(lobe(200), 170, 230), sector_deg=(170, 230)),
    "unsteady": lambda c: record(
        c, block=replace(lobe(200), power_mw=lobe(200).power_mw * np.repeat([1, 0.1], 720))
    ),
}


@pytest.mark.parametrize("kind", WORSE)
def test_a_bad_rescan_does_not_replace_a_good_scan_and_that_is_said(campaign, kind):
    record(campaign)
    WORSE[kind](campaign)
    assert [p.peak_azimuth_deg for p in campaign.survey().patterns] == [100]
    assert "worse than the earlier scan" in campaign.warnings[0]
    record(campaign, block=lobe(300))
    survey = campaign.survey()
    assert [p.peak_azimuth_deg for p in (*survey.earlier, *survey.patterns)] == [100, 300]


@pytest.mark.parametrize("kind", UNUSABLE)
def test_an_unusable_scan_is_not_scored_even_after_an_export(campaign, tmp_path, kind):
    assert UNUSABLE[kind](campaign).quality.unusable
    record(campaign, "b", lobe(200))
    reason = {"no tone": "no-tone", "overload": "overloaded", "marked by the rig": "untrusted"}
    for survey in before_and_after_exports(campaign, tmp_path):
        found = evaluate(Codebook((Beam(200, 10),)), survey)
        assert [result.location for result in found.locations] == ["b"]
        assert found.not_scored == {reason.get(kind, "near-noise"): 1}


@pytest.mark.parametrize("floor", [FLOOR, {}])
def test_a_signal_that_is_too_weak_for_a_wider_gamma_stays_so_after_an_export(
    campaign, tmp_path, floor
):
    record(campaign, block=lobe(200, peak_mw=15e-9), **floor)  # 12 dB above the rest.
    for survey in before_and_after_exports(campaign, tmp_path):
        scored = [evaluate(Codebook((Beam(200, 10),)), survey, gamma).total for gamma in (5, 10)]
        assert [tally.count for tally in scored] == [1, 0]


def before_and_after_exports(campaign, tmp_path):
    export(campaign, path := tmp_path / "scans.csv")
    export(path, twice := tmp_path / "twice.csv")
    import_files(tmp_path / "again", [path])
    return campaign.survey(), *map(read_survey, (path, twice, tmp_path / "again"))


def test_names_that_differ_only_in_case_spaces_or_unicode_form_are_one_location(campaign):
    for index, name in enumerate(("Büro 12", "büro 12", "BÜRO  12", "Bu\u0308ro\u00a012")):
        record(campaign, name, lobe(10 * index))
    assert [p.peak_azimuth_deg for p in campaign.survey().patterns] == [30]


@pytest.mark.parametrize(
    ("change", "name", "value"),
    [
        ({"frequency_hz": 39e9}, "frequency", "39 GHz"),
        ({"calibration": {"zero_deg": 90.0}}, "zero", "90.0°"),
        ({"calibration": {"reversed": True}}, "direction of rotation", "reversed"),
        ({"calibration": {"power_offset_db": 12.0}}, "power offset", "12.0 dB"),
        ({"relative": True}, "level unit", "relative dB"),
    ],
)
def test_another_set_up_is_named_at_capture_and_on_reading(
    campaign, beambook, caplog, change, name, value
):
    record(campaign, "a", **RIG)
    (caution,) = record(campaign, "b", **RIG | change).quality.cautions
    assert name in caution and value in caution
    assert record(campaign, "c", **RIG | change).quality.cautions == ()
    for command in (("info",), ("learn", "-o", campaign.folder / "book.json")):
        said = "".join(beambook(command[0], campaign.folder, *command[1:])[1:]) + caplog.text
        assert f"differ in {name}" in said and f"{value} in 2 scans" in said


def test_a_rig_that_was_calibrated_again_is_the_same_set_up(campaign):
    record(campaign, "a", **RIG)
    again = {"zero_deg": 359.5, "power_offset_db": 0.3, "lag_s": 0.1}
    scan = record(campaign, "b", frequency_hz=28.0001e9, calibration=again)
    record(campaign, "c", source={"file": "x.csv"})
    opened = Campaign.open(campaign.folder)
    assert (len(opened.survey().patterns), opened.warnings, scan.quality.cautions) == (3, [], ())


def test_a_sector_scan_gives_no_path_loss(campaign):
    whole = record(campaign, link_budget_dbm=10)
    part = record(campaign, block=sector(lobe(), 70, 130), link_budget_dbm=10, sector_deg=(70, 130))
    # The lobe's area is 6√π degrees at 1e-4 mW, over 360°.
    assert whole.pattern.path_loss_db == pytest.approx(10 + 55.3, abs=0.05)
    assert part.pattern.path_loss_db is None

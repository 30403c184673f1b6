import json
import tracemalloc

import h5py
import numpy as np
import pytest
from campaigns import details, lobe, record
from hypothesis import given
from hypothesis import strategies as st

from beambook.acquisition.campaign import Block, Campaign, Place
from beambook.acquisition.campaign.samples import from_rows, to_rows
from beambook.learning import InputError


def test_a_sealed_scan_explains_itself_in_plain_h5py(campaign):
    block = Block(np.array([0.0, 0.5]), np.array([10.0, 10.2]), np.array([1e-3, 1e-6]))
    scan = record(
        campaign,
        "測定 1",
        block,
        place={"distance_m": 12.5, "heading_deg": 30},
        frequency_hz=28e9,
        instruments={"receiver": "Maker,Model"},
        calibration={"lag_s": np.float32(0.5)},
    )
    with h5py.File(scan.path) as file:
        assert file.attrs["location"] == "測定 1"
        assert file.attrs["status"] == "complete"
        assert file.attrs["format_version"] == 1
        assert (file.attrs["distance_m"], file.attrs["heading_deg"]) == (12.5, 30)
        assert "power_dbm: dBm" in file["samples"].attrs["units"]
        assert file["samples"]["power_dbm"].tolist() == [-30, -60]
        assert file["pattern"]["power_dbm"][10] == pytest.approx(10 * np.log10(0.5005e-3))
        stored = json.loads(file.attrs["record"])["details"]
    assert stored["instruments"] == {"receiver": "Maker,Model"}
    assert stored["calibration"] == {"lag_s": 0.5}
    assert [path.name for path in scan.path.parent.iterdir()] == [scan.path.name]


def test_a_reopened_campaign_gives_back_details_events_and_exact_times(campaign):
    wanted = details("a", {"tags": {"floor": "2"}, "notes": "x" * 70_000}, sector_deg=(350, 20))
    block = lobe(start_s=28_800.123456789)
    with campaign.record(wanted) as writer:
        writer.append(block)
        writer.note_dropout(1, 2.5, "the receiver was silent")
        writer.finish()
    (scan,) = Campaign.open(campaign.folder).scans()
    assert scan.details == wanted
    assert [(gap.start_s, gap.end_s, gap.text) for gap in scan.gaps] == [
        (1, 2.5, "the receiver was silent")
    ]
    assert np.array_equal(campaign.samples(scan).time_s, block.time_s)
    assert "the receiver was silent" in (campaign.folder / "log.txt").read_text(encoding="utf-8")


def test_odd_readings_are_flagged_and_never_stored_as_levels(campaign):
    power_mw = np.array([3e-6, -1e-6, np.nan, 9.91e37, 5.0])
    overload = np.array([False, False, False, False, True])
    block = Block(np.arange(5.0), np.array([7.0, 7, 7, 7, 200]), power_mw, overload)
    scan = record(campaign, block=block)
    with h5py.File(scan.path) as file:
        rows = file["samples"][:]
    assert rows["state"].tolist() == [1, 3, 4, 4, 2]
    assert np.isnan(rows["power_dbm"][1:]).all()
    assert scan.pattern.power_dbm[7] == pytest.approx(-60, abs=1e-4)
    back = campaign.samples(scan)
    np.testing.assert_allclose(back.power_mw, [3e-6, -1e-6, np.nan, np.nan, 5], rtol=1e-5)
    assert back.overload.tolist() == overload.tolist()


@given(st.integers(0, 720), st.floats(0, 1e-4))
def test_storing_never_moves_a_sample_to_another_bin(half_degrees, less):
    azimuth = np.array([(half_degrees / 2 - less) % 360])
    (stored,) = from_rows(to_rows(Block(np.zeros(1), azimuth, np.ones(1)))).azimuth_deg
    assert 0 <= stored < 360
    assert np.floor(stored + 0.5) % 360 == np.floor(azimuth[0] + 0.5) % 360


def test_noisy_samples_take_at_most_16_bytes_a_row(campaign):
    random = np.random.default_rng(0)
    time_s = np.cumsum(random.uniform(1e-3, 2e-3, 7400))
    block = Block(time_s, random.uniform(0, 360, 7400), 10 ** random.uniform(-13, 0, 7400))
    assert record(campaign, block=block).path.stat().st_size <= 16 * 7400


def test_memory_does_not_grow_with_the_scan_even_while_sealing(campaign):
    block = lobe(turns=20)
    record(campaign)  # Imports are out of the way.
    tracemalloc.start()
    try:
        with campaign.record(details()) as writer:
            for _ in range(140):
                writer.append(block)
            scan = writer.finish()
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert scan.samples == sum(map(len, campaign.blocks(scan))) == 1_008_000
    assert peak_bytes < 7e6  # The rows are 21 MB.


def test_a_scan_can_be_read_while_it_is_recorded(campaign):
    other = Campaign.open(campaign.folder)
    with campaign.record(details()) as writer:
        assert [(scan.status, scan.samples) for scan in other.scans()] == [("recording", 0)]
        (path,) = campaign.folder.glob("scans/*.h5")
        with h5py.File(path) as file:
            writer.append(lobe())
            assert len(file["samples"][:]) == 1440
            (live,) = other.scans()
        assert (live.status, live.pattern.peak_azimuth_deg) == ("recording", 100)
        assert other.survey().patterns == ()
        writer.finish()
    assert len(other.samples(live)) == 1440
    assert [scan.status for scan in other.scans()] == ["complete"]


@pytest.mark.parametrize(
    ("error", "status"), [(KeyboardInterrupt(), "aborted"), (RuntimeError("stall"), "interrupted")]
)
def test_leaving_early_keeps_the_samples_and_says_why(campaign, error, status):
    with pytest.raises(type(error)), campaign.record(details()) as writer:
        writer.append(lobe())
        raise error
    (scan,) = campaign.scans()
    assert (scan.status, scan.samples) == (status, 1440)
    assert any("stall" in event.text for event in scan.events) == (status == "interrupted")


def test_a_scan_without_samples_is_kept_as_empty(campaign):
    with campaign.record(details()):
        pass
    (scan,) = campaign.scans()
    assert (scan.pattern, scan.quality.names, len(campaign.samples(scan))) == (None, ("empty",), 0)


@pytest.mark.parametrize(
    "name", ["=1+1", "<b>x</b>", "a/b", "../x", "CON", "007", "測定 1", "a\\b:"]
)
def test_a_hostile_name_stays_text_and_inside_the_folder(campaign, tmp_path, name):
    record(campaign, name)
    (scan,) = Campaign.open(campaign.folder).scans()
    assert scan.location == name
    assert list(tmp_path.rglob("*.h5")) == [campaign.folder / "scans" / scan.path.name]
    assert not set(scan.path.name) & set('<>:"/\\|?* ')


@pytest.mark.parametrize(
    "bad",
    [
        {"location": " "},
        {"location": "a\0"},
        {"location": "x" * 201},
        {"distance_m": 0},
        {"distance_m": np.nan},
        {"heading_deg": np.inf},
        {"bearing_deg": 400},
        {"label": "maybe"},
    ],
)
def test_a_place_refuses_nonsense(bad):
    with pytest.raises(InputError):
        Place(**{"location": "a", **bad})

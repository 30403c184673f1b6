"""capture, validate, rig and demo, as typed."""

import io
import json
from contextlib import contextmanager

import h5py
import pytest
from rigs import make_bench

from beambook.acquisition import Campaign, read_rig_file, write_rig_file
from beambook.acquisition.rig.connection import rig_on_wires
from beambook.workflows.simulated_rig_file import settings_for
from beambook.workflows.sites import Site

SIM = ("--rig", "sim", "--location")


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [
        f"{name},{deg},{-60 if deg == peak else -90}"
        for name, peak in (("a", 40), ("b", 200))
        for deg in range(0, 360, 10)
    ]
    (tmp_path / "site.csv").write_text("\n".join(["location,azimuth_deg,power_dbm", *rows]))
    (tmp_path / "beams.csv").write_text("direction_deg,width_deg\n40,10\n300,10\n")


def test_capture_plays_a_site_back_and_stores_every_detail(beambook):
    details = ("--heading", 30, "--distance", 12.5, "--label", "NLOS", "--tag", "floor=2")
    status, out, _ = beambook("capture", "c", *SIM, "b", "--site", "site.csv", *details)
    assert status == 0
    assert "Simulated scan of b, heading 30°: 7400 samples fill 100%" in out
    assert "at 200°" in out
    (scan,) = Campaign.open("c").scans()
    place = scan.details.place
    assert (place.distance_m, place.label, place.tags) == (12.5, "nlos", {"floor": "2"})
    with h5py.File(scan.path) as file:
        assert file.attrs["simulated"]


def test_capture_and_validate_doubt_a_cart_that_stayed_and_a_redo_that_differs(beambook, tmp_path):
    (tmp_path / "twins.csv").write_text(
        "location,azimuth_deg,power_dbm\n"
        + "".join(f"{n},{d},{-60 if d == 40 else -90}\n" for n in "bcd" for d in range(0, 360, 10))
    )

    def said(*command, site, location):
        return beambook(*command, "c", "--seconds", 2, "--site", site, *SIM, location)[1]

    assert "Good." in said("capture", site="twins.csv", location="b")
    again = said("capture", site="twins.csv", location="c")
    assert ("Caution. Cart not moved" in again, "Good." in again) == (True, False)
    assert "Cart not moved" in said("validate", "beams.csv", site="twins.csv", location="d")
    assert "Caution. Unlike the old scan" in said("capture", site="site.csv", location="b")


def test_validate_prints_one_json_object_and_builds_a_verdict(beambook):
    arguments = ("validate", "beams.csv", "c", "--site", "site.csv", *SIM)
    passed = json.loads(beambook(*arguments, "a", "--json")[1])
    # The mean over ±5° of a triangle that falls to nothing at ±10° is 3/4 of its peak.
    assert passed["gap_db"] == pytest.approx(1.2, abs=0.2)
    assert (passed["success"], passed["beam"], passed["probes"]) == (True, 0, 2)
    status, out, _ = beambook(*arguments, "b")
    assert (status, "Fail at b" in out, "1 of 2 test locations" in out) == (0, True, True)
    assert "the verdict: location already validated" in beambook(*arguments, "b")[1]


def test_a_validation_that_cannot_count_is_neither_a_pass_nor_a_fail(beambook):
    arguments = ("validate", "beams.csv", "c", "--site", "site.csv", *SIM, "a")
    out = beambook(*arguments, "--sector", 10, 70)[1]
    assert out.startswith("Not scored at a") and "must cover the full circle" in out
    assert "No test location was scored (1 not scored)" in out


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (("capture", "c", "--rig", "none.toml", "--location", "a"), "no rig file none.toml"),
        (("capture", "c", "--rig", "site.csv", "--location", "a"), "cannot be read"),
        (("capture", "c", *SIM, " "), "location"),
        (("capture", "c", *SIM, "a", "--rpm", 900), "limit of 300 rpm"),
        (("capture", "c", *SIM, "a", "--seconds", -1), "more than 0"),
        (("capture", "c", *SIM, "a", "--heading", "nan"), "heading"),
        (("capture", "c", *SIM, "a", "--tag", "floor"), "NAME=VALUE"),
        (("capture", "c", *SIM, "a", "--seed", -1), "seed"),
        (("capture", "c", *SIM, "z", "--site", "site.csv"), "no location 'z'"),
        (("capture", "c", *SIM, "a", "--trace", "no/such/folder"), "trace cannot be written"),
        (("capture", "c", "--rig", "r.toml", "--location", "a", "--site", "site.csv"), "--rig sim"),
        (("validate", "none.json", "c", *SIM, "a"), "none.json"),
        (("rig", "calibrate", "sim", "--turned", "up"), "clockwise or anticlockwise"),
        (("rig", "jog", "sim", 1000), "360°"),
        (("demo", "."), "overwrites nothing"),
        (("demo", "--locations", 1), "2 to"),
        (("sim", "--rig-out", "site.csv"), "cannot be read"),
        (("sim", "--rig-out", "r.toml", "--receiver", "acme"), "keysight"),
    ],
    ids=lambda value: " ".join(map(str, value)) if isinstance(value, tuple) else "",
)
def test_bad_input_is_one_line_and_status_2(beambook, tmp_path, arguments, says):
    status, _, errors = beambook(*arguments)
    assert (status, errors.count("\n"), says in errors) == (2, 1, True), errors
    assert sorted(path.name for path in tmp_path.iterdir()) == ["beams.csv", "site.csv"]


def test_a_simulated_scan_stays_out_of_a_real_campaign(beambook):
    beambook("import", "c", "site.csv")
    status, _, errors = beambook("capture", "c", *SIM, "a")
    assert (status, "holds real scans" in errors) == (2, True)


def test_rig_check_says_that_it_is_simulated(beambook):
    assert beambook("rig", "check", "sim")[1].endswith(
        "passed.\nThese instruments are simulated.\n"
    )
    assert json.loads(beambook("rig", "check", "sim", "--json")[1])["passed"]


def test_guided_calibration_saves_each_answer_in_the_rig_file(beambook, monkeypatch):
    bench = make_bench(reversed=True, hidden_lag_s=0.01, zero_offset_deg=7, power_offset_db=-2)
    write_rig_file(settings_for(bench, Site(bench.site), calibrated=False), "rig.toml")

    @contextmanager
    def open_on_bench(path, trace):
        with rig_on_wires(read_rig_file(path), bench.connect, bench.clock) as rig:
            yield rig

    monkeypatch.setattr("beambook.workflows.station.open_rig", open_on_bench)
    monkeypatch.setattr("sys.stdin", io.StringIO("left\nAnticlockwise\n100,0\n−40\n"))
    status, out, _ = beambook("rig", "calibrate", "rig.toml")
    assert (status, "Say clockwise or anticlockwise" in out) == (0, True)
    saved = read_rig_file("rig.toml")
    found = saved.calibration
    assert saved.platform.reversed
    assert found.lag_s == pytest.approx(bench.lag_s, abs=1e-4)
    assert (found.zero_deg, found.power_offset_db) == pytest.approx((-7, 2), abs=0.1)
    assert beambook("rig", "home", "rig.toml")[0] == 0
    assert "75.0°" in beambook("rig", "point", "rig.toml", 75)[1]
    assert beambook("rig", "home", "rig.toml")[0] == 0
    assert "340.0°" in beambook("rig", "jog", "rig.toml", -20)[1]
    beambook("rig", "zero", "rig.toml")
    assert read_rig_file("rig.toml").calibration.zero_deg == pytest.approx(-27, abs=0.1)


def test_demo_leaves_a_campaign_and_never_overwrites_one(beambook, tmp_path):
    status, out, _ = beambook("demo", "--locations", 10)
    assert (status, "simulated" in out, "Try next" in out) == (0, True, True)
    assert "\ncover " in out
    assert "\ninfer (a plain list) " in out
    campaign = Campaign.open("beambook-demo")
    assert (len(campaign.scans()), len(campaign.validations())) == (10, 3)
    assert (campaign.folder / "report.html").exists()
    beambook("demo", "--site", "site.csv")
    assert len(campaign.scans()) == 10
    assert len(Campaign.open("beambook-demo-2").scans()) == 2


def test_demo_on_thirty_measured_scans_does_not_claim_the_target(beambook, measured_data):
    status, out, _ = beambook("demo", "d", "--site", measured_data / "rice-60ghz-horn7/scans.csv")
    assert (status, "played back" in out, "Not decided yet" in out) == (0, True, True), out
    assert len(Campaign.open("d").validations()) == 9

"""Positions and the floor plan, from the command line."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from beambook.acquisition.campaign import Campaign, Place
from beambook.acquisition.exchange import parse_places, read_survey
from beambook.learning import distance_and_bearing
from beambook.report import read_data, site_map
from beambook.workflows import load_site

QUICK = ("--rig", "sim", "--seconds", 1)
WHERE = ("x_m", "y_m", "distance_m", "bearing_deg")


def said(result):
    return " ".join(f"{result[1]} {result[2]}".split())


def test_a_position_is_captured_corrected_zoned_and_exported(beambook, tmp_path):
    site = tmp_path / "site"
    assert beambook("capture", site, *QUICK, "--location", "a", "--position", 3, 4)[0] == 0
    assert "no floor plan" in said(beambook("map", "outline", site, "hall", 0, 0, 1, 0, 1, 1))
    Image.new("L", (400, 300), 255).save(picture := tmp_path / "plan.png")
    setting = ("map", "set", site, "--picture", picture, "--line", 0, 0, 0, 100, "--length", 50)
    assert "--north" in said(beambook(*setting))
    assert "61.0 × 45.7 m" in said(
        beambook(*setting, "--unit", "ft", "--base", 9, 9, "--north", 90)
    )
    assert "hall: 50 m²" in said(beambook("map", "outline", site, "hall", 0, 0, -10, 0, 0, -10))
    assert beambook("campaign", "correct", site, "a", "--position", -3, -4, "--distance", 9)[0] == 2
    beambook("campaign", "correct", site, "a", "--position", -3, -4)

    expected = pytest.approx([-3, -4, 5, 36.87], abs=0.01)
    (scan,) = json.loads(beambook("info", site, "--json")[1])["scans"]
    assert [scan[key] for key in WHERE] == expected
    for suffix in ("csv", "xlsx", "mat", "h5"):
        beambook("export", site, out := tmp_path / f"out.{suffix}")
        (pattern,) = read_survey(out).patterns
        assert [getattr(pattern, key) for key in WHERE] == expected, suffix
        assert pattern.tags == {"zone": "hall"}
    assert beambook("map", "draw", site, tmp_path / "map.svg", "--colour", "gap")[0] == 2
    assert beambook("map", "draw", site, tmp_path / "map.svg", "--colour", "path-loss")[0] == 0


def test_coordinates_are_a_position_only_if_the_table_agrees():
    (place,) = parse_places("location,x (ft),y (ft),distance_m\na,30,40,15")
    assert (place.x_m, place.distance_m) == pytest.approx((9.144, 15.24))
    for columns, cells in (("distance", "40"), ("bearing", "37")):
        (place,) = parse_places(f"location,x_m,y_m,{columns}\na,30,40,{cells}")
        assert (place.x_m, place.tags) == (None, {"x_m": "30", "y_m": "40"})
    assert parse_places("location,x,y\na,30,40")[0].x_m is None


def test_a_wrong_heading_is_noticed_at_a_los_location(beambook, tmp_path):
    # The corridor runs at a bearing of 62°.
    place = ("--location", "a", "--position", 17.7, 9.4, "--label", "los")
    assert "Good." in said(beambook("capture", tmp_path, *QUICK, *place))
    beambook("campaign", "correct", tmp_path, "a", "--heading", 90)
    assert "Peak off the direct path" in said(beambook("info", tmp_path))
    (scan,) = (campaign := Campaign.open(tmp_path)).scans()
    suggested_deg = int(scan.quality.cautions[0].rpartition("of ")[2].partition("°")[0])
    assert abs((suggested_deg + 180) % 360 - 180) <= 25  # The simulated compass is up to 20° out.
    assert not campaign.correct(scan, label="nlos").quality.cautions


def test_the_corridor_lies_on_its_own_plan(tmp_path):
    (site := load_site()).give_floor_plan(campaign := Campaign.create(tmp_path))
    plan = campaign.floor_plan()
    for name in site.radio.locations(30):
        place, truth = site.describe(Place(name)), site.radio.truth(name)
        (x_m, y_m), (right, down) = truth.position_m, plan.frame.to_px((place.x_m, place.y_m))
        drawn_m = (np.array([right, down]) - plan.frame.base_px) / plan.frame.px_per_m
        assert drawn_m == pytest.approx((x_m - 1, 0.2 - y_m))
        site.stand_at(Place("clicked", x_m=place.x_m, y_m=place.y_m))
        clicked = site.radio.truth("clicked")
        assert (clicked.position_m, clicked.los) == (pytest.approx(truth.position_m), truth.los)


def test_on_the_munich_square_the_arrows_point_at_the_base_station():
    path = Path(os.environ.get("BEAMBOOK_TEST_DATA", "-"), "traced-28ghz-munich", "paths.csv")
    if not path.exists():
        pytest.skip("BEAMBOOK_TEST_DATA has no traced-28ghz-munich.")
    square = [p for p in site_map(read_data(path)).points if -10 < p.x_m < 60 and 30 < p.y_m < 80]
    off_deg = np.array([p.arrow_deg - distance_and_bearing(p.x_m, p.y_m)[1] for p in square])
    assert len(square) > 50
    assert np.abs((off_deg + 180) % 360 - 180).max() <= 3

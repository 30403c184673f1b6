"""The hand-worked plan: 10 pixels a metre, north to the right, the base station at (100, 200).

So east is down. The pixel (140, 230) is 3 m east and 4 m north: 5 m away, at a bearing of 216.87°.
"""

import json
import struct
import zlib
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from beambook.acquisition.campaign import (
    WHERE,
    Block,
    Campaign,
    Outline,
    Place,
    PlanFrame,
    ScanDetails,
    blank_grid,
    north_from,
    read_picture,
    scale_from,
)
from beambook.learning import InputError, arrow_deg, direct_path_deg

FRAME = PlanFrame(10, (100, 200), north_deg=90)
BEARING_DEG = 216.87


def picture(tmp_path, shade=255):
    Image.new("L", (400, 300), shade).save(tmp_path / "plan.png")
    return read_picture(tmp_path / "plan.png")


def add(campaign, *places):
    block = Block(np.zeros(360), np.arange(360.0), np.full(360, 1e-6), False)
    return campaign.add_scans((ScanDetails(place), block) for place in places)


def where(scan):
    pattern = scan.pattern
    return pytest.approx(
        (pattern.x_m, pattern.y_m, pattern.distance_m, pattern.bearing_deg), abs=0.01
    )


@pytest.fixture
def site(tmp_path):
    campaign = Campaign.create(tmp_path / "site")
    plan = campaign.set_floor_plan(picture(tmp_path), FRAME)
    add(campaign, Place("clicked", **plan.clicked(140, 230)), Place("typed", x_m=3, y_m=4))
    return campaign


def test_scale_north_and_pixels_by_hand():
    assert scale_from((0, 0), (60, 80), 10) == 10
    assert scale_from((0, 0), (0, 304.8), 100, "ft") == pytest.approx(10)
    assert (north_from((5, 5), (50, 5)), north_from((5, 5), (5, 50))) == (90, 180)
    assert FRAME.to_px([(3, 4), (0, 1)]) == pytest.approx(np.array([(140, 230), (110, 200)]))
    assert PlanFrame(2, (0, 0)).to_m((6, -8)) == pytest.approx((3, 4))


@pytest.mark.parametrize(
    ("reference", "end", "direct_deg"),
    [
        ("north", "receiver", 216.87),
        ("north", "transmitter", 36.87),
        ("base-station", "receiver", 0),
        ("base-station", "transmitter", 180),
    ],
)
def test_the_direct_path_points_at_the_base_station_in_each_frame(reference, end, direct_deg):
    assert direct_path_deg(BEARING_DEG, reference, end) == pytest.approx(direct_deg)
    assert arrow_deg(direct_deg, BEARING_DEG, reference, end) == pytest.approx(BEARING_DEG)
    assert arrow_deg(direct_deg + 30, BEARING_DEG, reference, end) == pytest.approx(246.87)


def test_a_corrected_plan_keeps_clicks_on_the_picture_and_typed_positions_in_the_site(site):
    assert [where(scan) for scan in site.scans()] == [(3, 4, 5, BEARING_DEG)] * 2
    plan = replace(site.floor_plan(), outlines=(Outline(((0, 0), (4, 0), (0, 4))),))
    site.save_plan([Place("next", **plan.clicked(140, 230))])
    Campaign.open(site.folder).save_floor_plan(plan.corrected(px_per_m=5, north_deg=0))
    assert [where(scan) for scan in site.scans()] == [(8, -6, 10, 306.87), (3, 4, 5, BEARING_DEG)]
    assert site.plan()[0].distance_m == 10
    assert np.allclose(site.floor_plan().outlines[0].corners_m, [(0, 0), (0, -8), (8, 0)])


def test_on_another_picture_clicks_keep_their_last_metres(site, tmp_path):
    site.save_floor_plan(site.floor_plan().corrected(px_per_m=5))
    site.set_floor_plan(*blank_grid(50))
    assert where(site.scans()[0]) == (6, 8, 10, BEARING_DEG)


def test_a_point_can_be_dragged_and_put_back(site):
    (scan,) = add(site, Place("plain", 7, bearing_deg=10, tags={"floor": "2"}))
    before = {name: getattr(scan.details.place, name) for name in WHERE}
    site.correct(scan, **site.floor_plan().clicked(140, 230))
    site.correct(scan, notes="dragged")
    moved = Campaign.open(site.folder).scan(scan.id)
    assert (where(moved), moved.pattern.tags) == ((3, 4, 5, BEARING_DEG), {"floor": "2"})
    # The first release refuses any other key.
    stored = json.loads(next(site.folder.glob("scans/*.json")).read_text())
    assert stored.keys() == {"format_version", "distance_m", "bearing_deg", "notes", "tags"}
    assert site.correct(moved, **before, notes="").corrections == {}


def test_a_corrected_distance_moves_the_point_and_none_removes_it(site):
    scan = site.scans()[0]
    assert where(site.correct(scan, distance_m=10)) == (6, 8, 10, BEARING_DEG)
    assert "bearing_deg" not in site.correct(scan, distance_m=10).corrections
    assert where(site.correct(scan, bearing_deg=90)) == (-10, 0, 10, 90)
    assert where(site.correct(scan, bearing_deg=None)) == (None, None, 10, None)
    assert where(Campaign.open(site.folder).scans()[0]) == (None, None, 10, None)


def test_the_smallest_named_outline_is_the_zone_and_none_is_stored(site):
    hall = Outline(((-9, -9), (9, -9), (9, 9), (-9, 9)), "hall")
    desk = Outline(((2, 3), (4, 3), (3, 5)), "desk")
    site.save_floor_plan(replace(site.floor_plan(), outlines=(hall, desk)))
    add(site, Place("door", x_m=2.1, y_m=4.5), Place("out", x_m=20, y_m=0, tags={"zone": "hall"}))
    assert [p.tags.get("zone") for p in site.survey().patterns] == ["desk", "desk", "hall", None]
    site.correct(scan := site.scans()[0], tags={**scan.pattern.tags, "floor": "2"})
    site.save_floor_plan(replace(site.floor_plan(), outlines=()))
    assert site.scans()[0].pattern.tags == {"floor": "2"}


@pytest.mark.parametrize("size", [(8000, 7000), (30_000, 10), (100_000, 100_000)])
def test_a_huge_image_is_refused_from_its_header(tmp_path, size):
    header = b"IHDR" + struct.pack(">IIBBBBB", *size, 8, 0, 0, 0, 0)
    chunk = struct.pack(">I", 13) + header + struct.pack(">I", zlib.crc32(header))
    (tmp_path / "huge.png").write_bytes(b"\x89PNG\r\n\x1a\n" + chunk + b"\0\0\0\x09IDAT")
    with pytest.raises(InputError, match="50 million pixels"):
        read_picture(tmp_path / "huge.png")


def shades(found, tmp_path):
    """At the middle of the top and of the bottom."""
    (tmp_path / "found").write_bytes(found.content)
    with Image.open(tmp_path / "found") as image:
        width, height = image.size
        grey = image.convert("L")
        return [round(grey.getpixel((width // 2, y)) / 255) for y in (2, height - 3)]


def test_each_kind_of_file_comes_upright_and_on_white(tmp_path, monkeypatch):
    monkeypatch.setattr("beambook.acquisition.campaign.pictures.PDF_SIDE_PX", 80)
    image = Image.new("L", (40, 20), 255)
    image.paste(0, (0, 0, 20, 20))
    (exif := Image.Exif())[0x0112] = 6  # A photo whose left side is its top.
    image.save(tmp_path / "photo.jpg", exif=exif)
    photo = read_picture(tmp_path / "photo.jpg")
    assert (photo.size_px, shades(photo, tmp_path)) == ((20, 40), [0, 1])
    Image.new("RGBA", (9, 9)).save(tmp_path / "clear.png")
    assert shades(read_picture(tmp_path / "clear.png"), tmp_path) == [1, 1]
    Image.new("I;16", (9, 9), 9000).save(tmp_path / "deep.png")
    assert shades(read_picture(tmp_path / "deep.png"), tmp_path) == [0, 0]
    image.save(tmp_path / "two.pdf", save_all=True, append_images=[image.rotate(90, expand=True)])
    second = read_picture(tmp_path / "two.pdf", page=2)
    assert (second.size_px, shades(second, tmp_path)) == ((40, 80), [1, 0])
    with pytest.raises(InputError, match="pages 1 to 2"):
        read_picture(tmp_path / "two.pdf")


@pytest.mark.parametrize("content", [b"", b"%PDF-1.4 cut", b"\x89PNG\r\n\x1a\ncut", b"GIF89a"])
def test_what_is_no_picture_is_refused(tmp_path, content):
    (tmp_path / "plan.png").write_bytes(content)
    with pytest.raises(InputError, match="Save the plan again"):
        read_picture(tmp_path / "plan.png")

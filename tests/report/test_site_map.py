"""The location is 3 m east and 4 m north, so the base station is at a bearing of 216.87°."""

import numpy as np
import pytest

from beambook.acquisition.campaign import Block, Campaign, Place, ScanDetails
from beambook.learning import Beam, Codebook
from beambook.report import Findings, read_data, site_map

FRAMES = [
    ("north", "receiver", 217),
    ("north", "transmitter", 37),
    ("base-station", "receiver", 0),
    ("base-station", "transmitter", 180),
]


def add(campaign, name, peak_deg, peak_dbm=-40.0, **place):
    off_deg = (np.arange(360.0) - peak_deg + 180) % 360 - 180
    power_mw = 10 ** (peak_dbm / 10) * np.exp2(-((off_deg / 5) ** 2)) + 1e-10
    block = Block(np.zeros(360), np.arange(360.0), power_mw, False)
    details = ScanDetails(Place(name, **place), noise_floor_dbm=-100, link_budget_dbm=40)
    return campaign.add_scans([(details, block)])[0]


@pytest.mark.parametrize(("reference", "end", "direct_deg"), FRAMES)
def test_arrows_and_beams_point_at_the_base_station(tmp_path, reference, end, direct_deg):
    campaign = Campaign.create(tmp_path, end, reference)
    add(campaign, "direct", direct_deg, x_m=3, y_m=4)
    add(campaign, "echo", direct_deg + 90, x_m=3, y_m=4)
    codebook = Codebook((Beam(direct_deg + 200, 10), Beam(direct_deg, 10)), reference=reference)
    direct, echo = site_map(Findings(codebook, read_data(campaign))).points
    assert (direct.arrow_deg, echo.arrow_deg) == pytest.approx((217, 307), abs=0.2)
    assert direct.beam.direction_deg == pytest.approx(217, abs=0.2)
    assert (direct.state, direct.beam_name, echo.state) == ("pass", "beam 2", "fail")


def test_each_location_shows_its_state_and_its_step_of_a_fixed_scale(tmp_path):
    campaign = Campaign.create(tmp_path)
    campaign.save_plan([Place("next", x_m=1, y_m=1), Place("strong", x_m=9, y_m=9)])
    add(campaign, "strong", 0, -30, x_m=3, y_m=4)
    add(campaign, "typed", 0, -70, distance_m=10, bearing_deg=90)
    add(campaign, "silent", 0, -99, x_m=0, y_m=9)
    add(campaign, "spoiled", 0, x_m=0, y_m=0, tags={"unusable": "overloaded"})
    add(campaign, "nowhere", 0)
    found = site_map(campaign)

    def legend(by):
        return {style.label: [p.location for p in points] for style, points in found.groups(by)}

    assert legend("state") == {
        "To do": ["next"],
        "Good": ["strong", "typed"],
        "No signal": ["silent"],
        "Repeat": ["spoiled"],
    }
    assert legend("level") == {
        "No value": ["next", "silent"],
        "Down to −35 dBm": ["strong"],
        "−35 to −50 dBm": ["spoiled"],
        "−50 to −65 dBm": [],
        "−65 to −80 dBm": ["typed"],
        "Under −80 dBm": [],
    }
    assert legend("path loss")["120 to 135 dB"] == ["typed"]  # 40 + 70 + 15.3 dB for the lobe.
    assert (found.points[2].x_m, found.unplaced) == (pytest.approx(-10), 1)
    assert found.colourings == ["state", "level", "path loss"]
    for by in found.colourings:
        shapes = [(style.marker, style.filled) for style, _ in found.groups(by)]
        assert len(set(shapes)) == len(shapes)

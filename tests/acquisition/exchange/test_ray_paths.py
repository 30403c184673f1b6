"""Tables of ray paths, read as the scans of a turning horn."""

import numpy as np
import pytest

from beambook.acquisition.exchange import ImportOptions, preview, read_survey
from beambook.learning import InputError
from beambook.workflows import load_site

PATHS = """location,x_m,y_m,gain_db,phase_deg,arrival_azimuth_deg,departure_azimuth_deg
east,30,40,-100,10,217,37
east,30,40,-110,-170,100,358
west,-20,0,-90,0,90,270
"""


@pytest.fixture
def paths(tmp_path):
    (path := tmp_path / "paths.csv").write_text(PATHS)
    return path


def test_paths_become_simulated_scans_with_their_place(paths):
    survey = read_survey(paths)
    east, west = survey.patterns
    assert (survey.rotating_end, survey.reference) == ("receiver", "north")
    assert east.simulated
    assert east.peak_azimuth_deg == 217
    assert east.power_dbm[217] - east.power_dbm[100] == pytest.approx(10, abs=0.02)
    assert (east.distance_m, east.bearing_deg) == pytest.approx((50, 216.87), abs=0.01)
    assert (west.path_loss_db, west.bearing_deg) == pytest.approx((90, 90))
    assert west.power_dbm[90] - west.power_dbm[[85, 95, 270]] == pytest.approx(
        [3.01, 3.01, 35], 1e-3
    )


def test_the_horn_and_the_turning_end_are_the_users(paths):
    site = load_site(paths, horn_width=20, rotating_end="transmitter")
    west = site.patterns["west"]
    assert site.survey.rotating_end == "transmitter"
    assert west.power_dbm[270] - west.power_dbm[280] == pytest.approx(3.01, abs=0.01)
    assert np.argmax(site.patterns["east"].power_dbm) == 37


def test_paths_with_one_azimuth_are_read_once_the_horn_is_given(tmp_path):
    (path := tmp_path / "rays.csv").write_text("x_m,y_m,AoD,path loss\n3,4,40,80\n3,4,200,90\n")
    survey = read_survey(path, ImportOptions(horn_width=10))
    assert (survey.rotating_end, survey.patterns[0].peak_azimuth_deg) == ("transmitter", 40)
    with pytest.raises(InputError, match="no column of path azimuths at the receiver"):
        read_survey(path, ImportOptions(horn_width=10, rotating_end="receiver"))


def test_scans_are_never_taken_for_paths(tmp_path):
    (path := tmp_path / "scan.csv").write_text("azimuth_deg,power_dbm\n0,-60\n10,-70\n20,-80\n")
    assert "ray paths" in str(preview(path, ImportOptions(horn_width=10)).problem)
    assert (
        read_survey(path, ImportOptions(rotating_end="transmitter")).rotating_end == "transmitter"
    )

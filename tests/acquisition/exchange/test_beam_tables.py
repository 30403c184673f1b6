"""Levels for each beam of a radio, and lists of levels without angles."""

import numpy as np
import pytest
from scipy.io import savemat
from user_files import flags_offered, samples, saved

from beambook.acquisition.campaign import Campaign
from beambook.acquisition.exchange import ImportOptions, export, import_files, read_survey
from beambook.learning import InputError

STEP = {"first_angle": -10, "angle_step": 7.5}
A, B = (-50, -51, -47, -53), (-60, -64, -62, -63)
ANGLES = (350, 357.5, 5, 12.5)
ACROSS = "A,-50,-51,-47,-53\nB,-60,-64,-62,-63\n"
LONG = [
    (name, n, level)
    for name, row in zip("AB", (A, B), strict=True)
    for n, level in enumerate(row, 1)
]
TRUTH = {
    name: tuple(zip(range(1, 5), ANGLES, row, strict=True)) for name, row in (("A", A), ("B", B))
}


def readings(path, **options):
    survey = read_survey(path, ImportOptions(**options))
    return {pattern.location: pattern.beam_readings for pattern in survey.patterns}


@pytest.mark.parametrize(
    "text",
    [
        ",Beam 1,Beam 2,Beam 3,Beam 4\n" + ACROSS,
        "location,1,2,3,4\n" + ACROSS,
        "Beam,1,2,3,4\n" + ACROSS,
        "ue,rsrp_ssb1 (dBm),rsrp_ssb2 (dBm),rsrp_ssb3 (dBm),rsrp_ssb4 (dBm)\n" + ACROSS,
        "site,beam_3,beam_1,beam_4,beam_2\nA,-47,-50,-53,-51\nB,-62,-60,-63,-64\n",
        "Beam index,A,B\n1,-50,-60\n2,-51,-64\n3,-47,-62\n4,-53,-63\n",
        ",A,B\nBeam 1,-50,-60\nBeam 2,-51,-64\nBeam 3,-47,-62\nBeam 4,-53,-63\n",
        "location,SSB,RSRP\n" + "".join("{},{},{}\n".format(*row) for row in LONG),
    ],
)
def test_beams_need_their_directions_and_keep_their_numbers(tmp_path, text):
    path = saved(tmp_path, text)
    assert {"--angle-step NUMBER", "--beam-directions FILE"} <= set(flags_offered(path))
    assert flags_offered(path, angle_step=7.5) == ["--first-angle NUMBER"]
    assert readings(path, **STEP) == TRUTH
    table = saved(tmp_path, "azimuth;beam\n5;3\n-10;1\n-2,5;2\n12,5;4\n90;5\n", "beams.csv")
    assert readings(path, beam_directions=table) == TRUTH


def test_a_table_that_counts_from_another_number_is_refused(tmp_path):
    path = saved(tmp_path, "location,1,2,3,4\n" + ACROSS)
    table = saved(tmp_path, "beam,angle\n0,-10\n1,0\n2,10\n3,20\n", "beams.csv")
    with pytest.raises(InputError, match="no direction for beam '4'"):
        readings(path, beam_directions=table)


def test_a_bare_matrix_is_asked_which_side_the_locations_are(tmp_path):
    text = saved(tmp_path, ACROSS.replace("A,", "").replace("B,", "") + "-55,-72,-71,-75\n")
    assert flags_offered(text) == ["--angle-step NUMBER", "--beam-directions FILE"]
    assert flags_offered(text, **STEP)[:2] == ["--rows", "--wide"]
    assert readings(text, rows=True, **STEP)["2"] == tuple(zip(range(4), ANGLES, B, strict=True))
    assert samples(text, wide=True, **STEP)["column 2"] == [(350, -51), (357.5, -64), (5, -72)]


def test_a_list_of_levels(tmp_path):
    path = saved(tmp_path, "-50\n-51\n-47\n-53\n")
    assert "--angle-step NUMBER" in flags_offered(path)
    assert samples(path, **STEP) == {"scan": list(zip(ANGLES, A, strict=True))}
    assert readings(path, **STEP) == {"scan": ()}


def test_beams_in_a_matlab_file(tmp_path):
    variables = {"beam": [1, 2, 3, 4], "rsrp": [A, B], "location": np.array([*"AB"], object)}
    savemat(tmp_path / "beams.mat", variables)
    assert readings(tmp_path / "beams.mat", **STEP) == TRUTH


def test_a_step_is_never_silently_unused(tmp_path):
    with pytest.raises(InputError, match="its own angles"):
        samples(saved(tmp_path, "angle,dBm\n0,-5\n10,-6\n20,-7\n"), **STEP)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "mat", "h5"])
def test_beam_numbers_survive_the_campaign_and_an_export(tmp_path, suffix):
    path = saved(tmp_path, "location,1,2,3,4\n" + ACROSS)
    import_files(tmp_path / "site", [path], ImportOptions(**STEP))
    assert readings(tmp_path / "site") == TRUTH
    export(tmp_path / "site", tmp_path / f"out.{suffix}")
    assert readings(tmp_path / f"out.{suffix}") == TRUTH


def test_a_corrected_heading_turns_the_beams(tmp_path):
    path = saved(tmp_path, "location,1,2,3,4\n" + ACROSS)
    (imported,) = import_files(tmp_path / "site", [path], ImportOptions(**STEP))
    Campaign.open(tmp_path / "site").correct(imported.scans[0], heading_deg=20)
    assert readings(tmp_path / "site")["A"][0] == (1, 10, -50)

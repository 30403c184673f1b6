import os
import subprocess
import sys

import pytest
from user_files import saved

from beambook.acquisition.exchange import read_codebook, read_survey
from beambook.learning import Beam

SCAN = "angle,level,pol\n0,-50,H\n20,-40,H\n40,-100,H\n0,-70,V\n20,-71,V\n"


def test_import_names_the_flag_and_then_says_what_it_understood(beambook, tmp_path):
    path, campaign = saved(tmp_path, SCAN), tmp_path / "c"
    status, _, errors = beambook("import", campaign, path)
    assert status == 2
    assert '--where "pol=H"' in errors
    flags = (
        "--where pol=H --anticlockwise --no-reading -100 --unit dBm --distance 27,5 --location A"
    )
    status, output, _ = beambook("import", campaign, path, *flags.split())
    assert status == 0
    assert "'A' peaks at 340° with -40.00 dBm" in output
    (pattern,) = read_survey(campaign).patterns
    assert (pattern.distance_m, pattern.relative) == (27.5, False)


def test_a_preview_stores_nothing(beambook, tmp_path):
    status, output, _ = beambook(
        "import", tmp_path / "c", saved(tmp_path, SCAN), "--split", "pol", "--preview"
    )
    assert (status, "2 scans with 5 samples" in output) == (0, True)
    assert not (tmp_path / "c").exists()


def test_every_refused_file_is_named_and_the_others_are_stored(beambook, tmp_path):
    good = saved(tmp_path, "0,-5\n10,-6\n20,-9\n", "good.csv")
    status, output, errors = beambook(
        "import", tmp_path / "c", tmp_path / "a.csv", good, tmp_path / "b.csv"
    )
    assert (status, errors.count("does not exist")) == (2, 2)
    assert "Added 1 scan" in output


@pytest.mark.parametrize(
    ("out", "message"),
    [("o.pdf", ".csv, .xlsx, .mat or .h5"), ("no/o.csv", "no folder"), ("", "is a folder")],
)
def test_export_to_nowhere(beambook, tmp_path, out, message):
    status, _, errors = beambook("export", saved(tmp_path, "0,-5\n10,-6\n20,-9\n"), tmp_path / out)
    assert (status, message in errors) == (2, True)


def test_a_codebook_goes_from_csv_to_json_and_back(beambook, tmp_path):
    saved(tmp_path, "direction_deg,width_deg\n55,22\n", "a.csv")
    assert beambook("export", tmp_path / "a.csv", tmp_path / "b.json")[0] == 0
    assert beambook("export", tmp_path / "b.json", tmp_path / "c.csv")[0] == 0
    assert read_codebook(tmp_path / "c.csv").beams == (Beam(55, 22),)


def test_an_ascii_console_shows_any_name(tmp_path):
    path = saved(tmp_path, "location,angle,dBm\n測定 1,0,-5\n測定 1,20,-6\n")
    ended = subprocess.run(
        [sys.executable, "-m", "beambook.cli", "import", tmp_path / "c", path],
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        capture_output=True,
        check=True,
    )
    assert rb"\u6e2c\u5b9a 1" in ended.stdout

"""Files with invented numbers, laid out as people and their tools save them."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat
from user_files import flags_offered, samples, saved

from beambook.acquisition import Campaign
from beambook.acquisition.exchange import ImportOptions, export, import_files, preview, read_survey
from beambook.acquisition.exchange import reading as reading_module
from beambook.acquisition.exchange.formats import matlab
from beambook.learning import InputError

CASES = Path(__file__).with_name("cases")
THREE = [(60, -40), (240, -42), (150, -44)]
BEAMS = {"first_angle": -45, "angle_step": 6}


def peaks(path, **options):
    patterns = read_survey(path, ImportOptions(**options)).patterns
    return [(p.peak_azimuth_deg, round(p.peak_power_dbm, 1)) for p in patterns]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("blocks-under-comments.txt", THREE[:2]),
        ("tables-one-under-another.csv", THREE[:2]),
        ("statistics-columns.csv", [(120, 0)]),
        ("workspace-with-datetime.mat", [(120, -40)]),
        ("semicolons-in-names.csv", [(330, -50), (0, -52), (60, -54)]),
        ("levels-only.ant", [(40, 0)]),
        ("real-and-imaginary.csv", [(60, -40)]),
        ("arrays.npz", [(120, -40)]),
    ],
)
def test_read_without_a_flag(name, expected):
    assert peaks(CASES / name) == expected


@pytest.mark.parametrize(
    ("name", "flag", "options", "expected"),
    [
        ("numbered-locations.csv", "--split No.", {"split": ("No.",)}, THREE),
        ("receivers-with-own-sectors.csv", '--split "RX ID"', {"split": ("RX ID",)}, THREE),
        ("beam-numbers-along-top.csv", "--angle-step NUMBER", BEAMS, [(333, -50), (21, -55)]),
        ("sample-numbers.csv", "--angle-step 1.8", {"angle_step": 1.8}, [(90, -40)]),
        (
            "hfss-elevation-cut.csv",
            '--angle-column "Theta [deg]"',
            {"angle_column": "1"},
            [(30, 12)],
        ),
        (
            "cst-farfield.txt",
            '--level-column "Abs(Gain)[dBi   ]"',
            {"angle_column": "2", "level_column": "3", "where": ("1=90",)},
            [(120, 12)],
        ),
        (
            "two-header-rows.csv",
            '--where "EL (deg)=0"',
            {"where": ("EL (deg)=0",)},
            [(10, -60), (10, -61), (10, -62)],
        ),
        (
            "frequencies-as-headers.csv",
            "--angle-column H",
            {"angle_column": "H"},
            [(20, -40), (30, -42)],
        ),
    ],
)
def test_asked_about_and_then_read(name, flag, options, expected):
    assert flag in flags_offered(CASES / name)
    assert peaks(CASES / name, **options) == expected


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("phase-in-degrees.csv", "frequency trace"),
        ("one-file-per-angle/az_30.csv", "frequency trace"),
        ("password.xlsx", "has a password"),
        ("stray-cell.ods", "1,048,576 rows and 78 columns"),
    ],
)
def test_refused_for_the_true_cause(name, cause):
    with pytest.raises(InputError, match=cause):
        peaks(CASES / name)


def test_a_beams_levels_are_never_offered_or_taken_as_angles():
    path = CASES / "beam-names-along-top.csv"
    assert flags_offered(path) == ["--angle-step NUMBER", "--beam-directions FILE"]
    assert peaks(path, **BEAMS)[0] == (321, -81)
    with pytest.raises(InputError, match="holds levels, not angles"):
        peaks(path, angle_column="Beam 1")


def test_a_file_for_each_angle():
    options = {"angles_from_names": True, "where": ("1=28e9",)}
    (found,) = samples(CASES / "one-file-per-angle", **options).values()
    assert [(angle, round(level, 1)) for angle, level in found] == [
        (0, -45.1),
        (30, -40),
        (60, -45.1),
    ]


@pytest.mark.parametrize(
    ("form", "weak", "strong"),
    [("DB", "-40 7", "-20 9"), ("MA", "0.01 7", "0.1 9"), ("RI", "0.006 -0.008", "0 0.1")],
)
def test_a_touchstone_file_for_each_angle(tmp_path, form, weak, strong):
    for angle, s21 in ((-30, weak), (0, strong), (30, weak)):
        text = f"! VNA\n# GHz S {form} R 50\n28 0.5 1 {s21} 0.3 2 0.4 3 ! note\n"
        saved(tmp_path, text, f"horn_{angle}deg.s2p")
    (found,) = samples(tmp_path, angles_from_names=True).values()
    assert sorted(found) == [(0, -20), (30, -40), (330, -40)]


@pytest.mark.parametrize(
    ("header", "row"),
    [("ReS21,ImS21", "0.006,-0.008"), ("S21", "0.006-0.008i"), ("S21", "(0.006+0.008j)")],
)
def test_complex_values_are_amplitudes(tmp_path, header, row):
    path = saved(tmp_path, f"angle,{header}\n0,{row}\n90,{row}\n")
    assert samples(path) == {"scan": [(0, -40), (90, -40)]}


@pytest.mark.parametrize(
    "text",
    [
        "time (s),Mag (dB),Ang (deg)\n0,-5,170\n1,-6,-33\n2,-7,81\n3,-6,-140\n",
        "27.0,-5\n27.5,-6\n28.0,-7\n",
        "location,32,33,34,35\nA,-5,-6,-7,-8\n",
        "angle_idx,dBm\n0,-5\n1,-6\n2,-7\n",
        "angle,Measured,Simulated\n0,-5,-6\n90,-6,-7\n",
        "time (s),Mag (dB),Ang (deg)\n0,-5,170\n1,-6,150\n2,-7,130\n3,-6,110\n",
    ],
)
def test_columns_that_may_be_something_else_are_asked_about(tmp_path, text):
    assert not {"--angle-column 3", '--angle-column "Ang (deg)"'} & {
        *flags_offered(saved(tmp_path, text))
    }


@pytest.mark.parametrize("kind", ["csv", "xlsx", "mat", "h5"])
def test_an_export_keeps_360_bins_and_the_true_coverage(tmp_path, kind):
    out = tmp_path / f"out.{kind}"
    assert "marked so: 324." in " ".join(export(CASES / "ten-degree-steps.csv", out))
    if kind == "csv":
        marks = [line.rpartition(",")[2] for line in out.read_text().splitlines()]
        assert marks == ["interpolated", *(["false"] + ["true"] * 9) * 36]
    import_files(tmp_path / "again", [out])
    (scan,) = Campaign.open(tmp_path / "again").scans()
    assert np.flatnonzero(scan.summary.bin_counts).tolist() == list(range(0, 360, 10))


def test_the_limit_on_values_holds_inside_a_struct(tmp_path, monkeypatch):
    monkeypatch.setattr(matlab, "MOST_VALUES", 1000)
    savemat(tmp_path / "a.mat", {"s": {"t": {"angle": np.zeros(1001)}}}, do_compression=True)
    with pytest.raises(InputError, match="the limit is 1,000"):
        peaks(tmp_path / "a.mat")


@pytest.mark.parametrize("step", ["open_source", "read_scans"])
def test_running_out_of_memory_is_a_refusal(monkeypatch, step):
    def fail(*arguments):
        raise MemoryError

    monkeypatch.setattr(reading_module, step, fail)
    assert "not enough free memory" in str(preview(CASES / "ten-degree-steps.csv").problem)

"""Workbooks, MATLAB files and makers' patterns."""

import datetime
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat
from user_files import details, flags_offered, samples, saved, workbook

from beambook.acquisition.exchange import preview, reading
from beambook.acquisition.exchange.formats import table
from beambook.acquisition.exchange.formats import workbook as workbook_reader
from beambook.learning import InputError

ROWS = [["Azimuth", "Level (dBm)"], [0, -5], [90, -6.5], [180, -7]]
SCAN = [(0, -5), (90, -6.5), (180, -7)]
ANGLES, LEVELS = np.array(SCAN).T


def test_each_sheet_is_a_location_and_other_sheets_are_left_out(tmp_path):
    costs = [["item", "price", "count"], ["horn", 900, 2], ["cart", 100, 1]]
    path = workbook(tmp_path, Notes=[["Read me"]], A=ROWS, B=[["Title"], [], *ROWS], Costs=costs)
    assert samples(path) == {"A": SCAN, "B": SCAN}
    assert samples(path, sheet="b") == {"B": SCAN}
    assert any("Left out of 'Costs'" in line for line in preview(path).understood)
    with pytest.raises(InputError, match=r"no sheet or variable 'C'. It has 'A', 'B'"):
        samples(path, sheet="C")


def test_a_workbook_is_known_by_its_content_and_hidden_sheets_are_left_alone(tmp_path):
    path = workbook(tmp_path, Sheet1=ROWS, Old=ROWS)
    book = openpyxl.load_workbook(path)
    book["Old"].sheet_state = "hidden"
    book.save(path)
    assert samples(path.rename(tmp_path / "hall.csv")) == {"hall": SCAN}
    assert samples(saved(tmp_path, "angle\tdB\n0\t-5\n90\t-6.5\n", "x.xls")) == {"x": SCAN[:2]}


def test_numbers_stored_as_text_and_names_stored_as_numbers(tmp_path):
    rows = [["location", "angle", "dBm"], [12, "0", "−5"], [12, 90, "-6,5"], ["12", 180.0, -7]]
    assert samples(workbook(tmp_path, S=rows)) == {"12": SCAN}


def test_a_number_that_excel_made_a_date_is_refused(tmp_path):
    path = workbook(tmp_path, S=[*ROWS, [datetime.date(2024, 5, 10), -8], [270, -9]])
    with pytest.raises(InputError, match="row 5, column 'Azimuth': '2024-05-10"):
        samples(path)


def test_an_elevation_table_beside_the_scan_is_left_out(tmp_path):
    beside = [[None, "Elevation", "Level (dBm)"], [None, -10, -1], [None, 10, -2], []]
    path = workbook(tmp_path, S=[left + right for left, right in zip(ROWS, beside, strict=True)])
    assert samples(path) == {"scan": SCAN}


def test_the_same_location_on_two_sheets_is_refused(tmp_path):
    rows = [["location", "angle", "dBm"], ["A", 0, -5], ["A", 90, -6]]
    with pytest.raises(InputError, match="several of its tables hold 'A'"):
        samples(workbook(tmp_path, Monday=rows, Tuesday=rows))


def test_limits(tmp_path, monkeypatch):
    path = workbook(tmp_path, S=ROWS)
    book = openpyxl.load_workbook(path)
    book["S"]["XFD1000000"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="1,000,000 rows and 16,384 columns, and the limit"):
        samples(tmp_path / "far.xlsx")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(3 * 2**20))
    monkeypatch.setattr(workbook_reader, "LARGEST_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to 3 MB, and the limit is 1 MB"):
        samples(path)
    monkeypatch.setattr(table, "MOST_ROWS", 2)
    with pytest.raises(InputError, match="limit of 2 rows"):
        samples(saved(tmp_path, "0,-1\n10,-2\n20,-3\n"))
    monkeypatch.setattr(reading, "LARGEST_FILE_BYTES", 2**20)
    with pytest.raises(InputError, match="is 2 MB, and the limit is 1 MB"):
        samples(saved(tmp_path, bytes(2 * 2**20)))


def matlab(folder, **variables):
    savemat(folder / "scan.mat", variables)
    return folder / "scan.mat"


def test_matlab_vectors_structs_and_bare_matrices(tmp_path):
    scan = {"az": ANGLES, "rssi_dbm": LEVELS, "distance": 12.5, "author": "Bo"}
    assert samples(matlab(tmp_path, **scan)) == {"scan": SCAN}
    assert details(matlab(tmp_path, **scan))[0].place.distance_m == 12.5
    assert samples(matlab(tmp_path, hall=scan, lab=scan)) == {"hall": SCAN, "lab": SCAN}
    assert samples(matlab(tmp_path, data=np.array(SCAN))) == {"scan": SCAN}
    runs = np.array([(ANGLES, LEVELS, n) for n in "AB"], [(k, "O") for k in ("az", "gain", "name")])
    assert samples(matlab(tmp_path, runs=runs)) == {"A": SCAN, "B": SCAN}


def test_a_matlab_matrix_either_way_round(tmp_path):
    grid, names = np.array([LEVELS, LEVELS - 1]), np.array(["A", "007"], object)
    truth = {"A": SCAN, "007": [(angle, level - 1) for angle, level in SCAN]}
    assert samples(matlab(tmp_path, angles=ANGLES, P=grid, location=names)) == truth
    assert samples(matlab(tmp_path, angles=ANGLES, P=grid.T, location=names)) == truth
    assert list(samples(matlab(tmp_path, angles=ANGLES, P=grid))) == ["1", "2"]
    path = matlab(tmp_path, az=ANGLES, el=[0, 30], gain=grid)
    assert flags_offered(path)[:2] == ['--where "el=0"', '--where "el=30"']
    path = matlab(tmp_path, az=ANGLES, co=grid, cross=grid)
    assert flags_offered(path) == ["--level-column co", "--level-column cross"]
    assert list(samples(path, level_column="co")) == ["1", "2"]
    with pytest.raises(InputError, match="3 by 3"):
        samples(matlab(tmp_path, az=ANGLES, gain=-np.ones((3, 3))))


def test_complex_transmission_is_an_amplitude(tmp_path):
    path = matlab(tmp_path, phi=[0, 90], S21=[0.06 + 0.08j, -1j])
    assert samples(path) == {"scan": [(0, -20), (90, 0)]}


def test_matlab_v7_3(tmp_path):
    path = tmp_path / "scan.mat"
    with h5py.File(path, "w", userblock_size=512) as file:

        def put(name, values, kind):  # MATLAB stores its arrays transposed.
            file[name] = np.atleast_2d(values).T
            file[name].attrs["MATLAB_class"] = np.bytes_(kind)
            return file[name].ref

        put("s/azimuth", ANGLES, "double")
        put("s/power_dBm", [LEVELS, LEVELS], "double")
        names = [put(f"#refs#/{n}", np.array([*map(ord, n)], "u2"), "char") for n in ("測定", "B")]
        put("s/location", np.array(names, h5py.ref_dtype), "cell")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert samples(path) == {"測定": SCAN, "B": SCAN}


@pytest.mark.parametrize("kind", ["xlsx", "mat", "h5"])
def test_a_file_cut_short_is_refused(tmp_path, kind):
    with h5py.File(tmp_path / "scan.h5", "w") as file:
        file["az"] = ANGLES
    workbook(tmp_path, S=ROWS)
    matlab(tmp_path, az=np.arange(360.0), gain=-np.arange(360.0))
    path = tmp_path / f"scan.{kind}"
    path.write_bytes(path.read_bytes()[:1500])
    with pytest.raises(InputError, match="damaged"):
        samples(path)


PLANET = "NAME X\nFREQUENCY 920\nGAIN 15 dBd\nHORIZONTAL 3\n0 5\n90 6.5\n180 7\nVERTICAL 1\n0 0\n"


@pytest.mark.parametrize("text", [PLANET, PLANET.lower().replace(" ", "\t").replace(".", ",")])
def test_a_makers_pattern_is_attenuation_and_only_its_horizontal_cut_counts(tmp_path, text):
    path = saved(tmp_path, text, "antenna.txt")
    assert samples(path) == {"antenna": SCAN}
    assert (details(path)[0].relative, details(path)[0].frequency_hz) == (True, 920e6)


def test_a_makers_pattern_cut_short_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"should have 3 lines.*has 2"):
        samples(saved(tmp_path, PLANET.partition("180")[0]))

import csv
import errno
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
import xarray
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from scipy.io import loadmat
from user_files import saved, workbook

from beambook.acquisition.campaign import Block, Campaign, Place, ScanDetails, StorageError
from beambook.acquisition.exchange import export, import_files, read_survey
from beambook.acquisition.exchange.exports import exporting
from beambook.acquisition.exchange.exports.csv_writer import csv_cell
from beambook.acquisition.exchange.formats.encodings import tidy
from beambook.learning import InputError, PathLoss

FLOOR = {"noise_floor_dbm": -90}
FORMATS = ["csv", "xlsx", "mat", "h5"]
NAMES = ["=1+1", "<b>x</b>", "a/b", "../x", "CON", "007", "測定 1"]
AWKWARD = [
    *NAMES,
    "12",
    "1.50",
    "Total",
    "NaN",
    "azimuth",
    "Power",
    'a,"b";c',
    "#1",
    "<r>x</r>",
    "dBm",
]


def block(start_deg=0.0, span_deg=360.0, step_deg=10.0):
    azimuth = (start_deg + np.arange(0, span_deg, step_deg)) % 360
    return Block(np.arange(len(azimuth)) / 740, azimuth, 1e-6 * (2 + np.cos(np.radians(azimuth))))


def campaign_of(folder, scans, **frame):
    campaign = Campaign.create(folder, **frame)
    campaign.add_scans(scans)
    return campaign


@pytest.fixture
def named(tmp_path):
    scans = [(ScanDetails(Place(name, 5), simulated=True, **FLOOR), block()) for name in NAMES]
    return campaign_of(tmp_path / "named", scans)


def maybe(values):
    return st.none() | values


def numbers(low, high):
    return st.floats(low, high).map(lambda value: round(value, 3))


TEXTS = st.sampled_from(AWKWARD) | st.text(max_size=8).map(tidy).filter(bool)
PLACES = st.builds(
    Place,
    TEXTS,
    maybe(numbers(0.1, 5000)),
    numbers(0, 359),
    st.sampled_from([None, "los", "nlos"]),
    maybe(numbers(0, 359)),
    st.sampled_from(["", "door open,\nthen shut", "-5 °C"]),
    st.dictionaries(st.sampled_from(["Floor", "distance", "a/b", "階"]), TEXTS, max_size=2),
)
DETAILS = st.builds(
    ScanDetails,
    PLACES,
    frequency_hz=maybe(st.sampled_from([28e9, 39.5e9])),
    relative=st.booleans(),
    link_budget_dbm=maybe(numbers(-50, 60)),
    noise_floor_dbm=numbers(-130, -60),
    sector_deg=maybe(st.tuples(numbers(0, 359), numbers(0, 359))),
)
BLOCKS = st.builds(
    block, numbers(0, 359), st.sampled_from([90, 300, 360]), st.sampled_from([7.3, 40])
)


@pytest.mark.parametrize("raw", [False, True])
@pytest.mark.parametrize("kind", FORMATS)
@settings(max_examples=10, phases=[Phase.explicit, Phase.generate])  # Shrinking takes minutes.
@given(
    scans=st.lists(
        st.tuples(DETAILS, BLOCKS), min_size=1, max_size=3, unique_by=lambda s: s[0].place.location
    ),
    simulated=st.booleans(),
    reference=st.sampled_from(["north", "base-station"]),
)
@example([(ScanDetails(Place(name), **FLOOR), block()) for name in AWKWARD], False, "north")
@example([(ScanDetails(Place("A"), hz, **FLOOR), block()) for hz in (28e9, 39e9)], True, "north")
def test_export_then_import_gives_the_same(
    tmp_path_factory, kind, raw, scans, simulated, reference
):
    folder = tmp_path_factory.mktemp("trip")
    scans = [(replace(details, simulated=simulated), samples) for details, samples in scans]
    first = campaign_of(folder / "a", scans, rotating_end="transmitter", reference=reference)
    export(first, folder / f"out.{kind}", raw)
    import_files(folder / "b", [folder / f"out.{kind}"])
    second = Campaign.open(folder / "b")
    assert (second.rotating_end, second.reference) == ("transmitter", reference)
    for before, after in zip(first.scans(), second.scans(), strict=True):
        assert replace(after.details, source={}) == before.details
        np.testing.assert_allclose(after.pattern.power_dbm, before.pattern.power_dbm, atol=1e-4)


@pytest.mark.parametrize("kind", FORMATS)
def test_raw_samples_keep_their_times_and_flags(tmp_path, kind):
    power_mw, overload = np.array([1e-6, -1e-9, np.nan, 2.0]), np.array([0, 0, 0, 1], bool)
    samples = Block(np.arange(4) / 740, np.array([0.4999999, 10, 20, 30]), power_mw, overload)
    export(
        campaign_of(tmp_path / "a", [(ScanDetails(Place("A")), samples)]),
        tmp_path / f"o.{kind}",
        True,
    )
    (result,) = import_files(tmp_path / "b", [tmp_path / f"o.{kind}"])
    back = Campaign.open(tmp_path / "b").samples(result.scans[0])
    np.testing.assert_allclose(back.power_mw, power_mw, rtol=1e-5)
    np.testing.assert_allclose(back.time_s, samples.time_s, atol=1e-9)
    assert back.overload.tolist() == overload.tolist()
    assert back.azimuth_deg[0] < 0.5


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("scans", [0, 1])
def test_path_losses_go_too(tmp_path, kind, count, scans):
    rows = (PathLoss("007", 10, 80.5, "los"), PathLoss("B", 20, 110, None, 28e9))[:count]
    campaign = Campaign.create(tmp_path / "a")
    campaign.add_scans([(ScanDetails(Place("A")), block())] * scans, [({"file": "x"}, rows)])
    (tmp_path / "out").mkdir()
    export(campaign, tmp_path / "out" / f"o.{kind}")
    import_files(tmp_path / "b", [tmp_path / "out"])
    survey = read_survey(tmp_path / "b")
    assert (survey.path_losses, len(survey.patterns)) == (rows, scans)


def test_a_corrected_heading_and_an_exclusion_show_in_the_export(tmp_path):
    campaign = campaign_of(tmp_path / "a", [(ScanDetails(Place(n)), block()) for n in "AB"])
    first, second = campaign.scans()
    campaign.correct(first, heading_deg=90)
    campaign.correct(second, excluded=True)
    for raw in (False, True):
        export(campaign, tmp_path / "o.csv", raw)
        assert [p.peak_azimuth_deg for p in read_survey(tmp_path / "o.csv").patterns] == [90]


def test_a_matrix_of_360_locations_is_not_transposed(tmp_path):
    rows = "".join(f"p{n},{n},-1\np{n},{n + 1},-9\n" for n in range(360))
    export(saved(tmp_path, "location,angle,dBm\n" + rows), tmp_path / "o.mat")
    patterns = read_survey(tmp_path / "o.mat").patterns
    assert [pattern.peak_azimuth_deg for pattern in patterns] == list(range(360))


def test_names_stay_inside_the_campaign(tmp_path, named):
    export(named, tmp_path / "o.csv")
    import_files(tmp_path / "new" / "c", [tmp_path / "o.csv"])
    assert {path.parent for path in (tmp_path / "new").rglob("*.h5")} == {tmp_path / "new/c/scans"}
    assert [scan.location for scan in Campaign.open(tmp_path / "new/c").scans()] == NAMES


def test_the_csv_as_other_programs_see_it(tmp_path, named):
    export(named, tmp_path / "o.csv")
    assert (
        (tmp_path / "o.csv").read_bytes().startswith(b"\xef\xbb\xbflocation,azimuth_deg,power_dbm,")
    )
    with (tmp_path / "o.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["location"].strip() for row in rows[::360]] == NAMES
    assert float(rows[0]["power_dbm"]) == pytest.approx(10 * np.log10(3e-6))
    assert {row["simulated"] for row in rows} == {"true"}


@pytest.mark.parametrize(
    "text",
    [
        "=1+1",
        "+a",
        "-1",
        "@a",
        "007",
        "1.50",
        "1e5",
        "3-4",
        "1/2",
        "Mar 1",
        "12:30",
        "TRUE",
        "5%",
        "1" * 16,
    ],
)
def test_text_that_a_spreadsheet_would_change_is_guarded(text):
    assert csv_cell(text) == f'"\t{text}"'


@pytest.mark.parametrize("text", ["12", "p01", "Room 1", "pass001-0001", "E1", "los", "../x"])
def test_other_text_is_written_as_it_is(text):
    assert csv_cell(text) == text


def test_the_workbook_as_other_programs_see_it(tmp_path, named):
    export(named, tmp_path / "o.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "o.xlsx")["patterns"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [(n, "s") for n in NAMES]
    first = dict(zip(*list(sheet.values)[:2], strict=True))
    assert (first["simulated"], first["180°"]) == (True, pytest.approx(-60))


def test_the_matlab_file_as_other_programs_see_it(tmp_path, named):
    export(named, tmp_path / "o.mat")
    variables = loadmat(tmp_path / "o.mat", simplify_cells=True)
    assert variables["location"].tolist() == NAMES
    assert variables["power_dbm"][:, 180] == pytest.approx([-60] * 7)


def test_xarray_opens_the_hdf5_file_with_named_dimensions(tmp_path, named):
    export(named, tmp_path / "o.h5")
    with xarray.open_dataset(tmp_path / "o.h5", engine="h5netcdf") as data:
        assert data.power_dbm.dims == ("location", "azimuth_deg")
        assert data.power_dbm.sel(location="007", azimuth_deg=180) == pytest.approx(-60)
        assert (data.power_dbm.units, data.simulated.dtype) == ("dBm", bool)
    export(named, tmp_path / "o.h5", raw=True)
    with xarray.open_dataset(tmp_path / "o.h5", engine="h5netcdf") as data:
        assert dict(data.sizes) == {"location": 7, "sample": 7 * 36}
        assert data.sample_count.values.tolist() == [36] * 7


@pytest.mark.parametrize("kind", FORMATS)
def test_only_an_earlier_export_is_replaced_unasked(tmp_path, named, kind):
    out = saved(tmp_path, "location,azimuth_deg,power_dbm\nA,0,-5\n", f"mine.{kind}")
    if kind == "xlsx":
        workbook(tmp_path, out.name, S=[[1]])
    mine = out.read_bytes()
    with pytest.raises(InputError, match=r"not an earlier export.*‹overwrite›"):
        export(named, out)
    assert out.read_bytes() == mine
    export(named, out, overwrite=True)
    export(named, out, raw=True)
    assert len(read_survey(out).patterns) == 7


def test_an_export_that_someone_worked_in_is_theirs(tmp_path, named):
    export(named, tmp_path / "o.xlsx")
    book = openpyxl.load_workbook(tmp_path / "o.xlsx")
    book.properties.lastModifiedBy = "Bo"
    book.save(tmp_path / "o.xlsx")
    with pytest.raises(InputError, match="not an earlier export"):
        export(named, tmp_path / "o.xlsx")


def test_sources_and_the_campaigns_own_files_are_safe(tmp_path, named):
    out = tmp_path / "o.csv"
    export(named, out)
    import_files(tmp_path / "b", [out])
    with pytest.raises(InputError, match="was imported from"):
        export(tmp_path / "b", out)
    with pytest.raises(InputError, match="the file to be read"):
        export(out, tmp_path / "b" / ".." / "o.csv", overwrite=True)
    with pytest.raises(InputError, match="campaign's own store"):
        export(named, named.scans()[0].path, overwrite=True)


def test_a_failed_export_leaves_the_earlier_one(tmp_path, named, monkeypatch):
    export(named, tmp_path / "o.csv")
    before = (tmp_path / "o.csv").read_bytes()

    def fill_the_disk(bundle, file):
        file.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setitem(exporting._WRITERS, ".csv", fill_the_disk)
    with pytest.raises(StorageError, match="disk is full"):
        export(named, tmp_path / "o.csv")
    assert (tmp_path / "o.csv").read_bytes() == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["named", "o.csv"]

"""One table, as people and programs save it."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from user_files import details, flags_offered, samples, saved

from beambook.acquisition.exchange import preview
from beambook.acquisition.exchange.formats import column_builder as builder
from beambook.acquisition.exchange.formats import delimited
from beambook.learning import InputError

HEADER = "location,azimuth_deg,power_dbm\n"
BODY = "Büro 1,0,-50.5\nBüro 1,10.5,-52.125\nBüro 1,20,-60\n007,0,-40\n007,350,-41\n"
CLEAN = HEADER + BODY
TRUTH = {"Büro 1": [(0, -50.5), (10.5, -52.125), (20, -60)], "007": [(0, -40), (350, -41)]}


def each_line(change):
    return "".join(change(line) + "\n" for line in CLEAN.splitlines())


FORMS = {
    "as it is": CLEAN,
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "empty rows": CLEAN.replace("\n", "\n\n  \n,,\n"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "doubled tabs": CLEAN.replace(",", "\t\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces and quotes": CLEAN.replace("Büro 1", '"Büro 1"').replace(",", "   "),
    "space after the separator": CLEAN.replace(",", ", "),
    "all quoted": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "a separator at each end": each_line(lambda line: f",{line},"),
    "Excel's sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "a title": "Corridor survey, 2024\n\n" + CLEAN,
    "settings": "Mode,Azimuth\nPoints,361\nFrequency,28e9\nStart,0,Stop,350\n" * 3 + CLEAN,
    "comments": "# by Bo\n# " + HEADER + BODY.replace("007,0", "# moved\n007,0"),
    "a code fence": f"```csv\n{CLEAN}```\n",
    "a total": CLEAN + "Total,380.5,-243.625\n",
    "a closing word": "location,azimuth_deg,power_dbm\n" + BODY + "END\n",
    "the header twice, as after joining files": CLEAN.replace("007,0", HEADER + "007,0"),
    "capitals": HEADER.upper() + BODY,
    "names as words": "Location,Azimuth [°],Received power (dBm)\n" + BODY,
    "camel case": "locationName,azimuthDeg,rxPowerdBm\n" + BODY,
    "German": "Messpunkt,Winkel in Grad,Pegel/dBm\n" + BODY,
    "a row of units": "location,azimuth,power\n-,deg,dBm\n" + BODY,
    "a row of group names": "Place,Measurement,\n" + CLEAN,
    "columns reversed": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "no header": BODY,
    "Unicode minus": CLEAN.replace("-", "−"),
    "accountants' minus": re.sub(r"-([\d.]+)", r"(\1)", CLEAN),
    "minus behind": re.sub(r"-([\d.]+)", r"\1-", CLEAN),
    "exponents": CLEAN.replace("-50.5", "-5.05E+01"),
    "units in the cells": "location,azimuth,power\n" + re.sub(r"(,-[\d.]+)", r"°\1 dBm", BODY),
    "−180 to 180": CLEAN.replace("350", "-10"),
    "accents apart": CLEAN.replace("ü", "u\u0308", 1),
    "padding and invisible marks": CLEAN.replace("Büro 1", " \x1b[1mBüro\xa01\x1b[0m\0", 1),
    "Excel's text formula": CLEAN.replace("007", '"=""007"""'),
    "merged cells": HEADER + "Büro 1,0,-50.5\n,10.5,-52.125\n,20,-60\n007,0,-40\n,350,-41\n",
    "interleaved locations": HEADER + "".join(BODY.splitlines(True)[i] for i in (0, 3, 1, 4, 2)),
    "no readings": CLEAN + "007,5,\n007,6,n/a\n007,7,NaN\n007,8,-inf\n007,9\n007,,-3\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_reads_like_a_clean_one(tmp_path, form):
    assert samples(saved(tmp_path, FORMS[form])) == TRUTH


@pytest.mark.parametrize("form", FORMS)
def test_the_rest_of_a_long_file_reads_like_its_start(tmp_path, form, monkeypatch):
    """The start is read in one way and the rest in another, so every form must suit both."""
    first_lines = delimited._first_lines

    def look_then_rewind(stream):
        lines = first_lines(stream)
        stream.seek(0)
        for _ in lines[:-2]:
            stream.readline()
        return lines[:-2]

    monkeypatch.setattr(delimited, "_SHORT_CHARACTERS", 0)
    monkeypatch.setattr(delimited, "_first_lines", look_then_rewind)
    assert samples(saved(tmp_path, FORMS[form])) == TRUTH


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (HEADER, "no table of numbers"),
        (CLEAN.replace("-50.5", "about -50"), "row 2, column 'power_dbm': 'about -50' is not a"),
        (CLEAN.replace("-41", "#DIV/0!"), "row 6, column 'power_dbm'"),
        (CLEAN.replace("10.5", "inf"), "row 3, column 'azimuth_deg'"),
        (CLEAN.replace("10.5", "1e400"), "row 3, column 'azimuth_deg'"),
        (CLEAN.replace("10.5", "1_0"), "row 3, column 'azimuth_deg'"),
        (CLEAN.replace("10.5", "10,5"), "row 3 has more cells"),
        (CLEAN.replace(".", ",").replace("-40", "-40,0"), "row 2 has more cells"),
        (CLEAN.replace("-60", "3 mW"), "'3 mW' is not in dBm"),
        (CLEAN.replace("Büro 1,10", ",10"), "row 3, column 'location': the location has no name"),
        (CLEAN.replace("Büro 1", "x" * 300), "Shorten it"),
        ("Angle,Room 1,Hall\nabout 0,-5,-4\n10,-6,-4\n20,-7,-3\n30,-7,-2\n", "row 2.*about 0"),
        (CLEAN.replace("007,0", '"007,0'), "before '007,0,-40' is never closed"),
        ("Table angle Power\n0 -5\n90 -6\n", "more words than there are columns"),
        ("location,angle,mW\nA,0,0\nA,90,0\nB,0,1\nB,90,1\n", "no level of 'A' is above zero"),
        ("0,low\n10,-6\n20,-7\n30,-7\n", "row 1.*'low'"),
        ("location,about 0,10,20,30\nA,-5,-6,-7,-8\nB,-5,-6,-7,-9\n", "'about 0' is not named"),
    ],
)
def test_a_faulty_cell_is_named_and_never_skipped(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        samples(saved(tmp_path, text))


@pytest.mark.parametrize(
    "text",
    [
        "0,5 -31,4\n10,5 -32,4\n20,5 -33,4\n",
        "0.5, -31.4\n10.5, -32.4\n20.5, -33.4\n",
        "Angle deg Level dBm\n0.5 -31.4 dBm\n10.5 -32.4 dBm\n20.5 -33.4 dBm\n",
        "% Angle (deg)  Level (dBm)\n  0.5  -31.4\n 10.5  -32.4\n 20.5  -33.4\n",
    ],
)
def test_two_bare_columns(tmp_path, text):
    assert samples(saved(tmp_path, text)) == {"scan": [(0.5, -31.4), (10.5, -32.4), (20.5, -33.4)]}


def test_the_bare_column_that_sweeps_is_the_angle(tmp_path):
    path = saved(tmp_path, "-31;0\n-33;10\n-32;20\n")
    assert samples(path) == {"scan": [(0, -31), (10, -33), (20, -32)]}


def test_thousands_are_told_from_decimals_by_the_other_numbers(tmp_path):
    def distance(rows):
        return details(saved(tmp_path, "angle\tdBm\tdistance\n" + rows))[0].place.distance_m

    assert distance("0\t-50.5\t1,250\n90\t-51\t1,250\n") == 1250
    assert distance("0\t-50,5\t1,250\n90\t-51\t1,250\n") == 1.25
    assert distance("0\t-50,5\t1.250\n90\t-51\t1.250\n") == 1250
    path = saved(tmp_path, "angle\tdBm\tdistance\n0\t-50\t1,250\n90\t-51\t1,250\n")
    assert flags_offered(path) == ["--decimal comma", "--decimal point"]
    assert details(path, decimal="comma")[0].place.distance_m == 1.25


def test_numbered_locations_after_named_ones_lose_no_rows(tmp_path):
    names = ["lobby", *map(str, range(1, 9))]
    rows = "".join(f"{name},{angle},-50\n" for name in names for angle in range(0, 60, 10))
    found = samples(saved(tmp_path, HEADER + rows))
    assert {name: len(rows) for name, rows in found.items()} == dict.fromkeys(names, 6)


@pytest.mark.parametrize("german", [False, True])
def test_a_file_of_many_chunks(tmp_path, monkeypatch, german):
    monkeypatch.setattr(delimited, "_CHUNK_CHARACTERS", 4096)
    monkeypatch.setattr(delimited, "_SHORT_CHARACTERS", 0)
    monkeypatch.setattr(builder, "_MOST_DISTINCT_NUMBERS", 500)
    azimuths = (np.arange(3000) * 0.11).round(3).tolist()
    names = ["A"] * 1000 + ['"two\nlines"'] * 1000 + ["C"] * 1000
    rows = [f"{n},{a},{-a / 10:.3f}\n" for n, a in zip(names, azimuths, strict=True)]

    def write(rows):
        text = HEADER + "".join(rows)
        return saved(tmp_path, text.replace(",", ";").replace(".", ",") if german else text)

    found = samples(write(rows))
    assert list(found) == ["A", "two lines", "C"]
    assert found["C"] == [(a, float(f"{-a / 10:.3f}")) for a in azimuths[2000:]]
    for row in (20, 2900):
        with pytest.raises(InputError, match=f"row {row + 2}, column 'power_dbm': 'oops'"):
            samples(write([*rows[:row], "C,1,oops\n", *rows[row:]]))
    for unread in ("C,1,\n", "\n", "C,2,-inf\n", HEADER):
        assert samples(write([*rows[:2900], unread, *rows[2900:]])) == found
    with pytest.raises(InputError, match="row 2902 has more cells"):
        samples(write([*rows[:2900], "C,1,2,3\n", "C,1\n", *rows[2900:]]))


PIECES = [*',;\t "\n\n\n-.#°e=', "0", "10", "-50", "360", "A", "angle", "location", "dBm", "time"]


@given(st.lists(st.sampled_from(PIECES), max_size=40), st.integers(0, len(CLEAN)))
def test_damaged_text_is_read_or_refused_but_never_crashes(tmp_path_factory, pieces, at):
    folder = tmp_path_factory.getbasetemp()
    for text in ("".join(pieces), CLEAN[:at] + "".join(pieces[:3]) + CLEAN[at:]):
        shown = preview(saved(folder, text))
        assert (shown.survey is None) != (shown.problem is None)

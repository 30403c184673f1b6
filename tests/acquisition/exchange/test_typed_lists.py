"""Location lists and codebooks."""

import json

import pytest
from user_files import saved, workbook

from beambook.acquisition.campaign import Place
from beambook.acquisition.exchange import parse_places, read_codebook, read_places, write_codebook
from beambook.learning import Beam, Codebook, InputError

PLACES = [Place("Room 1", 12.5, label="los"), Place("007", 3, label="nlos")]


@pytest.mark.parametrize(
    "text",
    [
        "location,distance_m,label\nRoom 1,12.5,los\n007,3,nlos\n",
        "Site: Plant 2\nName,Bo\n\nLOCATION;Distance;Sight\nRoom 1;12,5;LoS\n\n007;3;blocked\n",
        "Room 1\t12,5\tlos\r\n007\t3\tNLOS",
        "Room 1, 12.5 m, los\n007, 3 m, nlos",
        "LoS,Distance (cm),Raum\nyes,1250,Room 1\nno,300,007\n",
        "```\nsep=;\nname;dist;label\n;m;\nRoom 1;12.5;ｌｏｓ\n007;3;nlos.\n```",
    ],
)
def test_lists_as_people_type_them(text):
    assert parse_places(text) == PLACES


def test_bare_names_stay_whole():
    names = ["Room 1", "12", "=1+1", "#4", "測定 1", "Max"]
    assert [place.location for place in parse_places("\n".join(names))] == names
    assert parse_places("location\nHall, east\n") == [Place("Hall, east")]
    assert parse_places(" \n") == []


def test_a_workbook_with_headings_notes_and_tags(tmp_path):
    rows = [["Location", "Heading", "Bearing", "Notes", "Floor"], [12, -90, 10, "u\u0308\nb", 2]]
    path = workbook(tmp_path, Cover=[["Plan for May"]], List=rows)
    assert read_places(path) == [Place("12", None, 270, None, 10, "ü\nb", {"floor": "2"})]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("location,distance\n", "names no location"),
        ("A,12,90\nB,13,0", "nothing tells what column 3 is"),
        ("A,12,5\nB,13", "nothing tells what column 3 is"),
        ("location,distance\nA,12,5\n", "row 2 has more cells"),
        ("location,distance\nA,far\n", "row 2, column 'distance': 'far' is not a number"),
        ("location,distance\nA,-1\n", "row 2: The distance must be above 0"),
        ("location,distance\n,5\n", "row 2: A location needs a name"),
        ("location,heading\nA,north\n", "must hold degrees"),
        ("location,azimuth\nA,90\n", "name it 'heading'"),
        ("location,label\nA,los\nB,maybe\n", "'maybe' is not los or nlos"),
        ("location\tdistance\nA\t1,250\n", "may be a decimal mark"),
        ("A\nB\nA\n", "'A' is in rows 1 and 3"),
    ],
)
def test_lists_that_would_be_misread_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_places(saved(tmp_path, text))


BEAMS = (Beam(55, 22), Beam(347.5, 10.5))


@pytest.mark.parametrize(
    "text",
    [
        "direction_deg,width_deg\n55,22\n347.5,10.5\n",
        "Direction deg,Width deg\n55,22\n347.5,10.5\n",
        "Our beams\n\nBeam;Beamwidth (°);Azimuth (°)\n1;22;55\n2;10,5;−12,5\nTotal;32,5;42,5\n",
        "direction width\n55° 22°\n347.5° 10.5°\n",
        "55,22\n347.5,10.5",
    ],
)
def test_beams_as_people_type_them(tmp_path, text):
    assert read_codebook(saved(tmp_path, text)).beams == BEAMS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("direction_deg,width_deg\n", "no beams"),
        ("direction_deg,width_deg\n55,\n", "row 2, column 'width_deg': it is empty"),
        ("direction_deg,width_deg\n555,20\n", "past 360"),
        ("direction_deg,width_deg\n55,0\n", "row 2: A beam's width"),
        ("direction_deg,width_deg\n55,20\nsouth,20\n", "'south' is not a number"),
        ("location,azimuth_deg,power_dbm\nA,0,-50\n", "one named width_deg"),
        ("1,55,22\n2,90,22\n", "name its columns"),
        ('{"beams": [', "not whole JSON"),
        ('{"format_version": 99, "beams": []}', "format version 99"),
    ],
)
def test_what_is_no_codebook_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_codebook(saved(tmp_path, text))


@pytest.mark.parametrize("name", ["book.json", "book.CSV"])
def test_a_codebook_keeps_its_promise_its_frame_and_its_mark(tmp_path, name):
    codebook = Codebook(
        BEAMS, 3, 0.8, rotating_end="transmitter", reference="base-station", simulated=True
    )
    write_codebook(codebook, tmp_path / name)
    assert read_codebook(tmp_path / name) == codebook


def test_what_other_programs_see_of_a_codebook(tmp_path):
    write_codebook(Codebook(BEAMS), tmp_path / "b.csv")
    write_codebook(Codebook(BEAMS), tmp_path / "b.json")
    assert (tmp_path / "b.csv").read_bytes() == b"direction_deg,width_deg\n55,22\n347.5,10.5\n"
    beams = json.loads((tmp_path / "b.json").read_bytes())["beams"]
    assert beams[0] == {"direction_deg": 55, "width_deg": 22}

import pytest
from hypothesis import given
from hypothesis import strategies as st
from user_files import flags_offered, samples, saved

from beambook.acquisition.exchange.formats.encodings import read_text
from beambook.acquisition.exchange.formats.numbers import parse_number
from beambook.acquisition.exchange.layout.headers import frequency_named
from beambook.learning import InputError


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("27,5", 27.5),
        (" 27.5 ", 27.5),
        ("−3", -3),
        ("+,5", 0.5),
        ("28e9", 28e9),
        ("2,8E+10", 28e9),
        ("0,125", 0.125),
        ("-1,250", -1.25),
        ("1234,567", 1234.567),
        ("1.250", 1.25),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("１２", 12),
    ],
)
def test_typed_numbers(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_0", "1,2,3", "1 2", "5 km", "-5-"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError, match="not a number"):
        parse_number(text)


@pytest.mark.parametrize(
    ("header", "hertz"), [("28,000 MHz", 28e9), ("28,125 GHz", 28.125e9), ("915.000 MHz", 915e6)]
)
def test_a_comma_in_a_frequency_is_read_by_its_unit(header, hertz):
    assert frequency_named(header) == hertz


@given(st.floats(-1e200, 1e200))
def test_either_decimal_mark_gives_the_same_number(value):
    with_comma = repr(value).replace(".", ",")
    assert parse_number(repr(value)) == parse_number(with_comma, "comma") == value


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("測定 Büro", e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        ("測定", "utf-32"),
        ("Büro 20° Süd", "cp1252"),
        ("Größe à côté", "cp1252"),
        ("Biały pokój", "cp1250"),
        ("Комната 1", "cp1251"),
        ("走廊 实验室", "gbk"),
        ("会議室 ロビー", "cp932"),
    ],
)
def test_encodings_are_told_apart(tmp_path, name, encoding):
    path = saved(tmp_path, f"location,distance\r\n{name},12\r", encoding=encoding)
    assert read_text(path) == f"location,distance\n{name},12\n"


def test_a_stray_western_byte_in_utf8_is_read(tmp_path):
    assert read_text(saved(tmp_path, "Büro Süd ".encode() + b"caf\xe9")) == "Büro Süd café"


def test_a_code_page_shows_even_far_down_the_file(tmp_path):
    text = "room\n" * 100_000 + "Комната\n"
    assert read_text(saved(tmp_path, text, encoding="cp1251")) == text


def test_bytes_that_are_both_korean_and_chinese_are_asked_about(tmp_path):
    path = saved(tmp_path, "location,angle,dBm\n복도,0,-5\n복도,90,-6\n", encoding="cp949")
    assert flags_offered(path) == ["--encoding cp936", "--encoding cp949"]
    assert list(samples(path, encoding="cp949")) == ["복도"]
    with pytest.raises(InputError, match="not in the encoding utf-16"):
        samples(path, encoding="utf-16")
    with pytest.raises(InputError, match="Save it as UTF-8"):
        read_text(path)


def test_what_is_no_text_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_text(tmp_path / "missing")
    with pytest.raises(InputError, match="is not a file"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="not a text file"):
        read_text(saved(tmp_path, bytes(range(256)) * 4))

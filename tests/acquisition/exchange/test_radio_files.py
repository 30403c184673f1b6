"""Radio files in, and the tables that a radio loads out."""

import csv
import xml.etree.ElementTree as ET
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from campaigns import record
from planted import lobe
from radios import gain_db, horn_scans, panel_toml, radio_of, rays
from scipy.io import loadmat

from beambook.acquisition.campaign import Block
from beambook.acquisition.exchange import (
    export,
    export_radio,
    read_codebook,
    read_panels,
    read_radio,
    write_codebook,
    write_panels,
)
from beambook.learning import InputError, learn

EXAMPLES = Path(__file__).parents[3] / "examples" / "radios"
STOCK = '[[panel]]\nfacing_deg = 90\npatterns = "beams.csv"\n'


def written(folder, text, name="radio.toml"):
    (path := folder / name).write_text(text, "utf-8")
    return path


def stock_csv(peaks, header="beam,azimuth_deg,gain_db"):
    rows = (
        f"{n},{a},{lobe(peak, 20, 15)[a]:.2f}"
        for n, peak in peaks.items()
        for a in range(-90, 91, 2)
    )
    return "\n".join([header, *rows])


def peaks_of(radio):
    return {beam.stock_beam: beam.direction_deg for beam in radio.table.own}


def predicted(radio):
    return replace(radio, horn_width_deg=10)


def test_the_examples_open():
    sizes = {p.stem: len(predicted(read_radio(p)).table.own) for p in EXAMPLES.glob("*.toml")}
    assert sizes["stock-beams"] == 7 and min(sizes.values()) == 7 and len(sizes) == 3


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "has no panel"),
        ("facing_deg = 0\nelements = 8", "outside a panel"),
        ("panel = 3", "has no panel"),
        (panel_toml() * 9, "1 to 8 panels"),
        (panel_toml() + panel_toml(None), "panel 1: facing_deg is missing"),
        (panel_toml("nan"), "facing_deg must be a number"),
        (panel_toml(elements=100000), "elements must be from 2 to 64"),
        (panel_toml(elements=7.5), "0: elements must be a whole number"),
        (panel_toml(phase_bits=0), "phase_bits must be from 1"),
        (panel_toml(phase_bits=None), "phase_bits is missing"),
        (panel_toml(spacing_wavelengths=5), "spacing_wavelengths must be from"),
        (panel_toml(spacing_wavelengths="0,5"), "decimal point"),
        (panel_toml(steering=45), "Did you mean steering_deg"),
        (panel_toml(patterns='"a.csv"'), "does not go with patterns"),
        (STOCK, "there is no"),
    ],
)
def test_a_bad_radio_file_says_what_to_change(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read_radio(written(tmp_path, text))


def test_saving_keeps_the_comments(tmp_path):
    path = written(tmp_path, "# mine\n" + panel_toml(steering_deg="45 # from the data sheet"))
    (panel,) = read_panels(path)
    write_panels([{**panel, "elements": 4}, {**panel, "facing_deg": 180}], path)
    assert "# mine" in path.read_text() and "# from the data sheet" in path.read_text()
    assert [(p.facing_deg, p.row.elements) for p in read_radio(path).panels] == [(0, 4), (180, 8)]


def test_a_table_is_a_pattern_but_a_scan_of_the_radio_is_its_mirror_image(tmp_path, campaign):
    written(tmp_path, stock_csv({4: -20, 9: 30}), "beams.csv")
    assert peaks_of(predicted(read_radio(written(tmp_path, STOCK)))) == {4: 70, 9: 120}
    turned = read_radio(written(tmp_path, STOCK + "anticlockwise = true"))
    assert peaks_of(predicted(turned)) == {4: 110, 9: 60}

    # Beam 9 looks 30° to the right, so it finds the source at 200° when the panel faces 170°.
    for name, facing_deg in (("beam 4", 220), ("Beam 9", 170)):
        power_mw = 10 ** (lobe(facing_deg, 20) / 10)
        record(campaign, name, Block(np.arange(360) / 100, np.arange(360.0), power_mw))
    scanned = STOCK.replace("beams.csv", "campaign")
    found = read_radio(written(tmp_path, scanned + "source_deg = 200"))
    assert peaks_of(predicted(found)) == {4: 70, 9: 120}
    with pytest.raises(InputError, match=r"source_deg is missing.* 19\d°"):
        read_radio(written(tmp_path, scanned))
    export(campaign, tmp_path / "beams.csv", overwrite=True)
    with pytest.raises(InputError, match="give source_deg"):
        read_radio(written(tmp_path, STOCK))


@pytest.mark.parametrize(
    ("scale", "said"),
    [
        (lambda db: db - db.max(), "its own scale"),
        (lambda db: db.max() - db, "attenuation"),
        (lambda db: 10 ** (db / 10), "linear gain"),
    ],
)
def test_patterns_on_a_scale_that_hides_weak_beams_are_refused(tmp_path, scale, said):
    beams = {1: scale(lobe(-20, 20, 15)), 2: scale(lobe(30, 20, 9))}
    rows = (f"{n},{a},{levels[a]:.3f}" for n, levels in beams.items() for a in range(-90, 91))
    written(tmp_path, "\n".join(["beam,azimuth_deg,gain_db", *rows]), "beams.csv")
    with pytest.raises(InputError, match=said):
        read_radio(written(tmp_path, STOCK))


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Beams 20° to the left of panel 0, and 30° to the right of panel 1."""
    found = learn(horn_scans(rays([340, 150], 30)), radio=radio_of([0, 120]))
    steered = {beam.direction_deg: beam for beam in found.radio.table.own}
    found = replace(found, beams=(steered[150], steered[340]), rotating_end="receiver")
    write_codebook(found, path := tmp_path_factory.mktemp("book") / "book.json")
    return path


def peak_deg(phases_deg):
    off_deg = np.arange(-90, 91)
    return off_deg[(gain_db(phases_deg, off_deg) + 12 * (off_deg / 65) ** 2).argmax()]


@pytest.mark.parametrize("sense", [1, -1])
def test_the_plain_table_steers_as_it_says_and_is_no_codebook(book, tmp_path, sense):
    said = export_radio(book, out := tmp_path / "beams.csv", mirror=sense < 0)
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert [(r["beam"], r["panel"], sense * float(r["steering_deg"])) for r in rows] == [
        ("1", "1", 30),
        ("2", "0", -20),
    ]
    phases = [[float(row[f"phase_{n}_deg"]) for n in range(8)] for row in rows]
    assert [sense * peak_deg(row) for row in phases] == [30, -20]
    assert "no conjugate" in " ".join(said)
    with pytest.raises(InputError, match="codebook's JSON"):
        read_codebook(out)


@pytest.mark.parametrize(("suffix", "load"), [(".mat", loadmat), (".npz", np.load)])
def test_weights_come_with_positions_and_conventions(book, tmp_path, suffix, load):
    export(book, tmp_path / f"w{suffix}")
    with (tmp_path / f"w-panel1{suffix}").open("rb") as file:
        found = dict(load(file))
    wave = np.exp(2j * np.pi * found["positions_wavelengths"].ravel() * np.sin(np.radians(30)))
    assert np.abs(wave @ found["weights"]) == pytest.approx([8])
    assert "from behind the panel" in str(found["conventions"])


def test_a_file_left_for_a_panel_that_now_has_no_beams_is_named(book, tmp_path):
    assert "earlier export" not in " ".join(export_radio(book, tmp_path / "w.npz"))
    (tmp_path / "w-panel2.npz").write_bytes(b"older")
    said = export_radio(book, tmp_path / "w.npz", overwrite=True)
    assert [line for line in said if "earlier export" in line] == [said[-1]]
    assert "w-panel2.npz" in said[-1]


def test_tmytek_gets_steered_rows_and_nothing_is_half_written(book, tmp_path):
    export_radio(book, tmp_path / "t.csv", format="tmytek")
    assert (tmp_path / "t-panel0.csv").read_bytes() == (
        b"Mode,BeamID,BeamType,beam_db,beam_theta,beam_phi,ch,ch_sw,ch_db,ch_deg\n"
        b"RX,2,0,,20,180,,,,\n"
    )
    codebook = read_codebook(book)
    widened = next(b for b in codebook.radio.probe_table.own if b.width_deg > 30 and b.panel)
    far = next(b for b in codebook.radio.table.own if b.direction_deg == 170)
    for beam in (widened, far):
        write_codebook(replace(codebook, beams=(codebook.beams[1], beam)), tmp_path / "b.json")
        with pytest.raises(InputError, match="steering_deg = 45 and widen = false"):
            export_radio(tmp_path / "b.json", tmp_path / "u.csv", format="tmytek")
    assert not list(tmp_path.glob("u*"))


@pytest.mark.parametrize(
    "row", ['<ROW INDEX="{0}" DATA="1,{0}"/>', "<ROW><INDEX>{0}</INDEX><DATA>1,{0}</DATA></ROW>"]
)
def test_sivers_gets_only_rows_of_its_own_table(book, tmp_path, row):
    written(tmp_path, stock_csv({1: -40, 2: 0, 3: 40}), "beams.csv")
    radio = read_radio(written(tmp_path, STOCK))
    found = learn(horn_scans(rays([50, 130], 40, scatter_deg=1)), radio=radio)
    write_codebook(found, stock := tmp_path / "stock.json")
    rows = [row.format(index) for index in range(5)]
    tables = "".join(f'<TABLE ID="{f}GHz" TYPE="RAM">{"".join(rows)}</TABLE>' for f in (26, 28))
    own = written(tmp_path, f"<RAM>{tables}</RAM>", "ram.xml")
    export_radio(stock, out := tmp_path / "few.xml", stock_table=own)
    kept = [ET.tostring(r) for r in ET.parse(out).iter("ROW")]
    assert kept == [ET.tostring(ET.fromstring(rows[index])) for index in (1, 3, 1, 3)]

    with pytest.raises(InputError, match="the file to be read"):
        export_radio(stock, own, stock_table=own, overwrite=True)
    with pytest.raises(InputError, match="lose about 20 dB"):
        export_radio(book, tmp_path / "x.xml", stock_table=own)
    written(tmp_path, f"<RAM>{tables.replace(rows[3], '')}</RAM>", "ram.xml")
    with pytest.raises(InputError, match="has no row '3'"):
        export_radio(stock, tmp_path / "x.xml", stock_table=own)

"""A radio's codebook from the command line: learned, reported, validated and exported."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from planted import lobe
from radios import gain_db, horn_scans, panel_toml, radio_of, rays, true_gaps_db
from rigs import NO_JOINT, connected, make_bench

from beambook.acquisition import Place, validate
from beambook.acquisition.campaign import assess_in
from beambook.acquisition.exchange import read_codebook
from beambook.learning import InputError, learn
from beambook.report import describe_validation, headline
from beambook.sim import Lobe


def scans_csv(path, powers):
    rows = (f"P{n},{a},{power[a]:.2f}" for n, power in enumerate(powers) for a in range(360))
    path.write_text("\n".join(["location,azimuth_deg,power_dbm", *rows]))
    return path


def test_from_scans_to_a_proved_table(beambook, tmp_path):
    scans = scans_csv(tmp_path / "scans.csv", map(lobe, [*rays([25], 58), 170, 180]))
    (radio := tmp_path / "radio.toml").write_text(panel_toml())
    learning = ("learn", scans, "--radio", radio, "-o", book := tmp_path / "book.json")
    status, _, errors = beambook(*learning)
    assert status == 2 and "--horn-width" in errors
    status, out, _ = beambook(*learning, "--horn-width", 10, "--json")
    assert (status, json.loads(out)["assessment"]["out_of_view"]) == (0, 2)
    scored = json.loads(beambook("evaluate", book, scans, "--json")[1])["locations"]
    assert [(r["out_of_view"], r["success"]) for r in scored[-2:]] == [(True, False)] * 2

    phases = read_codebook(book).beams[0].phase_deg
    for sense, result in ((-1, (0, "Matches.")), (1, (3, "Mirrored."))):
        scan = scans_csv(tmp_path / "own.csv", [gain_db(phases, sense * np.arange(360)) - 60])
        status, out, _ = beambook("check-beam", book, scan, "--beam", 1)
        assert (status, out.split()[0]) == result


@pytest.mark.parametrize("way", [{}, NO_JOINT], ids=str)
def test_the_horn_emulates_the_radio_and_says_so(campaign, way):
    codebook = learn(horn_scans(rays([80, 110], 40)), radio=radio_of([90]), gamma_db=3)
    results = []
    for azimuth_deg in (112, 270):
        bench = make_bench(Lobe(azimuth_deg))
        bench.move_to("here", heading_deg=30)
        with connected(bench, way) as rig:
            place = Place(f"at {azimuth_deg}", heading_deg=30)
            results.append(validate(rig, campaign, codebook, place, seconds=2))
    near, behind = results
    assert near.gap_db == pytest.approx(true_gaps_db(codebook, np.array([112]))[0], abs=0.3)
    assert (near.success, behind.success, behind.out_of_view) == (True, False, True)
    assert campaign.validations() == results
    judged = assess_in(campaign, codebook)
    assert "emulated with the horn" in headline(judged) and judged.grounds["rig"].out_of_view == 1
    assert "Emulated" in describe_validation(campaign, near, judged)[1]
    wide = connected(bench, {"budget": {"beamwidth_deg": 30}})
    with wide as rig, pytest.raises(InputError, match="too wide"):
        validate(rig, campaign, codebook, Place("wide"))


def test_a_codebook_of_format_2_for_a_radio_still_opens():
    codebook = read_codebook(Path(__file__).parents[1] / "promises" / "codebook_2_radio.json")
    assert [(b.panel, b.phase_deg, b.stock_beam) for b in codebook.beams] == [
        (0, (0, 270, 180, 90), None),
        (1, None, 7),
    ]
    assert codebook.fingerprint == "3c4f350057d4"


def test_a_subset_of_the_talons_beams(beambook, tmp_path, measured_data):
    patterns = (measured_data / "arrays" / "talon-60ghz-beams.csv").as_posix()
    (radio := tmp_path / "talon.toml").write_text(f'[[panel]]\nfacing_deg=0\npatterns="{patterns}"')
    own, new = (rays([-40, 10, 60], 90, seed, scatter_deg=8) for seed in (0, 1))
    scans, book = scans_csv(tmp_path / "scans.csv", map(lobe, own)), tmp_path / "book.json"
    beambook("learn", scans, "--radio", radio, "--horn-width", 10, "--gamma", 2, "-o", book)
    beambook("export", book, out := tmp_path / "beams.csv")
    numbers = [int(row["stock_beam"]) for row in csv.DictReader(out.read_text().splitlines())]
    table = np.loadtxt(patterns, delimiter=",", skiprows=1)
    levels = {n: np.interp(new, *table[table[:, 0] == n, 1:].T) for n in set(table[:, 0])}
    gaps = np.max(list(levels.values()), axis=0) - np.max([levels[n] for n in numbers], axis=0)
    assert len(levels) == 36 and len(numbers) <= 12 and (gaps <= 2).mean() >= 0.9


def test_deepsense_beam_numbers_hold_on_later_passes(beambook, tmp_path, measured_data):
    lines = (measured_data / "deepsense-60ghz-s5" / "scans.csv").read_text().splitlines()[1:]
    rows = [
        (name, round((37.3 - float(a)) / 1.39), a, level) for name, a, level, _ in csv.reader(lines)
    ]
    passes = sorted({row[0][:7] for row in rows})
    early = set(passes[: len(passes) * 7 // 10])
    own = (",".join(map(str, row)) for row in rows if row[0][:7] in early)
    (scans := tmp_path / "s5.csv").write_text(
        "\n".join(["location,beam,azimuth_deg,power_db", *own])
    )
    out = beambook("learn", scans, "--radio", "scans", "--gamma", 1, "--json")[1]
    numbers = [beam["stock_beam"] for beam in json.loads(out)["beams"]]
    later = sorted(row for row in rows if row[0][:7] not in early)
    levels = np.array([row[3] for row in later], float).reshape(-1, 64)
    assert len(numbers) <= 16
    assert (levels.max(axis=1) - levels[:, numbers].max(axis=1) <= 1).mean() >= 0.9

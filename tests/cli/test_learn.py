import json

import pytest
from planted import around, two_classes


def write_scans(path, powers, prefix="L", distances=None):
    rows = ["location,azimuth_deg,power_dbm" + ",distance_m" * bool(distances)]
    for index, power in enumerate(powers):
        distance = f",{distances[index]:.2f}" if distances else ""
        rows += [f"{prefix}{index},{a},{power[a]:.2f}{distance}" for a in range(0, 360, 2)]
    path.write_text("\n".join(rows), encoding="utf-8")
    return path


@pytest.fixture
def scans(tmp_path):
    return write_scans(tmp_path / "scans.csv", around([0, 120], 40))


@pytest.fixture
def as_json(beambook):
    def run(*arguments):
        status, out, _ = beambook(*arguments, "--json")
        assert status == 0
        return json.loads(out)

    return run


def test_learn_then_evaluate(beambook, as_json, scans, tmp_path):
    out = tmp_path / "codebook.json"
    status, said, _ = beambook("learn", scans, "-o", out)
    assert status == 0
    assert said.startswith("Estimate: target met. Cross-validated, 40 of 40 locations passed")
    order = ["Codebook  ", "Even grid", "Full search", "Direction", "Saved as", "beambook validate"]
    assert sorted(order, key=said.index) == order
    saved = json.loads(out.read_text(encoding="utf-8"))
    assert (saved["format_version"], saved["gamma_db"], saved["target"]) == (1, 5, 0.9)
    assert as_json("learn", scans)["beams"] == saved["beams"]

    assert "There are no test scans" in beambook("evaluate", out, scans)[1]
    assert not as_json("evaluate", out, scans)["shown"]
    new = write_scans(tmp_path / "new.csv", around([0, 120, 0, 240], 8, seed=1), "N")
    result = as_json("evaluate", out, new, "--probe-snr", 20)
    assert 0 < result["lower_bound"] < result["success_rate"] == 0.75
    assert {"location", "gap_db", "beam", "class"} <= set(result["locations"][0])
    assert [row["location"] for row in result["locations"] if row["gap_db"] > 5] == ["N3", "N7"]
    assert [b["feedback_rounds"] for b in result["baselines"]] == [1, 1, 5, 1]
    said = beambook("evaluate", out, new)[1]
    assert "N7" in said and "N6" not in said and "Hierarchical" in said


def test_the_worked_example_through_files(as_json, tmp_path):
    (tmp_path / "beams.csv").write_text("direction_deg,width_deg\n359.5,20\n", encoding="utf-8")
    rows = [f"A,{a},{-60 if a >= 355 or a <= 4 else -90}" for a in range(360)]
    text = "\n".join(["location,azimuth_deg,power_dbm", *rows])
    (tmp_path / "one.csv").write_text(text, encoding="utf-8")
    (location,) = as_json("evaluate", tmp_path / "beams.csv", tmp_path / "one.csv")["locations"]
    assert location["gap_db"] == pytest.approx(3.006, abs=5e-4)


def test_classes_reach_the_file_and_come_back(beambook, as_json, tmp_path):
    patterns = two_classes(60).patterns
    powers, distances = [p.power_dbm for p in patterns], [p.distance_m for p in patterns]
    scans, out = write_scans(tmp_path / "s.csv", powers, distances=distances), tmp_path / "c.json"
    assert "separate well" in beambook("learn", scans, "--by", "sight", "-o", out)[1]
    assert [row["class"] for row in as_json("evaluate", out, scans)["locations"][:2]] == [
        "los",
        "nlos",
    ]
    assert (
        "its classifier" in beambook("learn", scans, "--by", "sight", "-o", tmp_path / "c.csv")[2]
    )


def test_an_earlier_codebook_is_kept(beambook, scans, tmp_path):
    out = tmp_path / "codebook.json"
    versions = []
    for gamma in (5, 4, 4, 3):
        assert beambook("learn", scans, "-o", out, "--gamma", gamma)[0] == 0
        versions.append(out.read_bytes())
    kept = sorted(tmp_path.glob("codebook.old*"))
    assert [path.read_bytes() for path in kept] == versions[:2]


def test_no_other_file_is_ever_written_over(beambook, scans, tmp_path):
    other = write_scans(tmp_path / "other.csv", around([0], 2))
    before = scans.read_bytes(), other.read_bytes()
    for out in (scans, other, tmp_path, tmp_path / "no" / "c.json", tmp_path / "c.xlsx"):
        status, _, error = beambook("learn", scans, "-o", out)
        assert status == 2 and len(error.splitlines()) == 1
    assert (scans.read_bytes(), other.read_bytes()) == before


def test_update_notices_a_change_and_keeps_the_old_codebook(beambook, as_json, scans, tmp_path):
    out = tmp_path / "codebook.json"
    beambook("learn", scans, "-o", out)
    old = out.read_bytes()
    assert as_json("update", out, scans)["relearned"] is False
    moved = write_scans(tmp_path / "moved.csv", around([0, 120], 40) + around([200], 30))
    status, said, _ = beambook("update", out, moved)
    assert status == 0
    assert "from location L40 on" in said and "dropped" in said
    assert (tmp_path / "codebook.old1.json").read_bytes() == old
    assert len(json.loads(out.read_bytes())["beams"]) == 1


def test_enough(beambook, as_json, scans):
    assert beambook("enough", scans)[1].startswith("You can stop")
    assert as_json("enough", scans, "--target", 0.95)["more_needed"] == 5


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--gamma", "0"], "Gamma"),
        (["--gamma", "nan"], "Gamma"),
        (["--target", "1.5"], "target"),
        (["--by", "sight"], "distance"),
        (["--by", "frequency"], "--coherence-bandwidth"),
        (["--reference", "base-station"], "bearing"),
    ],
)
def test_bad_options_get_one_message(beambook, scans, flags, words):
    status, out, error = beambook("learn", scans, *flags, "--json")
    assert (status, out, len(error.splitlines())) == (2, "", 1)
    assert words in error


def test_missing_and_empty_data_get_one_message(beambook, scans, tmp_path):
    beambook("campaign", "create", tmp_path / "empty")
    for arguments in (
        ("learn", tmp_path / "none.csv"),
        ("learn", tmp_path / "empty"),
        ("enough", tmp_path / "empty"),
        ("evaluate", tmp_path / "none.json", scans),
        ("evaluate", scans, scans),
    ):
        status, _, error = beambook(*arguments)
        assert (status, len(error.splitlines())) == (2, 1)


def test_measured_scans(beambook, as_json, measured_data):
    scans = measured_data / "deepsense-60ghz-s5" / "scans.csv"
    result = as_json("learn", scans, "--gamma", 2, "--min-width", 1, "--holdout", 0.3)
    assert len(result["beams"]) <= 10
    assert result["holdout"]["success_rate"] >= 0.9
    status, _, said = beambook(
        "learn", measured_data / "deepsense-60ghz-s1/scans.csv", "--gamma", 1
    )
    assert status == 0
    assert "success is 46%" in said and "lower --min-width or raise --gamma" in said
    paper = measured_data.parent / "codebooks" / "paper-5db.csv"
    assert (
        len(as_json("evaluate", paper, measured_data / "rice-60ghz-horn7/scans.csv")["locations"])
        == 30
    )


def test_measured_path_losses(beambook, as_json, measured_data, tmp_path):
    def without_labels(name):
        lines = (measured_data / name / "pathloss.csv").read_text(encoding="utf-8").splitlines()
        path = tmp_path / f"{name}.csv"
        path.write_text("\n".join(line.rsplit(",", 1)[0] for line in lines), encoding="utf-8")
        return path

    easy = as_json("learn", without_labels("utfsm-18ghz-pathloss"), "--by", "sight")["separation"]
    assert (easy["separates"], easy["los_count"]) == (True, 400)
    assert "overlap" in beambook("learn", without_labels("usna-28ghz-pathloss"), "--by", "sight")[1]
    hard = as_json("learn", measured_data / "usna-28ghz-pathloss/pathloss.csv", "--by", "sight")
    assert hard["separation"]["accuracy"] >= 0.75
    assert not hard["separation"]["separates"]

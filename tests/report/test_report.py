import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from campaigns import details, lobe, record, validated
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.patches import Wedge
from matplotlib.text import Text

from beambook.acquisition.campaign import Campaign
from beambook.acquisition.exchange import write_codebook
from beambook.learning import Beam, Codebook, Pattern, learn
from beambook.report import Findings, read_data, write_report
from beambook.report.html.drawing import house_style
from beambook.report.html.figures import draw_all
from beambook.report.html.polar import pattern_figure
from beambook.report.html.provenance import folded

HOSTILE = ["<b>x</b>", "=1+1", "../x", "測定 1", '"><script>alert(1)</script>', "$\\frac{$ {{ 7 }}"]
SECTIONS = "verdict beams gaps size path-loss validation worst quality repeat".split()  # noqa: SIM905


def planted(name, index, peak_deg=None, **more):
    """Every other location is in line of sight at 100°, and the rest are 30 dB down at 250°."""
    distance_m, blocked = 5.0 + index, index % 2
    peak_mw = 1e-3 / distance_m**2 / 1000**blocked
    block = lobe(peak_deg or (250 if blocked else 100), 1, peak_mw, peak_mw * 1e-4)
    return details(name, {"distance_m": distance_m}, frequency_hz=28e9, **more), block


def learned_campaign(folder, count=40, **more):
    campaign = Campaign.create(folder, name="<i>Hall</i>")
    campaign.add_scans(planted(f"old {index}", index, **more) for index in range(count))
    return campaign, learn(campaign.survey())


def gather(codebook, folder):
    return Findings(codebook, read_data(folder))


def text_of(page):
    return html.unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", page, flags=re.S))


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """A simulated campaign, validated at 30 new locations, of which the 6 hostile ones fail."""
    folder = tmp_path_factory.mktemp("report")
    rig = {
        "simulated": True,
        "link_budget_dbm": 16,
        "instruments": {"receiver": "Maker,<Model>"},
        "calibration": {"lag_s": 0.0123},
    }
    campaign, _ = learned_campaign(folder / "site", 60, **rig)
    codebook = learn(campaign.survey(), by="sight")
    names = [*HOSTILE, *(f"new {index}" for index in range(24))]
    campaign.add_scans(
        planted(n, i, 10 if n in HOSTILE else None, **rig) for i, n in enumerate(names, 60)
    )
    for name in names:
        validated(campaign, name, codebook, name not in HOSTILE, simulated=True)
    write_report(codebook, campaign.folder, folder / "report.html", folder / "figures")
    return folder, codebook


def test_the_page_has_every_section_and_starts_with_the_verdict(whole):
    page = (whole[0] / "report.html").read_text(encoding="utf-8")
    assert re.findall(r'<section id="([^"]+)"', page) == SECTIONS
    text = text_of(page)
    assert text.index("24 of 30 test locations passed (80%)") < text.index("The beams")
    for words in (
        "simulated instruments",
        "the same 30 test locations",
        "Maker,<Model>",
        "0.0123",
        "Class  los",
    ):
        assert words in text


def test_users_text_stays_text_and_nothing_is_fetched(whole):
    page = (whole[0] / "report.html").read_text(encoding="utf-8")
    worst = text_of(page[page.index('id="worst"') : page.index('id="quality"')].split(">", 1)[1])
    assert all(name in worst for name in HOSTILE)
    assert not re.search(r"<(script|b|i|link)\b|url\(|href=", page)
    assert set(re.findall(r'src="(.{5})', page)) == {"data:"}


def test_each_saved_figure_is_svg_and_marked_as_simulated(whole):
    paths = sorted((whole[0] / "figures").iterdir())
    assert {"beams", "beams-1-los", "gaps", "size", "path-loss", "worst-6"} <= {
        p.stem for p in paths
    }
    for path in paths:
        assert ElementTree.parse(path).getroot().tag.endswith("svg")
        assert b"SIMULATED" in path.read_bytes()


def test_no_text_is_cut_off_at_the_edge_of_a_figure(whole):
    with house_style():
        for name, figure in draw_all(gather(whole[1], whole[0] / "site")).items():
            renderer = FigureCanvasAgg(figure).get_renderer()
            (axes,) = figure.axes
            labels = [axes.xaxis.label, axes.yaxis.label, *axes.texts, axes.get_legend()]
            for label in labels:
                if label is not None and (not isinstance(label, Text) or label.get_text()):
                    box = label.get_window_extent(renderer)
                    assert figure.bbox.count_contains(box.corners()) == 4, (name, label)


def test_the_page_opens_in_chromium(whole, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        pytest.skip("Chromium is not installed")
    # The page allows no script, so a frame around it does the looking.
    shutil.copy(whole[0] / "report.html", tmp_path)
    (tmp_path / "frame.html").write_text(
        """<iframe src="report.html" width="1000" onload="
        const page = this.contentDocument;
        document.body.textContent = JSON.stringify({
          title: page.title, widths: [...page.images].map(image => image.naturalWidth),
          overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
          worst: [...page.querySelectorAll('.worst strong')].map(name => name.textContent)})
        "></iframe>""",
        encoding="utf-8",
    )
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
    )
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [browser, *flags.split(), *as_root, f"--user-data-dir={tmp_path / 'profile'}"]
    shown = subprocess.run(
        [*command, (tmp_path / "frame.html").as_uri()], capture_output=True, check=True, timeout=90
    )
    seen = json.loads(text_of(shown.stdout.decode()))
    assert seen["title"] == "Beam codebook for <i>Hall</i>"
    assert len(seen["widths"]) == 15 and min(seen["widths"]) > 100
    assert (seen["overflow"], sorted(seen["worst"])) == (0, sorted(HOSTILE))


def test_east_is_to_the_right_and_north_is_up():
    power_dbm = np.full(360, -90.0)
    power_dbm[90] = -40
    (axes,) = pattern_figure(Pattern("a", power_dbm), [Beam(0, 20)], best=0).axes
    assert axes.lines[-1].get_xydata()[0] == pytest.approx([1, 0], abs=1e-9)
    (wedge,) = axes.findobj(Wedge)
    assert (wedge.theta1, wedge.theta2) == (80, 100)


def test_the_path_loss_lines_are_the_planted_ones(whole):
    sight = gather(whole[1], whole[0] / "site").sight
    los, blocked = sight.separation.model.lines
    assert (sight.absolute, sight.in_codebook) == (True, True)
    assert los.slope_db_per_decade == pytest.approx(20, abs=0.1)
    assert blocked.loss_at_1m_db - los.loss_at_1m_db == pytest.approx(30, abs=0.1)


def test_relative_levels_give_no_path_loss(tmp_path):
    campaign, codebook = learned_campaign(tmp_path, 10, relative=True, link_budget_dbm=16)
    assert not gather(codebook, campaign.folder).sight.absolute


def test_poor_and_damaged_scans_are_named(tmp_path):
    campaign = Campaign.create(tmp_path / "site")
    record(campaign, "loud", replace(lobe(), overload=True))
    record(campaign, "good")
    (damaged := record(campaign, "cut").path).write_bytes(b"")
    write_report(Codebook((Beam(100, 10),)), campaign.folder, tmp_path / "r.html", warn=print)
    text = text_of((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert re.search(r"loud\s+Overload", text) and damaged.name in text
    assert "imulated" not in text


def test_a_bare_codebook_on_a_sector_without_distances(tmp_path, beambook):
    rows = [
        f"{name},{a},{-50 - abs(a - peak)}"
        for name, peak in (("p", 0), ("q", 20))
        for a in range(-30, 31)
    ]
    rows += [f"behind,{a},-60" for a in range(170, 190)]
    (tmp_path / "scans.csv").write_text(
        "\n".join(["location,azimuth_deg,power_dbm", *rows]), "utf-8"
    )
    (tmp_path / "beams.csv").write_text("direction_deg,width_deg\n0,10\n", "utf-8")
    files = (tmp_path / "beams.csv", tmp_path / "scans.csv", "-o", tmp_path / "r.html")
    flags = ("--gamma", 3, "--figures", tmp_path / "f", "--figure-format", "png")
    status, out, _ = beambook("report", *files, *flags)
    assert status == 0 and "1 of 2 test locations passed (50%; 1 not scored) within 3 dB" in out
    text = text_of((tmp_path / "r.html").read_text(encoding="utf-8"))
    for words in ("sector too narrow: 1", "no validation", "Too few locations have a distance"):
        assert words in text
    assert (tmp_path / "f" / "beams.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("-o", "codebook.json"), "report.html"),
        (("-o", "missing/r.html"), "no folder"),
        (("--figure-format", "gif"), "svg or png"),
        (("--figures", "codebook.json"), "is a file"),
        (("--gamma", "3"), "learned for 5 dB"),
    ],
)
def test_bad_requests_are_refused_and_write_nothing(
    whole, beambook, tmp_path, monkeypatch, flags, words
):
    monkeypatch.chdir(tmp_path)
    write_codebook(whole[1], "codebook.json")
    status, _, error = beambook("report", "codebook.json", whole[0] / "site", *flags)
    assert (status, words in error) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["codebook.json"]


def test_settings_that_differ_between_scans_are_folded():
    records = [{"rpm": 150, "a": {"level": n, "unit": "dBm" if n else "W"}} for n in range(5)]
    assert folded(records) == [
        ("rpm", "150"),
        ("a.level", "0 to 4"),
        ("a.unit", "dBm (in 4); W (in 1)"),
    ]

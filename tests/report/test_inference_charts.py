"""The pictures of inference, on lobes whose directions are planted."""

from dataclasses import replace

import numpy as np
import pytest
from planted import lobe, survey_of

from beambook.learning import Survey, learn
from beambook.learning.model.beams import apart_deg
from beambook.report import Data, Findings, aim_chart, beams_at, probes_chart
from beambook.report.html.figures import draw_all
from beambook.report.html.page import render_page

RNG = np.random.default_rng(0)
OFFSETS, BEARINGS = RNG.integers(-60, 60, 70), RNG.integers(0, 360, 70)
SURVEY = survey_of([lobe(deg) for deg in OFFSETS + BEARINGS], bearing_deg=BEARINGS.tolist())
OWN = Survey(SURVEY.patterns[:40])


@pytest.fixture(scope="module")
def findings():
    codebook = learn(OWN, method="infer", gamma_db=3, beams=5, reference="base-station")
    return Findings(codebook, Data("site", SURVEY))


def test_the_aim_is_of_the_test_scans_in_the_codebooks_frame(findings):
    chart = aim_chart(findings)
    assert sorted(np.r_[chart.passed[:, 0], chart.failed[:, 0]]) == sorted(OFFSETS[40:])
    assert len(chart.passed) == findings.evaluation.fresh.successes > 24
    assert np.abs(np.diff(chart.passed)).max() <= 5


def test_a_location_shows_the_inferred_beam_on_its_own_lobe(findings):
    pattern, result = findings.worst_first[-1]
    beams, used = beams_at(findings, pattern, result)
    assert (len(beams), used) == (6, 5)
    assert abs(apart_deg(beams[used].direction_deg, pattern.peak_azimuth_deg)) <= 2


def test_five_methods_are_scored_on_locations_that_did_not_teach_them(findings):
    curves = {curve.label.split(" (")[0]: dict(curve.points) for curve in probes_chart(findings)[3]}
    assert (findings.probe_curves.learned_on, findings.probe_curves.scored_on) == (40, 30)
    # At γ = 3 dB a beam serves a lobe over about 10°, and these lobes spread over 120°.
    assert curves["Infer"][5] > 0.85 > 0.6 > curves["Cover"][5] > curves["Even grid"][5]
    assert curves["Infer, even probes"][5] < 0.6
    assert curves["Hierarchical"][6] == 0 < curves["Hierarchical"][10]


def test_the_page_has_both_charts_and_does_not_call_the_probes_noiseless(findings):
    page = render_page(findings, dict.fromkeys(draw_all(findings), b""))
    assert ('id="probes"' in page, 'id="aim"' in page) == (True, True)
    assert ("free of noise" in page, "keeps the strongest" in page) == (False, False)


def test_a_plain_codebook_has_neither():
    findings = Findings(learn(OWN), Data("site", SURVEY))
    assert (aim_chart(findings), probes_chart(findings)) == (None, None)


def test_a_rule_without_a_record_gets_a_page_that_claims_no_estimate(findings):
    bare = Findings(replace(findings.codebook, record=None), Data("site", SURVEY))
    page = render_page(bare, dict.fromkeys(draw_all(bare), b""))
    assert 'id="size"' in page and "An estimate: cross-validated" not in page

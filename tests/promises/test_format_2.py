"""A codebook that infers, small enough to work by hand. Never change the file: it must open."""

from dataclasses import replace
from pathlib import Path

import pytest
from rigs import NO_JOINT, STEP, connected, make_bench

from beambook.acquisition import Place, validate
from beambook.acquisition.events import Stage
from beambook.acquisition.exchange import read_codebook
from beambook.learning import Beam
from beambook.sim import Lobe

SAMPLE = Path(__file__).with_name("codebook_2.json")


def test_a_codebook_of_format_2_still_opens_and_chooses_the_same():
    codebook = read_codebook(SAMPLE)
    readings = ([-60, -90], [-61, -60], [-80, -55])
    assert [codebook.choose(pair).direction_deg for pair in readings] == [75, 95, 115]
    assert codebook.fingerprint == "5ea57041d402"


def test_its_probes_are_never_written_as_a_plain_list(beambook, tmp_path):
    status, _, errors = beambook("export", SAMPLE, out := tmp_path / "beams.csv")
    assert (status, out.exists()) == (2, False)
    assert "would not meet the target" in " ".join(errors.split())


@pytest.mark.parametrize("way", [{}, STEP, NO_JOINT], ids=str)
def test_the_rig_turns_to_the_inferred_beam_and_scores_it(campaign, way):
    bench, stages = make_bench(Lobe(95)), []

    def watch(event):
        if isinstance(event, Stage):
            stages.append((event.text, bench.azimuth_deg))

    bench.move_to("here", heading_deg=170)
    with connected(bench, way) as rig:
        place = Place("here", heading_deg=170)
        result = validate(rig, campaign, read_codebook(SAMPLE), place, seconds=2, watch=watch)
    after = [text for text, _ in stages].index("Turning to the inferred beam") + 1
    assert stages[after][1] == pytest.approx(95, abs=0.5)
    assert (result.chosen, result.probes, result.success) == (Beam(95, 10), 2, True)
    assert result.gap_db == pytest.approx(0.92, abs=0.15)
    assert campaign.validations() == [result]


def test_an_inferred_beam_that_counts_from_the_base_station_is_turned_by_the_bearing(campaign):
    codebook = replace(read_codebook(SAMPLE), reference="base-station", uses_bearings=True)
    with connected(make_bench(Lobe(135))) as rig:
        result = validate(rig, campaign, codebook, Place("here", bearing_deg=40), seconds=2)
    assert (result.chosen, result.success) == (Beam(135, 10), True)

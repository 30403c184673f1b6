"""Describe a radio, learn for it, write its table, and check a beam."""

import numpy as np
import pytest
from campaigns import lobe, record
from PySide6.QtWidgets import QFileDialog
from radios import gain_db

from beambook.acquisition import Campaign
from beambook.acquisition.campaign import Block
from beambook.acquisition.exchange import read_codebook


def test_from_the_form_to_a_checked_table(technician, campaign, tmp_path, monkeypatch):
    for number in range(24):
        record(campaign, f"spot {number}", lobe((30, 200)[number % 2] + number / 10, turns=1))
    technician.open(campaign.folder)
    page = technician.go_to("Radio")
    technician.click(page.add_button)
    technician.type(page.form.numbers["facing_deg"], "180")
    technician.type(page.form.numbers["spacing_wavelengths"], "5")
    technician.will_pick(file := tmp_path / "mine.toml")
    technician.do(page.save_button)
    assert "panel 1: spacing_wavelengths must be" in technician.message and not file.exists()
    technician.type(page.form.numbers["spacing_wavelengths"], "0,5")
    technician.do(page.save_button)

    learning = technician.go_to("Learn")
    technician.choose(learning.form.radio, "mine.toml")
    technician.type(learning.form.horn_width, 10)
    technician.do(learning.learn_button)
    first, second = read_codebook(technician.window.session.codebook).beams
    assert (first.panel, second.panel) == (0, 1)
    assert [np.argmax(w.outline) for w in learning.view.polar.figure.wedges] == pytest.approx(
        [30, 200], abs=3
    )

    technician.go_to("Radio")
    technician.choose(page.table, "TMYTEK")
    technician.will_pick(tmp_path / "t.csv")
    technician.do(page.write_button)
    assert f"RX,2,0,,{second.direction_deg - 180:g},0" in (tmp_path / "t-panel1.csv").read_text()

    own, facing_deg = Campaign.create(tmp_path / "own"), np.arange(360.0)
    mirrored_mw = 10 ** (gain_db(first.phase_deg, facing_deg) / 10 - 6)
    record(own, "beam 1", Block(facing_deg / 100, facing_deg, mirrored_mw))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(own.folder))
    technician.type(page.beam, 1)
    technician.do(page.check_button)
    assert (page.result.tone, page.result.title.text()) == ("bad", "✗ Mirrored")

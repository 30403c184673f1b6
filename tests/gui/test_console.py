import pytest
from rigs import served


def test_the_console_works_while_the_receiver_is_away(technician, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with served(path := tmp_path / "rig.toml", platform="flir-ptu") as bench:
        bench.faults.start("receiver_drops_link")
        technician.open(rig=path)
        page = technician.go_to("Rig")
        page.tools.setCurrentIndex(1)
        technician.do(page.console.buttons["move"])
        assert bench.platform_deg == pytest.approx(-10, abs=0.1)
        assert page.console.result.tone == "good"
        assert "> PP-195 \n< *" in page.console.result.body.toPlainText()
        technician.do(page.console.buttons["send"])
        assert "Give the text" in page.console.result.body.toPlainText()

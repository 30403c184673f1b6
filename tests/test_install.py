"""What an install gives: its version, and a launcher that speaks up without a console."""

import ctypes
import os
import signal
import subprocess
import sys
import tomllib
from importlib.metadata import EntryPoint
from pathlib import Path
from types import SimpleNamespace

import pytest

from beambook.gui import launcher

TOP = Path(__file__).parents[1]
PYPROJECT = tomllib.loads((TOP / "pyproject.toml").read_text("utf-8"))


def test_version_is_the_projects(beambook):
    assert beambook("--version") == (0, f"beambook {PYPROJECT['project']['version']}\n", "")


def test_every_package_goes_into_the_wheel():
    folders = {path.parent.name for path in TOP.glob("*/__init__.py")} - {"benchmarks", "tests"}
    assert folders | {"docs"} == set(PYPROJECT["tool"]["setuptools"]["package-dir"].values())


@pytest.fixture
def message_boxes(monkeypatch):
    """What the launcher shows on Windows, where it has no streams."""
    shown = []
    user32 = SimpleNamespace(MessageBoxW=lambda owner, text, title, style: shown.append(text))
    windows = SimpleNamespace(platform="win32", executable=sys.executable, argv=["beambook-gui"])
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(user32=user32), raising=False)
    monkeypatch.setattr(launcher, "sys", windows)
    monkeypatch.setattr(signal, "signal", lambda number, handler: None)
    return shown


@pytest.mark.parametrize(
    ("library", "code", "told"),
    [
        ("PySide6", "raise ImportError('no DLL in Büro')", "window cannot open: no DLL in Büro"),
        ("typer", "raise ImportError('half installed')", "half installed"),
        ("typer", "import os; os._exit(77)", "ended with status 77"),
    ],
)
def test_the_launcher_shows_why_the_window_did_not_open(
    library, code, told, message_boxes, tmp_path, monkeypatch
):
    (tmp_path / f"{library}.py").write_text(code, "utf-8")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    script = PYPROJECT["project"]["gui-scripts"]["beambook-gui"]
    assert EntryPoint("beambook-gui", script, "gui_scripts").load()() != 0
    (message,) = message_boxes
    assert told in message


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signal")
def test_the_launcher_passes_a_signal_on_and_waits_for_the_window(tmp_path):
    (tmp_path / "typer.py").write_text(
        "import signal, sys, time\n"
        "signal.signal(signal.SIGTERM, lambda *_: sys.exit(print('stopped')))\n"
        "print('open', flush=True); time.sleep(30)"
    )
    code = "from beambook.gui.launcher import main; raise SystemExit(main())"
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, env=environment
    ) as process:
        assert process.stdout.readline() == "open\n"
        process.terminate()
        assert (process.wait(), process.stdout.read()) == (0, "stopped\n")

"""Run by the Python of a fresh install, outside the checkout and beside the demo's folder."""

import subprocess
import sys
from pathlib import Path

import typer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from typer.testing import CliRunner

from beambook.cli.app import app as command_line
from beambook.gui import app
from beambook.gui.jobs.rig import RigChoice
from beambook.gui.state.worker import Workers

CHECKOUT = Path(__file__).parents[1]
INSTALLED = Path(app.__file__).parents[1]


def check_files() -> None:
    """The wheel holds every file of every package, in whatever subfolder."""
    packages = [path.name for path in INSTALLED.iterdir()]
    listing = subprocess.check_output(["git", "ls-files", *packages], cwd=CHECKOUT, text=True)
    missing = [name for name in listing.splitlines() if not (INSTALLED / name).is_file()]
    assert listing and not missing, f"the wheel lacks {missing}"


def check_help(command: object, *words: str) -> None:
    result = CliRunner().invoke(command_line, [*words, "--help"], catch_exceptions=False)
    assert result.exit_code == 0 and "Usage:" in result.output, words
    for word, below in getattr(command, "commands", {}).items():
        check_help(below, *words, word)


def check_window() -> None:
    _application, workers = QApplication(["", "-platform", "offscreen"]), Workers()
    try:
        window = app.open_window(workers, Path("home"), Path("beambook-demo"), "sim", RigChoice())
        window.show()
        while workers.desk.busy or workers.rig.busy:
            QTest.qWait(20)
        assert window.session.campaign.scans, "the demo's campaign did not open"
        assert window.session.rig.connection.simulated, "the simulator did not connect"
    finally:
        workers.close()


if __name__ == "__main__":
    assert INSTALLED.is_relative_to(sys.prefix), "this is not the installed beambook"
    check_files()
    check_help(typer.main.get_command(command_line))
    check_window()
    print("The installed beambook is whole, gives help on every command, and opens its window.")

"""Run by the Python of a fresh install, outside the checkout: open the window on the demo."""

import sys
from pathlib import Path

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from beambook.gui import app
from beambook.gui.jobs.rig import RigChoice
from beambook.gui.state.worker import Workers

if __name__ == "__main__":
    assert Path(app.__file__).is_relative_to(sys.prefix), "this is not the installed beambook"
    application, workers = QApplication(["", "-platform", "offscreen"]), Workers()
    try:
        window = app.open_window(workers, Path("home"), Path("beambook-demo"), "sim", RigChoice())
        window.show()
        while workers.desk.busy or workers.rig.busy:
            QTest.qWait(20)
        assert window.session.campaign.scans, "the demo's campaign did not open"
        assert window.session.rig.connection.simulated, "the simulator did not connect"
    finally:
        workers.close()
    print("The installed beambook opens its window.")

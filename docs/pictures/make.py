"""Make the manual's pictures by working the window on the simulator.

    xvfb-run -s "-screen 0 1366x768x24" python docs/pictures/make.py [FOLDER] [--dark]

Put QT_SCALE_FACTOR=1.5 before it, and add `--size 910 480`, to see the smallest screen.
"""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication

from beambook.acquisition.exchange import export
from beambook.demo.experiment import places_at
from beambook.gui.app import LAPTOP, open_window
from beambook.gui.jobs.campaign import opened
from beambook.gui.jobs.rig import RigChoice
from beambook.gui.state.worker import Workers
from beambook.gui.theme import is_dark
from beambook.gui.window import Window
from beambook.workflows.sites import load_site


class Tour:
    def __init__(self, window: Window, out: Path) -> None:
        self.window, self._out = window, out

    def until(self, condition: Callable[[], object]) -> None:
        while not condition():
            QTest.qWait(20)

    def settle(self) -> None:
        QTest.qWait(100)  # Lets the plots draw their next frame.
        workers = vars(self.window.session.workers).values()
        self.until(lambda: not any(worker.busy for worker in workers))

    def do(self, button: QAbstractButton) -> None:
        assert button.isEnabled(), button.toolTip()
        button.click()
        self.settle()

    def go_to(self, title: str) -> None:
        self.do(self.window.rail.buttons[title])

    def picture(self, name: str) -> None:
        QTest.qWait(100)
        self.window.grab().save(str(self._out / f"{name}.png"))


def set_up(tour: Tour) -> None:
    window = tour.window
    tour.settle()
    tour.picture("campaign")
    window.session.open_example()
    tour.settle()
    tour.go_to("Rig")
    tour.do(window.rig.check_button)
    tour.do(window.rig.home_button)
    tour.picture("rig")
    tour.go_to("Calibrate")
    window.calibrate.steps.selectRow(1)
    tour.do(window.calibrate.lag_button)
    tour.picture("calibrate")


def measure(tour: Tour) -> None:
    window = tour.window
    tour.go_to("Monitor")
    window.monitor.start_button.click()
    tour.until(lambda: window.monitor.live.turns.count >= 12)
    tour.picture("monitor")
    tour.do(window.strip.stop)
    tour.go_to("Capture")
    listing = window.capture.list
    tour.do(listing.add_button)
    listing.paste.text.setPlainText("Room 101\t90\t12\nRoom 102\t\t15.5\nStairs\t180\t21")
    tour.settle()
    for choice, role in zip(listing.paste.roles[1:3], ("heading", "distance"), strict=True):
        choice.set_value(role)
        choice.activated.emit(choice.currentIndex())
        tour.settle()
    tour.picture("list")
    listing.close_views()
    window.capture.scan_fields.seconds.setText("5")
    tour.do(window.capture.capture_button)
    tour.picture("capture")
    tour.go_to("Scans")
    tour.picture("scans")


def learn(tour: Tour) -> None:
    window = tour.window
    tour.go_to("Learn")
    tour.do(window.learn.learn_button)
    tour.picture("learn")
    tour.go_to("Validate")
    window.validate.form.show_place(places_at(load_site(), 400)[-1])
    tour.do(window.validate.sweep_button)
    tour.picture("validate")


def show_map(tour: Tour) -> None:
    page = tour.window.map
    tour.go_to("Map")
    page.choose(page.point)
    page.board.show_results()
    page.catch_up()
    tour.settle()
    page.point.choose(next(point for point in page.board.site.points if point.state == "fail"))
    page.catch_up()
    view = page.board.view
    view.zoom_by(2.1, view.on_screen(view.marks.held_px))
    tour.settle()
    tour.picture("map")


def exchange(tour: Tour, home: Path) -> None:
    window = tour.window
    export(opened(window.session.folder), scans := home / "scans.csv")
    tour.go_to("Import")
    window.importing.take([scans])
    tour.settle()
    tour.picture("import")
    tour.go_to("Export")
    tour.picture("export")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent)
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--size", nargs=2, type=int, default=LAPTOP.toTuple())
    arguments = parser.parse_args()
    arguments.folder.mkdir(exist_ok=True)
    _application = QApplication(sys.argv[:1])
    with TemporaryDirectory() as home:
        window = open_window(Workers(), Path(home), None, None, RigChoice())
        try:
            window.resize(*arguments.size)
            window.show()
            if is_dark() != arguments.dark:
                window.menu.dark.toggle()
            tour = Tour(window, arguments.folder)
            set_up(tour)
            measure(tour)
            learn(tour)
            show_map(tour)
            exchange(tour, Path(home))
        finally:
            window.session.workers.close()


if __name__ == "__main__":
    main()

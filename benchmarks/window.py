"""The window: frames, stalls, angles under load, a long day, and a large campaign."""

import gc
import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from beambook.acquisition import Block, Campaign, Place
from beambook.acquisition.campaign import ScanDetails
from beambook.demo.experiment import make_example_campaign
from beambook.gui.app import LAPTOP, open_window
from beambook.gui.jobs.campaign import snapshot
from beambook.gui.jobs.rig import RigChoice
from beambook.gui.plots.live import LiveView
from beambook.gui.state.worker import Workers
from beambook.gui.window import Window

from ._lobes import errors, worst
from .capture import COMMAND, LOBE, served
from .storage import noisy_blocks

TICK_MS = 5


def main(quick: bool) -> None:
    if not os.environ.get("DISPLAY") and os.name == "posix":
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication.instance() or QApplication([])
    print(f"A window of 1366×768, on Qt's '{application.platformName()}' platform")
    with TemporaryDirectory() as name:
        folder = Path(name)
        under_load(folder / "load", scans=2 if quick else 5)
        monitoring(folder / "monitor", hours=0.5 if quick else 10)
        capturing(folder / "capture", scans=30 if quick else 500)
        large_campaign(folder / "large", scans=300 if quick else 3000)


@contextmanager
def shown(folder: Path, rig_file: Path | None = None) -> Iterator[Window]:
    """A window on the campaign in `folder`. Without a rig file, it runs on the virtual clock."""
    workers, rig = Workers(), rig_file and str(rig_file)
    try:
        window = open_window(workers, folder / "home", folder, rig, RigChoice(real_time=False))
        window.resize(LAPTOP)
        window.show()
        gc.freeze()  # As `beambook gui` does.
        settle(window)
        yield window
        window.close()
    finally:
        workers.close()


def run_until(condition: Callable[[], object]) -> list[float]:
    """Run the event loop, and give the milliseconds by which each tick of a timer came late."""
    loop, ticks_s = QEventLoop(), [time.perf_counter()]
    timer = QTimer(loop, interval=TICK_MS, timerType=Qt.TimerType.PreciseTimer)

    def tick() -> None:
        ticks_s.append(time.perf_counter())
        if condition():
            timer.stop()
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    timer.timeout.disconnect()
    return list(np.diff(ticks_s) * 1e3 - TICK_MS)


def settle(window: Window) -> list[float]:
    workers = vars(window.session.workers).values()
    return run_until(lambda: not any(worker.busy for worker in workers))


def has_verdict(window: Window) -> bool:
    """Until then, the page takes no other capture."""
    return window.capture._scanning is None


def describe_stalls(late_ms: list[float]) -> str:
    return f"{np.percentile(late_ms, 99):.0f} ms at the 99th percentile, {max(late_ms):.0f} at most"


def frame_ms(view: LiveView) -> float:
    """Working out a frame and painting all of it: the median CPU time of 100."""
    times_s = []
    for _ in range(100):
        start_s = time.thread_time()
        view.draw()
        if scene := getattr(view.views.value(), "view", None):  # pyqtgraph's share of a frame.
            QApplication.sendPostedEvents(scene.scene())
        view.repaint()
        times_s.append(time.thread_time() - start_s)
    return float(np.median(times_s)) * 1e3


def footprint(window: Window, view: LiveView) -> dict[str, float]:
    """The memory of each process, and the time of a frame."""
    workers = vars(window.session.workers).items()
    processes = {"window": os.getpid()} | {n: w.process.pid for n, w in workers if w.process}
    sizes = {f"{n} MB": psutil.Process(p).memory_info().rss / 1e6 for n, p in processes.items()}
    return sizes | {"frame ms": frame_ms(view)}


def describe_growth(early: dict[str, float], late: dict[str, float]) -> str:
    changes = (f"{name} {early[name]:.1f} → {late[name]:.1f}" for name in early)
    return f"{', '.join(changes)} (target: flat)"


def under_load(folder: Path, scans: int) -> None:
    """Real time, through real pyvisa and pyserial, with the learner always at work."""
    make_example_campaign(folder, lambda share: None)
    late_ms, learned = [], 0
    with served(folder / "rig.toml") as rig_file:
        for number in range(scans):
            command = [
                *COMMAND,
                "capture",
                folder,
                "--rig",
                rig_file,
                "--location",
                f"cli {number}",
            ]
            subprocess.run(command, check=True, capture_output=True)
        with shown(folder, rig_file) as window:

            def learn_until_captured() -> bool:
                nonlocal learned
                if not window.session.chores:
                    window.learn.learn_button.setEnabled(True)  # Hidden pages are not kept up.
                    window.learn.learn_button.click()
                    learned += 1
                return has_verdict(window)

            window.go_to("Capture")
            for number in range(scans):
                window.capture.form.show_place(Place(f"window {number}"))
                window.capture.capture_button.click()
                late_ms += run_until(learn_until_captured)
    print(
        f"Stalls while capturing, with {learned} codebooks learned meanwhile: "
        f"{describe_stalls(late_ms)} (target: 50 at the 99th)"
    )
    for front, title in (("cli", "the command line"), ("window", "the busy window")):
        taken = [scan for scan in Campaign.open(folder).scans() if scan.location.startswith(front)]
        found = [errors(scan.pattern.power_dbm, LOBE) for scan in taken]
        print(f"  A planted lobe from {title}, worst of {len(found)}: {worst(found)}")


def monitoring(folder: Path, hours: float) -> None:
    with shown(folder) as window:
        window.go_to("Monitor")
        view, take, seen_s = window.monitor.live, window.monitor.live.take, [0.0]

        def watch(event: object) -> None:
            if isinstance(event, Block):
                seen_s[0] = event.time_s[-1]
            take(event)

        view.take = watch
        window.monitor.start_button.click()
        run_until(lambda: seen_s[0] >= hours * 360)
        early = footprint(window, view)
        run_until(lambda: seen_s[0] >= hours * 3600)
        late, frames = footprint(window, view), []
        for index in range(view.views.count()):
            view.views.setCurrentIndex(index)
            frames.append(f"{view.views.itemText(index)} {frame_ms(view):.1f} ms")
        view.markers.setChecked(True)
        for index in range(2):
            view.views.setCurrentIndex(index)
            frames.append(f"{view.views.itemText(index)} with markers {frame_ms(view):.1f} ms")
        window.strip.stop.click()
        settle(window)
    print(f"A live frame: {', '.join(frames)} (target: 5 ms)")
    print(f"{hours:g} simulated hours of monitoring, from a tenth to the end:")
    print(f"  {describe_growth(early, late)}")


def capturing(folder: Path, scans: int) -> None:
    with shown(folder) as window:
        window.go_to("Capture")
        page, marks = window.capture, []
        for number in range(1, scans + 1):
            page.form.show_place(Place(f"Spot {number}"))
            page.capture_button.click()
            run_until(lambda: has_verdict(window))
            if number in (scans // 10, scans):
                settle(window)
                marks.append(footprint(window, page.live))
        stored = len(window.session.campaign.scans)
    print(f"{stored} captures of 10 s, from a tenth to the end:\n  {describe_growth(*marks)}")


def large_campaign(folder: Path, scans: int) -> None:
    (block,) = noisy_blocks(1, 7400)
    campaign = Campaign.create(folder / "large")
    campaign.add_scans((ScanDetails(Place(str(number))), block) for number in range(scans))
    with shown(folder / "empty") as window:
        start_s = time.perf_counter()
        window.session.open(snapshot, campaign.folder)
        late_ms = settle(window)
        took_s = time.perf_counter() - start_s
        for title in window.pages:
            QTimer.singleShot(0, window.rail.buttons[title].click)
            late_ms += run_until(lambda title=title: window.pages[title].isVisible())
            late_ms += settle(window)
        opened = len(window.session.campaign.scans)
    print(
        f"{opened:,} scans open in {took_s:.1f} s. Stalls then, and on visiting every page: "
        f"{describe_stalls(late_ms)}"
    )

"""Open the window, and run it until it is closed. Qt must have been started."""

import gc
import signal
import sys
from dataclasses import replace
from pathlib import Path
from types import TracebackType

import platformdirs
from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QApplication

from ..acquisition.campaign import Campaign
from ..acquisition.rig import read_rig_file
from ..instruments import SafetyError
from ..learning import InputError
from ..workflows import SIM
from .jobs import campaign as jobs
from .jobs.child import STOP_SIGNALS, describe_bug
from .jobs.rig import RigChoice
from .state.session import Session, read_preferences
from .state.worker import Workers
from .window import Window

LAPTOP = QSize(1366, 768)


def run(campaign: Path | None, rig: str | None, site: str | None, seed: int) -> None:
    """Raises SafetyError if a signal ended the window while the rig was not known to be safe."""
    home = platformdirs.user_data_path("beambook", appauthor=False)
    workers = Workers()
    try:
        window = open_window(workers, home, campaign, rig, RigChoice(site=site, seed=seed))
        room = window.screen().availableSize()
        window.resize(LAPTOP.boundedTo(room))
        window.showMaximized() if room.width() <= LAPTOP.width() else window.show()
        _run_until_closed(window)
    finally:
        workers.close()
    if window.session.rig.alarm:
        raise SafetyError(window.session.rig.alarm)


def open_window(
    workers: Workers, home: Path, campaign: Path | None, rig: str | None, simulator: RigChoice
) -> Window:
    """With neither a campaign nor a rig given, it goes on where it was last closed."""
    if simulator.seed < 0:
        raise InputError(f"The seed must be 0 or more, not {simulator.seed}.")
    last = read_preferences(home)
    if rig is None and simulator.site is None and last.rig and Path(last.rig).is_file():
        simulator = replace(simulator, path=Path(last.rig))
    elif rig not in (None, SIM):
        if simulator.site is not None:
            raise InputError("--site is for the built-in simulator. Leave out --rig or --site.")
        read_rig_file(rig)
        simulator = replace(simulator, path=Path(rig).absolute())
    session = Session(workers, simulator, home)
    window = Window(session)
    if campaign is not None:
        session.open(jobs.open_or_create, campaign)
    elif (latest := next(iter(last.recent), None)) and Campaign.exists(latest):
        session.open(jobs.snapshot, Path(latest))
    else:
        window.go_to(window.campaign.title)
    session.rig.use(simulator)
    return window


def _run_until_closed(window: Window) -> None:
    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        sys.__excepthook__(kind, error, trace)
        window.session.said.emit("bad", describe_bug(error))

    signalled: list[int] = []
    for number in STOP_SIGNALS:
        signal.signal(number, lambda number, _: signalled.append(number))
    # Python sees a signal only when Qt lets it run.
    poll = QTimer(window, interval=100)
    poll.timeout.connect(lambda: signalled and _leave(window))
    poll.start()
    sys.excepthook = report
    gc.freeze()  # Or each full collection walks all of Qt's wrappers, which shows as a stall.
    QApplication.exec()


def _leave(window: Window) -> None:
    if dialog := QApplication.activeModalWidget():
        dialog.close()
    window.insist_on_closing()

"""The rig as the window sees it: which one, what it is doing, and whether it is safe."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from ...acquisition import Notice, Progress, Stage
from ...acquisition.rig import RigSettings, RigStatus
from ..jobs import rig as jobs
from ..jobs.child import Outcome
from ..jobs.rig import Connection, RigChoice
from .history import Edit, Step
from .worker import Worker

MONITORING = "Monitoring"
CONNECTING = "Connecting"
STOPPING = "Stopping"
_GLANCE_MS = 2000
_STILL_CONNECTING = (
    "Still connecting, which begins by stopping the platform. If it turns, switch off its power."
)


class RigControl(QObject):
    changed = Signal()
    said = Signal(str, str)
    """A tone, and words for the technician."""
    edited = Signal(Edit)

    def __init__(self, worker: Worker, choice: RigChoice) -> None:
        super().__init__()
        self.choice = choice
        self.connection = Connection()
        self.status = RigStatus()
        self.alarm = ""
        self.stage = ""
        self.share: float | None = None
        self._worker = worker
        self._titles: list[str] = []
        self._simulated_file = False
        self.watchman = QTimer(self, interval=_GLANCE_MS)
        self.watchman.timeout.connect(self._glance)
        self.watchman.start()

    @property
    def activity(self) -> str:
        """What the rig was last told to do. Empty when it is idle."""
        return self._titles[-1] if self._titles else ""

    @property
    def simulated(self) -> bool:
        return self.choice.path is None or self._simulated_file

    def why_not_free(self) -> str:
        """Why no new run can start. Monitoring gives way, and connecting is soon over."""
        if self.alarm:
            return "See to the alarm first."
        if self.activity in ("", MONITORING, CONNECTING):
            return ""
        return f"The rig is busy: {self.activity.lower()}. Wait, or press Stop."

    def why_not_still(self) -> str:
        """Why nothing may cover the Stop button now, or change the rig."""
        return "" if self.activity in ("", CONNECTING) else "Stop the rig first."

    def use(self, choice: RigChoice, ended: Callable[[Outcome], object] | None = None) -> None:
        self.choice, self.connection, self._simulated_file = choice, Connection(), False
        self.run(CONNECTING, jobs.pointing, ended=ended)

    def run(
        self,
        title: str,
        job: Callable[..., Any],
        *arguments: Any,
        ended: Callable[[Outcome], object] | None = None,
        told: Callable[[Any], object] | None = None,
    ) -> None:
        """Start one of `jobs.rig`. Its faults and warnings are shown from here."""
        if self.activity == MONITORING:
            self._worker.cancel()
        self._submit(title, (jobs.with_rig, self.choice, job, *arguments), ended, told)

    def calibrate(
        self,
        text: str,
        *job: Any,
        ended: Callable[[Outcome], object] | None = None,
        told: Callable[[Any], object] | None = None,
    ) -> None:
        """Run a job that saves a calibration, in a way that Ctrl+Z takes back."""
        seen = [self.connection.settings]

        def tell(event: Any) -> None:
            if isinstance(event, Connection):
                seen.append(event.settings)
            if told is not None:
                told(event)

        def end(outcome: Outcome) -> None:
            before, after = next(filter(None, seen), None), seen[-1]
            if outcome.succeeded and before and after and before != after:
                self.edited.emit(Edit(text, self._restoring(after), self._restoring(before)))
            if ended is not None:
                ended(outcome)

        self.run("Calibrating", *job, ended=end, told=tell)

    def try_platform(
        self,
        what: str,
        text: str,
        ended: Callable[[Outcome], object],
        told: Callable[[Any], object],
    ) -> None:
        """One exchange of the console, which closes the connection first."""
        self._submit("Trying", (jobs.try_platform, self.choice.path, what, text), ended, told)

    def let_go(self) -> None:
        """Close the connection, so that another program can use the instruments."""
        self._submit(CONNECTING, (jobs.disconnect,))

    def stop(self) -> None:
        """End every run. An idle rig is told to stop all the same."""
        if self.activity == STOPPING:
            return
        if self.why_not_still():
            self.cancel()
        elif self.activity == CONNECTING and self.connection.settings is None:
            # It is not cut short, or its alarm about a platform that will not stop would be lost.
            self.said.emit("warning", _STILL_CONNECTING)
        else:
            self.run(STOPPING, jobs.make_safe, ended=self._made_safe)

    def cancel(self) -> None:
        """End every run. Each leaves the rig safe, or raises the alarm."""
        if self._titles and self.activity != STOPPING:
            self._worker.cancel()
            self.stage = STOPPING
            self.changed.emit()

    def acknowledge(self) -> None:
        self.alarm = ""
        self.changed.emit()

    def _restoring(self, settings: RigSettings) -> Step:
        choice = self.choice

        def step(ended: Callable[[bool], None]) -> None:
            other = "That was done to another rig. Open it first." * (choice != self.choice)
            if why_not := other or self.why_not_still() or self.why_not_free():
                ended(False)
                self.said.emit("warning", why_not)
            else:
                self.run("Calibrating", jobs.restore, settings, ended=lambda o: ended(o.succeeded))

        return step

    def _glance(self) -> None:
        """An idle rig may be unplugged, or turned by hand."""

        def end(outcome: Outcome) -> None:
            if fault := outcome.value or outcome.fault:
                self._note(Connection())
                self.said.emit("bad", f"The rig is no longer connected. {fault}")

        if self.connection.settings is not None and not (self._worker.busy or self.alarm):
            self._worker.submit(jobs.glance, ended=end, told=self._note)

    def _made_safe(self, outcome: Outcome) -> None:
        if outcome.succeeded:
            self.alarm = ""
            self.said.emit("good", "The platform reads back as standing still.")

    def _submit(
        self,
        title: str,
        call: tuple[Any, ...],
        ended: Callable[[Outcome], object] | None = None,
        told: Callable[[Any], object] | None = None,
    ) -> None:
        def tell(event: Any) -> None:
            self._note(event)
            if told is not None:
                told(event)

        def end(outcome: Outcome) -> None:
            self._titles.pop(0)
            self.stage, self.share = self.activity, None
            self._report(outcome, title)
            if ended is not None:
                ended(outcome)
            self.changed.emit()

        self._worker.submit(*call, ended=end, told=tell)
        self._titles.append(title)
        self.stage, self.share = title, None
        self.changed.emit()

    def _note(self, event: Any) -> None:
        if isinstance(event, Notice):
            self.said.emit("warning", event.text)
        elif isinstance(event, Connection):
            self.connection = event
            if event.settings is not None:
                self._simulated_file = event.simulated
            else:
                self.status = RigStatus()
        elif isinstance(event, RigStatus) and event != self.status:
            self.status = event
        elif isinstance(event, Stage) and self.stage != STOPPING:
            self.stage, self.share = event.text, None
        elif isinstance(event, Progress):
            self.share = event.share
        else:
            return
        self.changed.emit()

    def _report(self, outcome: Outcome, title: str) -> None:
        if outcome.alarm:
            self.alarm = outcome.fault
            if self._worker.process is None and title != STOPPING:
                self._note(Connection())
                self.run(STOPPING, jobs.make_safe, ended=self._rescued)
        elif outcome.fault:
            self.said.emit("bad", outcome.fault)
        elif outcome.stopped and outcome.value is not None:
            kept = f"The {outcome.value:,} samples so far are kept, marked aborted."
            self.said.emit("warning", f"Stopped. The platform stands still. {kept}")

    def _rescued(self, outcome: Outcome) -> None:
        if outcome.succeeded:
            self.alarm = ""
            self.said.emit(
                "bad",
                "The process that drives the rig ended unexpectedly. A new one has stopped the "
                "platform. Finished scans are safe: repeat the current one.",
            )

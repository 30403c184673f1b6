"""All that the pages share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from ..jobs import campaign as jobs
from ..jobs.campaign import Snapshot
from ..jobs.child import Outcome
from ..jobs.rig import RigChoice
from .history import Edit, History, Step
from .preferences import Preferences
from .rig_control import RigControl
from .worker import Job, Worker, Workers


@dataclass(eq=False)
class BackgroundWork:
    """Work away from the rig that the technician is waiting for."""

    title: str
    worker: Worker
    job: Job | None = None
    share: float | None = None

    def cancel(self) -> None:
        self.worker.cancel(self.job)


@dataclass(frozen=True)
class Prompt:
    """A question, or without `yes` only something to read."""

    title: str
    text: str
    yes: str = ""
    then: Callable[[], object] | None = None


Change = tuple[Any, ...]
"""One of `jobs.campaign`, then its arguments after the folder."""


class Session(QObject):
    changed = Signal()
    said = Signal(str, str)
    """A tone (good, warning, bad), and words for the technician."""
    asked = Signal(Prompt)
    leaving_campaign = Signal()
    entered_campaign = Signal()

    def __init__(self, workers: Workers, choice: RigChoice, home: Path) -> None:
        """`home` is the folder for the preferences and the example campaign."""
        super().__init__()
        self.workers = workers
        self.rig = RigControl(workers.rig, choice)
        self.campaign: Snapshot | None = None
        self.chores: list[BackgroundWork] = []
        self.preferences = read_preferences(home)
        self.typed: dict[str, str] = {}
        """What the pages keep for this campaign, from one day to the next."""
        self.codebook: Path | None = None
        self.radio: Path | None = None
        """The radio file that was opened or saved last."""
        self._home = home
        self._other_codebooks: list[Path] = []
        self._warned: set[str] = set()
        self.history = History()
        for part in (self.rig, self.history):
            part.changed.connect(self.changed)
            part.said.connect(self.said)
        self.rig.edited.connect(self.history.add)

    @property
    def folder(self) -> Path:
        assert self.campaign is not None
        return self.campaign.folder

    @property
    def codebooks(self) -> list[Path]:
        own = self.campaign.codebooks if self.campaign else []
        return list(dict.fromkeys([*own, *self._other_codebooks]))

    def why_no_campaign(self) -> str:
        return "" if self.campaign else "Open or create a campaign first."

    def why_no_scans(self) -> str:
        if self.campaign and not any(scan.used for scan in self.campaign.scans):
            return "Capture or import scans first."
        return self.why_no_campaign()

    def why_no_codebook(self) -> str:
        return "" if self.codebook else "Learn a codebook first."

    def why_occupied(self) -> str:
        return f"Wait for this to end, or cancel it: {self.chores[0].title}." if self.chores else ""

    def ask(self, prompt: Prompt) -> None:
        self.asked.emit(prompt)

    def close(self) -> None:
        self.rig.watchman.stop()
        self.workers.close()

    def start(
        self,
        worker: Worker,
        title: str | None,
        function: Callable[..., Any],
        *arguments: Any,
        done: Callable[[Any], object],
        ended: Callable[[], object] | None = None,
    ) -> None:
        """Run a job, and show its fault if it has one. With a `title` its progress shows too."""
        chore = BackgroundWork(title or "", worker)

        def tell(share: float) -> None:
            chore.share = share
            self.changed.emit()

        def end(outcome: Outcome) -> None:
            if title:
                self.chores.remove(chore)
            if outcome.fault:
                self.said.emit("bad", outcome.fault)
            elif outcome.succeeded:
                done(outcome.value)
            if ended is not None:
                ended()
            self.changed.emit()

        chore.job = worker.submit(function, *arguments, ended=end, told=tell if title else None)
        if title:
            self.chores.append(chore)
        self.changed.emit()

    def open(self, function: Callable[..., Snapshot], folder: Path, *arguments: Any) -> None:
        """Go to another campaign, by one of `jobs.campaign`."""
        title = "Making the example" if function is jobs.example else "Opening the campaign"
        self.start(
            self.workers.desk, title, function, folder.absolute(), *arguments, done=self._enter
        )

    def open_example(self) -> None:
        self.open(jobs.example, self._home / "example", self.rig.choice.site)

    def amend(
        self,
        function: Callable[..., Snapshot] = jobs.snapshot,
        *arguments: Any,
        then: Callable[[], object] | None = None,
        ended: Callable[[], object] | None = None,
    ) -> None:
        """Change the open campaign by one of `jobs.campaign`, or only read it again."""

        def done(snapshot: Snapshot) -> None:
            if self.campaign and snapshot.folder == self.folder:
                self._show(snapshot)
                if then is not None:
                    then()

        self.start(
            self.workers.desk, None, function, self.folder, *arguments, done=done, ended=ended
        )

    def edit(
        self, text: str, change: Change, undo: Change, then: Callable[[], object] | None = None
    ) -> None:
        """`amend`, in a way that Ctrl+Z takes back. `text` is such as "Removed L003"."""

        def made() -> None:
            self.offer_undo(text, change, undo)
            if then is not None:
                then()

        self.amend(*change, then=made)

    def offer_undo(self, text: str, change: Change, undo: Change) -> None:
        """For a change that has been made already, in whatever way."""
        self.history.add(Edit(text, self._step(change), self._step(undo)))

    def _step(self, change: Change) -> Step:
        def step(ended: Callable[[bool], None]) -> None:
            done: list[bool] = []
            self.amend(*change, then=lambda: done.append(True), ended=lambda: ended(bool(done)))

        return step

    def choose_codebook(self, path: Path | None) -> None:
        if path is not None and path not in self.codebooks:
            self._other_codebooks.append(path)
        self.codebook = path
        self.changed.emit()

    def choose_rig(
        self, path: Path | None, ended: Callable[[Outcome], object] | None = None
    ) -> None:
        """Use a rig file, or with None the simulator."""
        self.rig.use(replace(self.rig.choice, path=path and path.absolute()), ended)
        self.save_preferences()

    def save_preferences(self) -> None:
        if self.campaign:
            self.leaving_campaign.emit()
            self.typed["codebook"] = str(self.codebook or "")
            self.typed["radio"] = str(self.radio or "")
        path = self.rig.choice.path
        self.preferences.rig = path and str(path)
        self.preferences.write(self._home / _PREFERENCES)

    def _enter(self, snapshot: Snapshot) -> None:
        if self.campaign:
            self.save_preferences()
        self.history.clear()
        self.typed = self.preferences.visit(snapshot.folder)
        self.campaign, self.codebook, self._other_codebooks = snapshot, None, []
        if (last := Path(self.typed.get("codebook", ""))).is_file():
            self.choose_codebook(last)
        if (last := Path(self.typed.get("radio", ""))).is_file():
            self.radio = last
        self._show(snapshot)
        self.entered_campaign.emit()
        self.save_preferences()

    def _show(self, snapshot: Snapshot) -> None:
        self.campaign = snapshot
        if self.codebook not in self.codebooks:
            self.codebook = next(iter(self.codebooks), None)
        if new := [warning for warning in snapshot.warnings if warning not in self._warned]:
            self._warned.update(new)
            more = f" The Campaign page lists {len(new) - 1} more." * (len(new) > 1)
            self.said.emit("warning", new[0] + more)
        self.changed.emit()


_PREFERENCES = "window.json"


def read_preferences(home: Path) -> Preferences:
    return Preferences.read(home / _PREFERENCES)

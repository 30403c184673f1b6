"""Describe the rig, test it, and point the horn."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFrame

from ...acquisition import Check, check_rig, steering
from ...acquisition.rig import RigSettings, read_rig_file, write_rig_file
from ..jobs import rig as jobs
from ..jobs.child import Outcome
from ..state.rig_control import CONNECTING
from ..state.session import Session
from ..widgets.basics import Button, ElidedText, Note, Text, card, column, row
from ..widgets.dialogs import ask_file, ask_new_file
from ..widgets.rig_form import RigForm
from .page import Page

JOGS_DEG = (-90, -10, -1, 1, 10, 90)


class RigPage(Page):
    title = "Rig"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.form, self.name = RigForm(), ElidedText(look="strong")
        self.findings = Note("Not tested yet", "Test connection asks each instrument who it is.")
        self.pointing = ElidedText("Not read yet", "reading")
        self._path: Path | None = None
        """The file in the form. None for a new rig, which may differ from the rig in use."""
        self._followed: object = None
        left = self._build_file_card()
        right = column(self._build_test_card(), self._build_pointing_card(), spacing=10)
        right.setStretch(0, 1)
        self.lay_out(left, right, grow=right)

    def show_state(self) -> None:
        if (path := self.rig.choice.path) != self._followed:
            self._followed = path
            self.attempt(lambda: self._load(path))
        new = "A new rig. Fill in the receiver and the platform, then save."
        self.name.setText(f"{self._path.name}   in {self._path.parent}" if self._path else new)

    def _build_file_card(self) -> QFrame:
        still = self.rig.why_not_still
        self.save_button = self.button("Save and connect", self._save, still, look="main")
        self.new_button = self.button("New", lambda: self._load(None))
        self.open_button = self.button("Open…", self._open, still)
        self.simulator_button = self.button(
            "Use the simulator", lambda: self.session.choose_rig(None), still, self._why_simulated
        )
        files = row(self.new_button, self.open_button, self.simulator_button, None)
        parts = (self.name, files, self.form, self.save_button.with_hint())
        return card("Rig file", *parts, width=560, grow=self.form)

    def _build_test_card(self) -> QFrame:
        free = self.rig.why_not_free
        self.test_button = self.button("Test connection", self._test, free)
        self.check_button = self.button("Full check (it turns)", self._check, free)
        self.release_button = self.button(
            "Disconnect", self.rig.let_go, self.rig.why_not_still, self._why_disconnected
        )
        buttons = row(self.test_button, self.check_button, self.release_button, None)
        return card("Instruments", buttons, self.findings, grow=self.findings)

    def _build_pointing_card(self) -> QFrame:
        def steer(text: str, title: str, *job: Any) -> Button:
            run = partial(self.rig.run, title, *job, ended=self._show_pointing)
            return self.button(text, run, self.rig.why_not_free)

        self.jog_buttons = {
            by: steer(
                f"↺ {-by}°" if by < 0 else f"{by}° ↻", "Turning", jobs.drive, steering.jog, by
            )
            for by in JOGS_DEG
        }
        self.home_button = steer("Home", "Homing", jobs.drive, steering.home)
        self.zero_button = steer("This direction is 0°", "Setting the zero", jobs.set_zero)
        how = "Home first. Then turn the horn until it points along the cart's zero mark."
        return card(
            "Point the horn",
            self.pointing,
            Text(how, "muted"),
            row(*self.jog_buttons.values(), spacing=5),
            row(self.home_button, self.zero_button, spacing=5),
        )

    def _why_simulated(self) -> str:
        return "The simulator is in use." if self.rig.choice.path is None else ""

    def _why_disconnected(self) -> str:
        return "Nothing is connected." if self.rig.connection.settings is None else ""

    def _on_disk(self) -> RigSettings | None:
        """Read anew each time, since a calibration may have been saved meanwhile."""
        return self._path and read_rig_file(self._path)

    def _load(self, path: Path | None) -> None:
        self.form.show_settings(path and read_rig_file(path))
        self._path = path

    def _open(self) -> None:
        if path := ask_file(self, "Open a rig file", "Rig files (*.toml)"):
            self._use(path)

    def _save(self) -> None:
        settings = self.form.settings(self._on_disk())
        if path := self._path or ask_new_file(self, "Save the rig", Path.home() / "rig.toml"):
            write_rig_file(settings, path)
            self._use(path)

    def _use(self, path: Path) -> None:
        self._load(path := path.absolute())
        self._followed = path
        self.session.choose_rig(path, ended=self._show_identities)

    def _test(self) -> None:
        if self.form.is_edited():
            self.session.said.emit("warning", "The form's changes count only once they are saved.")
        self._ask(CONNECTING, self._show_identities, jobs.identify)

    def _check(self) -> None:
        self._ask("Checking the rig", self._show_checks, jobs.drive, check_rig)

    def _ask(self, title: str, ended: Callable[[Outcome], None], *job: Any) -> None:
        self.findings.tell("", f"{title}…")
        self.rig.run(title, *job, ended=ended)

    def _show_identities(self, outcome: Outcome) -> None:
        if not self._show_failure(outcome):
            lines = [
                f"{role.capitalize()}: {name}" for role, name in self.rig.connection.identities
            ]
            self.findings.tell("good", "Connected", ["\n\n".join(lines)])
        self._show_pointing(outcome)

    def _show_checks(self, outcome: Outcome) -> None:
        if self._show_failure(outcome):
            return
        checks: list[Check] = sorted(outcome.value, key=lambda check: check.passed)
        lines = [
            f"✓ {c.name}: {c.found}" if c.passed else f"⚠ {c.name}: {c.found}.\n{c.advice}\n"
            for c in checks
        ]
        failed = sum(not check.passed for check in checks)
        title = f"{failed} to change" if failed else "Every check passed"
        simulated = ", on simulated instruments" * self.rig.simulated
        self.findings.tell("warning" if failed else "good", title + simulated, ["\n".join(lines)])

    def _show_failure(self, outcome: Outcome) -> bool:
        if outcome.fault:
            self.findings.tell("bad", "That did not work", [outcome.fault])
        elif outcome.stopped:
            self.findings.tell("", "Stopped")
        return not outcome.succeeded

    def _show_pointing(self, outcome: Outcome) -> None:
        known = outcome.succeeded and f"{round(outcome.value, 1) % 360:.1f}° from the zero mark"
        self.pointing.setText(known or "Not known")

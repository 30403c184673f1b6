"""Describe the rig, test it, and point the horn."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFrame

from ...acquisition import Check, check_rig, steering
from ...acquisition.rig import RigSettings, read_rig_file, write_rig_file
from ..jobs import rig as jobs
from ..jobs.child import Outcome
from ..state.rig_control import CONNECTING, STOPPING
from ..state.session import Prompt, Session
from ..widgets.basics import ElidedText, Note, boxed, card, column, row, tabs
from ..widgets.console import Console
from ..widgets.dialogs import ask_file, ask_new_file
from ..widgets.fields import Number
from ..widgets.large import LargeText
from ..widgets.rig_form import RigForm
from .page import Page

JOGS_DEG = (-90, -10, -1, 1, 10, 90)
_JOGGING = "Jogging"
_HOW_TO_TEST = "“Test” asks for each instrument's name. “Full check” also turns the platform."


class RigPage(Page):
    title = "Rig"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.form, self.name = RigForm(), ElidedText(look="muted")
        self.findings = Note("Not tested yet", _HOW_TO_TEST)
        self.pointing, self.pointing_note = LargeText(look="figure"), ElidedText(look="muted")
        self.target = Number("The angle to go to", hint="angle")
        self._path: Path | None = None
        """The file in the form. None for a new rig, which may differ from the rig in use."""
        self._talks_text = False
        self._followed: object = None
        self._found_for: object = None
        """The rig that `findings` speaks well of."""
        self.form.edited.connect(self.catch_up)
        test = self._build_test_card()
        right = column(test, self._build_pointing_card(), grow=test)
        self.lay_out(both := row(self._build_file_card(), right, even=True), grow=both)

    def show_state(self) -> None:
        if (path := self.rig.choice.path) != self._followed:
            self._followed = path
            self.attempt(lambda: self._load(path))
        edited = "Not saved: " * self.form.is_edited()
        self.name.setText(f"{edited}{self._path.name if self._path else 'a new rig'}")
        self._show_pointing()
        self.tools.setTabVisible(1, self._talks_text)
        connected = self.rig.connection.settings is not None
        if self._found_for and (self._found_for != self.rig.choice or edited or not connected):
            self._found_for = None
            self.findings.tell("", "Not tested" if connected else "Not connected", [_HOW_TO_TEST])

    def _build_file_card(self) -> QFrame:
        still = self.rig.why_not_still
        self.save_button = self.button("Save and connect", self._save, still, look="main")
        self.new_button = self.button("New", self._leaving(lambda: self._load(None)))
        self.open_button = self.button("Open…", self._leaving(self._open), still)
        simulate = self._leaving(lambda: self.session.choose_rig(None))
        self.simulator_button = self.button("Simulator", simulate, still, self._why_simulated)
        buttons = (self.new_button, self.open_button, self.simulator_button)
        files = row(self.name, *buttons, spacing=5, grow=self.name)
        return card("Rig file", files, self.form, self.save_button.with_hint(), grow=self.form)

    def _build_test_card(self) -> QFrame:
        needs = (self.rig.why_not_free, self._why_unsaved)
        self.test_button = self.button("Test", self._test, *needs)
        self.check_button = self.motor_button("Full check", self._check, *needs)
        self.release_button = self.button(
            "Disconnect", self.rig.let_go, self.rig.why_not_still, self._why_disconnected
        )
        buttons = row(self.test_button, self.check_button, self.release_button, spacing=5)
        test = boxed(column(buttons, self.findings, spacing=6, grow=self.findings))
        idle = (self.rig.why_not_free, self.rig.why_not_still, self._why_unsaved)
        self.console = Console(self.rig, lambda *made: self.motor_button(*made, *idle))
        self.tools = tabs({"Connection": test, "Console": self.console})
        return card("", self.tools)

    def _build_pointing_card(self) -> QFrame:
        free = self.rig.why_not_free
        self.jog_buttons = {
            by: self.motor_button(
                f"{by:+}°".replace("-", "−"), partial(self._jog, by), self._why_no_jog
            )
            for by in JOGS_DEG
        }
        for by, button in self.jog_buttons.items():
            button.counts_every_click = True
            button.setMinimumWidth(40)
            button.setAccessibleName(f"{abs(by)}° {'anti' * (by < 0)}clockwise")
        home = partial(self.rig.run, "Homing", jobs.drive, steering.home)
        self.home_button = self.motor_button("Home", home, free)
        self.go_button = self.motor_button("Go to", self._go, free)
        self.zero_button = self.button("This direction is 0°", self._ask_zero, free)
        self.pointing.setFixedHeight(36)
        return card(
            "Point the horn",
            row(self.pointing, self.pointing_note, even=True),
            row(*self.jog_buttons.values(), spacing=5, even=True),
            row(self.home_button, self.go_button, self.target, self.zero_button, spacing=5),
        )

    def _leaving(self, act: Callable[[], object]) -> Callable[[], object]:
        """What was typed is not thrown away without a question."""
        text = "The rig form has changes that are not saved."
        prompt = Prompt("Discard the changes?", text, "Discard", partial(self.attempt, act))
        return lambda: self.session.ask(prompt) if self.form.is_edited() else act()

    def _why_simulated(self) -> str:
        return "The simulator is in use." if self.rig.choice.path is None else ""

    def _why_disconnected(self) -> str:
        return "Nothing is connected." if self.rig.connection.settings is None else ""

    def _why_unsaved(self) -> str:
        unsaved = self._path != self.rig.choice.path or self.form.is_edited()
        return "Save the form first. Until then, another rig would be tested." * unsaved

    def _why_no_jog(self) -> str:
        """Jogs wait their turn, so that each click counts."""
        queued = self.rig.activity == _JOGGING and self.rig.stage != STOPPING and not self.rig.alarm
        return "" if queued else self.rig.why_not_free()

    def _on_disk(self) -> RigSettings | None:
        """Read anew each time, since a calibration may have been saved meanwhile."""
        return self._path and read_rig_file(self._path)

    def _load(self, path: Path | None) -> None:
        self.form.show_settings(settings := path and read_rig_file(path))
        self._path, self._talks_text = path, bool(settings and settings.platform.talks_text)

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
        self._ask(CONNECTING, self._show_identities, jobs.identify)

    def _check(self) -> None:
        self._ask("Checking the rig", self._show_checks, jobs.drive, check_rig)

    def _ask(self, title: str, ended: Callable[[Outcome], None], *job: Any) -> None:
        self._found_for = None
        self.findings.tell("", f"{title}…")
        self.rig.run(title, *job, ended=ended)

    def _jog(self, by_deg: float) -> None:
        def ended(outcome: Outcome) -> None:
            if outcome.fault:
                self.rig.cancel()  # The jogs that wait were meant for a platform that works.

        self.rig.run(_JOGGING, jobs.drive, steering.jog, by_deg, ended=ended)

    def _go(self) -> None:
        angle_deg = self.target.value()
        self.rig.run(f"Going to {angle_deg:g}°", jobs.drive, steering.point_at, angle_deg)

    def _ask_zero(self) -> None:
        angle_deg = self.rig.status.angle_deg
        by = "" if angle_deg is None else f" by {min(angle_deg, 360 - angle_deg):.1f}°"
        text = (
            "Do this only if the horn points along the cart's zero mark now. It replaces the "
            f"saved zero, even a measured one, and turns every later scan{by}."
        )
        set_zero = partial(self.rig.calibrate, "Set the zero", jobs.set_zero)
        self.session.ask(Prompt(f"Move 0°{by}?", text, "Move 0°", set_zero))

    def _show_identities(self, outcome: Outcome) -> None:
        if self._show_failure(outcome):
            return
        lines = [f"{role.capitalize()}: {name}" for role, name in self.rig.connection.identities]
        if self.rig.choice.path is None:
            self.findings.tell("warning", "Only the built-in simulator", ["\n".join(lines)])
        else:
            self.findings.tell(
                "good", f"All answered at {time.strftime('%H:%M')}", ["\n".join(lines)]
            )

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
        simulated = " (simulated)" * self.rig.simulated
        self.findings.tell("warning" if failed else "good", title + simulated, ["\n".join(lines)])

    def _show_failure(self, outcome: Outcome) -> bool:
        self._found_for = self.rig.choice if outcome.succeeded else None
        if outcome.fault:
            self.findings.tell("bad", "That did not work", [outcome.fault])
        elif outcome.stopped:
            self.findings.tell("", "Stopped")
        return not outcome.succeeded

    def _show_pointing(self) -> None:
        status = self.rig.status
        if status.angle_deg is None:
            angle, note = "–", "Turning" if status.turning else "Not connected"
        else:
            angle = f"{round(status.angle_deg, 1) % 360:.1f}°"
            note = "from the zero mark" if status.homed else "Not sure: press Home"
        self.pointing.setText(angle)
        self.pointing_note.setText(note)

"""The steps of a calibration, in the order in which to take them."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QCheckBox, QLayout

from ...acquisition import calibration
from ...acquisition.rig import Calibration
from ...learning import InputError
from ..jobs import rig as jobs
from ..jobs.child import Outcome
from ..plots.live import LiveView
from ..state.session import Session
from ..widgets.basics import (
    Button,
    ElidedText,
    Note,
    Part,
    Text,
    card,
    column,
    row,
    scrolling,
    set_look,
)
from ..widgets.fields import Number
from .page import Page

_BEFORE = (
    "Put the source in LoS of the horn, a few metres away, and switch it on. Each result "
    "is saved in the rig file at once, and every later scan records it."
)


class CalibratePage(Page):
    title = "Calibrate"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.live = LiveView("What a step measures shows here")
        self.result = Note("Before you start", _BEFORE)
        self.states: dict[str, ElidedText] = {}
        self.source_at = Number("The source's direction", hint="degrees")
        self.known_level = Number("The known level", hint="dBm")
        self.distance = Number("The distance", hint="metres")
        self.source_off = QCheckBox("I have switched the source off")
        self._turn_shown = False
        self.source_off.toggled.connect(self.catch_up)
        self.result.setFixedHeight(104)
        steps = column(*self._build_steps(), None, spacing=12)
        steps.setContentsMargins(0, 0, 4, 0)
        plot = card("", self.live, self.result, grow=self.live)
        self.lay_out(card("Calibration", scrolling(steps), width=600), plot, grow=plot)

    def show_state(self) -> None:
        connection = self.rig.connection
        self.source_off.setVisible(connection.source_by_hand)
        found = connection.settings and _found(connection.settings.calibration, connection.sync)
        for name, line in self.states.items():
            state = found[name] if found else None
            line.setText(f"✓ {state}" if state else "○ not done" if found else "")
            set_look(line, "good" if state else "muted")

    def _build_steps(self) -> list[QLayout]:
        def button(text: str, act: Callable[[], None], *needs: Callable[[], str]) -> Button:
            return self.button(text, act, self.rig.why_not_free, *needs)

        self.turn_button = button("Turn a little", self._show_turn)
        self.clockwise_button = button("It went clockwise ↻", self._answer(True), self._why_unseen)
        self.anticlockwise_button = button("Anticlockwise ↺", self._answer(False), self._why_unseen)
        self.lag_button = button("Measure the lag", lambda: self._measure(calibration.measure_lag))
        self.zero_button = button("Measure the zero", self._measure_zero)
        self.power_button = button("Measure the offset", self._measure_power)
        self.noise_button = button("Measure the noise", self._measure_noise, self._why_source_on)
        return [
            self._step(
                "Sense of rotation",
                "Watch from above. A mirrored platform passes every other check.",
                *(self.turn_button, self.clockwise_button, self.anticlockwise_button, None),
            ),
            self._step(
                "Timing lag",
                "The platform turns both ways, and the two peaks are compared.",
                *(self.lag_button, None),
            ),
            self._step(
                "Zero direction",
                "Where is the source, clockwise from the cart's zero mark?",
                *(self.zero_button, self.source_at, None),
            ),
            self._step(
                "Power offset",
                "Only for path loss. Give the true level facing the source, or its distance.",
                *(self.power_button, self.known_level, Text("or", wrap=False), self.distance, None),
            ),
            self._step(
                "Noise floor",
                "With it, a scan that is too weak is caught before you walk on.",
                *(self.noise_button, self.source_off, None),
            ),
        ]

    def _step(self, name: str, how: str, *controls: Part) -> QLayout:
        state = self.states[name] = ElidedText()
        title = row(Text(f"{len(self.states)}.  {name}", "title", False), state, grow=state)
        title.setSpacing(14)
        return column(title, Text(how, "muted"), row(*controls), spacing=4)

    def _why_unseen(self) -> str:
        return "" if self._turn_shown else "Press “Turn a little” first, and watch the platform."

    def _why_source_on(self) -> str:
        by_hand = self.rig.connection.source_by_hand or self.rig.connection.settings is None
        if by_hand and not self.source_off.isChecked():
            return "Connect, switch the source off, and tick the box."
        return ""

    def _show_turn(self) -> None:
        def ask(outcome: Outcome) -> None:
            self._turn_shown = outcome.succeeded
            if outcome.succeeded:
                self.result.tell("warning", "Which way did it turn?", [outcome.value])

        self.result.tell("", "Watch the platform from above")
        self.rig.run("Turning", jobs.calibrate, calibration.show_turn, ended=ask)

    def _answer(self, clockwise: bool) -> Callable[[], None]:
        def answer() -> None:
            self._turn_shown = False
            job = (jobs.calibrate, calibration.set_sense, clockwise)
            self.rig.run("Calibrating", *job, ended=self._show_result)

        return answer

    def _measure_zero(self) -> None:
        self._measure(calibration.measure_zero, self.source_at.value())

    def _measure_power(self) -> None:
        level_dbm, distance_m = self.known_level.optional(), self.distance.optional()
        if (level_dbm is None) == (distance_m is None):
            raise InputError("Give the known level or the distance: one of them, not both.")
        if distance_m is None:
            self._measure(calibration.measure_power_offset, level_dbm)
        else:
            self._run(jobs.calibrate_power_at, distance_m)

    def _measure_noise(self) -> None:
        self._measure(calibration.measure_noise_floor)
        self.source_off.setChecked(False)

    def _measure(self, step: Callable[..., str], *given: Any) -> None:
        self._run(jobs.calibrate, step, *given)

    def _run(self, *job: Any) -> None:
        self.result.tell("", "Measuring…", ["Keep the path between the horns clear."])
        self.run_live(self.live, "Calibrating", *job, ended=self._show_result)

    def _show_result(self, outcome: Outcome) -> None:
        if not outcome.succeeded:
            self.result.tell("bad", "Nothing was changed", [outcome.fault or "It was stopped."])
        elif (path := self.rig.choice.path) is None:
            self.result.tell("good", "Done", [outcome.value, "The simulator keeps no calibration."])
        else:
            self.result.tell("good", f"Saved in {path.name}", [outcome.value])


def _found(known: Calibration, sync: str) -> dict[str, str | None]:
    """What each step has found so far."""

    def figure(value: float | None, form: str, scale: float = 1) -> str | None:
        return None if value is None else form.format(value * scale)

    lag = figure(known.index_lag_s if sync == "index" else known.lag_s, "{:.2f} ms", 1e3)
    return {
        "Sense of rotation": "checked" if known.sense_checked else None,
        "Timing lag": "none applies in steps" if sync == "step" else lag,
        "Zero direction": figure(known.zero_deg or None, "{:.1f}° from home"),
        "Power offset": figure(known.power_offset_db, "{:+.2f} dB"),
        "Noise floor": figure(known.noise_floor_dbm, "{:.1f} dBm"),
    }

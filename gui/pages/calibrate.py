"""The steps of a calibration, in the order in which to take them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QStackedWidget, QWidget

from ...acquisition import calibration
from ...learning import InputError
from ..jobs import rig as jobs
from ..jobs.child import Outcome
from ..jobs.rig import Connection
from ..plots.live import LiveView
from ..state.session import Session
from ..widgets.basics import Button, Need, Note, Part, Text, boxed, card, column, form, row
from ..widgets.fields import Number
from ..widgets.table import TableView
from .page import Page

_BEFORE = "Put the source in LoS of the horn, a few metres away, and switch it on."
# Each step's name in the rig file, and its title.
_STEPS = {
    "sense": "Sense of rotation",
    "lag": "Timing lag",
    "zero": "Zero direction",
    "power_offset": "Power offset",
    "noise_floor": "Noise floor",
}


class CalibratePage(Page):
    title = "Calibrate"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.live = LiveView("No step yet", fades=False)
        self.result = Note("Before you start", _BEFORE)
        self.steps = TableView("Step", "Result", sortable=False)
        self.source_at = Number("The source's direction")
        self.known_level = Number("The known level")
        self.distance = Number("The distance")
        self.source_off = QCheckBox("I have switched the source off")
        self._turn_shown = False
        self._controls = QStackedWidget()
        for step in self._build_steps():
            self._controls.addWidget(step)
        self.source_off.toggled.connect(self.catch_up)
        self.steps.chosen.connect(self._controls.setCurrentIndex)
        self.steps.fit_height(len(_STEPS))
        self.result.setFixedHeight(80)
        left = card("Calibration", self.steps, self._controls, width=380, grow=self._controls)
        plot = card("", self.live, self.result, grow=self.live)
        self.lay_out(left, plot, grow=plot)

    def show_state(self) -> None:
        connection = self.rig.connection
        self.source_off.setVisible(connection.source_by_hand)
        states = _states(connection)
        rows = [(f"{n}. {_STEPS[s]}", states.get(s, "")) for n, s in enumerate(_STEPS, 1)]
        if rows != self.steps.rows:
            self.steps.show_rows(rows)
            self.steps.go_to(self._controls.currentIndex())

    def _build_steps(self) -> list[QWidget]:
        free = self.rig.why_not_free

        def measure(text: str, act: Callable[[], None], *needs: Need) -> Button:
            return self.motor_button(text, act, free, *needs, look="main").with_hint()

        def answer(text: str, clockwise: bool) -> Button:
            return self.button(text, lambda: self._answer(clockwise), free, self._why_unseen)

        self.turn_button = measure("Turn a little", self._show_turn)
        self.clockwise_button = answer("It went clockwise ↻", True)
        self.anticlockwise_button = answer("Anticlockwise ↺", False)
        self.lag_button = measure("Measure the lag", lambda: self._measure(calibration.measure_lag))
        self.zero_button = measure("Measure the zero", self._measure_zero)
        self.power_button = measure("Measure the offset", self._measure_power)
        self.noise_button = measure("Measure the noise", self._measure_noise, self._why_source_on)
        return [
            _step(
                "Watch the platform from above, and say which way it turned. A mirrored platform "
                "passes every other check.",
                *(self.turn_button, row(self.clockwise_button, self.anticlockwise_button)),
            ),
            _step("The platform turns both ways, and the two peaks are compared.", self.lag_button),
            _step(
                "Give the direction of the source, clockwise from the cart's zero mark.",
                *(form(("Source at, °", self.source_at)), self.zero_button),
            ),
            _step(
                "Only for path loss. Give the true level facing the source, or its distance.",
                form(("Level, dBm", self.known_level), ("or distance, m", self.distance)),
                self.power_button,
            ),
            _step(
                "With the noise floor, a scan that is too weak is caught before you walk on.",
                *(self.source_off, self.noise_button),
            ),
        ]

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

    def _answer(self, clockwise: bool) -> None:
        self._turn_shown = False
        job = (jobs.calibrate, calibration.set_sense, clockwise)
        ended = partial(self._show_result, _STEPS["sense"])
        self.rig.calibrate("Set the sense of rotation", *job, ended=ended)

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
        step = list(_STEPS.values())[self._controls.currentIndex()]
        title, ended = f"Measured the {step.lower()}", partial(self._show_result, step)
        self.run_live(self.live, title, *job, ended=ended, run=self.rig.calibrate)

    def _show_result(self, step: str, outcome: Outcome) -> None:
        """It names the step, since it stays while the next one is selected."""
        if not outcome.succeeded:
            self.result.tell("bad", "Nothing was changed", [outcome.fault or "It was stopped."])
        elif (path := self.rig.choice.path) is None:
            self.result.tell(
                "good", f"{step}: done", [outcome.value, "The simulator keeps no calibration."]
            )
        else:
            self.result.tell("good", f"{step}: saved in {path.name}", [outcome.value])


def _step(how: str, *controls: Part) -> QWidget:
    return boxed(column(Text(how), *controls, None, spacing=6))


def _states(connection: Connection) -> dict[str, str]:
    """What each step has found so far, and whether that still holds."""
    if connection.settings is None:
        return {}
    known, sync = connection.settings.calibration, connection.sync

    def figure(value: float | None, form: str, scale: float = 1) -> str | None:
        return None if value is None else form.format(value * scale).replace("-", "−")

    lag = figure(known.index_lag_s if sync == "index" else known.lag_s, "{:.2f} ms", 1e3)
    found = {
        "sense": "checked" if known.sense_checked else None,
        "lag": "none applies in steps" if sync == "step" else lag,
        "zero": figure(known.zero_deg or None, "{:.1f}° from home"),
        "power_offset": figure(known.power_offset_db, "{:+.2f} dB"),
        "noise_floor": figure(known.noise_floor_dbm, "{:.1f} dBm"),
    }
    states = {step: f"✓ {text}" if text else "not done" for step, text in found.items()}
    for lack in connection.lacks:
        states[lack.step] = f"⚠ repeat: {lack.reason}" if found[lack.step] else "⚠ needed"
    return states

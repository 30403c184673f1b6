"""The live plot, with its read-outs, and the badge that says whether it is live."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ...acquisition import Tuned
from ...acquisition.campaign import Block
from ...learning import Floats
from ..widgets.basics import set_look
from .figure import Curve, Figure, Stroke, Wedge
from .turns import Turns, peak_of
from .view import PlotView
from .waterfall import Waterfall

AVERAGE = Stroke("Average", bold=True)
LAST = Stroke("Last turn", "second")
HIGHEST = Stroke("Max-hold", "text", dash="dash")
STORED = (
    Stroke("", "third", dash="dash-dot"),
    Stroke("", "good", dash="long"),
    Stroke("", "bad", dash="dash-dot-dot"),
)

FRAME_MS = 50
_PATIENCE_S = 1.5


class Overlay(NamedTuple):
    """A stored scan, to compare the live pattern with."""

    name: str
    level_db: Floats
    relative: bool
    simulated: bool


class LiveView(PlotView):
    """Hand it a run's events. However fast they come, it draws at most once in FRAME_MS."""

    def __init__(
        self, empty: str, now_s: Callable[[], float] = time.monotonic, fades: bool = True
    ) -> None:
        """Unless it `fades`, what was measured stays in colour after the run."""
        super().__init__(empty)
        self._empty = empty
        self.turns = Turns()
        self.wedges: tuple[Wedge, ...] = ()
        self.overlays: list[Overlay] = []
        self.unit, self.simulated = "dBm", False
        self.now_s = now_s
        self._running = False
        self._heard_s: float | None = None
        self._interval_s = 0.0
        self._noise_floor_dbm: float | None = None

        self._fades = fades
        self.waterfall = Waterfall()
        self._stack.addWidget(self.waterfall)
        self.views.offer(
            [("Polar", self.polar), ("Flat", self.unrolled), ("Waterfall", self.waterfall)]
        )
        self._frame = QTimer(self, singleShot=True, interval=FRAME_MS)
        self._frame.timeout.connect(self.draw)
        self._watchdog = QTimer(self, interval=500)
        self._watchdog.timeout.connect(self._watch)
        self.waterfall.pointed.connect(self._read_waterfall)

    def begin(self) -> None:
        self._running, self._heard_s, self._interval_s = True, None, 0.0
        self._watchdog.start()
        self.clear()

    def clear(self) -> None:
        self.turns = Turns()
        self.redraw()

    def take(self, event: Any) -> None:
        if isinstance(event, Block):
            self.turns.add(event)
            now_s = self.now_s()
            if self._heard_s is not None:  # A rig that moves in steps has a slow pulse.
                self._interval_s += 0.3 * (min(now_s - self._heard_s, 10) - self._interval_s)
            self._heard_s = now_s
        elif isinstance(event, Tuned):
            self._noise_floor_dbm = event.noise_floor_dbm
        self.redraw()

    def end(self) -> None:
        self._running = False
        self._watchdog.stop()
        self.redraw()

    def redraw(self) -> None:
        if not self._frame.isActive():
            self._frame.start()

    def draw(self) -> None:
        if not self.isVisible():
            return
        tone, badge = self._state()
        self.badge.setText(badge)
        set_look(self.badge, tone)
        self.show_figure(self._figure(faded=tone == "bad" or (self._fades and not self._running)))

    def showEvent(self, event: QShowEvent) -> None:
        self.redraw()

    def _state(self) -> tuple[str, str]:
        if not self._running:
            return "muted", "■ Not live"
        if self._heard_s is None:
            return "warning", "○ Getting ready"
        if (silent_s := self.now_s() - self._heard_s) > _PATIENCE_S + 2 * self._interval_s:
            return "bad", f"✗ No data for {silent_s:.0f} s"
        if self.turns.overloaded:
            return "warning", "⚠ Live, overloaded"
        return "good", "● Live"

    def _figure(self, faded: bool) -> Figure:
        turns, average_dbm = self.turns, self.turns.average_dbm
        curves, peak = [], peak_of(average_dbm)
        if peak is not None:
            curves = [Curve(AVERAGE, average_dbm), Curve(LAST, turns.last_dbm)]
            curves.append(Curve(HIGHEST, turns.highest_dbm))
        for stroke, (name, level_db, relative, _) in zip(STORED, self.overlays, strict=False):
            if peak is not None and relative != (self.unit == "dB"):
                name += " (peaks matched)"
                level_db = level_db + peak.level_db - np.nanmax(level_db)
            curves.append(Curve(replace(stroke, name=name), level_db))
        return Figure(
            curves=tuple(curves),
            wedges=self.wedges,
            noise_floor_db=peak and self._noise_floor_dbm,
            peak=peak,
            unit=self.unit,
            faded=faded and peak is not None,
            simulated=bool(peak and self.simulated) or any(o.simulated for o in self.overlays),
            empty="" if self._running else self._empty,
        )

    def _watch(self) -> None:
        if self._state()[1] != self.badge.text():
            self.redraw()

    def _whose(self) -> str:
        return ""

    def _paint(self, view: QWidget, figure: Figure) -> None:
        if view is self.waterfall:
            self._legend.draw([])
            self.waterfall.draw(self.turns.history_dbm, self.turns.count, figure)
        else:
            super()._paint(view, figure)

    def _read_waterfall(self, azimuth_deg: float, ago: float) -> None:
        history_dbm = self.turns.history_dbm
        turn = Curve(LAST, history_dbm[min(max(int(ago), 0), len(history_dbm) - 1)])
        self._tell_cursor(replace(self.figure, curves=(turn,)).reading(azimuth_deg))

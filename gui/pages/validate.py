"""Try a codebook on the rig, one new location after another."""

import math
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from ...acquisition import Probes
from ...acquisition.campaign import Place
from ...learning import Codebook
from ...report import decibels
from ..jobs import rig as rig_jobs
from ..jobs import study
from ..jobs.campaign import Snapshot
from ..jobs.child import Outcome
from ..jobs.scans import correct_all
from ..jobs.study import Standing, Trial
from ..plots.figure import Wedge, inferred_wedge, outlined, wedges_of
from ..plots.live import LiveView
from ..state.question import LatestJob
from ..state.session import Session
from ..widgets.basics import Text, boxed, card, column, row, scrolling, tabs
from ..widgets.beeps import beep
from ..widgets.codebooks import CodebookChoice, open_codebook
from ..widgets.forms import ScanFields
from ..widgets.next_place import NextPlaceForm
from ..widgets.table import TableView, TimeCell
from ..widgets.verdict import ResultBanner, Verdict, VerdictBar
from .page import Page

_READY = "Press F5 at a new location."
_GAP = "The gap comes from the reference scan."
_TIME_COLUMN, _ROOM_FOR_TIME = 3, 950
_NO_CODEBOOK = ("", "No codebook yet", "Learn one on the Learn page, or open a codebook file.")


class ValidatePage(Page):
    title = "Validate"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._codebook: Codebook | None = None
        self.scan_fields, self.codebook = ScanFields(), CodebookChoice(session)
        self.form = NextPlaceForm(self.scan_fields.rows(), validating=True)
        self.live = LiveView("", fades=False)
        self.result, self.verdict, self.bar = ResultBanner(), Verdict(), VerdictBar()
        self.probes = TableView("Beam", "At", "Width", "Reading")
        self.history = TableView("Location", "Gap", "Result", "Time")
        self.question = LatestJob(session.workers.desk, study.standing, self._show_standing)
        self._asked_of: Path | None = None
        self._drawn = ""
        self._last_run: list[str] = []
        self._doubts: list[str] = []
        self._storing = False
        self._awaited = ""
        """The reference scan of the last run, until its result is shown."""
        needs = (session.why_no_campaign, session.why_no_codebook, self.rig.why_not_free)
        needs += (lambda: "Wait for the result." * self._storing,)
        self.sweep_button = self.motor_button("Validate  (F5)", self._sweep, *needs, look="main")
        opening = (session.why_no_campaign, self.rig.why_not_still)
        self.open_button = self.button("Open…", lambda: open_codebook(self, session), *opening)
        self.start_button = self.sweep_button
        self.keep(**self.scan_fields.fields)
        self.form.changed.connect(self._name_button)
        self._lay_out()
        self._start_afresh()

    def _lay_out(self) -> None:
        verdict, gap = self.verdict, Text(_GAP, "small")
        self.tabs = tabs(
            {
                "Results": boxed(column(self.history, gap, spacing=2, grow=self.history)),
                "Probes": self.probes,
                "Details": verdict.details,
            }
        )
        fields = scrolling(column(self.form, None))
        chosen = row(self.codebook, self.open_button, spacing=4)
        asking = card("", chosen, fields, self.sweep_button.with_hint(), grow=fields)
        self._result_box = boxed(column(self.result))
        self._left = boxed(column(self._result_box, asking, spacing=6, grow=asking))
        for field in (self.scan_fields.start, self.scan_fields.end):
            field.setMinimumWidth(36)
        verdict.headline.setFixedHeight(104)
        right = card("", verdict.headline, self.bar, self.tabs, grow=self.tabs)
        right.setMinimumWidth(272)
        below = row(card("", self.live), right, spacing=6)
        below.setStretch(0, 4)
        below.setStretch(1, 3)
        rest = column(verdict.tiles, below, spacing=6, grow=below)
        self.setLayout(row(self._left, rest, margin=8, spacing=6, grow=rest))

    def resizeEvent(self, event: object) -> None:
        """The result grows with the screen, since it is read from the cart."""
        self._left.setFixedWidth(max(220, self.width() // 4))
        least = self.verdict.tiles.sizeHint().height()
        self._result_box.setFixedHeight(max(least, self.height() // 6))
        self.history.setColumnHidden(_TIME_COLUMN, self.width() < _ROOM_FOR_TIME)

    def enter_campaign(self) -> None:
        assert self.session.campaign is not None
        self.form.offer_next(self._follow(self.session.campaign))
        self.question.drop()
        self._start_afresh()
        self.catch_up()

    def show_campaign(self, campaign: Snapshot) -> None:
        self._follow(campaign)

    def show_state(self) -> None:
        session = self.session
        self.codebook.follow()
        self.codebook.setEnabled(self.rig.activity != "Validating")
        if session.codebook != self._asked_of:
            self._start_afresh()
        self._ask_standing()

    def _ask_standing(self) -> None:
        session = self.session
        if session.campaign and session.codebook:
            self.question.ask(session.folder, session.codebook, as_of=session.campaign)

    def _start_afresh(self) -> None:
        """What was found of another codebook must not pass for this one's."""
        self._asked_of = chosen = self.session.codebook
        self._drawn, self._last_run, self._awaited, self.live.wedges = "", [], "", ()
        self._codebook = None
        self.live.clear()
        self.result.tell("", "No result yet", _READY)
        self.verdict.show_none(*(("", "Scoring the codebook…") if chosen else _NO_CODEBOOK))
        self.bar.show_progress(0, "")
        self.probes.show_rows([])
        self.history.show_rows([])

    def _follow(self, campaign: Snapshot) -> Place | None:
        last = campaign.scans[-1].place if campaign.scans else None
        self.form.follow(campaign.stops, last)
        return last

    def _name_button(self) -> None:
        self.sweep_button.setText(
            f"{'Replace its scan' if self.form.has_scan else 'Validate'}  (F5)"
        )

    def _sweep(self) -> None:
        session, place, replaces = self.session, self.form.place(), self.form.has_scan
        job = (
            rig_jobs.validate,
            session.folder,
            session.codebook,
            place,
            self.scan_fields.keywords(),
        )
        ended = partial(self._judge, place, replaces)
        self.run_live(self.live, "Validating", *job, ended=ended, told=self._told)
        self.form.lock(True)
        self._awaited, self.live.wedges = "", ()
        self.probes.show_rows([])
        self.result.tell("", "TESTING", f"{place.location}, heading {place.heading_deg:g}°")

    def _told(self, event: Any) -> None:
        if not isinstance(event, Probes):
            return
        wedges, rows, best = [], [], None if event.inferred else event.best
        for index, (beam, reading) in enumerate(zip(event.beams, event.readings_dbm, strict=True)):
            state = "waiting" if math.isnan(reading) else "plain"
            state = "best" if index == best else "active" if index == event.active else state
            wedges.append(wedge := Wedge(beam, str(index + 1), state))
            unread = "" if event.best is None else "out of reach"
            level = unread if math.isnan(reading) else f"{reading:.1f} {self.live.unit}"
            rows.append((wedge.text, f"{beam.direction_deg:g}°", f"{beam.width_deg:g}°", level))
        if beam := event.inferred:
            best = len(wedges)
            wedges.append(wedge := inferred_wedge(beam))
            rows.append(
                (wedge.text, f"{beam.direction_deg:g}°", f"{beam.width_deg:g}°", "inferred")
            )
        self.live.wedges = outlined(wedges, self._codebook)
        self.probes.show_rows(rows)
        self.probes.go_to(event.active if best is None else best)

    def _judge(self, place: Place, replaces: bool, outcome: Outcome) -> None:
        if outcome.succeeded:
            stored = partial(self._go_on, place, replaces, outcome.value)
            self._storing = True
            self.session.amend(then=stored, ended=self._unlock)
            return
        self.form.lock(False)
        self.form.hold()
        self.session.amend()
        why = "was stopped" if outcome.stopped else "ended in a fault"
        self._announce("bad", "NO RESULT", f"{place.location}: the run {why}.")

    def _unlock(self) -> None:
        self._storing = False
        self.form.lock(False)

    def _go_on(self, place: Place, replaces: bool, result: rig_jobs.RunResult) -> None:
        session, notes = self.session, self.form.notes.text()
        assert session.campaign is not None
        here = [scan for scan in session.campaign.scans if scan.place.location == place.location]
        if not here:  # Its file cannot be read, which the snapshot has said.
            self._announce("bad", "NO RESULT", f"{place.location}: its scan cannot be read.")
            return
        scan_id = here[-1].id
        if replaces:
            redo, undo = ((correct_all, {scan_id: {"excluded": out}}) for out in (False, True))
            session.offer_undo(f"Replaced the scan at {place.location}", redo, undo)
        if notes != place.notes:  # Typed during the run.
            new, old = ((correct_all, {scan_id: {"notes": text}}) for text in (notes, place.notes))
            session.edit(f"Noted on {place.location}", new, old)
        self._follow(session.campaign)
        self.form.lock(False)
        self.form.hold() if result.good is None else self.form.offer_next(place)
        self._last_run, self._doubts, self._awaited = result.sentences, result.doubts, scan_id
        self._ask_standing()

    def _show_standing(self, outcome: Outcome) -> None:
        if not outcome.succeeded:
            self.verdict.show_none("bad", "This codebook cannot be used", outcome.fault)
            self.bar.show_progress(0, "")
            self._show_awaited([])
            return
        standing: Standing = outcome.value
        self._codebook = standing.codebook
        self.verdict.show_summary(standing.summary, [" ".join(self._last_run)])
        self.tabs.setTabText(2, self.verdict.details_title)
        share, text = standing.progress
        self.bar.show_progress(share, text, standing.summary.tone if share == 1 else "")
        self.history.show_rows([_cells(trial) for trial in standing.trials])
        self._show_awaited(standing.trials)
        if standing.codebook.fingerprint != self._drawn and not self._last_run:
            self._drawn = standing.codebook.fingerprint
            if self.rig.activity != "Validating":
                self.live.wedges = outlined(wedges_of(standing.codebook.beams), standing.codebook)
                self.live.redraw()

    def _show_awaited(self, trials: list[Trial]) -> None:
        if not (awaited := self._awaited):
            return
        self._awaited = ""
        if found := [trial for trial in trials if trial.validation.reference_scan == awaited]:
            self._show_trial(found[0])
        else:  # Another codebook has been chosen meanwhile.
            self._announce("warning", "Stored", "It is not a result of this codebook.")
            self.session.said.emit("warning", " ".join(self._last_run))

    def _show_trial(self, trial: Trial) -> None:
        found = trial.validation
        if not trial.counts:
            self._announce("warning", "NOT COUNTED", trial.outcome.partition(": ")[2].capitalize())
            self.session.said.emit("warning", " ".join(self._last_run))
            return
        tone, word = ("good", "PASS") if found.success else ("bad", "FAIL")
        if self._doubts:  # A cart that stays would otherwise pass, press after press.
            reason = self._doubts[0].partition(":")[0]
            self._announce("warning", "CHECK", f"{reason} at {found.location}")
            advice = f"It counts as a {word.lower()}. If it was a slip, exclude it on Scans."
            self.session.said.emit("warning", f"{reason} at {found.location}? {advice}")
            return
        if found.out_of_view:
            self._announce(tone, word, f"{found.location} is out of the radio's view.")
            return
        gap = "Emulated gap" if found.emulated else "Gap"
        note = f"{gap} at {found.location}. γ is {found.gamma_db:g} dB."
        self._announce(tone, f"{word} {decibels(found.gap_db)}", note)

    def _announce(self, tone: str, word: str, note: str) -> None:
        self.result.tell(tone, word, note)
        if self.session.preferences.sound:
            beep(self, tone)


def _cells(trial: Trial) -> tuple[str, ...]:
    found = trial.validation
    time = TimeCell(datetime.fromisoformat(found.finished_utc)) if found.finished_utc else ""
    return found.location, decibels(found.gap_db), trial.outcome, time

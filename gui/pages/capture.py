"""Work down the list of locations, one key a scan, and read the verdict from afar."""

import time
from collections.abc import Callable
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QStackedWidget, QWidget

from ...acquisition import Progress
from ...acquisition.campaign import Place
from ...learning import InputError, Outlook
from ..jobs import capture as jobs
from ..jobs.campaign import Snapshot
from ..jobs.capture import Review
from ..jobs.child import Outcome
from ..jobs.scans import correct_all
from ..plots.live import LiveView
from ..state.session import Session
from ..widgets.basics import boxed, card, column, row, scrolling, tabs
from ..widgets.beeps import beep
from ..widgets.capture_panels import Countdown, VerdictPanel, WayPanel
from ..widgets.fields import TextField
from ..widgets.forms import ScanFields
from ..widgets.next_place import NextPlaceForm
from ..widgets.outlook import OutlookNote
from .location_list import LocationList
from .page import Page

_TONES = {"GOOD": "good", "CHECK": "warning", "REPEAT": "bad"}
_READY = "Line up, step away, press F5."
_ASKING = "Can we stop?"
_LONGEST_ON_BUTTON = 14


class CapturePage(Page):
    title = "Capture"

    def __init__(self, session: Session, goal: Callable[[], dict[str, Any]]) -> None:
        """`goal` gives the keywords of `learn`, for the advice on when to stop."""
        super().__init__(session)
        self._scanning: Place | None = None
        """From F5 until the verdict."""
        self._countdown = Countdown()
        self._last_id = ""
        self.scan_fields = ScanFields()
        self.form = NextPlaceForm(self.scan_fields.rows())
        self.live = LiveView("The scan shows here", fades=False)
        self.way, self.verdict = WayPanel(), VerdictPanel()
        self.list, self.outlook = LocationList(self), OutlookNote(session, goal)
        self.note = TextField("Note on last")
        free = (session.why_no_campaign, self.rig.why_not_free, self._why_occupied)
        self.capture_button = self.motor_button("", self._capture, *free, look="main").with_hint()
        self.redo_button = self.motor_button("Redo last", self._redo, *free, self._why_no_last)
        self.start_button = self.capture_button
        self._tabs = tabs({"Locations": self.list, _ASKING: self.outlook})
        self._views = QStackedWidget()
        self._lay_out()

        self.list.grid.chosen.connect(self._choose)
        self.list.wants_view.connect(self._show_view)
        self.list.added.connect(self._go_to_list)
        self.form.changed.connect(self._show_next)
        self.note.editingFinished.connect(self._save_note)
        session.leaving_campaign.connect(self._save_note)
        self.outlook.answered.connect(self._mark_outlook)
        self.keep(**self.scan_fields.fields)
        self.verdict.tell("", "Ready", "", [_READY])
        self._show_next()

    def enter_campaign(self) -> None:
        campaign = self.session.campaign
        assert campaign is not None
        last = campaign.scans[-1] if campaign.scans else None
        self._last_id = ""
        self._unlock()
        self._follow(campaign)
        if last is not None and not (last.used and last.good) and not self._is_done(last.place):
            self.form.show_place(last.place)
        else:
            self.form.offer_next(last and last.place)
        self.list.close_views()
        self._tabs.setTabText(1, _ASKING)
        self.live.clear()
        self.verdict.tell("", "Ready", "", [_READY])

    def show_campaign(self, campaign: Snapshot) -> None:
        self._follow(campaign)
        done = sum(stop.state == "good" for stop in campaign.stops)
        count = len(campaign.stops)
        self._tabs.setTabText(0, f"{done:,} of {count:,} done" if count else "Locations")
        notes = last.notes if (last := self._last) else ""
        if notes != self.note.text() and not self.note.isModified():
            self.note.put(notes)
        self.outlook.ask()

    def show_state(self) -> None:
        last = self._last
        self.note.setEnabled(last is not None)
        self.note.setPlaceholderText(f"Note on {last.location if last else 'last'}")

    def go_to(self, place: Place) -> None:
        if not self._scanning:
            self.form.show_place(place)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.outlook.ask()  # The goal may have changed on the Learn page.

    def _lay_out(self) -> None:
        fields = scrolling(column(self.form, None))
        last = row(self.redo_button, self.note, spacing=5, grow=self.note)
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(6)
        cells = {
            self.way: (0, 0, 1, 1),
            self.verdict: (0, 1, 1, 1),
            card("", fields, self.capture_button): (1, 0, 1, 1),
            card("", self._tabs): (1, 1, 1, 1),
            card("", self.live, last, grow=self.live): (0, 2, 2, 1),
        }
        for part, cell in cells.items():  # By shares alone, so that no text moves anything.
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            grid.addWidget(part, *cell)
        for index, share in enumerate((32, 32, 36)):
            grid.setColumnStretch(index, share)
        for index, share in enumerate((2, 3)):
            grid.setRowStretch(index, share)
        for view in (boxed(grid), self.list.adding, self.list.editing):
            self._views.addWidget(view)
        self.lay_out(self._views)

    @property
    def _last(self) -> Place | None:
        """Where this page took its last scan, with any correction since."""
        scans = self.session.campaign.scans if self.session.campaign and self._last_id else ()
        return next((scan.place for scan in reversed(scans) if scan.id == self._last_id), None)

    def _is_done(self, place: Place) -> bool:
        stops = self.session.campaign.stops if self.session.campaign else ()
        return any(s.place.location == place.location and s.state == "good" for s in stops)

    def _why_occupied(self) -> str:
        if self._views.currentIndex():
            return "Finish with the list of locations first."
        return "Wait for the verdict." if self._scanning else ""

    def _why_no_last(self) -> str:
        return "" if self._last else "No scan has been taken yet."

    def _follow(self, campaign: Snapshot) -> None:
        self.list.show_stops(campaign.stops)
        self.form.follow(campaign.stops, campaign.scans[-1].place if campaign.scans else None)

    def _show_next(self) -> None:
        name, replaces = self.form.name, self.form.has_scan
        title = "Scanning" if self._scanning else "Replace the scan at" if replaces else "Next"
        self.way.show_way(title, name, self.form.heading_deg())
        short = name if len(name) <= _LONGEST_ON_BUTTON else f"…{name[1 - _LONGEST_ON_BUTTON :]}"
        action = f"Replace {short}" if replaces else "Capture  (F5)"
        self.capture_button.setText(action.replace("&", "&&"))
        self.list.point_at(self.form.stop)
        for button in (self.list.edit_button, self.list.remove_button):
            button.check_needs()

    def _show_view(self, view: QWidget | None) -> None:
        self._views.setCurrentIndex(self._views.indexOf(view) if view else 0)
        self.setFocus()  # Not some button, which a stray key would press.
        self.catch_up()

    def _mark_outlook(self, outlook: Outlook) -> None:
        self._tabs.setTabText(1, "✓ We can stop" if outlook.state == "enough" else _ASKING)

    def _choose(self) -> None:
        if len(selected := self.list.selected) == 1:
            self.go_to(selected[0].place)

    def _go_to_list(self) -> None:
        if not self._scanning and (self.form.stop is None or self.form.has_scan):
            self.form.offer_next(None)

    def _redo(self) -> None:
        assert self._last is not None
        self._save_note()
        if self.form.name != self._last.location:  # If it is there, it may have been put right.
            self.form.show_place(self._last)
        self._capture()

    def _save_note(self) -> None:
        text, last = self.note.text(), self._last
        if last and self.note.isModified() and text != last.notes:
            self._note_on_last(last.location, text, last.notes)
        self.note.setModified(False)

    def _note_on_last(self, location: str, new: str, old: str) -> None:
        change, undo = ((correct_all, {self._last_id: {"notes": notes}}) for notes in (new, old))
        self.session.edit(f"Noted on {location}", change, undo)

    def _capture(self) -> None:
        self._save_note()
        try:
            place, scan = self.form.place(), self.scan_fields.keywords()
        except InputError as error:  # From afar, the last GOOD would pass for this scan's.
            self._announce("CHECK", "The scan has not started", [str(error)])
            raise
        job = (jobs.capture, self.session.folder, place, scan)
        self.run_live(self.live, "Capturing", *job, ended=self._ended, told=self._count_down)
        self._scanning, self._countdown = place, Countdown()
        self.form.lock(True)
        self.verdict.tell("busy", Countdown.STARTING, "Keep clear of the horn")
        self._show_next()

    def _count_down(self, event: Any) -> None:
        if isinstance(event, Progress):
            self.verdict.word.setText(self._countdown.word(event.share, time.monotonic()))

    def _ended(self, outcome: Outcome) -> None:
        session = self.session
        session.amend()
        if outcome.succeeded:
            job = (jobs.review, session.folder, outcome.value)
            session.start(session.workers.desk, None, *job, done=self._judge, ended=self._give_up)
        else:
            self._give_up(outcome.fault or "It was stopped before its end.")

    def _give_up(self, why: str = "The scan could not be read back.") -> None:
        if (place := self._scanning) is not None:
            self._unlock()
            self.form.hold()
            self._announce("REPEAT", f"No result at {place.location}", [why])

    def _judge(self, review: Review) -> None:
        if (place := self._scanning) is None:
            return
        self._save_note()
        self._last_id = review.scan_id
        if review.replaced:
            undo, redo = (
                (correct_all, {review.scan_id: {"excluded": out}}) for out in (True, False)
            )
            self.session.offer_undo(f"Replaced the scan at {place.location}", redo, undo)
        self._hand_over_notes(place)
        self._unlock()
        if review.word == "REPEAT":
            self.form.hold()
        else:
            self.form.offer_next(place)
        title = " at ".join(filter(None, (review.reason, place.location)))
        self._announce(review.word, title, review.sentences)
        if review.reason:  # A small screen's panel has no room for all of the advice.
            undo = " Ctrl+Z brings the old scan back." * review.replaced
            self.session.said.emit(_TONES[review.word], f"{title}. {review.sentences[0]}{undo}")

    def _hand_over_notes(self, place: Place) -> None:
        """What was typed during the scan is about that scan, and so is the rest of the sentence."""
        self.note.put(notes := self.form.notes.text())
        if notes != place.notes:
            self._note_on_last(place.location, notes, place.notes)
            if self.form.notes.hasFocus():
                self.note.setEnabled(True)
                self.note.setFocus()
                self.note.end(False)

    def _unlock(self) -> None:
        self._scanning = None
        self.form.lock(False)
        self._show_next()

    def _announce(self, word: str, title: str, sentences: list[str]) -> None:
        self.verdict.tell(_TONES[word], word, title, sentences)
        if self.session.preferences.sound:
            beep(self, _TONES[word])

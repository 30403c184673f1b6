"""Learn a codebook, see how it does, and update it."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QCheckBox

from ...learning import InputError
from ...report import describe_codebook
from ..jobs import study
from ..jobs.campaign import Snapshot
from ..jobs.child import Outcome
from ..jobs.study import Learned, Review
from ..state.question import LatestJob
from ..state.session import Session
from ..widgets.basics import boxed, card, column, row, scrolling, tip
from ..widgets.codebooks import CodebookChoice, open_codebook
from ..widgets.learn_form import LearnForm
from ..widgets.outlook import OutlookNote
from ..widgets.review import ReviewView
from ..widgets.verdict import Verdict
from .page import Page

_NO_CODEBOOK = ("", "No codebook yet", "Set the goal on the left, and press Learn.")


class LearnPage(Page):
    title = "Learn"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.form, self.codebook = LearnForm(), CodebookChoice(session)
        self.verdict = Verdict()
        self.outlook = OutlookNote(session, self.form.settings)
        self.view = ReviewView(self.outlook, self.verdict.details)
        self.keep_all = QCheckBox("Keep old scans")
        self.keep_all.setToolTip(tip("If a new part of the site was measured, not a changed one."))
        self.question = LatestJob(session.workers.study, study.review, self._show_review)
        self._saved: Learned | None = None
        self._reviewed: Path | None = None
        self._probe_snr_db: float | None = None
        self.view.tabs.currentChanged.connect(self._ask_outlook)
        self.view.probe_snr.editingFinished.connect(lambda: self.attempt(self._take_probe_snr))
        self.keep(**self.form.fields)

        needs = (session.why_no_scans, session.why_occupied)
        self.learn_button = self.button("Learn", self._learn, *needs, look="main")
        self.update_button = self.button("Update", self._update, *needs, session.why_no_codebook)
        opening = (session.why_no_campaign, self.rig.why_not_still)
        self.open_button = self.button("Open…", lambda: open_codebook(self, session), *opening)
        fields = scrolling(column(self.form, None))
        asking = card("Goal", fields, self.learn_button.with_hint(), grow=fields)
        chosen = row(self.codebook, self.open_button, spacing=4)
        kept = card("Codebook", chosen, row(self.update_button, self.keep_all, spacing=6))
        left = boxed(column(asking, kept, spacing=6, grow=asking))
        left.setFixedWidth(232)
        headline, shown = self.verdict.headline, card("", self.view, grow=self.view)
        headline.setFixedHeight(72)
        result = column(headline, self.verdict.tiles, shown, spacing=6, grow=shown)
        self.lay_out(left, result, grow=result)
        for part in (headline, left, self.verdict.tiles):
            self.view.larger.toggled.connect(part.setHidden)
        self._show_none(*_NO_CODEBOOK)

    def enter_campaign(self) -> None:
        assert self.session.campaign is not None
        self.form.offer_tags(self.session.campaign.tags)
        self.form.offer_radio(self.session.radio)

    def show_campaign(self, campaign: Snapshot) -> None:
        self.form.offer_tags(campaign.tags)
        self._ask_outlook()

    def show_state(self) -> None:
        session = self.session
        self.codebook.follow()
        self.form.offer_radio(session.radio)
        if session.campaign and session.codebook:
            arguments = (session.folder, session.codebook, self._probe_snr_db)
            self.question.ask(*arguments, as_of=session.campaign)
        else:
            self.question.drop()
        if session.codebook != self._reviewed:  # The last one's figures must not pass for its.
            self._reviewed = session.codebook
            self._show_none(*(("", "Scoring the codebook…") if session.codebook else _NO_CODEBOOK))

    def _ask_outlook(self) -> None:
        if self.view.enough.isVisible():
            self.outlook.ask()

    def _take_probe_snr(self) -> None:
        if (snr_db := self.view.probe_snr.optional()) is not None and abs(snr_db) > 100:
            raise InputError(f"Probe noise is from -100 to 100 dB below the peak, not {snr_db:g}.")
        self._probe_snr_db = snr_db

    def _learn(self) -> None:
        self._start("Learning", study.learn, self.form.settings())

    def _update(self) -> None:
        self._start("Updating", study.update, self.session.codebook, self.keep_all.isChecked())

    def _start(self, title: str, job: Any, *arguments: Any) -> None:
        def done(saved: Learned) -> None:
            self._saved = saved
            self.view.go_to("Details" if saved.news else "Beams")
            session.amend(then=lambda: session.choose_codebook(saved.path))

        session = self.session
        session.start(session.workers.study, title, job, session.folder, *arguments, done=done)

    def _show_review(self, outcome: Outcome) -> None:
        if not outcome.succeeded:
            self._show_none("bad", "This codebook cannot be used", outcome.fault)
            return
        review: Review = outcome.value
        saved = self._saved
        news = saved.news if saved and saved.path == self.session.codebook else []
        self.verdict.show_summary(
            review.summary, news, " ".join(describe_codebook(review.codebook))
        )
        self.view.show_review(review, self.session.campaign)
        self.view.name_details(self.verdict.details_title)

    def _show_none(self, tone: str, title: str, why: str = "") -> None:
        self.verdict.show_none(tone, title, why)
        self.view.show_review(None, None)
        self.view.name_details(self.verdict.details_title)

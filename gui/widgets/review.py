"""A codebook on a campaign's scans: its beams over their patterns, and tabs with the figures."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from ...learning import Outlook
from ...report import (
    baseline_table,
    beam_table,
    decibels,
    describe_codebook,
    outlook_chart,
    outlook_table,
)
from ..jobs.campaign import Snapshot
from ..jobs.study import Review
from ..plots import results
from ..plots.charts import Chart
from ..plots.figure import Figure, figure_of, wedges_of
from ..plots.polar import Polar
from .basics import Prose, Text, boxed, column, form, row, tabs
from .fields import DropDown, Number
from .outlook import OutlookNote
from .table import TableView

_NOTHING = "The beams show here"


class ReviewView(QWidget):
    def __init__(self, outlook: OutlookNote) -> None:
        super().__init__()
        self.review: Review | None = None
        self._campaign: Snapshot | None = None
        self.polar, self.caption, self.classes = Polar(_NOTHING), Text(look="muted"), DropDown()
        self.summary, self.compass_text = Prose(), Text()
        self.comparison = Text(look="muted")
        self.beams = TableView("Beam", "Direction", "Width", "Best at")
        self.misses = TableView("Location", "Gap", "Class", stretch=0)
        self.rivals = TableView("Search", "Probes", "Rounds", "Success", stretch=0)
        self.steps = TableView("Locations", "Beams", "Expected", "Lower bound")
        self.probe_snr = Number("Probe noise", hint="no noise")
        self.gaps, self.sizes, self.compass, self.growth = Chart(), Chart(), Chart(), Chart()
        self.rivals.fit_height(4)
        self.steps.setMaximumHeight(140)
        outlook.setFixedHeight(104)
        noise = form(("Probe noise, dB below the peak", self.probe_snr))
        self.enough = boxed(column(outlook, self.growth, self.steps, grow=self.growth))
        self.tabs = tabs(
            {
                "Result": self.summary,
                "Beams": self.beams,
                "Missed": self.misses,
                "Gap": boxed(
                    column(self.gaps, self.comparison, self.rivals, noise, grow=self.gaps)
                ),
                "Size": boxed(column(self.sizes, grow=self.sizes)),
                "Compass": boxed(column(self.compass, self.compass_text, grow=self.compass)),
                "Enough?": self.enough,
            }
        )
        self.tabs.setFixedWidth(446)
        left = column(self.classes, self.polar, self.caption, grow=self.polar, spacing=4)
        self.setLayout(row(left, self.tabs, grow=left, spacing=10))
        self.classes.activated.connect(self._show_class)
        self.misses.chosen.connect(self._show_miss)
        self.tabs.currentChanged.connect(self._show_class)
        outlook.answered.connect(self._show_outlook)
        self.show_review(None, None, [])

    def show_review(
        self, review: Review | None, campaign: Snapshot | None, news: list[str]
    ) -> None:
        self.review, self._campaign = review, campaign
        classes = list(review.codebook.classes) if review else []
        self.classes.offer([*((f"Class {n}", n) for n in classes), ("Overall beams", None)])
        self.classes.setVisible(bool(classes))
        misses = [miss.result for miss in review.misses] if review else []
        self.misses.show_rows(
            [(r.location, decibels(r.gap_db), r.class_name or "") for r in misses]
        )
        rivals = baseline_table(review.baselines, review.codebook.target).rows if review else ()
        self.rivals.show_rows([cells[:4] for cells in rivals])
        self._show_class()
        if review is None:
            for part in (self.summary, self.compass_text, self.gaps, self.sizes, self.compass):
                part.clear()
            return
        summary = review.summary
        warnings = [f"⚠ {line}" for line in summary.warnings]
        notes = " ".join(describe_codebook(review.codebook))
        sentences = [
            *news,
            " ".join(summary.grounds),
            *warnings,
            f"Next: {summary.next_step}",
            notes,
        ]
        self.summary.setPlainText("\n\n".join(sentences))
        results.draw(self.gaps, review.gaps)
        results.draw(self.compass, review.compass)
        self.comparison.setText(review.comparison_text)
        self.compass_text.setText(review.compass_text)

    def _show_class(self) -> None:
        self.misses.go_to(None)
        if self.review is None:
            self.polar.draw(Figure(empty=_NOTHING))
            self.beams.show_rows([])
            self.caption.clear()
            return
        codebook, name = self.review.codebook, self.classes.value()
        beams, crowd = codebook.beams_of(name), self.review.crowds.get(name)
        figure, caption = Figure(wedges=wedges_of(beams), unit="dB"), ""
        if crowd is not None:
            served, missed = (
                sorted(set(crowd.peaks_deg[s])) for s in (crowd.served, ~crowd.served)
            )
            figure = replace(figure, crowd_db=crowd.sample_db, served_deg=served, missed_deg=missed)
            caption = (
                f"{len(crowd.sample_db)} patterns, each against its own peak. On the rim, every "
                "location's peak: a tick passes, ✗ fails."
            )
        self.polar.draw(figure)
        self.caption.setText(caption)
        self.beams.show_rows(beam_table(beams, crowd.best_at if crowd else [0] * len(beams)).rows)
        results.draw(self.sizes, self.review.sizes.get(name))

    def _show_miss(self, index: int) -> None:
        assert self.review is not None and self._campaign is not None
        miss, campaign = self.review.misses[index], self._campaign
        for scan, pattern_dbm in zip(campaign.scans, campaign.patterns_dbm, strict=True):
            if scan.id == miss.scan_id:
                wedges = wedges_of(miss.beams, miss.result.beam)
                self.polar.draw(replace(figure_of(pattern_dbm, scan.relative), wedges=wedges))
        gap = decibels(miss.result.gap_db)
        self.caption.setText(f"{miss.result.location}: the gap of its best beam (★) is {gap}.")

    def _show_outlook(self, outlook: Outlook) -> None:
        results.draw(self.growth, outlook_chart(outlook))
        self.steps.show_rows(outlook_table(outlook).rows[::-1])

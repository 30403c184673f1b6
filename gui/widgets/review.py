"""A codebook on a campaign's scans: its beams over their patterns, and tabs with the figures."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QTabBar, QWidget

from ...learning import Outlook
from ...report import (
    baseline_table,
    beam_table,
    decibels,
    outlook_chart,
    outlook_table,
)
from ..jobs.campaign import Snapshot
from ..jobs.study import Review
from ..plots import results
from ..plots.charts import Chart
from ..plots.figure import Figure, figure_of, inferred_wedge, outlined, wedges_of
from ..plots.polar import Polar
from ..plots.saving import SaveImage
from .basics import Button, Prose, Text, boxed, column, form, row, scrolling, tip
from .fields import DropDown, Number
from .outlook import OutlookNote
from .table import TableView

_NOTHING = "No beams"


class ReviewView(QWidget):
    def __init__(self, outlook: OutlookNote, details: QWidget) -> None:
        super().__init__()
        self.review: Review | None = None
        self._campaign: Snapshot | None = None
        self.polar, self.caption, self.classes = Polar(_NOTHING), Text(look="small"), DropDown()
        self.compass_text, self.comparison = Prose(), Text(look="small")
        self.beams = TableView("Beam", "Direction", "Width", "Best at")
        self.misses = TableView("Location", "Gap", "Class", stretch=0)
        self.rivals = TableView("Search", "Probes", "Rounds", "Success")
        self.steps = TableView("Locations", "Beams", "Expected", "Lower bound")
        self.probe_snr = Number("Probe noise", hint="no noise")
        self.gaps, self.sizes, self.compass, self.growth = Chart(), Chart(), Chart(), Chart()
        self.aim, self.sizes_text = results.AimPlot(), Text(look="small")
        self._size = boxed(column(self.sizes, self.sizes_text, spacing=2, grow=self.sizes))
        self.rivals.fit_height(4)
        self.caption.setFixedHeight(44)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignBottom)
        noise = form(("Probe noise, dB below the peak", self.probe_snr))
        self.enough = boxed(column(outlook, self.steps))
        beside_gaps = scrolling(column(self.comparison, self.rivals, noise, None, spacing=4))
        # Each tab has a picture, and words or numbers beside it.
        self._tabs: dict[str, tuple[QWidget | None, QWidget | None]] = {
            "Beams": (self.polar, self.beams),
            "Missed": (self.polar, self.misses),
            "Gap": (self.gaps, beside_gaps),
            "Size": (self._size, None),
            "Compass": (self.compass, self.compass_text),
            "Enough?": (self.growth, self.enough),
            "Details": (None, details),
        }
        self.tabs, self._pictures, self._words = QTabBar(), QStackedWidget(), QStackedWidget()
        self._lay_out()
        self.classes.activated.connect(self._show_class)
        self.misses.chosen.connect(self._show_miss)
        self.tabs.currentChanged.connect(self._turn)
        outlook.answered.connect(self._show_outlook)
        self.show_review(None, None)
        self._turn()

    def go_to(self, title: str) -> None:
        self.tabs.setCurrentIndex(list(self._tabs).index(title))

    def name_details(self, title: str) -> None:
        self.tabs.setTabText(self.tabs.count() - 1, title)

    def _lay_out(self) -> None:
        for title, parts in self._tabs.items():
            self.tabs.addTab(title)
            for stack, part in zip((self._pictures, self._words), parts, strict=True):
                if part is not None:
                    stack.addWidget(part)
        self._pictures.addWidget(self.aim)
        self.tabs.setObjectName("many")
        self.tabs.setDrawBase(False)
        self.tabs.setExpanding(False)
        self.save, self.larger = SaveImage(self._pictures), Button("Larger", look="tool")
        self.larger.setCheckable(True)
        self.larger.setToolTip(tip("Give the plot the whole page. Press again to go back."))
        self._words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._side = boxed(
            column(self.classes, self._words, self.caption, spacing=3, grow=self._words)
        )
        self._side.setMinimumWidth(296)
        below = row(self._pictures, self._side)
        below.setStretch(0, 3)
        below.setStretch(1, 2)
        top = row(self.tabs, self.larger, self.save, spacing=3, grow=self.tabs)
        self.setLayout(column(top, below, spacing=4, grow=below))

    def _turn(self) -> None:
        picture, words = list(self._tabs.values())[self.tabs.currentIndex()]
        for stack, part in ((self._pictures, picture), (self._words, words)):
            stack.setVisible(part is not None)
            if part is not None:
                stack.setCurrentWidget(part)
        of_a_class = picture in (self.polar, self._size) and self.classes.count() > 1
        self.classes.setVisible(of_a_class)
        self.caption.setVisible(picture is self.polar)
        self._side.setVisible(words is not None or of_a_class)
        self.save.setEnabled(picture is not None)
        self._show_class()

    def show_review(self, review: Review | None, campaign: Snapshot | None) -> None:
        self.review, self._campaign = review, campaign
        self.save.simulated = True if review and review.codebook.simulated else None
        classes = list(review.codebook.classes) if review else []
        self.classes.offer([*((f"Class {n}", n) for n in classes), ("Overall beams", None)])
        misses = [miss.result for miss in review.misses] if review else []
        self.misses.show_rows(
            [(r.location, decibels(r.gap_db), r.class_name or "") for r in misses]
        )
        rivals = baseline_table(review.baselines, review.codebook.target).rows if review else ()
        self.rivals.show_rows([cells[:4] for cells in rivals])
        self._turn()
        if review is None:
            for part in (self.comparison, self.compass_text, self.gaps, self.sizes, self.compass):
                part.clear()
            return
        results.draw(self.gaps, review.gaps)
        results.draw(self.compass, review.compass)
        self.comparison.setText(review.comparison_text)
        self.compass_text.setPlainText(review.compass_text)

    def _show_class(self) -> None:
        self.misses.go_to(None)
        note = self.review.sizes_text if self.review and self.classes.value() is None else ""
        self.sizes_text.setText(note)
        self.sizes_text.setVisible(bool(note))
        if self.review is None:
            self.polar.draw(Figure(empty=_NOTHING))
            self.beams.show_rows([])
            self.caption.clear()
            return
        codebook, name = self.review.codebook, self.classes.value()
        beams, crowd = codebook.beams_of(name), self.review.crowds.get(name)
        figure, caption = Figure(wedges=outlined(wedges_of(beams), codebook), unit="dB"), ""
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
        table = beam_table(beams, crowd.best_at if crowd else [0] * len(beams))
        self.beams.show_rows(table.rows, table.header)
        results.draw(self.sizes, self.review.sizes.get(name))
        if (aim := self.review.aim) and list(self._tabs)[self.tabs.currentIndex()] == "Missed":
            self.aim.draw(aim)
            self._pictures.setCurrentWidget(self.aim)  # Until a location is chosen.
            self.caption.setText(aim.caption)

    def _show_miss(self, index: int) -> None:
        assert self.review is not None and self._campaign is not None
        miss, campaign = self.review.misses[index], self._campaign
        for scan, pattern_dbm in zip(campaign.scans, campaign.patterns_dbm, strict=True):
            if scan.id == miss.scan_id:
                wedges = wedges_of(miss.beams, miss.used)
                if miss.used != miss.result.beam:
                    wedges = (*wedges[:-1], inferred_wedge(miss.beams[-1]))
                self.polar.draw(
                    replace(
                        figure_of(pattern_dbm, scan.relative),
                        wedges=outlined(wedges, self.review.codebook),
                    )
                )
        self._pictures.setCurrentWidget(self.polar)
        gap = decibels(miss.result.gap_db)
        self.caption.setText(f"{miss.result.location}: the gap of the beam used (★) is {gap}.")

    def _show_outlook(self, outlook: Outlook) -> None:
        results.draw(self.growth, outlook_chart(outlook))
        self.steps.show_rows(outlook_table(outlook).rows[::-1])

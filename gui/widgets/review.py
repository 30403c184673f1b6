"""A codebook on a campaign's scans: its beams over their patterns, and tabs with the figures."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from ...learning import Outlook, counted, percent
from ...report import describe_codebook, describe_compass
from ..jobs.campaign import Snapshot
from ..jobs.study import Review, describe_gap
from ..plots import results
from ..plots.charts import Chart
from ..plots.figure import Figure, figure_of, wedges_of
from ..plots.polar import Polar
from ..wording import paragraphs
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
        self.summary, self.compass_text, self.sizes_text = Prose(), Text(), Text(look="muted")
        self.beams = TableView("Beam", "Direction", "Width", "Best for")
        self.misses = TableView("Location", "Gap", "Class", stretch=0)
        self.rivals = TableView("Search", "Probes", "Rounds", "Success", stretch=0)
        self.steps = TableView("Locations", "Beams", "Success", "Lower bound")
        self.probe_snr = Number("Probe noise", hint="no noise")
        self.gaps = Chart("Gap, dB", "Locations within it, %")
        self.sizes = Chart("Beams", "Success at left-out locations, %")
        self.compass = Chart("Compass error, up to °", "Success, %")
        self.growth = Chart("Locations", "%")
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
                "Gap": boxed(column(self.gaps, self.rivals, noise, grow=self.gaps)),
                "Size": boxed(column(self.sizes, self.sizes_text, grow=self.sizes)),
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
            [(r.location, describe_gap(r.gap_db), r.class_name or "") for r in misses]
        )
        self.rivals.show_rows(
            [
                (
                    b.name.capitalize(),
                    f"{b.probes:.3g}",
                    str(b.feedback_rounds),
                    percent(b.success_rate),
                )
                for b in (review.baselines if review else ())
            ]
        )
        self._show_class()
        if review is None:
            for part in (self.summary, self.compass_text, self.gaps, self.sizes, self.compass):
                part.clear()
            return
        sentences = [*news, *describe_codebook(review.codebook)[1:], *review.sentences]
        self.summary.setPlainText(paragraphs(sentences))
        results.draw_gaps(self.gaps, review.codebook, review.baselines)
        results.draw_compass(self.compass, review.codebook, review.compass)
        compass = describe_compass(review.compass) if review.compass else []
        self.compass_text.setText(" ".join(compass))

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
            marks = {"served_deg": crowd.served_deg, "missed_deg": crowd.missed_deg}
            figure = replace(figure, crowd_db=crowd.sample_db, **marks)
            caption = (
                f"{len(crowd.sample_db)} patterns, each against its own peak. On the rim, every "
                "location's peak: a tick is served, ✗ is missed."
            )
        self.polar.draw(figure)
        self.caption.setText(caption)
        self.beams.show_rows(
            [
                (
                    *(str(index + 1), f"{beam.direction_deg:g}°", f"{beam.width_deg:g}°"),
                    counted(crowd.served_by[index], "location") if crowd else "",
                )
                for index, beam in enumerate(beams)
            ]
        )
        record = codebook.record
        finding = record and (record.overall if name is None else record.classes.get(name))
        results.draw_sizes(self.sizes, codebook, finding, len(beams))
        missing = not (finding and finding.curve)
        self.sizes_text.setText("Only the cover method, on enough locations, gives this." * missing)

    def _show_miss(self, index: int) -> None:
        assert self.review is not None and self._campaign is not None
        miss, campaign = self.review.misses[index], self._campaign
        for scan, pattern_dbm in zip(campaign.scans, campaign.patterns_dbm, strict=True):
            if scan.id == miss.scan_id:
                wedges = wedges_of(miss.beams, miss.result.beam)
                self.polar.draw(replace(figure_of(pattern_dbm, scan.relative), wedges=wedges))
        gap = describe_gap(miss.result.gap_db)
        self.caption.setText(f"{miss.result.location}: the gap of its best beam (★) is {gap}.")

    def _show_outlook(self, outlook: Outlook) -> None:
        results.draw_outlook(self.growth, outlook)
        self.steps.show_rows(
            [
                (
                    f"{s.locations:,}",
                    str(s.size),
                    *map(percent, (s.success_rate, s.lower_bound)),
                )
                for s in reversed(outlook.steps)
            ]
        )
